"""The median and the design curve that a report gives for measured series, drawn side by side to be looked at.

python -m benchmarks.contact_sheets FOLDER OUTPUT [WELDS [SEED]]

Each curve goes on to half the lowest tested level, since service loads lie there.
"""

import os
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import calib
from benchmarks import real_series

TINY = "BENCHMARK_TINY" in os.environ  # only to see that it runs
ROWS, COLUMNS = 4, 5


def traced(job):
    """The title, the tests and the two curves of one series."""
    name, tests, modulus = job
    try:
        fit = (
            calib.fit_sn(tests, model="compare") if modulus is False else calib.fit_strain_life(tests, modulus=modulus)
        )
        if modulus is not False and fit.curve is None:
            fit = calib.fit_strain_life(tests, modulus=modulus, method="direct")
    except calib.CalibError:
        return f"{name}: refused", [], None
    key = "level" if modulus is False else "strain_amplitude"
    points = [
        (row["cycles"], row[key], row["runout"]) for row in fit.tables["specimens"] if row["status"] != "excluded"
    ]
    codes = {notice.code for notice in fit.warnings}
    title = f"{name}: {fit.model if modulus is False else fit.method}" + " (one specimen)" * (
        "form-rests-on-one" in codes
    )
    if fit.curve is None or "slope-not-significant" in codes:
        return f"{name}: no curve", points, None
    tested = [level for _, level, _ in points]
    levels = np.geomspace(min(tested) / 2, 1.1 * max(tested), 600)
    design = fit.curve.design_curve(0.9, 0.9)
    return title, points, (levels, fit.curve.life(levels), design.life(levels) if design else levels * np.nan)


def draw(axes, title, points, curves):
    axes.set_title(title, fontsize=8)
    axes.tick_params(which="both", labelsize=6)
    if not points:
        return
    cycles, level, runout = np.array(points, dtype=float).T
    axes.loglog(cycles[runout == 0], level[runout == 0], "o", ms=3)
    axes.loglog(cycles[runout == 1], level[runout == 1], ">", ms=4, mfc="none", color="green")
    if curves:
        for lives, style in zip(curves[1:], ("k-", "r--"), strict=True):
            axes.loglog(np.minimum(lives, 1e30), curves[0], style, lw=1)
    axes.set(xlim=(cycles.min() / 10, cycles.max() * 1000), ylim=(level.min() / 2, 1.15 * level.max()))


def main(folder, output, welds=100, seed=0):
    folder, output = Path(folder), Path(output)
    jobs = [(name, tests, False) for name, tests in real_series.welds(folder, int(welds), int(seed)).items()]
    jobs += [(name, tests, False) for name, tests in real_series.stress_life(folder).items()]
    jobs += [(name, *rest) for name, rest in real_series.strain_life(folder).items()]
    with ProcessPoolExecutor() as pool:
        panels = list(pool.map(traced, jobs[:: 10 if TINY else 1]))
    output.mkdir(parents=True, exist_ok=True)
    for number, start in enumerate(range(0, len(panels), ROWS * COLUMNS), 1):
        figure = Figure(figsize=(18, 12), layout="constrained")
        for axes, panel in zip(figure.subplots(ROWS, COLUMNS).ravel(), panels[start:], strict=False):
            draw(axes, *panel)
        for axes in figure.axes[len(panels) - start :]:
            axes.set_axis_off()
        figure.savefig(output / f"sheet-{number}.png", dpi=100)
    print(f"{len(panels)} series are drawn in {output}.")


if __name__ == "__main__":
    main(*sys.argv[1:])
