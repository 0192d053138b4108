"""Every command and Python example of the manual runs, on bundled or simulated files of the names that it uses.

A block of `text` is what a command prints.
"""

import re
import shlex
import shutil

import numpy as np
import pandas as pd
import pytest

from tests.helpers import C45, DATASETS, JOBS, ROOT, SUPERALLOY, T_CSV, TITANIUM
from tests.records.test_reduce import masing

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
MATERIAL = (
    "tensile_strength_MPa = 1500\n[stress_life]\nk = 8\nknee_stress_MPa = 250\nknee_cycles = 1e6\nscatter = 0.1\n"
)


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


def commands(page):
    return [line for block in blocks(page, "sh") for line in block.splitlines() if re.match("calib (?!app)", line)]


@pytest.fixture
def files(tmp_path, monkeypatch, write):
    monkeypatch.chdir(tmp_path)
    write(MATERIAL, "material.toml"), write(T_CSV, "other_batch.csv"), write(T_CSV, "campaigns/a.csv")
    write("stress_amplitude_MPa,cycles\n400,10\n300,100\n", "loads.csv")
    write("stress_MPa\n0\n380\n-350\n300\n-390\n100\n", "signal.csv")
    write(
        "stress_amplitude_MPa,runout\n300,0\n290,1\n300,1\n310,0\n300,0\n290,0\n280,1\n290,1\n300,0\n", "staircase.csv"
    )
    pd.read_csv(SUPERALLOY).to_excel("tests.xlsx", index=False)
    for name in ("two_step", "constant_amplitude"):
        shutil.copy(DATASETS / f"simulated-two-step/simulated_{name}.csv", f"{name}.csv")
    shutil.copy(SUPERALLOY, "tests.csv"), shutil.copy(C45 / "two_step.csv", "blocks.csv")
    pd.read_csv(DATASETS / "simulated-notches/simulated_tests.csv")[:16].to_csv("ratios.csv", index=False)
    (tmp_path / "records").mkdir()
    for amplitude, cycles in ((600, 65), (550, 90), (500, 130), (450, 200)):
        masing(amplitude, cycles)[::5].to_csv(f"records/{amplitude}.csv", index=False)


@pytest.mark.parametrize("page", [p for p in PAGES if commands(p) or blocks(p, "python")], ids=lambda page: page.name)
@pytest.mark.slow
def test_examples_run(page, files, run):
    if page.name == "strain-life.md":
        pd.read_csv(TITANIUM).query("strain_ratio == -1").to_csv("tests.csv", index=False)
    shutil.copytree(DATASETS / "superalloy", "datasets/superalloy")
    shutil.copytree(JOBS, "examples")
    said = ""
    for line in commands(page):
        if line.startswith("calib fit miss"):  # the lab enters the lives
            pd.read_csv("plan/tests.csv").assign(cycles=np.linspace(1e5, 2e5, 9)).to_csv("plan/tests.csv", index=False)
        found = run(*shlex.split(line, comments=True)[1:])
        assert found.status == 0, f"{line}\n{found.err}"
        said += found.out
    for shown in blocks(page, "text"):
        assert " ".join(shown.split()) in " ".join(said.split())
    for block in blocks(page, "python"):
        exec(block, {})


def test_links_lead_somewhere():
    for page in PAGES:
        for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), f"{page.name}: {target}"
