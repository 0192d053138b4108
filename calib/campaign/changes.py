"""What a reissue changes against the report that it replaces."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from calib.analyses.present import view_of
from calib.campaign.settings import CAMPAIGN_FILE
from calib.campaign.stored import result_from
from calib.core.results import Result
from calib.report.document import Grid

MOST_CHANGES = 8
Stored = dict[str, Any]


@dataclass(frozen=True)
class Changes:
    sentences: tuple[str, ...] = ()
    grid: Grid | None = None

    def to_json(self) -> list[Stored]:
        return []


def changes_since(before: Stored | None, results: Mapping[str, Any]) -> Changes:
    if before is None:
        return Changes()
    now = statements(results)
    earlier = f"revision {before['revision']}" if before["revision"] else "the report"
    found = differences(before, now)
    found += ("An input file was changed.",) if before["inputs"] != now["inputs"] else ()
    head = f"This replaces {earlier}" + (f" of {before['date']}." if before["date"] else ".")
    return Changes((head, *found) if found else (head, "No test and no result has changed."))


def differences(before: Stored, now: Stored) -> tuple[str, ...]:
    """Between two reports' `statements`."""
    found = [*_of_specimens(before, now), *_of_values(before, now)]
    rest = [f"{len(found) - MOST_CHANGES} further values changed."] if len(found) > MOST_CHANGES else []
    return (*found[:MOST_CHANGES], *rest)


def statements(results: Mapping[str, Any]) -> Stored:
    """What a report says, from its results.json: each printed value, and each specimen's reason if it is left out."""
    values, specimens = dict[str, str](), dict[str, str]()
    for each in results["results"]:
        # A result of an older version may lack what a summary needs. Its values then count as new.
        with suppress(KeyError, TypeError):
            result, subject = result_from(each), each["subject"]
            for label, text in _values(result):
                values.setdefault(f"{label} ({subject})" if subject else label, text)
            for row in (
                row for row in result.tables.get("specimens", result.tables.get("tests", ())) if "status" in row
            ):
                name = row.get("specimen", row.get("test"))
                specimens.setdefault(
                    f"{name} ({subject})" if subject else name, row["note"] if row["status"] == "excluded" else ""
                )
    # The campaign file holds the revision itself, so it differs in every reissue.
    inputs = sorted(each["sha256"] for each in results["inputs"] if each["name"] != CAMPAIGN_FILE)
    return {"values": values, "specimens": specimens, "inputs": inputs}


def _unit(heading: str) -> str:
    return heading.rpartition("[")[2].removesuffix("]") if heading.endswith("]") else ""


def _values(result: Result) -> Iterator[tuple[str, str]]:
    if (summarise := view_of(result).summary) is None:
        return
    summary = summarise()
    for grid in summary.tables:
        unit = f" {_unit(grid.caption)}".rstrip()
        for row in grid.rows:
            place = f"{row[0].text.removesuffix(' *')} {_unit(grid.headers[0]) or grid.headers[0].lower()}"
            place = f"at {place}" if row[0].number is not None else f"of {row[0].text}"
            for header, cell in zip(grid.headers[1:], row[1:], strict=True):
                # A design value is compared with the last one even if the survival has changed.
                if header.startswith(("Design", "Median", "Mean")):
                    yield f"{header.split()[0].rstrip(',')} value {place}", cell.text + unit
    yield from ((value.meaning, value.text) for value in summary.values)


def _of_specimens(before: Stored, now: Stored) -> Iterator[str]:
    then, today = before["specimens"], now["specimens"]
    for name, reason in today.items():
        if name in then and bool(reason) != bool(then[name]):
            yield f"Specimen {name} is now left out: {reason}." if reason else f"Specimen {name} is now used."
    if len(today) != len(then):
        yield f"Specimens: {len(today)}, were {len(then)}."


def _of_values(before: Stored, now: Stored) -> Iterator[str]:
    for label, text in now["values"].items():
        if label not in before["values"]:
            yield f"{label}: {text} (new)."
        elif before["values"][label] != text:
            yield f"{label}: {text}, was {before['values'][label]}."
