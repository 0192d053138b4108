"""Trials of the constants that two-step and block tests give."""

import numpy as np
import pandas as pd
from campaigns import LAWS, LN10, TRUTHS, holds, material_of, over

import calib

THETA, SCATTER, LINE = 0.26, 0.1, TRUTHS["straight"]
DESIGN = [(*pair, first) for first in (0.25, 0.4, 0.6) for pair in ((400, 250), (330, 250), (250, 330), (250, 400))]


def life(level):
    return np.exp(LINE.log_median(level))


def second_ratio(first, phi):
    coupling = phi**THETA * first
    return np.sqrt(coupling**2 + 1 - first**2) - coupling


def two_step_tests(size, noise, random, scatter=SCATTER, runouts=0.0):
    """A specimen's own factor scales both its lives, and can break it in the first step."""
    high, low, first = np.resize(DESIGN, (size, 3)).T
    factor = 10 ** (scatter * random.standard_normal(size))
    used = np.minimum(first / factor, 1) if noise == "specimen" else first
    cycles = factor * life(low) * second_ratio(used, life(low) / life(high))
    stop = np.quantile(life(low) * second_ratio(first, life(low) / life(high)), 1 - runouts) if runouts else np.inf
    tests = {"stress_amplitude_1_MPa": high, "stress_amplitude_2_MPa": low, "cycles_1": first * life(high)}
    return pd.DataFrame(tests | {"cycles_2": np.minimum(cycles, stop), "runout": cycles > stop})[used < 1]


def curve_fit(random, size=12, scatter=SCATTER):
    level = np.resize([250.0, 330.0, 400.0], size)
    cycles = life(level) * 10 ** (scatter * random.standard_normal(size))
    return calib.fit_sn(pd.DataFrame({"stress_amplitude_MPa": level, "cycles": cycles}))


def theta(random, size, noise, scatter=SCATTER, runouts=0.0, with_curve=False):
    tests = two_step_tests(size, noise, random, scatter, runouts)
    if with_curve:
        material = material_of(curve_fit(random, scatter=scatter))
    else:
        material = calib.Material(stress_life={"k": 8, "knee_stress_MPa": 250, "knee_cycles": 1e6})
    fit = calib.fit_kosut(tests, material=material)
    found = {f"theta_{fit.method}": fit.parameters["theta"], **fit.parameters}
    return {
        "θ by regression": holds(found["theta_regression"], THETA),
        "θ by likelihood": holds(found["theta_mle"], THETA),
        "α": holds(found["alpha"], 8 * (1 - THETA)),
    }


def one_order(random, noise):
    """Miner's rule is true, and the specimens are 25 % short of their curve."""
    high, low, first = np.resize([each for each in DESIGN if each[0] > each[1]], (12, 3)).T
    factor = 10 ** (SCATTER * random.standard_normal(12))
    second = 0.75 * life(low) * (factor - first if noise == "specimen" else factor * (1 - first))
    tests = {"stress_amplitude_1_MPa": high, "stress_amplitude_2_MPa": low, "cycles_1": 0.75 * first * life(high)}
    material = calib.Material(stress_life={"k": 8, "knee_stress_MPa": 250, "knee_cycles": 1e6})
    fit = calib.fit_kosut(pd.DataFrame(tests | {"cycles_2": second})[second > 0], material=material, method="mle")
    return {"θ by likelihood": holds(fit.parameters["theta"], 0)}


def rule(random, noise):
    """The constant, and the design life of the second step by that rule, in either order."""
    curve = curve_fit(random)
    fit = calib.fit_rules(two_step_tests(12, noise, random), material=material_of(curve), rule=["kosut"])
    material, first = material_of(curve, fit), 0.4
    weak = 10 ** (SCATTER * LAWS["lognormal"].ppf(0.1))
    found = {"The rule's constant": holds(fit.parameters["kosut.theta"], THETA)}
    for order, (one, other) in {"high-low": (400, 250), "low-high": (250, 400)}.items():
        used = first / weak if noise == "specimen" else first
        truth, design = weak * life(other) * second_ratio(used, life(other) / life(one)), np.nan
        loads = pd.DataFrame({"stress_amplitude_MPa": [one, other], "cycles": [first * life(one), np.inf]})
        if "kosut" in material.rules:
            design = calib.predict(material, loads, rule="kosut").statistics["design_cycles"] - first * life(one)
        found[f"R90C90 second step, {order}"] = over(design, truth)
    return found


def blocks_with_trend(random):
    """Two-level blocks whose a falls as the level rises. The design life is wanted at the highest level."""
    top, ratio = np.resize([400.0, 350, 300], 18), np.resize([0.5, 0.5, 0.5, 0.75, 0.75, 0.75], 18)
    median = 0.75 * (top / 350) ** -2.0 / (0.25 / life(top) + 0.75 / life(top * ratio))
    tests = {"stress_amplitude_1_MPa": top, "stress_amplitude_2_MPa": top * ratio, "fraction_1": 0.25}
    given = {"stress_life": {"k": 8, "knee_stress_MPa": 250, "knee_cycles": 1e6}}
    cycles = median * 10 ** (SCATTER * random.standard_normal(18))
    fit = calib.fit_a_factor(pd.DataFrame(tests | {"cycles": cycles}), material=calib.Material(**given))
    material, truth = material_of(fit, **given), median[0] * 10 ** (SCATTER * LAWS["lognormal"].ppf(0.1))
    loads = pd.DataFrame({"stress_amplitude_MPa": [400, 200], "cycles": [25, 75]})
    return {
        f"R90C90 life by a={source}": over(
            calib.predict(material, loads, set={"a": source}).statistics["cycles"], truth
        )
        for source in ("tolerance-line", "design", "limiting-line")
    }


def blocks(random, size, law="lognormal"):
    """Two-level blocks whose a does not depend on the programme. The curve is exact."""
    top, ratio = np.resize([400.0, 350, 300], size), np.resize([0.5, 0.5, 0.5, 0.75, 0.75, 0.75], size)
    miner = 1 / (0.25 / life(top) + 0.75 / life(top * ratio))
    a = 0.75 * np.exp(0.1 * LN10 * LAWS[law].ppf(random.random(size)))
    tests = {
        "stress_amplitude_1_MPa": top,
        "stress_amplitude_2_MPa": top * ratio,
        "fraction_1": 0.25,
        "cycles": a * miner,
    }
    material = calib.Material(stress_life={"k": 8, "knee_stress_MPa": 250, "knee_cycles": 1e6})
    fit, lines = (
        calib.fit_a_factor(pd.DataFrame(tests), material=material, distribution=law),
        calib.fit_gassner(pd.DataFrame(tests)),
    )
    every = 0.75 * np.exp(0.1 * LN10 * LAWS[law].ppf((np.arange(2000) + 0.5) / 2000))
    return {
        "Mean a": holds(fit.parameters["a_mean"], every.mean()),
        "Standard deviation of a": holds(fit.parameters["a_std"], every.std()),
        "10 % quantile of a": holds(fit.parameters["a_quantile"], np.quantile(every, 0.1)),
        "P(a < 0.5)": holds(fit.parameters["probability_below_a0"], LAWS[law].cdf(np.log(0.5 / 0.75) / (0.1 * LN10))),
        "R90C90 a": over(fit.statistics["design_a"], np.quantile(every, 0.1)),
        "Gassner slope": holds(lines.parameters["k"], 8),
    }
