"""How often the multiaxial and crack growth intervals hold the truth, in seeded, simulated campaigns.

python -m benchmarks.coverage_parts
"""

import os

import numpy as np
import pandas as pd

import calib
from calib.fitters.multiaxial.calibration import Tests, calibrate
from calib.models.criteria import CRITERIA, Measures
from calib.models.tension_torsion import TensionTorsion

TINY = "BENCHMARK_TINY" in os.environ  # only to see that it runs
CAMPAIGNS = 2 if TINY else 500


def holds(parameters, truths):
    return {name: parameters[name].lower < truth < parameters[name].upper for name, truth in truths.items()}


def multiaxial(random):
    """Findley's criterion on five paths at four levels, with runouts."""
    paths = [(1, 0, 0, 0, 0), (0, 0, 0.65, 0, 0), (0.8, 0.8, 0, 0, 0), (0.7, 0, 0.4, 0, 0), (0.8, 0, 0.5, 0, 90)]
    rows = np.array([(*(level * np.array(path[:4])), path[4], 1) for path in paths for level in (480, 420, 370, 320)])
    loads = TensionTorsion(*rows.T)
    measures = Measures(loads.loops())
    medians = 1e5 * (CRITERIA["findley"].equivalent(measures, 1.55) / 420) ** -9
    for _ in range(CAMPAIGNS):
        lives = medians * 10 ** random.normal(0, 0.2, len(rows))
        tests = Tests(loads, measures, lives < 1.5e6, np.minimum(lives, 1.5e6))
        strength = 420 * (tests.reference_cycles / 1e5) ** (-1 / 9)
        yield holds(
            calibrate(CRITERIA["findley"], tests, 0.95).constants, {"ratio": 1.55, "k": 9, "strength": strength}
        )


def cracks(random, specimens):
    """A wide plate at 100 MPa. Each specimen has its own C and m, and its readings an error of 0.02 mm."""
    lengths, pivot = np.linspace(5, 20, 21), 18.0

    def cycles(count):
        m, at_pivot = random.normal(3, 0.1, (count, 1)), 1e-11 * pivot**3 * 10 ** random.normal(0, 0.06, (count, 1))
        roots = (lengths / 1000) ** (1 - m / 2) / (1 - m / 2)
        return (roots - roots[:, :1]) / (at_pivot * (100 * np.sqrt(np.pi) / pivot) ** m)

    tenth = np.quantile(cycles(100_000)[:, -1], 0.1)
    for _ in range(CAMPAIGNS):
        readings = np.tile(lengths, specimens) + random.normal(0, 0.02, specimens * len(lengths))
        table = {"specimen": np.repeat(range(specimens), len(lengths)), "cycles": cycles(specimens).ravel().round()}
        fit = calib.fit_crack_growth(
            pd.DataFrame(table | {"crack_length_mm": readings}), geometry="mt", width=1e6, thickness=1, load_range=1e5
        )
        design = calib.Material(crack_growth={"C": fit.statistics["design_C"], "m": fit.parameters["m"].value})
        life = calib.grow_crack(design, stress=50, start=5, end=20).statistics["cycles"]
        yield holds(fit.parameters, {"m": 3, "C": 1e-11}) | {"R90C90 life": life < tenth, "design ratio": life / tenth}


if __name__ == "__main__":
    random = np.random.default_rng(0)
    for title, outcomes in {
        "Findley, 20 tests": multiaxial(random),
        **{f"{n} cracks": cracks(random, n) for n in (3, 8)},
    }.items():
        found = pd.DataFrame(outcomes)
        ratio = f"; over the truth {found.pop('design ratio').median():.2f}" if "design ratio" in found else ""
        print(title, (100 * found.mean()).round(1).to_dict(), ratio)
