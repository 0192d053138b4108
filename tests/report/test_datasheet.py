import html
import io
import json
import re
import shutil

import numpy as np
import openpyxl
import pandas as pd
import pypdf
import pytest

import calib
from calib.report.numbers import to_uncertainty
from tests.helpers import KSI, SUPERALLOY, TITANIUM, table_t

pytestmark = pytest.mark.xdist_group("datasheet")
NAMES = ["<script>alert(1)</script>", "=1+1", '#read("x")', "lot $A_$", "../x", "Košút σ"]


def pages(folder):
    return [page.extract_text() for page in pypdf.PdfReader(folder / "datasheet.pdf").pages]


def cells(folder, sheet):
    return [[cell.value for cell in row] for row in openpyxl.load_workbook(folder / "results.xlsx")[sheet].iter_rows()]


@pytest.fixture(scope="module")
def superalloy(tmp_path_factory):
    folder = tmp_path_factory.mktemp("superalloy")
    shutil.copy(SUPERALLOY, folder)
    return folder / "out", calib.write_report(folder / "tests.csv", folder / "out", units="us", exclude=["row 3"])


def test_every_output_has_the_same_constants(superalloy):
    folder, report = superalloy
    first, page = pages(folder)[0], (folder / "index.html").read_text(encoding="utf-8")
    rows = {row[0]: row for row in reversed(cells(folder, "Constants"))}  # the first analysis's
    for name in ("k", "b", "coefficient", "scatter"):
        known = report["results"][0]["parameters"][name]
        numbers = [known[key] for key in ("value", "stderr", "lower", "upper")]
        assert ([rows[name][2], *rows[name][4:7]], rows[name][3]) == (
            pytest.approx(numbers, rel=1e-14),
            known["unit"] or None,
        )
        shown = re.search(rf">{name}</td><td[^>]*>[^<]*</td><td[^>]*>([^<]*)", page.partition('id="constants"')[2])[1]
        assert float(shown) == pytest.approx(known["value"], rel=1e-4)
    slope = report["results"][0]["parameters"]["k"]
    assert f"Slope {slope['value']:.2f} {slope['lower']:.2f} to {slope['upper']:.2f}" in first
    assert all(words in first for words in ("Strength", "ksi", "no conformity", "Approved by"))
    assert all(words in "".join(pages(folder)) for words in ("left out", report["inputs"][0]["sha256"]))
    assert pypdf.PdfReader(folder / "datasheet.pdf").pages[0].mediabox.width == 612
    book = openpyxl.load_workbook(folder / "results.xlsx")
    assert (len(book["Charts"]._charts), book["Curves"]["B4"].value) == (
        len(report["results"]),
        pytest.approx(pd.read_csv(SUPERALLOY)["stress_ksi"][0]),
    )


@pytest.mark.parametrize(
    ("value", "stderr", "text"), [(5.96112, 0.73, "5.96"), (4581.2, 1100, "4600"), (0.0312, 5, "0.031")]
)
def test_rounding_follows_the_uncertainty(value, stderr, text):
    assert to_uncertainty(value, stderr) == text


def test_verify_notices_every_kind_of_change(superalloy, run, tmp_path):
    shutil.copytree(superalloy[0].parent, tmp_path / "moved")
    out, data = tmp_path / "moved/out", tmp_path / "moved/tests.csv"
    assert run("report", "--verify", out).out == "The report holds.\n"
    data.write_text(data.read_text().replace("5733", "57330"))
    (out / "datasheet.pdf").write_bytes(b"edited")
    found = run("report", "--verify", out)
    assert found.status == 1
    assert all(
        words in found.out for words in ("tests.csv has changed", "datasheet.pdf was edited", "parameters.k.value was")
    )
    assert run("report", "--verify", tmp_path).status == 2


