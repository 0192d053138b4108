from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from calib.core.arrays import FloatArray, floats
from calib.core.results import Result, Row, column_of
from calib.fitters.stress_life.curve_fit import FINITE_LIFE_SLOPE
from calib.loaders.levels import LEVEL_NAMES
from calib.models.distributions import NORMAL
from calib.models.forms import FORMS
from calib.models.forms.constants import SLOPE
from calib.report import drawing, references
from calib.report.given import as_given
from calib.report.numbers import percent
from calib.report.summaries.common import level_name
from calib.report.summaries.sn import PEARL_STRING, leading_row, summary
from calib.report.view import ROW, STATUS, Column, Drawing, Listing, View, design_name, interval

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_DERIVED = {
    "fatigue_limit": "fatigue limit",
    "T_N": "scatter ratio of life, 10 % to 90 %",
    "T_S": "scatter ratio of strength",
}
_INTERVALS = {
    "exact": (
        "Intervals are exact (Student's t, chi-square, Fieller), and design values are noncentral-t tolerance bounds."
    ),
    "profile": "Intervals and design values come from the profile likelihood, widened for the size of the sample.",
    "bootstrap": "Intervals and design values come from a seeded parametric bootstrap.",
    "wald": "Intervals and design values are Wald's, which are too narrow for small samples.",
}


def _constants(result: Result) -> dict[str, str]:
    """The slope first, then the form's own constants with its scatter last, and then what follows from them."""
    own = sorted(FORMS[result.model].constants, key=lambda constant: constant.is_scale)
    meanings = {constant.name: constant.meaning for constant in own}
    if SLOPE in own:
        slope = {"k": SLOPE.meaning, "b": "Basquin exponent, -1/k"}
    else:
        slope = {FINITE_LIFE_SLOPE: "slope k of N ∝ S^-k, over the finite-life zone"}
    return slope | meanings | {name: meaning for name, meaning in _DERIVED.items() if name not in meanings}


def _method(result: Result) -> str:
    conventions = result.conventions
    if result.method == "mle":
        law = "Weibull" if conventions["distribution"] == "weibull" else "lognormal"
        return f"maximum likelihood, {law} lives, runouts censored"
    level = "the level" if result.model == "semilog" else "log level"
    return "least squares of " + (
        f"log life on {level}" if conventions["regress"] == "life" else f"{level} on log life"
    )


