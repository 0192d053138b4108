"""The figures of the notch analysis."""

from typing import TYPE_CHECKING

import numpy as np

from calib.core.results import Result, column_of
from calib.models.notches import NOTCH_EXPONENTS, notch_factor
from calib.report import drawing

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def draw_series(axes: "Axes", result: Result, level: str) -> list[str]:
    rows = result.tables["specimens"]
    names = sorted(dict.fromkeys(row["series"] for row in rows if row["series"]), key=lambda name: name != "smooth")
    for series, name in enumerate([*names, ""]):
        drawing.points(axes, [row for row in rows if row["series"] == name], "cycles", level, name, series)
    return names


def draw_curves(axes: "Axes", result: Result) -> None:
    names = draw_series(axes, result, "level")
    for curve in result.tables["curves"]:
        lives = column_of([row for row in result.tables["specimens"] if row["series"] == curve["series"]], "cycles")
        ends = np.array([lives.min() / 1.5, lives.max() * 1.5])
        drawing.line(
            axes,
            ends,
            curve["coefficient"] * (2 * ends) ** (-1 / curve["k"]),
            **drawing.stroke(names.index(curve["series"])),
        )
    drawing.frame(axes, "Life [cycles]", f"Nominal stress amplitude [{result.units['level']}]", "xy")


def draw_factors(axes: "Axes", result: Result) -> None:
    for series, notch in enumerate(result.tables["notches"], 1):
        rows, tint = [row for row in result.tables["kf"] if row["series"] == notch["series"]], drawing.colour(series)
        drawing.line(axes, column_of(rows, "cycles"), column_of(rows, "kf"), notch["series"], **drawing.stroke(series))
        cycles, lower, upper = (column_of(rows, key) for key in ("cycles", "kf_lower", "kf_upper"))
        axes.fill_between(cycles, lower, upper, color=tint, alpha=0.15, lw=0)
    drawing.frame(axes, "Life [cycles]", "Fatigue notch factor [-]", "x")


def draw_sensitivity(axes: "Axes", result: Result) -> None:
    radius, q, lower, upper = (
        column_of(result.tables["notches"], key) for key in ("radius", "q", "q_lower", "q_upper")
    )
    axes.errorbar(
        radius, q, np.abs([q - lower, upper - q]), fmt="o", color=drawing.colour(0), capsize=3, label=" Tests"
    )
    radii = np.geomspace(np.nanmin(radius) / 3, np.nanmax(radius) * 3)
    for name, style in zip(NOTCH_EXPONENTS, ("-", "--"), strict=True):
        drawing.line(
            axes,
            radii,
            notch_factor(name, 2, radii, result.parameters[name].value or np.nan) - 1,
            name.title(),
            ls=style,
        )
    drawing.frame(axes, "Notch radius [mm]", "Notch sensitivity q [-]", "x")
