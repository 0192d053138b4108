"""Maximum likelihood for models that are not linear, with checked convergence and profile limits."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from scipy import optimize

from calib.arrays import BoolArray, FloatArray, floats
from calib.errors import FitError
from calib.fitters.likelihood.newton import censored_terms
from calib.models.distributions import Distribution

ValueAndGradient = Callable[[FloatArray], tuple[float, FloatArray]]
_ON_BOUND = 1e-6


def location_scale(
    location: Callable[[FloatArray], tuple[FloatArray, FloatArray]],
    y: FloatArray,
    failed: BoolArray,
    distribution: Distribution,
) -> ValueAndGradient:
    """The log-likelihood of y = location(θ) + σ·error over (θ, ln σ). `location` also returns its Jacobian."""
    failures = failed.sum()

    def evaluate(point: FloatArray) -> tuple[float, FloatArray]:
        centre, jacobian = location(point[:-1])
        scale = np.exp(point[-1])
        z = (y - centre) / scale
        value, first, _ = censored_terms(z, failed, distribution)
        gradient = np.append(-first @ jacobian / scale, -first @ z - failures)
        return float(value.sum() - failures * point[-1]), gradient

    return evaluate


@dataclass(frozen=True)
class Likelihood:
    """A log-likelihood in a box. Its coordinates should be of order one and little correlated."""

    evaluate: ValueAndGradient
    lower: FloatArray
    upper: FloatArray
    fixed: Mapping[int, float] = field(default_factory=dict)

    @property
    def free(self) -> BoolArray:
        return np.array([index not in self.fixed for index in range(len(self.lower))])

    def climb(self, start: FloatArray) -> "Optimum":
        """The nearest maximum uphill from `start`."""
        point, free = np.clip(floats(start), self.lower, self.upper), self.free
        point[list(self.fixed)] = list(self.fixed.values())

        def objective(moving: FloatArray) -> tuple[float, FloatArray]:
            point[free] = moving
            with np.errstate(all="ignore"):
                value, gradient = self.evaluate(point)
            if not np.isfinite(value + gradient.sum()):
                return 1e100, np.zeros(len(moving))
            return -value, -gradient[free]

        if not free.any():
            return Optimum(self, point, -objective(point[free])[0])
        box = optimize.Bounds(self.lower[free], self.upper[free])
        options = {"ftol": 1e-14, "gtol": 1e-7, "maxiter": 400, "maxcor": 20}
        found = optimize.minimize(objective, point[free], jac=True, method="L-BFGS-B", bounds=box, options=options)
        point[free] = found.x
        return Optimum(self, point, -float(found.fun))

    def maximise(self, starts: Iterable[FloatArray]) -> "Optimum":
        best = max(map(self.climb, starts), key=lambda optimum: optimum.value)
        for _ in range(8):
            # A fresh run forgets the curvature that may have stalled the last one.
            again = self.climb(best.point)
            if again.value - best.value < 1e-8 and best.value > -1e99:
                return best
            best = again
        raise FitError("The fit did not converge. Choose a simpler model, or fix a constant with --fix.")


@dataclass(frozen=True)
class Optimum:
    likelihood: Likelihood
    point: FloatArray
    value: float

    @cached_property
    def on_bound(self) -> BoolArray:
        box = self.likelihood
        return box.free & (np.minimum(self.point - box.lower, box.upper - self.point) < _ON_BOUND)

    @cached_property
    def covariance(self) -> FloatArray:
        """From the observed information. Zero for a fixed or bounded coordinate; NaN on a flat ridge."""
        moving = np.flatnonzero(self.likelihood.free & ~self.on_bound)
        covariance = np.zeros((len(self.point), len(self.point)))
        if not len(moving):
            return covariance
        evaluate, h = self.likelihood.evaluate, 1e-5
        with np.errstate(all="ignore"):
            shifts = h * np.eye(len(self.point))[moving]
            hessian = np.array([evaluate(self.point + s)[1] - evaluate(self.point - s)[1] for s in shifts])[:, moving]
        information = -(hessian + hessian.T) / (4 * h)
        size = np.sqrt(np.abs(np.diag(information)))
        is_sound = np.isfinite(information).all() and size.min() > 1e-5
        if not is_sound or np.linalg.eigvalsh(information / np.outer(size, size))[0] < 1e-9:
            return np.full_like(covariance, np.nan)
        covariance[np.ix_(moving, moving)] = np.linalg.inv(information)
        return covariance

    def stderr(self, gradient: FloatArray) -> float:
        return float(np.sqrt(np.maximum(gradient @ self.covariance @ gradient, 0)))

    def limit(self, index: int, root: float) -> float:
        """Where the profile of one coordinate reaches the signed `root`; NaN if it is still short at the box."""
        box, centre = self.likelihood, self.point[index]
        edge = (box.upper if root > 0 else box.lower)[index]
        visited = {centre: self}

        def shortfall(value: float) -> float:
            if value not in visited:
                nearest = min(visited, key=lambda seen: abs(seen - value))
                inner = max(
                    (seen for seen in visited if abs(seen - centre) < abs(value - centre)),
                    key=lambda seen: abs(seen - centre),
                )
                held = replace(box, fixed={**box.fixed, index: value})
                visited[value] = max((held.climb(visited[s].point) for s in {nearest, inner}), key=lambda o: o.value)
            return float(np.sqrt(max(2 * (self.value - visited[value].value), 0)) - abs(root))

        stderr, span = np.sqrt(self.covariance[index, index]), abs(edge - centre)
        step = min(0.5 * abs(root) * stderr, span / 8) if stderr > 0 else span / 32
        near = centre
        while near != edge and root != 0:
            far = edge if step >= abs(edge - near) else near + np.sign(root) * step
            if shortfall(far) > 0:
                return float(optimize.brentq(shortfall, near, far, xtol=1e-6 * step))
            near, step = far, step * 1.5
        return float(centre) if root == 0 else np.nan
