"""Showing a folder as it was while it is changed, so that others see all of the change or none of it.

Linux can exchange two folders in one step. A twin made of hard links takes the folder's place, the folder is changed
under a hidden name, and the two change back. So it stays the same folder for a shell or a window that has it open.
"""

import ctypes
import hashlib
import os
import shutil
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import islice
from pathlib import Path

_MOST_ENTRIES = 5000  # a larger folder is somebody's archive, and no report's own
_FROM_WORKING_FOLDER, _EXCHANGE = -100, 2  # AT_FDCWD and RENAME_EXCHANGE


def hidden_place(folder: Path) -> Path:
    """What a killed process left here was never seen by anyone, and can be removed."""
    return folder.parent / f".calib-{hashlib.sha256(os.fsencode(folder.name)).hexdigest()[:12]}.swap"


def _exchange(one: Path, other: Path) -> None:
    rename = getattr(ctypes.CDLL(None, use_errno=True), "renameat2", None)
    if not rename or rename(_FROM_WORKING_FOLDER, bytes(one), _FROM_WORKING_FOLDER, bytes(other), _EXCHANGE):
        raise OSError(ctypes.get_errno(), "The folder cannot be exchanged")


def _put_twin_in_place(folder: Path, twin: Path) -> dict[Path, int] | None:
    """The inode of each file that was linked, or None where a twin is not possible or would not be a true one."""
    if sys.platform != "linux":
        return None
    try:
        entries = {path: path.lstat() for path in (folder, *islice(folder.rglob("*"), _MOST_ENTRIES))}
        folders = {path: status for path, status in entries.items() if stat.S_ISDIR(status.st_mode)}
        is_own = all(status.st_uid == os.getuid() and os.access(path, os.R_OK) for path, status in folders.items())
        if len(entries) > _MOST_ENTRIES or not is_own or Path.cwd().is_relative_to(folder):
            return None
        for path, status in entries.items():
            copy = twin / path.relative_to(folder)
            if path in folders:
                copy.mkdir()
                os.chown(copy, -1, status.st_gid)
                shutil.copystat(path, copy)
            else:
                os.link(path, copy, follow_symlinks=False)
        _exchange(folder, twin)
    except OSError:
        shutil.rmtree(twin, ignore_errors=True)
        return None
    return {path.relative_to(folder): status.st_ino for path, status in entries.items()}


@contextmanager
def out_of_sight(folder: Path) -> Iterator[Path]:
    """Yields the path under which to change the folder. Without a twin, that is its own."""
    hidden = hidden_place(folder)
    if (linked := _put_twin_in_place(folder, hidden)) is None:
        yield folder
        return
    try:
        yield hidden
    finally:
        _exchange(folder, hidden)
        # Whatever another program saved in that moment went into the twin.
        for path in sorted(hidden.rglob("*")):
            name = path.relative_to(hidden)
            with suppress(OSError):
                if name not in linked or (not path.is_dir() and path.lstat().st_ino != linked[name]):
                    path.replace(folder / name)
        shutil.rmtree(hidden, ignore_errors=True)