def test_users_text_is_literal_everywhere_and_steers_no_path(write, tmp_path):
    table_t(specimen=NAMES).to_csv(tmp_path / "t.csv", index=False)
    title = json.dumps(" ".join(NAMES), ensure_ascii=False)
    write('<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"><rect width="9" height="9"/></svg>', "logo.svg")
    write(f'name = {title}\n[lab]\nname = "=1+1"\nreport_number = "R-7"\nlogo = "logo.svg"\n', "campaign.toml")
    out, before = tmp_path / "deep/out", set(tmp_path.rglob("*"))
    calib.write_report(tmp_path, out)
    assert all(out in path.parents or path in (out, out.parent) for path in set(tmp_path.rglob("*")) - before)
    text, page = " ".join(" ".join(pages(out)).split()), (out / "index.html").read_text(encoding="utf-8")
    assert ("<script" in page, "Report R-7" in text) == (False, True)
    assert [row[0] for row in cells(out, "Specimens") if row[0] in NAMES] == NAMES
    assert all(text.count(name) >= 2 for name in NAMES)
    assert set(map(html.unescape, re.findall(r'<i [^>]*title="([^"]*)"', page))) == set(NAMES)
    book = openpyxl.load_workbook(out / "results.xlsx")
    formulas = [(sheet.title, cell.value) for sheet in book for row in sheet for cell in row if cell.data_type == "f"]
    assert all(title == "Calculator" and formula.startswith(("=IF(", "=MAX(")) for title, formula in formulas)
    assert " ".join(NAMES) in calib.export_material(out, "csv").replace('""', '"')
    assert all(name in re.sub(r"\\(.)", r"\1", calib.export_material(out, "markdown")) for name in NAMES)
    assert all(part in calib.export_material(out, "latex") for part in (r"lot \$A\_\$", r"\#read", r"Košút $\sigma$"))


@pytest.mark.parametrize("bend", [{}, {"k2": 9}, {"fatigue_limit_MPa": 230}])
def test_pylife_gives_the_same_lives(bend):
    from pylife.materiallaws import WoehlerCurve

    line = {"k": 5.3, "knee_stress_MPa": 200, "knee_cycles": 2e6, "scatter": 0.2} | bend
    material = calib.Material(stress_life=line)
    curve = WoehlerCurve(pd.Series(json.loads(calib.export_material(material), parse_constant=pytest.fail)))
    for level in (120.0, 300.0, 450.0):
        ours = calib.predict(material, pd.DataFrame({"stress_amplitude_MPa": [level], "cycles": [1]})).statistics
        assert curve.cycles(level) == pytest.approx(ours["cycles"] or np.inf, rel=1e-9)
    assert curve.cycles(450.0, 0.1) == pytest.approx(ours["design_cycles"], rel=1e-9)


def test_a_fitted_report_exports_in_mpa(superalloy, run):
    from pylife.materiallaws import WoehlerCurve

    curve = WoehlerCurve(pd.Series(run("export", superalloy[0]).json))
    for row in superalloy[1]["results"][0]["tables"]["design"]:
        assert curve.cycles(row["level"] * KSI) == pytest.approx(row["median_cycles"], rel=1e-9)
    flat = pd.read_csv(io.StringIO(run("export", superalloy[0], "--format", "csv").out), index_col="name")
    assert flat.loc["stress_life.b", "upper"] == pytest.approx(superalloy[1]["results"][0]["parameters"]["b"]["upper"])


def test_pylifes_frames_are_read():
    frame = pd.DataFrame({"load": [300, 250, 200.0], "cycles": [1e4, 1e5, 1e7], "fracture": [True, True, False]})
    assert calib.read_table(frame).to_frame()["runout"].tolist() == [False, False, True]


@pytest.mark.slow
def test_compare_tables_and_materials(superalloy, tmp_path):
    tests = pd.read_csv(SUPERALLOY)
    for factor, differ in ((1.1, False), (5, True)):
        other = tests.assign(**{tests.columns[1]: tests.iloc[:, 1] * factor})
        for first in (tests, superalloy[0]):
            assert calib.compare(first, other).statistics["differ"] is differ
    assert [row["ratio"] for row in calib.compare(tests, other).tables["ratios"]] == pytest.approx([5] * 3)
    given = calib.compare(superalloy[0], calib.Material(stress_life={"sigma_f_MPa": 4000, "b": -0.16}))
    given.plot(tmp_path / "both.png")
    assert "cannot say" in given.statistics["conclusion"]


def test_strain_at_a_life_inverts_life_at_a_strain():
    options = {"where": {"strain_ratio": -1}, "modulus": 116000}
    row = calib.fit_strain_life(TITANIUM, **options).tables["strength"][0]
    back = calib.fit_strain_life(TITANIUM, at=[row["median_strain"], row["design_strain"]], **options).tables["design"]
    assert (back[0]["median_cycles"], back[1]["design_cycles"]) == pytest.approx([row["cycles"]] * 2, rel=1e-3)
