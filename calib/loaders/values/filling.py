"""Filling a column in which each value is typed once, over the empty cells of its series."""

from collections.abc import Mapping
from itertools import pairwise

from calib.core.errors import counted
from calib.core.tables import MULTIAXIAL, has_many_rows_a_test
from calib.core.text import Text, advice, items, text
from calib.loaders.cells.grid import Cell, CellGrid, shortened
from calib.loaders.cells.numbers import is_missing
from calib.loaders.meaning.columns import AssignedColumn
from calib.loaders.meaning.headers import read_header
from calib.loaders.meaning.meanings import LEVELS, MEANINGS

_AS_ABOVE = ("", '"', "〃")
_SET_FOR_A_SERIES = (
    "stress_ratio",
    "strain_ratio",
    "mean_stress",
    "min_stress",
    "modulus",
    "cycles_1",
    "life_1",
    "life_2",
)


def fill_down(grid: CellGrid, columns: Mapping[str, AssignedColumn], kind: str) -> None:
    meanings = {column.index: meaning for meaning, column in columns.items()}
    is_stepwise = has_many_rows_a_test(kind, columns)
    test_name = "test" if "test" in columns else "specimen"
    # A minimum of 0 typed once for each series repeats, but has its gaps where the maximum has them.
    levels = [grid.columns[index] for index, meaning in meanings.items() if meaning.rstrip("_12") in LEVELS]
    patterns = [_gaps(cells) for cells in levels if _is_typed_once(cells)]
    for index, cells in enumerate(grid.columns):
        meaning = meanings.get(index)
        if meaning is None:
            may_fill = "group" in read_header(grid.headers[index]).concepts
        else:
            may_fill = not is_stepwise and kind != MULTIAXIAL and _is_set_for_a_series(meaning, columns)
        if is_stepwise and meaning == test_name:
            if rows := _fill(cells):
                grid.decisions.append(("Filled down", str(_what_was_filled(grid, index, rows))))
        elif may_fill and (_is_typed_once(cells) or (patterns and _gaps(cells) in patterns)) and (rows := _fill(cells)):
            grid.warn(
                "filled-down",
                "{filled}: {places}.",
                advice('Write "-" for a value that is missing.'),
                filled=_what_was_filled(grid, index, rows),
                places=items(map(grid.place, rows)),
            )


def _is_set_for_a_series(meaning: str, columns: Mapping[str, AssignedColumn]) -> bool:
    if meaning.removesuffix("_1").removesuffix("_2") in LEVELS and "plastic" not in meaning:
        return not _is_measured(meaning, columns)
    return meaning in _SET_FOR_A_SERIES


def _is_measured(meaning: str, columns: Mapping[str, AssignedColumn]) -> bool:
    """Beside a strain, the stress is each specimen's own response, and never that of the row above."""
    return MEANINGS[meaning].dimension == "stress" and any(MEANINGS[other].dimension == "strain" for other in columns)


def _is_typed_once(cells: list[Cell]) -> bool:
    """A lab that types the level on every row repeats it, and there an empty cell is a gap."""
    typed = [cell for cell in cells if cell not in _AS_ABOVE]
    repeats = any(one == following and not is_missing(one) for one, following in pairwise(typed))
    has_a_run = any(one + 1 == following < len(cells) - 1 for one, following in pairwise(_gaps(cells)))
    return not repeats and len(cells) - len(typed) >= max(2, len(cells) / (6 if has_a_run else 4))


def _gaps(cells: list[Cell]) -> list[int]:
    return [row for row, cell in enumerate(cells) if cell in _AS_ABOVE]


def _fill(cells: list[Cell]) -> list[int]:
    """The rows that were filled; none if the column starts with an empty cell."""
    empty = _gaps(cells)
    if empty and empty[0] == 0:
        return []
    for row in empty:
        cells[row] = cells[row - 1]
    return empty


def _what_was_filled(grid: CellGrid, index: int, rows: list[int]) -> Text:
    template = '{cells} in column "{header}" took the value above'
    return text(template, cells=counted(len(rows), "empty cell"), header=shortened(grid.headers[index]))
