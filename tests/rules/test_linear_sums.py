"""Miner's rule and its relatives, summed by hand on N = 1e6 (100 / S)^4 with its limit at 100 MPa."""

import numpy as np
import pytest

import calib
from calib.rules import RULES
from tests.helpers import predicted
from tests.rules.test_rules import history

AT_200, AT_100, AT_50 = 62500, 1e6, 1.6e7


@pytest.mark.parametrize(
    ("name", "constants", "lives"),
    [
        ("miner", {}, (AT_200, np.inf, np.inf)),
        ("miner", {"a": 0.5}, (AT_200 / 2, np.inf, np.inf)),
        ("miner-original", {}, (AT_200, np.inf, np.inf)),
        ("miner-elementary", {}, (AT_200, AT_100, AT_50)),
        ("miner-relative", {"a": 0.25}, (AT_200 / 4, AT_100 / 4, AT_50 / 4)),
        ("miner-haibach", {}, (AT_200, AT_100, 1e6 * 2**7)),
        ("miner-cutoff", {}, (AT_200, AT_100, AT_50)),
        ("miner-cutoff", {"fraction": 0.6}, (AT_200, AT_100, np.inf)),
        ("corten-dolan", {"d": 3}, (AT_200, AT_200 * 2**3, AT_200 * 4**3)),
    ],
)
def test_a_block(name, constants, lives):
    rule, counts = RULES[name](**constants), np.array([10, 200, 3000])
    block, per_block = history([200, 100, 50], counts), np.sum(counts / lives)
    assert rule.life(block) == pytest.approx(3210 / per_block)
    assert rule.damage(block, np.array([0, 6420.0])) == pytest.approx([0, 2 * per_block])


def test_prior_steps_count_once_and_in_their_order():
    steps = history([200, 400, 200], [AT_200 / 4, AT_200 / 32, 10], prior=2)
    start, miner = AT_200 / 4 + AT_200 / 32, RULES["miner"]()
    assert miner.damage(steps, np.array([AT_200 / 8, start, start + AT_200 / 8])) == pytest.approx(
        [1 / 8, 3 / 4, 7 / 8]
    )
    assert miner.life(steps) == pytest.approx(start + AT_200 / 4)


@pytest.mark.parametrize("name", ["miner", "miner-consequent"])
@pytest.mark.parametrize("spent", [1.01, 1.5])
def test_failure_within_the_prior_steps(name, spent):
    assert RULES[name]().life(history([200, 50], [spent * AT_200, 10], prior=1)) == pytest.approx(AT_200)


def test_the_consequent_rule_counts_a_low_step_from_its_own_damage_on():
    """50 MPa counts once the limit has fallen to it, at D = 1 - 0.5³."""
    rule = RULES["miner-consequent"]()
    assert rule.life(history([200, 50], [0.87 * AT_200, 1], prior=1)) == np.inf
    assert rule.life(history([200, 50], [0.88 * AT_200, 1], prior=1)) == pytest.approx(0.88 * AT_200 + 0.12 * AT_50)
    assert rule.life(history([100], [1])) == np.inf
    too_early = history([50, 200, 50, 200], [1e6, 0.9 * AT_200, 0.05 * AT_50, 1], prior=3)
    assert rule.life(too_early) == pytest.approx(1e6 + 0.95 * AT_200 + 0.05 * AT_50)
    block = history([50, 200], [256, 1])
    assert rule.life(block) == pytest.approx(257 * AT_200 * (7 / 8 + 1 / 16))
    assert rule.damage(block, np.array([257 * AT_200 / 2])) == pytest.approx([0.5])


@pytest.mark.parametrize("name", ["miner-original", "miner-haibach", "miner-cutoff", "miner-consequent"])
def test_a_rule_that_needs_a_limit_says_so(name):
    line = calib.Material(stress_life={"k": 4, "log_a": 14})
    with pytest.raises(calib.InputError, match=f"{name} needs a fatigue limit or a knee. Add fatigue_limit_MPa"):
        predicted(line, (200, 1), rule=name)
    with pytest.raises(calib.InputError, match=f"{name} needs stress amplitudes"):
        RULES[name]().life(calib.History.of_lives([1], [100]))


def test_corten_dolan_pivots_at_the_largest_step_wherever_it_stands():
    life = RULES["corten-dolan"](d=3).life(history([100, 200, 0], [8, 1, 1]))
    assert life == pytest.approx(10 * AT_200 / 2)


def test_a_step_at_the_limit_counts_as_soon_as_there_is_damage():
    life = RULES["miner-consequent"]().life(history([200, 100], [AT_200 / 2, 1], prior=1))
    assert life == pytest.approx(AT_200 / 2 + AT_100 / 2)


@pytest.mark.parametrize("name", ["miner", "miner-haibach", "miner-consequent"])
def test_a_step_of_no_load_takes_time_and_does_no_damage(name):
    assert RULES[name]().life(history([200, 0], [1, 3])) == pytest.approx(4 * AT_200)
