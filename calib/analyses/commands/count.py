"""The tables and figures of `calib count`."""

from typing import TYPE_CHECKING

import numpy as np

from calib.core.results import Result, column_of
from calib.report import drawing
from calib.report.view import Column, Drawing, Listing, View

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_LISTED = 40
_RESIDUES = {
    "half": " The residue counts as half cycles.",
    "repeat": " The history repeats, so every cycle closes.",
    "drop": " The residue is dropped, and with it the largest range.",
}


def view(result: Result) -> View:
    conventions, size = result.conventions, result.counts["rows"]
    lead = f"By {result.method} counting." + _RESIDUES.get(conventions["residue"], "")
    lead += f" Excursions under {conventions['gate']:g} were removed." if conventions["gate"] else ""
    lead += f" Ranges are rounded up to multiples of {conventions['bin_width']:g}." if conventions["bin_width"] else ""
    lead += " For the whole cycle table, use -o DIR or --json." if size > MOST_LISTED else ""
    cycles = [Column("range", "Range", 6), Column("mean", "Mean", 6), Column("count", "Count", None)]
    steps = [Column("amplitude", "Amplitude"), Column("mean", "Mean"), Column("cycles", "Cycles", None)]
    listed = Listing("cycles", "Cycles", [*cycles, Column("start", "Start index"), Column("end", "End index")])
    equivalent = f"{conventions.get('equivalent_cycles', 0):.10g} cycles and the slope {conventions['slope']:.4g}"
    return View(
        title=f"Cycles of {conventions['signal'] or 'the signal'}",
        lead=lead,
        constants={},
        findings={
            "cycles": "Cycles",
            "largest_range": "Largest range",
            "zeta": "Fill factor ζ",
            "equivalent_range": f"Damage-equivalent range, for {equivalent}",
        },
        tables=[
            *([listed] if size <= MOST_LISTED else []),
            Listing("crossings", "Level crossings", [Column("level", "Level"), Column("count", "Count", None)]),
            Listing(
                "programme", f"Block programme of equal damage for the slope k = {conventions['slope']:.4g}", steps
            ),
        ],
        drawings=[
            Drawing("exceedance", "How many cycles exceed each range, with the block programme.", _draw_exceedance),
            Drawing("matrix", "Cycles by range and mean.", _draw_matrix),
        ]
        if size
        else [],
    )


def _draw_exceedance(axes: "Axes", result: Result) -> None:
    counted, steps = result.tables["exceedance"], result.tables["programme"]
    counts, ranges = column_of(counted, "count"), column_of(counted, "range")
    ranges = np.append(result.statistics["largest_range"], ranges)
    drawing.line(
        axes, np.repeat(np.append(0.4, counts), 2)[1:], np.repeat(ranges, 2)[:-1], "Counted", color=drawing.colour(0)
    )
    edges, levels = np.append(0.4, np.cumsum(column_of(steps, "cycles"))), 2 * column_of(steps, "amplitude")
    drawing.line(axes, np.repeat(edges, 2)[1:-1], np.repeat(levels, 2), "Programme", color=drawing.colour(1), ls="--")
    axes.set_ylim(bottom=0)
    drawing.frame(axes, "Cycles with a larger range", f"Range [{result.units['range'] or 'unit of the signal'}]", "x")


def _draw_matrix(axes: "Axes", result: Result) -> None:
    from matplotlib.collections import PolyCollection
    from matplotlib.colors import LogNorm

    from calib.records.spectra import MATRIX_BINS

    cells, unit = result.tables["matrix"], result.units["range"] or "unit of the signal"
    width = result.conventions["bin_width"] or result.statistics["largest_range"] / MATRIX_BINS
    corners = np.column_stack([column_of(cells, "mean"), column_of(cells, "range")])
    squares = corners[:, None] - width * np.array([[0, 0], [1, 0], [1, 1], [0, 1]])
    counts = column_of(cells, "count")
    shown = PolyCollection(list(squares), array=counts, cmap="cividis", norm=LogNorm(0.5, max(counts.max(), 10)))
    axes.add_collection(shown)
    axes.autoscale_view()
    axes.figure.colorbar(shown, ax=axes, label="Cycles", format="%g")
    drawing.frame(axes, f"Mean [{unit}]", f"Range [{unit}]")
