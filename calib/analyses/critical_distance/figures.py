"""The figures of a critical distance."""

from typing import TYPE_CHECKING

from calib.analyses.notch.figures import draw_series
from calib.core.results import Result, column_of
from calib.report import drawing

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def draw(axes: "Axes", result: Result) -> None:
    draw_series(axes, result, "averaged")
    curve = result.tables["curve"]
    drawing.line(axes, column_of(curve, "cycles"), column_of(curve, "averaged"), "Common line")
    drawing.frame(axes, "Life [cycles]", f"Averaged stress [{result.units['averaged']}]", "xy")
