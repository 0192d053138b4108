"""The curves that a design life is read off: the fit's own, or else the median lowered by its scatter."""

from dataclasses import dataclass, field, replace

import numpy as np
from scipy import special

from calib.core.arrays import LN10, FloatArray, floats
from calib.core.confidence import Confidence
from calib.fitters.stored import stored_curve
from calib.material.curves import cyclic_curve
from calib.material.schema import Material
from calib.models.curves.curve import LifeCurve
from calib.models.curves.for_rules import RuleCurve, design_for_rules, for_rules
from calib.models.curves.polyline import Polyline, tabulated
from calib.models.distributions import LIFE_DISTRIBUTIONS
from calib.models.forms.base import Form
from calib.rules.base import History
from calib.rules.conversion import Conversion
from calib.rules.steps import Steps

DISTINCT_LEVELS = 0.05  # in ln S; a rule's own scatter counts in full from this distance between the steps
OWN = "The design life is read off the design curve of the material's tests."
BY_TOLERANCE = "The design life is read off the material's curve, lowered by the tolerance factor of its tests."
BY_SCATTER = "The design life is read off the material's curve, lowered by its stated scatter, which is taken as exact."
FOR_RULE_SCATTER = "That is lowered further, because the sequence tests scatter more about this rule."
NO_SCATTER = "The material gives no scatter, so there is no life at a chosen reliability."
NO_DESIGN = "The material's tests gave no design curve, so there is no life at a chosen reliability."


@dataclass(frozen=True)
class Lowered:
    """A design curve, how it was found, and how far it lies from the median in ln N at the loads."""

    curve: RuleCurve | None
    how: str
    offset: float = 0.0


def reads_strain(conversion: Conversion, steps: Steps) -> bool:
    """Whether the strain-life curve is the one that gives the lives."""
    return steps.by_strain or conversion.path == "strain"


def levels_on_curve(conversion: Conversion, steps: Steps, history: History, in_strain: bool) -> FloatArray:
    if steps.by_strain:
        return conversion.equivalent_strains(steps)
    return cyclic_curve(conversion.material).strain(history.amplitudes) if in_strain else history.amplitudes


@dataclass
class DesignCurves:
    """Of one material, for one set of loads."""

    material: Material
    confidence: Confidence
    _own: dict[bool, tuple[Polyline | None, str]] = field(default_factory=dict)

    def lowered(
        self, conversion: Conversion, steps: Steps, history: History, rule_scatter: float
    ) -> tuple[Conversion | None, Lowered]:
        """The conversion on design curves, or None if there are none; and the leading one of those curves.

        `rule_scatter` is that of the rule's own tests. It counts where it exceeds the curve's.
        """
        in_strain = reads_strain(conversion, steps)
        levels = levels_on_curve(conversion, steps, history, in_strain)
        weights = history.counts / history.line_lives + 1e-300
        leading = self.at(in_strain, levels, weights / weights.sum(), rule_scatter)
        if leading.curve is None:
            return None, leading
        other = None
        if not steps.by_strain and conversion.path != "stress" and conversion.has_stress_curve:
            other_levels = levels_on_curve(conversion, steps, history, not in_strain)
            other = self._beside(not in_strain, other_levels, weights / weights.sum(), rule_scatter, leading.offset)
        stress, strain = (other, leading.curve) if in_strain else (leading.curve, other)
        return replace(conversion, stress=stress, strain=strain), leading

    def _beside(
        self, in_strain: bool, levels: FloatArray, weights: FloatArray, rule_scatter: float, offset: float
    ) -> RuleCurve | None:
        """A path's second curve. Without a design curve of its own, it moves as far as the first."""
        curve = stored_curve(self.material, in_strain)
        if self._own_curve(curve, levels)[0] is not None:
            return self.at(in_strain, levels, weights, rule_scatter).curve
        return _moved(for_rules(curve), offset)

    def _own_curve(self, curve: LifeCurve, levels: FloatArray) -> tuple[Polyline | None, str]:
        if curve.is_in_strain not in self._own:
            found = curve.design_curve(self.confidence.reliability, self.confidence.design, levels), OWN
            if found[0] is None and curve.evidence is None and curve.covariance is None:
                found = _quantile_curve(curve, 1 - self.confidence.reliability), BY_SCATTER
            self._own[curve.is_in_strain] = found
        return self._own[curve.is_in_strain]

    def at(self, in_strain: bool, levels: FloatArray, weights: FloatArray, rule_scatter: float = 0.0) -> Lowered:
        """For loads at these levels, with these shares of the damage."""
        curve = stored_curve(self.material, in_strain)
        median, probability = for_rules(curve), 1 - self.confidence.reliability
        # A weld's curve is a lower bound already, so a laxer survival must not raise it.
        is_weld = not in_strain and self.material.stress_life and self.material.stress_life.weld
        excess = probability - curve.probability
        if curve.probability != 0.5 and (abs(excess) < 1e-9 or (is_weld and excess > 0)):
            how = (
                "The design life is read off the material's curve as it stands, because that already holds for a "
                f"failure probability of {100 * curve.probability:g} %."
            )
            return Lowered(median, how)
        if not curve.has_design:
            return Lowered(None, NO_DESIGN)
        levels = np.maximum(levels, 1e-3 * levels.max() + 1e-300)
        own, how = self._own_curve(curve, levels)
        if own is not None:
            return _on_own_curve(curve, design_for_rules(curve, own), how, levels, weights, rule_scatter)
        if curve.evidence is not None or not curve.scatter:
            return Lowered(None, NO_DESIGN if curve.evidence else NO_SCATTER)
        return _by_scatter(curve, self.confidence, levels, weights, rule_scatter)


