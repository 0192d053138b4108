"""Trials of what constant-amplitude tests give. Design lives go through a material's file and `predict`."""

from dataclasses import replace

import numpy as np
import pandas as pd
from campaigns import LN10, TRUTHS, Truth, holds, material_of, over, predicted
from scipy import optimize, stats

import calib

Z = stats.norm.ppf(0.1)
PLACES = ("top", "middle", "foot")


class Fanning(Truth):
    def _log_life(self, level, p):
        spread = self.scatter * (np.maximum(level, self.levels[-1]) / 320) ** -2.0
        return self.log_median(level) + LN10 * spread * stats.norm.ppf(p)


class RandomLimit(Truth):
    """ln N = 21 - 2 ln(S - γ) + 0.25 · error, with ln γ normal about ln 240 by 0.03."""

    def tests(self, size, random):
        level = np.resize(np.array(self.levels, dtype=float), size)
        excess = np.maximum(level - 240 * np.exp(0.03 * random.standard_normal(size)), 1e-9)
        life = np.exp(21 - 2 * np.log(excess) + 0.25 * random.standard_normal(size))
        return pd.DataFrame(
            {"stress_amplitude_MPa": level, "cycles": np.minimum(life, self.stop), "runout": life > self.stop}
        )

    def quantile(self, level, p):
        limits = 240 * np.exp(0.03 * stats.norm.ppf((np.arange(2000) + 0.5) / 2000))
        centres = 21 - 2 * np.log(np.maximum(level - limits, 1e-9))
        return np.exp(optimize.brentq(lambda y: stats.norm.cdf((y - centres) / 0.25).mean() - p, 0, 70))


LINE, BEND = TRUTHS["straight"], TRUTHS["smooth bend"]
FORMS = {
    "semilog": (
        replace(LINE, log_median=lambda level: (700 - level) / 75 * LN10),
        {"slope": -75, "level_at_one_cycle": 700},
    ),
    "bilinear": (
        TRUTHS["knee"],
        {"k": 8, "knee_stress": 250, "knee_cycles": 1e6, "limit_scatter": 0.02, "scatter": 0.15},
    ),
    "bilinear-slope": (
        TRUTHS["second slope"],
        {"k": 5, "k2": 14, "knee_stress": 300, "knee_cycles": 5e5, "scatter": 0.15},
    ),
    "stromeyer": (BEND, {"k": 2, "fatigue_limit": 240, "scatter": 0.15}),
    "random-limit": (RandomLimit(None, BEND.levels, BEND.checked, stop=1e7), {"beta1": -2, "fatigue_limit": 240}),
    "varying-scatter": (Fanning(LINE.log_median, LINE.levels, LINE.checked), {"k": 8, "scatter_exponent": -2}),
}


def _design_lives(fit, truth, below=()):
    material = material_of(fit)
    return {
        f"R90C90 life, {place}": over(predicted(material, level), truth.quantile(level, 0.1))
        for place, level in zip((*PLACES, "below"), (*truth.checked, *below), strict=False)
    }


def basquin(random, size, law, stop=np.inf):
    truth = replace(LINE, scatter=0.2, law=law, stop=stop)
    fit = calib.fit_sn(truth.tests(size, random), distribution=law, at=320, life=2e5)
    row, strength = fit.tables["design"][0], fit.tables["strength"][0]
    weak = 250 * (truth.quantile(250, 0.1) / 2e5) ** (1 / 8)
    return {
        "k": holds(fit.parameters["k"], 8),
        "Coefficient": holds(fit.parameters["coefficient"], 250 * 2e6**0.125),
        "Scatter and T_N": holds(fit.parameters["scatter"], 0.2),
        "T_S": holds(fit.parameters["T_S"], (truth.quantile(250, 0.9) / truth.quantile(250, 0.1)) ** (1 / 8)),
        "Median life": float(row["median_lower"] < truth.quantile(320, 0.5) < row["median_upper"]),
        "R90C90 strength": over(strength["design_level"], weak),
        **_design_lives(fit, truth),
    }


def form(random, model):
    truth, constants = FORMS[model]
    fit = calib.fit_sn(truth.tests(24, random), model=model)
    found = {name: holds(fit.parameters[name], value) for name, value in constants.items()}
    if fit.curve.shape.line() is None:
        low, high = fit.curve.finite_zone
        slope = np.log(truth.quantile(low, 0.5) / truth.quantile(high, 0.5)) / np.log(high / low)
        found["finite_life_slope"] = holds(fit.parameters["finite_life_slope"], slope)
    below = [0.7 * truth.levels[-1]] if model == "varying-scatter" else []
    return {f"`{name}`": value for name, value in found.items()} | _design_lives(fit, truth, below)


def staircase(random, size, step, std=15.0):
    """The first level lies within a standard deviation of the mean."""
    level, rows = 300 + std * random.uniform(-1, 1), []
    for _ in range(size):
        rows.append((level, bool(300 + std * random.standard_normal() > level)))
        level += step * std * (1 if rows[-1][1] else -1)
    fit = calib.fit_staircase(pd.DataFrame(rows, columns=["stress_amplitude_MPa", "runout"]))
    return {
        "R90C90 limit": over(fit.statistics["design_level"], 300 + Z * std),
        "Dixon-Mood's mean": holds(fit.parameters["mean"], 300),
        "Dixon-Mood's deviation": holds(fit.parameters["std"], std),
        "Probit's mean": holds(fit.parameters["mean_probit"], 300),
    }


def _strain(reversals):
    return 1000 / 2e5 * reversals**-0.1, 0.5 * reversals**-0.6


