"""XLSX, XLS and ODS workbooks as sheets."""

import io
import re
import zipfile
from dataclasses import replace
from typing import Any

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from calib.core.errors import InputError, suggestion
from calib.core.results import Notice, Source
from calib.core.text import advice, text
from calib.loaders.cells.grid import Cell, Place, Sheet, text_of
from calib.loaders.sources import bounds
from calib.loaders.sources.formats import Formats, as_shown
from calib.loaders.sources.ods import survey_ods
from calib.loaders.sources.text import text_sheet
from calib.loaders.sources.xlsx import survey_xlsx

_NO_FORMATS = Notice(
    "formats-unread",
    text("The cell formats could not be read, so a per-cent format or a superscript may be lost."),
    advice("Save it as XLSX."),
)


def workbook_sheets(content: bytes, source: Source, wanted: list[str]) -> list[Sheet]:
    """All of them. Those that are wanted are chosen, or else the visible ones."""
    try:
        formats = _survey_package(content, source) if content.startswith(b"PK") else None
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        formats = _survey_old_format(content) if formats is None else formats
        chosen = [_named(book.sheet_names, str(name), source) for name in wanted]
        sheets = []
        for listed in (each for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet):
            sheet = _sheet(book, replace(source, sheet=listed.name), formats.get(listed.name, Formats()))
            is_hidden = listed.visible != SheetVisibleEnum.Visible
            is_chosen = listed.name in chosen if chosen else not is_hidden
            notices = sheet.notices if formats else (*sheet.notices, _NO_FORMATS)
            sheets.append(replace(sheet, is_hidden=is_hidden, is_chosen=is_chosen, notices=notices))
        return sheets
    except (InputError, KeyboardInterrupt):
        raise
    # A damaged file can fail in any layer, and the reader's own panics are not Exceptions.
    except BaseException:
        raise InputError(
            f"{source} cannot be opened as a workbook: it is damaged, locked with a password, or another kind of file. "
            "Open it and save it again as XLSX or CSV."
        ) from None


def _survey_package(content: bytes, source: Source) -> dict[str, Formats]:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        unpacked = sum(part.file_size for part in archive.infolist())
        bounds.check_size(source.name, unpacked, bounds.MOST_UNPACKED_BYTES, " when unpacked")
        return (survey_ods if "content.xml" in archive.namelist() else survey_xlsx)(archive, source)


def _survey_old_format(content: bytes) -> dict[str, Formats]:
    from calib.loaders.sources.xls import survey_xls

    try:
        return survey_xls(content)
    except Exception:  # xlrd is the stricter reader, and the values may still be whole
        return {}


def _named(names: list[str], wanted: str, source: Source) -> str:
    matches = [name for name in names if name == wanted] or [
        n for n in names if n.strip().casefold() == wanted.casefold()
    ]
    if not matches and wanted.isdecimal() and 1 <= int(wanted) <= len(names):
        matches = [names[int(wanted) - 1]]
    if not matches:
        raise InputError(f'{source} has no sheet "{wanted}". {suggestion(wanted, names)}')
    return matches[0]


def _cell(value: object) -> Cell:
    return float(value) if isinstance(value, int | float) and not isinstance(value, bool) else str(value).strip()


def _sheet(book: Any, source: Source, formats: Formats) -> Sheet:
    """A sheet that is too large is set aside, so that it does not block the others."""
    if formats.problem:
        return Sheet(source, [], problem=formats.problem)
    sheet = book.get_sheet_by_name(source.sheet)
    rows = [list(map(_cell, row)) for row in sheet.to_python(skip_empty_area=False)]
    _apply(formats, rows)
    merged_down = _repeat_merged(rows, [*(sheet.merged_cell_ranges or ()), *formats.merged])
    if (
        all(len(row) == 1 for row in rows)
        and sum(bool(re.search(r"\d[;,\t]", str(row[0]))) for row in rows) > len(rows) / 2
    ):
        # Text that was opened with the wrong separator, and so lies in column A.
        return text_sheet("\n".join(text_of(row[0]) for row in rows).encode(), source, {})
    return Sheet(source, rows, marked_rows=frozenset(row + 1 for row in formats.marked_rows), merged_down=merged_down)


def _apply(formats: Formats, rows: list[list[Cell]]) -> None:
    for (row, column), code in formats.codes.items():
        if row < len(rows) and column < len(rows[row]) and isinstance(value := rows[row][column], float):
            rows[row][column] = as_shown(value, code)
    for (row, column), cell in formats.cells.items():
        # The reader leaves off rows and columns that hold only errors or unsaved formulas.
        rows += [[] for _ in range(row + 1 - len(rows))]
        rows[row] += [""] * (column + 1 - len(rows[row]))
        rows[row][column] = cell


def _repeat_merged(rows: list[list[Cell]], merged: list[tuple[Place, Place]]) -> frozenset[Place]:
    """A cell merged downwards holds for each of its rows. One merged sideways is a title or a group of headers."""
    repeated = set()
    for (top, left), (bottom, _) in merged:
        for row in range(top + 1, min(bottom + 1, len(rows))):
            if left < min(len(rows[row]), len(rows[top])):
                rows[row][left] = rows[top][left]
                repeated.add((row, left))
    return frozenset(repeated)
