import pytest

import calib
from calib.material import amplitude_curve


@pytest.mark.parametrize(
    "line",
    [
        "sigma_f_MPa = 1820.564203\nb = -0.2",
        "k = 5\nknee_stress_MPa = 100\nknee_cycles = 1e6",
        "log_s_slope = -0.2\nlog_s_intercept = 3.2",
    ],
)
def test_each_form_of_the_line(write, line):
    material = calib.read_material(write(f"[stress_life]\n{line}", "m.toml"))
    assert amplitude_curve(material).life(100) == pytest.approx(1e6)
    assert calib.read_material(write(material.to_toml(), "again.toml")).stress_life == material.stress_life


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[stress_life]\nsigma_f = 900\nb = -0.1", 'Did you mean "sigma_f_MPa"'),
        ("[stress_life]\nsigma_f_MPa = 900\nb = 0.1", "stress_life.b: the value should be less than 0"),
        ("[stress_life]\nsigma_f_MPa = 900\nb = -0.1\nk = 4", "exactly one form"),
        ("[cyclic_curve]\nn = 0.1", '"cyclic_curve.K_MPa" is missing'),
        ("modulus_MPa = 210", "modulus_MPa"),
        ("format = 2", "later version"),
        ("name = C45", "line 1"),
    ],
)
def test_mistakes_name_the_key(write, text, message):
    with pytest.raises(calib.InputError, match=message):
        calib.read_material(write(text, "m.toml"))
