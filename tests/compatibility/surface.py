"""What a release offers and writes, as plain data.

With a release installed, `python tests/compatibility/surface.py FOLDER` freezes it. The tests describe today's calib with
the same functions, and compare.
"""

import inspect
import json
import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import typer

import calib
from calib.cli import app

DEMOS = ("c45", "simulated-notches", "simulated-two-step", "superalloy", "ti6al4v")
FORMS = ("basquin", "semilog", "bilinear", "bilinear-slope", "stromeyer", "random-limit", "varying-scatter")
CHAIN = Path(__file__).resolve().parents[1] / "cases" / "chain"
EXAMPLES = CHAIN.parents[2] / "examples"
# Beside the demos, these reports give a release's stored materials.
REPORTS = {
    "knee": CHAIN / "knee.csv",
    "bend": CHAIN / "bend.csv",
    "whole-campaign": CHAIN.with_name("design") / "simulated_whole_campaign.xlsx",
    **{job: EXAMPLES / f"simulated_{job}.xlsx" for job in ("welds", "blocks", "multiaxial", "crack_growth")},
}
CAMPAIGN = """format = 1
name = "Simulated lot"
simulated = true
material = "given.toml"
lab = { name = "Test laboratory", report_number = "7" }
conditions = { temperature = "23 °C" }
tables = [{ file = "tests.csv", title = "polished" }]
exclude = [{ specimen = "row 3", reason = "failed in the grip" }]
predictions = [{ title = "service", loads = "loads.csv", rule = "miner-elementary" }]

[options]
reliability = 0.95
sn = { model = "basquin", distribution = "weibull", at = [300, "50 ksi"], life = [1e5] }
mean_stress = { life = 1e5 }
"""
TYPED = {
    "limit": "k = 5\nknee_stress_MPa = 250\nknee_cycles = 1e6\nfatigue_limit_MPa = 250\nscatter = 0.2\nlimit_scatter = 0.05",
    "two-slopes": "k = 5\nknee_stress_MPa = 280\nknee_cycles = 1e6\nk2 = 9\nfatigue_limit_MPa = 150\nscatter = 0.2",
    "range": 'level = "stress_range"\nsigma_f_MPa = 3000\nb = -0.12\nfatigue_limit_MPa = 500\nk2 = 12\nscatter = 0.1',
    "declared": "log_s_slope = -0.1\nlog_s_intercept = 3\nscatter = 0.1\nfailure_probability = 0.025",
}
LOADS = {
    "one level": {"stress_amplitude_MPa": [330], "cycles": [1000]},
    "spectrum": {"stress_amplitude_MPa": [400, 310, 240, 120], "cycles": [10, 100, 1000, 5000]},
    "high-low": {"stress_amplitude_MPa": [400, 320], "cycles": [2000, np.inf]},
    "strain": {"strain_amplitude": [0.008, 0.005], "cycles": [10, 100]},
}


def _signature(function):
    return [[p.name, p.kind.name, None if p.default is p.empty else repr(p.default)] for p in inspect.signature(function).parameters.values()]  # fmt: skip


def signatures():
    found = {}
    for module in (calib, calib.models):
        for name in module.__all__:
            thing, key = getattr(module, name), f"{module.__name__}.{name}"
            is_error = inspect.isclass(thing) and issubclass(thing, Exception)
            found[key] = _signature(thing) if callable(thing) and not is_error and thing is not calib.Material else []
            for member, value in inspect.getmembers(thing) if inspect.isclass(thing) else ():
                is_own = getattr(getattr(value, "fget", value), "__module__", "") or ""
                if not member.startswith("_") and is_own.startswith("calib"):
                    found[f"{key}.{member}"] = _signature(value) if inspect.isroutine(value) else []
    return found


def commands(command=None, name="calib"):
    command = command or typer.main.get_command(app)
    flags = {
        flag if flag.startswith("-") else f"argument {place}": [
            bool(p.multiple),
            p.required,
            str(p.default),
        ]
        for place, p in enumerate(command.params)
        for flag in p.opts
    }
    found = {name: flags}
    for word, inner in getattr(command, "commands", {}).items():
        found |= commands(inner, f"{name} {word}")
    return found


def keys(document, place=""):
    """The path of every key of a JSON document."""
    if isinstance(document, list):
        return {path for item in document for path in keys(item, f"{place}[]")}
    if isinstance(document, dict):
        return {path for key, item in document.items() for path in {f"{place}.{key}", *keys(item, f"{place}.{key}")}}
    return set()


