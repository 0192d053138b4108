"""Tables with a column for each level, and its lives one under another."""

import re
from dataclasses import dataclass

from calib.core.units import find_unit
from calib.loaders.cells.grid import Cell, CellGrid, Sheet, text_of
from calib.loaders.cells.numbers import is_missing, is_number, read_number
from calib.loaders.cells.vocabulary import says
from calib.loaders.layout.headings import is_blank
from calib.loaders.layout.wide import (
    SEARCHED_ROWS,
    Test,
    find_label,
    grid_of_tests,
    is_summary,
    life_header,
    rows_above,
)
from calib.loaders.meaning.headers import read_header
from calib.loaders.meaning.meanings import LEVELS, LIVES

_LEVEL_OF_UNIT = {"stress": "stress", "ratio": "strain", "force": "load"}
# Any other meaning beside the rows makes it a table of another shape.
_MEANINGS_OF_ROW_LABELS = (None, "specimen", "test", "life_1", "life_2", "cycles_1", "cycles_2", *LIVES)


@dataclass(frozen=True)
class _Levels:
    row: int
    header: str
    by_column: dict[int, Cell]


def column_for_each_level(sheet: Sheet) -> CellGrid | None:
    """A row of levels, named in its corner, above it or by their unit, with each one's lives under it."""
    for index in range(min(len(sheet.rows), SEARCHED_ROWS)):
        if (levels := _levels_in_row(sheet, index)) and (grid := _grid(sheet, levels)):
            return grid
    return None


def _level_cell(cell: Cell) -> tuple[str | None, Cell]:
    """ "Sa = 400 MPa" as its label and its number."""
    if isinstance(cell, str) and (parts := re.fullmatch(r"([^=:]+)[=:](.+)", cell)) and is_number(parts[2].strip()):
        return parts[1].strip(), parts[2].strip()
    return None, cell


def _levels_in_row(sheet: Sheet, index: int) -> _Levels | None:
    """Two or more different numbers, with nothing else among or after them."""
    row = sheet.rows[index]
    split = [_level_cell(cell) for cell in row]
    levels = {column: cell for column, (_, cell) in enumerate(split) if is_number(cell)}
    if len(levels) < 2 or len(set(levels.values())) < len(levels):
        return None
    if any(row[column] != "" for column in range(min(levels), len(row)) if column not in levels):
        return None
    header = _level_header(sheet, index, levels, [label for label, _ in split if label])
    return None if header is None else _Levels(index, header, levels)


def _level_header(sheet: Sheet, index: int, levels: dict[int, Cell], labels_in_cells: list[str]) -> str | None:
    by_unit = _level_by_unit(list(levels.values()))
    labels = [*labels_in_cells, *sheet.rows[index][: min(levels)]]
    if len(levels) > 2 or by_unit or min(levels) > 0:
        # A label above counts only if it is no ordinary header with other columns beside it.
        for row in rows_above(sheet, index):
            if sum(cell != "" for cell in row) == 1:
                labels += row
    return find_label(labels, LEVELS) or by_unit


def _level_by_unit(cells: list[Cell]) -> str | None:
    units = [find_unit(number.unit) if number else None for number in map(read_number, cells)]
    return _LEVEL_OF_UNIT.get(units[0].dimension) if units[0] and all(units) else None


def _is_life(cell: Cell) -> bool:
    return is_number(cell) or says(str(cell))[0] == {"runout"}


def _holds_lives(row: list[Cell], levels: _Levels) -> bool:
    return any(_is_life(row[column]) for column in levels.by_column if column < len(row)) and not is_summary(row)


def _tests(sheet: Sheet, levels: _Levels, data: list[int]) -> list[Test]:
    return [
        (index, column, [level, sheet.rows[index][column]])
        for column, level in levels.by_column.items()
        for index in data
        if column < len(sheet.rows[index]) and not is_missing(sheet.rows[index][column])
    ]


def _grid(sheet: Sheet, levels: _Levels) -> CellGrid | None:
    rows, first = sheet.rows, min(levels.by_column)
    under = [index for index in range(levels.row + 1, len(rows)) if not is_blank(rows[index])]
    data = [index for index in under if _holds_lives(rows[index], levels)]
    row_labels = [cell for index in under for cell in rows[index][:first]]
    if not data or any(read_header(text_of(cell)).meaning not in _MEANINGS_OF_ROW_LABELS for cell in row_labels):
        return None
    above = [cell for row in rows_above(sheet, levels.row) for cell in row]
    life = find_label([*above, *rows[levels.row][:first], *row_labels, *rows[under[0]]], LIVES)
    grid = grid_of_tests(
        sheet,
        [levels.header, life_header(life)],
        _tests(sheet, levels, data),
        f"a column for each level, with the levels in row {levels.row + 1}",
        skipped=sorted(set(under) - set(data)),
        heading=range(levels.row, levels.row + 1),
    )
    grid.warn(
        "wide-layout",
        "Row {row} was read as levels, and the numbers under each as the lives of its specimens.",
        row=levels.row + 1,
    )
    return grid
