"""What only a workbook has, and what its library may do."""

import ctypes
import datetime
import subprocess
import sys
import threading
import zipfile
from pathlib import Path

import pytest
import xlsxwriter
from msgspec.structs import replace

from cusumgui.errors import InputError
from cusumgui.progress import Cancelled, watched
from cusumgui.reading.formats.workbooks import book
from cusumgui.reading.reader import read
from cusumgui.reading.source import DataSource
from cusumgui.reading.wanted import Wanted
from tests.reading.asking import question_of

VALUES = [10.1, 9.8, 10.3, 9.9, 10.2, 10.0]
TABLE = [["nr", "w"], *enumerate(VALUES, 1)]


def values(source, wanted=None):
    return read(source, wanted or Wanted()).samples.values.tolist()


def asked(source, pattern):
    question = question_of(source, Wanted())
    assert pattern in str(question)
    return {answer.label: replace(source, **answer.changes) for answer in question.answers}


@pytest.mark.parametrize("form", ["xlsx", "ods"])
def test_a_sheet_is_asked_about_unless_only_one_has_a_table(files, form):
    revisions = [["rev", "by"], *([number, "AB"] for number in (1, 2, 4, 7, 8, 11))]
    details = [["Line", 3], ["Nominal", 10], ["Year", 2026]]
    write = getattr(files, form)
    assert values(asked(write({"Cover": revisions, "Data": TABLE}), "sheet")["Data"]) == VALUES
    assert values(write({"Cover": details, "Data": TABLE, "Figures": details})) == VALUES


def test_columns_count_from_the_sheets_corner(files):
    source = files.xlsx([[], *([None, x + 2, x] for x in VALUES)])
    for name in ("C", "3", "Column C"):
        assert values(replace(source, columns=(name,))) == VALUES
    assert (
        values(asked(replace(source, columns=("Column 2",)), "from column A or from B")["Column C"])
        == VALUES
    )


@pytest.mark.parametrize("result", ["", 0])
def test_formulas_that_were_never_calculated_are_named(files, result):
    def dress(book, page):
        page.write(0, 2, "net")
        for row in range(1, 7):
            page.write_formula(row, 2, f"=B{row + 1}-2", None, result)

    source = files.xlsx(TABLE, dress)
    assert values(asked(source, "“net” holds formulas that were never calculated")["w"]) == VALUES
    with pytest.raises(InputError, match=r"Row 2.*“=B2-2” is a formula"):
        values(replace(source, columns=("net",)))


def test_rows_that_a_filter_hides_are_asked_about(files):
    def dress(book, page):
        page.autofilter("A1:B7")
        page.filter_column(0, "x != 2")
        page.set_row(2, options={"hidden": True})

    cells = '<table:table-cell office:value-type="float" office:value="2"/>' * 2
    hidden = f'<table:table-row table:visibility="filter">{cells}</table:table-row>'
    for source in (files.xlsx(TABLE, dress), files.ods([*TABLE[:2], hidden, *TABLE[3:]])):
        answers = asked(source, "keeps row 3 hidden")
        assert values(answers["Only the visible rows"]) == [10.1, *VALUES[2:]]
        assert len(values(answers["All rows"])) == 6


def test_rows_that_were_hidden_by_hand_are_charted_with_a_warning(files):
    found = read(
        files.xlsx(TABLE, lambda _, page: page.set_row(2, options={"hidden": 1})), Wanted()
    )
    assert (len(found.samples), "row 3 hidden" in found.warnings[0]) == (6, True)


def test_a_cell_shown_as_a_percentage_follows_the_designs_unit(files):
    def dress(book, page):
        page.write_column(1, 0, [0.101, 0.098], book.add_format({"num_format": "0.0%"}))

    cell = '<table:table-cell office:value-type="percentage" office:value="{}"/>'
    for source in (
        files.xlsx([["w"]], dress),
        files.ods([["w"], [cell.format(0.101)], [cell.format(0.098)]]),
    ):
        assert values(source, Wanted(unit="%")) == [10.1, 9.8]
        assert values(source) == [0.101, 0.098]


def test_a_workbooks_own_dates_and_durations(files):
    spans = [datetime.timedelta(hours=hours) for hours in (212.5, 7.75, 48)]
    start, hours = datetime.datetime(2026, 1, 5, 6), Wanted("times", unit="h")
    dates = [start + sum(spans[:count], datetime.timedelta()) for count in range(4)]
    for cells in (spans, dates):
        assert values(files.xlsx([["t"], *([cell] for cell in cells)]), hours) == [212.5, 7.75, 48]


HOURS = [7.75, 24, 30.5, 1416, 1428, 1440, 1452, 1464, 1500, 9000.25, 100_000]
"""Days 59 to 61 lie around the 29 February that Excel gives the year 1900."""
TIME_FORMATS = [20, 21, 45, 46, "hh:mm", "[mm]:ss", 'd "days" h:mm', "[$-F400]h:mm:ss\\ AM/PM"]


@pytest.mark.parametrize("date_1904", [False, True])
def test_a_duration_is_read_whatever_its_format_and_length(files, date_1904):
    with xlsxwriter.Workbook(path := files.path("xlsx"), {"date_1904": date_1904}) as book:
        page = book.add_worksheet()
        for column, code in enumerate(TIME_FORMATS):
            days = [hours / 24 for hours in HOURS]
            page.write_column(0, column, days, book.add_format({"num_format": code}))
    for column in range(len(TIME_FORMATS)):
        source = DataSource(path=str(path), columns=(str(column + 1),))
        assert values(source, Wanted("times", unit="h")) == HOURS


