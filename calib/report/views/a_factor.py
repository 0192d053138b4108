from typing import TYPE_CHECKING

import numpy as np

from calib.core.results import Result, Row, column_of
from calib.models.a_factor import limiting_line
from calib.models.distributions import EXTREME_VALUE, NORMAL
from calib.report import drawing, references
from calib.report.numbers import percent
from calib.report.summaries import blocks
from calib.report.view import STATUS, Column, Drawing, Listing, View, design_name, interval

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_PATH, _TESTS = Column("path", "Path"), Column("tests", "Tests")
_LEVEL = Column("max_amplitude", "Largest amplitude", None, blank="all")
MOST_LEVELS = 7


def view(result: Result) -> View:
    conventions, design = result.conventions, design_name(result)
    path, law, a0 = conventions["path"], conventions["distribution"], f"{conventions['a0']:g}"
    quantile = f"{percent(conventions['quantile'])} line"
    paths = list(dict.fromkeys(row["path"] for row in result.tables["tests"]))
    drawings = [
        Drawing(
            "zeta",
            "Each test's a against its programme's ζ, with the tolerance line and the envelope at each level.",
            _draw_zeta,
        )
    ]
    drawings.append(Drawing("agreement", "Miner life against measured life.", _draw_agreement))
    if result.tables["distributions"]:
        drawings.append(Drawing("probability", f"a by each path, on {law} probability paper.", _draw_by_path))
    if any(row["max_amplitude"] for row in result.tables["distributions"]) and len(_levels(result)) <= MOST_LEVELS:
        drawings.append(
            Drawing(
                "probability-levels",
                f"a at each level by the {path} path, on {law} probability paper.",
                _draw_by_level,
            )
        )
    if result.tables["d_profile"]:
        drawings.append(
            Drawing(
                "exponent",
                "The best envelope's mean height at each d. A flat curve means that the tests say little about d.",
                _draw_profile,
            )
        )
    line_constants = {
        f"{line}_{name}": f"{name} of the {title}"
        for line, title in (("envelope", "envelope"), ("quantile", quantile))
        for name in ("A", "d", "a0")
    }
    return View(
        summary=lambda: blocks.a_factor(result),
        title="a-factors",
        lead=f"{conventions['equation']}. These constants are for the {path} path, all tests pooled"
        + ("; the tables give every path." if len(paths) > 1 else "."),
        constants={
            "a_mean": "mean of a",
            "a_std": "sample standard deviation of a",
            "a_quantile": f"a that {percent(conventions['reliability'])} of tests exceed ({law})",
            "probability_below_a0": f"P(a < {a0}) ({law})",
            **line_constants,
        },
        findings={"design_a": f"Design a, {design} ({law})", "threshold": "Hybrid path: by strain above"},
        tables=[
            Listing(
                "moments",
                "Moments of a",
                [
                    _PATH,
                    _LEVEL,
                    _TESTS,
                    *(
                        Column(key, title, 3)
                        for key, title in (("mean", "Mean"), ("std", "Std. dev."), ("skewness", "Skewness"))
                    ),
                    *(
                        Column(key, title, 3)
                        for key, title in (
                            ("excess_kurtosis", "Excess kurtosis"),
                            ("min", "Min"),
                            ("max", "Max"),
                        )
                    ),
                ],
            ),
            Listing(
                "distributions",
                "Fitted distributions",
                [
                    _PATH,
                    _LEVEL,
                    Column("distribution", "Law"),
                    Column("centre", "Centre", 3),
                    interval("centre"),
                    Column("spread", "Spread", 3),
                    interval("spread"),
                    Column("p_value", "Fit, p", 2),
                    Column("probability_below_a0", f"P(a < {a0})", 2),
                    interval("probability_below_a0", digits=2),
                    Column("design_a", f"{design} a", 3),
                ],
                "Centre and spread are the mean and standard deviation (normal), the median and the standard "
                "deviation of ln a (lognormal), or the scale and shape (Weibull). An Anderson-Darling p under 0.05 "
                "speaks against the law.",
                brief=False,
            ),
            Listing(
                "limiting_lines",
                "Limiting lines",
                [
                    _PATH,
                    Column("line", "Line"),
                    Column("A", "A"),
                    Column("d", "d", 2),
                    Column("a0", "a0"),
                    Column("below", "Tests below"),
                    Column("tests_below", "Which"),
                ],
            ),
            Listing(
                "tolerance_line",
                f"Tolerance line, {path} path",
                [_LEVEL, Column("zeta", "ζ", 3), Column("design_a", f"{design} a", 3)],
                "The tolerance bound of a regression of ln a on ln S_max and ζ, at each tested programme and level.",
                most=20,
            ),
            Listing(
                "trend",
                f"Trend of ln a, {path} path",
                [
                    Column("factor", "With"),
                    Column("slope", "Slope", 3),
                    Column("slope_stderr", "Std. error", 2),
                    interval("slope"),
                ],
            ),
        ],
        specimens=[
            Listing(
                "tests",
                "",
                [
                    Column("test", "Test"),
                    _PATH,
                    _LEVEL,
                    Column("zeta", "ζ", 3),
                    Column("cycles", "Measured cycles", None),
                    Column("predicted_cycles", "Miner cycles"),
                    Column("a", "a", 3),
                    Column("serensen_a", "Serensen's a", 3),
                    Column("envelope_a", "Envelope", 3),
                    Column("below_quantile", f"Below {quantile}"),
                    *STATUS,
                ],
            )
        ],
        drawings=drawings,
        methods=[
            "The Miner life counts every step, also those under the fatigue limit. The stress path reads lives off "
            "the S-N line. The strain path turns each stress into a strain by the cyclic curve and reads the "
            "strain-life curve. The hybrid path takes steps above a threshold stress by strain and the rest by "
            "stress. ζ is the cycle-weighted mean amplitude over the largest. Serensen's formula takes k = 0.4. The "
            "material's curves are taken as exact, so use a with the same curves.",
            f"The design a is a one-sided tolerance bound: {percent(conventions['reliability'])} of tests exceed it, "
            f"with {percent(conventions['design_confidence'])} confidence. Skewness and excess kurtosis are "
            "bias-corrected.",
            "The envelope is the limiting line of greatest mean height with no test below it; the quantile line has "
            "about the stated share below it. Their intervals are by bootstrap and show only how much they move "
            "with the choice of tests: an envelope is no tolerance bound, and more tests can only lower it. The "
            "tolerance line is one, and follows any trend of a with the loads.",
        ],
        references=[references.SZALA],
    )


