"""calib beside its peers on the same simulated data, and alone at two sizes. Needs the `benchmark` extra.

python benchmarks/speed.py [default] [peers] [scaling]
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
import tracemalloc
import warnings
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import calib
from calib.core.results import column_of

TINY = "BENCHMARK_TINY" in os.environ  # only to see that it runs
HEAD = "| Work | calib | Peer | Its time | Ratio | Target |\n|" + " --- |" * 6
SECONDS, TURN = (0, 1e-3) if TINY else (20, 0.2)  # for a row, and for one side's turn
KNEE = Path(__file__).parents[1] / "tests/cases/chain/knee.csv"
PYLIFE = """import sys, pandas
from pylife.materialdata import woehler
tests = pandas.read_csv(sys.argv[1]).set_axis(["load", "cycles", "fracture"], axis=1)
woehler.MaxLikeFull(tests.assign(fracture=tests["fracture"] == 0).fatigue_data).analyze()"""
# Run in a small parent: on Linux a child's peak memory starts from that of the process that it was forked from.
LAUNCHER = """import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10))"""


def sized(size):
    return max(30, size // 1000) if TINY else size


def tests(size, limit=235):
    """From a random fatigue limit or a straight line, stopped at 1e7 cycles."""
    random, stress = np.random.default_rng(1), np.resize([400, 350, 310, 280, 255, 240.0], size)
    excess = np.maximum(stress - limit * np.exp(0.04 * random.standard_normal(size)), 1e-9)
    life = np.exp(
        (22 - 2.2 * np.log(excess) if limit else 60 - 8 * np.log(excess)) + 0.3 * random.standard_normal(size)
    )
    return pd.DataFrame({"stress_amplitude_MPa": stress, "cycles": np.minimum(life, 1e7).round(), "runout": life > 1e7})


def timed(work):
    """The best call within three seconds; the peak of Python's allocations in MB; and the answer."""
    times = []
    while not times or (not TINY and (sum(times) < 3 or (len(times) < 2 and sum(times) < 6))):
        start = time.perf_counter()
        answer = work()
        times.append(time.perf_counter() - start)
    if min(times) > 4:  # tracing would take minutes
        return min(times), None, answer
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1] / 2**20
    tracemalloc.stop()
    return min(times), peak, answer


def process(*arguments):
    """As `timed`, for one run of a whole process and its resident memory."""
    start = time.perf_counter()
    peak = float(subprocess.check_output([sys.executable, "-S", "-c", LAUNCHER, sys.executable, *map(str, arguments)]))
    return time.perf_counter() - start, peak, None


def python(*arguments):
    return lambda: subprocess.run([sys.executable, *map(str, arguments)], check=True, stdout=subprocess.DEVNULL)


def shown(measured):
    seconds, peak, _ = measured
    return (f"{seconds:.3g} s" if seconds >= 1 else f"{1000 * seconds:.3g} ms") + (
        f", {peak:.{2 * (peak < 10)}f} MB" if peak else ""
    )


def row(work, ours, name, theirs, target):
    """Medians of turns taken in alternation, after one to warm up. A quick call is repeated for its turn."""
    answers, times, rounds = (ours(), theirs()), ([], []), 0
    while rounds < (1 if TINY else 3) or (sum(map(sum, times)) < SECONDS and rounds < 15):
        rounds += 1
        for call, own in zip((ours, theirs), times, strict=True):
            turn = time.perf_counter()
            while (start := time.perf_counter()) < turn + TURN:
                call()
                own.append(time.perf_counter() - start)
    mine, other = map(statistics.median, times)
    verdict = "–" if target is None else f"{target:g}×" + " (miss)" * (other / mine < target)
    cells = [work, shown((mine, 0, 0)), name, shown((other, 0, 0)), f"{other / mine:.3g}×", verdict]
    print(f"| {' | '.join(cells)} |", flush=True)
    return answers


def series(count):
    """Of 15 tests each, on a straight line, stopped at 5e6 cycles."""
    random, stress = np.random.default_rng(0), np.tile(np.repeat([400, 350, 300, 270, 250.0], 3), count)
    life = (
        3e6
        * (stress / 250) ** -7
        * np.exp(random.normal(0, 0.35, len(stress)) + random.normal(0, 0.3, count).repeat(15))
    )
    frame = pd.DataFrame(
        {"stress_amplitude_MPa": stress, "cycles": np.minimum(life, 5e6).round(), "runout": life > 5e6}
    )
    return frame.assign(series=[f"lot {number}" for number in np.arange(count).repeat(15)])


def default_path(folder):
    import lcf.rfl
    import lcf.stats

    print(HEAD)
    calls = {
        "`fit_sn(frame).to_dict()`": (lambda frame: calib.fit_sn(frame).to_dict(), {30: 3, 10_000: 1}),
        '`fit_sn(frame, intervals="wald")`': (
            lambda frame: calib.fit_sn(frame, intervals="wald"),
            {30: 20, 10_000: 10},
        ),
    }
    for words, (call, targets) in calls.items():
        for size, target in targets.items():
            frame = tests(size)
            peer = partial(lcf.stats.fit_log_life_censored, *(frame[name].to_numpy() for name in frame))
            ours, theirs = row(f"{words}, {size:,} tests", partial(call, frame), "lcf", peer, target)
            k = (ours if isinstance(ours, dict) else ours.to_dict())["parameters"]["k"]
            np.testing.assert_allclose([k["value"], k["stderr"]], [-theirs.slope, theirs.se_slope], rtol=2e-3)
    report = python("-m", "calib", "report", KNEE, "-o", folder / "knee")
    row(
        "`calib report` on 48 tests with a knee",
        report,
        "a process with one pyLife fit",
        python("-c", PYLIFE, KNEE),
        0.8,
    )
    frame = tests(30)
    ours, theirs = row(
        "Random fatigue limit, Wald intervals",
        lambda: calib.fit_sn(frame, model="random-limit", intervals="wald"),
        "lcf",
        lambda: lcf.rfl.fit_rfl(*(frame[name].to_numpy() for name in frame)),
        50,
    )
    assert ours.statistics["log_likelihood"] > theirs.log_likelihood - 1e-3, "lcf found a better fit"
    large = folder / "simulated.csv"
    tests(30_000).to_csv(large, index=False)
    row("Reading 30,000 tests from CSV", lambda: calib.read_table(large), "`read_csv`", lambda: pd.read_csv(large), 0.1)
    reports = []
    for count in (2 if TINY else 40, 1):
        series(count).to_excel(file := folder / f"simulated-{count}.xlsx", index=False)
        by = ["--by", "series"] if count > 1 else []
        reports.append(python("-m", "calib", "report", file, *by, "-o", folder / f"series-{count}"))
    row("`calib report` on 40 series of 15 tests", reports[0], "one series", reports[1], 0.1)


