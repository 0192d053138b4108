"""A folder's files are replaced as one step, whatever kills or races the process."""

import hashlib
import json
import os
import shutil
import subprocess
import sys
from itertools import count

import pytest

from calib.core.errors import InputError
from calib.files import atomic, replacing, stand_in
from calib.files.atomic import MANIFEST, changed_outputs, is_unfinished, locked, write_folder
from tests.helpers import ROOT

OLD = dict.fromkeys(["a", "figures/b", "stale"], b"old")
NEW = dict.fromkeys(["a", "figures/b", "exports/c"], b"new")
MINE = {"notes.txt": b"mine", "figures/mine": b"mine"}
BEFORE = OLD | MINE | {"revisions/A/a": b"old"}
AFTER = NEW | MINE | {"revisions/A-earlier/a": b"old", "revisions/A/a": b"new"}
# It dies just before its nth rename. Without `exchange` it works as on Windows.
KILLED = f"""
import os, sys
from pathlib import Path
from calib.files import atomic, stand_in
folder, left, exchange, job = Path(sys.argv[1]), [int(sys.argv[2])], sys.argv[3] == "True", sys.argv[4]
def mortal(act):
    def step(*arguments):
        left[0] -= 1
        return act(*arguments) if left[0] else os._exit(9)
    return step
os.replace, stand_in._exchange = mortal(os.replace), mortal(stand_in._exchange)
stand_in._MOST_ENTRIES *= exchange
with atomic.locked(folder):
    if job == "write":
        atomic.replace_outputs(folder, {NEW}, [("revisions/A", "revisions/A-earlier")], {{"revisions/A": {{"a": b"new"}}}})
"""


def killed(folder, at, exchange, job="write"):
    status = subprocess.run([sys.executable, "-c", KILLED, folder, str(at), str(exchange), job], cwd=ROOT).returncode
    assert status in (0, 9)
    return status == 9


def visible(folder):
    names = (path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file())
    return {name: (folder / name).read_bytes() for name in names if not name.startswith(".calib-")}


def hidden(folder):
    return [path.name for path in folder.rglob(".calib-*")]


def earlier(folder):
    write_folder(folder, OLD)
    for name in BEFORE.keys() - OLD.keys():
        atomic.write_file(folder / name, BEFORE[name])
    return folder


def mended(folder):
    with locked(folder, to_write=False) as was_undone:
        return was_undone


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux exchanges folders")
def test_right_after_a_kill_at_any_rename_nothing_has_changed(tmp_path):
    folder = earlier(tmp_path / "r")
    inode = folder.stat().st_ino
    assert not killed(folder, 0, exchange=True)
    assert (visible(folder), folder.stat().st_ino, hidden(tmp_path)) == (AFTER, inode, [MANIFEST])
    shutil.rmtree(folder)
    earlier(folder)
    for at in count(1):
        if not killed(folder, at, exchange=True):
            break
        assert (visible(folder), changed_outputs(folder)) == (BEFORE, [])
        mended(folder)
        assert (visible(folder), hidden(tmp_path)) == (BEFORE, [MANIFEST])
    assert (at, visible(folder)) == (15, AFTER)  # 2 exchanges, 2 marks, 4 out, 4 in and 2 revisions, then no kill


def test_without_exchanging_a_kill_is_marked_and_then_undone(tmp_path):
    folder = earlier(tmp_path / "r")
    for at in count(1):
        if not killed(folder, at, exchange=False):
            break
        seen = visible(folder)
        assert seen == BEFORE if at == 1 else replacing.UNFINISHED in seen and is_unfinished(folder)
        assert len({seen[name] for name in OLD | NEW if name in seen}) <= 1
        assert (mended(folder), visible(folder), hidden(tmp_path)) == (at > 1, BEFORE, [MANIFEST])
        assert (changed_outputs(folder), (folder / "exports").exists()) == ([], False)
    assert (at, visible(folder), hidden(tmp_path)) == (13, AFTER, [MANIFEST])