def _tests(result: Result, path: str | None = None) -> list[Row]:
    return [row for row in result.tables["tests"] if row["path"] == (path or result.conventions["path"])]


def _levels(result: Result) -> list[float]:
    return sorted({row["max_amplitude"] for row in _tests(result) if row["a"] is not None}, reverse=True)


def _level_name(result: Result, level: float) -> str:
    return f"{level:.4g} {result.units['max_amplitude']}"


def _draw_lines(axes: "Axes", result: Result, level: float, series: int) -> None:
    """Only as far as this level was tested, and a little further so that one programme shows too."""
    tested = column_of([row for row in _tests(result) if row["max_amplitude"] == level], "zeta")
    zeta, tint = np.linspace(0.98 * np.nanmin(tested), 1.02 * np.nanmax(tested), 40), drawing.colour(series)
    if "envelope_A" in result.parameters:
        slope, d, a0 = (result.parameters[f"envelope_{key}"].value or 0.0 for key in ("A", "d", "a0"))
        drawing.line(axes, zeta, limiting_line(level, zeta, slope, d, a0), lw=0.9, ls="-.", color=tint)
    if rows := [row for row in result.tables.get("tolerance_line", ()) if row["max_amplitude"] == level]:
        drawing.line(axes, zeta, np.interp(zeta, column_of(rows, "zeta"), column_of(rows, "design_a")), color=tint)


