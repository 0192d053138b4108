"""The reports that stay in a report's folder: each issued revision, and whatever else may have been signed."""

import re
import unicodedata
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Any

from calib.campaign.stored import RECIPE_FILE, RESULTS_FILE, read_json
from calib.core.errors import InputError
from calib.files.atomic import MANIFEST, Hashes, changed_outputs, hashes_of, listed_outputs, manifest_bytes

REVISIONS, UNLETTERED = "revisions", "no-revision"
_ORDER = "kept"  # the key of a manifest that marks a kept report, and counts them
_DEVICES = re.compile(r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\.|$)")  # names that Windows reserves


@dataclass(frozen=True)
class Report:
    folder: Path
    issue: Mapping[str, Any]  # as its recipe holds it. The first release wrote none
    hashes: Hashes
    order: int | None  # among those that are kept; None for the top of a folder

    @property
    def revision(self) -> str | None:
        return self.issue.get("revision") or None

    @property
    def is_draft(self) -> bool:
        """Earlier releases did not say, so their reports never count as drafts."""
        return bool(self.issue.get("is_draft"))

    def is_whole_copy_of(self, hashes: Hashes) -> bool:
        return self.hashes == hashes and not changed_outputs(self.folder)

    def files(self) -> dict[str, bytes]:
        return {name: (self.folder / name).read_bytes() for name in self.hashes if (self.folder / name).is_file()}


def _order(folder: Path) -> int | None:
    with suppress(InputError):
        if isinstance(order := read_json(folder / MANIFEST).get(_ORDER), int):
            return order
    return None


def is_kept(folder: Path) -> bool:
    return _order(folder) is not None


def refuse_as_input(path: Path) -> None:
    if is_kept(path if path.is_dir() else path.parent):
        raise InputError(f"{path} belongs to an issued report, and is no table of tests. Name the tests themselves.")


def written_in(folder: Path) -> Path:
    """A kept report is a true copy, so the paths of its recipe start from the folder that it was issued in."""
    return folder.resolve().parent.parent if is_kept(folder) else folder


def _report_in(folder: Path) -> Report:
    issue = None
    with suppress(InputError):
        issue = read_json(folder / RECIPE_FILE).get("issue")
    return Report(folder, issue if isinstance(issue, dict) else {}, listed_outputs(folder), _order(folder))


def reports_in(folder: Path) -> list[Report]:
    """In the order of their issue. The folder's top comes last, unless a whole copy of it is kept."""
    kept = [_report_in(path) for path in sorted((folder / REVISIONS).glob("*")) if is_kept(path)]
    kept.sort(key=lambda report: report.order or 0)
    top = _report_in(folder)
    is_there = RESULTS_FILE in top.hashes or (folder / RESULTS_FILE).is_file()
    return [*kept, top] if is_there and not any(each.is_whole_copy_of(top.hashes) for each in kept) else kept


def plain_name(words: str) -> str:
    """Anybody's text as a name that every system takes for a file or a folder."""
    name = re.sub(r"[^\w.-]+", "_", words)[:40].strip("._") or "_"
    return f"_{name}" if _DEVICES.match(name) else name


class Keeping:
    """What to add to a folder's revisions, and to rename there, in the step that replaces its report."""

    def __init__(self, folder: Path, reports: list[Report]) -> None:
        self.added: dict[str, dict[str, bytes]] = {}
        self.renamed: list[tuple[str, str]] = []
        self.set_aside: str | None = None  # the new place of an earlier issue of the same revision
        self._reports = reports
        self._taken = {_folded(path.name) for path in (folder / REVISIONS).glob("*")}
        self._orders = count(max((each.order or 0 for each in self._reports), default=0) + 1)
        self._latest = {each.revision: f"{REVISIONS}/{each.folder.name}" for each in self._reports if each.order}

    def plan(self, revision: str | None, files: Mapping[str, bytes]) -> None:
        """For a new report with these files. Only a draft that a draft replaces is let go."""
        hashes = hashes_of(files)
        for top in (each for each in self._reports if each.order is None and each.hashes not in ({}, hashes)):
            if revision or not top.is_draft:
                self._keep(top.revision, top.files(), top.hashes)
        last = [each for each in self._reports if each.revision][-1:]
        is_repeat = any(each.order and each.is_whole_copy_of(hashes) for each in last)
        self.set_aside = None
        if revision and not is_repeat:
            self._keep(revision, files, hashes)

    def _keep(self, revision: str | None, files: Mapping[str, bytes], hashes: Hashes) -> None:
        """The latest issue of a revision takes over its name."""
        stem = plain_name(revision) if revision else UNLETTERED
        if revision and (name := self._latest.get(revision)):
            self.set_aside = self._free(f"{stem}-earlier-{number}" for number in count(1))
            if name in self.added:
                self.added[self.set_aside] = self.added[name]
            else:
                self.renamed.append((name, self.set_aside))
        else:
            name = self._free(f"{stem}-{number}" if number > 1 else stem for number in count(1))
        self._latest[revision] = name
        self.added[name] = {**files, MANIFEST: manifest_bytes(hashes, **{_ORDER: next(self._orders)})}

    def _free(self, names: Iterator[str]) -> str:
        name = next(each for each in names if _folded(each) not in self._taken)
        self._taken.add(_folded(name))
        return f"{REVISIONS}/{name}"


def _folded(name: str) -> str:
    """Names that differ only in case are one name on most disks."""
    return unicodedata.normalize("NFKC", name).upper().casefold()
