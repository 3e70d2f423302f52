import csv
import io
from dataclasses import replace

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cusumgui.content.blocks import Axis, Column, Report, Section, Series, Table
from cusumgui.errors import InputError
from cusumgui.render import xlsx_file
from cusumgui.render.csv_file import delimited, report_csv
from cusumgui.render.export import ExportOptions, export
from cusumgui.render.plain import report_text, table_text, table_tsv


def report_of(*blocks):
    return Report("Title", (), (Section("key", "Section", blocks),))


def parsed(text, separator=","):
    return list(csv.reader(io.StringIO(text, newline=""), delimiter=separator))


def workbook(report):
    return openpyxl.load_workbook(io.BytesIO(xlsx_file.xlsx_bytes(report)))


@pytest.mark.parametrize(
    ("separator", "decimal", "encoding", "mark"),
    [
        (",", ".", "utf-8-sig", b"\xef\xbb\xbf"),
        (";", ",", "utf-8-sig", b"\xef\xbb\xbf"),
        ("\t", ",", "utf-16", b"\xff\xfe"),
    ],
)
def test_csv_holds_tables_and_curves_in_full(report, tmp_path, separator, decimal, encoding, mark):
    export(report, tmp_path / "a.csv", ExportOptions(separator=separator, decimal=decimal))
    content = (tmp_path / "a.csv").read_bytes()
    rows = parsed(content.decode(encoding), separator)
    assert content.startswith(mark)
    assert rows[0] == ["Title", "'=1+1 <b>x</b> σ₀ ≥ 2"]
    assert ["one", f"333{decimal}3333333333333", "7"] in rows
    assert ["'@two", f"1{decimal}5e-27", ""] in rows
    assert ["'-1+2", "inf", "too long"] in rows
    assert rows[-6] == ["Shift <i>(mm)</i>", "<b>First</b>: ARL", "Second: ARL"]
    assert rows[-1] == ["4", "10000", "20000"]


def test_curves_with_their_own_x_get_their_own_table(figure):
    point = Series("Point", np.array([2.0]), np.array([0.25]))
    figure = replace(figure, x=Axis("Day", labels=("Mon", "Tue")), series=(*figure.series, point))
    rows = parsed(report_csv(report_of(figure)))
    assert rows[-2:] == [["Number", "Day", "Point: ARL"], ["2", "Tue", "0.25"]]


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_csv_numbers_read_back_exactly(value):
    assert float(parsed(delimited([[value]], ",", "."))[0][0]) == value


@given(st.text(" \t\r\n=+-@'\",;A1("))
def test_no_text_becomes_a_formula_or_another_row(text):
    table = Table("", (Column("a"), Column("b")), ((text, 1),))
    for rows in (
        parsed(delimited([("a", "b"), *table.rows], ",", ".")),
        parsed(table_tsv(table), "\t"),
    ):
        _, (cell, one) = rows
        assert one == "1"
        assert not cell.lstrip().startswith(tuple("=+-@")) or cell.lstrip()[1:].isdigit()


@pytest.mark.parametrize(
    "options", [{"decimal": ","}, {"separator": "|"}, {"decimal": "'"}, {"paper": "A3"}]
)
def test_impossible_options_are_refused(options):
    with pytest.raises(InputError, match="must be"):
        ExportOptions(**options)


def test_unknown_suffix_is_refused(report, tmp_path):
    with pytest.raises(InputError, match=r"\.pdf, \.csv or \.xlsx"):
        export(report, tmp_path / "report.docx")


def test_workbook_has_a_sheet_of_real_numbers_for_each_table(report):
    book = workbook(report)
    assert book.sheetnames == ["Report", "Shifts up down", "Run length (plot)"]
    sheet = book["Shifts up down"]
    assert [cell.value for cell in sheet[4]] == ["one", pytest.approx(1000 / 3, rel=1e-15), 7]
    assert (sheet["B4"].number_format, sheet["B5"].number_format) == ("0", "0.0E+00")
    assert sheet["B6"].value == "> 1e308"
    assert (book["Report"]["A1"].value, book["Report"]["A1"].data_type) == (report.title, "s")
    assert (sheet["A3"].value, sheet["A3"].data_type) == ("=cmd()", "s")


@pytest.mark.parametrize("title", ["", "History", "'a'", "<r>x</r>", "x" * 40, "😀\x01", "report"])
def test_any_title_names_a_sheet_and_stays_text(table, title):
    book = workbook(report_of(replace(table, title=title), replace(table, title=title)))
    assert len({name.lower() for name in book.sheetnames} - {"history"}) == 3
    assert book.worksheets[1]["A1"].value.strip() == (title.strip("\x01") or "Section")


def test_rows_past_a_sheets_end_go_on_to_the_next(monkeypatch):
    monkeypatch.setattr(xlsx_file, "_ROWS_ON_A_SHEET", 120)
    book = workbook(report_of(Table("Long", (Column("n"),), tuple((i,) for i in range(250)))))
    assert [cell.value for sheet in book.worksheets[1:] for cell in sheet["A"][3:]] == [*range(250)]


def test_terminal_table_is_aligned():
    table = Table("Title", (Column("Name"), Column("ARL", 3)), (("重量", 930.887), ("b\x1b", 8.38)))
    assert table_text(table).splitlines() == [
        "Title",
        "Name   ARL",
        "----  ----",
        "重量   931",
        "b     8.38",
    ]


def test_terminal_report_has_text_and_tables_but_no_figures(report):
    text = report_text(report)
    assert all(part in text for part in (report.title, "Warning: Take care.", "1.5e-27"))
    assert "Run length" not in text


def test_clipboard_takes_a_selection(table):
    assert table_tsv(table, ",", rows=[1], columns=[0, 1]) == "'=cmd()\tARL\n'@two\t1,5e-27\n"
