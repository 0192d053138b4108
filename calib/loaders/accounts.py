"""What became of every cell of a file. Whatever no table claims is listed as not used, so nothing can vanish."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby

from calib.core.errors import counted
from calib.core.results import Notice
from calib.core.tables import Area
from calib.core.text import items, text
from calib.loaders.cells.grid import UNUSED, Cell, CellGrid, Claim, Sheet, column_letter, row_text, rows_in_words
from calib.loaders.cells.numbers import is_number, rough_value
from calib.loaders.layout.headings import is_blank

_ELSEWHERE = "outside the table"
SHORTEST_LIFE = 100


def is_test_like(cells: Sequence[Cell]) -> bool:
    """Two numbers, of which one is large enough for a life."""
    numbers = [cell for cell in cells if is_number(cell)]
    return len(numbers) > 1 and any(rough_value(cell) >= SHORTEST_LIFE for cell in numbers)


@dataclass
class Account:
    """Of one sheet."""

    sheet: Sheet
    claims: list[Claim] = field(default_factory=list)
    reasons: dict[int, str] = field(default_factory=dict)  # by the number of a row that a table set aside
    suspect_rows: set[int] = field(default_factory=set)
    has_tables: bool = False

    def add(self, grid: CellGrid) -> None:
        self.claims += grid.claims
        self.reasons |= {number: why for number, _, why in grid.skipped}
        self.suspect_rows |= grid.suspect_rows
        self.has_tables = True

    def _left_over(self) -> Iterator[tuple[int, list[int]]]:
        """Each row's filled cells that nothing claims."""
        by_rows: dict[int, tuple[Sequence[int], set[int]]] = {}
        for claim in self.claims:  # a table's columns share one list of rows
            by_rows.setdefault(id(claim.rows), (claim.rows, set()))[1].update(claim.columns)
        claimed: dict[int, set[int]] = {}
        for rows, columns in by_rows.values():
            for index in rows:
                claimed[index] = claimed[index] | columns if index in claimed else columns
        for index, row in enumerate(self.sheet.rows):
            taken = claimed.get(index, ())
            if left := [column for column, cell in enumerate(row) if cell != "" and column not in taken]:
                yield index, left

    def settle(self) -> tuple[list[Area], list[Notice]]:
        if not self.has_tables:
            return self._whole_sheet()
        areas = [self._area(c.rows, c.columns, c.role, c.what) for c in self.claims if len(c.rows) and len(c.columns)]
        test_like: dict[str, list[int]] = {}
        for (why, _), run in groupby(
            enumerate(self._left_over()), lambda each: (self._why(each[1][0]), each[1][0] - each[0])
        ):
            rows = dict(row for _, row in run)
            first = next(iter(rows))
            cells = row_text([self.sheet.rows[first][column] for column in rows[first]])
            areas.append(
                self._area(list(rows), [c for columns in rows.values() for c in columns], UNUSED, f"{why}: {cells}")
            )
            for index, columns in rows.items():
                if index + 1 in self.suspect_rows or is_test_like([self.sheet.rows[index][c] for c in columns]):
                    test_like.setdefault(why, []).append(index + 1)
        if not test_like:
            return areas, []
        named = items(f"{rows_in_words(rows)} ({why})" for why, rows in test_like.items())
        count = counted(sum(map(len, test_like.values())), "row")
        said = text("Not read as tests, though they hold numbers ({count}): {rows}.", count=count, rows=named)
        return areas, [Notice("rows-skipped", said)]

    def _why(self, index: int) -> str:
        return "a rule" if is_blank(self.sheet.rows[index]) else self.reasons.get(index + 1, _ELSEWHERE)

    def _area(self, rows: Iterable[int], columns: Iterable[int], role: str, what: str) -> Area:
        """A rectangle for each run of rows."""
        letters = [column_letter(end(columns)) for end in (min, max)]
        runs = (
            [row + 1 for _, row in run] for _, run in groupby(enumerate(sorted(rows)), lambda each: each[1] - each[0])
        )
        ranges = ", ".join(f"{letters[0]}{run[0]}:{letters[1]}{run[-1]}" for run in runs)
        return Area(self.sheet.source.sheet, ranges, role, what)

    def _whole_sheet(self) -> tuple[list[Area], list[Notice]]:
        sheet = self.sheet
        why = "too large to read" if sheet.problem else "hidden" if sheet.is_hidden else "no table of tests was found"
        why = why if sheet.is_chosen or sheet.is_hidden else "not chosen"
        width = max(map(len, sheet.rows), default=0)
        if sheet.problem:
            areas = [Area(sheet.source.sheet, "all", UNUSED, why)]
        else:
            areas = [self._area(range(len(sheet.rows)), range(width), UNUSED, why)] if width else []
        count = sum(map(is_test_like, sheet.rows))
        if why == "not chosen" or (count < 2 and not sheet.problem):
            return areas, []
        why = why if why.startswith("no ") else f"it is {why}"
        template = (
            'Sheet "{sheet}" was not used: {why}. It has {rows} of numbers.'
            if count
            else 'Sheet "{sheet}" was not used: {why}.'
        )
        said = text(template, sheet=sheet.source.sheet, why=why, rows=counted(count, "row"))
        return areas, [Notice("sheet-unused", said)]
