"""G. Szala, "Comments on linear summation hypothesis of fatigue failures": C45 steel under block programmes."""

from collections.abc import Mapping

import numpy as np
from scipy import special

from calib.core.arrays import FloatArray, floats
from calib.core.results import Notice
from calib.core.text import text
from calib.fitters.sequences.a_distribution import moments
from calib.material.curves import strain_life_curve, stress_curve
from calib.models import limiting_line, serensen_factor
from calib.publications.cells import Comparison, Computed, Explanation, cut_off, propagated
from calib.publications.szala_data import CURVE_CONSTANTS, LEVELS, PATHS, Paper, Test, material_of, read_paper
from calib.publications.szala_lives import MISPRINTED_LIFE, compare_lives, life_in_line
from calib.report.references import SZALA

A0 = 0.5
_MOMENTS = {
    "mean": "mean",
    "std_population": "standard deviation",
    "skewness": "skewness",
    "excess_kurtosis": "kurtosis",
}
_METHODS = [
    "Each table is computed from the printed stage before it, so that a misprint shows where it arises: Miner lives "
    "from Eqs. 10 to 12; measured lives from the Gassner lines, and the lines from those lives; a from the printed "
    "lives; Table 5 from Tables 1, 3 and 4.",
    "The paper leaves these unsaid. Every step counts, also below the fatigue limit. Each step's strain comes from "
    "its stress by Eq. 12. Table 5 uses the population standard deviation, and bias-corrected skewness and excess "
    "kurtosis; its rows for one path are made from the rounded a of Table 3, and its pooled rows from the unrounded "
    "quotients of Table 1. Table 6 takes k = 0.4.",
    "Figures 2 to 5 are redrawn from the printed values. The printed images were not available to compare with.",
]


def compare(paper: Paper | None = None) -> Comparison:
    paper = paper or read_paper()
    comparison = Comparison("szala", "Szala: C45 steel under block programmes", SZALA, methods=_METHODS)
    compare_lives(paper, comparison)
    _compare_moments(paper, comparison)
    _compare_formulae(paper, comparison)
    _compare_text(paper, comparison)
    comparison.tables["szala_points"] = [
        {"level": test.level, "max_amplitude": LEVELS[test.level], "steps": len(test.shares), "zeta": float(test.zeta)}
        | {path: float(test.a[path]) for path in PATHS}
        for test in paper.two_step + paper.ten_step
    ]
    comparison.tables["szala_constants"] = [
        {name: float(paper.constants[name]) for name in ("A", "d", "fatigue_limit")} | {"a0": A0}
    ]
    return comparison


def _moments(a: FloatArray) -> list[float]:
    return [moments(a)[name] for name in _MOMENTS]


def _quotients(tests: list[Test], paths: tuple[str, ...], misprinted: float | None = None) -> FloatArray:
    lives = [
        misprinted if misprinted and test.name == MISPRINTED_LIFE else float(test.lives["measured"]) for test in tests
    ]
    return floats([life / float(test.lives[path]) for path in paths for test, life in zip(tests, lives, strict=True)])


def _compare_moments(paper: Paper, comparison: Comparison) -> None:
    in_line = life_in_line(paper)
    for row, printed in paper.printed["table_5"].items():
        level, path = row.split()
        tests = paper.ten_step if level == "ten-step" else [test for test in paper.two_step if test.level == level]
        paths = PATHS if path == "pooled" else (path,)
        is_unrounded = path == "pooled" and level != "ten-step"
        a = (
            _quotients(tests, paths)
            if is_unrounded
            else floats([float(test.a[each]) for each in paths for test in tests])
        )
        explanations = [_by_one_cell(tests, path, a, printed)] if len(paths) == 1 else []
        if level == "IV":
            corrected = [_quotients(tests, paths, in_line.value + shift) for shift in (0, in_line.slack)]
            at, moved = (floats(_moments(each if is_unrounded else each.round(2))) for each in corrected)
            holds = all(
                Computed(value, slack).gives(text)
                for value, slack, text in zip(at, np.abs(moved - at), printed, strict=True)
            )
            evidence = (
                f"All four moments follow if test {MISPRINTED_LIFE} lasted {in_line.value:.0f} cycles, in line with "
                "its programme's other lives, and not the printed 315666."
            )
            explanations.insert(0, Explanation(holds, evidence))
        for name, figure, value in zip(_MOMENTS.values(), printed, _moments(a), strict=True):
            comparison.add("5", f"{level}, {path}: {name}", figure, value, *explanations)