@pytest.mark.parametrize("name", ["durations-1900.xls", "durations-1904.xls"])
def test_durations_in_the_older_format(name):
    """LibreOffice saved these, with the columns formatted h:mm, [h]:mm and d "d" h:mm."""
    for column in "ABC":
        source = DataSource(path=str(Path(__file__).with_name(name)), columns=(column,))
        assert values(source, Wanted("times", unit="h")) == HOURS


def test_durations_in_an_ods_file(files):
    cell = '<table:table-cell office:value-type="time" office:time-value="PT{:.0f}H{:02.0f}M00S"/>'
    rows = [[cell.format(*divmod(60 * hours, 60))] for hours in HOURS]
    assert values(files.ods(rows), Wanted("times", unit="h")) == HOURS


@pytest.mark.parametrize(
    ("days", "code", "hours"),
    [
        ([46027.25, 46031, 46038.5], "h:mm", [90, 180]),
        ([1000, 1002, 1007], "yyyy-mm-dd", [48, 120]),
        ([1.25, 62.5], "yyyy-mm-dd h:mm", [30, 1500]),
        ([1.25, 50_000], "[h]:mm", [30, 1_200_000]),
    ],
)
def test_dates_are_told_from_durations(files, days, code, hours):
    def dress(book, page):
        page.write(0, 1, "note", book.add_format({"num_format": "h:mm"}))
        page.write_column(1, 0, days, book.add_format({"num_format": code}))

    assert values(files.xlsx([["t"]], dress), Wanted("times", unit="h")) == hours


def test_a_password_is_not_called_damage(files):
    content = b"\xd0\xcf\x11\xe0" + bytes(600) + "EncryptedPackage".encode("utf-16-le")
    with pytest.raises(InputError, match="password"):
        values(files.raw(content))


@pytest.mark.skipif(
    sys.platform == "win32" and hasattr(ctypes.windll.ntdll, "wine_get_version"),
    reason="Wine does not hold a process to its limit of memory.",
)
@pytest.mark.parametrize("columns", [20, 90, 1000])
def test_a_far_cell_is_refused_by_name(files, columns):
    rows = '<table:table-row table:number-rows-repeated="1000000"></table:table-row>'
    far = [f'<table:table-cell table:number-columns-repeated="{columns}"/>', "x"]
    with pytest.raises(InputError, match=r"row 1,000,008 and column [A-Z]+, .* stray cell"):
        values(files.ods([*TABLE, rows, far]))


def test_a_cell_far_below_is_left_out(files):
    found = read(
        files.xlsx([[x] for x in VALUES], lambda _, page: page.write(50_000, 0, 1)), Wanted()
    )
    assert found.samples.values.tolist() == VALUES
    assert found.warnings[0].startswith("Row 50001 (“1”) lies apart")


def test_an_archive_that_swells_is_refused_unopened(files):
    source = files.xlsx(TABLE)
    with zipfile.ZipFile(source.path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/more.xml", bytes(40_000_000))
    with pytest.raises(InputError, match="bytes when unpacked"):
        values(source)


def test_a_workbook_that_is_cut_off_is_damaged(files):
    content = Path(files.ods(TABLE).path).read_bytes()
    with pytest.raises(InputError, match="damaged"):
        values(files.raw(content[:-30]))


def test_the_library_may_end_its_process_or_hang(files, monkeypatch):
    def run(code):
        monkeypatch.setattr(book, "_command", lambda: [sys.executable, "-c", code])
        values(files.xlsx(TABLE))

    def cancel(_):
        calls.append(None)
        if len(calls) > 2:
            raise Cancelled

    with pytest.raises(InputError, match="damaged"):
        run("import os; os._exit(3)")
    calls = []
    with watched(cancel), pytest.raises(Cancelled):
        run("import time; time.sleep(600)")
    monkeypatch.setattr(book, "_SECONDS", 0.1)
    with pytest.raises(InputError, match="too long"):
        run("import time; time.sleep(600)")


@pytest.mark.parametrize("cancelled", [False, True])
def test_a_write_to_the_unpacker_that_never_returns_holds_nothing_up(files, monkeypatch, cancelled):
    released, writers = threading.Event(), []

    class Stuck(subprocess.Popen):
        def communicate(self, request):
            writers.append((threading.current_thread(), self))
            released.wait(60)
            return b"", b""

    def cancel(_):
        if cancelled and writers:
            raise Cancelled

    monkeypatch.setattr(subprocess, "Popen", Stuck)
    monkeypatch.setattr(book, "_SECONDS", 30.0 if cancelled else 0.1)
    monkeypatch.setattr(book, "_DYING_SECONDS", 0.1)
    refusal = pytest.raises(Cancelled) if cancelled else pytest.raises(InputError, match="too long")
    with watched(cancel), refusal:
        values(files.xlsx(TABLE))
    ((writer, process),) = writers
    assert writer.is_alive()
    assert writer.daemon
    assert process.wait(30) != 0
    released.set()
    writer.join()


@pytest.mark.skipif(sys.platform != "linux", reason="Not every system limits a process's memory.")
def test_the_unpacker_is_held_to_its_memory(files, monkeypatch):
    monkeypatch.setattr(book, "_BYTES", 60_000_000)
    with pytest.raises(InputError, match="stray cell"):
        values(files.xlsx(TABLE, lambda _, page: page.write(1_000_000, 5, "x")))
