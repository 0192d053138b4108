"""Against R 4.2.2: survival::survreg and lm."""

import numpy as np
import pytest

import calib
from tests.helpers import KSI, SUPERALLOY, outside, reference, values

LN10 = np.log(10)
SETS = [
    ("nelson_superalloy", None),
    ("laminate_panel", None),
    ("holmen_concrete", None),
    ("astm_e739_example1", None),
    ("pylife_demo_30", None),
    *(("smrd_hcf_three_R", ratio) for ratio in ("-1", "0.1", "0.5")),
]


def fitted(name, ratio, **options):
    """The fit with the level in the file's own unit, as R had it, and R's results."""
    expected = reference(name)["computed"]
    if name == "nelson_superalloy":
        return calib.fit_sn(SUPERALLOY, unit={"stress": "MPa"}, **options), expected
    if name == "holmen_concrete":
        options["column"] = {"load": "stress_level_ratio"}
    if ratio:
        options |= {"where": {"stress_ratio": ratio}, "level": "max_stress", "unit": {"max_stress": "MPa"}}
        expected = expected["by_stress_ratio"][ratio]
    return calib.fit_sn(outside(f"{name}.csv"), **options), expected


def test_superalloy_headline_values():
    fit = calib.fit_sn(SUPERALLOY)
    assert (fit.method, dict(fit.counts)) == ("mle", {"rows": 26, "used": 26, "runouts": 4, "excluded": 0})
    assert values(fit)["k"] == pytest.approx(5.96112, abs=5e-6)
    assert values(fit)["scatter"] == pytest.approx(0.29572, abs=5e-6)
    at_one_reversal = KSI * np.exp((38.091251314612 - np.log(0.5)) / 5.96111985542023)
    assert values(fit)["coefficient"] == pytest.approx(at_one_reversal, rel=1e-8)
    assert values(calib.fit_sn(SUPERALLOY, distribution="weibull"))["k"] == pytest.approx(5.96002, abs=5e-6)
    assert values(calib.fit_sn(SUPERALLOY, method="ls"))["k"] == pytest.approx(5.45558, abs=5e-6)


@pytest.mark.parametrize("distribution", ["lognormal", "weibull"])
@pytest.mark.parametrize(("name", "ratio"), SETS)
def test_matches_survreg(name, ratio, distribution):
    fit, expected = fitted(name, ratio, method="mle", distribution=distribution)
    r, found = expected[f"survreg_{distribution}"], fit.parameters
    assert (fit.counts["used"], fit.counts["runouts"]) == (expected["n"], expected["runouts"])
    ours = [found["k"].value, found["intercept"].value, found["scatter"].value, fit.statistics["log_likelihood"]]
    assert ours == pytest.approx([-r["slope"], r["intercept_log10"], r["scale_log10"], r["loglik_ln_cycles"]], rel=1e-5)
    errors = [found["k"].stderr, found["intercept"].stderr * LN10, found["scatter"].stderr * LN10]
    assert errors == pytest.approx([r["se_slope"], r["se_intercept"], r["se_scale"]], rel=1e-3)
    to_log_scale = np.diag([1, 1, 1 / r["scale"]])
    covariance = to_log_scale @ np.array(fit.statistics["covariance"]) @ to_log_scale
    assert covariance == pytest.approx(np.array(r["cov_intercept_slope_logscale"]), rel=1e-3, abs=1e-9)


@pytest.mark.parametrize(("name", "ratio"), SETS)
def test_matches_lm(name, ratio):
    fit, expected = fitted(name, ratio, method="ls")
    r, k, intercept = expected["lm_failures_log10"], fit.parameters["k"], fit.parameters["intercept"]
    assert fit.counts["used"] == r["n"]
    assert [-k.value, intercept.value, k.stderr, intercept.stderr] == pytest.approx(
        [r["slope"], r["intercept"], r["se_slope"], r["se_intercept"]], rel=1e-5
    )
    assert [-k.upper, -k.lower, intercept.lower, intercept.upper] == pytest.approx(
        r["ci95_slope"] + r["ci95_intercept"], rel=1e-5
    )
    on_log10 = fit.statistics["log_likelihood"] + r["n"] * np.log(LN10)
    assert [values(fit)["scatter"], fit.statistics["r_squared"], on_log10] == pytest.approx(
        [r["residual_sd"], r["r_squared"], r["loglik_log10_cycles"]], rel=1e-5
    )
