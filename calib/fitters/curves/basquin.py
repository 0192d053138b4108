"""Basquin's line: straight on logarithmic axes."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from calib.arrays import LN10, FloatArray, floats
from calib.errors import InputError, require_positive
from calib.fitters.common import scaled
from calib.fitters.curves.base import Lives, Settings
from calib.fitters.curves.straight import StraightCurve, require_slope_data, uses_least_squares
from calib.fitters.power_line import PowerLine
from calib.results import Parameter

ONE_REVERSAL = 0.5


class Basquin(StraightCurve):
    constants = ("k", "b", "coefficient", "scatter")
    equation = "S = coefficient · (2N)^b, so N ∝ S^-k"

    def __init__(self, lives: Lives, settings: Settings) -> None:
        super().__init__(lives, settings)
        self.held = _held(settings)
        require_slope_data(lives, "k", "k" in self.held)
        if settings.regress == "level" and np.ptp(lives.cycles) == 0:
            raise InputError("All lives are equal, so the level cannot be regressed on them. Use --regress life.")
        self.line = PowerLine(
            lives.level,
            lives.cycles,
            lives.failed,
            confidence=settings.confidence,
            distribution=settings.error,
            least_squares=uses_least_squares(lives, settings),
            regress=settings.regress,
            intervals=settings.intervals,
            fixed=self._constraints(),
        )
        self.adopt(self.line.limits)
        if not self.line.on_life:
            self.log_likelihood = np.nan

    def _constraints(self) -> list[tuple[Sequence[float], float]]:
        held, on_life = self.held, self.settings.regress == "life"
        constraints: list[tuple[Sequence[float], float]] = []
        if "k" in held:
            constraints.append(([0, 1, 0], -held["k"] if on_life else held["b"]))
        if "coefficient" in held:
            level, life = np.log(held["coefficient"]), np.log(ONE_REVERSAL)
            median = float(self.settings.error.quantile(0.5))
            constraints.append(([1, level, median], life) if on_life else ([1, life, 0], level))
        if "scatter" in held:
            if not on_life:
                raise InputError("scatter is that of life, so it can be fixed only with --regress life.")
            constraints.append(([0, 0, 1], held["scatter"] * LN10))
        return constraints

    def abscissa(self, level: FloatArray) -> FloatArray:
        return floats(np.log(level))

    def level(self, abscissa: FloatArray) -> FloatArray:
        with np.errstate(over="ignore"):
            return floats(np.exp(abscissa))

    def parameters(self) -> dict[str, Parameter]:
        line, unit = self.line, self.lives.unit
        coefficient = Parameter(unit=unit) if "coefficient" in self.held else line.level_at(ONE_REVERSAL, unit)
        found = {
            "k": scaled(line.slope, -1),
            "b": line.exponent,
            "coefficient": coefficient,
            "scatter": line.scatter(),
        }
        if line.on_life:
            at_unit_level = f"log10 cycles at 1 {unit}".strip()
            found["intercept"] = self.limits.parameter([1, 0, 0], line.confidence, at_unit_level, 1 / LN10)
        return found | {name: Parameter(value, unit=found[name].unit, fixed=True) for name, value in self.held.items()}

    def statistics(self) -> dict[str, Any]:
        fit = self.line.fit
        found: dict[str, Any] = {"degrees_of_freedom": fit.sample.dof}
        if self.method == "ls":
            found["r_squared"] = self.line.r_squared
        if self.line.on_life:
            found["covariance"] = fit.covariance
        return found

    # With the level as the dependent variable there is a line, but no distribution of life about it.
    def log_life(self, level: FloatArray, probability: float) -> FloatArray:
        if self.line.on_life:
            return super().log_life(level, probability)
        intercept, slope = self.line.fit.theta[:2]
        return floats((np.log(level) - intercept) / (slope if probability == 0.5 and slope else np.nan))

    def log_life_limit(self, level: FloatArray, probability: float, tail: float) -> FloatArray:
        return super().log_life_limit(level, probability, tail) if self.line.on_life else level * np.nan

    def strength(self, cycles: FloatArray, probability: float) -> FloatArray:
        if self.line.on_life:
            return super().strength(cycles, probability)
        return self.level(self.line.fit.estimate(self._rows(np.log(cycles), probability)))

    def strength_limit(self, cycles: FloatArray, probability: float, tail: float) -> FloatArray:
        return super().strength_limit(cycles, probability, tail) if self.line.on_life else cycles * np.nan


def _held(settings: Settings) -> dict[str, float]:
    held = dict(settings.fix)
    if "k" in held and "b" in held:
        raise InputError("k and b are one constant, b = -1/k. Fix only one of them.")
    if held.get("b", -1) >= 0:
        raise InputError(f"b must be negative, not {held['b']:g}.")
    for name in held.keys() - {"b"}:
        require_positive(name, held[name])
    for name, other in (("k", "b"), ("b", "k")):
        if name in settings.fix:
            held[other] = -1 / held[name]
    return held
