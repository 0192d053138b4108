"""Programs written against each release, and the files that it stored, keep working. `surface.py` froze them.

release_1 is commit 740fdaa, and release_2 is commit 7bf2e25.
"""

import json
import shutil
import tomllib
from pathlib import Path

import pytest

import calib
from calib.app.routes import SCREENS
from calib.app.shelf import Shelf
from tests.compatibility import surface

RELEASES = FIRST, SECOND = [Path(__file__).parent / f"release_{number}" for number in (1, 2)]
MATERIALS = [file for release in RELEASES for file in sorted((release / "materials").iterdir())]
SEQUENCE_RULES = ("functional", "damage-curve", "marco-starkey")
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)


def frozen(release, name):
    return json.loads((release / f"{name}.json").read_text(encoding="utf-8"))


@each_release
def test_every_public_name_takes_the_same_arguments(release):
    now = surface.signatures()
    for name, then in frozen(release, "signatures").items():
        by_place = [each for each in then if each[1] == "POSITIONAL_OR_KEYWORD"]
        assert now[name][: len(by_place)] == by_place, name
        assert [each for each in then if each not in now[name]] == [], name
        assert [each for each in now[name] if each not in then and each[2] is None and then] == [], name


@each_release
def test_every_command_takes_the_same_flags(release):
    now = surface.commands()
    for command, flags in frozen(release, "commands").items():
        for flag, (repeats, *rest) in flags.items():
            assert now[command][flag][1:] == rest, (command, flag)
            assert now[command][flag][0] >= repeats, (command, flag)  # one may come to be repeatable
        assert not [flag for flag, (_, required, _) in now[command].items() if required and flag not in flags]


def test_every_result_has_the_same_keys():
    for name, document in surface.results().items():
        for release in RELEASES:
            assert set(frozen(release, "keys")[name]) - surface.keys(document) == set(), (release.name, name)


@pytest.mark.xdist_group("demo")
@pytest.mark.parametrize("name", surface.DEMOS)
@each_release
@pytest.mark.slow
def test_the_demo_writes_the_same_keys_and_constants(name, release, demo):
    demo = demo[0]
    document = json.loads((demo / name / "results.json").read_text(encoding="utf-8"))
    assert set(frozen(release, "keys")[f"report {name}"]) - surface.keys(document) == set()
    then, now = (
        calib.read_material(file) for file in (release / f"materials/{name}.toml", demo / name / "material.toml")
    )
    for table in ("stress_life", "stress_life_r0", "strain_life", "cyclic_curve", "mean_stress", "a_factor", "notch"):
        if (section := getattr(then, table)) is not None:
            numbers = {key: value for key, value in section if isinstance(value, float)}
            assert {key: getattr(getattr(now, table), key) for key in numbers} == pytest.approx(numbers, rel=1e-6)


def _holds(whole, part):
    if isinstance(part, dict):
        return all(_holds(whole[key], value) for key, value in part.items() if key != "format")
    return whole == part


@pytest.mark.parametrize("file", MATERIALS, ids=lambda file: f"{file.parents[1].name}-{file.stem}")
def test_a_material_opens_whole_and_gives_the_same_lives(file, write):
    saved = calib.read_material(file).to_toml()
    assert _holds(tomllib.loads(saved), tomllib.loads(file.read_text(encoding="utf-8")))
    now = surface.lives(write(saved, "saved.toml"))
    for loads, rules in frozen(file.parents[1], "lives")[file.name].items():
        for rule, lives in rules.items():
            median, design = now[loads][rule]
            assert median == (lives[0] and pytest.approx(lives[0], rel=1e-6)), (loads, rule)
            if file.stem == "whole-campaign" and loads.endswith(", strain") and not loads.startswith("strain"):
                assert lives[1] < design < median  # its strain-life design curve stalled below the tests
            elif file.stem == "blocks" and loads.startswith("high-low") and rule in SEQUENCE_RULES:
                assert design <= now[loads]["miner"][1] < lives[1]  # block tests earned credit for an untested order
            else:
                assert design == (lives[1] and pytest.approx(lives[1], rel=1e-6)), (loads, rule)


def test_a_campaign_runs_and_its_stored_report_opens(tmp_path):
    folder = shutil.copytree(FIRST / "campaign", tmp_path / "campaign")
    with pytest.warns(UserWarning, match="simulated"):
        assert "Simulated lot" in calib.export_material(folder / "report", "markdown")
    assert calib.compare(folder / "report", folder / "report").statistics["differ"] is False
    # The report was frozen without its pages and their manifest. Its prediction's design life was not the fit's own,
    # and was for 90 % survival though the campaign asks for 95 %.
    corrected = ("statistics.design_cycles", "conventions.design", "conventions.reliability was 0.9 and is 0.95")
    excused = (".calib-files.json", *(f"results[4].{each}" for each in corrected))
    assert [each for each in calib.verify_report(folder / "report")["problems"] if not each.startswith(excused)] == []


def test_a_report_of_the_second_release_follows_from_its_campaign(tmp_path):
    folder = shutil.copytree(SECOND / "campaign", tmp_path / "campaign")
    problems = calib.verify_report(folder / "report")["problems"]
    assert [each for each in problems if not each.startswith(".calib-files.json")] == []


def test_a_work_folder_of_the_app_opens_with_every_choice(tmp_path):
    shelf = Shelf(shutil.copytree(SECOND / "work", tmp_path / "work"))
    (work,) = map(shelf.work, shelf.names())
    stored = tomllib.loads(work.file.read_text(encoding="utf-8"))
    with work.computing():
        assert all(screen.show(work, {}) for screen in SCREENS.values())
    assert work.choices() == stored
    problems = calib.verify_report(work.folder / "report")["problems"]
    assert [each for each in problems if not each.startswith(".calib-files.json")] == []