def view(fitted: Result) -> View:
    result, conventions, design = as_given(fitted), fitted.conventions, design_name(fitted)
    level, shown = LEVEL_NAMES[conventions["level"]], LEVEL_NAMES[result.conventions["level"]]
    as_asked = f" The tables and figures show the {shown}, as the tests give it." if shown != level else ""
    as_asked += f" {PEARL_STRING}" if "zone" in conventions else ""
    stated = [
        f"S is the {level}",
        *(f"from {conventions[key]}" for key in ["level_from"] if key in conventions),
    ]
    stated += [f"at {conventions[key]}" for key in ["tested_at"] if key in conventions]
    limits, extrapolated = (
        f"{percent(conventions['confidence'])} interval",
        Column("extrapolated", "Extrapolated"),
    )
    meaning = (
        f"{design}: {percent(conventions['reliability'])} of specimens outlast the design value, with "
        f"{percent(conventions['design_confidence'])} confidence."
    )
    caption = f"The tests, the median curve with its {limits}, and the design curve. Arrows mark runouts."
    drawings = [Drawing("curve", caption, draw_curve)]
    if any(row["median_cycles"] for row in result.tables["specimens"]):
        drawings.append(Drawing("agreement", "Median life from the curve against measured life.", _draw_agreement))
    if any(row["residual"] is not None for row in result.tables["specimens"]):
        drawings.append(
            Drawing(
                "residuals",
                "Residuals against the level. A bend or a funnel means that the model does not fit.",
                _draw_residuals,
            )
        )
        drawings.append(
            Drawing(
                "probability",
                "Residuals on probability paper. They follow the line if the distribution fits.",
                _draw_probability,
            )
        )
    ranking = [
        Column("model", "Model"),
        Column("constants", "Constants"),
        Column("log_likelihood", "Log-likelihood"),
        Column("aicc", "AICc"),
    ]
    ranking += [
        Column("delta", "Above best", 2),
        Column("p_value", "p against the line", 2, blank=""),
        Column("recommended", "Adopted"),
        Column("note", "Note"),
    ]
    return View(
        summary=lambda: summary(result, fitted),
        shown=result,
        title="S-N curve" if result.model == "basquin" else f"S-N curve ({result.model})",
        lead=f"{conventions['equation']}. {', '.join(stated)}; N is in cycles. Fitted by {_method(result)}.{as_asked}",
        constants={name: meaning.replace("level", level_name(fitted)) for name, meaning in _constants(result).items()},
        findings={
            "r_squared": "R²",
            "log_likelihood": "Log-likelihood (density of ln N)",
            "lack_of_fit_p": "Lack of fit (ASTM E739), p",
            "recommendation": "Choice of model",
        },
        tables=[
            Listing("models", "Curve forms by AICc; lower is better", ranking),
            Listing(
                "design",
                f"Life at a {level_name(result)}",
                [
                    Column("level", shown.capitalize(), None),
                    Column("median_cycles", "Median cycles", 3),
                    interval("median", limits),
                    Column("design_cycles", f"{design} cycles", 3),
                    Column("infinite", "Infinite life"),
                    extrapolated,
                ],
                meaning,
            ),
            Listing(
                "strength",
                "Strength at a life",
                [
                    Column("cycles", "Cycles"),
                    Column("median_level", f"Median {level_name(result)}", 3),
                    interval("median_level", limits),
                    Column("design_level", f"{design} {level_name(result)}", 3),
                    extrapolated,
                ],
                meaning,
            ),
        ],
        specimens=[
            Listing(
                "specimens",
                "",
                [
                    Column("specimen", "Specimen"),
                    ROW,
                    Column("level", shown.capitalize(), None),
                    Column("cycles", "Cycles", 3 if "inspections" in conventions else None),
                    Column("cycles_lower", "Last seen whole", None, blank=""),
                    Column("cycles_upper", "Found broken", None, blank=""),
                    Column("median_cycles", "Median from curve", 3),
                    Column("residual", "Residual", 2),
                    Column("flag", "Flag"),
                    *STATUS,
                ],
            )
        ],
        drawings=drawings,
        methods=[
            f"The curve {conventions['equation']} was fitted by {_method(result)}. Residuals are studentised normal "
            "scores. An outlier fails Bonferroni's test at 5 %, and an influential specimen has a Cook's distance "
            "above 1.",
            f"{_INTERVALS[conventions['intervals']]} {meaning} The bound holds at each level taken alone.",
        ],
        references=[references.E739] if result.method == "ls" and conventions["regress"] == "life" else [],
    )


def _asked_points(result: Result) -> list[tuple[float | None, float | None]]:
    """Cycles and levels on the median and the design curve: those asked for, or else those that the finding quotes."""
    asked, tables = result.conventions.get("asked", ()), result.tables
    by_life = [(row["cycles"], row[key]) for row in tables["strength"] for key in ("median_level", "design_level")]
    by_level = [(row[key], row["level"]) for row in tables["design"] for key in ("median_cycles", "design_cycles")]
    if not asked:
        row = leading_row(result)
        return [point for point in by_life if point[0] == row["cycles"]] if row else by_level[-2:]
    return [*(by_life if "life" in asked else ()), *(by_level if "at" in asked else ())]


def _mark_finding(axes: "Axes", result: Result) -> None:
    """The life at which the finding gives the strength."""
    if row := leading_row(result):
        axes.axvline(row["cycles"], color=drawing.GREY, lw=0.6, ls=(0, (1, 2)))


