"""Numbers and runouts as people write them."""

import numpy as np
import pytest

import calib
from tests.helpers import codes


def table(write, headers, *rows, **options):
    return calib.read_table(write("\n".join([headers, *rows]) + "\n"), **options)


@pytest.mark.parametrize(
    "text",
    "1200000|1.2E6|1,2e+06|1,2·10^6|1.2×10⁶|1.2 x 10^6|12*10**5|1 200 "
    "000|1\u00a0200\u00a0000|1\u202f200\u202f000,0|1.200.000|1,200,000|1'200'000|1’200’000.00|1.200.000,00|12,00,000|１２０００００|1.2 "
    "Mio|1200k|120万|'1200000|1200000 cycles".split("|"),
)  # fmt: skip
def test_spellings_of_a_life(write, text):
    assert table(write, "Sa [MPa];N", f"300;{text}").to_frame().cycles.item() == 1200000


@pytest.mark.parametrize("text", ["-19", "−19", "–19", "- 19", "(19)", "19-", "−19 MPa", "-1,9E1"])
def test_spellings_of_a_negative_number(write, text):
    assert table(write, "Sa [MPa];Sm [MPa];N", f"300;{text};1000").to_frame().mean_stress.item() == -19


@pytest.mark.parametrize("text", ["", ".", "-", "n/a", "N/A", "#N/A", "—"])
def test_missing_values(write, text):
    assert np.isnan(table(write, "Sa [MPa];N", f"300;{text}", "200;5000").to_frame().cycles[2])


@pytest.mark.parametrize(
    "text", ["1.2.3", "12 34", "1,23,4", "300-400", "<1000", "1e", "3OO", "1e999", "2024-05-01", "5 apples"]
)
def test_what_is_no_number_is_refused(write, text):
    with pytest.raises(calib.InputError, match="row 3, column A"):
        table(write, "Sa [MPa];N", "400;100", f"{text};1000")


def test_lives_with_fractions_of_a_cycle_are_taken_as_thousands_and_said(write):
    found = table(write, "Sa [MPa];N", "400;12.500", "300;250.000")
    assert found.to_frame().cycles.tolist() == [12500, 250000]
    assert "thousands-assumed" in codes(found)
    with pytest.raises(calib.InputError, match="--decimal"):
        table(write, "Sa [MPa];N", "400.5;12.500", "300;250.000")


@pytest.mark.parametrize(
    ("header", "broken", "unbroken"),
    [
        *(("runout", *pair) for pair in [("0", "1"), ("FALSE", "TRUE"), ("no", "Yes"), ("", "x"), ("F", "T"), ("nein", "ja"), ("否", "是"), ("0,0", "1,0")]),
        *(("failed", *pair) for pair in [("1", "0"), ("T", "F"), ("x", ""), ("oui", "non"), ("", "runout"), ("F", "C")]),
        *(("status", *pair) for pair in [("F", "C"), ("F", "S"), ("Failed", "RO"), ("failure", "no failure"), ("", "DNF"), ("Bruch", "Durchläufer"), ("rompue", "non rompue"), ("断裂", "未断裂")]),
        ("status (1=failure, 2=runout)", "1", "2"),
        ("runout (0 = runout)", "1", "0"),
        ("runout (0=yes, 1=no)", "1", "0"),
        ("Runout cycles", "", "777777"),
        ("comment", "broke in the gauge", "Run-out, test stopped"),
        ("Bemerkung", "", "kein Bruch"),
        ("anything", "", "did not fail"),
        ("", "", "→"),
    ],
)  # fmt: skip
def test_runout_columns(write, header, broken, unbroken):
    found = table(write, f"Sa [MPa];N;{header}", f"400;1000;{broken}", f"300;777777;{unbroken}", f"350;5000;{broken}")
    assert found.to_frame().runout.tolist() == [False, True, False]


@pytest.mark.parametrize(
    "text", [">1e7", "> 10 000 000", "≥10^7", "1e7+", "1e7*", "1e7 →", "10000000->", "1e7 (runout)", "10⁷ RO"]
)
def test_marks_on_the_life(write, text):
    frame = table(write, "Sa [MPa];N", "400;1000", f"200;{text}").to_frame()
    assert (frame.runout.tolist(), frame.cycles[3]) == ([False, True], 1e7)


def test_a_star_follows_its_footnote(write):
    rows = ("Sa [MPa];N", "400;1000", "200;54321*")
    assert table(write, *rows, "* did not fail").to_frame().runout[3]
    assert table(write, *rows, "* invalid: grip").to_frame().excluded[3]
    with pytest.raises(calib.InputError, match="footnote"):
        table(write, *rows, "* tested at 5 Hz")
    assert not table(write, *rows, "* tested at 5 Hz", runout_at="none").to_frame().runout[3]


@pytest.mark.parametrize("text", ["∞", "inf", "runout"])
def test_a_runout_without_a_count_is_shown_and_not_fitted(write, text):
    fit = calib.fit_sn(table(write, "Sa [MPa];N", "400;1e4", "300;5e4", "200;4e5", f"150;{text}"))
    assert dict(fit.counts) == {"rows": 4, "used": 3, "runouts": 1, "excluded": 1}
    assert fit.tables["specimens"][3]["note"] == "unbroken, with no cycle count"


def test_equal_round_longest_lives_are_runouts_unless_told_otherwise(write):
    rows = ("Sa [MPa];N", "400;1e4", "300;3e6", "200;10000000", "210;10000012")
    assumed = table(write, *rows)
    assert (assumed.to_frame().runout.sum(), codes(assumed)) == (2, ["runouts-assumed"])
    assert table(write, *rows, runout_at="none").to_frame().runout.sum() == 0
    assert table(write, *rows, runout_at="2e6").to_frame().runout.sum() == 3
    assert table(write, "Sa [MPa];N", "400;1e4", "200;1234567", "210;1234567").to_frame().runout.sum() == 0


@pytest.mark.parametrize("remark", ["retest of runout", "failed after runout", "not a runout", "Nf from the load drop"])
def test_a_remark_that_only_mentions_a_runout_makes_none(write, remark):
    assert not table(write, "Sa [MPa];N;comment", f"400;1000;{remark}").to_frame().runout.any()


@pytest.mark.parametrize(
    ("headers", "rows", "message"),
    [
        ("runout", ["1000;0", "2000;2"], "--runout-code"),
        ("result", ["1000;fail", "2000;pass"], "--runout-code"),
        ("runout", ["1000;1", ">2000;0"], "marked as a runout"),
        ("runout;failed", ["1000;0;1", "2000;1;1"], "contradicts"),
    ],
)
def test_unclear_flags_are_refused(write, headers, rows, message):
    with pytest.raises(calib.InputError, match=message):
        table(write, f"Sa [MPa];N;{headers}", *(f"300;{row}" for row in rows))


@pytest.mark.parametrize(
    ("header", "good", "bad"),
    [
        ("valid", "yes", "no"),
        ("status", "failure", "invalid"),
        ("remarks", "", "ungültig, Einspannbruch"),
        ("exclude", "", "x"),
    ],
)
def test_invalid_tests_are_excluded_and_listed(write, header, good, bad):
    fit = calib.fit_sn(
        table(
            write,
            f"Sa [MPa];N;{header}",
            *(f"{s};{n};{good}" for s, n in ((400, 1e4), (300, 5e4), (200, 4e5))),
            f"300;12;{bad}",
        )
    )
    assert [row["status"] for row in fit.tables["specimens"]] == ["failure"] * 3 + ["excluded"]
    assert "rows-excluded" in codes(fit)
