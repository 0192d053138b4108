"""A look inside a zipped workbook before it is opened: its extent, and formats that change what a cell means.

The workbook reader fills a whole rectangle, so one stray cell in the far corner would exhaust the memory. It
also returns 0.0035 for a cell that shows 0.35 %, which under a header in % would be read 100 times too small.
"""

import re
import zipfile
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from typing import Any
from xml.parsers import expat

from calib.loaders.sources import bounds
from calib.results import Source

Place = tuple[int, int]
Attributes = dict[str, str]
_PERCENT_FORMATS = {"9", "10"}


@dataclass
class Formats:
    percent: list[Place] = field(default_factory=list)
    merged: list[tuple[Place, Place]] = field(default_factory=list)


def survey(archive: zipfile.ZipFile, source: Source) -> dict[str, Formats]:
    bounds.check_size(
        source.name, sum(part.file_size for part in archive.infolist()), bounds.MOST_UNPACKED_BYTES, " when unpacked"
    )
    return _survey_ods(archive, source) if "content.xml" in archive.namelist() else _survey_xlsx(archive, source)


@cache
def _local(name: str) -> str:
    return name.rpartition(":")[2]


def _walk(archive: zipfile.ZipFile, part: str, visit: Callable[[str, Attributes], None]) -> None:
    def refuse(*_: Any) -> None:
        raise ValueError("a workbook declares no entities")

    parser = expat.ParserCreate()
    parser.StartElementHandler = lambda name, attributes: visit(_local(name), attributes)
    parser.EntityDeclHandler = refuse
    with archive.open(part) as stream:
        parser.ParseFile(stream)


def _elements(archive: zipfile.ZipFile, part: str) -> list[tuple[str, Attributes]]:
    found: list[tuple[str, Attributes]] = []
    if part in archive.namelist():
        _walk(
            archive,
            part,
            lambda name, given: found.append((name, {_local(key): value for key, value in given.items()})),
        )
    return found


def _percent_styles(archive: zipfile.ZipFile) -> set[str]:
    elements = _elements(archive, "xl/styles.xml")
    formats = _PERCENT_FORMATS | {
        given["numFmtId"]
        for name, given in elements
        # A per-cent sign in quotes or after a backslash is only a label.
        if name == "numFmt" and "%" in re.sub(r'"[^"]*"|[\\_*].', "", given["formatCode"])
    }
    first = next((index for index, (name, _) in enumerate(elements) if name == "cellXfs"), len(elements))
    styles = [given for name, given in elements[first:] if name == "xf"]
    return {str(index) for index, given in enumerate(styles) if given.get("numFmtId") in formats}


@cache
def _column_index(letters: str) -> int:
    return sum(26**power * (ord(letter) - ord("A") + 1) for power, letter in enumerate(reversed(letters.upper()))) - 1


@dataclass
class _Cursor:
    source: Source
    formats: Formats = field(default_factory=Formats)
    row: int = -1
    column: int = -1
    extent: Place = (0, 0)

    def fill(self, rows: int = 1, columns: int = 1) -> None:
        if self.row + rows > self.extent[0] or self.column + columns > self.extent[1]:
            self.extent = max(self.extent[0], self.row + rows), max(self.extent[1], self.column + columns)
            bounds.check_extent(self.source, *self.extent)


def _survey_xlsx(archive: zipfile.ZipFile, source: Source) -> dict[str, Formats]:
    percent = _percent_styles(archive)
    targets = {
        given.get("Id"): given.get("Target", "") for _, given in _elements(archive, "xl/_rels/workbook.xml.rels")
    }
    parts = {
        given["name"]: targets[given["id"]] for name, given in _elements(archive, "xl/workbook.xml") if name == "sheet"
    }
    if not parts:
        raise ValueError("not a workbook")

    def formats_of(part: str) -> Formats:
        cursor = _Cursor(source)

        def visit(name: str, given: Attributes) -> None:
            if name == "c":
                cursor.column += 1
                if reference := given.get("r"):
                    letters = reference.rstrip("0123456789")
                    cursor.row, cursor.column = int(reference[len(letters) :]) - 1, _column_index(letters)
                if given.get("s") in percent:
                    cursor.formats.percent.append((cursor.row, cursor.column))
            elif name in ("v", "is"):
                cursor.fill()
            elif name == "row":
                cursor.row, cursor.column = int(given.get("r", cursor.row + 2)) - 1, -1

        _walk(archive, part[1:] if part.startswith("/") else f"xl/{part}", visit)
        return cursor.formats

    return {name: formats_of(part) for name, part in parts.items()}


def _survey_ods(archive: zipfile.ZipFile, source: Source) -> dict[str, Formats]:
    found: dict[str, Formats] = {}
    cursor, height = _Cursor(source), 1

    def visit(name: str, attributes: Attributes) -> None:
        nonlocal cursor, height
        given = {_local(key): value for key, value in attributes.items()}
        if name == "table":
            cursor, height = _Cursor(source), 1
            found[given["name"]] = cursor.formats
        elif name == "table-row":
            cursor.row, cursor.column, height = cursor.row + height, 0, int(given.get("number-rows-repeated", 1))
        elif name in ("table-cell", "covered-table-cell"):
            row, column, width = cursor.row, cursor.column, int(given.get("number-columns-repeated", 1))
            if "value-type" in given:
                cursor.fill(height, width)
            if given.get("value-type") == "percentage":
                cursor.formats.percent += [
                    (row + down, column + along) for down in range(height) for along in range(width)
                ]
            if (span := int(given.get("number-rows-spanned", 1))) > 1:
                cursor.formats.merged.append(((row, column), (row + span - 1, column)))
            cursor.column += width

    _walk(archive, "content.xml", visit)
    return found
