"""One campaign in the app: a folder with copies of its inputs, and a campaign.toml that holds every choice."""

import json
import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from itertools import count
from pathlib import Path
from typing import Any

import tomli_w

from calib.campaign.changes import last_change
from calib.campaign.gather import Gathered, gather
from calib.campaign.jobs import Run
from calib.campaign.recipe import Recipe
from calib.campaign.results_file import results_document
from calib.campaign.settings import CAMPAIGN_FILE, CAMPAIGN_FORMAT, Campaign
from calib.campaign.snapshot import snapshot_of
from calib.core import progress
from calib.core.errors import CalibError, InputError
from calib.files.atomic import write_file, write_new_file
from calib.files.toml_files import confined_to, parse_toml, validated
from calib.fitters.stress_life.adoption import LINE

Choices = dict[str, Any]  # a campaign.toml
_NOT_OF_THE_FITS = ("lab", "conditions", "predictions", "plan")
_DEVICES = re.compile(r"(?i)(con|prn|aux|nul|com\d|lpt\d)\b")  # Windows's
_computing = threading.Lock()  # matplotlib's settings belong to the whole process


def safe_name(name: str) -> str:
    """The last part of a path, as a name that any system takes for a plain file."""
    last = re.sub(r'[\x00-\x1f<>:"|?*]', "_", re.split(r"[/\\]", name)[-1]).strip(". ")
    stem, suffix = Path(last or "table").stem[:60], Path(last).suffix[:8]
    return f"{'_' * bool(_DEVICES.match(stem))}{stem}{suffix}"


def numbered(name: str) -> Iterator[str]:
    yield name
    yield from (f"{Path(name).stem}-{number}{Path(name).suffix}" for number in count(2))


def checked(choices: Choices) -> Campaign:
    """A material that is named, and not held, is checked when it is read."""
    own = {key: value for key, value in choices.items() if key != "material" or not isinstance(value, str)}
    return validated(Campaign, own, "The campaign")


def pruned(value: Any) -> Any:
    """Without what is empty, which TOML cannot hold or need not."""
    if isinstance(value, dict):
        return {key: kept for key, each in value.items() if (kept := pruned(each)) not in (None, "", [], {})}
    return list(map(pruned, value)) if isinstance(value, list | tuple) else value


@dataclass
class Work:
    folder: Path
    share_done: float | None = None  # of the computing in hand
    changes: tuple[str, ...] = ()  # what the last choice did to the results
    earlier: list[bytes] = field(default_factory=list)  # for undoing
    _editing: threading.Lock = field(default_factory=threading.Lock)
    _run: tuple[str, Run, dict[str, Any]] | None = None
    _looked_at: str = ""

    @property
    def file(self) -> Path:
        return self.folder / CAMPAIGN_FILE

    def choices(self) -> Choices:
        return parse_toml(self.file, CAMPAIGN_FORMAT)

    @contextmanager
    def editing(self) -> Iterator[Choices]:
        """Nothing is saved if the change makes no valid campaign."""
        with self._editing:
            before, choices = self.file.read_bytes(), self.choices()
            yield choices
            checked(choices := pruned(choices))
            if (after := tomli_w.dumps(choices).encode()) != before:
                write_file(self.file, after)
                self.earlier.append(before)

    def undo(self) -> None:
        with self._editing:
            if self.earlier:
                write_file(self.file, self.earlier.pop())

    def keep(self, name: str, content: bytes) -> str:
        """A file that is there already is never replaced. Returns the name that the new one got."""
        for free in numbered(safe_name(name)):
            path = self.folder / free
            if free != CAMPAIGN_FILE and (not path.exists() or (path.is_file() and path.read_bytes() == content)):
                break
        write_new_file(path, content)
        return free

    @contextmanager
    def computing(self) -> Iterator[None]:
        with _computing, confined_to(self.folder), progress.watching(lambda share: setattr(self, "share_done", share)):
            try:
                yield
            finally:
                self.share_done = None

    def state(self, without: tuple[str, ...] = ()) -> str:
        """It changes with the choices, and with any file that was edited in the folder."""
        choices = {key: value for key, value in self.choices().items() if key not in without}
        named = [entry.file for entry in checked(self.choices()).tables] + [choices.get("material")]
        files = [path.stat() for path in sorted(self.folder.iterdir()) if path.name in named]
        return json.dumps([choices, [(each.st_mtime_ns, each.st_size) for each in files]], sort_keys=True, default=str)

    def recipe(self) -> Recipe:
        if not self.choices().get("tables"):
            raise InputError("This campaign has no table of tests. Add one under Check.")
        return Recipe([self.file], None, None, {}, {})

    def gathered(self) -> Gathered | None:
        """The tables alone, for a campaign that cannot be fitted yet."""
        try:
            return gather([self.file], None, None, {})
        except CalibError:
            return None

    @property
    def last_run(self) -> Run | None:
        return self._run[1] if self._run else None

    def first_look(self) -> Run | None:
        """After a change to curves that were all straight: their lines, before the other forms are tried again."""
        state, own = self.state(without=_NOT_OF_THE_FITS), self.choices().get("options", {}).get("sn", {})
        if self._run is None or state in (self._run[0], self._looked_at) or "model" in own:
            return None
        if any((found.result.analysis, found.result.model) != ("sn", LINE) for found in self._run[1].fits):
            return None
        self._looked_at, run = state, replace(self.recipe(), options={"sn": {"model": LINE}}).run()
        self.changes = last_change(self._run[2], snapshot_of(results_document(run)))
        return run

    def run(self) -> Run:
        """Call it while `computing`."""
        state = self.state(without=_NOT_OF_THE_FITS)
        if self._run is None or self._run[0] != state:
            run = self.recipe().run()
            said = snapshot_of(results_document(run))
            self.changes = last_change(self._run[2], said) if self._run else ()
            self._run, self._looked_at = (state, run, said), ""
        return self._run[1]
