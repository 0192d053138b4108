"""Whether a report's design life holds on measured specimens, within the tested levels and below them.

python -m benchmarks.held_out FOLDER [DRAWS]

Three specimens are drawn at each level but the lowest, from sets with many at each. The truth at a level is the 10 %
life of a lognormal fit to the specimens there that were not drawn.
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats

import calib
from benchmarks import real_series

SETS = ("Laminate panel", "Concrete")


def tenth(tests):
    logs, runout = np.log(tests.cycles.to_numpy(float)), tests.runout.to_numpy(bool)
    mean, spread = stats.norm.fit(stats.CensoredData(uncensored=logs[~runout], right=logs[runout]))
    return np.exp(stats.norm.ppf(0.1, mean, spread))


def draw(job):
    name, tests, seed = job
    lowest = tests.stress_MPa.min()
    drawn = tests[tests.stress_MPa > lowest].groupby("stress_MPa").sample(3, random_state=seed)
    fit = calib.fit_sn(drawn, model="compare")
    return [
        {
            "set": name,
            "place": "below" if level == lowest else "within",
            "form": "line" if fit.model == "basquin" else "bend",
            "ratio": float(fit.curve.life(level, 0.1, 0.9)) / tenth(others),
        }
        for level, others in tests.drop(drawn.index).groupby("stress_MPa")
    ]


def main(folder, draws=100):
    every = real_series.stress_life(Path(folder))
    with ProcessPoolExecutor() as pool:
        found = pool.map(draw, [(name, every[name], seed) for name in SETS for seed in range(int(draws))], chunksize=5)
        table = pd.DataFrame([row for rows in found for row in rows])
    table["holds"] = 100.0 * (table.ratio <= 1)
    for keys in (["place"], ["place", "set"], ["place", "form"]):
        print(
            table.groupby(keys)
            .agg(count=("holds", "size"), holds=("holds", "mean"), ratio=("ratio", "median"))
            .round(2)
        )


if __name__ == "__main__":
    main(*sys.argv[1:])
