"""A datasheet as its reader sees it."""

import re

import pypdf

from calib.campaign.document import report_document
from calib.campaign.recipe import Recipe
from calib.report.document import Letterhead
from calib.report.front import front_of
from calib.report.typeset import unmarked

# Identifiers, options, exponents in a program's notation, and Python's words for nothing.
PROGRAM_NOTATION = re.compile(
    r"\b[a-z]+_[a-z0-9_]+\b(?!\.\w)|(?<!\w)--[a-z]|\de[-+]\d|\b(?:None|nan|inf|kosut|theta)\b"
)


def pages(folder):
    found = pypdf.PdfReader(folder / "datasheet.pdf").pages
    return [" ".join(page.extract_text().split()) for page in found]


def described(source, by=None, **options):
    """A report's document, with nothing drawn or set."""
    return report_document(Recipe([source], None, by, options, {}).run(), Letterhead())


def _texts(section):
    summary = section.summary
    yield from (section.title, section.finding, *section.warnings, *summary.methods)
    yield from (each.text for each in summary.equations)
    yield from [section.picture.caption] if section.picture else []
    for grid in (*section.tables, *summary.details):
        yield from (grid.caption, *grid.headers, *(cell.text for row in grid.rows for cell in row), grid.note)


def words_of(document, leading_only=False):
    """What its datasheet says of the results."""
    front = front_of(document)
    sections = [front.main] if leading_only else [front.main, *front.others]
    texts = [*map(" ".join, front.facts), *front.all_warnings, *(text for each in sections for text in _texts(each))]
    return unmarked(" ".join(filter(None, texts)))


def notation_in(folder):
    """The list of data files is left out, since it must give their names as they are."""
    return PROGRAM_NOTATION.findall(" ".join(pages(folder)).partition("Data files and their")[0])
