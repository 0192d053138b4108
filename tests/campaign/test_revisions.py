"""What was issued stays. Most tests put a short text in place of the pages, which have tests of their own."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pypdf
import pytest

import calib
from calib.campaign import issuing
from calib.campaign.gather import table_files
from calib.campaign.kept import Report
from calib.campaign.revisions import next_revision
from calib.files.atomic import MANIFEST, hashes_of, manifest_bytes, sha256
from tests.helpers import ROOT, T_CSV


@pytest.fixture
def issue(write, tmp_path, monkeypatch):
    monkeypatch.setattr(issuing, "document_files", lambda *_, **__: {"results.xlsx": b"pages"})
    monkeypatch.setattr(issuing, "load_renderers", lambda: None)
    table = write(T_CSV, "data/t.csv")

    def report(revision=None, output=tmp_path / "r", source=table, **options):
        calib.write_report(source, output, revision=revision, model="basquin", **{"date": "2026-03-02"} | options)
        return output

    return report


def files(folder):
    found = {path.relative_to(folder).as_posix(): path for path in folder.rglob("*") if path.is_file()}
    return {name: path.read_bytes() for name, path in found.items() if not name.startswith(("revisions/", MANIFEST))}


def kept(folder):
    return sorted(path.name for path in folder.glob("revisions/*"))


def replaced(folder):
    return json.loads((folder / "recipe.json").read_bytes())["issue"]["replaces"]


def as_of_earlier_release(folder):
    shutil.rmtree(folder / "revisions", ignore_errors=True)
    recipe = json.loads((folder / "recipe.json").read_bytes())
    recipe["issue"] = {key: recipe["issue"][key] for key in ("revision", "date", "replaces")}
    (folder / "recipe.json").write_text(json.dumps(recipe))
    (folder / MANIFEST).write_bytes(manifest_bytes(hashes_of(files(folder))))
    return files(folder)


def test_each_revision_is_kept_whole_and_verifies_after_a_move(issue, tmp_path):
    first = files(issue("A"))
    out = issue("B", exclude="row 3")
    assert (kept(out), files(out / "revisions/A"), files(out / "revisions/B")) == (["A", "B"], first, files(out))
    assert first["material.toml"] != files(out)["material.toml"]
    for name in ("data", "r"):
        shutil.move(tmp_path / name, tmp_path / "moved" / name)
    assert [calib.verify_report(tmp_path / "moved/r" / at)["problems"] for at in ("", "revisions/A")] == [[], []]


def test_a_kept_revision_verifies_with_its_campaign_as_it_was(issue, write, tmp_path):
    settings = write('name = "Prüfung"\n[lab]\nrevision = "A"\n'.encode("cp1252"), "data/campaign.toml")
    out = issue(source=settings)
    settings.write_text('[lab]\nrevision = "B"\n[[exclude]]\nspecimen = "row 3"\nreason = "grip"\n')
    assert calib.verify_report(out)["cause"] == "inputs"
    issue(source=settings)
    assert [calib.verify_report(out / at)["problems"] for at in ("", "revisions/A", "revisions/B")] == [[], [], []]
    write(T_CSV + "\n", "data/t.csv")
    assert calib.verify_report(out / "revisions/A")["problems"] == ["The input t.csv has changed."]


def test_a_revision_issued_again_warns_and_keeps_the_earlier_one(issue, run, tmp_path):
    issue("A")
    second, of_a = files(out := issue("B", exclude="row 3")), replaced(out)
    with pytest.warns(UserWarning, match="byte for byte"):
        assert kept(issue("B", exclude="row 3")) == ["A", "B"]
    with pytest.warns(UserWarning, match="B-earlier-1"):
        issue("B", exclude="row 4")
    done = run("report", tmp_path / "data", "-o", out, "--revision", "B", "--model", "basquin", "--json")
    assert (done.json["format"], done.err.startswith("calib: warning: Revision B was issued before.")) == (1, True)
    assert kept(out) == ["A", "B", "B-earlier-1", "B-earlier-2"]
    assert (files(out / "revisions/B-earlier-1"), files(out / "revisions/B")) == (second, files(out))
    assert (replaced(out), of_a["revision"]) == (of_a, "A")


def test_drafts_neither_pile_up_nor_destroy_a_revision(issue):
    issue()
    draft = files(out := issue(life=1e5))
    assert kept(out) == []
    first = files(issue("A"))
    issue(life=2e5), issue(life=3e5)
    assert (kept(out), files(out / "revisions/A"), files(out / "revisions/no-revision")) == (
        ["A", "no-revision"],
        first,
        draft,
    )
    assert (replaced(issue("B"))["revision"], kept(out)) == ("A", ["A", "B", "no-revision", "no-revision-2"])


@pytest.mark.filterwarnings("ignore:Revision . was issued before")
@pytest.mark.parametrize(
    ("then", "now", "name"), [("A", "B", "A"), ("A", None, "A"), (None, None, "no-revision"), ("A", "A", "A-earlier-1")]
)
def test_a_report_of_an_earlier_release_is_kept(then, now, name, issue):
    before = as_of_earlier_release(out := issue(then))
    issue(now, life=1e5), issue(now, life=1e5)
    assert (files(out / "revisions" / name), kept(out)) == (before, sorted(filter(None, [name, now])))
    assert calib.verify_report(out / "revisions" / name)["holds"]


def test_a_mixture_of_the_earlier_release_never_holds_and_denies_no_change(issue, tmp_path):
    old, new = as_of_earlier_release(out := issue("A")), files(issue("B", tmp_path / "b", exclude="row 3"))
    (out / MANIFEST).write_bytes(manifest_bytes({name: [sha256(old[name]), sha256(new[name])] for name in old}))
    (out / "material.toml").write_bytes(new["material.toml"])
    assert calib.verify_report(out)["cause"] == "interrupted"
    (out / "results.json").write_bytes(new["results.json"])
    assert replaced(issue("B", exclude="row 3")) == {"revision": "A", "date": "2026-03-02"}
    assert [calib.verify_report(out / at)["holds"] for at in ("", "revisions/A")] == [True, False]


def test_a_revisions_name_steers_no_path(issue, tmp_path):
    (tmp_path / "r/revisions/b").mkdir(parents=True)
    for revision in ("../../x", "x", "X", "nul", "..", "1.0/2: draft?", "B", "Ä" * 300):
        out = issue(revision)
    assert kept(out) == sorted(["x", "x-2", "X-3", "_nul", "_", "1.0_2_draft", "b", "B-2", "Ä" * 40])
    assert sorted(path.name for path in tmp_path.iterdir()) == ["data", "r"]


def test_a_kept_revision_is_neither_an_input_nor_an_output(issue, tmp_path):
    data = tmp_path / "data"
    issue("A", data, data)
    issue("B", data, data)
    assert [each["name"] for each in json.loads((data / "results.json").read_bytes())["inputs"]] == ["t.csv"]
    (data / "revisions/A/results.xlsx").write_text(T_CSV)
    assert table_files(data / "revisions/A") == []
    for options in ({"source": data / "revisions/A/results.xlsx"}, {"output": data / "revisions/A"}):
        with pytest.raises(calib.InputError, match="belongs to an issued"):
            issue(**options)
    assert [each["name"] for each in calib.run_batch(data, tmp_path / "all", jobs=1)["campaigns"]] == ["t"]


@pytest.mark.parametrize(
    ("used", "expected"),
    [
        ([], "A"),
        (["A", None], "B"),
        (["B", "A"], "C"),
        (["09"], "10"),
        (["1.0"], "1.1"),
        (["final"], None),
        (["Z"], None),
    ],
)
def test_the_next_revision(used, expected):
    assert next_revision([Report(Path(), {"revision": each}, {}, None) for each in used]) == expected


@pytest.mark.slow
def test_a_reissue_killed_between_two_renames(run, tmp_path):
    """It dies between the datasheet and the material, in a folder that cannot be exchanged, as on Windows."""
    code = """
