"""The design curve of a bent form: its likelihood limit, held to a shape that an engineer would draw.

Taken level by level, that limit can stall where the scatter grows, and can reach a fatigue limit that no specimen
showed. So it is held between straight lines through its own foot, at the lowest level where a specimen failed.
x is ln S and y is ln N.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from calib.core.arrays import FloatArray, floats
from calib.models.forms.base import Form
from calib.models.lives import Lives

Limit = Callable[[FloatArray], FloatArray]
# A design curve keeps at least these shares of the median's slope, within the tested levels and below them.
LEAST_SLOPE_WITHIN, LEAST_SLOPE_BELOW = 1 / 2, 2 / 3
_STEP = 0.02  # in x, over which the slope at the foot is taken


def local_slopes(shape: Form, lives: Lives, probability: float = 0.5) -> FloatArray:
    """k of N ∝ S^-k at the tested levels where life is finite, from the lowest up."""
    x = np.log(np.geomspace(*lives.tested, 21))
    with np.errstate(invalid="ignore", divide="ignore"):
        slopes = -np.diff(shape.log_life(x, probability)) / np.diff(x)
    return floats(slopes[np.isfinite(slopes)])


@dataclass(frozen=True)
class DesignCurve:
    life_limit: Limit  # y at x
    strength_limit: Limit  # x at y
    foot: tuple[float, float]  # x and y
    slope_within: float  # the least, between the foot and any higher level
    slopes_below: tuple[float, float]  # the least and the greatest
    runout: float  # the x up to which runouts support an infinite life

    @classmethod
    def of(cls, life_limit: Limit, strength_limit: Limit, shape: Form, lives: Lives) -> "DesignCurve | None":
        """None if the limit has no foot."""
        x, slopes = np.log(lives.tested[0]), local_slopes(shape, lives)
        if np.isposinf(life_limit(floats([x]))[0]):  # so few fail there that the limit lies higher
            x = float(strength_limit(floats([lives.y[lives.failed].max()]))[0])
        y, above = life_limit(floats([x, x + _STEP])) if np.isfinite(x) else (x, x)
        if not (np.isfinite(y) and len(slopes) and slopes.min() > 0):
            return None
        least, slope = float(slopes.min()), float(np.median(slopes))
        flattest = LEAST_SLOPE_BELOW * least
        runout, steepest = np.log(lives.runout_level) if lives.runout_level else -np.inf, np.inf
        if shape.flattens and (runout == -np.inf or np.isposinf(life_limit(floats([runout + 1e-6]))[0])):
            # Haibach's 2k - 1 is the most that is usually granted under a knee.
            steepest = max(flattest, min((y - above) / _STEP, 2 * slope - 1))
        return cls(life_limit, strength_limit, (x, y), LEAST_SLOPE_WITHIN * least, (flattest, steepest), runout)

    def log_life(self, x: FloatArray) -> FloatArray:
        own, (foot, life) = self.life_limit(x), self.foot
        flattest, steepest = self.slopes_below
        with np.errstate(invalid="ignore"):
            longest = np.where(x <= self.runout, np.inf, life + steepest * (foot - x))
        below = np.fmin(np.fmax(own, life + flattest * (foot - x)), longest)
        return np.where(x < foot, below, np.minimum(own, life + self.slope_within * (foot - x)))

    def log_strength(self, y: FloatArray) -> FloatArray:
        own, (foot, life) = self.strength_limit(y), self.foot
        flattest, steepest = self.slopes_below
        highest = np.maximum(foot - (y - life) / steepest, self.runout)
        below = np.fmin(np.fmax(own, foot - (y - life) / flattest), highest)
        return np.where(y > life, below, np.minimum(own, foot - (y - life) / self.slope_within))
