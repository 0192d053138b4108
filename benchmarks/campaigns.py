"""Simulated constant-amplitude campaigns with a known truth, and the way from a fit to a predicted life."""

import tomllib
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import stats

import calib
from calib.campaign.assembly import SeriesFit, assemble
from calib.campaign.series import Series

LN10 = np.log(10)
LAWS = {"lognormal": stats.norm, "weibull": stats.gumbel_l}


@dataclass(frozen=True)
class Truth:
    """Lives scatter about `log_median`. With a `limit`, each specimen also has its own lognormal fatigue limit."""

    log_median: Callable
    levels: tuple
    checked: tuple  # the levels at which design lives are checked
    scatter: float = 0.15
    stop: float = np.inf
    limit: tuple | None = None  # its median, and the scatter of its log10
    law: str = "lognormal"

    def _log_life(self, level, p):
        law = LAWS[self.law]
        return self.log_median(level) + LN10 * self.scatter * (law.ppf(p) - law.ppf(0.5))

    def tests(self, size, random):
        level = np.resize(np.array(self.levels, dtype=float), size)
        life = np.exp(self._log_life(level, random.random(size)))
        if self.limit:
            life[level <= self.limit[0] * 10 ** (self.limit[1] * random.standard_normal(size))] = np.inf
        return pd.DataFrame(
            {"stress_amplitude_MPa": level, "cycles": np.minimum(life, self.stop), "runout": life > self.stop}
        )

    def quantile(self, level, p):
        mortal = stats.norm.cdf(np.log10(level / self.limit[0]) / self.limit[1]) if self.limit else 1
        return np.exp(self._log_life(level, p / mortal)) if p < mortal else np.inf


def _line(level):
    return np.log(1e6) - 8 * np.log(level / 250)


def _two_slopes(level):
    return np.log(5e5) - np.where(level > 300, 5, 14) * np.log(level / 300)


def _bend(level):
    return np.log(2e4) - 2 * np.log((level - 240) / 360)


EIGHT = (400, 370, 345, 320, 300, 280, 265, 250)
TRUTHS = {
    "straight": Truth(_line, EIGHT, (400, 320, 250)),
    "straight, with runouts": Truth(_line, EIGHT, (400, 320, 250), scatter=0.2, stop=8e5),
    "knee": Truth(_line, (400, 355, 315, 285, 265, 255, 245, 235), (400, 300, 255), stop=1e7, limit=(250, 0.02)),
    "second slope": Truth(_two_slopes, (480, 420, 370, 330, 295, 275, 260, 245), (480, 310, 245), stop=2e7),
    "smooth bend": Truth(_bend, (600, 500, 420, 360, 320, 295, 275, 262), (600, 360, 275), stop=1e7),
}


def material_of(*results, **given):
    """As a report assembles it, and through the text of its file."""
    findings = [SeriesFit(Series(None, (), None), result) for result in results]
    return calib.Material.model_validate(tomllib.loads(assemble(calib.Material(**given), findings)[0].to_toml()))


def predicted(material, level, column="stress_amplitude_MPa", **options):
    """The design life at one level; NaN if there is none."""
    if material.stress_life is None and material.strain_life is None:
        return np.nan
    found = calib.predict(material, pd.DataFrame({column: [level], "cycles": [np.inf]}), **options).statistics
    return np.inf if found["design_life"] == "infinite" else found["design_cycles"] or np.nan


def holds(parameter, truth):
    """NaN if no interval is printed. An open end holds."""
    if parameter.lower is None and parameter.upper is None:
        return np.nan
    return float(
        (parameter.lower is None or parameter.lower <= truth) and (parameter.upper is None or truth <= parameter.upper)
    )


def over(design, truth):
    """A design value as a share of the true one, so it holds up to 1. NaN if there is none."""
    if design is None or np.isnan(design):
        return np.nan
    return 1.0 if design == truth == np.inf else max(design, 0) / truth


def held_and_ratio(ratios):
    """The per cent that hold, and the median ratio to the truth."""
    given = np.asarray(ratios, dtype=float)
    given = given[~np.isnan(given)]
    return f"{100 * np.mean(given <= 1):.1f} ({np.median(given):.2f})" if len(given) else "none"
