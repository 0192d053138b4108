"""Design lives that rest on a curve and on further constants. Each bound is written out again as one regression."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import calib
from tests.helpers import DESIGN, analysed, codes, loads, material_of, predicted, values

TYPED = {"k": 8, "knee_stress_MPa": 250, "knee_cycles": 1e6, "scatter": 0.1}
ORDERS = [(400, 250), (330, 250), (250, 330), (250, 400)]


def life(level):
    return 1e6 * (np.asarray(level) / 250) ** -8.0


def noise(size, seed=0, scatter=0.15):
    return 10 ** (scatter * np.random.default_rng(seed).standard_normal(size))


def tolerance_bound(x, y, row):
    """R90C90, from the noncentral t."""
    beta, squares = np.linalg.lstsq(x, y)[:2]
    dof, root = len(y) - x.shape[1], np.sqrt(row @ np.linalg.inv(x.T @ x) @ row)
    return row @ beta - root * stats.nct.ppf(0.9, dof, stats.norm.ppf(0.9) / root) * np.sqrt(squares[0] / dof)


def constants_of(material, *further):
    """ln N at 300 MPa and the slope, as the material has them. The regression is linear about these."""
    curve = material.stress_life
    return np.array([np.log(300 / curve.sigma_f_MPa) / curve.b - np.log(2), -1 / curve.b, *further])


def linearised_bound(residuals, start, wanted):
    """Of ln of a life factor: `residuals(point)` are the tests' ln factors, and `wanted(point)` that of the load."""
    x, row = (-optimize.approx_fprime(start, each, 1e-6) for each in (residuals, wanted))
    return tolerance_bound(x, residuals(start), row) - wanted(start)


def walker_campaign():
    ratio, equivalent = np.repeat([-1, 0, 0.5], 6), np.resize([400.0, 320, 250], 18)
    amplitude = equivalent * ((1 - ratio) / 2) ** 0.4
    return pd.DataFrame(
        {"stress_amplitude_MPa": amplitude, "stress_ratio": ratio, "cycles": life(equivalent) * noise(18)}
    )


def test_a_mean_stress_takes_the_bound_of_walkers_regression(write):
    tests = walker_campaign()
    material = analysed(write(tests.to_csv(index=False)))[1]
    x = np.column_stack([np.ones(18), np.log(tests.stress_amplitude_MPa), np.log(2 / (1 - tests.stress_ratio))])
    expected = np.exp(tolerance_bound(x, np.log(tests.cycles), np.array([1, np.log(180), np.log(4)])))
    assert predicted(material, (180, 1, 540))[1] == pytest.approx(expected, rel=0.01)
    assert predicted(material, (300, 1, 3))[1] <= predicted(material, (300, 1, 0))[1]


def test_tests_of_another_curve_do_not_enter_the_bound():
    tests = walker_campaign()
    other = calib.fit_sn(tests[:6].assign(cycles=tests.cycles[:6] * 3))
    result = calib.predict(material_of(other, calib.fit_mean_stress(tests)), loads((180, 1, 540)))
    assert "one combined margin" in result.conventions["design"]


def test_a_notch_takes_the_bound_of_one_line_through_all_tests():
    radius, local = np.repeat([np.nan, 0.25, 2.0], 8), np.resize([400.0, 340, 290, 250], 24)

    def factor(radius, length):
        return np.nan_to_num(1 + 2 / (1 + length / radius), nan=1)

    level, cycles = local / factor(radius, 0.3), life(local) * noise(24, 1)
    tests = pd.DataFrame({"stress_amplitude_MPa": level, "cycles": cycles, "hole_radius_mm": radius})
    material = material_of(calib.fit_sn(tests[:8]), calib.fit_notch(tests))
    material = material.model_copy(update={"notch": material.notch.model_copy(update={"neuber_mm": None})})

    def log_life(point, level, radius):
        return point[0] - point[1] * np.log(level * factor(radius, np.exp(point[2])) / 300)

    bound = linearised_bound(
        lambda p: np.log(cycles) - log_life(p, level, radius),
        constants_of(material, np.log(material.notch.peterson_mm)),
        lambda p: -log_life(p, 133, 0.7),
    )
    assert predicted(material, (133, 1), part={"kt": 3, "radius": 0.7})[1] == pytest.approx(np.exp(bound), rel=0.005)


