"""Which form a report adopts, and whether its design life holds, in seeded simulations.

python benchmarks/adoption.py [CAMPAIGNS [TRUTH...]]
python benchmarks/adoption.py FILE    the forms adopted for each `series` of a CSV table of real tests
"""

import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd
from campaigns import TRUTHS, held_and_ratio, material_of, over, predicted

import calib

SPECIMENS = 24


def trial(job):
    name, seed = job
    truth = TRUTHS[name]
    fit = calib.fit_sn(truth.tests(SPECIMENS, np.random.default_rng([13, seed])), model="compare")
    material = material_of(fit)
    return fit.model, [over(predicted(material, level), truth.quantile(level, 0.1)) for level in truth.checked]


def simulate(count):
    print("| Truth | Adopted | R90C90 life holds (and its ratio), at the top, middle and foot |\n| --- | --- | --- |")
    with ProcessPoolExecutor() as pool:
        for name in sys.argv[2:] or TRUTHS:
            models, ratios = zip(*pool.map(trial, [(name, seed) for seed in range(count)], chunksize=5), strict=True)
            shares = ", ".join(f"`{model}` {100 * n / count:.1f}" for model, n in Counter(models).most_common())
            print(
                f"| {name.capitalize()} | {shares} |",
                ", ".join(map(held_and_ratio, np.transpose(ratios))),
                "|",
                flush=True,
            )


def adopted(tests):
    """Goes as far as a report's material, so that a crash anywhere on the way shows."""
    try:
        fit = calib.fit_sn(tests.drop(columns="series"), model="compare")
        return fit.model if material_of(fit).stress_life else f"{fit.model}, with no usable slope"
    except calib.CalibError:
        return "refused"
    except Exception as error:
        print(f"series {tests.series.iloc[0]}: {error!r}", file=sys.stderr)
        return "crashed"


def survey(file):
    with ProcessPoolExecutor() as pool:
        tally = Counter(pool.map(adopted, [tests for _, tests in pd.read_csv(file).groupby("series")], chunksize=5))
    print("\n".join(f"{outcome}: {count}" for outcome, count in tally.most_common()))
    sys.exit("crashed" in tally)


if __name__ == "__main__":
    argument = [*sys.argv, "300"][1]
    simulate(int(argument)) if argument.isdigit() else survey(argument)
