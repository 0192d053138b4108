from typing import TYPE_CHECKING

import numpy as np

from calib.core.results import Result, column_of
from calib.models.kosut import kosut_second_ratio
from calib.report import drawing, references
from calib.report.numbers import percent
from calib.report.summaries.kosut import summary
from calib.report.view import ROW, STATUS, Column, Drawing, Listing, View

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_METHODS = {
    "regression": "the regression through the origin",
    "mle": "maximum likelihood on the second-step life",
}
MOST_CURVES = 8


def view(result: Result) -> View:
    conventions, tests = result.conventions, result.tables["tests"]
    drawings = [Drawing("ratios", "Cycle ratios at failure, with the rule's curve for each φ.", _draw_ratios)]
    if any(row["y"] is not None for row in tests):
        drawings.insert(
            0,
            Drawing(
                "regression",
                "θ is the slope of a line through the origin. A test above Miner's line failed at a sum under 1.",
                _draw_regression,
            ),
        )
    if result.parameters["theta"].value is not None:
        drawings.append(Drawing("agreement", "Predicted against measured life in the second step.", _draw_agreement))
    lead = f"{conventions['equation']}. Fitted by {_METHODS[result.method]}. N1 and N2 are {conventions['lives']}."
    if result.method == "regression" and (in_use := result.statistics.get("theta_for_prediction")) is not None:
        lead += f" The material and every prediction take the likelihood's θ = {in_use:.3f}, which rests on every test."
    return View(
        summary=lambda: summary(result),
        title="Košút's sequence exponent",
        lead=lead,
        constants={
            "theta": "sequence exponent θ; 0 is Miner's rule",
            "theta_mle": "θ by maximum likelihood, on every test",
            "theta_regression": "θ by the paper's regression",
            "life_factor": "factor on both lives, if it is fitted beside θ",
            "theta_with_life_factor": "θ beside that factor",
            "k": "Basquin exponent of the lives used",
            "alpha": "α = (1 - θ) k",
            "beta": "β = (1 + θ) k",
            "log10_K": f"log10 K, for the {conventions['damage_quantity']}",
        },
        findings={
            "r_squared_uncentred": "R² of the regression (uncentred)",
            "scatter": "Scatter of log10 n2",
        },
        specimens=[
            Listing(
                "tests",
                "",
                [
                    Column("test", "Test"),
                    ROW,
                    Column("life_1", "N1"),
                    Column("life_2", "N2"),
                    Column("cycles_1", "n1", None),
                    Column("cycles_2", "n2", None),
                    Column("ratio_1", "ν1", 3),
                    Column("ratio_2", "ν2", 3),
                    Column("miner_sum", "Miner sum", 3),
                    Column("predicted_cycles_2", "Predicted n2", 3),
                    *STATUS,
                ],
            )
        ],
        drawings=drawings,
        methods=[
            "The paper's estimator regresses y = log[(1 - ν1² - ν2²) / (2 ν1 ν2)] on log φ through the origin. A "
            "runout, or a test with ν1² + ν2² ≥ 1, has no y. The second estimator takes log n2 as normal about the "
            "rule's prediction; it uses every test and censors runouts. N1 and N2 are "
            f"{conventions['lives']}.",
            "The interval is the profile likelihood's. It allows for scatter in the second step alone and for scatter "
            "that belongs to the specimen, and is stretched to hold the regression's value.",
            "k is the slope of those lives against their levels. K follows from the paper's Eq. 9, with the range "
            "of the level (in MPa, or as a strain) as the damage-controlling quantity.",
        ],
        references=[references.KOSUT],
    )


def _draw_regression(axes: "Axes", result: Result) -> None:
    tests = result.tables["tests"]
    drawing.points(axes, tests, "log_phi", "y", "Test")
    log_phi = column_of(tests, "log_phi")
    x = np.array([min(0, np.nanmin(log_phi)), max(0, np.nanmax(log_phi))]) * 1.1
    is_regression = result.method == "regression"
    theta = result.parameters["theta_mle" if is_regression else "theta"]
    if (slope := result.parameters["theta" if is_regression else "theta_regression"].value) is not None:
        drawing.line(axes, x, slope * x, "Regression through the origin", color=drawing.colour(1), ls="-.", lw=1.1)
    if theta.value is not None:
        drawing.line(axes, x, theta.value * x, f"θ = {theta.value:.2f}, from all tests")
    if theta.lower is not None and theta.upper is not None:
        label = f" {percent(result.conventions['confidence'])} interval"
        axes.fill_between(x, theta.lower * x, theta.upper * x, color=drawing.colour(0), alpha=0.15, lw=0, label=label)
    drawing.line(axes, x, 0 * x, "Miner", color=drawing.GREY, ls="--", lw=0.9)
    if lost := [row["log_phi"] for row in tests if row["outside_rule"]]:
        place = axes.get_xaxis_transform()
        axes.plot(
            lost,
            [0.025] * len(lost),
            "v",
            color=drawing.colour(1),
            transform=place,
            label=" Too long a life for this plot",
        )
    drawing.frame(
        axes, "log₁₀ φ   (low-high to the left of 0, high-low to the right)", "log₁₀ [(1 − ν₁² − ν₂²) / (2 ν₁ ν₂)]"
    )


def _draw_ratios(axes: "Axes", result: Result) -> None:
    tests = [
        {**row, "status": "runout" if row["runout"] else "failure"}
        for row in result.tables["tests"]
        if row["log_phi"] is not None
    ]
    theta, first = result.parameters["theta"].value, np.linspace(0, 1, 101)[:-1]
    orders = sorted({round(row["log_phi"], 2) for row in tests}, reverse=True)
    for series, order in enumerate(orders if len(orders) <= MOST_CURVES else []):
        rows = [row for row in tests if round(row["log_phi"], 2) == order]
        phi = 10 ** rows[0]["log_phi"]
        drawing.points(axes, rows, "ratio_1", "ratio_2", f"φ = {phi:.3g}", series, arrow=(0, 1))
        if theta is not None:
            second = np.append(kosut_second_ratio(first, phi, theta), 0)
            drawing.line(axes, np.append(first, 1), second, lw=1, **drawing.stroke(series))
    if len(orders) > MOST_CURVES:
        for series, (label, sign) in enumerate((("High to low", 1), ("Low to high", -1))):
            rows = [row for row in tests if (row["log_phi"] >= 0) == (sign > 0)]
            drawing.points(axes, rows, "ratio_1", "ratio_2", label, series, arrow=(0, 1))
    angle = np.linspace(0, np.pi / 2, 60)
    drawing.line(axes, np.array([0.0, 1.0]), np.array([1.0, 0.0]), "Miner", color=drawing.GREY, ls="--", lw=0.9)
    drawing.line(axes, np.cos(angle), np.sin(angle), "Limit of the rule", color=drawing.GREY, ls=":", lw=0.9)
    axes.set_xlim(left=0)
    axes.set_ylim(bottom=0)
    drawing.frame(axes, "First step, ν₁ = n₁/N₁", "Second step, ν₂ = n₂/N₂")


def _draw_agreement(axes: "Axes", result: Result) -> None:
    drawing.points(axes, result.tables["tests"], "cycles_2", "predicted_cycles_2")
    drawing.agreement(axes, result.tables["tests"], "cycles_2", "predicted_cycles_2", "second-step life")
