import pandas as pd
import pytest
import xlsxwriter

import calib
from tests.helpers import T_ROWS, codes, outside

BODY = "400,10000\n400,30000\n300,50000\n300,200000\n200,400000\n200,2000000\n"
HEAD = "Stress amplitude [MPa],Cycles\n"
LAYOUTS = {
    "titles": "Fatigue tests\nMaterial:,C45\nTemperature,23\n\n" + HEAD + BODY,
    "comments": "# lab export\n# " + HEAD + BODY[:20] + "# 350,99\n" + BODY[20:],
    "units row": "Stress amplitude,Life\nGPa,10^3\n.4,10\n.4,30\n.3,50\n.3,200\n.2,400\n.2,2000\n",
    "dashes for units": HEAD + "-,-\n" + BODY,
    "name, symbol and unit": "Stress range,Life\nΔσ,Nf\n[MPa],[-]\n" + BODY.replace("400,", "800,").replace("300,", "600,").replace("200,", "400,"),
    "group over two columns": "Stress,,Cycles\nmean,amplitude,to failure\nMPa,MPa,\n" + "".join(f"0,{row}\n" for row in BODY.split()),
    "empty rows and columns": ",,,\n,Stress amplitude [MPa],,Cycles\n,,,\n" + "".join(f",{row.replace(',', ',,')}\n,,,\n" for row in BODY.split()),
    "filled down": HEAD + "400,10000\n,30000\n300,50000\n,200000\n200,400000\n,2000000\n",
    "means and footnotes": HEAD + BODY[:20] + "Mean,20000\n" + BODY[20:] + (
        "Average,448333\nMax,2000000\nTested at 20 Hz\n\nFrequency,20\n"
),
    "another table underneath": HEAD + BODY + "\nslope,intercept\n5.67,18.9\n",
    "page break": HEAD + BODY[:20] + HEAD + BODY[20:],
    "ruled": "| Sa [MPa] | N |\n|---|---|\n" + "".join(f"| {row.replace(',', ' | ')} |\n" for row in BODY.split()),
    "single spaces": "Sa [MPa] N\n" + BODY.replace(",", " "),
    "aligned": "Stress amplitude [MPa]   Batch no.   Cycles to failure\n" + "".join(f"{s:>22}   {'' if s == 300 else 7:>9}   {n:>17,.0f}\n".replace(",", " ") for s, n in T_ROWS),
    "sep line": "sep=;\n" + (HEAD + BODY).replace(",", ";"),
    "row for each level": (
        "Sa [MPa],N1,N2,Mean\n400,10000,30000,20000\n300,50000,200000,125000\n200,400000,2000000,1200000\n"
),
    "row for each level, numbered": (
        ",Life [kilocycles],\nSa [MPa],Specimen 1,Specimen 2\n400,10,30\n300,50,200\n200,400,2000\n"
),
    "row for each level, bare numbers": "Sa [MPa],1,2\n400,10000,30000\n300,50000,200000\n200,400000,2000000\n",
    "row for each level, one header": "Sa [MPa],Cycles,\n400,10000,30000\n300,50000,200000\n200,400000,2000000\n",
    "column for each level": (
        "Sa [MPa],400,300,200\n1,10000,50000,400000\n2,30000,200000,2000000\nmean,20000,125000,1200000\n"
),
    "column for each level, labelled": (
        "Sa = 400 MPa,Sa = 300 MPa,Sa = 200 MPa\n10000,50000,400000\n30000,200000,2000000\n"
),
    "column for each level, titled": (
        "Stress amplitude [MPa],,\n400,300,200\n10000,50000,400000\n30000,200000,2000000\n"
),
    "on its side": "Sa [MPa],400,400,300,300,200,200\nCycles,10000,30000,50000,200000,400000,2000000\n",
}  # fmt: skip


def pairs(table, level="stress_amplitude"):
    from calib.loaders.levels import level_of

    assert level_of(table).meaning == level
    return [(round(s, 9), round(n, 6)) for s, n in zip(level_of(table).values, table.numbers["cycles"], strict=True)]


