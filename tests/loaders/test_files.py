import contextlib
import csv
import io
import subprocess
import sys
import zipfile

import pandas as pd
import pytest
import xlsxwriter
import xlwt
from hypothesis import given, settings
from hypothesis import strategies as st

import calib
from calib.loaders.sources import bounds
from tests.helpers import T_CSV, T_ROWS, table_t


def workbook_bytes(kind, rows):
    stream = io.BytesIO()
    if kind == "xls":
        book = xlwt.Workbook()
        sheet = book.add_sheet("a")
        for r, row in enumerate(rows):
            for c, cell in enumerate(row):
                sheet.write(r, c, cell)
        book.save(stream)
    else:
        pd.DataFrame(map(dict, map(enumerate, rows))).to_excel(
            stream, engine={"ods": "odf", "xlsx": "xlsxwriter"}[kind], header=False, index=False
        )
    return stream.getvalue()


BOOKS = {kind: workbook_bytes(kind, [["stress_amplitude_MPa", "cycles"], *T_ROWS]) for kind in ("xlsx", "xls", "ods")}


@pytest.mark.parametrize("content", [*BOOKS.values(), T_CSV.encode()], ids=[*BOOKS, "csv"])
@pytest.mark.parametrize("name", ["t.xls", "t.csv"])
def test_the_content_decides_not_the_name(write, content, name):
    assert calib.read_table(write(content, name)).to_frame().equals(calib.read_table(table_t()).to_frame())


def test_standard_input():
    command = [sys.executable, "-m", "calib", "fit", "sn", "-"]
    assert b"5.67" in subprocess.run(command, input=T_CSV.encode("utf-16"), capture_output=True, check=True).stdout


@pytest.mark.parametrize(
    ("encoding", "headers", "name"),
    [
        ("cp1252", "Probe;Spannungsamplitude [N/mm²];Lastspiele;Durchläufer", "Größe"),
        ("cp1252", "Éprouvette;Amplitude de contrainte;Cycles;runout", "pièce"),
        ("cp1250", "Próbka;Amplituda naprężenia;Liczba cykli;runout", "Łódź"),
        ("cp1250", "Vzorek;Amplituda napětí;Počet cyklů;runout", "Košút"),
        ("gbk", "试样编号;应力幅;循环次数;越出", "甲"),
        ("cp1252", "specimen;Sa;N;runout", "Zoë Müller-François"),
        ("cp1250", "specimen;Sa;N;runout", "Wałbrzych"),
        ("cp1251", "specimen;Sa;N;runout", "Образец"),
        ("gbk", "specimen;Sa;N;runout", "第一批"),
        ("utf-16-le", "specimen;σa;N;runout", "α"),
        ("utf-16-be", "specimen;σa;N;runout", "α"),
    ],
)
def test_encodings_without_a_mark(write, encoding, headers, name):
    frame = calib.read_table(write(f"{headers}\r\n{name};300;1000;1\r\n".encode(encoding))).to_frame()
    assert frame.loc[2, ["specimen", "stress_amplitude", "cycles", "runout"]].tolist() == [name, 300, 1000, True]