def _by_one_cell(tests: list[Test], path: str, a: FloatArray, printed: list[str]) -> Explanation:
    """The mean says by how much one value would have to differ; the other three moments are the check."""
    shift = round(len(a) * (float(printed[0]) - a.mean()), 2)
    for index in range(len(a)):
        changed = a + shift * (np.arange(len(a)) == index)
        if all(Computed(value).gives(text) for value, text in zip(_moments(changed), printed, strict=True)):
            names = " or ".join(test.name for test in tests if float(test.a[path]) == a[index])
            return Explanation(
                True, f"All four moments follow if test {names} has {changed[index]:.2f} for Table 3's {a[index]:.2f}."
            )
    return Explanation(False, "")


def _compare_formulae(paper: Paper, comparison: Comparison) -> None:
    zetas, printed = [0.3, 0.4, 0.5, 0.7, 0.9], {name: paper.constants[name] for name in ("fatigue_limit", "A", "d")}
    for row, cells in paper.printed["table_6"].items():
        top, equation = row.split(" ", 1)

        def formula(c: Mapping[str, float], top: float = float(top), equation: str = equation) -> FloatArray:
            return (
                serensen_factor(top, zetas, c["fatigue_limit"])
                if equation == "Eq. 6"
                else limiting_line(top, zetas, c["A"], c["d"], A0)
            )

        for zeta, figure, computed in zip(zetas, cells, propagated(formula, printed), strict=True):
            comparison.add("6", f"{top} MPa, ζ = {zeta}: {equation}", figure, computed, cut_off(figure, computed))


def _compare_text(paper: Paper, comparison: Comparison) -> None:
    constants = paper.constants
    limits = propagated(
        lambda c: [stress_curve(material_of(c)).strength(1e6), strain_life_curve(material_of(c)).level(1e6)],
        {name: constants[name] for name in CURVE_CONSTANTS},
    )
    comparison.add("text", "fatigue limit in stress", constants["fatigue_limit"], limits[0])
    comparison.add("text", "fatigue limit in strain", constants["strain_limit"], limits[1])
    for level, (lowest, highest) in paper.printed["ranges"].items():
        a = [float(test.a[path]) for test in paper.two_step if test.level == level for path in PATHS]
        comparison.add("Figure 2", f"{level}: lowest a", lowest, min(a))
        comparison.add("Figure 2", f"{level}: highest a", highest, max(a))
    top, zeta, a = floats([(t.amplitudes[0], float(t.zeta), float(t.a["stress"])) for t in paper.two_step]).T
    comparison.add("Figure 3", "P(a < 0.5), stress path", "0.05", special.ndtr((A0 - a.mean()) / a.std(ddof=1)))
    under = a < limiting_line(top, zeta, float(constants["A"]), float(constants["d"]), A0)
    below = [
        f"{test.name} ({test.a['stress']})" for test, is_under in zip(paper.two_step, under, strict=True) if is_under
    ]
    evidence = f"The text calls Eq. 19 a lower limit of Table 3, but these lie below it: {'; '.join(below)}."
    comparison.add("Figure 5", "tests below the limiting line", "0", len(below), Explanation(a.min() < A0, evidence))

    x = np.column_stack([np.ones(len(a)), np.log(top), zeta])
    slopes, misfit = np.linalg.lstsq(x, np.log(a))[:2]
    stderr = np.sqrt(misfit[0] / (len(a) - 3) * np.linalg.inv(x.T @ x)[1, 1])
    said = text(
        "The abstract finds no effect of the load level, but Table 3's ln a (stress path) on ln {S_max} and ζ has a "
        "slope of {slope:.2f} ± {stderr:.2f} for the level.",
        slope=slopes[1],
        stderr=stderr,
    )
    comparison.notices.append(Notice("level-effect", said))
