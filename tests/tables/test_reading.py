"""Tables as people save them read the same as a clean one."""

import datetime

import numpy as np
import openpyxl
import pytest

from manypeaks import InputError
from manypeaks._files import data_table, read_table, table_from_text

TIMES, SIGNALS = [0.5, 1.25, 20, 1234.5678], [3.5, -0.125, 2e-7, 0.75]
CLEAN = "t,signal\n0.5,3.5\n1.25,-0.125\n20,2e-07\n1234.5678,0.75\n"
COMMAS = CLEAN.replace(",", ";").replace(".", ",")
SAVED = {
    "clean": CLEAN,
    "semicolons": CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", "   ").replace("\n", "\n "),
    "comma and space": CLEAN.replace(",", ", "),
    "decimal commas": COMMAS,
    "decimal commas and tabs": COMMAS.replace(";", "\t"),
    "decimal commas and spaces": COMMAS.replace(";", " "),
    "quoted decimal commas": '"' + COMMAS.strip().replace(";", '","').replace("\n", '"\n"') + '"',
    "thousands": COMMAS.replace("1234", "1.234"),
    "windows": CLEAN.replace("\n", "\r\n"),
    "old mac": CLEAN.replace("\n", "\r"),
    "title": 'Decay, run 7\nOperator: "A\n\n'.replace('"', "") + CLEAN,
    "padded title": "Decay of 2024,\n,\n" + CLEAN,
    "settings above": "gain,2\ntemperature,21.5\n\n" + CLEAN,
    "comments": '# a 5" disc\n% 1, 2\n' + CLEAN.replace("20,", "# gap\n20,"),
    "commented headings": "# " + CLEAN.replace(",", " "),
    "units": CLEAN.replace("t,signal", "t (s),signal [mV]"),
    "units and spaces": CLEAN.replace("t,signal", "t (s),signal [m V]").replace(",", " "),
    "units after a stroke": CLEAN.replace("t,signal", "t / s,signal / mV"),
    "row of units": CLEAN.replace("signal\n", "signal\ns,mV\n"),
    "capitals": CLEAN.replace("signal", "Signal"),
    "blank rows": CLEAN.replace("\n", "\n\n,\n"),
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "stated separator": "sep=;\n" + COMMAS,
    "unicode minus": CLEAN.replace("-0.1", "−0.1"),
    "fortran": CLEAN.replace("2e-07", "2.0D-07"),
    "text and dates": "\n".join(
        f"{extra},{line}"
        for extra, line in zip(
            ["day,remark", *['2024-03-01,"fine, dry"'] * 4], CLEAN.split(), strict=True
        )
    ),
    "row names": "t signal\n"
    + "".join(f'"{n}" {t} {s}\n' for n, (t, s) in enumerate(zip(TIMES, SIGNALS, strict=True), 1)),
}


def columns(table):
    return [table.numbers(table.column(name)).tolist() for name in ("t", "signal")]


@pytest.mark.parametrize("expected", [(), ("t", "signal")])
@pytest.mark.parametrize("kind", SAVED)
def test_a_dialect_reads_as_the_clean_table(kind, expected):
    assert columns(table_from_text(SAVED[kind], "data", expected)) == [TIMES, SIGNALS]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_an_encoding_reads_as_the_clean_table(tmp_path, encoding):
    path = tmp_path / "data.csv"
    path.write_bytes(CLEAN.replace("t,signal", "t (µs),signal (°C)").encode(encoding))
    table = read_table(path)
    assert columns(table) == [TIMES, SIGNALS]
    assert table.headings == ["t (µs)", "signal (°C)"]


@pytest.mark.parametrize(("name", "encoding"), [("время", "cp1251"), ("θ", "cp1253")])
def test_a_name_that_is_asked_for_chooses_the_code_page(tmp_path, name, encoding):
    path = tmp_path / "data.csv"
    path.write_bytes(CLEAN.replace("t,", f"{name},").encode(encoding))
    assert read_table(path, [name]).names == [name, "signal"]


def test_a_workbook_reads_as_the_clean_table(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    sheet = book.create_sheet("Run 2")
    for row in (["Decay"], [], ["day", "t (s)", "signal"]):
        sheet.append(row)
    for pair in zip(TIMES, SIGNALS, strict=True):
        sheet.append([datetime.date(2024, 3, 1), *pair])
    book.save(tmp_path / "data.xlsx")
    assert columns(read_table(tmp_path / "data.xlsx")) == [TIMES, SIGNALS]


@pytest.mark.parametrize("text", [CLEAN, COMMAS, COMMAS.replace(";", " ")])
def test_a_table_may_have_no_headings(text):
    table = table_from_text(text.partition("\n")[2], "data")
    assert not table.has_headings
    assert [table.numbers(column).tolist() for column in (0, 1)] == [TIMES, SIGNALS]


def test_missing_values_are_nan():
    table = table_from_text("t,signal\n1,\n2,NA\n3,4\n#N/A,5\n5\n", "data")
    assert np.isnan(columns(table)).tolist() == [[0, 0, 0, 1, 0], [1, 1, 0, 0, 1]]


def test_many_digits_after_a_comma_are_decimals():
    assert table_from_text("t\tx\n3,5843\t1\n2,997\t2\n", "data").numbers(0).tolist() == [
        3.5843,
        2.997,
    ]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (CLEAN.replace("-0.125", "about 1"), r"Row 3, column 2 \(signal\) of data is 'about 1'"),
        (CLEAN.replace("3.5", "low"), "Row 2, column 2"),
        ("t\tsignal\n1,234\t2\n2,500\t3\n", "Row 2, column 1 .* decimals or thousands"),
        (CLEAN + "2,5,3,5\n", "Row 6 has 4 cells"),
        (CLEAN.replace("t,", "signal,t,t,").replace("\n", "\n1,1,")[:-4], "both named"),
        ("just words\n", "no numbers"),
    ],
)
def test_what_cannot_be_read_is_named(text, words):
    with pytest.raises(InputError, match=words):
        columns(table_from_text(text, "data"))


def test_too_many_rows_are_refused(monkeypatch):
    monkeypatch.setattr(data_table, "MAX_TABLE_ROWS", 3000)
    with pytest.raises(InputError, match="limit of 3,000 rows"):
        table_from_text("t,signal\n" + "1,2\n" * 3001, "data")


def test_a_file_that_is_no_table_is_refused(tmp_path):
    (tmp_path / "data.xlsx").write_bytes(b"PK\3\4 and nothing more")
    with pytest.raises(InputError, match="not a workbook"):
        read_table(tmp_path / "data.xlsx")
