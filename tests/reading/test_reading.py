"""Files as people save them give the values of a clean one, or a message that names the cause."""

import datetime
import math
import zipfile
from pathlib import Path

import numpy as np
import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st

from cusumgui.errors import InputError
from cusumgui.progress import Cancelled, watched
from cusumgui.reading.formats import sheet
from cusumgui.reading.reader import read
from cusumgui.reading.source import DataSource
from cusumgui.reading.wanted import Wanted

GAP = math.nan
VALUES = [1500.25, 1499.5, 1501.75, 1498.0]
CLEAN = "date,Größe,note\n" + "".join(f"2025-01-0{i + 1},{x},ok\n" for i, x in enumerate(VALUES))
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


def reading(text, values="measurements", size=1, **choices):
    return read(
        DataSource(text=text, **choices),
        Wanted(values, size, "mean" if values == "measurements" else None),
    )


def values(text, **choices):
    return reading(text, **choices).samples.values


def subgroups(text, size, **choices):
    samples = reading(text, size=size, **choices).samples
    return [part.tolist() for part in np.split(samples.values, samples.starts[1:])]


def from_bytes(tmp_path, content, name="data.csv", **choices):
    (tmp_path / name).write_bytes(content)
    return read(DataSource(path=str(tmp_path / name), **choices), Wanted())


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r", "\r\r\n"])
def test_encodings_and_line_ends_change_nothing(tmp_path, encoding, ending):
    content = CLEAN.replace("\n", ending).encode(encoding)
    assert from_bytes(tmp_path, content, columns=("Größe",)).samples.values.tolist() == VALUES