def results():
    data, steel, blocks = calib.dataset_path, CHAIN / "steel.toml", calib.dataset_path("c45") / "ten_step.csv"
    c45, notched = data("c45") / "material.toml", data("simulated-notches") / "simulated_tests.csv"
    two_step, curve = (
        data("simulated-two-step") / f"simulated_{name}.csv" for name in ("two_step", "constant_amplitude")
    )
    spectrum, reversed_only = pd.DataFrame(LOADS["spectrum"]), {"stress_ratio": -1}
    found = {
        f"sn {form}": calib.fit_sn(CHAIN / "bend.csv", model=form, intervals="wald") for form in (*FORMS, "compare")
    }
    found |= {
        "sn by": calib.fit_sn(CHAIN / "three_ratios.csv", by="stress_ratio"),
        "strain-life": calib.fit_strain_life(data("ti6al4v") / "tests.csv", modulus=116000, where={"strain_ratio": -1}),
        "staircase": calib.fit_staircase(CHAIN / "staircase.csv"),
        "mean-stress": calib.fit_mean_stress(CHAIN / "three_ratios.csv"),
        "kosut": calib.fit_kosut(two_step, curve=curve),
        "rules": calib.fit_rules(two_step, curve=curve, rule=["kosut", "henry"]),
        "a-factor": calib.fit_a_factor(blocks, material=c45),
        "gassner": calib.fit_gassner(blocks),
        "notch": calib.fit_notch(notched, where=reversed_only),
        "critical-distance": calib.fit_critical_distance(notched, where=reversed_only),
        "predict": calib.predict(steel, spectrum),
        "predict all": calib.predict(steel, spectrum, rule="all"),
        "predict tensors": calib.predict(steel, CHAIN / "torsion.csv"),
        "plan two-step": calib.plan_two_step(steel, low=250, high=400),
        "plan miss": calib.plan_miss(steel, tests=9, shortest_life=1e5),
        "count": calib.count_cycles([0, 5, -3, 4, -5, 1]),
        "compare": calib.compare(CHAIN / "tests_at_a_mean.csv", curve),
    }
    return {name: result.to_dict() for name, result in found.items()}


def lives(material):
    """The median and the design life under each load, by every rule that the material allows."""
    found = {}
    for name, loads in LOADS.items():
        for path in ("stress", "strain", "hybrid"):
            try:
                rows = calib.predict(material, pd.DataFrame(loads), rule="all", path=path).tables["rules"]
            except calib.InputError:
                continue
            found[f"{name}, {path}"] = {
                row["rule"]: [row["cycles"], row["design_cycles"]] for row in rows if "infinite" in row
            }
    return found


def _write(path, document):
    entries = (f"{json.dumps(name)}: {json.dumps(value)}" for name, value in document.items())
    path.write_text("{\n" + ",\n".join(entries) + "\n}\n", encoding="utf-8")


def _without_pages(report):
    for path in report.iterdir():
        if path.name not in ("material.toml", "recipe.json", "results.json"):
            shutil.rmtree(path) if path.is_dir() else path.unlink()


def _work_folder(folder):
    """What the app stores after a choice on each of its screens."""
    from calib.app.forms import Sent
    from calib.app.screens import check, fit, issue, plan, use
    from calib.app.shelf import Shelf

    shelf, spectrum = Shelf(folder), pd.DataFrame(LOADS["spectrum"]).to_csv(index=False)
    work = shelf.work(shelf.of_uploads({"simulated_tests.csv": (CHAIN / "knee.csv").read_bytes()}))
    own = {"file": "simulated_tests.csv"}
    for screen, fields in (
        (check, own | {"action": "unit", "was": "stress_amplitude", "unit": "MPa"}),
        (check, own | {"action": "row", "row": "5", "role": "runout"}),
        (fit, {"action": "leave-out", "specimen": json.dumps([own["file"], "row 3"]), "reason": "failed in the grip"}),
        (fit, {"action": "choose", "reliability": "95", "sn.life": "200000", "tensile_strength_MPa": "900"}),
        (use, {"action": "add", "pasted": spectrum}),
        (use, {"action": "rule", "title": "spectrum", "rule": "miner-haibach"}),
        (plan, {"life": "2000000"}),
        (issue, {"action": "make", "title": "Simulated lot", "conditions": "Temperature: 23 °C", "revision": "A"}),
    ):
        screen.change(work, Sent(fields, {}))
    _without_pages(work.folder / "report")


def freeze(folder):
    materials, campaign, written = folder / "materials", folder / "campaign", {}
    materials.mkdir(parents=True), campaign.mkdir()
    with tempfile.TemporaryDirectory() as scratch:
        for name, source in ({name: calib.dataset_path(name) for name in DEMOS} | REPORTS).items():
            written[f"report {name}"] = calib.write_report(source, Path(scratch, name))
            shutil.copy(Path(scratch, name, "material.toml"), materials / f"{name}.toml")
        (campaign / "campaign.toml").write_text(CAMPAIGN, encoding="utf-8")
        (campaign / "given.toml").write_text("format = 1\ntensile_strength_MPa = 900\n", encoding="utf-8")
        pd.DataFrame(LOADS["spectrum"]).to_csv(campaign / "loads.csv", index=False)
        shutil.copy(CHAIN / "three_ratios.csv", campaign / "tests.csv")
        calib.write_report(campaign, campaign / "report")
    _without_pages(campaign / "report")
    _work_folder(folder / "work")
    for name, line in TYPED.items():
        (materials / f"typed-{name}.toml").write_text(f"format = 1\n[stress_life]\n{line}\n", encoding="utf-8")
    shutil.copy(CHAIN / "steel.toml", materials / "typed-steel.toml")
    _write(folder / "signatures.json", signatures())
    _write(folder / "commands.json", commands())
    _write(folder / "keys.json", {name: sorted(keys(document)) for name, document in (results() | written).items()})
    _write(folder / "lives.json", {file.name: lives(file) for file in sorted(materials.iterdir())})


if __name__ == "__main__":
    freeze(Path(sys.argv[1]))
