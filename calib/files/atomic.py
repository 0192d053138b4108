"""Writing outputs so that a crash leaves the earlier ones whole and no stranger's file is lost."""

import hashlib
import json
import os
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from calib.core.errors import InputError
from calib.core.text import Option, advice, items, text
from calib.files.replacing import PARTS, UNFINISHED, Files, Move, exclusive, replace_together, undo_interrupted, writing

MANIFEST = ".calib-files.json"
Hashes = dict[str, list[str]]  # by file name. Earlier releases listed the old and the new hash while they replaced it
_ABANDONED_AFTER = 600  # seconds


def sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def file_hash(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def write_file(path: Path, content: bytes) -> None:
    new = path.parent / f".calib-{os.urandom(6).hex()}.tmp"
    try:
        with writing(path):
            path.parent.mkdir(parents=True, exist_ok=True)
            with new.open("xb") as stream:
                stream.write(content)
            new.replace(path)
    finally:
        with suppress(OSError):
            new.unlink()
    # No lock tells whether another process is still writing such a file, so its age must.
    for other in path.parent.glob(".calib-*.tmp"):
        with suppress(OSError):
            if time.time() - other.stat().st_mtime > _ABANDONED_AFTER:
                other.unlink()


def write_new_file(path: Path, content: bytes) -> None:
    """For files that users go on to edit: one that is there and differs is never replaced."""
    with writing(path):
        if path.exists() and path.read_bytes() != content:
            raise InputError(f"{path} exists already. Nothing was overwritten: move it away, or choose another name.")
    write_file(path, content)


def hashes_of(files: Mapping[str, bytes]) -> Hashes:
    return {name: [sha256(content)] for name, content in files.items()}


def manifest_bytes(hashes: Hashes, **more: Any) -> bytes:
    return json.dumps({"format": 1, **more, "files": hashes}, indent=1).encode()


def listed_outputs(folder: Path, manifest: str = MANIFEST) -> Hashes:
    """The files that calib wrote here. Names that lead out of the folder are ignored."""
    try:
        listed = json.loads((folder / manifest).read_bytes())["files"]
        inside = folder.resolve()
        return {name: list(known) for name, known in listed.items() if inside in (folder / name).resolve().parents}
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return {}


def is_own_output(path: Path) -> bool:
    return path.name == UNFINISHED or sha256(path.read_bytes()) in listed_outputs(path.parent).get(path.name, [])


def changed_outputs(folder: Path) -> list[str]:
    """The files that calib wrote into `folder` and that are no longer as it left them."""
    listed = listed_outputs(folder)
    changed = [
        name for name, known in listed.items() if not (folder / name).is_file() or file_hash(folder / name) not in known
    ]
    return changed if listed else [MANIFEST]


def is_unfinished(folder: Path) -> bool:
    """Whether a replacement was interrupted here, and could not be undone."""
    return (folder / UNFINISHED).exists() or any(len(known) > 1 for known in listed_outputs(folder).values())


def _undo_earlier_release(folder: Path) -> bool:
    """It left a copy of each old file and of the old manifest, under names that say nothing. Those are then cleared."""
    both, is_undone = listed_outputs(folder), False
    places = {folder, *((folder / name).parent for name in both)}
    parts = [path for place in places for path in place.glob(PARTS) if path.is_file()]
    if parts and is_unfinished(folder):
        present = [name for name in both if (folder / name).is_file()]
        by_hash = {file_hash(path): path for path in (*parts, *(folder / name for name in present))}
        for old in (listed_outputs(folder, part.name) for part in parts):
            if old and all(
                known and known == both.get(name, [])[:1] and known[0] in by_hash for name, known in old.items()
            ):
                replace_outputs(folder, {name: by_hash[digest].read_bytes() for name, (digest,) in old.items()})
                is_undone = True
                break
    for part in parts:
        with suppress(OSError):
            part.unlink()
    return is_undone


@contextmanager
def locked(folder: Path, to_write: bool = True) -> Iterator[bool]:
    """Keeps other calibs out of a folder of outputs. Yields whether an interrupted replacement had to be undone."""
    if not to_write and not any(folder.glob(".calib-*")):
        yield False
        return
    with writing(folder):
        made = [path for path in (folder, *folder.parents) if not path.exists()]
        folder.mkdir(parents=True, exist_ok=True)
    try:
        with exclusive(folder, is_needed=to_write) as is_held:
            yield is_held and (undo_interrupted(folder) | _undo_earlier_release(folder))
    except BaseException:
        for path in made:
            with suppress(OSError):
                path.rmdir()
        raise


def replace_outputs(
    folder: Path, files: Files, renamed: Sequence[Move] = (), added: Mapping[str, Files] | None = None
) -> None:
    """`write_folder`, for a folder that is `locked`. The subfolders `added` in the same step are there to stay."""
    before, now = listed_outputs(folder), hashes_of(files)

    def is_ours(name: str) -> bool:
        with writing(folder / name):
            known = before.get(name, []) + now.get(name, [])
            return (folder / name).is_file() and file_hash(folder / name) in known

    with writing(folder):
        ours = list(filter(is_ours, before | now))
        if foreign := [name for name in files if (folder / name).exists() and name not in ours]:
            raise InputError(
                text(
                    "{folder} holds {names}, which calib did not write or which was edited since. "
                    "Nothing was overwritten: move it away.",
                    folder=str(folder),
                    names=items(foreign),
                ),
                advice("Or choose another folder with {flag}.", flag=Option("output")),
            )
        # The manifest leaves last and arrives first, so that no output can be taken for a table of tests meanwhile.
        old = [*ours, MANIFEST] if (folder / MANIFEST).exists() else ours
    replace_together(folder, old, {MANIFEST: manifest_bytes(now), **files}, renamed, added or {})


def write_folder(folder: Path, files: Mapping[str, bytes]) -> None:
    """Write all of `files` or none, replacing or removing only what calib wrote there and nobody changed."""
    with locked(folder):
        replace_outputs(folder, files)