def cells(text):
    return [
        [float(cell) if cell.replace(".", "").isdigit() else cell for cell in line.split(",")]
        for line in text.splitlines()
    ]


@pytest.mark.parametrize("name", LAYOUTS)
def test_each_layout_gives_the_same_tests(write, workbook, name):
    assert pairs(calib.read_table(write(LAYOUTS[name]))) == T_ROWS
    if name not in ("ruled", "single spaces", "aligned", "sep line"):
        assert pairs(calib.read_table(workbook({"a": cells(LAYOUTS[name])}))) == T_ROWS


def test_levels_with_only_a_unit_are_of_unstated_kind(write):
    assert (
        pairs(calib.read_table(write("400 MPa;300 MPa;200 MPa\n10000;50000;400000\n30000;200000;2000000\n")), "stress")
        == T_ROWS
    )


def test_an_error_in_a_wide_table_names_its_cell(write):
    with pytest.raises(calib.InputError, match="C3"):
        calib.read_table(write("Sa [MPa],N1,N2,N3\n400,10000,30000,20000\n300,50000,2OO,1000\n"))


def test_a_single_gap_among_repeated_levels_is_not_filled(write):
    assert calib.fit_sn(write(HEAD + BODY.replace("300,200000", ",200000"))).counts["excluded"] == 1


def test_a_lost_separator_names_its_row(write):
    with pytest.raises(calib.InputError, match="row 3: only 2 cells"):
        calib.read_table(write("Sa [MPa],N,runout\n400,1000,0\n300,1\n200,9000,1\n"))


def test_an_open_quote_names_its_row(write):
    with pytest.raises(calib.InputError, match="row 3: a quotation mark"):
        calib.read_table(write('Sa [MPa],N,note\n400,1000,\n300,2000,"big\n200,9000,\n100,9900,\n'))


@pytest.mark.parametrize(
    "text",
    [
        "Batch A\n" + HEAD + "500,1000\n\nBatch B\n" + HEAD + BODY,
        HEAD.strip() + ",," + HEAD + "".join(f"500,1000,,{row}\n" for row in BODY.split()),
        HEAD.strip() + "," + HEAD + "".join(f"500,1000,{row}\n" for row in BODY.split()),
    ],
)
def test_several_tables_on_a_sheet_are_never_pooled(write, text):
    with pytest.raises(calib.InputError, match="--table-number"):
        calib.read_table(write(text))
    assert pairs(calib.read_table(write(text), table_number=2)) == T_ROWS


def test_headings_among_the_tests_become_a_column(write):
    file = write(HEAD + "Polished\n" + BODY + "Rough\n" + BODY)
    assert "sections-pooled" in codes(calib.read_table(file))
    assert list(calib.fit_sn(file, by="section").groups) == ["Polished", "Rough"]


def test_sheets(workbook, tmp_path):
    two_step = [["life_1", "life_2", "cycles_1", "cycles_2"], [10, 100, 5, 30]]
    sheets = {"Cover": [["Report"], ["Order", 1234]], "S-N": cells(HEAD + BODY), "Empty": []}
    assert pairs(calib.read_table(workbook(sheets))) == T_ROWS
    file = workbook(sheets | {"Two-step": two_step})
    assert calib.fit_sn(file).counts["used"] == 6
    with pytest.raises(calib.InputError, match=r'"S-N", "Two-step"\. Choose one with --sheet'):
        calib.read_table(file)
    assert calib.read_table(file, sheet="two-step").kind == "two-step"
    document = calib.write_report(file, tmp_path / "out")
    assert (document["results"][0]["subject"], len(document["not_run"])) == ("S-N", 2)


def test_merged_cells_and_per_cent_formats(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "t.xlsx") as book:
        sheet, percent = book.add_worksheet(), book.add_format({"num_format": "0.00%"})
        sheet.write_row(0, 0, ["Strain amplitude [%]", "Cycles"])
        sheet.merge_range("A2:A3", 0.008, percent)
        sheet.write("A4", 0.006, percent)
        sheet.write("A5", 0.4, book.add_format({"num_format": '0.00"%"'}))
        sheet.write_column("B2", [100, 200, 900, 5000])
    assert calib.read_table(tmp_path / "t.xlsx").to_frame().strain_amplitude.tolist() == pytest.approx(
        [0.008, 0.008, 0.006, 0.004]
    )


