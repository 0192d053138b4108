"""What a prediction must pass on about the material's curve and about a rule's calibration."""

import numpy as np

from calib.core.results import Notice
from calib.material.schema import Calibrated, Material, RuleConstants
from calib.models.curves.curve import LifeCurve

NO_CREDIT = "It takes no credit for mean stresses lower than those tested."
NO_ORDER_CREDIT = "It takes no credit over Miner's rule, because the tests did not run in both orders."
UNTESTED_ORDER = Notice(
    "one-order",
    "The rule's constant does not rest on two-step tests in both orders, which alone can tell a sequence effect from a "
    "weak or a strong batch. So the design life is no longer than by Miner's rule.",
)


def edited_constant(whose: str) -> Notice:
    message = (
        f"The {whose} constant was changed by hand after its fit. It is taken as exact, and the design life has no "
        "margin for its error."
    )
    return Notice("constant-edited", message)


def section_notices(material: Material, curve: LifeCurve, calibration: Calibrated) -> list[Notice]:
    section, notices = material.strain_life if curve.is_in_strain else material.stress_life, []
    assert section is not None
    if section.fit and section.fit.warnings:
        message = f"The material's curve was fitted with warnings, the first being: {section.fit.warnings[0]}"
        notices.append(Notice("curve-has-warnings", message))
    if section.is_edited:
        message = (
            "The material's curve was changed by hand after its fit, so the fit's design curve and tests no longer "
            "belong to it, and are not used."
        )
        notices.append(Notice("curve-edited", message))
    elif section.fit and not section.fit.checksum and np.isfinite(curve.shape.knee()):
        message = (
            "The material does not hold its fit's design curve, so the design life leaves out the uncertainty of "
            "the knee, and can be far too long near it. Write the report again."
        )
        notices.append(Notice("design-curve-missing", message))
    if calibration.is_edited:
        notices.append(edited_constant("rule's"))
    if isinstance(calibration, RuleConstants) and calibration.fit:
        notices += [Notice("calibration-has-warnings", message) for message in calibration.fit.warnings]
    if calibration.load_ratio and not calibration.load_ratio.matches(curve.holds_at):
        message = (
            f"The rule was calibrated on tests at {calibration.load_ratio} against a curve at {curve.holds_at}, with "
            "no correction, so its constant also holds some effect of the mean stress."
        )
        notices.append(Notice("curve-ratio", message))
    return notices
