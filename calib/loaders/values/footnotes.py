"""Numbers that point to a footnote, such as 98100¹ or 440 a)."""

import re
from collections.abc import Mapping

from calib.loaders.cells.grid import CellGrid, shortened
from calib.loaders.cells.numbers import is_number, plain_text, read_number
from calib.loaders.cells.vocabulary import says
from calib.loaders.meaning.columns import AssignedColumn
from calib.loaders.meaning.meanings import MEANINGS

_POINTS = re.compile(r"(.*\d)(?<!\b10)(?:\^(\d)\)?|\s*\((\w)\)|\s(\w)\)|\s?([a-d])\)?)")
_FOOTNOTE = re.compile(r"\W*(\w)(?:\)|\W+)\W*([^\W\d].*)")


def follow_footnotes(grid: CellGrid, columns: Mapping[str, AssignedColumn]) -> None:
    """A pointer without its footnote, or to one that calls the test invalid, is left to be asked about."""
    found = (_FOOTNOTE.fullmatch(plain_text(text)) for _, text, _ in grid.skipped)
    if not (notes := {each[1]: each[2] for each in found if each}):
        return
    for meaning, column in columns.items():
        dimension, cells = MEANINGS[meaning].dimension, grid.columns[column.index]
        for row, cell in enumerate(cells if dimension not in ("flag", "text") else ()):
            points = _POINTS.fullmatch(plain_text(cell)) if isinstance(cell, str) and not cell.isdecimal() else None
            if points is None or not is_number(points[1]) or ((own := read_number(cell)) and "^" not in own.unit):
                continue
            note = notes.get(next(filter(None, points.groups()[1:])))
            if note is None or (said := says(note)[0] - {"stopped", "retest", "failure"}) - {"runout"}:
                continue
            cells[row] = f">{points[1].lstrip('>')}" if said and dimension == "life" else points[1]
            template = (
                '"{cell}" in {place} points to "{note}". It was taken as a runout.'
                if said and dimension == "life"
                else '"{cell}" in {place} points to "{note}". The number was used as it is.'
            )
            grid.warn("footnote", template, cell=cell, place=grid.place(row), note=shortened(note))
