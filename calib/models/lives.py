"""Constant-amplitude tests as arrays."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from calib.core.arrays import BoolArray, FloatArray


@dataclass(frozen=True, eq=False)
class Lives:
    level: FloatArray
    cycles: FloatArray
    failed: BoolArray
    unit: str = ""
    # The inspections on either side of each failure, (2, n), and NaN for other tests. `cycles` is then their middle.
    between: FloatArray | None = None

    @cached_property
    def x(self) -> FloatArray:
        return np.log(self.level)

    @cached_property
    def y(self) -> FloatArray:
        return np.log(self.cycles)

    @property
    def centre(self) -> float:
        """The failures' mean of ln level."""
        return float(self.x[self.failed].mean())

    @cached_property
    def failure_levels(self) -> int:
        levels = np.sort(self.x[self.failed].round(9))
        return int(np.count_nonzero(levels[1:] != levels[:-1])) + bool(len(levels))

    @property
    def tested(self) -> tuple[float, float]:
        """The lowest and the highest level at which a specimen failed."""
        return float(self.level[self.failed].min()), float(self.level[self.failed].max())

    @property
    def runout_level(self) -> float:
        """The highest level of a runout that outlasted nine failures in ten; 0 if there is none."""
        long = np.quantile(self.cycles[self.failed], 0.9, method="lower")
        return float(self.level[~self.failed & (self.cycles >= long)].max(initial=0))

    def without(self, index: int) -> "Lives":
        kept = np.arange(len(self.level)) != index
        between = None if self.between is None else self.between[:, kept]
        return Lives(self.level[kept], self.cycles[kept], self.failed[kept], self.unit, between)

    @property
    def finite_zone(self) -> tuple[float, float]:
        """The failures' levels above every runout. A test that was stopped early says nothing about that."""
        lives = np.sort(self.cycles[self.failed])
        ran_out = ~self.failed & (self.cycles >= (lives[len(lives) // 2] + lives[(len(lives) - 1) // 2]) / 2)
        above = self.level[self.failed & (self.level > self.level[ran_out].max(initial=0))]
        if len(above) < 2 or above.max() < 1.05 * above.min():
            return self.tested
        return float(above.min()), float(above.max())
