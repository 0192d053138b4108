"""Curves on which ln N is a straight line in some function of the level."""

from abc import abstractmethod

import numpy as np

from calib.arrays import FloatArray
from calib.errors import InputError
from calib.fitters.curves.base import Curve, Lives, Settings
from calib.fitters.likelihood.limits import Limits
from calib.fitters.power_line import line_rows
from calib.results import Notice


def uses_least_squares(lives: Lives, settings: Settings) -> bool:
    if settings.method == "auto":
        return settings.distribution == "lognormal" and bool(lives.failed.all())
    return settings.method == "ls"


def require_slope_data(lives: Lives, slope: str, is_fixed: bool) -> None:
    failures = int(lives.failed.sum())
    if failures == 0:
        raise InputError("No specimen failed, so there is no line to fit. Add tests at higher levels.")
    if is_fixed:
        return
    remedy = f"or fix the slope with --fix {slope}=VALUE"
    if failures < 3:
        raise InputError(
            f"Too few points: a line and its scatter need at least 3 failures, and there "
            f"{'is 1' if failures == 1 else 'are 2, which leave no degrees of freedom'}. Add tests, {remedy}."
        )
    if lives.failure_levels < 2:
        raise InputError(f"All failures are at one level, which gives no slope. Test at another level, {remedy}.")


class StraightCurve(Curve):
    limits: Limits

    @abstractmethod
    def abscissa(self, level: FloatArray) -> FloatArray: ...

    @abstractmethod
    def level(self, abscissa: FloatArray) -> FloatArray: ...

    def adopt(self, limits: Limits) -> None:
        self.limits, self.intervals = limits, limits.name
        self.method = "ls" if limits.fit.least_squares else "mle"
        self.log_likelihood, self.free_constants = limits.fit.log_likelihood, limits.fit.free_constants
        if self.falls and limits.limit([0, 1, 0], (1 + self.settings.confidence) / 2)[0] >= 0:
            message = (
                "The slope is not determined: its interval includes a life that does not depend on the level. "
                "Test over a wider range of levels."
            )
            self.notices.append(Notice("slope-not-significant", message))

    @property
    def falls(self) -> bool:
        return bool(self.limits.fit.theta[1] < -1e-12)

    def _rows(self, abscissa: FloatArray, probability: float) -> FloatArray:
        return line_rows(abscissa, float(self.settings.error.quantile(probability)))

    def log_life(self, level: FloatArray, probability: float) -> FloatArray:
        return self.limits.fit.estimate(self._rows(self.abscissa(level), probability))

    def log_life_limit(self, level: FloatArray, probability: float, tail: float) -> FloatArray:
        return self.limits.limit(self._rows(self.abscissa(level), probability), tail)

    def _abscissa_at(self, cycles: FloatArray, probability: float) -> FloatArray:
        fit = self.limits.fit
        return np.asarray((np.log(cycles) - fit.estimate(self._rows(np.zeros(1), probability))) / fit.theta[1])

    def strength(self, cycles: FloatArray, probability: float) -> FloatArray:
        return self.level(self._abscissa_at(cycles, probability))

    def strength_limit(self, cycles: FloatArray, probability: float, tail: float) -> FloatArray:
        fit, start = self.limits.fit, self._abscissa_at(cycles, probability)
        # Unless the slope is surely negative the limit curve turns back, and a crossing means nothing.
        if not np.isfinite(start).all() or not self.limits.limit([0, 1, 0], max(tail, 1 - tail))[0] < 0:
            return np.full(len(cycles), np.nan)
        step = 2 * fit.stderr(self._rows(start, probability)) / fit.theta[1]
        tails = np.full(len(cycles), tail)
        return self.level(
            self.limits.crossing(lambda v: self._rows(v, probability), np.log(cycles), tails, start, step)
        )