def two_step(orders=ORDERS, theta=0.26, batch=1.0, scatter=0.1):
    """Each specimen has its own factor on both lives."""
    (one, other), first = np.resize(orders, (12, 2)).T, np.repeat([0.2, 0.3, 0.45], 4)
    own = batch * noise(12, 3, scatter)
    coupling = (life(other) / life(one)) ** theta * first / own
    second = own * life(other) * (np.sqrt(coupling**2 + 1 - (first / own) ** 2) - coupling)
    steps = {"stress_amplitude_1_MPa": one, "stress_amplitude_2_MPa": other}
    return pd.DataFrame(steps | {"cycles_1": first * life(one), "cycles_2": second})


@pytest.mark.parametrize("fit", [calib.fit_kosut, lambda *tests, **own: calib.fit_rules(*tests, rule=["kosut"], **own)])
def test_kosuts_second_step_takes_the_bound_of_both_kinds_of_test(fit):
    level, tests = np.resize([250.0, 330, 400], 12), two_step()
    cycles = life(level) * noise(12, 2, 0.1)
    curve = calib.fit_sn(pd.DataFrame({"stress_amplitude_MPa": level, "cycles": cycles}))
    material = material_of(curve, fit(tests, material=material_of(curve)))
    first, theta = (
        0.4 * life(400),
        material.kosut.theta if material.kosut else material.rules["kosut"].constants["theta"],
    )
    second = predicted(material, (400, first), (250, np.inf), rule="kosut")[1] - first

    def log_factor(point, one, other, n1, n2):
        lives = [np.exp(point[0] - point[1] * np.log(each / 300)) for each in (one, other)]
        a, b = n1 / lives[0], n2 / lives[1]
        return np.log(a**2 + 2 * (lives[1] / lives[0]) ** point[2] * a * b + b**2) / 2

    def residuals(point):
        return np.append(
            np.log(cycles) - point[0] + point[1] * np.log(level / 300), log_factor(point, *tests.to_numpy().T)
        )

    # At the design life, the load's own factor is the bound.
    assert linearised_bound(
        residuals, constants_of(material, theta), lambda p: log_factor(p, 400, 250, first, second)
    ) == pytest.approx(0, abs=0.005)


def test_one_order_cannot_tell_theta_from_a_weak_batch_and_earns_no_credit():
    given = calib.Material(stress_life=TYPED)
    results, material = analysed(DESIGN / "theta_one_direction.csv", material=given)
    assert all("one-order" in codes(result) for result in results)
    assert results[0].parameters["theta"].lower < 0 < values(results[0])["theta"]
    for material_now in (material, material.model_copy(update={"rules": {}})):
        steps = (260, 3e5), (400, np.inf)
        (miner, miner_design), (own, design) = (
            predicted(material_now, *steps, rule=rule) for rule in ("miner", "kosut")
        )
        assert (own > miner, design <= miner_design) == (True, True)
    assert "one-order" in codes(calib.predict(material, loads(*steps), rule="damage-curve"))


@pytest.mark.parametrize("rule", ["miner-relative", "corten-dolan"])
def test_a_sum_from_one_order_earns_no_credit_in_the_other(rule):
    tests = two_step(scatter=0.02)
    low_high = tests[tests.iloc[:, 0] < tests.iloc[:, 1]]
    given = calib.Material(stress_life=TYPED)
    material = material_of(calib.fit_rules(low_high, material=given)).model_copy(
        update={"stress_life": given.stress_life}
    )
    steps = (400, 0.4 * life(400)), (260, np.inf)
    assert predicted(material, *steps, rule=rule)[1] <= predicted(material, *steps, rule="miner")[1]
    assert "one-order" in codes(calib.predict(material, loads(*steps), rule=rule))


def test_a_constant_that_was_changed_by_hand_is_taken_as_typed(write):
    material = analysed(write(walker_campaign().to_csv(index=False)))[1]
    assert "constant-edited" not in codes(calib.predict(material, loads((180, 1, 540))))
    edited = material.model_copy(update={"mean_stress": material.mean_stress.model_copy(update={"gamma": 0.9})})
    assert "constant-edited" in codes(calib.predict(edited, loads((180, 1, 540))))
    assert predicted(edited, (180, 1, 540)) == pytest.approx(predicted(material, (180 * 4**0.1, 1, 0)))


