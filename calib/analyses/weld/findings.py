"""What a weld's tests found."""

import math
from collections.abc import Iterator

from calib.analyses.finding_kinds import constants, design, minor, verdict
from calib.core.findings import Finding
from calib.core.results import Result
from calib.models.welds import REFERENCE_LIFE, RULES
from calib.report.typeset import life_figure, sub


def findings(result: Result) -> Iterator[Finding]:
    found, rule = result.statistics, RULES[result.model].title
    yield verdict("class", "Weld class", found["class_name"] or "none", rule=rule)
    strength = rounded_down(found["characteristic_strength"])
    meaning, unit = "Characteristic stress range", result.units["level"]
    yield design(result, "characteristic_strength", meaning, strength, unit, cycles=REFERENCE_LIFE, rule=rule)
    if "qualifies" in found:
        outcome = "qualifies" if found["qualifies"] else "does not qualify"
        yield verdict("qualifies", "Test against a class", outcome, item=found["qualify_class"])
    for each in line_constants(result):
        yield from [each] if each.key == "k" else minor(each)


def rounded_down(strength: float | None) -> float | None:
    """So that 79.97 MPa does not read as 80.0 beside FAT 71."""
    return math.floor(10 * strength) / 10 if strength and strength > 10 else strength


def line_constants(result: Result) -> list[Finding]:
    described = {
        "mean_strength": (sub("Δσ", "50"), f"Mean range at {life_figure(REFERENCE_LIFE)} cycles"),
        "k": ("m", "Slope"),
        **({"free_slope": ("", "The tests' own slope")} if result.parameters["k"].fixed else {}),
        "scatter": ("s", f"Scatter of {sub('log', '10')} N"),
    }
    return constants(result, described)
