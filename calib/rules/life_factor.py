"""How strong a specimen must be, as one factor on all its lives, for a rule to give it a certain life.

A weak specimen uses up more of its life in a first step, so what is left for the second scatters far more than the
specimens do. Scatter is therefore measured, and applied, as this factor.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize

from calib.core.arrays import floats
from calib.rules.base import DamageRule, History

FURTHEST = 7.0  # of the factor's logarithm


def with_lives_scaled(history: History, log_factor: ArrayLike) -> History:
    """By one factor, or by one for each step."""
    factor = np.exp(floats(log_factor))
    return replace(history, lives=history.lives * factor, line_lives=history.line_lives * factor)


def log_life(rule: DamageRule, history: History, log_factor: ArrayLike = 0.0) -> float:
    """Of all cycles, the prior ones too."""
    return float(np.log(np.clip(rule.life(with_lives_scaled(history, log_factor)), 1e-300, 1e300)))


def log_life_factor(rule: DamageRule, history: History, log_cycles: float) -> float:
    """The factor at which the life is so long; ±FURTHEST if there is none within that."""

    def excess(log_factor: float) -> float:
        return log_life(rule, history, log_factor) - log_cycles

    # Under repeated blocks the life is about proportional to the factor.
    guess = float(np.clip(-excess(0.0), -FURTHEST, FURTHEST))
    if abs(miss := excess(guess)) < 1e-4:
        return guess
    for reach in (0.1, 1.0, 2 * FURTHEST):
        other = float(np.clip(guess - np.sign(miss) * reach, -FURTHEST, FURTHEST))
        if excess(other) * miss <= 0:
            return float(optimize.brentq(excess, guess, other, xtol=1e-5))
    return float(-np.sign(miss) * FURTHEST)