def test_limits_refuse_at_once(write, tmp_path, monkeypatch):
    with xlsxwriter.Workbook(tmp_path / "far.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write("A1", 1)
        sheet.write("XFD1048576", 1)
    with pytest.raises(calib.InputError, match="over the limit"):
        calib.read_table(tmp_path / "far.xlsx")
    with pytest.raises(calib.InputError, match="rows, over the limit"):
        calib.read_table(write(b"\n" * (bounds.MOST_ROWS + 1)))
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(bounds.MOST_BYTES + 1)
    with pytest.raises(calib.InputError, match="100 MB"):
        calib.read_table(tmp_path / "huge.csv")
    monkeypatch.setattr(bounds, "MOST_UNPACKED_BYTES", 2**20)
    with zipfile.ZipFile(tmp_path / "packed.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", b" " * 2**21)
    with pytest.raises(calib.InputError, match="when unpacked"):
        calib.read_table(tmp_path / "packed.xlsx")


LEVEL, COUNT = st.integers(500, 15000).map(lambda n: n / 10), st.integers(1, 10**8)
KINDS = [
    {"stress_amplitude": LEVEL, "cycles": COUNT},
    {"strain_amplitude": st.integers(10, 300).map(lambda n: n / 10000), "stress_amplitude": LEVEL, "mean_stress": LEVEL.map(lambda s: round(s - 700, 1)), "cycles": COUNT},
    {"life_1": COUNT, "life_2": COUNT, "cycles_1": COUNT, "cycles_2": COUNT},
    {"stress_amplitude_1": LEVEL, "stress_amplitude_2": LEVEL, "fraction_1": st.sampled_from([0.1, 0.25, 0.5]), "cycles": COUNT},
]  # fmt: skip


@st.composite
def saved_tables(draw):
    kind = draw(st.sampled_from(KINDS))
    tests = draw(st.lists(st.fixed_dictionaries(kind | {"runout": st.booleans()}), min_size=2, max_size=8))
    decimal, thousands = draw(
        st.sampled_from([(".", ""), (".", ","), (".", "'"), (",", ""), (",", "."), (",", "\u00a0"), (",", " ")])
    )
    words = draw(st.sampled_from([("0", "1"), ("no", "yes"), ("FALSCH", "WAHR"), ("failure", "run-out")]))
    scientific, case = draw(st.booleans()), draw(st.sampled_from([str, str.upper, str.title]))

    def spelled(value):
        if isinstance(value, bool):
            return words[value]
        return (f"{value:.9E}" if scientific else f"{value:_}").replace(".", decimal).replace("_", thousands)

    names = draw(st.permutations([*kind, "runout"]))
    headers, units = [case(name.replace("_", " ")) for name in names], ["MPa" * ("stress" in name) for name in names]
    head = (
        [headers, units]
        if draw(st.booleans())
        else [[f"{h} ({u})" if u else h for h, u in zip(headers, units, strict=True)]]
    )
    rows = (
        [["Fatigue tests, lot 7"], []] * draw(st.booleans())
        + head
        + [[spelled(test[name]) for name in names] for test in tests]
    )
    rows += [[], ["Tested at 20 Hz"]] * draw(st.booleans())
    if draw(st.integers(0, 7)) == 0:
        return workbook_bytes("xlsx", rows), tests, decimal
    text = io.StringIO()
    dialect = {
        "delimiter": draw(st.sampled_from(",;\t")),
        "lineterminator": draw(st.sampled_from(["\n", "\r\n", "\r"])),
    }
    csv.writer(text, quoting=draw(st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])), **dialect).writerows(rows)
    return text.getvalue().encode(draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))), tests, decimal


@pytest.mark.slow
@settings(max_examples=400)
@given(saved_tables())
def test_random_tables_in_random_dialects_read_back(saved):
    content, tests, decimal = saved
    try:
        table = calib.read_table(io.BytesIO(content))
    except calib.InputError as error:
        # "1.000" alone is ambiguous. The refusal must name the option, and the option must settle it.
        if "--decimal" not in str(error):
            raise
        table = calib.read_table(io.BytesIO(content), decimal=decimal)
    assert table.to_frame()[list(tests[0])].to_dict("records") == tests


PIECES = st.sampled_from([*"\n\n\n,,,;\t \"#*>.-", "Sa", "N", "n1", "n2", "N1", "N2", "test", "runout", "[MPa]", "mean", "1", "2", "400", "1e7", "0,5", "1.000", "∞", "εa", "%", "block_cycles", "R", "status"])  # fmt: skip


@settings(max_examples=1500)
@given(
    st.binary(max_size=200)
    | st.tuples(
        st.sampled_from(["", "Sa,N\n", "Sa,N1,N2\n", "Sa N\n"]), st.lists(PIECES, max_size=40).map("".join)
    ).map(lambda parts: "".join(parts).encode())
)
def test_arbitrary_bytes_give_a_table_or_an_input_error(content):
    with contextlib.suppress(calib.InputError):
        assert len(calib.read_table(io.BytesIO(content)).to_frame()) > 0


@settings(max_examples=300)
@given(
    st.sampled_from(list(BOOKS)), st.lists(st.tuples(st.floats(0, 0.999), st.integers(0, 255)), min_size=1, max_size=6)
)
def test_damaged_workbooks_give_a_table_or_an_input_error(kind, damage):
    content = bytearray(BOOKS[kind])
    for place, byte in damage:
        content[int(place * len(content))] = byte
    with contextlib.suppress(calib.InputError):
        assert len(calib.read_table(io.BytesIO(content))) > 0
