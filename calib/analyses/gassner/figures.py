"""The figures of Gassner lines."""

from typing import TYPE_CHECKING

import numpy as np

from calib.core.results import Result, column_of
from calib.models.stress_life import BasquinCurve
from calib.report import drawing

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def draw_lines(axes: "Axes", result: Result) -> None:
    tests = result.tables["tests"]
    for series, line in enumerate(result.tables["lines"]):
        rows = [row for row in tests if row["programme"] == line["programme"] and row["status"] != "excluded"]
        drawing.points(axes, rows, "cycles", "max_amplitude", line["programme"], series)
        if line["coefficient"] and line["b"]:
            levels = column_of(rows, "max_amplitude")
            ends = np.array([levels.min() / 1.02, levels.max() * 1.02])
            drawing.line(
                axes,
                BasquinCurve(line["coefficient"], line["b"]).life(ends),
                ends,
                lw=0.8,
                **drawing.stroke(series),
            )
    drawing.points(axes, [row for row in tests if row["status"] == "excluded"], "cycles", "max_amplitude")
    drawing.fit_view(axes, "x", column_of(tests, "cycles"))
    drawing.frame(
        axes,
        "Total life N [cycles]",
        drawing.with_unit("largest stress amplitude", result.units["max_amplitude"]),
        "xy",
    )
