import numpy as np
import pandas as pd
import pytest
from scipy import stats

import calib
from tests.helpers import KSI, SUPERALLOY

TESTS = pd.read_csv(SUPERALLOY).assign(level=lambda t: t.stress_ksi * KSI)
BROKEN = TESTS.query("runout == 0")


@pytest.fixture
def paper(write):
    def file(printed, more=""):
        write(SUPERALLOY.read_bytes())
        return write(f'table = "tests.csv"\nanalysis = "sn"\n{more}\n[printed]\n{printed}\n', "paper.toml")

    return file


def line(tests, life, on_life=True):
    """b, and the level at a life of 1."""
    x, y = np.log(tests.level), np.log(life)
    fit = stats.linregress(x, y) if on_life else stats.linregress(y, x)
    return (1 / fit.slope, np.exp(-fit.intercept / fit.slope)) if on_life else (fit.slope, np.exp(fit.intercept))


def test_matching_values_exit_0(run, paper):
    cells = run(
        "reproduce", paper('k = 5.96\nscatter = "0,296"\n"k.stderr" = 0.73\nlog_likelihood = -25.53'), "--json"
    ).json["tables"]["cells"]
    assert [cell["status"] for cell in cells] == ["match"] * 4


def test_trailing_zeros_count_as_printed_digits(paper):
    assert [calib.reproduce(paper(f"k = {text}")).counts["mismatch"] for text in ("6.0", "6.00")] == [0, 1]


@pytest.mark.parametrize(
    ("constants", "words"),
    [
        (line(BROKEN, 2 * BROKEN.cycles), "runouts dropped"),
        (line(TESTS, 2 * TESTS.cycles), "runouts counted as failures"),
        (line(BROKEN, BROKEN.cycles, on_life=False), "the level regressed on life and cycles in place of reversals"),
        (
            line(BROKEN.assign(level=2 * BROKEN.level), 2 * BROKEN.cycles),
            "runouts dropped and ranges in place of amplitudes",
        ),
    ],
)
def test_the_convention_that_gives_the_printed_numbers_is_named(paper, constants, words):
    result = calib.reproduce(paper("b = {:.4f}\ncoefficient = {:.0f}".format(*constants)))
    assert result.warnings[0].message == f"Every printed value follows with {words}."
    assert [cell["status"] for cell in result.tables["cells"]] == ["mismatch"] * 2


def test_the_population_deviation_is_tried(paper):
    result = calib.reproduce(paper(f"scatter = {0.294378907513056 * np.sqrt(20 / 22):.5f}", '[options]\nmethod = "ls"'))
    assert "the population standard deviation" in result.tables["cells"][0]["note"]


def test_only_a_new_mismatch_exits_1(run, paper):
    outcome = run("reproduce", paper("k = 9.99"))
    assert (outcome.status, "Not explained" in outcome.out) == (1, True)
    assert run("reproduce", paper("k = 9.99", 'known_mismatches = ["k"]')).status == 0


@pytest.mark.parametrize(
    ("printed", "more", "message"),
    [("scater = 0.3", "", '"scatter"'), ("k = 6", "[options]\nmethd = 1", '"method"'), ('k = "six"', "", "as printed")],
)
def test_mistakes_in_the_file_exit_2(run, paper, printed, more, message):
    outcome = run("reproduce", paper(printed, more))
    assert (outcome.status, message in outcome.err) == (2, True)
