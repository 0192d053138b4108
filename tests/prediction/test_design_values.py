"""Design lives of materials whose answer is known in closed form."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import calib
from calib.models.small_samples import Sample
from tests.helpers import loads, material_of, predicted

Z90 = stats.norm.ppf(0.9)
LINE = {"k": 5, "knee_stress_MPa": 200, "knee_cycles": 1e6}
LOWERED = 10 ** (-Z90 * 0.2)
STRAIN = {"sigma_f_MPa": 1000, "b": -0.1, "epsilon_f": 0.5, "c": -0.6}
TYPED_FIT = {"origin": "typed", "method": "ls", "specimens": 12}
LEVELS = np.repeat([400.0, 320, 250], 4)


def line_life(level):
    return 1e6 * (200 / level) ** 5


def typed(**more):
    return calib.Material(stress_life=LINE | {"scatter": 0.2} | more)


def design(material, *rows, **options):
    return predicted(material, *rows, **options)[1]


def how(material, *rows, **options):
    return " ".join(map(str, calib.predict(material, loads(*rows), **options).conventions.values()))


@pytest.mark.parametrize("reliability", [0.5, 0.9, 0.999])
def test_a_stated_scatter_lowers_the_line_by_its_quantile(reliability):
    expected = line_life(300) * 10 ** (-0.2 * stats.norm.ppf(reliability))
    assert design(typed(), (300, 1), reliability=reliability) == pytest.approx(expected)


def test_a_weibull_scatter_takes_weibulls_quantile():
    expected = line_life(300) * (np.log(0.9) / np.log(0.5)) ** (0.2 * np.log(10))
    assert design(typed(distribution="weibull"), (300, 1)) == pytest.approx(expected)


@pytest.mark.parametrize("declared", [0.023, 0.1, 0.3])
def test_a_line_declared_at_another_probability_moves_by_the_difference(declared):
    expected = line_life(300) * 10 ** (-0.2 * (Z90 + stats.norm.ppf(declared)))
    assert design(typed(failure_probability=declared), (300, 1)) == pytest.approx(expected)


def test_a_line_declared_at_the_wanted_probability_needs_no_scatter():
    material = calib.Material(stress_life=LINE | {"failure_probability": 0.1})
    assert design(material, (300, 1)) == pytest.approx(line_life(300))
    assert "as it stands" in how(material, (300, 1))


def test_without_a_scatter_there_is_no_design_life():
    material = calib.Material(stress_life=LINE)
    assert design(material, (300, 1)) is None
    with pytest.raises(calib.InputError, match="gives no scatter"):
        design(material, (300, 1), reliability=0.99)


@pytest.mark.parametrize(
    ("more", "limit"),
    [
        ({}, 200 * LOWERED**0.2),
        ({"limit_scatter": 0.001}, 200 * LOWERED**0.2),
        ({"limit_scatter": 0.08}, 200 * 10 ** (-Z90 * 0.08)),
    ],
)
def test_the_fatigue_limit_falls_with_the_line_or_by_its_own_scatter_if_that_is_more(more, limit):
    material = typed(fatigue_limit_MPa=200, **more)
    assert predicted(material, (1.001 * limit, 1)) == (np.inf, pytest.approx(line_life(1.001 * limit) * LOWERED))
    assert design(material, (0.999 * limit, 1)) == np.inf
    assert design(material, (0.999 * limit, 1), rule="miner-original") == np.inf
    haibach = line_life(limit) * LOWERED * (limit / 100) ** 9
    assert design(material, (100, 1), rule="miner-haibach") == pytest.approx(haibach)
    assert design(material, (100, 1), rule="miner-elementary") == pytest.approx(line_life(100) * LOWERED)


def test_a_knee_falls_at_its_own_life():
    knee = 200 * LOWERED**0.2
    assert design(typed(k2=9), (100, 1)) == pytest.approx(1e6 * (knee / 100) ** 9)
    assert design(typed(k2=7), (100, 1), rule="miner-haibach") == pytest.approx(1e6 * (knee / 100) ** 9)


def regression(method):
    """A material that holds the covariance of twelve tests, and not the tests."""
    x = np.column_stack([np.ones(12), np.log(LEVELS)])
    scatter = 0.2 * (np.sqrt(10 / 12) if method == "mle" else 1)
    covariance = (scatter * np.log(10)) ** 2 * np.linalg.inv(x.T @ x)
    fit = {"method": method, "scatter": scatter, "degrees_of_freedom": 10, "covariance": covariance.tolist()}
    return calib.Material(stress_life=LINE | {"fit": TYPED_FIT | fit})


def tolerance_factor(log_level, confidence=0.9):
    x = np.log(LEVELS)
    leverage = 1 / 12 + (log_level - x.mean()) ** 2 / np.sum((x - x.mean()) ** 2)
    return np.sqrt(leverage) * stats.nct.ppf(confidence, 10, Z90 / np.sqrt(leverage))


@pytest.mark.parametrize("method", ["ls", "mle"])
@pytest.mark.parametrize("level", [220, 317, 450])
def test_a_covariance_gives_the_exact_tolerance_bound(method, level):
    expected = line_life(level) * 10 ** (-0.2 * tolerance_factor(np.log(level)))
    assert design(regression(method), (level, 1)) == pytest.approx(expected)
    assert "tolerance factor" in how(regression(method), (level, 1))


def test_a_spectrum_takes_the_bound_at_its_damage_weighted_level():
    level, count = np.array([450.0, 250]), np.array([10.0, 400])
    damage = count / line_life(level)
    factor = tolerance_factor(np.average(np.log(level), weights=damage))
    expected = count.sum() / damage.sum() * 10 ** (-0.2 * factor)
    assert design(regression("ls"), *zip(level, count, strict=True)) == pytest.approx(expected)


def with_rule_scatter(curve, scatter):
    rule = {"rank": 1, "constants": {"d": 5.0}, "fit": TYPED_FIT | {"scatter": scatter}}
    return calib.Material(stress_life=curve, rules={"corten-dolan": rule})


@pytest.mark.parametrize("rule_scatter", [0.1, 0.3])
def test_a_rules_own_scatter_counts_where_it_exceeds_the_curves(rule_scatter):
    stored = {"reliability": 0.9, "confidence": 0.9, "points": [(s, line_life(s) / 4) for s in (800, 100)]}
    median, times = 2 / (1 / line_life(400) + 1 / line_life(300)), max(rule_scatter / 0.2, 1)
    by_scatter, by_curve = (
        with_rule_scatter(LINE | {"scatter": 0.2} | more, rule_scatter) for more in ({}, {"design": stored})
    )
    assert design(by_scatter, (400, 1), (300, 1), rule="corten-dolan") == pytest.approx(median * LOWERED**times)
    assert design(by_curve, (400, 1), (300, 1), rule="corten-dolan") == pytest.approx(median / 4**times)
    assert design(by_curve, (400, 1), rule="corten-dolan") == pytest.approx(line_life(400) / 4)


def test_a_stored_design_curve_serves_only_its_own_reliability():
    material = typed(design={"reliability": 0.9, "confidence": 0.9, "points": [(400, 1e4), (200, 1.6e5)]})
    assert design(material, (100, 1)) == pytest.approx(2.56e6)
    assert "the design curve of the material's tests" in how(material, (100, 1))
    assert design(material, (100, 1), reliability=0.5) == pytest.approx(line_life(100))


def test_rules_read_the_slope_and_the_limit_of_a_stored_design_curve():
    points = [(400, line_life(400) / 2), (160, line_life(160) / 2), (160, 1e9)]
    material = typed(fatigue_limit_MPa=200, design={"reliability": 0.9, "confidence": 0.9, "points": points})
    assert [design(material, (level, 1)) for level in (170, 150)] == [pytest.approx(line_life(170) / 2), np.inf]
    assert design(material, (80, 1), rule="miner-elementary") == pytest.approx(line_life(80) / 2)
    assert design(material, (80, 1), rule="miner-haibach") == pytest.approx(line_life(160) / 2 * 2**9)


def test_the_knee_of_a_stored_design_curve_lies_at_the_median_knees_life():
    points = [(400, 1e6 / 2.5**5), (160, 1e6), (80, 1e6 * 2**7)]
    material = typed(k2=7, design={"reliability": 0.9, "confidence": 0.9, "points": points})
    lives = [design(material, (80, 1), rule=rule) for rule in ("miner-elementary", "miner", "miner-haibach")]
    assert lives == pytest.approx([1e6 * 2**5, 1e6 * 2**7, 1e6 * 2**9])


def strain_life(strain):
    return optimize.brentq(lambda n: 0.005 * (2 * n) ** -0.1 + 0.5 * (2 * n) ** -0.6 - strain, 1, 1e12)


def both_curves(strain_scatter, **stress):
    fit = {"fit": TYPED_FIT | {"scatter": strain_scatter}} if strain_scatter else {}
    cyclic = {"K_MPa": 1100, "n": 0.16}
    return calib.Material(modulus_MPa=2e5, stress_life=LINE | stress, strain_life=STRAIN | fit, cyclic_curve=cyclic)


def test_each_path_is_lowered_by_the_scatter_of_the_curve_that_it_reads():
    material, lowered = both_curves(0.3, scatter=0.2), 10 ** (-Z90 * 0.3)
    strain = 300 / 2e5 + (300 / 1100) ** (1 / 0.16)
    assert design(material, (300, 1), path="stress") == pytest.approx(line_life(300) * LOWERED)
    assert design(material, (300, 1), path="strain") == pytest.approx(strain_life(strain) * lowered)
    by_strain = calib.predict(material, pd.DataFrame({"strain_amplitude": [0.004], "cycles": 1}))
    assert by_strain.statistics["design_cycles"] == pytest.approx(strain_life(0.004) * lowered)


@pytest.mark.parametrize("has_own", [False, True])
def test_both_curves_of_a_hybrid_path_are_lowered(has_own):
    material, strain = both_curves(None, scatter=0.2), 450 / 2e5 + (450 / 1100) ** (1 / 0.16)
    high = strain_life(strain) * LOWERED
    if has_own:
        stored = {"reliability": 0.9, "confidence": 0.9, "points": [(0.01, 100), (0.001, 1e5)]}
        section = calib.Material(modulus_MPa=2e5, strain_life=STRAIN | {"design": stored}).strain_life
        material, high = material.model_copy(update={"strain_life": section}), 100 * (0.01 / strain) ** 3
    found = design(material, (450, 1), (250, 100), path="hybrid", threshold=350)
    assert found == pytest.approx(101 / (1 / high + 100 / (line_life(250) * LOWERED)))


def test_the_line_above_a_knee_has_the_covariance_of_its_own_tests():
    """No test lies near the knee, so the upper line is a plain regression with the fit's scatter."""
    level = np.repeat([600.0, 500, 420, 220, 200, 180], 4)
    life = 1e6 * (300 / level) ** np.where(level > 300, 4, 14) * 10 ** np.resize([-0.06, 0.02, 0.05, -0.01], 24)
    tests = pd.DataFrame({"stress_amplitude_MPa": level, "cycles": life})
    fit = calib.fit_sn(tests, model="bilinear-slope", intervals="wald")
    x, covariance = np.column_stack([np.ones(12), np.log(level[:12])]), np.array(fit.statistics["covariance"])
    variance = np.log(10) ** 2 * np.mean(np.square([-0.06, 0.02, 0.05, -0.01]))
    assert covariance[:2, :2] == pytest.approx(variance * np.linalg.inv(x.T @ x), rel=1e-3)
    assert covariance[2, 2] == pytest.approx(variance / 48, rel=1e-3)


