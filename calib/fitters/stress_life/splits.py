"""Whether a column that nobody named, such as a heat treatment, plainly splits a series of tests."""

from collections.abc import Iterator

from calib.core.errors import CalibError
from calib.core.results import Notice, Result
from calib.core.tables import Table
from calib.core.text import Option, Text, advice, text
from calib.fitters.stress_life.groups import compare_lines
from calib.fitters.stress_life.sn import usable_lives
from calib.loaders.levels import level_of
from calib.loaders.meaning.headers import read_header
from calib.loaders.selection import split
from calib.models.distributions import NORMAL
from calib.models.lives import Lives

SPLITS = "column-splits"
RISK = 0.01  # for all of a table's columns together
MOST_GROUPS, LEAST_FAILURES = 6, 3


def _candidates(table: Table, level: str) -> Iterator[tuple[str, dict[str, Lives]]]:
    """Each group must have failed at several levels, or the column may only follow the level."""
    for header, cells in table.typed.items():
        labels = set(cells[table.in_use])
        is_free = header not in table.headers.values() and read_header(header).meaning != "comment"
        if is_free and "" not in labels and 1 < len(labels) <= MOST_GROUPS:
            parts = {name: part for name, part in split(table, header).items() if part.in_use.any()}
            groups = {name: usable_lives(part, level_of(part, level), False)[1] for name, part in parts.items()}
            if all(each.failed.sum() >= LEAST_FAILURES and each.failure_levels > 1 for each in groups.values()):
                yield header, groups


def _difference(compared: Result) -> Text:
    if compared.statistics.get("p_positions", 1) > compared.statistics.get("p_slopes", 1):
        return text("the groups differ in slope")
    row = max(compared.tables["life_factors"], key=lambda row: max(row["life_factor"], 1 / row["life_factor"]))
    factor, lower, upper = (
        float(f"{row[key] or 0:.2g}") for key in ("life_factor", "life_factor_lower", "life_factor_upper")
    )
    return text(
        "{group} lasts {factor:g} times as long as {reference} ({lower:g} to {upper:g})",
        group=row["group"],
        factor=factor,
        reference=compared.conventions["reference"],
        lower=lower,
        upper=upper,
    )


def splitting_column(table: Table, level: str, confidence: float) -> Notice | None:
    try:
        compared = {name: compare_lines(groups, NORMAL, confidence) for name, groups in _candidates(table, level)}
    except CalibError:
        return None
    chances = {
        name: each.statistics.get("p_lines", each.statistics.get("p_positions", 1)) for name, each in compared.items()
    }
    best = min(chances, key=chances.__getitem__, default=None)
    if best is None or chances[best] * len(chances) >= RISK:
        return None
    said = text(
        'Column "{column}" splits these tests: {difference}. This curve pools them, and so describes none of them.',
        column=best,
        difference=_difference(compared[best]),
    )
    return Notice(SPLITS, said, advice("For a curve each, use {by}.", by=Option("by", best)))
