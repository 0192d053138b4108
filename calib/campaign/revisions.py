"""A report's revision and date, and the report that it replaces."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import date as calendar
from pathlib import Path
from typing import Any

from calib.campaign.changes import Stored, statements
from calib.campaign.recipe import RECIPE_FILE
from calib.campaign.stored import RESULTS_FILE, read_json
from calib.core.errors import InputError


@dataclass(frozen=True)
class Issue:
    revision: str | None
    date: str
    replaces: Stored | None  # the earlier report's revision, date and statements


def issue_of(revision: str | None, date: str | None, earlier: Path, is_named: bool) -> Issue:
    """Writing the same revision again keeps what that revision replaced."""
    dated = date or calendar.today().isoformat()
    if is_named and revision is None:
        raise InputError("--replaces needs the new --revision too.")
    if revision is None or not (is_named or (earlier / RESULTS_FILE).is_file()):
        return Issue(revision, dated, None)
    stored, then = read_json(earlier / RESULTS_FILE, "results", "inputs"), dict[str, Any]()
    with suppress(InputError):
        then = read_json(earlier / RECIPE_FILE).get("issue") or {}
    if then.get("revision") == revision:
        return Issue(revision, dated, then.get("replaces"))
    return Issue(revision, dated, {"revision": then.get("revision"), "date": then.get("date"), **statements(stored)})