def test_a_line_declared_lower_than_wanted_rises_with_its_limit():
    material = typed(failure_probability=0.023, fatigue_limit_MPa=200)
    limit = 200 * 10 ** (-0.04 * (Z90 + stats.norm.ppf(0.023)))
    assert [design(material, (share * limit, 1)) < np.inf for share in (0.999, 1.001)] == [False, True]


def test_a_form_typed_without_a_scatter_has_no_design_life():
    material = calib.Material(
        stress_life={"model": "stromeyer", "k": 2, "coefficient_MPa": 6e4, "fatigue_limit_MPa": 200}
    )
    assert predicted(material, (300, 1)) == (pytest.approx(1.8e5), None)


@pytest.mark.parametrize("rule", ["miner", "miner-elementary"])
def test_the_tests_give_the_exact_tolerance_bound_under_the_tested_range_too(rule):
    errors = np.resize([-1, 1], 12) * 0.2 * np.sqrt(10 / 12)
    tests = pd.DataFrame({"stress_amplitude_MPa": LEVELS, "cycles": line_life(LEVELS) * 10**errors})
    found = design(material_of(calib.fit_sn(tests)), (171, 1), rule=rule)
    assert found == pytest.approx(line_life(171) * 10 ** (-0.2 * tolerance_factor(np.log(171))))


