"""Basquin's line in the excess over a fatigue limit that all specimens share.

After C. E. Stromeyer, "The determination of fatigue limits under alternating stress conditions" (1914).
"""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from calib.core.arrays import FloatArray, floats
from calib.core.errors import InputError
from calib.core.text import Quantity, text
from calib.models.forms.base import MedianForm
from calib.models.forms.complex_step import Stepped
from calib.models.forms.constants import (
    COEFFICIENT,
    LEVEL,
    SCATTER,
    SCATTER_BOUNDS,
    SLOPE_BOUNDS,
    Bounds,
    Constant,
    Survey,
    Values,
)


class Stromeyer(MedianForm):
    name = "stromeyer"
    equation = "S = fatigue_limit + coefficient · (2N)^b, with b = -1/k"
    constants = (
        Constant("k", "power of the excess over the limit; no slope"),
        replace(COEFFICIENT, meaning="median excess over the limit at one reversal"),
        Constant("fatigue_limit", "fatigue limit", LEVEL, sign="not negative", is_bend=True),
        SCATTER,
    )
    flattens = True

    def log_median(self, x: FloatArray) -> Stepped:
        excess = np.exp(x) - self["fatigue_limit"]
        is_above = excess.real > 0
        life = self["k"] * np.log(self["coefficient"] / np.where(is_above, excess, 1)) - np.log(2)
        return np.where(is_above, life, np.inf)

    def log_strength(self, y: FloatArray, p: ArrayLike = 0.5, near: float = 0) -> FloatArray:
        excess = self["coefficient"] * np.exp(-(self.median_of(y, p) + np.log(2)) / self["k"])
        return floats(np.log(self["fatigue_limit"] + excess))

    def fatigue_limit(self, p: float = 0.5) -> float:
        return float(self["fatigue_limit"])

    @classmethod
    def bounds(cls, tests: Survey) -> Bounds:
        lowest = tests.lives.tested[0]
        if tests.fixed.get("fatigue_limit", 0) >= lowest:
            template = "A specimen failed at {level}, so the fatigue limit must be fixed below that."
            raise InputError(text(template, level=Quantity(lowest, tests.lives.unit)))
        return {
            "k": SLOPE_BOUNDS,
            "coefficient": tests.coefficient_bounds,
            "fatigue_limit": (0.0, 0.9999 * lowest),
            "scatter": SCATTER_BOUNDS,
        }

    @classmethod
    def starts(cls, tests: Survey) -> Iterable[Values]:
        """For a given limit the rest is a line, so a grid of limits finds every peak."""
        grid = tests.lives.tested[0] * (1 - np.geomspace(1, 1e-4, 17))
        limits = [tests.fixed["fatigue_limit"]] if "fatigue_limit" in tests.fixed else grid
        excesses = [tests.lives.level - limit for limit in limits]
        trends = [tests.trend(np.log(np.where(excess > 0, excess, 1)), excess > 0) for excess in excesses]
        heights = np.nan_to_num([-np.inf, *(trend.log_likelihood for trend in trends), -np.inf], nan=np.inf)
        for index, (limit, trend) in enumerate(zip(limits, trends, strict=True)):
            if heights[index + 1] >= heights[index : index + 3].max():
                k = max(-trend.slope, SLOPE_BOUNDS[0])
                yield {"k": k, "coefficient": trend.coefficient(k), "fatigue_limit": limit, "scatter": trend.scatter}
