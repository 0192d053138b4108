import json
import shutil

import pytest

import calib
from tests.helpers import C45, DATASETS, SUPERALLOY, T_CSV, T_ROWS, values

NAMED = "specimen,stress_amplitude_MPa,cycles\n" + "".join(
    f"S{n},{s},{life:.0f}\n" for n, (s, life) in enumerate(T_ROWS)
)


def test_a_table_gives_a_report_and_a_material_that_reads_back(tmp_path):
    document = calib.write_report(SUPERALLOY, tmp_path)
    assert json.loads((tmp_path / "results.json").read_text(encoding="utf-8")) == document
    line = calib.read_material(tmp_path / "material.toml").stress_life
    assert (line.b, line.level, line.fit.runouts) == (pytest.approx(-1 / 5.96112), "stress", 4)
    assert line.fit.uncertainty["b"].lower < line.b < line.fit.uncertainty["b"].upper
    page = (tmp_path / "index.html").read_text(encoding="utf-8")
    order = [
        page.index(f'<section id="{name}"') for name in ("constants", "warnings", "figures", "specimens", "methods")
    ]
    assert order == sorted(order)
    assert (tmp_path / "figures" / "1-sn-curve.svg").stat().st_size > 5000


@pytest.mark.slow
def test_the_same_input_gives_the_same_bytes_wherever_it_lies(tmp_path):
    for name in "ab":
        shutil.copytree(DATASETS / "simulated-two-step", tmp_path / name)
        calib.write_report(tmp_path / name, tmp_path / name / "out")
    for file in ("results.json", "material.toml", "index.html"):
        assert (tmp_path / "a/out" / file).read_bytes() == (tmp_path / "b/out" / file).read_bytes()
    # The material file carries the curve's uncertainty whole.
    theta = calib.fit_kosut(
        tmp_path / "a/simulated_two_step.csv", material=tmp_path / "a/out/material.toml"
    ).parameters["theta"]
    direct = calib.fit_kosut(
        tmp_path / "a/simulated_two_step.csv", curve=tmp_path / "a/simulated_constant_amplitude.csv"
    )
    assert (theta.value, theta.stderr) == pytest.approx((values(direct)["theta"], direct.parameters["theta"].stderr))
    assert calib.read_material(tmp_path / "a/out/material.toml").simulated


def test_campaign_file_names_tables_exclusions_constants_and_the_lab(write, tmp_path):
    write(NAMED)
    campaign = """
        name = "Lot 7"
        [lab]
        name = "Test lab"
        [material]
        tensile_strength_MPa = 700
        [[tables]]
        file = "tests.csv"
        [[exclude]]
        specimen = "S1"
        reason = "failed in the grip"
        [options.sn]
        fix = { k = 5 }
    """
    result = calib.write_report(write(campaign, "campaign.toml"), tmp_path / "out")["results"][0]
    assert (result["counts"]["excluded"], result["parameters"]["k"]["value"]) == (1, 5)
    page = (tmp_path / "out/index.html").read_text(encoding="utf-8")
    assert all(text in page for text in ("Lot 7", "Test lab", "failed in the grip", "tensile_strength = 700 MPa"))


def test_an_exclusion_that_matches_nothing_is_an_error(write, tmp_path):
    with pytest.raises(calib.InputError, match="S99"):
        calib.write_report(write(NAMED), tmp_path / "out", exclude=["S99"])


def test_an_analysis_that_cannot_run_is_explained_and_the_rest_stands(write, tmp_path):
    write("life_1,life_2,cycles_1,cycles_2\n10,100,5,30\n", "in/two.csv")
    write("supplier,price\nx,1\n", "in/orders.csv")
    document = calib.write_report(write(T_CSV, "in/sn.csv").parent, tmp_path / "out")
    assert [result["analysis"] for result in document["results"]] == ["sn"]
    reasons = " ".join(item["reason"] for item in document["not_run"])
    assert "Too few points" in reasons
    assert "orders.csv" in reasons
    assert "Too few points" in (tmp_path / "out/index.html").read_text(encoding="utf-8")


def test_given_constants_are_kept_and_inputs_never_overwritten(write, tmp_path):
    write(T_CSV, "in/sn.csv")
    given = write((C45 / "material.toml").read_bytes(), "in/material.toml")
    calib.write_report(given.parent, tmp_path / "out")
    assert calib.read_material(tmp_path / "out/material.toml").stress_life.log_s_slope == -0.102
    with pytest.raises(calib.InputError, match="Nothing was overwritten"):
        calib.write_report(given.parent, given.parent)
    assert given.read_bytes() == (C45 / "material.toml").read_bytes()


def test_users_text_stays_text(write, tmp_path):
    name = "<script>alert(1)</script> lot $A_$"
    calib.write_report(write(NAMED.replace("S0", name)), tmp_path / "out")
    page = (tmp_path / "out/index.html").read_text(encoding="utf-8")
    assert "<script>alert" not in page
    assert "&lt;script&gt;alert(1)&lt;/script&gt; lot $A_$" in page


def test_each_group_is_judged_against_its_own_curve(write, tmp_path):
    curves, blocks = (
        "batch,stress_amplitude_MPa,cycles\n",
        "batch,stress_amplitude_1_MPa,stress_amplitude_2_MPa,fraction_1,cycles\n",
    )
    for batch, life in (("A", 1e6), ("B", 4e5)):
        curves += "".join(f"{batch},{s},{life * (s / 200) ** -5 * f}\n" for s in (200, 400) for f in (1.1, 1 / 1.1))
        blocks += f"{batch},400,200,0.5,{0.7 * life / (0.5 * 32 + 0.5)}\n"
    write(curves, "in/curves.csv")
    results = calib.write_report(write(blocks, "in/blocks.csv").parent, tmp_path / "out", by="batch")["results"]
    assert [r["tables"]["tests"][0]["a"] for r in results if r["analysis"] == "a-factor"] == pytest.approx([0.7, 0.7])


def test_an_earlier_report_in_the_data_folder_is_not_taken_as_given(write):
    folder = write(T_CSV, "in/sn.csv").parent
    calib.write_report(folder, folder)
    write(T_CSV.replace("400,", "500,"), "in/sn.csv")
    b = calib.write_report(folder, folder)["results"][0]["parameters"]["b"]["value"]
    assert calib.read_material(folder / "material.toml").stress_life.b == b
