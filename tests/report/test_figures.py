import matplotlib
import pytest
from matplotlib.font_manager import FontProperties, findfont
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

import calib
from calib.report.fonts import families_for
from tests.helpers import CHAIN, table_t


def test_coincident_runouts_are_counted():
    tests = table_t(*[(150, 1e7)] * 3, runout=[0] * 6 + [1] * 3)
    assert "×3" in [text.get_text() for text in calib.fit_sn(tests).plot().axes[0].texts]


def test_the_curve_reaches_the_life_that_was_asked_for():
    axes = calib.fit_sn(table_t(), life=1e8).plot().axes[0]
    median = next(line for line in axes.lines if line.get_label().strip() == "Median")
    assert min(max(median.get_xdata()), axes.get_xlim()[1]) >= 1e8


def test_the_users_style_neither_changes_a_figure_nor_is_changed(tmp_path):
    fit = calib.fit_sn(CHAIN / "knee.csv")
    fit.plot(tmp_path / "plain.svg")
    style = {"axes.facecolor": "black", "font.size": 30, "lines.marker": "*", "savefig.bbox": "tight"}
    with matplotlib.rc_context(style):
        before = dict(matplotlib.rcParams)
        fit.plot(tmp_path / "styled.svg")
        assert dict(matplotlib.rcParams) == before
    assert (tmp_path / "plain.svg").read_bytes() == (tmp_path / "styled.svg").read_bytes()


def test_groups_differ_in_more_than_colour():
    axes = calib.fit_sn(CHAIN / "three_ratios.csv", by="stress_ratio").plot().axes[0]
    curves = [line for line in axes.lines if "median" in line.get_label()]
    marks = {line.get_marker() for line in axes.lines if line not in curves}
    assert len({line.get_linestyle() for line in curves}) == len(curves) == len(marks) == 3


def test_chinese_names_take_a_font_that_has_them():
    if families_for("热处理") is None:
        pytest.skip("no font with Chinese letters is installed")
    tests = table_t(*[(level, 2 * life) for level, life in table_t().to_numpy()], lot=["热处理"] * 6 + ["B"] * 6)
    named = [text for text in calib.fit_sn(tests, by="lot").plot().findobj(Text) if "热" in text.get_text()]
    assert named
    for text in named:
        fonts = [FT2Font(findfont(FontProperties(family=[name]))) for name in text.get_fontfamily()]
        assert all(any(font.get_char_index(ord(letter)) for font in fonts) for letter in text.get_text())


def test_a_name_that_no_font_can_draw_gets_a_warning(monkeypatch):
    monkeypatch.setattr("calib.report.fonts._family_with", lambda letter: None if letter == "热" else "DejaVu Sans")
    tests = table_t(*[(level, 2 * life) for level, life in table_t().to_numpy()], lot=["热"] * 6 + ["B"] * 6)
    assert "no installed font" in calib.fit_sn(tests, by="lot").plot().axes[0].get_title("left")
