"""Warnings about lives that are read off a curve."""

from calib.core.accounts import NOT_CLAIMED
from calib.core.arrays import FloatArray, outside
from calib.core.load_ratio import FULLY_REVERSED, LoadRatio
from calib.core.results import Notice
from calib.models.curves.curve import LifeCurve


def curve_notices(
    curve: LifeCurve, levels: FloatArray, tests_at: LoadRatio | None, is_for_design: bool = False
) -> list[Notice]:
    notices = []
    if (tested := curve.tested) is not None and (beyond := levels[outside(levels, tested)]).size:
        low, high = f"{beyond.min():.4g}", f"{beyond.max():.4g}"
        kind, unit = ("strain", "") if curve.is_in_strain else ("stress", " MPa")
        at = f"a {kind} amplitude of {low}" if low == high else f"{kind} amplitudes from {low} to {high}"
        span = f"{tested[0]:.4g} to {tested[1]:.4g}{unit}"
        message = f"Lives at {at}{unit} are extrapolated: the {curve.name} was tested from {span}."
        below = f" {NOT_CLAIMED}" if is_for_design and beyond.min() < tested[0] else ""
        notices.append(Notice("extrapolation", message + below))
    if curve.level in ("stress", "strain"):
        message = f"The {curve.name} does not say that its level is an amplitude. It was taken as one."
        notices.append(Notice("level-kind-unstated", message))
    if not curve.holds_at.matches(tests_at or FULLY_REVERSED):
        holds = "holds" if curve.load_ratio else "is taken to hold"
        ran = f"ran at {tests_at}. No mean-stress correction is made" if tests_at else "are taken to be at the same"
        notices.append(Notice("curve-ratio", f"The {curve.name} {holds} at {curve.holds_at}, and these tests {ran}."))
    return notices