FORMS = {
    "semicolons and decimal commas": GERMAN,
    "tabs": CLEAN.replace(",", "\t"),
    "tabs and decimal commas": GERMAN.replace(";", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "aligned by spaces": CLEAN.replace(",", "   "),
    "spaces after separators": CLEAN.replace(",", ", "),
    "all quoted": "\n".join('"' + line.replace(",", '","') + '"' for line in CLEAN.split()),
    "quoted decimal commas": "\n".join('"' + x.replace(";", '","') + '"' for x in GERMAN.split()),
    "thousands points": GERMAN.replace(";1", ";1."),
    "thousands commas": CLEAN.replace(",1", ',"1,').replace(",ok", '",ok'),
    "thousands spaces": GERMAN.replace(";1", ";1\u00a0"),
    "thousands apostrophes": CLEAN.replace(",1", ",1'"),
    "sep line": "sep=;\n" + GERMAN,
    "title": "Fill weights, line 3\n\n" + CLEAN,
    "title with padding": "Fill weights;;\n;;\n" + GERMAN,
    "details with numbers": "Line,3\nRows,4\nLimit,1510.5\n" + CLEAN,
    "comments": "# exported at 10:15, 4 rows\n" + CLEAN + "# end\n",
    "units row": CLEAN.replace("note\n", "note\n,(g),\n"),
    "dashes for units": CLEAN.replace("note\n", "note\n,-,\n"),
    "a ruler": CLEAN.replace("note\n", "note\n----,-----,----\n").replace(",", " "),
    "two header rows": "When,Measured,\n" + CLEAN,
    "empty rows": CLEAN.replace("ok\n", "ok\n\n,,\n   \n"),
    "names in capitals with spaces": CLEAN.replace("Größe", " GRÖSSE "),
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "total": CLEAN + "Total,5999.5,\n",
    "subtotals": CLEAN.replace("\n2025-01-03", "\nTotal,2999.75,\n2025-01-03"),
    "mean and a remark": CLEAN + "Mean,1499.875,\n\nPrinted on 5 January\n",
    "two files joined": CLEAN.replace("\n2025-01-03", "\n\ufeffdate,Größe,note\n2025-01-03"),
    "code fence": f"```csv\n{CLEAN}```\n",
    "line break in a note": CLEAN.replace("ok", '"two\nlines"', 1),
    "full-width digits": CLEAN.replace("1499", "１４９９"),
    "one column": "Größe\n" + "\n".join(map(str, VALUES)),
    "one column of decimal commas": "Größe\n" + "\n".join(map(str, VALUES)).replace(".", ","),
    "one column, double spaced": "Größe\n" + "\n\n".join(map(str, VALUES)),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("columns", [(), ("größe",)])
def test_every_form_gives_the_clean_values(form, columns):
    assert values(FORMS[form], columns=columns).tolist() == VALUES


@pytest.mark.parametrize(
    "text",
    [
        "10.1\n9.8\n10.4",
        "10,1\n9,8\n10,4\n\n",
        "1,10.1\n2,9.8\n3,10.4",
        "1;10,1\n2;9,8\n3;10,4",
        "1 10,1\n2 9,8\n3 10,4",
        "2025-01-01 10:00\t10.1\n2025-01-01 11:00\t9.8\n2025-01-01 12:00\t10.4",
        "10.1, 9.8, 10.4",
        "10,1;9,8;10,4",
    ],
)
def test_with_no_header_the_first_row_is_data(text):
    found = reading(text)
    assert found.samples.values.tolist() == [10.1, 9.8, 10.4]
    assert "no header" in found.account()


@pytest.mark.parametrize("header", ["", "date,by,x\n", "Line 3\n\ndate,by,x\n"])
@pytest.mark.parametrize("chosen", [False, True])
def test_first_samples_with_no_value_are_gaps_and_no_header(header, chosen):
    text = f"{header}2025-01-01,A,\n2025-01-02,B,\n2025-01-03,A,1.5\n2025-01-04,B,2.5"
    found = values(text, header_row=header.count("\n") if chosen else None)
    np.testing.assert_array_equal(found, [GAP, GAP, 1.5, 2.5])


def test_a_chosen_column_is_found_under_a_title_with_a_number():
    assert values("Report\n2024\n\nx\n1.5\n2.5", columns=("x",)).tolist() == [1.5, 2.5]


def test_a_few_rising_numbers_with_a_comma_are_not_split_silently():
    assert "“1,5”, was read as two columns" in reading("1,5\n2,5\n3,25").warnings[0]
    assert values("1,5\n2,5\n3,25", separator="").tolist() == [1.5, 2.5, 3.25]
    assert reading("".join(f"{i},7\n" for i in range(1, 21))).warnings == ()


@pytest.mark.parametrize(
    ("dates", "backwards"),
    [
        ("2025-01-03 2025-01-02 2024-12-31", True),
        ("02.01.2025 01.01.2025 31.12.2024", True),
        ("1/2/25 1/1/25 12/31/24", True),
        ("2024-12-31 2025-01-02 2025-01-03", False),
        ("31.12.2024 02.01.2025 01.02.2025", False),
        ("02/01/2025 01/02/2025 01/03/2025", False),
    ],
)
def test_dates_with_the_newest_first_are_warned_of(dates, backwards):
    found = reading("date,x\n" + "".join(f"{date},1.5\n" for date in dates.split()))
    assert ["run backwards" in warning for warning in found.warnings] == [True] * backwards


def test_counts_of_defects_in_samples_of_unequal_size_are_warned_of():
    assert "sizes may be in “size”" in reading("x,size\n7,100\n3,50", "counts").warnings[0]
    assert reading("x,size\n7,100\n3,100", "counts").warnings == ()


def test_the_account_says_what_was_understood():
    assert reading("Line 3\n" + GERMAN).account() == (
        "header in row 2; semicolon as separator; decimal comma; column “Größe”; rows 3–6"
    )


@pytest.mark.parametrize("lines", ["{}", "2025-01-01,{}"])
def test_every_spelling_of_a_gap_is_one(lines):
    cells = ["10.1", "", "NA", "NaN", "*", "#N/A", "10.4"]
    text = "\n".join(lines.format(cell) for cell in cells)
    np.testing.assert_array_equal(values(text), [10.1, *[GAP] * 5, 10.4])


@pytest.mark.parametrize(
    ("text", "row", "cell"),
    [
        ("x\n10.1\n1O.2\n10.4", 3, "1O.2"),
        ("10.1\n1O.2\n10.4", 2, "1O.2"),
        ("1O.2\n10.1\n10.4", 1, "1O.2"),
        ("x\n1O.2\n10.1\n10.4", 2, "1O.2"),
        ("x\nabout 10.2\n10.1\n10.4", 2, "about 10.2"),
        ("sample,x\n1,broken\n2,10.1\n3,10.4", 2, "broken"),
        ("date,x\n2025-01-01,broken\n2025-01-02,10.1\n2025-01-03,10.4", 2, "broken"),
        ("Title\n\nsample,x\n1,10.1\n\n2,inf\n3,9.9", 6, "inf"),
        ("x\n10.1\n1e999\n10.4", 3, "1e999"),
        ("x\n10.1\n1_0\n10.4", 3, "1_0"),
        ("a;x\nu;10.1\nv;10,2\nw;10.4", 3, "10,2"),
    ],
)
def test_a_bad_value_is_named_with_its_row(text, row, cell):
    with pytest.raises(InputError, match=f"Row {row}, .*“{cell}”"):
        reading(text)


@pytest.mark.parametrize(
    "text", ["x\n1,234\n2,500", 'id,x\n1,"1,234"\n2,"1,500"', "id\tx\n1\t1,234\n2\t1,500"]
)
def test_a_comma_before_three_digits_is_never_guessed(text):
    with pytest.raises(InputError, match=r"“1,234” may be 1234 or 1.234") as caught:
        reading(text)
    assert caught.value.field == "decimal"
    assert values(text, decimal=".")[0] == 1234
    assert values(text, decimal=",")[0] == 1.234


def test_one_telling_value_settles_the_mark_even_far_down():
    found = reading("x\n" + "1,234\n" * 5000 + "1,5\n")
    assert (found.samples.values[0], found.warnings) == (1.234, ())


def test_semicolons_suggest_a_decimal_comma_but_not_silently():
    found = reading("id;x\n1;74,030\n2;74,002")
    assert found.samples.values.tolist() == [74.03, 74.002]
    assert "may be 74030 or 74.03" in found.warnings[0]


@pytest.mark.parametrize("thousand", ["1.050", "1,050"])
def test_a_mark_among_hundreds_is_asked_about(thousand):
    with pytest.raises(InputError, match="may be"):
        reading(f"id;x\n1;987\n2;{thousand}\n3;995")


def test_decimal_commas_that_split_a_row_are_refused():
    with pytest.raises(InputError, match="Row 2 has 3 cells"):
        reading("id,x\n1,10,5\n2,10,7")


def test_an_open_quotation_does_not_swallow_the_rest():
    with pytest.raises(InputError, match="Row 3 has a quotation mark"):
        reading('x,note\n1.5,a\n2.5,"b\n3.5,c\n')


def test_several_possible_columns_are_not_guessed_among():
    with pytest.raises(InputError, match=r"Choose the column.*“weight”, “length”"):
        reading("weight,length\n1.5,7.1\n1.7,7.3")


def test_an_unknown_column_lists_the_known_ones():
    with pytest.raises(InputError, match=r"no column “mass”.*“date”, “Größe”, “note”"):
        reading(CLEAN, columns=("mass",))


@pytest.mark.parametrize("text", ["", " \n\n", "x\n", "a,b\n,\n", "x\nNA\nNA", "a,b\nu,v"])
def test_no_data_is_an_error(text):
    with pytest.raises(InputError):
        reading(text)


def test_corrections_override_what_is_detected():
    text = "2024;2025\n1;7\n2;8"
    assert values(text, header_row=1, columns=("2",)).tolist() == [7, 8]
    assert values(text, columns=("2025",)).tolist() == [7, 8]
    assert values("10,1\n12,2", separator=",", columns=("2",)).tolist() == [1, 2]


GROUPS = [[1.5, 2.5, 3.5], [4.5, 5.5, 6.5], [7.5]]


@pytest.mark.parametrize(
    ("text", "choices"),
    [
        ("x\n1.5\n2.5\n3.5\n4.5\n5.5\n6.5\n7.5", {}),
        ("lot,x\nA,1.5\nA,2.5\na ,3.5\nB,4.5\nB,5.5\nB,6.5\nC,7.5", {}),
        ("lot,x\nA,1.5\n,2.5\n,3.5\nB,4.5\n,5.5\n,6.5\nC,7.5", {"subgroup": "LOT"}),
        ("lot,x\nA,1.5\nB,4.5\nC,7.5\nA,2.5\nB,5.5\nA,3.5\nB,6.5", {"subgroup": "lot"}),
    ],
)
def test_subgroups_down_a_column(text, choices):
    assert subgroups(text, 3, **choices) == GROUPS


@pytest.mark.parametrize("header", ["sample,x1,x2,x3\n", "sample,1,2,3\n", "no,a,b,c\n", ""])
def test_subgroups_one_to_a_row(header):
    found = subgroups(f"{header}1,1.5,2.5,3.5\n2,4.5,5.5,6.5\n3,7.5", 3)
    np.testing.assert_array_equal(found, [*GROUPS[:2], [7.5, GAP, GAP]])


@pytest.mark.parametrize("header", ["x1,x2,x3\n", "a,b,c\n", ""])
def test_values_that_happen_to_rise_by_one_stay_in_their_subgroups(header):
    assert subgroups(f"{header}11,14,9\n12,10,10", 3) == [[11, 14, 9], [12, 10, 10]]


def test_counts_that_happen_to_rise_are_not_passed_over_for_another_column():
    with pytest.raises(InputError, match="Choose the column"):
        reading("defects,speed\n0,70\n0,75\n1,71", "counts")


def test_a_column_of_samples_outweighs_the_designs_size_but_one_of_lots_does_not():
    rows = "".join(f"{key},{x}\n" for key, group in enumerate(GROUPS) for x in group)
    assert subgroups("sample,x\n" + rows, 2) == GROUPS
    assert subgroups("lot,x\n" + rows, 2)[:2] == [[1.5, 2.5], [3.5, 4.5]]


def test_a_column_of_means_is_not_grouped_again():
    found = reading("group,mean\n1,1.5\n2,2.5\n3,2.1", size=4)
    assert (len(found.samples), found.samples.summarised) == (3, True)


def test_dates_label_the_samples_unless_told_otherwise():
    assert reading(CLEAN).samples.labels[:2] == ["2025-01-01", "2025-01-02"]
    assert reading(CLEAN, label="").samples.labels == ()


def test_a_workbook_is_read_past_its_notes_and_title(tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "data.xlsx") as book:
        book.add_worksheet("Notes").write(0, 0, "Scale 2 was serviced")
        page, day = book.add_worksheet("Line 3"), book.add_format({"num_format": "dd.mm.yyyy"})
        page.write(1, 1, "Fill weights")
        page.write_row(3, 1, ["date", "weight"])
        for row, cell in enumerate([1.234, None, "2,5", "=NA()", 3], 4):
            page.write_datetime(row, 1, datetime.date(2025, 1, row), day)
            page.write(row, 2, cell)
        page.write_formula(7, 2, "=NA()", None, "#N/A")
    found = read(DataSource(path=str(path)), Wanted())
    np.testing.assert_array_equal(found.samples.values, [1.234, GAP, 2.5, GAP, 3])
    assert found.samples.rows.tolist() == [5, 6, 7, 8, 9]
    assert found.samples.labels[0] == "2025-01-04"
    with pytest.raises(InputError, match=r"no sheet “Line 4”.*“Notes”, “Line 3”"):
        read(DataSource(path=str(path), sheet="Line 4"), Wanted())


def test_an_open_document_sheet(tmp_path):
    cell = '<table:table-cell office:value-type="float" office:value="{}"/>'
    rows = "".join(f"<table:table-row>{cell.format(x)}</table:table-row>" for x in VALUES)
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table")
    )
    with zipfile.ZipFile(path := tmp_path / "data.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="One">{rows}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    assert read(DataSource(path=str(path)), Wanted()).samples.values.tolist() == VALUES


def test_an_excel_97_workbook():
    """The file has a sheet of notes, and one with a title, dates, an empty cell and a text."""
    found = read(DataSource(path=str(Path(__file__).with_name("weights.xls"))), Wanted())
    np.testing.assert_array_equal(found.samples.values, [500.25, GAP, 499, 501.5])
    assert found.samples.rows.tolist() == [4, 5, 6, 7]
    assert found.samples.labels[0] == "2025-01-01"
    assert (
        found.account()
        == "sheet “Line 3”; header in row 3; decimal comma; column “Größe”; rows 4–7"
    )


def test_text_that_is_named_as_a_workbook_is_read_as_text(tmp_path):
    content = CLEAN.replace(",", "\t").encode()
    assert from_bytes(tmp_path, content, "export.xls").samples.values.tolist() == VALUES


@pytest.mark.parametrize("start", [b"PK\x03\x04", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"])
def test_a_damaged_workbook_is_named_as_such(tmp_path, start):
    with pytest.raises(InputError, match="damaged"):
        from_bytes(tmp_path, start + bytes(range(256)) * 4, "data.xlsx")


def test_a_stray_cell_in_the_far_corner_is_refused_before_it_fills_the_memory(tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "data.xlsx") as book:
        page = book.add_worksheet()
        page.write("A1", 1)
        page.write("XFD1000000", 1)
    with pytest.raises(InputError, match="limit"):
        read(DataSource(path=str(path)), Wanted())


def test_past_the_size_limits_it_refuses_at_once(tmp_path):
    with pytest.raises(InputError, match="5,000,001 rows"):
        reading("1\n" * (sheet.MOST_ROWS + 1))
    with open(path := tmp_path / "huge.csv", "wb") as file:
        file.truncate(sheet.MOST_BYTES + 1)
    with pytest.raises(InputError, match="200 MB"):
        read(DataSource(path=str(path)), Wanted())


def test_a_file_that_has_changed_is_read_again(tmp_path):
    assert len(from_bytes(tmp_path, b"1.5\n2.5\n").samples) == 2
    assert len(from_bytes(tmp_path, b"1.5\n2.5\n3.5\n").samples) == 3


def test_reading_can_be_cancelled_midway():
    def watcher(fraction):
        if 0.2 < fraction < 0.8:
            raise Cancelled

    with watched(watcher), pytest.raises(Cancelled):
        reading("x\n" + "1.5\n" * 20_000)


PIECES = [*"0159,,.;\t\n\n\n\r \"'-e|#x\0", "1,234", "10.5", "NA", "sep=", "Total", "sample", "(g)"]
PIECES += ["2026-01-05", "1/2/26", "12:30", " kg", "OK", "NOK", "1e308", "=A1"]


@settings(max_examples=600)
@given(
    st.one_of(st.text(), st.lists(st.sampled_from(PIECES), max_size=40).map("".join)),
    st.sampled_from(
        [Wanted(size=2, summary="mean"), Wanted("times", unit="h"), Wanted("defectives")]
    ),
    st.sampled_from(
        [{}, {"header_row": 0}, {"header_row": 2}, {"subgroup": "1"}, {"decimal": ","}]
    ),
)
def test_any_text_gives_samples_or_an_input_error(text, wanted, choices):
    try:
        samples = read(DataSource(text=text, **choices), wanted).samples
    except InputError:
        return
    assert np.isfinite(samples.values).any()
    assert not np.isinf(samples.values).any()


@given(st.sampled_from([b"", b"PK\x03\x04", b"\xff\xfe", b"x\n1.5\n"]), st.binary())
def test_any_file_gives_samples_or_an_input_error(tmp_path, start, rest):
    try:
        samples = from_bytes(tmp_path, start + rest).samples
    except InputError:
        return
    assert np.isfinite(samples.values).any()


@pytest.mark.parametrize(
    ("text", "message"),
    [("1.5," * 200_000, "a line of more than"), (("1.5," * 2000 + "\n") * 2, "1,000 columns")],
    ids=["long", "wide"],
)
def test_a_huge_line_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        reading(text)