import os, sys
from calib.cli import main
from calib.files import stand_in
replace, stand_in._MOST_ENTRIES = os.replace, 0
os.replace = lambda old, new: os._exit(9) if str(old).endswith("new/material.toml") else replace(old, new)
main(sys.argv[1:])
"""
    out = tmp_path / "r"
    job = ["report", ROOT / "tests/cases/thirty_tests.csv", "-o", out, "--model", "basquin", "--revision"]
    assert run(*job, "A").status == 0
    first = files(out)
    assert subprocess.run([sys.executable, "-c", code, *job, "B", "--exclude", "S1"], cwd=ROOT).returncode == 9
    assert {"datasheet.pdf", "INCOMPLETE - DO NOT USE.txt"} <= files(out).keys()
    verdict = run("report", "--verify", out)
    assert (verdict.status, "was put back" in verdict.out, files(out), kept(out)) == (0, True, first, ["A"])
    assert (run(*job, "B", "--exclude", "S1").err, files(out / "revisions/A")) == ("", first)
    said = " ".join(" ".join(page.extract_text() for page in pypdf.PdfReader(out / "datasheet.pdf").pages).split())
    assert ("This replaces revision A" in said, "no result has changed" in said) == (True, False)
    assert "S1" in said[said.index("This replaces revision A") :][:400]
    assert "byte for byte" in run(*job, "B", "--exclude", "S1").err
    assert {path.name for path in tmp_path.rglob(".calib-*")} == {MANIFEST}
