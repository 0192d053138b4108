"""The figures of a ranking of damage rules."""

from typing import TYPE_CHECKING

from calib.core.results import Result, column_of
from calib.report import drawing
from calib.report.wording import capital, rule_title

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def draw_ranking(axes: "Axes", result: Result) -> None:
    rows = result.tables["ranking"][::-1]
    axes.errorbar(
        column_of(rows, "bias"),
        range(len(rows)),
        xerr=column_of(rows, "scatter"),
        fmt="o",
        color=drawing.colour(0),
        ms=4,
        capsize=2,
        lw=1,
    )
    axes.set_yticks(range(len(rows)), [capital(rule_title(row["rule"])) for row in rows])
    axes.axvline(0, color="black", lw=0.9)
    drawing.frame(axes, "log10(measured / predicted), mean ± scatter; left is unsafe", "")


def draw_agreement(axes: "Axes", result: Result) -> None:
    tests = result.tables["tests"]
    if result.model != "miner":
        drawing.points(axes, tests, "cycles", "miner_cycles", "Miner's rule", 1)
    drawing.points(axes, tests, "cycles", "predicted_cycles", capital(rule_title(result.model)))
    drawing.agreement(axes, tests, "cycles", "predicted_cycles")