def test_the_strain_path_takes_the_leverage_of_its_strain():
    """Only ln ε'f is uncertain, so the error of ln N is that of the plastic share over the curve's slope."""
    fit = TYPED_FIT | {"scatter": 0.2, "degrees_of_freedom": 8, "covariance": np.diag([0, 0, 0.09, 0]).tolist()}
    material = calib.Material(
        modulus_MPa=2e5, strain_life=STRAIN | {"fit": fit}, cyclic_curve={"K_MPa": 1100, "n": 0.16}
    )
    life = strain_life(450 / 2e5 + (450 / 1100) ** (1 / 0.16))
    elastic, plastic = 0.005 * (2 * life) ** -0.1, 0.5 * (2 * life) ** -0.6
    root = 0.3 * plastic / (0.1 * elastic + 0.6 * plastic) / (0.2 * np.log(10))
    expected = life * 10 ** (-0.2 * root * stats.nct.ppf(0.9, 8, Z90 / root))
    assert design(material, (450, 1), path="strain") == pytest.approx(expected)


@pytest.mark.parametrize(("rule_scatter", "factor"), [(None, 4), (0.3, 8)])
def test_a_hybrid_paths_strain_curve_follows_the_stored_design_curve(rule_scatter, factor):
    stored = {"reliability": 0.9, "confidence": 0.9, "points": [(s, line_life(s) / 4) for s in (800, 100)]}
    given = both_curves(None, scatter=0.2, design=stored).model_dump(exclude_none=True)
    rules = {"damage-curve": {"rank": 1, "fit": TYPED_FIT | {"scatter": rule_scatter}}}
    high = strain_life(450 / 2e5 + (450 / 1100) ** (1 / 0.16)) / factor
    low, first = line_life(250) / factor, 0.3 * high
    options = {"rule": "damage-curve", "path": "hybrid", "threshold": 350}
    found = design(calib.Material(**given | {"rules": rules}), (450, first), (250, np.inf), **options)
    assert found == pytest.approx(first + low * (1 - 0.3 ** (high / low) ** 0.4))


