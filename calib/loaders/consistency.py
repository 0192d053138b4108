"""Checks across columns, for tables that read without an error and yet do not mean what they seem to."""

from collections.abc import Mapping

import numpy as np

from calib.errors import InputError, listing
from calib.loaders.columns import Column
from calib.loaders.grid import Grid, shortened
from calib.loaders.headers import read_header
from calib.loaders.levels import amplitude_routes, level_of
from calib.loaders.meanings import LEVELS
from calib.loaders.numbers import is_number
from calib.tables import CONSTANT_AMPLITUDE, Table

AGREE_WITHIN = 0.05


def check_consistency(grid: Grid, columns: Mapping[str, Column], table: Table) -> None:
    used = {column.index for column in columns.values()}
    for index, cells in enumerate(grid.columns):
        if (
            index not in used
            and not grid.headers[index]
            and index > min(used)
            and 2 * sum(map(is_number, cells)) >= len(cells)
        ):
            grid.warn(
                "column-unnamed", f"Column {grid.letters[index]} holds numbers but has no header, so it was not used."
            )
        elif (
            index not in used
            and (header := read_header(grid.headers[index])).unknown
            and header.meaning in LEVELS[:2]
            and header.meaning not in columns
        ):
            message = (
                f'Column "{shortened(grid.headers[index])}" was not used, because calib does not know all its words.'
            )
            grid.warn("column-unused", f"{message} To use it, give --column {header.meaning}={grid.letters[index]}.")
    if table.kind != CONSTANT_AMPLITUDE or not any(
        np.isfinite(table.numbers.get(name, np.nan)).any() for name in LEVELS
    ):
        return
    _refuse_steps(table)
    for quantity in ("stress", "strain"):
        routes = amplitude_routes(table, quantity)
        for values, origin in routes[1:]:
            with np.errstate(invalid="ignore"):
                differ = table.in_use & (np.abs(values - routes[0][0]) > AGREE_WITHIN * np.abs(routes[0][0]))
            if differ.any():
                message = (
                    f"The {quantity} amplitude from {routes[0][1] or 'its own column'}, which is used, differs from "
                    f"that from {origin} for {listing(table.specimens[differ])}. Check which is an amplitude and "
                    "which a range."
                )
                grid.warn("columns-disagree", message)


def _refuse_steps(table: Table) -> None:
    """One name with one life at several levels is a block programme whose step column was not recognised."""
    levels: dict[tuple[str, float], set[float]] = {}
    for name, life, level, unbroken in zip(
        table.specimens, table.numbers["cycles"], level_of(table).values, table.runout, strict=True
    ):
        if not unbroken and np.isfinite(life + level):
            levels.setdefault((name, life), set()).add(level)
    if levels and 2 * len(stepped := [name for (name, _), each in levels.items() if len(each) > 1]) > len(levels):
        raise InputError(
            f'{table.source}: "{stepped[0]}" has one life at several levels, like the steps of a block programme. '
            "If it is one, name each step's cycles with --column block_cycles=HEADER."
        )
