"""The tables and figures of `calib predict` under multiaxial loads."""

from typing import TYPE_CHECKING

from calib.core.results import Result, column_of
from calib.report import drawing, references
from calib.report.view import Column, Drawing, Listing, View
from calib.report.wording import CRITERIA

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def multiaxial_view(result: Result) -> View:
    steps = [
        Column("step", "Loop"),
        Column("amplitude", "Von Mises amplitude"),
        Column("hydrostatic_mean", "Hydrostatic mean"),
    ]
    steps += [
        Column("hydrostatic_max", "Maximum"),
        Column("cycles", "Cycles", None),
        Column("life", "Life", blank="infinite"),
    ]
    rule = "Miner's rule" if result.model == "miner" else "the functional of Eq. 7"
    curves = (
        "the criterion's own constants"
        if "equivalent_amplitude" in result.statistics
        else "the R = -1 and R = 0 curves"
    )
    return View(
        title=f"Multiaxial life by {CRITERIA[result.method]}",
        lead=f"Median life from {curves}, with no fatigue limit, summed by {rule}.",
        constants={"beta": "the exponent of Eq. 7; 1 is Eq. 6"},
        findings={
            "life": "Life",
            "cycles": "Life in cycles",
            "repeats": "Life in repeats",
            "von_mises_cycles": "Life in cycles by von Mises's amplitude alone",
            "torsion_ratio": "Implied strength in torsion over that in tension",
            "equivalent_amplitude": "Largest equivalent amplitude",
            "limit_safety_factor": "Safety factor on load, against the median fatigue limit",
            "miner_sum": "Miner sum at failure",
            "normal": "Normal of the plane",
        },
        tables=[Listing("steps", "Loops", steps, most=20)],
        drawings=[Drawing("damage", "The approach to failure, which is at 1.", _draw)]
        if result.tables["course"]
        else [],
        references=[references.MIKHAILOV],
    )


def _draw(axes: "Axes", result: Result) -> None:
    rows = result.tables["course"]
    drawing.line(
        axes, column_of(rows, "cycles"), column_of(rows, "value"), CRITERIA[result.method], color=drawing.colour(0)
    )
    axes.set(xlim=(0, None), ylim=(0, 1.05))
    axes.locator_params(axis="x", nbins=6)
    drawing.frame(axes, "Cycles", "Miner sum [-]" if result.model == "miner" else "Λ, 1 / safety factor [-]")
