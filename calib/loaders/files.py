"""Opening CSV files, workbooks and DataFrames as grids."""

import csv
import io
from pathlib import Path
from typing import Any

from calib.atomic import sha256
from calib.errors import InputError
from calib.loaders.grid import Cell, Grid, column_letter, text_of
from calib.results import Source

TABLE_SUFFIXES = (".csv", ".xlsx")


def read_grids(source: Any) -> list[Grid]:
    if hasattr(source, "columns"):
        content = source.to_csv(index=False).encode()
        return _csv_grids(content, Source("the DataFrame", sha256(content)))
    path = Path(source)
    try:
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the name and the folder.") from None
    if not content.startswith(b"PK"):
        return _csv_grids(content, Source(path.name, sha256(content), simulated="simulated" in path.name))
    from python_calamine import CalamineWorkbook

    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    grids = []
    for name in book.sheet_names:
        cells = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
        rows: list[list[Cell]] = [[c if isinstance(c, float) else str(c).strip() for c in row] for row in cells]
        grids += _grids(rows, Source(path.name, sha256(content), name))
    return grids


def _csv_grids(content: bytes, source: Source) -> list[Grid]:
    lines = csv.reader(io.StringIO(content.decode("utf-8-sig"), newline=""))
    return _grids([[cell.strip() for cell in line] for line in lines], source)


def _grids(rows: list[list[Cell]], source: Source) -> list[Grid]:
    filled = {number: row for number, row in enumerate(rows, 1) if any(cell != "" for cell in row)}
    if not filled:
        return []
    headers = [text_of(cell) for cell in filled.pop(min(filled))]
    for number, row in filled.items():
        if len(row) != len(headers):
            raise InputError(f"{source}, row {number}: {len(row)} cells under {len(headers)} headers.")
    columns = [[row[index] for row in filled.values()] for index in range(len(headers))]
    return [Grid(source, headers, [column_letter(i) for i in range(len(headers))], list(filled), columns)]
