"""Warnings about lives that are read off a curve."""

from calib.core.accounts import NOT_CLAIMED
from calib.core.arrays import FloatArray, outside
from calib.core.load_ratio import FULLY_REVERSED, LoadRatio
from calib.core.results import Notice
from calib.core.text import Quantity, Term, Text, as_text, text
from calib.models.curves.curve import LifeCurve, curve_name


def curve_notices(
    curve: LifeCurve, levels: FloatArray, tests_at: LoadRatio | None, is_for_design: bool = False
) -> list[Notice]:
    notices = []
    if (tested := curve.tested) is not None and (beyond := levels[outside(levels, tested)]).size:
        said = _extrapolated(curve, float(beyond.min()), float(beyond.max()), tested)
        notices.append(
            Notice("extrapolation", not_claimed(said) if is_for_design and beyond.min() < tested[0] else said)
        )
    if curve.level in ("stress", "strain"):
        said = text(
            "The {curve} does not say that its level is an amplitude. It was taken as one.", curve=_title(curve)
        )
        notices.append(Notice("level-kind-unstated", said))
    if not curve.holds_at.matches(tests_at or FULLY_REVERSED):
        holds = "The {curve} holds at {ratio}" if curve.load_ratio else "The {curve} is taken to hold at {ratio}"
        template = (
            "{holds}, and these tests ran at {ratio}. No mean-stress correction is made."
            if tests_at
            else "{holds}, and these tests are taken to be at the same."
        )
        said = text(template, holds=text(holds, curve=_title(curve), ratio=curve.holds_at), ratio=tests_at)
        notices.append(Notice("curve-ratio", said))
    return notices


def not_claimed(said: Text) -> Text:
    """For an extrapolation below the tested levels."""
    return text("{said} {caveat}", said=said, caveat=text(NOT_CLAIMED))


def _title(curve: LifeCurve) -> Text:
    """A bent curve is named after its form, of which a customer reads the title."""
    form = getattr(curve.shape, "name", None)
    if form and curve.name == curve_name(form) != curve_name(None):
        return text("S-N curve ({form})", form=Term(form))
    return as_text(curve.name)


def _extrapolated(curve: LifeCurve, low: float, high: float, tested: tuple[float, float]) -> Text:
    kind, unit = ("strain", "") if curve.is_in_strain else ("stress", "MPa")
    return text(
        "Lives at a {kind} amplitude of {high:.4g} are extrapolated: the {curve} was tested from {first:.4g} to "
        "{last:.4g}."
        if f"{low:.4g}" == f"{high:.4g}"
        else "Lives at {kind} amplitudes from {low:.4g} to {high:.4g} are extrapolated: the {curve} was tested from "
        "{first:.4g} to {last:.4g}.",
        kind=Term(kind),
        low=Quantity(low, unit, shows_unit=False),
        high=Quantity(high, unit),
        curve=_title(curve),
        first=Quantity(tested[0], unit, shows_unit=False),
        last=Quantity(tested[1], unit),
    )
