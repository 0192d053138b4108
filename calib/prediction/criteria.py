"""A multiaxial criterion with the constants that the material holds for it."""

from dataclasses import dataclass

import numpy as np

from calib.core.arrays import FloatArray, floats, outside
from calib.core.errors import InputError, about
from calib.core.results import Notice
from calib.core.text import Command, Term, advice, items, text
from calib.material.curves import section_curve, stress_curve
from calib.material.schema import Material, MultiaxialCriterion
from calib.models.criteria import CRITERIA, TORSION, Measures
from calib.models.curves.for_rules import unlimited_table
from calib.models.curves.polyline import Polyline

OF_THE_PAPER = ("crossland", "sines", "plane")  # they need no more than the curves at R = -1 and R = 0


@dataclass(frozen=True)
class Equivalent:
    amplitudes: FloatArray
    curve: Polyline | None  # None if the material has only a fatigue limit
    limit: float | None
    notices: list[Notice]


def is_calibrated(material: Material) -> bool:
    return bool(material.multiaxial or (material.torsion_life and material.stress_life))


def default_criterion(material: Material) -> str:
    if material.multiaxial:
        return min(material.multiaxial.criteria.items(), key=lambda item: item[1].rank or np.inf)[0]
    return "findley" if is_calibrated(material) else "crossland"


def equivalent(material: Material, name: str, loads: Measures, is_out_of_phase: bool) -> Equivalent | None:
    """None for one of the paper's criteria that the material has not calibrated."""
    if material.multiaxial and (own := material.multiaxial.criteria.get(name)):
        return _as_calibrated(material, name, own, loads, is_out_of_phase)
    if name in OF_THE_PAPER:
        return None
    if name == "von-mises":
        return Equivalent(loads.von_mises, axial_curve(material), None, [])
    if CRITERIA[name].second != TORSION or material.torsion_life is None:
        remedies = [advice("{command} gives them.", command=Command("calib fit multiaxial"))]
        if material.multiaxial:
            remedies.append(advice("It has {known}.", known=items(map(Term, material.multiaxial.criteria))))
        raise InputError(text("The material has no constants for {name}.", name=Term(name)), *remedies)
    axial, torsion = axial_curve(material), unlimited_table(section_curve(material.torsion_life))
    lives = np.full(len(loads.loops), 1e6)
    for _ in range(40):  # the two curves' ratio changes with the life
        ratio = np.clip(axial.strength(lives) / torsion.strength(lives), 1, max(CRITERIA[name].bounds))
        amplitudes = CRITERIA[name].equivalent(loads, ratio)
        lives = np.clip(np.sqrt(lives * axial.life(amplitudes)), 1, 1e30)
    said = text(
        "The constant of {name} comes from the curves in tension and torsion, and was not checked on combined loads.",
        name=Term(name),
    )
    notices = [Notice("criterion-unchecked", said)]
    if (axial.strength(lives) > 1.001 * ratio * torsion.strength(lives)).any():
        said = text(
            "The torsion curve is lower than {name} can follow, under {share:.2f} of the axial one. Under shear the "
            "predicted life is too long.",
            name=Term(name),
            share=1 / max(ratio),
        )
        notices.append(Notice("torsion-ratio", said))
    return Equivalent(amplitudes, axial, None, notices)


def axial_curve(material: Material) -> Polyline:
    if not (curve := stress_curve(material)).holds_at.is_fully_reversed:
        raise InputError(
            text("Multiaxial criteria need a fully reversed S-N curve."), advice("Give one under [stress_life].")
        )
    return unlimited_table(curve)


def _as_calibrated(
    material: Material, name: str, own: MultiaxialCriterion, loads: Measures, is_out_of_phase: bool
) -> Equivalent:
    section, amplitudes = material.multiaxial, CRITERIA[name].equivalent(loads, own.ratio)
    assert section is not None
    tested, notices = section.fit.tested if section.fit else {}, []
    if is_out_of_phase and not section.has_out_of_phase_tests:
        said = text("The components are out of phase, and the criterion's tests were not.")
        notices.append(Notice("out-of-phase", said))
    shares, span = loads.mean_sum / loads.von_mises, tested.get("mean_over_amplitude", (-np.inf, np.inf))
    if ((shares < span[0] - 0.05) | (shares > span[1] + 0.05)).any():
        template = "The mean stress is extrapolated: the tests had {low:.2g} to {high:.2g} times their amplitude."
        notices.append(Notice("extrapolation", text(template, low=span[0], high=span[1])))
    if not (own.k and section.cycles):
        return Equivalent(
            amplitudes, axial_curve(material) if material.stress_life else None, own.strength_MPa, notices
        )
    curve = Polyline(np.log(own.strength_MPa) + floats([0, 1]), np.log(section.cycles) - floats([0, own.k]))
    if (lives := tested.get("cycles")) and outside(curve.life(amplitudes.max(keepdims=True)), lives).any():
        template = "The life is extrapolated: the tests lasted from {low:.9g} to {high:.9g} cycles."
        notices.append(Notice("extrapolation", text(template, low=float(about(lives[0])), high=float(about(lives[1])))))
    if own.error:
        template = "This life is a median. The criterion typically missed its own tests by a factor of {factor:.3g}."
        notices.append(Notice("median-only", text(template, factor=10**own.error)))
    return Equivalent(amplitudes, curve, None, notices)
