"""How often each interval and design value holds the truth, in seeded simulations.

python benchmarks/intervals.py [PART...]
"""

import os
import sys
import zlib
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import coverage_curves as curves
import coverage_sequences as sequences
import numpy as np
import pandas as pd
from campaigns import held_and_ratio

import calib

TINY = "BENCHMARK_TINY" in os.environ  # only to see that it runs
CAMPAIGNS, OF_SLOW_FORMS = (2, 1) if TINY else (1000, 300)
NOISES = {"step": "scatter in the second step", "specimen": "scatter of the specimen"}
# For each part, its cases in words, each with its trial.
PARTS = {
    "basquin": {
        "Basquin, 12 tests": partial(curves.basquin, size=12, law="lognormal"),
        "Basquin, 30 tests, a quarter runouts": partial(curves.basquin, size=30, law="lognormal", stop=5e5),
        "Basquin, Weibull, 12 tests": partial(curves.basquin, size=12, law="weibull"),
        "Basquin, Weibull, 30 tests, a quarter runouts": partial(curves.basquin, size=30, law="weibull", stop=5e5),
        "`semilog`, 24 tests": partial(curves.form, model="semilog"),
        "Two groups of 12 tests": curves.groups,
    },
    **{
        model: {f"`{model}`, 24 tests": partial(curves.form, model=model)}
        for model in curves.FORMS
        if model != "semilog"
    },
    "staircase": {
        f"Staircase, {size} tests, steps of {step:g} σ": partial(curves.staircase, size=size, step=step)
        for size in (15, 30)
        for step in (0.5, 1)
    },
    "strain-life": {
        "Strain-life lines, 15 tests": partial(curves.strain_life, method="lines"),
        "The same, 5 % scatter in stress": partial(curves.strain_life, method="lines", stress_scatter=0.05),
    },
    "direct": {"Strain-life, direct, 15 tests": partial(curves.strain_life, method="direct")},
    "parts": {
        "Mean stress, 18 tests": curves.mean_stress,
        "The same, 36 tests on a curve with a knee": curves.mean_stress_with_knee,
        "Peterson's notch formula, 24 tests": partial(curves.notch, kind="notch"),
        "Critical distance, 24 tests": partial(curves.notch, kind="distance"),
    },
    "theta": {
        **{
            f"θ, {size} tests, {words}": partial(sequences.theta, size=size, noise=noise)
            for noise, words in NOISES.items()
            for size in (12, 36)
        },
        **{
            f"θ, 12 high-low tests 25 % short of their curve, {words}": partial(sequences.one_order, noise=noise)
            for noise, words in NOISES.items()
        },
        "θ, 12 tests, a quarter runouts": partial(sequences.theta, size=12, noise="step", runouts=0.25),
        **{
            f"θ, 12 tests and a curve from 12, {words}": partial(sequences.theta, size=12, noise=noise, with_curve=True)
            for noise, words in NOISES.items()
        },
    },
    "rules": {
        f"`fit rules`, 12 tests and a curve from 12, {words}": partial(sequences.rule, noise=noise)
        for noise, words in NOISES.items()
    },
    "blocks": {
        f"Blocks, 12 tests, {law}": partial(sequences.blocks, size=12, law=law) for law in ("lognormal", "weibull")
    }
    | {"Blocks, 18 tests, with a trend": sequences.blocks_with_trend},
}


def outcome(part, case, seed):
    """Nothing if calib refuses the campaign."""
    try:
        return PARTS[part][case](np.random.default_rng([zlib.crc32(case.encode()), seed]))
    except calib.CalibError:
        return {}


def described(held):
    missing = 100 * held.isna().mean()
    found = held_and_ratio(held) if "R90C90" in held.name else f"{100 * held.mean():.1f}"
    return f"{held.name} {found}" + (f" [{missing:.1f} none]" if missing >= 0.05 else "")


if __name__ == "__main__":
    print("| Campaign | 95 % intervals | Design values |\n| --- | --- | --- |")
    with ProcessPoolExecutor() as pool:
        for part in sys.argv[1:] or PARTS:
            for case in PARTS[part]:
                seeds = range(OF_SLOW_FORMS if part in (*curves.FORMS, "direct", "parts") else CAMPAIGNS)
                found = pd.DataFrame(pool.map(partial(outcome, part, case), seeds, chunksize=10))
                cells = [
                    [described(found[name]) for name in found if ("R90C90" in name) == is_design]
                    for is_design in (False, True)
                ]
                print(f"| {case} |", " | ".join("; ".join(each) for each in cells), "|", flush=True)
