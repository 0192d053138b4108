import pickle
from dataclasses import FrozenInstanceError

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats

import calib
from tests.helpers import KSI, SUPERALLOY, codes, table_t, values

T = table_t()
LINE = sm.OLS(np.log(T.cycles), sm.add_constant(np.log(T.stress_amplitude_MPa))).fit()


def test_auto_takes_least_squares_without_runouts():
    fit = calib.fit_sn(T)
    assert (fit.method, fit.conventions["intervals"]) == ("ls", "exact")
    assert values(fit)["k"] == pytest.approx(5.67, abs=0.005)


def test_other_direction_matches_scipy():
    line = stats.linregress(np.log(2 * T.cycles), np.log(T.stress_amplitude_MPa))
    fit = calib.fit_sn(T, regress="level")
    assert (values(fit)["b"], fit.parameters["b"].stderr) == pytest.approx((line.slope, line.stderr))
    assert values(fit)["coefficient"] == pytest.approx(np.exp(line.intercept))
    assert fit.tables["design"][0]["design_cycles"] is None


def test_band_and_design_life_match_statsmodels_and_the_noncentral_t():
    row = calib.fit_sn(T, at=250).tables["design"][0]
    prediction = LINE.get_prediction([1, np.log(250)])
    assert np.log([row["median_lower"], row["median_upper"]]) == pytest.approx(prediction.conf_int()[0])
    stderr, s = prediction.se_mean[0], np.sqrt(LINE.scale)
    expected = prediction.predicted_mean[0] - stderr * stats.nct.ppf(0.9, 4, stats.norm.ppf(0.9) * s / stderr)
    assert np.log(row["design_cycles"]) == pytest.approx(expected)


def test_coefficient_interval_is_fiellers():
    coefficient = calib.fit_sn(T).parameters["coefficient"]
    bands = LINE.get_prediction(np.column_stack([[1, 1], np.log([coefficient.lower, coefficient.upper])])).conf_int()
    assert [bands[0, 0], bands[1, 1]] == pytest.approx(np.log([0.5, 0.5]))


@pytest.mark.parametrize("source", [T, SUPERALLOY])
def test_strength_at_a_life_inverts_life_at_a_level(source):
    strength = calib.fit_sn(source, life=1e5).tables["strength"][0]
    rows = calib.fit_sn(source, at=[strength["median_level"], strength["design_level"]]).tables["design"]
    assert [rows[0]["median_cycles"], rows[1]["design_cycles"]] == pytest.approx([1e5, 1e5])


def test_wald_intervals_are_symmetric():
    k = calib.fit_sn(SUPERALLOY, intervals="wald").parameters["k"]
    assert (k.lower, k.upper) == pytest.approx(5.96112 + 1.959964 * 0.734923 * np.array([-1, 1]), rel=1e-5)


@pytest.mark.parametrize("distribution", ["lognormal", "weibull"])
@pytest.mark.parametrize("name", ["k", "b", "coefficient", "scatter"])
def test_fixing_a_constant_at_its_estimate_changes_nothing_else(name, distribution):
    free = values(calib.fit_sn(SUPERALLOY, distribution=distribution))
    held = calib.fit_sn(SUPERALLOY, distribution=distribution, fix={name: free[name]})
    assert values(held) == pytest.approx(free)
    assert held.parameters[name].fixed


def test_us_units_convert_the_result_and_the_levels_asked_for():
    si, us = calib.fit_sn(SUPERALLOY, at="100 ksi"), calib.fit_sn(SUPERALLOY, at=100, units="us")
    assert us.parameters["coefficient"].unit == "ksi"
    assert values(us)["coefficient"] * KSI == pytest.approx(values(si)["coefficient"])
    assert us.tables["design"][0]["level"] == pytest.approx(100)
    assert us.tables["design"][0]["design_cycles"] == pytest.approx(si.tables["design"][0]["design_cycles"])


def test_extrapolation_is_marked():
    fit = calib.fit_sn(T, at=[100, 300])
    assert [row["extrapolated"] for row in fit.tables["design"]] == [True, False]
    assert "extrapolation" in codes(fit)


def test_mixed_ratios_warn_and_give_no_design_value():
    fit = calib.fit_sn(table_t(stress_ratio=[-1, 0] * 3))
    assert codes(fit)[0] == "mixed-ratios"
    assert all(row["design_cycles"] is None for row in fit.tables["design"])


def test_a_series_at_one_mean_stress_is_not_mixed():
    assert calib.fit_sn(table_t(mean_stress_MPa=150)).conventions["tested_at"] == "mean stress 150 MPa"


def test_groups_are_fitted_apart():
    document = calib.fit_sn(table_t(batch=["a", "b"] * 3), by="batch").to_dict()
    expected = -stats.linregress(np.log([400, 300, 200]), np.log([1e4, 5e4, 4e5])).slope
    assert list(document["groups"]) == ["a", "b"]
    assert document["groups"]["a"]["parameters"]["k"]["value"] == pytest.approx(expected)


def test_excluded_and_incomplete_rows_stay_listed():
    fit = calib.fit_sn(table_t((250, np.nan), specimen=list("abcdefg")), exclude={"b": "grip failure"})
    notes = {row["specimen"]: row["note"] for row in fit.tables["specimens"] if row["status"] == "excluded"}
    assert notes == {"b": "grip failure", "g": "no life recorded"}
    assert dict(fit.counts) == {"rows": 7, "used": 5, "runouts": 0, "excluded": 2}


def test_exact_data_give_the_line_and_no_design_curve():
    fit = calib.fit_sn(pd.DataFrame({"stress_amplitude_MPa": [100, 200, 400], "cycles": [1e6, 31250, 976.5625]}))
    assert (values(fit)["k"], values(fit)["scatter"]) == pytest.approx((5, 0))
    assert "no-scatter" in codes(fit)


def test_result_is_immutable_and_leaves_its_input_alone():
    frame = table_t()
    fit = calib.fit_sn(frame)
    pd.testing.assert_frame_equal(frame, T)
    with pytest.raises(FrozenInstanceError):
        fit.method = "other"
    with pytest.raises(TypeError):
        fit.tables["design"][0]["level"] = 1
    assert pickle.loads(pickle.dumps(fit)).to_dict() == fit.to_dict()


def test_mistyped_option_is_refused():
    with pytest.raises(TypeError, match="methd"):
        calib.fit_sn(T, methd="ls")
    with pytest.raises(calib.InputError, match='Did you mean "weibull"'):
        calib.fit_sn(T, distribution="weibul")
