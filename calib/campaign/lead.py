"""The result that leads on page one."""

from calib.analyses import analysis, identifier
from calib.campaign.assembly import SeriesFit
from calib.campaign.jobs import Run
from calib.core.errors import InputError
from calib.core.results import Result
from calib.core.text import Option, advice, items, text
from calib.material.schema import Material
from calib.report.document import Standing

GROUPS_RANK, LAST_RANK = 55, 1000  # beside each analysis's `lead_rank`


def main_result(run: Run) -> int:
    """The user's choice, or else by the analyses' ranks; then that which the material holds, and the best founded."""
    results = run.results

    def rank(number: int) -> tuple[object, ...]:
        if number >= len(run.fits):
            return False, LAST_RANK
        found = run.fits[number]
        place = GROUPS_RANK if found.result.groups else analysis(found.result.analysis).lead_rank
        return found.standing is not Standing.ASKED, place, not _is_stored(found, run.material), *found.preference

    chosen = [number for number, each in enumerate(results) if _is_named(run.options.lead, *each)]
    if not chosen:
        names = lead_choices(run)
        raise InputError(
            text('The campaign has no result "{name}" to lead with.', name=run.options.lead),
            advice("Choose {options}.", options=items((Option("lead", each) for each in names), 12, " or ")),
        )
    return min(chosen, key=rank)


def lead_choices(run: Run) -> list[str]:
    """Its analyses, and then its series and predictions."""
    return list(
        filter(None, dict.fromkeys([*(_kind(each) for _, each in run.results), *(name for name, _ in run.results)]))
    )


def _kind(result: Result) -> str:
    return "groups" if result.groups else result.analysis


def _is_named(wanted: str | None, subject: str, result: Result) -> bool:
    return not wanted or wanted.strip().casefold() in (subject.casefold(), _kind(result), identifier(_kind(result)))


def _is_stored(found: SeriesFit, material: Material) -> bool:
    return any(own is not None and own is getattr(material, name) for name, own in found.tables.items())