def frame_curve(axes: "Axes", results: list[Result]) -> None:
    specimens = [row for result in results for row in result.tables["specimens"]]
    asked = [point for result in results for point in _asked_points(result)]
    drawing.fit_view(axes, "x", np.append(column_of(specimens, "cycles"), floats([cycles for cycles, _ in asked])))
    drawing.fit_view(
        axes, "y", np.append(column_of(specimens, "level"), floats([level for _, level in asked])), 1.08, 1.08
    )
    level = drawing.with_unit(LEVEL_NAMES[results[0].conventions["level"]], results[0].units["level"])
    drawing.frame(axes, "Life N [cycles]", level, "xy")


def traced(result: Result, which: str) -> tuple[FloatArray, FloatArray]:
    """Cycles and levels along the "median", "lower", "upper" or "design" curve."""
    curve = _curve(result)
    if curve and "cycles" in curve[0]:
        column = {"median": "median_level", "design": "design_level"}.get(which, f"median_level_{which}")
        return column_of(curve, "cycles"), column_of(curve, column)
    return column_of(curve, f"{which}_cycles" if which in ("median", "design") else f"median_{which}"), column_of(
        curve, "level"
    )


def draw_curve(axes: "Axes", result: Result) -> None:
    curve, confidence = _curve(result), percent(result.conventions["confidence"])
    drawing.points(axes, result.tables["specimens"], "cycles", "level")
    drawing.line(axes, *traced(result, "median"), "Median")
    lower, upper = (np.column_stack(traced(result, side)) for side in ("lower", "upper"))
    outline = np.vstack([lower, upper[::-1]])
    if np.isfinite(lower).all(axis=1).any() and np.isfinite(upper).all(axis=1).any():
        axes.fill(
            *outline[np.isfinite(outline).all(axis=1)].T,
            color=drawing.colour(0),
            alpha=0.15,
            lw=0,
            label=f" {confidence} interval",
        )
    for side in ("lower", "upper") if curve and "band_lower" in curve[0] else ():
        label = f"{confidence} band, ASTM E739" if side == "lower" else ""
        drawing.line(
            axes,
            column_of(curve, f"band_{side}"),
            column_of(curve, "level"),
            label,
            color=drawing.colour(0),
            ls=":",
            lw=0.9,
        )
    drawing.line(axes, *traced(result, "design"), drawing.design_label(result), color=drawing.colour(1), ls="--")
    _mark_finding(axes, result)
    frame_curve(axes, [result])


def _draw_residuals(axes: "Axes", result: Result) -> None:
    rows = result.tables["specimens"]
    drawing.points(axes, rows, "level", "residual", arrow=(0, 1))
    if flagged := [row for row in rows if row["flag"]]:
        axes.plot(
            column_of(flagged, "level"),
            column_of(flagged, "residual"),
            "o",
            mfc="none",
            mec="black",
            ms=12,
            label=" Flagged",
        )
    axes.axhline(0, color="black", lw=0.9)
    axes.margins(y=0.15)
    drawing.frame(
        axes,
        drawing.with_unit(LEVEL_NAMES[result.conventions["level"]], result.units["level"]),
        "Residual [standard deviations]",
        "x",
    )


def _draw_probability(axes: "Axes", result: Result) -> None:
    rows = [row for row in result.tables["specimens"] if row["residual"] is not None]
    residuals, shares = drawing.plotting_positions(column_of(rows, "residual"), column_of(rows, "runout"))
    scores = NORMAL.quantile(shares)
    drawing.points(
        axes, [{"x": x, "y": y, "status": "failure"} for x, y in zip(residuals, scores, strict=True)], "x", "y"
    )
    ends = np.array([min(scores[0], residuals[0]), max(scores[-1], residuals[-1])])
    drawing.line(axes, ends, ends, "The fitted distribution", lw=1)
    drawing.probability_paper(axes, NORMAL.quantile)
    drawing.frame(axes, "Residual [standard deviations]", "Probability of a smaller one [%]")


def _draw_agreement(axes: "Axes", result: Result) -> None:
    drawing.points(axes, result.tables["specimens"], "cycles", "median_cycles")
    drawing.agreement(axes, result.tables["specimens"], "cycles", "median_cycles")


def _curve(result: Result) -> Sequence[Row]:
    rows: Sequence[Row] = result.tables.get("curve_as_asked", result.tables["curve"])
    return rows
