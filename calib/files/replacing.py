"""Changing several files of a folder as one step, which is undone if it fails or its process is killed.

The new files are written to a hidden stage, with a journal of the renames to come. All old files leave before a new
one arrives, so the two never lie side by side, and a file that Windows holds open stops the change at its start.
"""

import json
import os
import shutil
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from calib.core.errors import InputError
from calib.files.stand_in import hidden_place, out_of_sight

Files = Mapping[str, bytes]
Move = tuple[str, str]  # from and to, within the folder
PARTS = ".calib-*.part"
UNFINISHED = "INCOMPLETE - DO NOT USE.txt"
_WHY = b"calib was stopped while it replaced the files here. Its next run on this folder puts the earlier ones back.\n"
_LOCK, _JOURNAL, _DONE = ".calib-lock", "journal.json", "done"
_LONGEST_WAIT = 600  # seconds


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turns the system's refusal into an error for the user."""
    try:
        yield
    except OSError as error:
        # Windows also refuses to rename a folder in which a file is open.
        is_there = os.path.lexists(path) if sys.platform == "win32" else os.path.isfile(path)  # noqa: PTH113 (never raises)
        is_open = isinstance(error, PermissionError) and is_there
        remedy = "If it is open in another program, close it" if is_open else "Choose another place"
        raise InputError(f"Cannot write {path}: {error.strerror or error}. Nothing was changed. {remedy}.") from None


@contextmanager
def exclusive(folder: Path, is_needed: bool) -> Iterator[bool]:
    """Waits for other processes. Yields whether the lock is held: a reader goes on without it in a read-only folder."""
    from filelock import FileLock, Timeout

    with ExitStack() as held:
        with writing(folder):
            try:
                held.enter_context(FileLock(folder / _LOCK, timeout=_LONGEST_WAIT))
            except Timeout:
                raise InputError(f"Another calib is still writing {folder}. Try again when it is done.") from None
            except OSError:
                if is_needed:
                    raise
                is_held = False
            else:
                is_held = True
        try:
            yield is_held
        finally:
            # filelock notices that the file it waited for is gone. On Windows it removes the file itself.
            with suppress(OSError):
                if is_held:
                    (folder / _LOCK).unlink()


def _move(folder: Path, source: str, target: str) -> None:
    (folder / target).parent.mkdir(parents=True, exist_ok=True)
    (folder / source).replace(folder / target)


def _undo(folder: Path, moves: Sequence[Move]) -> None:
    """It can be repeated, wherever the moves or an earlier undoing stopped."""
    for source, target in reversed(moves):
        if os.path.lexists(folder / target) and not os.path.lexists(folder / source):
            _move(folder, target, source)


def _clear(folder: Path, stage: Path, moves: Sequence[Move]) -> None:
    with suppress(FileNotFoundError):
        (stage / _JOURNAL).unlink()  # first, so that a stage that is half removed is never acted on
    shutil.rmtree(stage, ignore_errors=True)
    for inner in {parent for move in moves for name in move for parent in Path(name).parents[:-1]}:
        with suppress(OSError):
            (folder / inner).rmdir()  # only if it is empty


def replace_together(
    folder: Path, old: Sequence[str], new: Files, renamed: Sequence[Move], new_folders: Mapping[str, Files]
) -> None:
    """Remove `old`, rename, and write what is new, in the order given. Call it while the folder is `exclusive`."""
    stage = f".calib-{os.urandom(6).hex()}.part"
    moves = [
        (f"{stage}/{UNFINISHED}", UNFINISHED),
        *((name, f"{stage}/old/{name}") for name in old),
        *renamed,
        *((f"{stage}/new/{name}", name) for name in (*new, *new_folders)),
        (UNFINISHED, f"{stage}/{_DONE}"),
    ]
    staged = {f"new/{name}": content for name, content in new.items()}
    staged |= {f"new/{inner}/{name}": each for inner, files in new_folders.items() for name, each in files.items()}
    with writing(folder), out_of_sight(folder.resolve()) as place:
        try:
            for name, content in (staged | {UNFINISHED: _WHY, _JOURNAL: json.dumps(moves).encode()}).items():
                (place / stage / name).parent.mkdir(parents=True, exist_ok=True)
                with (place / stage / name).open("xb") as stream:
                    stream.write(content)
            for source, target in moves:
                with writing(folder / (target if source.startswith(stage) else source)):
                    _move(place, source, target)
        finally:
            _settle(place, place / stage, moves)


def _settle(folder: Path, stage: Path, moves: Sequence[Move]) -> bool:
    """Undo a change that was begun and not finished, and remove its stage. Returns whether it was undone."""
    is_begun = (stage / _JOURNAL).exists() and not (stage / UNFINISHED).exists()
    if is_unfinished := is_begun and not (stage / _DONE).exists():
        try:
            _undo(folder, moves[1:])
            if blocked := next((path for path in (stage / "old").rglob("*") if path.is_file()), None):
                name = blocked.relative_to(stage / "old")
                raise InputError(f"The earlier {name} cannot be put back while {folder} holds another. Move that away.")
            _undo(folder, moves[:1])
        except OSError as error:
            raise InputError(
                f"{folder} is incomplete, and its earlier files cannot be put back: {error.strerror}. "
                "Close its files in other programs, and try again."
            ) from None
    _clear(folder, stage, moves)
    return is_unfinished


def _journal(folder: Path, stage: Path) -> list[Move]:
    """One that is cut short was never acted on. Names that lead out of the folder are ignored."""
    try:
        moves = [(source, target) for source, target in json.loads((stage / _JOURNAL).read_bytes())]
        return [move for move in moves if all(folder in (folder / name).resolve().parents for name in move)]
    except (OSError, ValueError, TypeError):
        return []


def undo_interrupted(folder: Path) -> bool:
    """Call it while the folder is `exclusive`. Returns whether there was a change to undo."""
    home = folder.resolve()
    shutil.rmtree(hidden_place(home), ignore_errors=True)
    stages = [path for path in home.glob(PARTS) if path.is_dir() and not path.is_symlink()]
    with writing(folder):
        return any([_settle(home, stage, _journal(home, stage)) for stage in stages])  # noqa: C419 (all must run)
