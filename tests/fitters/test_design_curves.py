"""The adopted curve and its design curve have a shape that an engineer would draw, also below the tests."""

import numpy as np
import pandas as pd
import pytest

import calib
from tests.helpers import DESIGN, SUPERALLOY, codes, loads, material_of, outside, predicted

LEVELS = np.repeat([480.0, 420, 370, 330, 295, 275, 260, 245], 3)
NOISE = np.resize([0.8, 1.0, 1.25], 24)


def table(levels, lives, stop=np.inf):
    return pd.DataFrame({"stress_amplitude_MPa": levels, "cycles": np.minimum(lives, stop), "runout": lives > stop})


def by_every_rule(material, level):
    rows = calib.predict(material, loads((level, 1000)), rule="all").tables["rules"]
    return {row["rule"]: (row["cycles"], row["design_cycles"]) for row in rows if "infinite" in row}


def design_slopes(curve, low, high):
    levels = np.geomspace(low, high, 60)
    return -np.diff(np.log(curve.life(levels, 0.1, 0.9))) / np.diff(np.log(levels))


def test_a_knee_with_the_steeper_branch_below_is_no_fatigue_limit():
    """Specimens at 200 MPa broke at 1.7 and 2.0 million cycles."""
    found = by_every_rule(material_of(calib.fit_sn(DESIGN / "knee_wrong_way.csv", model="compare")), 210)
    assert {"miner-original", "miner-haibach", "miner-consequent", "henry"} <= found.keys()
    assert np.array(list(found.values())) == pytest.approx(np.tile([1.28e6, 8.2e5], (len(found), 1)), rel=0.01)


def test_neither_is_a_typed_one():
    line = {"k": 15, "knee_stress_MPa": 400, "knee_cycles": 1e4, "k2": 5}
    found = by_every_rule(calib.Material(stress_life=line), 200)
    assert [median for median, _ in found.values()] == pytest.approx([1e4 * 2**5] * len(found))


def test_every_rule_reads_a_second_slope_where_specimens_failed_on_it():
    lives = 5e5 * (LEVELS / 300) ** np.where(LEVELS > 300, -5.0, -14.0) * NOISE
    fit = calib.fit_sn(table(LEVELS, lives), model="bilinear-slope")
    material = material_of(fit)
    medians, designs = zip(*by_every_rule(material, 250).values(), strict=True)
    assert medians == pytest.approx([5e5 * 1.2**14] * len(medians), rel=1e-3)
    assert designs == pytest.approx([designs[0]] * len(designs))
    # No specimen ran out, so not even the rule that ignores low loads has an infinite design life.
    median, design = predicted(material, (200, 1), rule="miner-original")
    assert (median, design < np.inf) == (np.inf, True)


def test_a_slight_bend_the_wrong_way_is_named_and_not_adopted():
    """The bend is sized for a chance between 0.1 and 1 %."""
    fit = calib.fit_sn(
        table(LEVELS, 5e5 * (LEVELS / 330) ** np.where(LEVELS > 330, -8.0, -5.0) * NOISE), model="compare"
    )
    best = min((row for row in fit.tables["models"] if row["p_value"]), key=lambda row: row["p_value"])
    assert 0.001 < best["p_value"] < 0.01
    assert (fit.model, "odd-bend" in codes(fit)) == ("basquin", True)


@pytest.mark.parametrize("series", [706, 2436, 5596, 2366])
def test_published_welds_get_no_vertical_curve(series):
    tests = pd.read_csv(outside("welds_points.csv")).query("series == @series").drop(columns="series")
    fit, line = calib.fit_sn(tests, model="compare", life=2e6), calib.fit_sn(tests, life=2e6)
    assert fit.tables["strength"][0]["design_level"] == pytest.approx(
        line.tables["strength"][0]["design_level"], rel=0.02
    )
    assert design_slopes(fit.curve, fit.curve.tested[0] / 3, fit.curve.tested[1]).min() > 1.5


