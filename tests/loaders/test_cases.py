"""Files that were once misread. Each slope was computed apart from calib, and is given to five digits."""

import shlex
import tomllib

import pytest

import calib
from tests.helpers import JOBS, READING, codes, suggestions, values

SLOPES = {
    "remark.csv": (21.889, {"used": 8}),
    "remark_in_wide_table.csv": (13.983, {"used": 8}),
    "hash_name.csv": (8.0049, {"used": 6}),
    "operator_column.csv": (28.397, {"runouts": 6}),
    "counts.csv": (12.918, {"used": 22}),
    "composition.csv": (13.983, {"used": 8}),
    "number_in_units_row.csv": (8.9852, {"used": 5}),
    "unused_template_rows.csv": (13.983, {"used": 8}),
    "conditional_format.xlsx": (10.352, {"runouts": 2}),
    "superscript.xlsx": (10.352, {"runouts": 2}),
    "hidden_wide_sheet.xlsx": (10.352, {}),
}


def slope(k):
    return pytest.approx(k, rel=5e-5)


@pytest.mark.parametrize("name", SLOPES)
def test_is_read_with_no_option(name):
    fit, (k, counts) = calib.fit_sn(READING / name), SLOPES[name]
    assert values(fit)["k"] == slope(k)
    assert {key: fit.counts[key] for key in counts} == counts


def test_a_merged_specimen_counts_once_and_a_display_scale_changes_nothing():
    assert calib.fit_sn(READING / "merged_specimen.xlsx").counts["used"] == 7
    assert calib.read_table(READING / "thousands_format.xlsx").to_frame().cycles.iloc[0] == 41000


@pytest.mark.parametrize(
    ("name", "options", "k"),
    [
        ("log_lives.csv", "", 13.983),
        ("side_by_side.csv", "", 8.7811),
        ("side_by_side.xlsx", "", 8.7811),
        ("letter_or_header.csv", "--column cycles=F", 13.983),
    ],
)
def test_the_first_answer_to_a_question_is_the_right_one_and_all_of_them_work(name, options, k, run):
    asked = run("fit", "sn", READING / name, *shlex.split(options), "--json")
    answers = [shlex.split(options)] if asked.status == 0 else suggestions(asked.err)
    fits = [run("fit", "sn", READING / name, *each, "--json").json for each in answers]
    assert fits[0]["parameters"]["k"]["value"] == slope(k)


def test_a_machines_log_is_sent_to_reduce_and_unsaved_formulas_back_to_excel():
    with pytest.raises(calib.InputError, match="calib reduce"):
        calib.fit_sn(READING / "short_machine_log.csv")
    with pytest.raises(calib.InputError, match=r"(?i)open .* save"):
        calib.fit_sn(READING / "uncached_life.xlsx")


def test_an_error_in_a_flag_is_no_failure(run):
    asked = run("fit", "sn", READING / "error_in_flag.xlsx")
    assert (asked.status, "#REF!" in asked.err) == (2, True)
    fits = [run("fit", "sn", READING / "error_in_flag.xlsx", *each, "--json").json for each in suggestions(asked.err)]
    assert len({(fit["counts"]["used"], fit["counts"]["runouts"]) for fit in fits}) == len(fits) > 1


def test_the_half_life_columns_are_taken():
    fit = calib.fit_strain_life(READING / "spanning_header.csv", modulus=205000)
    assert [row["stress_amplitude"] for row in fit.tables["specimens"]] == [640, 590, 540, 505, 460]


def test_compressive_tests_keep_their_failures():
    fit = calib.fit_sn(READING / "compression.csv", where={"stress_ratio": 10})
    assert (fit.counts["used"], values(fit)["k"]) == (4, slope(18.625))


def test_a_title_block_gives_the_conditions_and_the_ratio():
    fit = calib.fit_sn(JOBS / "simulated_datasheet.xlsx")
    assert fit.conventions["conditions"]["Frequency"] == "30 Hz"
    assert fit.conventions["tested_at"] == "stress ratio 0.1"
    assert fit.tables["specimens"][0]["level"] == pytest.approx(900 * (1 - 0.1) / 2)


@pytest.mark.parametrize("file", sorted(JOBS.glob("*.xlsx")), ids=lambda file: file.stem)
def test_each_job_is_read_with_no_option_and_nothing_left_over(file, run):
    checked = run("check", file, "--json").json
    for table in checked.get("groups", {"": checked}).values():
        assert {notice["code"] for notice in table["warnings"]} <= {"simulated", "runouts-from-remarks"}


def test_a_failure_location_of_none_is_a_runout(write):
    file = write("Sa [MPa],N,Failure location\n200,91234,weld toe\n150,412345,root\n100,3456789,none\n")
    assert list(calib.read_table(file).to_frame().runout) == [False, False, True]


def test_programmes_on_a_sheet_of_their_own_give_what_the_long_table_gives():
    short, long = (calib.fit_a_factor(JOBS / f"simulated_blocks{end}.xlsx") for end in ("", "_long"))
    assert len(short.tables["tests"]) == 24
    assert [row["a"] for row in short.tables["tests"]] == pytest.approx([row["a"] for row in long.tables["tests"]])


@pytest.mark.slow
@pytest.mark.parametrize("fit", [calib.fit_kosut, calib.fit_rules])
def test_sequence_tests_find_their_curve_in_the_same_workbook(fit):
    book = JOBS / "simulated_two_step.xlsx"
    table, curve = (calib.read_table(book, sheet=name).to_frame() for name in ("Two-step", "Constant amplitude"))
    apart = fit(table, curve=curve).tables["tests"]
    for options in ({}, {"curve": book}, {"curve": "Constant amplitude", "sheet": "Two-step"}):
        found = fit(book, **options)
        assert [{**row, "row": 0} for row in found.tables["tests"]] == [{**row, "row": 0} for row in apart]
        assert "table-unused" not in codes(found)
    with pytest.raises(calib.InputError, match="none of Constant amplitude"):
        fit(book, curve="S-N")


def test_a_sheet_that_an_analysis_does_not_use_is_named():
    notices = calib.fit_sn(JOBS / "simulated_two_step.xlsx").warnings
    assert any(each.code == "table-unused" and "Two-step" in each.message for each in notices)


def test_answers_are_saved_as_a_campaign(run, tmp_path):
    file, saved = READING / "log_lives.csv", tmp_path / "job" / "campaign.toml"
    assert (run("check", file, "--save", saved).status, saved.exists()) == (2, False)
    assert run("check", file, "--unit", "cycles=log10", "--exclude", "row 9", "--save", saved).status == 0
    assert tomllib.loads(saved.read_text())["tables"][0]["unit"] == {"cycles": "log10"}
    (result,) = run("report", saved, "-o", tmp_path / "out", "--model", "basquin", "--json").json["results"]
    direct = calib.fit_sn(file, unit={"cycles": "log10"}, exclude="row 9")
    assert (result["counts"]["used"], result["parameters"]["k"]["value"]) == (7, pytest.approx(values(direct)["k"]))
