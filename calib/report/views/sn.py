from typing import TYPE_CHECKING

import numpy as np

from calib.loaders.levels import LEVEL_NAMES
from calib.report import drawing, references
from calib.report.numbers import percent
from calib.report.view import ROW, STATUS, Column, Drawing, Listing, View, design_name, interval
from calib.results import Result, column_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_CONSTANTS = {
    "k": "slope, N ∝ S^-k",
    "b": "Basquin exponent, -1/k",
    "coefficient": "median level at one reversal",
    "scatter": "scale of log10 N",
}
_INTERVALS = {
    "exact": (
        "Intervals are exact (Student's t, chi-square, Fieller), and design values are noncentral-t tolerance bounds."
    ),
    "profile": "Intervals and design values come from the profile likelihood, widened for the size of the sample.",
    "wald": "Intervals and design values are Wald's, which are too narrow for small samples.",
}


def _method(result: Result) -> str:
    conventions = result.conventions
    if result.method == "mle":
        law = "Weibull" if conventions["distribution"] == "weibull" else "lognormal"
        return f"maximum likelihood, {law} lives, runouts censored"
    return "least squares of " + (
        "log life on log level" if conventions["regress"] == "life" else "log level on log life"
    )


def view(result: Result) -> View:
    conventions, design = result.conventions, design_name(result)
    level = LEVEL_NAMES[conventions["level"]]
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
    drawings = [Drawing("curve", f"S-N curve, with the {limits} of the median and the design curve.", draw_curve)]
    if any(row["median_cycles"] for row in result.tables["specimens"]):
        drawings.append(Drawing("agreement", "Median life from the curve against measured life.", _draw_agreement))
    return View(
        title="S-N curve",
        lead=f"{conventions['equation']}. {', '.join(stated)}; N is in cycles. Fitted by {_method(result)}.",
        constants=_CONSTANTS,
        findings={"r_squared": "R²", "log_likelihood": "Log-likelihood (density of ln N)"},
        tables=[
            Listing(
                "design",
                "Life at a level",
                [
                    Column("level", "Level", None),
                    Column("median_cycles", "Median cycles", 3),
                    interval("median", limits),
                    Column("design_cycles", f"{design} cycles", 3),
                    extrapolated,
                ],
                meaning,
            ),
            Listing(
                "strength",
                "Strength at a life",
                [
                    Column("cycles", "Cycles"),
                    Column("median_level", "Median", 3),
                    interval("median_level", limits),
                    Column("design_level", design, 3),
                    extrapolated,
                ],
            ),
        ],
        specimens=[
            Listing(
                "specimens",
                "",
                [
                    Column("specimen", "Specimen"),
                    ROW,
                    Column("level", "Level", None),
                    Column("cycles", "Cycles", None),
                    Column("median_cycles", "Median from curve", 3),
                    *STATUS,
                ],
            )
        ],
        drawings=drawings,
        methods=[
            f"The curve {conventions['equation']} was fitted by {_method(result)}. It gives the median life, with the "
            "same scatter of log life at every level.",
            f"{_INTERVALS[conventions['intervals']]} {meaning} The bound holds at each level taken alone.",
        ],
        references=[references.E739] if result.method == "ls" and conventions["regress"] == "life" else [],
    )


def frame_curve(axes: "Axes", results: list[Result]) -> None:
    specimens = [row for result in results for row in result.tables["specimens"]]
    drawing.fit_view(axes, "x", column_of(specimens, "cycles"))
    drawing.fit_view(axes, "y", column_of(specimens, "level"), 1.08, 1.08)
    level = drawing.with_unit(LEVEL_NAMES[results[0].conventions["level"]], results[0].units["level"])
    drawing.frame(axes, "Life N [cycles]", level, "xy")


def draw_curve(axes: "Axes", result: Result) -> None:
    curve = result.tables["curve"]
    level, lower, upper = (column_of(curve, name) for name in ("level", "median_lower", "median_upper"))
    drawing.points(axes, result.tables["specimens"], "cycles", "level")
    drawing.line(axes, column_of(curve, "median_cycles"), level, "Median")
    if np.isfinite(lower).any():
        label = f" {percent(result.conventions['confidence'])} interval"
        axes.fill_betweenx(level, lower, upper, color=drawing.colour(0), alpha=0.15, lw=0, label=label)
    drawing.line(
        axes,
        column_of(curve, "design_cycles"),
        level,
        f"Design, {design_name(result)}",
        color=drawing.colour(1),
        ls="--",
    )
    frame_curve(axes, [result])


def _draw_agreement(axes: "Axes", result: Result) -> None:
    drawing.points(axes, result.tables["specimens"], "cycles", "median_cycles")
    drawing.agreement(axes, result.tables["specimens"], "cycles", "median_cycles")
