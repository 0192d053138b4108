"""The work folder, with a folder for each campaign. Users' files are copied in, and never changed."""

import io
import tempfile
import zipfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any
from urllib.parse import quote

from calib.app.work import Choices, Work, checked, numbered, pruned, safe_name
from calib.campaign.datasets import dataset_path
from calib.campaign.gather import table_files
from calib.campaign.kept import refuse_as_input
from calib.campaign.settings import CAMPAIGN_FILE, CAMPAIGN_FORMAT
from calib.core.errors import CalibError, InputError
from calib.files.atomic import is_own_output, write_new_file
from calib.files.toml_files import named_file, parse_toml
from calib.loaders.read import Purpose, read_tables
from calib.loaders.sources import TABLE_SUFFIXES, bounds

Files = Mapping[str, bytes]
_OF_A_CAMPAIGN = {
    "tables",
    "lab",
    "options",
    "exclude",
    "conditions",
    "predictions",
    "cracks",
    "material",
    "limits",
    "plan",
}


class Shelf:
    def __init__(self, folder: Path) -> None:
        self.folder = folder.resolve()
        self._open: dict[str, Work] = {}

    def names(self) -> list[str]:
        """The latest first."""
        files = sorted(self.folder.glob(f"*/{CAMPAIGN_FILE}"), key=lambda file: -file.stat().st_mtime)
        return [file.parent.name for file in files]

    def title(self, name: str) -> str:
        with suppress(CalibError):
            if title := Work(self.folder / name).choices().get("name"):
                return f"{title} ({name})"
        return name

    def work(self, name: str) -> Work | None:
        return self._open.setdefault(name, Work(self.folder / name)) if name in self.names() else None

    def first_page(self, path: Path) -> str:
        """A campaign of this folder opens as it is. Anything else is copied."""
        home = (path.parent if path.name == CAMPAIGN_FILE else path).resolve()
        is_own = home.parent == self.folder and home.name in self.names()
        return page_of(home.name, "fit") if is_own else page_of(self.of_path(path), "check")

    def of_path(self, path: Path) -> str:
        if not path.exists():
            raise InputError(f"Cannot find {path}. Check the name and the folder.")
        refuse_as_input(path)
        settings = path / CAMPAIGN_FILE if path.is_dir() else path
        has_settings = settings.suffix.lower() == ".toml" and settings.is_file()
        home = settings.parent
        paths = [*table_files(home), *home.glob("material.toml")] if path.is_dir() or has_settings else [path]
        files = {each.name: _content(each) for each in paths if not is_own_output(each)}
        choices = _choices(settings) if has_settings else None
        for table, key in _references(choices or {}):
            files[table[key]] = _content(named_file(home, table[key]))
        return self._new(home.resolve().name if path.is_dir() or has_settings else path.stem, files, choices)

    def of_example(self, name: str) -> str:
        return self.of_path(dataset_path(name))

    def of_uploads(self, files: Files) -> str:
        if not files:
            raise InputError("Choose a file, or paste some cells.")
        settings = {name: choices for name in files if (choices := _uploaded_campaign(name, files[name])) is not None}
        if len(settings) > 1:
            raise InputError("Open one campaign at a time.")
        others = {name: content for name, content in files.items() if name not in settings}
        choices = next(iter(settings.values()), None)
        for table, key in _references(choices or {}):
            if (name := safe_name(table[key])) not in others:
                raise InputError(f'The campaign needs the file "{name}". Drop it together with the campaign.')
            table[key] = name
        return self._new(Path(next(iter(others), "campaign")).stem, others, choices)

    def _new(self, name: str, files: Files, choices: Choices | None) -> str:
        if not choices and not any(Path(each).suffix.lower() != ".toml" for each in files):
            raise InputError("There is no table of tests here. Choose a workbook or a text file.")
        name = next(each for each in numbered(safe_name(name)) if not (self.folder / each).exists())
        work = Work(self.folder / name)
        kept = {given: work.keep(given, content) for given, content in files.items()}
        write_new_file(work.file, b"")
        with work.editing() as saved:
            saved |= {"format": CAMPAIGN_FORMAT} | (choices or {})
            for table, key in _references(saved):
                table[key] = kept[table[key]]
            for exclusion in (each for each in saved.get("exclude", ()) if "file" in each):
                exclusion["file"] = kept.get(exclusion["file"]) or safe_name(exclusion["file"])
            if not saved.get("tables"):
                unnamed = [each for each in kept.values() if each not in {t[k] for t, k in _references(saved)}]
                add_files(work, saved, unnamed, is_wanted=_holds_tests if choices else lambda _: True)
        work.earlier.clear()
        return name


def page_of(name: str, screen: str) -> str:
    return f"work/{quote(name, safe='')}/{screen}"


def add_files(work: Work, choices: Choices, names: list[str], is_wanted: Callable[[Path], bool]) -> None:
    tables = choices.setdefault("tables", [])
    for name in names:
        if Path(name).suffix.lower() == ".toml":
            choices.setdefault("material", name)
        elif all(entry["file"] != name for entry in tables) and is_wanted(work.folder / name):
            tables.append({"file": name})


def _holds_tests(path: Path) -> bool:
    with suppress(CalibError):
        return path.suffix.lower() in TABLE_SUFFIXES and any(f.holds_tests for f in read_tables(path, {}, Purpose()))
    return False


def _content(path: Path) -> bytes:
    try:
        bounds.check_size(path.name, path.stat().st_size, bounds.MOST_BYTES)
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None


def _choices(path: Path) -> Choices:
    """With every key spelled as calib spells it."""
    given = parse_toml(path, CAMPAIGN_FORMAT)
    named = {"material": given["material"]} if isinstance(given.get("material"), str) else {}
    return dict(pruned(checked(given).model_dump(mode="json", exclude_unset=True))) | named


def _uploaded_campaign(name: str, content: bytes) -> Choices | None:
    if Path(name).suffix.lower() != ".toml":
        return None
    with tempfile.TemporaryDirectory() as scratch:
        (path := Path(scratch, safe_name(name))).write_bytes(content)
        is_one = name == CAMPAIGN_FILE or _OF_A_CAMPAIGN & parse_toml(path, newest_format=99).keys()
        return _choices(path) if is_one else None


def _references(choices: Choices) -> Iterator[tuple[dict[str, Any], str]]:
    """Each table of a campaign that names a file, with the key that does."""
    places = [(choices, "material"), (choices.get("lab", {}), "logo")]
    places += [(entry, "file") for entry in choices.get("tables", ())]
    for case in choices.get("predictions", ()):
        places += [(case, "loads"), (case.get("part", {}), "profile")]
    return ((table, key) for table, key in places if isinstance(table.get(key), str))


def archive(work: Work) -> bytes:
    """The campaign with its inputs, to pass on."""
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as packed:
        for path in sorted(work.folder.iterdir()):
            if path.is_file() and not path.name.startswith(".") and not path.is_symlink():
                packed.writestr(f"{work.folder.name}/{path.name}", path.read_bytes())
    return stream.getvalue()
