"""Machine records: tables of samples or cycles from one test, kept in their own units."""

from collections.abc import Mapping

import numpy as np

from calib.core.arrays import FloatArray, floats
from calib.core.tables import CRACK_GROWTH
from calib.loaders.cells.grid import CellGrid
from calib.loaders.cells.numbers import is_missing, is_number, rough_value
from calib.loaders.layout.body import names_time
from calib.loaders.meaning.columns import AssignedColumn
from calib.loaders.meaning.evidence import counts_one_test, factor_of, rough_values
from calib.loaders.meaning.headers import read_header
from calib.loaders.meaning.meanings import LEVELS, form_of
from calib.loaders.values.conversion import parse_column
from calib.loaders.values.decimals import decimal_marks, value_of

LEAST_SAMPLES = 50


def is_record(grid: CellGrid, columns: Mapping[str, AssignedColumn], lacks_columns: bool) -> bool:
    if lacks_columns:
        return bool(grid.rows) and (len(grid.rows) >= LEAST_SAMPLES or names_time(grid.headers))
    # A peak-valley file has a level and a "Cycle" too, but that one counts upwards.
    if (
        grid.holds_loads
        or "cycles" not in columns
        or form_of(columns).kind == CRACK_GROWTH
        or _has_own_names(grid, columns)
    ):
        return False
    life = columns["cycles"]
    counts = floats([rough_value(cell) for cell in grid.columns[life.index]])
    is_long, is_index = len(counts) >= LEAST_SAMPLES, "index" in read_header(grid.headers[life.index]).concepts
    if is_long and is_index and bool((counts[1:] >= counts[:-1]).all()):
        return True
    level = next((columns[meaning] for meaning in LEVELS if meaning in columns), life)
    is_settled = not is_long and (
        life.is_named or life.unit_is_given or factor_of(read_header(grid.headers[life.index])) > 1
    )
    return not is_settled and counts_one_test(counts, rough_values(grid.columns[level.index]), names_time(grid.headers))


def _has_own_names(grid: CellGrid, columns: Mapping[str, AssignedColumn]) -> bool:
    """Names of specimens, as against the numbers of a log's lines."""
    names = grid.columns[columns["specimen"].index] if "specimen" in columns else []
    return len(set(names)) == len(grid.rows) and not all(map(is_number, names))


def record_values(grid: CellGrid, decimal: str | None) -> tuple[dict[str, FloatArray], dict[str, str]]:
    """Each numeric column and its unit, by its header without the unit."""
    every_row = np.ones(len(grid.rows), dtype=bool)
    numeric = [
        i
        for i, cells in enumerate(grid.columns)
        if 2 * sum(map(is_number, cells[:200])) > sum(not is_missing(c) for c in cells[:200])
    ]
    parsed = {index: parse_column(grid, index, every_row) for index in numeric}
    marks = decimal_marks(grid, parsed, {}, decimal)
    numbers: dict[str, FloatArray] = {}
    units = {}
    for index, cells in parsed.items():
        header = read_header(grid.headers[index])
        name = (
            header.name
            if header.name and header.name not in numbers
            else f"{header.name} {grid.letters[index]}".strip()
        )
        numbers[name] = header.scale * floats(
            [value_of(number, marks[index]) if number else np.nan for number in cells]
        )
        units[name] = header.unit
    return numbers, units