def test_the_undoing_may_be_killed_too(tmp_path):
    folder = earlier(tmp_path / "r")
    assert killed(folder, 12, exchange=False)
    while killed(folder, 3, exchange=False, job="mend"):
        assert is_unfinished(folder)
    assert (visible(folder), hidden(tmp_path)) == (BEFORE, [MANIFEST])


def test_a_file_put_into_an_incomplete_folder_is_not_lost(tmp_path):
    folder = earlier(tmp_path / "r")
    assert killed(folder, 4, exchange=False)
    (folder / "a").write_bytes(b"mine")
    with pytest.raises(InputError, match="Move that away"):
        mended(folder)
    assert is_unfinished(folder)
    (folder / "a").rename(tmp_path / "a")
    assert (mended(folder), visible(folder)) == (True, BEFORE)


@pytest.mark.parametrize("name", ["a", "stale", "revisions/A"])
def test_what_windows_holds_open_stops_the_whole_change(name, tmp_path, monkeypatch):
    folder, replace = earlier(tmp_path / "r"), os.replace

    def unless_open(source, target):
        if folder / name in (source, target):
            raise PermissionError(13, "Access is denied")
        replace(source, target)

    monkeypatch.setattr(os, "replace", unless_open), monkeypatch.setattr(stand_in, "_MOST_ENTRIES", 0)
    with pytest.raises(InputError, match="Nothing was changed"), locked(folder):
        atomic.replace_outputs(folder, NEW, [("revisions/A", "revisions/A-earlier")], {"revisions/A": {"a": b"new"}})
    assert (visible(folder), hidden(tmp_path)) == (BEFORE, [MANIFEST])


def test_a_file_saved_by_another_program_meanwhile_stays(tmp_path):
    folder = earlier(tmp_path / "r")
    with stand_in.out_of_sight(folder):
        atomic.write_file(folder / "notes.txt", b"saved again"), atomic.write_file(folder / "new/one", b"saved")
    assert visible(folder) == BEFORE | {"notes.txt": b"saved again", "new/one": b"saved"}


def test_racing_writers_take_turns(tmp_path):
    code = """
import sys
from pathlib import Path
from calib.files.atomic import locked, replace_outputs
folder = Path(sys.argv[1])
for _ in range(25):
    with locked(folder):
        (seen,) = {(folder / name).read_bytes() for name in "abc"}
        replace_outputs(folder, dict.fromkeys("abc", b"%d" % (int(seen) + 1)))
"""
    write_folder(tmp_path / "r", dict.fromkeys("abc", b"0"))
    racers = [subprocess.Popen([sys.executable, "-c", code, tmp_path / "r"], cwd=ROOT) for _ in range(3)]
    assert [each.wait() for each in racers] == [0, 0, 0]
    assert (visible(tmp_path / "r"), hidden(tmp_path)) == (dict.fromkeys("abc", b"75"), [MANIFEST])


@pytest.mark.parametrize("has_copies", [True, False])
def test_a_mixture_of_the_earlier_release_is_undone_or_else_marked(has_copies, tmp_path):
    """That release listed both hashes, and left the old and the new files beside them as parts."""
    old, new = (hashlib.sha256(each).hexdigest() for each in (b"old", b"new"))
    folder = earlier(tmp_path / "r")
    if has_copies:
        shutil.copy(folder / MANIFEST, folder / ".calib-1.part")
        (folder / ".calib-2.part").write_text(json.dumps({"files": {name: [new] for name in NEW}}))
        (folder / ".calib-3.part").write_bytes(b"old"), (folder / "figures/.calib-4.part").write_bytes(b"new")
    both = {"a": [old, new], "figures/b": [old, new], "stale": [old], "exports/c": [new]}
    (folder / MANIFEST).write_text(json.dumps({"format": 1, "files": both}))
    (folder / "a").write_bytes(b"new"), atomic.write_file(folder / "exports/c", b"new")
    assert (mended(folder), is_unfinished(folder)) == (has_copies, not has_copies)
    assert (visible(folder) == BEFORE, hidden(tmp_path)) == (has_copies, [MANIFEST])
    write_folder(folder, NEW)
    assert (visible(folder), is_unfinished(folder)) == (NEW | MINE | {"revisions/A/a": b"old"}, False)
