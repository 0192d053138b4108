"""θ beside a factor on both lives, for two-step specimens that are weaker or stronger than those of their curve.

Such an offset shortens the life in either order of the steps, where θ shortens one and lengthens the other. So
tests in one order alone can hardly tell the two apart.
"""

from dataclasses import dataclass, field

import numpy as np
from scipy import special

from calib.core.arrays import FloatArray, floats
from calib.core.errors import FitError
from calib.core.parameters import exponential
from calib.core.results import Parameter
from calib.fitters.likelihood.linear import LinearFit
from calib.fitters.sequences.kosut_estimators import Ratios, SecondStepLikelihood
from calib.models.small_samples import Sample

ORDERS = {"high-low": 1, "low-high": -1}  # the sign of log φ
LEAST_IN_AN_ORDER = 2
OFFSET_RISK = 0.01
_STEP, _MOST_STEPS = 1e-5, 25


def orders_tested(log_phi: FloatArray) -> tuple[str, ...]:
    return tuple(name for name, sign in ORDERS.items() if np.sum(sign * log_phi > 1e-9) >= LEAST_IN_AN_ORDER)


@dataclass(frozen=True)
class Offset:
    """Both are without a value if the tests cannot tell them apart."""

    theta: Parameter = field(default_factory=Parameter)
    factor: Parameter = field(default_factory=Parameter)
    is_plain: bool = False  # the factor differs from 1 by more than chance


def _residuals(ratios: Ratios, theta: float, log_lives: FloatArray) -> FloatArray:
    """Of ln n2, with ln N1 and ln N2 raised by the rows of `log_lives`."""
    return floats(SecondStepLikelihood(ratios.on_lives(log_lives)).residuals(floats([theta]))[0])


def _linearised(ratios: Ratios, point: FloatArray) -> LinearFit:
    """Its coefficients lead from this θ and ln factor to better ones."""
    here, *moved = (
        _residuals(ratios, theta, np.full(2, log_factor)) for theta, log_factor in (point, *(point + _STEP * np.eye(2)))
    )
    return LinearFit((here - floats(moved)).T / _STEP, here, ratios.failed)


def fit_offset(ratios: Ratios, theta: float, life_errors: FloatArray, confidence: float) -> Offset:
    """By Gauss and Newton from the θ without a factor. `life_errors` are those of the curve."""
    point, weakest = floats([theta, 0.0]), float(np.log(ratios.first.max())) + 0.01
    if (dof := int(ratios.failed.sum()) - 2) < 1:
        return Offset()
    try:
        for _ in range(_MOST_STEPS):
            step = (fit := _linearised(ratios, point)).theta[:2]
            if (size := np.abs(step).max()) < 1e-6:
                break
            point = point + step * min(1, 0.2 / size)
            point[1] = max(point[1], weakest)  # no first step broke its specimen
        else:
            return Offset()
    except (FitError, np.linalg.LinAlgError):
        return Offset()
    by_curve = [(_residuals(ratios, point[0], point[1] + _STEP * each) - fit.y) / _STEP for each in life_errors]
    pull = np.linalg.pinv(fit.x[ratios.failed]) @ floats(by_curve).reshape(-1, len(fit.y)).T[ratios.failed]
    errors = np.sqrt(np.diag(fit.covariance)[:2] * fit.sample.size / dof + (pull**2).sum(axis=1))
    reach = special.stdtrit(dof, (1 + confidence) / 2) * errors
    found, log_factor = (Parameter(*each) for each in zip(point, errors, point - reach, point + reach, strict=True))
    is_plain = abs(point[1]) > max(special.stdtrit(dof, 1 - OFFSET_RISK / 2) * errors[1], 1e-3)
    return Offset(found, exponential(log_factor), bool(is_plain))


def theta_along_valley(ratios: Ratios, confidence: float) -> Parameter:
    """The profile interval of θ on a grid from -1 to 1, for a likelihood too flat to have a peak."""
    thetas, failures = np.linspace(-1, 1, 81), int(ratios.failed.sum())
    if failures < 3:
        return Parameter(None, None, -1.0, 1.0)
    factors = np.linspace(np.log(ratios.first.max()) + 0.01, 1.5, 120)
    heights = np.max(
        [SecondStepLikelihood(ratios.on_lives(np.full(2, each))).profile(thetas)[0] for each in factors], axis=0
    )
    root = Sample(failures, failures - 2).coefficient_root((1 + confidence) / 2)
    inside = thetas[2 * (heights.max() - heights) <= root**2]
    return Parameter(None, None, max(inside.min() - 0.025, -1.0), min(inside.max() + 0.025, 1.0))
