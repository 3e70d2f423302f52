"""The worksheet that the operator types in."""

from typing import Any

from xlsxwriter.utility import xl_rowcol_to_cell

from cusumgui.content.operator_sheet import ACCEPT, MOST_DECIMALS, LogEntry, Worked
from cusumgui.render.sheet.workbook.book import FIRST, HEAD, START, SheetWorkbook
from cusumgui.render.xlsx_file import cell_text

_GREY = "#F3F5F7"
_HINT = "Type in the white cells. An empty row is a gap. The rule is on the next worksheet."


def write_log(book: SheetWorkbook, page: Any) -> None:
    log = book.log
    marks = ["Start afresh (x)"] * bool(book.carried and not log.decides)
    headings = ["No.", "Time", *(each.title for each in book.columns), *marks, "Action, initials"]
    page.write_string(0, 0, cell_text(book.sheet.title), book.title)
    page.write_string(1, 0, _HINT)
    for column, heading in enumerate(headings):
        page.write_string(HEAD, column, cell_text(heading), book.heading)
    page.set_row(HEAD, 48)
    page.set_column(0, 0, 6)
    page.set_column(1, column - 1, 12)
    page.set_column(column, column, 22)
    _write_rows(book, page, len(headings))
    for entry in log.entries:
        at = book.columns[entry]
        page.data_validation(FIRST, at, book.last_row, at, _validation(entry))
    _colour_verdicts(book, page)
    page.freeze_panes(START, 0)
    page.repeat_rows(HEAD)
    page.print_area(0, 0, book.last_row, column)
    page.fit_to_pages(1, 0)


def _write_rows(book: SheetWorkbook, page: Any, width: int) -> None:
    log, white, grey = book.log, book.boxed(), book.boxed(bg_color=_GREY)
    styles = {w: book.boxed(bg_color=_GREY, num_format=_number_format(w)) for w in log.worked}
    page.write_row(START, 0, ["Start", *[""] * (width - 1)], grey)
    for each, start in book.carried:
        page.write_formula(START, book.columns[each], book.names[start], styles[each], start.given)
    for row in book.rows():
        page.write_row(row, 0, [""] * width, white)
        page.write_number(row, 0, row - START, grey)
        cells, entries = book.cells(row), book.entries(row)
        whole, faulty = f"COUNT({entries})={len(log.entries)}", f"COUNTA({entries})>0"
        for each in log.worked:
            otherwise = f'IF({faulty},"check entry","")' if each is log.worked[-1] else '""'
            formula = f"IF({whole},{each.formula.spelt(cells)},{otherwise})"
            page.write_formula(row, book.columns[each], formula, styles[each], "")


def _number_format(column: Worked) -> str:
    return "General" if column.decimals > MOST_DECIMALS else f"{0:.{column.decimals}f}"


def _colour_verdicts(book: SheetWorkbook, page: Any) -> None:
    cell = xl_rowcol_to_cell(FIRST, book.verdict)
    for criteria, ink, fill in (
        (f'={cell}="{ACCEPT}"', "#006100", "#C6EFCE"),
        (f'=AND({cell}<>"",{cell}<>"{book.log.calm}")', "#9C0006", "#FFC7CE"),
    ):
        style = book.workbook.add_format({"bold": True, "font_color": ink, "bg_color": fill})
        rule = {"type": "formula", "criteria": criteria, "format": style, "stop_if_true": True}
        page.conditional_format(FIRST, book.verdict, book.last_row, book.verdict, rule)


def _validation(entry: LogEntry) -> dict[str, object]:
    ends = (("from", entry.least), ("up to", entry.most))
    within = "".join(f" {word} {end:g}" for word, end in ends if abs(end) < 1e100)
    return {
        "validate": "integer" if entry.whole else "decimal",
        "criteria": "between",
        "minimum": entry.least,
        "maximum": entry.most,
        "error_message": f"Type a {'whole ' * entry.whole}number{within}, or leave the cell empty.",
    }
