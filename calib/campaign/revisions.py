"""A report's revision and date, and the report that it replaces."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date as calendar

from calib.campaign.kept import Report
from calib.campaign.snapshot import Stored, snapshot_of
from calib.campaign.stored import RECIPE_FILE, RESULTS_FILE, read_json
from calib.files.atomic import file_hash


@dataclass(frozen=True)
class Issue:
    revision: str | None
    number: str | None
    date: str
    replaces: Stored | None  # the earlier report's revision and date, and its snapshot unless that is lost
    is_draft: bool


def issue_of(revision: str | None, number: str | None, date: str | None, earlier: Sequence[Report]) -> Issue:
    """A revision replaces the last one, whatever drafts came between. Issued again, it replaces what it did before."""
    replaces = None
    if revision is not None and earlier:
        last = [each for each in earlier if each.revision] or earlier
        replaces = last[-1].issue.get("replaces") if last[-1].revision == revision else _snapshot(last[-1])
    return Issue(revision, number, date or calendar.today().isoformat(), replaces, is_draft=revision is None)


def _snapshot(report: Report) -> Stored:
    named = {"revision": report.revision, "date": report.issue.get("date")}
    if _has_lost_its_results(report):
        return named
    return named | snapshot_of(read_json(report.folder / RESULTS_FILE, "results", "inputs"))


def _has_lost_its_results(report: Report) -> bool:
    """They were removed or edited, or an earlier release was killed after it had put the next revision's there."""

    def which(name: str) -> int | None:
        known, path = report.hashes.get(name, []), report.folder / name
        return known.index(digest) if path.is_file() and (digest := file_hash(path)) in known else None

    results = which(RESULTS_FILE)
    return bool(report.hashes) and (results is None or (results > 0 and not which(RECIPE_FILE)))


def next_revision(reports: Sequence[Report]) -> str | None:
    """A, B, … or 1, 2, … after the last one. None where it cannot be guessed."""
    used = [each.revision for each in reports if each.revision]
    guess = used[-1] if used else "A"
    while guess in used:
        if counted := re.fullmatch(r"(.*?)([0-9]{1,9})", guess):
            guess = f"{counted[1]}{int(counted[2]) + 1:0{len(counted[2])}}"
        elif re.search(r"\b[A-Ya-y]$", guess):
            guess = guess[:-1] + chr(ord(guess[-1]) + 1)
        else:
            return None
    return guess
