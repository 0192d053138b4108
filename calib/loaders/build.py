"""From a grid with known columns to a validated table."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from calib.arrays import BoolArray, FloatArray
from calib.errors import InputError, listing
from calib.loaders import selection
from calib.loaders.columns import Column, assign_columns
from calib.loaders.conversion import convert
from calib.loaders.grid import Grid, text_of
from calib.loaders.meanings import MEANINGS, form_of
from calib.loaders.options import ReadOptions
from calib.results import Notice
from calib.tables import Table


def build_table(grid: Grid, options: ReadOptions, shared_exclusions: Mapping[str, str]) -> Table:
    columns = assign_columns(grid, options.get("column") or {}, options.get("unit") or {})
    form = form_of(columns)
    if missing := form.missing(columns):
        raise InputError(
            f"{grid.source} has no column for {listing(missing[0], most=5)}. Its columns are: "
            f"{listing(grid.headers, most=12)}. Name the right one with --column {missing[0][0]}=HEADER."
        )
    typed = {
        h: np.array([text_of(c) for c in cells], dtype=object)
        for h, cells in zip(grid.headers, grid.columns, strict=True)
    }
    headers = {meaning: grid.headers[column.index] for meaning, column in columns.items()}
    names = next((typed[headers[m]] for m in ("test", "specimen") if m in headers), [""] * len(grid.rows))
    table = Table(
        kind=form.kind,
        source=grid.source,
        numbers={},
        units={},
        headers=headers,
        typed=typed,
        rows=np.array(grid.rows, dtype=int),
        specimens=np.array([name or f"row {row}" for name, row in zip(names, grid.rows, strict=True)], dtype=object),
        runout=np.zeros(len(grid.rows), dtype=bool),
        excluded=np.full(len(grid.rows), "", dtype=object),
    )
    table = selection.exclude(table, options.get("exclude") or ())
    here = {name: why for name, why in shared_exclusions.items() if selection.rows_named(table, name).any()}
    table = selection.exclude(table, here)
    numbers, units = {}, {}
    notices: list[Notice] = []
    for meaning, column in columns.items():
        if MEANINGS[meaning].dimension not in ("flag", "text"):
            values = _numbers(grid, meaning, column, table.in_use)
            numbers[meaning], units[meaning] = convert(grid, meaning, column, values, notices)
    if "reversals" in numbers:
        numbers.setdefault("cycles", numbers.pop("reversals"))
        units["cycles"] = units.pop("reversals")
    runout = table.runout
    if "runout" in columns:
        runout = _numbers(grid, "runout", columns["runout"], table.in_use) == 1
    table = replace(table, numbers=numbers, units=units, runout=runout, warnings=tuple(notices))
    return selection.where(table, options.get("where") or {})


def _numbers(grid: Grid, meaning: str, column: Column, in_use: BoolArray) -> FloatArray:
    values = np.full(len(grid.rows), np.nan)
    sign = MEANINGS[meaning].sign
    for row, cell in enumerate(grid.columns[column.index]):
        try:
            values[row] = float(cell) if cell != "" else np.nan
        except ValueError:
            if in_use[row]:
                raise grid.error(column.index, f'"{cell}" is not a number. Correct it or clear it.', row) from None
        if in_use[row] and ((sign != "any" and values[row] < 0) or (sign == "positive" and values[row] == 0)):
            raise grid.error(column.index, f"{meaning} must be positive, not {text_of(cell)}. Correct it.", row)
    return values