@pytest.mark.parametrize("runout", [None, 100.0])
def test_a_design_life_is_infinite_only_as_far_as_a_runout_supports_it(runout):
    tests = table(LEVELS, 2e4 * ((LEVELS - 225) / 255) ** -2 * NOISE)
    tests = pd.concat([tests, table([runout], np.array([np.inf]), 1e7)]) if runout else tests
    fit = calib.fit_sn(tests, model="stromeyer", life=1e9)
    material, strength = material_of(fit), fit.tables["strength"][0]["design_level"]
    assert ("limit-without-runout" in codes(fit)) == (runout is None)
    assert predicted(material, (strength, 1))[1] == pytest.approx(1e9, rel=0.01)
    assert all(design for _, design in by_every_rule(material, 150).values())
    assert (predicted(material, (99, 1))[1] == np.inf) == bool(runout)


def test_concrete_that_never_ran_out_has_a_finite_design_life():
    tests = pd.read_csv(outside("holmen_concrete.csv")).rename(columns={"stress_level_ratio": "stress_MPa"})
    curve = calib.fit_sn(tests, model="compare").curve
    assert (curve.life(0.3), curve.life(0.3, 0.1, 0.9) < np.inf) == (np.inf, True)


def test_a_fan_of_scatter_keeps_a_design_curve_that_grows():
    lives = 1e6 * (LEVELS / 250) ** -6 * NOISE ** (8 * (LEVELS / 245) ** -4)
    curve = calib.fit_sn(table(LEVELS, lives), model="varying-scatter").curve
    assert design_slopes(curve, 245, 480).min() > 2.9
    assert design_slopes(curve, 60, 245).min() > 3.9
    cycles = np.geomspace(1e3, 1e8, 11)
    assert curve.life(curve.strength(cycles, 0.1, 0.9), 0.1, 0.9) == pytest.approx(cycles, rel=0.01)


@pytest.mark.parametrize("file", ["strain_vertical.csv", "sae1137_strain_life.csv"])
def test_harmless_ripples_cost_little_strain_life(file):
    fit = calib.fit_strain_life(DESIGN / file if file.startswith("strain") else outside(file))
    material, steps = material_of(fit), pd.read_csv(DESIGN / "strain_ripple_loads.csv")
    alone, both = (calib.predict(material, each) for each in (steps[:1], steps))
    assert both.statistics["design_cycles"] / 10001 > 0.99 * alone.statistics["design_cycles"]
    assert "not claimed below" in str(both.warnings)
    low = fit.curve.tested[0]
    assert fit.curve.life(low / 2, 0.1, 0.9) > fit.curve.life(low / 2) / 30


def test_one_specimen_that_decides_the_form_is_named():
    levels = np.append(LEVELS[:18], 240)
    tests = table(levels, np.append(1e6 * (LEVELS[:18] / 250) ** -8 * NOISE[:18], np.inf), 1e7)
    fit = calib.fit_sn(tests.assign(specimen=[f"S{n}" for n in range(19)]), model="compare")
    assert fit.model != "basquin"
    assert [each.message[:9] for each in fit.warnings if each.code == "form-rests-on-one"] == ["S18 alone"]
    twice = calib.fit_sn(pd.concat([tests, tests[18:], tests[18:]]), model="compare")
    assert "form-rests-on-one" not in codes(twice)


@pytest.mark.parametrize("options", [{}, {"life": 2e6}, {"reliability": 0.99}])
def test_the_figure_reaches_the_design_value_that_the_finding_quotes(options):
    fit = calib.fit_sn(SUPERALLOY, **options)
    row, (axes,) = fit.tables["strength"][-1], fit.plot().axes
    (design,) = (line for line in axes.lines if "Design" in line.get_label())
    assert f"design strength is {row['design_level']:.0f}" in " ".join(fit.summary().split())
    assert max(axes.get_ylim()[0], np.nanmin(design.get_ydata())) < row["design_level"]


def test_one_specimen_earns_no_fatigue_limit_far_under_the_tests():
    """Simulated from a straight line, with one long life at 250 MPa."""
    lives = {
        420: [34505, 20522, 22718],
        370: [54816],
        320: [209120, 180050, 178015],
        280: [485004, 452898, 473934],
        250: [1233109, 2941485, 1073375],
        170: [1e7],
    }
    rows = [(level, cycles, cycles == 1e7) for level, own in lives.items() for cycles in own]
    tests = pd.DataFrame(rows, columns=["stress_amplitude_MPa", "cycles", "runout"])
    assert calib.fit_sn(tests, model="compare").model == "basquin"