def _moved(curve: RuleCurve, offset: float, of_limit: float = 0.0) -> RuleCurve:
    """By `offset` in ln N. A limit falls with the line, or by `of_limit` in ln S if that is further."""
    along_line = offset / curve.slope if np.isfinite(curve.slope) else 0.0
    return curve.moved(float(np.exp(offset)), float(np.exp(min(along_line, of_limit) if offset < 0 else along_line)))


def shifted(conversion: Conversion, offset: float) -> Conversion:
    """With its design curves moved by `offset` in ln N. No limit rises."""

    def moved(curve: RuleCurve | None) -> RuleCurve | None:
        return curve and (_moved(curve, offset) if offset < 0 else curve.moved(float(np.exp(offset))))

    return (
        replace(conversion, stress=moved(conversion.stress), strain=moved(conversion.strain)) if offset else conversion
    )


def spread_of(curve: LifeCurve) -> float:
    """The standard deviation of log10 N in the middle of the finite-life zone."""
    middle = floats([np.sqrt(np.prod(curve.finite_zone))])
    return float(np.nan_to_num(np.log10(curve.life(middle, 0.5) / curve.life(middle, special.ndtr(-1))))[0])


def _quantile_curve(curve: LifeCurve, probability: float) -> Polyline | None:
    """Of a form that was typed with its scatter."""
    shape = curve.shape
    if not isinstance(shape, Form) or ("scatter" in shape.values and not curve.scatter):
        return None
    with np.errstate(divide="ignore"):
        return tabulated(lambda level: np.log(curve.life(level, probability)), curve.tested or curve.finite_zone)


def _on_own_curve(
    curve: LifeCurve, design: RuleCurve, how: str, levels: FloatArray, weights: FloatArray, rule_scatter: float
) -> Lowered:
    with np.errstate(invalid="ignore", divide="ignore"):
        offset = float(weights @ np.nan_to_num(np.log(design.line_life(levels) / for_rules(curve).line_life(levels))))
    # At one level every rule gives the curve's own life, whatever its tests' scatter was.
    share = min(float(np.ptp(np.log(levels))) / DISTINCT_LEVELS, 1.0)
    if not rule_scatter or not share:
        return Lowered(design, how, offset)
    own_scatter = spread_of(curve)
    further = share * offset * (rule_scatter / own_scatter - 1) if rule_scatter > own_scatter > 0 else 0.0
    return Lowered(_moved(design, further), f"{how} {FOR_RULE_SCATTER}" if further else how, offset + further)


def _by_scatter(
    curve: LifeCurve, confidence: Confidence, levels: FloatArray, weights: FloatArray, rule_scatter: float
) -> Lowered:
    """A specimen that is weak at one level is weak at all, so the whole curve moves by one factor on life.

    Where the covariance is known, that is the tolerance factor at the leverage of the damage-weighted load.
    """
    assert curve.scatter is not None
    law, probability = LIFE_DISTRIBUTIONS[curve.shape.distribution], 1 - confidence.reliability
    z = float(special.ndtri(probability) - special.ndtri(curve.probability))
    spread = LN10 * curve.scatter * (float(law.quantile(probability) - law.quantile(curve.probability)) / z if z else 1)
    factor, how = z, BY_SCATTER
    if (known := curve.covariance) is not None:
        gradient, sample = weights @ known.gradient(curve.to_shape * levels), known.sample
        leverage = float(gradient @ known.matrix @ gradient) / (LN10 * curve.scatter) ** 2
        least = 1 / max(sample.size, known.specimens)
        factor, how = float(sample.quantile_offset(z, max(leverage, least), 1 - confidence.design)), BY_TOLERANCE
        spread *= np.sqrt(sample.size / sample.dof) if known.is_biased else 1
    offset = factor * max(spread, LN10 * rule_scatter)
    return Lowered(_moved(for_rules(curve), offset, factor * LN10 * (curve.limit_scatter or 0)), how, offset)
