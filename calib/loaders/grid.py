"""Cells as they stand in the user's file, and the words that point at one of them."""

from dataclasses import dataclass

from calib.errors import InputError
from calib.results import Source

Cell = str | float  # a float only where the file itself stores a number; "" is an empty cell


def text_of(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def column_letter(index: int) -> str:
    higher, last = divmod(index, 26)
    return (column_letter(higher - 1) if higher else "") + chr(ord("A") + last)


@dataclass(frozen=True)
class Grid:
    """One table's cells under its headers."""

    source: Source
    headers: list[str]
    letters: list[str]
    rows: list[int]
    columns: list[list[Cell]]

    def error(self, column: int, cause: str, row: int | None = None) -> InputError:
        at_row = "" if row is None else f", row {self.rows[row]}"
        return InputError(f'{self.source}{at_row}, column {self.letters[column]} ("{self.headers[column]}"): {cause}')
