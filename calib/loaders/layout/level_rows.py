"""Tables with a row for each level, and its lives side by side."""

from calib.loaders.cells.grid import VALUE, Cell, CellGrid, Claim, Sheet, cell_at, column_letter
from calib.loaders.cells.numbers import is_missing, is_number, read_number
from calib.loaders.layout.headings import Heading, is_blank
from calib.loaders.layout.summaries import summary_kind
from calib.loaders.layout.wide import Test, find_label, grid_of_tests, is_summary, life_header, rows_above
from calib.loaders.meaning.headers import Header, read_header
from calib.loaders.meaning.meanings import LEVELS, LIVES


def row_for_each_level(sheet: Sheet, heading: Heading, body: list[int]) -> CellGrid | None:
    """A level, then its lives under "N1, N2, N3", "Specimen 1, 2, 3" or one header that spans them."""
    level = next((column for column, meaning in enumerate(heading.meanings) if meaning in LEVELS), None)
    if level is None or {"runout", "failed", "status"} & set(heading.meanings):
        return None
    lives = _headed_lives(heading)
    if not (len(lives) > 1 or (lives and _is_unheaded(heading, lives[0] + 1))):
        return None
    data = [index for index in body if _has_level(sheet.rows[index], level)]
    if len(lives) == 1:
        lives = _spanned_lives(sheet, heading, data, level, lives[0])
    if len(lives) < 2 or not data:
        return None
    return _grid(sheet, heading, body, level, lives)


def _is_about_life(header: Header) -> bool:
    names_life = bool(header.concepts & {"cycles", "life", "reversals"})
    return names_life and "mean" not in header.concepts and not summary_kind(header.name)


def _is_about_test(header: Header) -> bool:
    return header.concepts <= {"specimen", "test", "number", "filler"} and not header.unknown


def _headed_lives(heading: Heading) -> list[int]:
    """The columns that repeat one header of a life, or else those that number the lives or the specimens."""
    numbers = {
        column: header.step
        for column, header in enumerate(map(read_header, heading.headers))
        if header.step is not None and (_is_about_life(header) or _is_about_test(header))
    }
    if len(set(numbers.values())) < len(numbers):
        return []
    plain = [column for column, meaning in enumerate(heading.meanings) if meaning in LIVES]
    if not plain:
        return list(numbers)
    return plain if len({heading.headers[column] for column in plain}) == 1 else []


def _is_unheaded(heading: Heading, column: int) -> bool:
    return column < len(heading.headers) and not heading.headers[column]


def _has_level(row: list[Cell], level: int) -> bool:
    return is_number(cell_at(row, level)) and not is_summary(row)


def _has_several_lives(row: list[Cell], lives: list[int]) -> bool:
    return not is_summary(row) and sum(is_number(cell_at(row, column)) for column in lives) > 1


def _spanned_lives(sheet: Sheet, heading: Heading, data: list[int], level: int, first: int) -> list[int]:
    """The columns under one header of a life. It spans only if no level has a second row."""
    lives = [first]
    if heading.meanings[first] in LIVES and len({sheet.rows[index][level] for index in data}) == len(data):
        while _is_unheaded(heading, lives[-1] + 1) and _are_more_lives(sheet, data, first, lives[-1] + 1):
            lives.append(lives[-1] + 1)
    return lives


def _are_more_lives(sheet: Sheet, data: list[int], first: int, column: int) -> bool:
    """Unheaded numbers of the same size as the row's first life, and no multiple of it such as reversals."""
    pairs = [[read_number(sheet.rows[i][c]) for c in (first, column)] for i in data if column < len(sheet.rows[i])]
    ratios = [(b.by_point or b.by_comma or 0) / (a.by_point or a.by_comma or 1) for a, b in pairs if a and b]
    return bool(ratios) and all(0.005 < ratio < 200 for ratio in ratios) and (len(ratios) == 1 or len(set(ratios)) > 1)


def _shared_columns(heading: Heading, lives: list[int]) -> list[int]:
    """The columns that hold for every test of their row."""
    return [
        column
        for column, (header, meaning) in enumerate(zip(heading.headers, heading.meanings, strict=True))
        if header
        and column not in lives
        and not _is_about_life(read_header(header))
        and meaning not in ("specimen", "test")
        and (meaning in LEVELS or not summary_kind(header))
    ]


def _life_label(sheet: Sheet, heading: Heading, first: int) -> str:
    """The first life's own header if it has a unit, and otherwise a label over the header."""
    own = heading.headers[first]
    if read_header(own).unit or read_header(own).scale != 1:
        return own
    return find_label([cell for row in rows_above(sheet, heading.first) for cell in row], LIVES) or own


def _tests_in_row(index: int, row: list[Cell], shared: list[int], lives: list[int]) -> list[Test]:
    cells = [cell_at(row, column) for column in shared]
    return [
        (index, column, [*cells, row[column]]) for column in lives if column < len(row) and not is_missing(row[column])
    ]


def _grid(sheet: Sheet, heading: Heading, body: list[int], level: int, lives: list[int]) -> CellGrid:
    shared = _shared_columns(heading, lives)
    tests: list[Test] = []
    skipped = []
    for index in body:
        row = sheet.rows[index]
        # A row with a word for its level and lives beside it must come to the user's notice, not be skipped.
        if _has_level(row, level) or _has_several_lives(row, lives):
            tests += _tests_in_row(index, row, shared, lives)
        elif not is_blank(row):
            skipped.append(index)
    headers = [*(heading.headers[column] for column in shared), life_header(_life_label(sheet, heading, lives[0]))]
    span = f"{column_letter(sheet.first_column + lives[0])} to {column_letter(sheet.first_column + lives[-1])}"
    layout = f"a row for each level, with its lives in columns {span}"
    grid = grid_of_tests(sheet, headers, tests, layout, skipped, range(heading.first, heading.last + 1))
    rows = sorted({number - 1 for number in grid.rows})
    grid.claims += [Claim(VALUE, rows, [sheet.first_column + column], heading.headers[column]) for column in shared]
    grid.warn(
        "wide-layout", "Columns {span} were read as the lives of separate specimens at their row's level.", span=span
    )
    return grid
