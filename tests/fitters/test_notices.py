"""A fit's warnings keep what was found apart from the advice, and their values apart from the words."""

import pytest

import calib
from calib.core.load_ratio import FULLY_REVERSED, Held, LoadRatio
from calib.core.text import Audience, Option, render
from calib.fitters.stress_life.section import stress_life_section
from tests.helpers import table_t


def notice(result, code):
    (found,) = (each for each in result.warnings if each.code == code)
    return found


def test_an_extrapolated_level_is_in_the_readers_unit():
    fit = calib.fit_sn(table_t(), at=20, units="us")
    assert notice(fit, "extrapolation").message.startswith("The values at 20 ksi are extrapolated")


def test_the_reason_for_leaving_out_a_runout_names_no_option():
    fit = calib.fit_sn(table_t((150, 1e7), runout=[0] * 6 + [1], specimen=[*"abcdef", "{k2}"]), method="ls")
    left_out = notice(fit, "rows-excluded")
    assert fit.tables["specimens"][-1]["note"] == "least squares cannot use runouts"
    assert str(left_out.text) == "1 specimen left out (least squares cannot use runouts): {k2}."
    assert [each.options for each in left_out.advice] == [[Option("method", "mle")]]


def test_a_material_stores_no_advice_and_nothing_on_what_was_asked():
    fit = calib.fit_sn(table_t((150, 1e7), runout=[0] * 6 + [1]), method="ls", at=100, life=1e9)
    stored = " ".join(stress_life_section(fit).fit.warnings)
    assert [each.code for each in fit.warnings].count("extrapolation") == 2
    assert "least squares cannot use runouts" in stored
    assert "--" not in stored
    assert "extrapolated" not in stored


def test_a_group_that_fails_passes_its_advice_on():
    fit = calib.fit_sn(table_t((300, 1e5), heat=[*"aaaaaa", "12e4"]), by="heat")
    failed = notice(fit, "group-not-fitted")
    assert str(failed.text).startswith("heat = 12e4 could not be fitted. Too few points")
    assert "--" not in str(failed.text)
    assert failed.message.endswith("Add tests, or fix the slope with --fix k=VALUE.")


@pytest.mark.parametrize(
    ("ratio", "in_terminal", "for_customer"),
    [
        (FULLY_REVERSED, "stress ratio -1", "R = -1"),
        (LoadRatio(Held.MEAN_STRESS, 137.895), "mean stress 137.9 MPa", "mean stress 20 ksi"),
        (LoadRatio(Held.STRESS_RATIO, float("nan")), "stress ratio not stated", "stress ratio not stated"),
    ],
)
def test_a_load_ratio_for_each_reader(ratio, in_terminal, for_customer):
    assert str(ratio) == in_terminal
    assert render(ratio.text, Audience(terms={"stress ratio": "R ="}, units="us")) == for_customer
