"""The a of the relative Miner rule at given loads, from the material's tests or from Serensen's formula."""

import numpy as np

from calib.core.arrays import floats
from calib.core.confidence import Confidence
from calib.core.errors import InputError
from calib.core.results import Notice
from calib.fitters.sequences.a_trend import NEAR, BlockResults
from calib.material.schema import Calibrated, Material
from calib.models.a_factor import limiting_line, serensen_factor, spectrum_factor
from calib.models.curves.for_rules import NO_LIMIT
from calib.rules.base import History

TOLERANCE_LINE = "tolerance-line"
CALIBRATED_A = ("mean", "design", "limiting-line", TOLERANCE_LINE)
SOURCES_OF_A = (*CALIBRATED_A, "serensen")
TREND_CONFIDENCE = 0.95
OUTSIDE = "outside-tested-blocks"


def block_results(material: Material) -> BlockResults | None:
    if material.a_factor is None or (tests := material.a_factor.tests) is None:
        return None
    return BlockResults(floats(tests.level_MPa), floats(tests.zeta), floats(tests.a), np.equal(tests.runout, 0))


def _beyond_ranges(section: Calibrated, top: float, zeta: float, slack: float = 1e-9) -> str | None:
    """The tested ranges in words, if the loads lie outside one of them."""
    tested = section.fit.tested if section.fit else {}
    zetas, levels = tested.get("zeta", (zeta, zeta)), tested.get("level", (top, top))
    if zetas[0] - slack <= zeta <= zetas[1] + slack and levels[0] * (1 - slack) <= top <= levels[1] * (1 + slack):
        return None
    return f"ζ from {zetas[0]:.3g} to {zetas[1]:.3g} and S_max from {levels[0]:.4g} to {levels[1]:.4g} MPa"


def _outside(section: Calibrated, tests: BlockResults | None, top: float, zeta: float) -> list[Notice]:
    if ranges := _beyond_ranges(section, top, zeta, NEAR):
        tested = f"which had {ranges}"
    elif tests and not tests.surround(top, zeta):
        tested = "none of which had such a ζ at such a level"
    else:
        return []
    message = (
        f"These loads, with ζ = {zeta:.3g} and S_max = {top:.4g} MPa, lie outside the block tests, {tested}. "
        "Their a is extrapolated, and its stated survival is not claimed."
    )
    return [Notice(OUTSIDE, message)]


def _place(history: History) -> tuple[float, float]:
    """The block's largest amplitude and its ζ; NaN where only lives or strains are known."""
    amplitudes, counts = history.amplitudes[history.prior :], history.counts[history.prior :]
    top = float(amplitudes.max())
    return top, spectrum_factor(amplitudes, counts) if top > 0 else np.nan


def outside_tested_blocks(material: Material, history: History) -> list[Notice]:
    (top, zeta), section = _place(history), material.a_factor
    return _outside(section, block_results(material), top, zeta) if section and top > 0 else []


def a_factor(source: str, material: Material, history: History, confidence: Confidence, notices: list[Notice]) -> float:
    if source not in ("mean", "design"):
        history.require("miner-relative", "amplitudes")
    top, zeta = _place(history)
    if source == "serensen":
        return _by_serensen(history, top, zeta)
    if source == "limiting-line":
        return _on_envelope(material, top, zeta, notices)
    section, tests, outside = material.a_factor, block_results(material), outside_tested_blocks(material, history)
    notices += outside
    if source == TOLERANCE_LINE:
        if section is None or not (bound := _bound(tests, top, zeta, confidence)) > 0:
            raise InputError(
                "a=tolerance-line needs block tests at several levels or programmes, under [a_factor] in the material. "
                "Write the report again, or use a=design."
            )
        # Beyond the tests a trend earns no credit.
        return min(bound, section.design or section.mean) if outside else bound
    if section is None or (value := getattr(section, source)) is None:
        raise InputError(f"a={source} needs `{source}` under [a_factor] in the material.")
    if source == "design" and section.fit and top > 0 and (tests or not outside):
        notices += _design_doubts(value, tests, top, zeta, confidence)
    return float(value)


def _bound(tests: BlockResults | None, top: float, zeta: float, confidence: Confidence) -> float:
    return float(tests.tolerance_bound(top, zeta, confidence)[0]) if tests else np.nan


def _design_doubts(
    design: float, tests: BlockResults | None, top: float, zeta: float, confidence: Confidence
) -> list[Notice]:
    if tests is None:
        message = (
            f"These loads have ζ = {zeta:.3g} and S_max = {top:.4g} MPa. The material gives only the ranges of its "
            "block tests, and not whether any had such a ζ at such a level. Write the report again to check that."
        )
        return [Notice("tested-blocks-unknown", message)]
    if not (tests.trends(TREND_CONFIDENCE) and (bound := _bound(tests, top, zeta, confidence)) < design):
        return []
    message = (
        f"a changes with the loads, and for these the design a of all tests, {design:.2g}, is too high: the tolerance "
        f"line gives {bound:.2g}. Use --set a=tolerance-line."
    )
    return [Notice("a-has-trend", message)]


def _by_serensen(history: History, top: float, zeta: float) -> float:
    history.require("miner-relative", "fatigue_limit")
    if history.fatigue_limit == NO_LIMIT:
        raise InputError("Serensen's formula needs a fatigue limit, and this curve's knee is none.")
    if not (a := float(serensen_factor(top, zeta, history.fatigue_limit))) > 1e-3:
        raise InputError(
            f"Serensen's formula gives no positive a for ζ = {zeta:.3g} at {top:.4g} MPa. Choose another source of a."
        )
    return a


def _on_envelope(material: Material, top: float, zeta: float, notices: list[Notice]) -> float:
    if (line := material.limiting_line) is None:
        raise InputError("a=limiting-line needs [limiting_line] in the material.")
    if ranges := _beyond_ranges(line, top, zeta):
        tests = block_results(material)
        instead = TOLERANCE_LINE if tests and tests.trends(TREND_CONFIDENCE) else "design"
        raise InputError(
            f"The limiting line holds for {ranges}. These loads have ζ = {zeta:.3g} and {top:.4g} MPa, where it is "
            f"unsafe. Use a={instead}."
        )
    a, pooled = float(limiting_line(top, zeta, line.A_MPa, line.d, line.a0)), material.a_factor
    if line.fit is None or not line.fit.tested:
        message = "The limiting line states no tested range. It grows without bound as ζ falls, so a is capped at 1."
        notices.append(Notice("limiting-line-range", message))
        return min(a, 1.0)
    is_of_the_same_tests = pooled and pooled.fit and pooled.fit.origin == line.fit.origin
    if (tests := block_results(material) if is_of_the_same_tests else None) is None:
        if pooled is None or a <= pooled.mean:
            return a
        message = (
            f"The limiting line gives a = {a:.2g} here, above the mean a, as it can outside the tests. The material "
            "does not say where they lie, so the mean a is taken. Write the report again."
        )
        notices.append(Notice(OUTSIDE, message))
        return pooled.mean
    if not (outside := _outside(line, tests, top, zeta)):
        return a
    notices += outside
    return min(a, float(tests.a[tests.failed].min()))