def _draw_zeta(axes: "Axes", result: Result) -> None:
    tests, levels = _tests(result), _levels(result)
    tested = column_of(tests, "zeta")
    if len(levels) > MOST_LEVELS:
        drawing.points(axes, tests, "zeta", "a", "Test", arrow=(0, 1))
    for series, level in enumerate(levels if len(levels) <= MOST_LEVELS else [levels[0], levels[-1]]):
        if len(levels) <= MOST_LEVELS:
            rows = [row for row in tests if row["max_amplitude"] == level]
            drawing.points(axes, rows, "zeta", "a", _level_name(result, level), series, arrow=(0, 1))
        _draw_lines(axes, result, level, series)
    if result.tables.get("tolerance_line"):
        axes.plot([], [], color=drawing.GREY, lw=1.3, label=" Tolerance line")
    if "envelope_A" in result.parameters:
        axes.plot([], [], color=drawing.GREY, lw=0.9, ls="-.", label=" Envelope")
    if (design := result.statistics.get("design_a")) is not None:
        axes.axhline(design, color="black", lw=1.4, ls=(0, (6, 2)), label=f" {drawing.design_label(result)}")
    if np.isfinite(serensen := column_of(tests, "serensen_a")).any():
        axes.plot(tested, serensen, "_", color="black", ms=7, mew=0.8, label=" Serensen's formula")
    axes.axhline(1, color=drawing.GREY, lw=0.8, ls=":", label=" Miner's rule")
    axes.set(
        xlim=(max(0, np.nanmin(tested) - 0.09), min(1.02, np.nanmax(tested) + 0.09)),
        ylim=(0, 1.12 * np.nanmax(column_of(tests, "a"), initial=1)),
    )
    drawing.frame(axes, "Spectrum factor ζ [-]", "a = measured life / Miner life [-]")


def _probability_plot(axes: "Axes", result: Result, samples: dict[str, tuple[str, float | None]]) -> None:
    name = result.conventions["distribution"]
    law = EXTREME_VALUE if name == "weibull" else NORMAL
    fits = {
        (row["path"], row["max_amplitude"]): row
        for row in result.tables["distributions"]
        if row["distribution"] == name
    }
    for series, (label, (path, level)) in enumerate(samples.items()):
        tests = [
            row for row in _tests(result, path) if row["status"] != "excluded" and level in (None, row["max_amplitude"])
        ]
        a, shares = drawing.plotting_positions(column_of(tests, "a"), column_of(tests, "runout"))
        ranked = [{"a": value, "z": z, "status": "failure"} for value, z in zip(a, law.quantile(shares), strict=True)]
        drawing.points(axes, ranked, "a", "z", label, series)
        if (fit := fits.get((path, level))) and fit["spread"]:
            z = law.quantile([shares[0] / 2, (1 + shares[-1]) / 2])
            shift = z / fit["spread"] if name == "weibull" else z * fit["spread"]
            ends = fit["centre"] + shift if name == "normal" else fit["centre"] * np.exp(shift)
            drawing.line(axes, ends, z, color=drawing.colour(series), lw=1)
    drawing.probability_paper(axes, law.quantile)
    drawing.frame(axes, "a [-]", "Probability of a smaller a [%]", "" if name == "normal" else "x")


def _draw_by_path(axes: "Axes", result: Result) -> None:
    _probability_plot(
        axes,
        result,
        {f"{row['path'].capitalize()} path": (row["path"], None) for row in result.tables["tests"]},
    )


def _draw_by_level(axes: "Axes", result: Result) -> None:
    path = result.conventions["path"]
    _probability_plot(axes, result, {_level_name(result, level): (path, level) for level in _levels(result)})


def _draw_agreement(axes: "Axes", result: Result) -> None:
    for series, path in enumerate(dict.fromkeys(row["path"] for row in result.tables["tests"])):
        drawing.points(axes, _tests(result, path), "cycles", "predicted_cycles", f"{path.capitalize()} path", series)
    drawing.agreement(axes, result.tables["tests"], "cycles", "predicted_cycles")


def _draw_profile(axes: "Axes", result: Result) -> None:
    profile = result.tables["d_profile"]
    for series, path in enumerate(dict.fromkeys(row["path"] for row in profile)):
        rows = [row for row in profile if row["path"] == path]
        style = {"color": drawing.colour(series), "marker": drawing.MARKERS[series], "ms": 3}
        drawing.line(axes, column_of(rows, "d"), column_of(rows, "mean_height"), f"{path.capitalize()} path", **style)
    axes.set_ylim(0, 1.3 * column_of(profile, "mean_height").max())
    drawing.frame(axes, "Exponent d [-]", "Mean height of the envelope [-]")