@pytest.mark.parametrize("is_stored", [False, True])
def test_a_second_step_under_the_limit_counts_on_the_lowered_line(is_stored):
    points = [(400, line_life(400) * LOWERED), (180, line_life(180) * LOWERED), (180, 1e9)]
    stored = {"design": {"reliability": 0.9, "confidence": 0.9, "points": points}} if is_stored else {}
    high, low = line_life(400) * LOWERED, line_life(100) * LOWERED
    found = design(typed(fatigue_limit_MPa=200, **stored), (400, high / 2), (100, np.inf), rule="damage-curve")
    assert found == pytest.approx(high / 2 + low * (1 - 0.5 ** (high / low) ** 0.4))


@pytest.mark.parametrize("z", [-2.0, 2.0])
def test_with_next_to_no_leverage_only_the_scatters_error_counts(z):
    expected = z * np.sqrt(10 / stats.chi2.ppf(0.9 if z > 0 else 0.1, 10))
    assert Sample(12, 10).quantile_offset(z, 1e-20, 0.1) == pytest.approx(expected)


@pytest.mark.parametrize("tail", [0.3, 0.45, 0.55, 0.7])
def test_the_likelihood_threshold_is_the_one_that_gives_the_exact_limit(tail):
    """A complete sample of 12 with mean 0 and s = 1, profiled by a general optimiser."""
    limit = stats.nct.ppf(tail, 11, -Z90 * np.sqrt(12)) / np.sqrt(12)

    def misfit(mean, std):
        return 24 * np.log(std) + (11 + 12 * mean**2) / std**2

    held = optimize.minimize_scalar(lambda std: misfit(limit + Z90 * std, std), bounds=(0.1, 10)).fun
    root = np.sign(limit + Z90 * np.sqrt(11 / 12)) * np.sqrt(held - misfit(0, np.sqrt(11 / 12)))
    assert Sample(12, 11).quantile_root(-Z90, 1 / 12, tail) == pytest.approx(root, abs=1e-5)


def test_a_rules_scatter_lowers_a_hybrid_paths_second_curve_from_its_own_design_curve():
    strain = 450 / 2e5 + (450 / 1100) ** (1 / 0.16)
    points = [(each, strain_life(each) / 4) for each in (2 * strain, strain, 250 / 2e5 + (250 / 1100) ** (1 / 0.16))]
    given = both_curves(0.2, scatter=0.2).model_dump(exclude_none=True)
    given["strain_life"]["design"] = {"reliability": 0.9, "confidence": 0.9, "points": points}
    rules = {"damage-curve": {"rank": 1, "fit": TYPED_FIT | {"scatter": 0.3}}}
    high, low = strain_life(strain) / 8, line_life(250) * LOWERED**1.5
    options = {"rule": "damage-curve", "path": "hybrid", "threshold": 350}
    found = design(calib.Material(**given | {"rules": rules}), (450, high / 2), (250, np.inf), **options)
    assert found == pytest.approx(high / 2 + low * (1 - 0.5 ** (high / low) ** 0.4))
