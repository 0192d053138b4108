"""Whether the planner's forecast comes true. Seeded; about 3 minutes on two cores.

python -m benchmarks.forecast

After an even ladder of 12 specimens, six more are planned and simulated, and all are evaluated as a report would.
"""

import os

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

import calib
from benchmarks.planning import LIFE, STOP, Truth

TINY = "BENCHMARK_TINY" in os.environ  # only to see that it runs
CAMPAIGNS = 1 if TINY else 25


def table(tests):
    level, life, stop = np.transpose(tests)
    return pd.DataFrame({"stress_amplitude_MPa": level, "cycles": np.fmin(life, stop).round(), "runout": life > stop})


def campaign(truth, seed):
    random = np.random.default_rng(seed)
    levels = np.repeat(np.geomspace(490, 0.95 * truth.strength(0.5), 6), 2)
    tests = [(level, truth.life(level, random), STOP) for level in levels]
    plan = calib.plan_sn(table(tests), life=LIFE, specimens=6).tables
    tests += [(row["level"], truth.life(row["level"], random), row["stop_cycles"]) for row in plan["next"]]
    forecast = next(row for row in plan["forecast"] if row["more_specimens"] == 6)
    found = calib.plan_sn(table(tests), life=LIFE).tables["forecast"][0]
    return {"knee": truth.has_knee} | {key: found[key] / forecast[key] for key in ("interval_percent", "design_level")}


if __name__ == "__main__":
    truths = (Truth(has_knee=False), Truth(has_knee=True))
    rows = Parallel(n_jobs=-1)(delayed(campaign)(truth, seed) for truth in truths for seed in range(CAMPAIGNS))
    print("Found over forecast\n", pd.DataFrame(rows).groupby("knee").quantile([0.1, 0.5, 0.9]).round(3))