def strain_life(random, method, stress_scatter=0.0):
    """15 tests at 5 strains. The lives scatter by 0.15; measured stresses may scatter too."""
    reversals = np.resize(np.geomspace(300, 6e4 if method == "lines" else 3e6, 5), 15)
    elastic, plastic = _strain(reversals)
    tests = pd.DataFrame(
        {"strain_amplitude": elastic + plastic, "cycles": reversals / 2 * 10 ** (0.15 * random.standard_normal(15))}
    )
    if method == "lines":
        stress = 2e5 * elastic * (1 + stress_scatter * random.standard_normal(15))
        measured = plastic * (1 + 0.03 * random.standard_normal(15))
        tests = tests.assign(stress_amplitude_MPa=stress, plastic_strain_amplitude=measured)
    fit = calib.fit_strain_life(tests, method=method, modulus=2e5)
    truths = {"sigma_f": 1000, "b": -0.1, "epsilon_f": 0.5, "c": -0.6}
    truths |= {"K": 1000 / 0.5 ** (1 / 6), "n": 1 / 6} if method == "lines" else {}
    material, found = (
        material_of(fit),
        {f"`{name}`": holds(fit.parameters[name], value) for name, value in truths.items()},
    )
    for place, at in zip((*PLACES, "below"), [*reversals[[0, 2, 4]], 100 * reversals[4]], strict=True):
        design = predicted(material, sum(_strain(at)), "strain_amplitude")
        found[f"R90C90 life, {place}"] = over(design, at / 2 * 10 ** (0.15 * Z))
    return found


def mean_stress(random):
    """Six tests at each of three ratios; the design life is wanted at R = 0.5."""
    ratio, equivalent = np.repeat([-1, 0, 0.5], 6), np.resize([400.0, 320, 250], 18)
    amplitude = equivalent * ((1 - ratio) / 2) ** 0.4
    cycles = np.exp(LINE.log_median(equivalent)) * 10 ** (0.15 * random.standard_normal(18))
    tests = pd.DataFrame({"stress_amplitude_MPa": amplitude, "stress_ratio": ratio, "cycles": cycles})
    fit = calib.fit_mean_stress(tests)
    material = material_of(calib.fit_sn(tests[:6]), fit)
    loads = pd.DataFrame({"stress_amplitude_MPa": amplitude[13:14], "stress_ratio": 0.5, "cycles": np.inf})
    design = calib.predict(material, loads).statistics["design_cycles"]
    return {
        "Walker's γ": holds(fit.parameters["gamma"], 0.6),
        "R90C90 life at R = 0.5": over(design, LINE.quantile(320, 0.1)),
    }


def mean_stress_with_knee(random):
    """24 tests at R = -1 around a fatigue limit, and six at each of two more ratios. Lives are wanted at R = 0.5."""
    truth, ratio = TRUTHS["knee"], np.repeat([-1, 0, 0.5], [24, 6, 6])
    tests = pd.concat([truth.tests(24, random), replace(truth, levels=(400, 340, 290)).tests(12, random)])
    tests = tests.assign(stress_amplitude_MPa=tests.stress_amplitude_MPa * ((1 - ratio) / 2) ** 0.4, stress_ratio=ratio)
    material, found = material_of(calib.fit_sn(tests[:24], model="compare"), calib.fit_mean_stress(tests)), {}
    for place, level in (("middle", 320), ("foot", 265)):
        loads = pd.DataFrame({"stress_amplitude_MPa": [level * 0.25**0.4], "stress_ratio": 0.5, "cycles": np.inf})
        design = calib.predict(material, loads).statistics["design_cycles"] or np.inf
        found[f"R90C90 life at R = 0.5, {place}"] = over(design, truth.quantile(level, 0.1))
    return found


def notch(random, kind):
    """Eight smooth tests, and eight at each of two radii. The design life is wanted at a third radius."""

    def factor(radius):
        if kind == "notch":
            return 1 + 2 / (1 + 0.3 / radius)
        near = radius / (radius + 0.15)  # the mean of Kirsch's stress over d ahead of a hole
        return (2 - near**2 - near**4) / (2 * (1 - near))

    radius, local = np.repeat([np.nan, 0.25, 2.0], 8), np.resize([400.0, 340, 290, 250], 24)
    cycles = np.exp(LINE.log_median(local)) * 10 ** (0.15 * random.standard_normal(24))
    tests = pd.DataFrame(
        {
            "stress_amplitude_MPa": local / np.nan_to_num(factor(radius), nan=1),
            "cycles": cycles,
            "hole_radius_mm": radius,
        }
    )
    fit = calib.fit_notch(tests) if kind == "notch" else calib.fit_critical_distance(tests)
    material, part = (
        material_of(calib.fit_sn(tests[:8]), fit),
        {"kt": 3, "radius": 0.7} if kind == "notch" else {"hole": 0.7},
    )
    design = predicted(material, 320 / factor(0.7), part=part)
    found = {"Length": holds(*((fit.parameters["peterson"], 0.3) if kind == "notch" else (fit.parameters["d"], 0.15)))}
    if kind == "notch":
        row = fit.tables["notches"][0]
        found["K_f"] = float(row["kf_lower"] < factor(0.25) < row["kf_upper"])
    return found | {"R90C90 life of a part": over(design, LINE.quantile(320, 0.1))}


def groups(random):
    one, other = LINE.tests(12, random), LINE.tests(12, random)
    tests = pd.concat([one.assign(batch="A"), other.assign(batch="B", cycles=2 * other.cycles)])
    row = calib.fit_sn(tests, by="batch", intervals="wald").tables["life_factors"][0]
    return {"Life factor": float(row["life_factor_lower"] < 2 < row["life_factor_upper"])}