def test_a_theta_that_was_changed_by_hand_leaves_its_tests_aside():
    curve = calib.fit_sn(
        pd.DataFrame({"stress_amplitude_MPa": (level := np.resize([250.0, 400], 12))}).assign(
            cycles=life(level) * noise(12)
        )
    )
    material = material_of(curve, calib.fit_kosut(two_step(), material=material_of(curve)))
    edited = material.model_copy(update={"kosut": material.kosut.model_copy(update={"theta": 0.8})})
    steps = (400, 0.3 * life(400)), (250, np.inf)
    assert "constant-edited" in codes(calib.predict(edited, loads(*steps), rule="kosut"))
    typed = calib.Material(stress_life=material.stress_life, kosut={"theta": 0.8})
    assert predicted(edited, *steps, rule="kosut") == predicted(typed, *steps, rule="kosut")


def test_both_orders_tell_theta_from_a_weak_batch():
    fit = calib.fit_kosut(two_step(batch=0.75, scatter=0.001), material=calib.Material(stress_life=TYPED))
    assert (values(fit)["life_factor"], values(fit)["theta_with_life_factor"]) == pytest.approx((0.75, 0.26), abs=0.004)
    assert ("life-offset" in codes(fit), "one-order" in codes(fit)) == (True, False)
    assert fit.parameters["theta"].lower < 0.26 < fit.parameters["theta"].upper


def test_an_untested_corner_is_marked_and_gets_no_more_than_the_mean_a():
    material = analysed(DESIGN / "limiting_line_corner.csv", material=calib.Material(stress_life=TYPED))[1]
    for source in ("limiting-line", "design", "tolerance-line"):
        corner = calib.predict(material, DESIGN / "corner_loads.csv", set={"a": source})
        assert ("outside-tested-blocks" in codes(corner), values(corner)["a"] <= material.a_factor.mean) == (True, True)
        assert "outside-tested-blocks" not in codes(
            calib.predict(material, loads((400, 10), (240, 90)), set={"a": source})
        )
    beside = calib.predict(material, DESIGN / "corner_loads.csv").tables["calibrated"]
    assert all(row["extrapolated"] for row in beside if row["rule"] == "miner-relative")


def test_the_tolerance_line_is_the_bound_of_a_regression_on_ln_a():
    top, ratio = np.resize([400.0, 320, 300, 300, 300, 300], 18), np.repeat([0.5, 0.75], 9)
    a, given = 0.75 * (top / 350) ** -3 * noise(18, scatter=0.05), calib.Material(stress_life=TYPED)
    tests = {"stress_amplitude_1_MPa": top, "stress_amplitude_2_MPa": top * ratio, "fraction_1": 0.25}
    fit = calib.fit_a_factor(
        pd.DataFrame(tests | {"cycles": a / (0.25 / life(top) + 0.75 / life(top * ratio))}), material=given
    )
    x = np.column_stack([np.ones(18), np.log(top), 0.25 + 0.75 * ratio])
    expected, block = np.exp(tolerance_bound(x, np.log(a), x[0])), loads((400, 25), (200, 75))
    material = given.model_copy(update={"a_factor": material_of(fit).a_factor})
    assert fit.tables["tolerance_line"][0]["design_a"] == pytest.approx(expected)
    assert values(calib.predict(material, block, set={"a": "tolerance-line"}))["a"] == pytest.approx(expected)
    assert "a-has-trend" in codes(calib.predict(material, block, set={"a": "design"}))


@pytest.mark.parametrize("rule", ["miner", "miner-haibach", "miner-relative"])
def test_a_calibrated_a_is_applied_with_every_step_counted(rule):
    steps = pd.read_csv(DESIGN / "service_spectrum.csv")
    lives = 10 ** ((np.log10(steps.stress_amplitude_MPa) - 2.9611) / -0.102)
    result = calib.predict(DESIGN / "c45_with_a.toml", steps, rule=rule, set={"a": "design"})
    assert result.statistics["cycles"] == pytest.approx(0.5342876 * steps.cycles.sum() / (steps.cycles / lives).sum())
    assert ("rule-changed" in codes(result), "ζ = 0.443" in str(result.warnings)) == (rule != "miner-relative", True)
    lower = calib.predict(DESIGN / "c45_with_a.toml", loads((400, 1), (80, 1000)), rule=rule, set={"a": "design"})
    assert "outside-tested-blocks" in codes(lower)