def peers(folder):
    from pylife.materialdata import woehler
    from pylife.stress import rainflow

    print(HEAD)
    frame = tests(30)
    as_pylife = pd.DataFrame({"load": frame.iloc[:, 0], "cycles": frame["cycles"], "fracture": ~frame["runout"]})

    def knee():
        return woehler.MaxLikeFull(as_pylife.fatigue_data).analyze()

    row("2000 bootstrap refits", lambda: calib.fit_sn(frame, intervals="bootstrap"), "one pyLife fit", knee, 5)
    row(
        "Knee model, Wald intervals", lambda: calib.fit_sn(frame, model="bilinear", intervals="wald"), "pyLife", knee, 5
    )
    signal = np.random.default_rng(0).standard_normal(sized(10**7))

    def by_pylife():
        return rainflow.FourPointDetector(rainflow.FullRecorder()).process(signal).recorder

    def ranges():
        return column_of(calib.count_cycles(signal, residue="drop").tables["cycles"], "range")

    row("Rainflow, 1e7 samples", lambda: calib.count_cycles(signal, residue="drop"), "pyLife", by_pylife, 1.3)
    ours, theirs = row("The same, sorted into one table", ranges, "pyLife, unsorted", by_pylife, None)
    np.testing.assert_array_equal(ours, np.abs(theirs.values_from - theirs.values_to)[np.argsort(theirs.index_from)])
    frame.to_csv(file := folder / "simulated.csv", index=False)
    importing = python("-c", "import pylife.materialdata.woehler")
    row("`calib fit sn FILE`", python("-m", "calib", "fit", "sn", file), "importing pyLife", importing, 1)
    row("`calib --help`", python("-m", "calib", "--help"), "importing pyLife", importing, 4)
    untidy = folder / "simulated-untidy.csv"
    untidy.write_text("Simulated tests\n" + tests(30_000).to_csv(index=False))
    work = "Reading 30,000 tests under a title"
    row(work, lambda: calib.read_table(untidy), "`read_csv`", lambda: pd.read_csv(untidy, skiprows=1), None)


def scaling(folder):
    material = calib.Material(stress_life={"k": 5, "knee_stress_MPa": 100, "knee_cycles": 1e6})

    def reported(size, limit):
        return process("-m", "calib", "report", table(size, limit), "-o", folder / "out")

    def table(size, limit=235):
        tests(size, limit).to_csv(folder / f"simulated-{size}.csv", index=False)
        return folder / f"simulated-{size}.csv"

    def predicted(size, **options):
        signal = np.random.default_rng(0).normal(0, 35, 3 * size)  # noise has a cycle in three samples
        return timed(lambda: calib.predict(material, signal, mean_stress="none", **options))

    def counted(size):
        np.save(folder / "signal.npy", np.random.default_rng(0).standard_normal(size, dtype=np.float32))
        return process("-m", "calib", "count", folder / "signal.npy")

    def counted_text(size):
        block = "".join(f"{value:.3f}\n" for value in np.random.default_rng(0).normal(0, 50, min(size, 10**6)))
        with (folder / "signal.csv").open("w") as stream:
            stream.writelines(["stress_MPa\n", *[block] * max(size // 10**6, 1)])
        return process("-m", "calib", "count", folder / "signal.csv")

    works = [
        ("Whole report with its PDF, tests on a straight line", 30, lambda n: reported(n, 0)),
        ("The same with a random fatigue limit", 30, lambda n: reported(n, 235)),
        (
            "`fit_sn(frame).to_dict()`, tests",
            10_000,
            lambda n: timed(partial(lambda frame: calib.fit_sn(frame).to_dict(), tests(n))),
        ),
        ("Reading a table, rows", 30_000, lambda n: timed(partial(calib.read_table, table(n)))),
        ("Košút's rule, cycles", 10**5, lambda n: predicted(n, rule="kosut", set={"theta": 0.26})),
        ("The functional, cycles", 10**5, lambda n: predicted(n, rule="functional", set={"gamma": 1.4})),
        ("`calib count` on a .npy file, samples", 10**7, counted),
        ("`calib count` on a CSV file, samples", 10**7, counted_text),
    ]
    print("| Work | Size | Cost | At ten times the size | Growth |\n|" + " --- |" * 5)
    for name, size, work in works:
        small, large = work(sized(size)), work(sized(10 * size))
        print(f"| {name} | {size:,} | {shown(small)} | {shown(large)} | {large[0] / small[0]:.1f}× |", flush=True)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as scratch:
        for part in sys.argv[1:] or ["default", "peers", "scaling"]:
            {"default": default_path, "peers": peers, "scaling": scaling}[part](Path(scratch))
            print()
