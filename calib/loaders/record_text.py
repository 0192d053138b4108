"""The text among a record's samples: the headers that a controller repeats for each block, and a footer."""

import re
from dataclasses import dataclass, field

from calib.core.results import Notice
from calib.core.text import text
from calib.loaders.cells.grid import Cell, cell_at, row_text, rows_in_words, text_of
from calib.loaders.cells.numbers import is_missing, is_number

Line = tuple[int, list[Cell]]  # a row's number, and its cells
LONGEST = 200  # rows


def _texts(row: list[Cell]) -> tuple[str, ...]:
    return tuple(text_of(cell) for cell in row if cell != "")


def _shape(row: list[Cell]) -> tuple[str, ...]:
    return tuple(re.sub(r"[\d.,]+", "9", each) for each in _texts(row))


@dataclass
class RecordText:
    """Takes a record's rows in turn. Text that is neither is handed back, to be refused like any damaged sample."""

    head: list[list[Cell]]  # the filled rows over the first sample
    header_rows: int
    numeric: tuple[int, ...]
    are_allowed: bool
    samples: int = 0
    waiting: list[Line] = field(default_factory=list)
    # For each block after the first: the samples before it, and the text over it.
    blocks: list[tuple[int, list[list[Cell]]]] = field(default_factory=list)

    def take(self, line: Line) -> list[Line]:
        """The rows that are now known to be samples."""
        if self.are_allowed and self._is_text(line[1]) and len(self.waiting) < LONGEST:
            self.waiting.append(line)
            return []
        held, self.waiting = self.waiting, []
        if held and self._heads_a_block([row for _, row in held]):
            self.blocks.append((self.samples, [row for _, row in held]))
            held = []
        self.samples += len(held) + 1
        return [*held, line]

    def _is_text(self, row: list[Cell]) -> bool:
        cells = [cell_at(row, column) for column in self.numeric]
        first = next((cell for cell in cells if cell != ""), None)
        if first is None:
            return bool(cells) and len(_texts(row)) == 1 and len(row) <= max(self.numeric)
        return not is_number(first) and not is_missing(first)

    def _heads_a_block(self, rows: list[list[Cell]]) -> bool:
        """It must end in the very same names and units, or else hold nothing that the file's head has not."""
        count = self.header_rows
        if count and list(map(_texts, rows[-count:])) == list(map(_texts, self.head[-count:])):
            return True
        return set(map(_shape, rows)) <= set(map(_shape, self.head))

    def notices(self, name: str) -> list[Notice]:
        """Once the last row is taken, what still waits is the footer."""
        found = []
        if self.blocks:
            said = text(
                "{name} holds {count} blocks of samples, which were read one after the other. "
                "What the machine did between them is not in the file.",
                name=name,
                count=len(self.blocks) + 1,
            )
            found.append(Notice("blocks-joined", said))
        if self.waiting:
            rows = rows_in_words([number for number, _ in self.waiting])
            said = text(
                '{name}, {rows}: read as a footer ("{cells}").',
                name=name,
                rows=rows,
                cells=row_text(self.waiting[0][1]),
            )
            found.append(Notice("rows-skipped", said))
        return found