def test_a_table_without_headers_takes_column_letters(write):
    with pytest.raises(calib.InputError, match="no header row"):
        calib.read_table(write(BODY))
    assert pairs(calib.read_table(write(BODY), column={"stress_amplitude": "A", "cycles": "B"})) == T_ROWS


def test_a_tables_own_frame_reads_back(write):
    frame = calib.read_table(
        write("id,Sa [ksi],εa [%],2Nf,lot\na,50,0.4,>2e6,x\nb,60,0.6,1000,y\n"), exclude={"b": "bent"}
    ).to_frame()
    pd.testing.assert_frame_equal(calib.read_table(frame).to_frame(), frame)


def test_mts_export_is_one_numeric_table_with_its_units():
    file = outside("mts_export.dat")
    table = calib.read_table(file)
    assert dict(table.units) == {
        "Time": "Sec",
        "Axial Desplazamiento": "mm",
        "Axial Fuerza": "kgf",
        "Axial Count": "segments",
    }
    lines = [line for line in file.read_text().splitlines() if line[:1].isdigit()]
    assert table.to_frame().to_numpy().tolist() == [
        [float(cell.replace(",", ".")) for cell in line.split("\t")] for line in lines
    ]
    assert len(table) == 510


def test_a_peak_valley_record_is_not_fitted_as_an_sn_curve():
    with pytest.raises(calib.InputError, match="machine's record"):
        calib.fit_sn(outside("alloy617_peaks.csv"))


def test_formats_that_change_a_cells_meaning(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "t.xlsx") as book:
        sheet, raised = book.add_worksheet(), book.add_format({"font_script": 1})
        sheet.write_column("A1", ["Sa [MPa]", 400, 300, 200, 150])
        sheet.write_column("B1", ["N", 1000])
        sheet.write_rich_string("B3", "1.5×10", raised, "5")
        sheet.write_rich_string("B4", "10", raised, "6")
        sheet.write("B5", 5e6, book.add_format({"num_format": '">"#,##0'}))
        sheet.set_row(1, options={"hidden": True})
    table = calib.read_table(tmp_path / "t.xlsx")
    assert table.to_frame()[["cycles", "runout"]].to_numpy().tolist() == [
        [1000, False],
        [1.5e5, False],
        [1e6, False],
        [5e6, True],
    ]
    assert codes(table) == ["rows-marked"]


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("Step 1;;Step 2;\nSa [MPa];Cycles;Sa [MPa];Cycles\n400;1000;300;50000\n", "two-step"),
        ("Sa I [MPa];n I;Sa II [MPa];n II\n400;1000;300;50000\n", "two-step"),
        ("Test;Sa [MPa];n;Nf\nA;400;10;50000\nA;300;100;\n", "block"),
    ],
)
def test_steps_are_not_taken_for_tests(write, text, kind):
    assert calib.read_table(write(text)).kind == kind


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Specimen;Step;Sa [MPa];Cycles\nA;1;400;1000\nA;2;300;50000\n", "steps of one test"),
        ("Lives in thousands of cycles\nSa [MPa];N\n400;12\n", "--unit cycles=kilocycles"),
        ("Sa [MPa],N,Note\n400,12000,\n350,54,000\n300,99000,\n", "rest of this number"),
        ("Sa [MPa];N\n400;12000\n350;54000*\nNote: * failed in the grip\n", "footnote"),
    ],
)
def test_what_only_seems_to_read_well_is_refused(write, text, message):
    with pytest.raises(calib.InputError, match=message):
        calib.read_table(write(text))


def test_an_unlabelled_mean_is_pointed_out(write):
    assert "row-is-a-mean" in codes(calib.read_table(write(HEAD + "400,10000\n400,30000\n400,20000\n300,50000\n")))
