"""An operator's sheet as a workbook whose formulas run the rule.

Only the log's terms become formulas. All text, the user's among it, is written as strings.
"""

import io
import re
from collections.abc import Iterator, Mapping, Sequence

import xlsxwriter
from xlsxwriter.chart import Chart
from xlsxwriter.format import Format
from xlsxwriter.utility import xl_col_to_name, xl_range_abs, xl_rowcol_to_cell
from xlsxwriter.worksheet import Worksheet

from cusumgui.content.blocks import Cell
from cusumgui.content.operator_sheet import (
    ACCEPT,
    MOST_DECIMALS,
    REJECT,
    FormulaColumn,
    LogEntry,
    LogPlot,
    OperatorSheet,
)
from cusumgui.formulas import Term
from cusumgui.progress import checkpoint
from cusumgui.render.grids import report_details
from cusumgui.render.xlsx_file import cell_text

HEAD, START, FIRST = 2, 3, 4
"""The rows, from 0, of the log's headings, its starting values and its first sample."""
FIRST_ENTRY = 2
"""The column after the number and the time."""
_GREY = "#F3F5F7"
_HINT = "Type in the white cells. An empty row is a gap. The rule is on the next worksheet."
_COLUMNS, _WIDTH = 5, 24
_CONSTANTS = "Constants: if you change one, the words and the figures above no longer hold"
_COLOURS = ("#0072B2", "#009E73")
_LIMIT = {"line": {"color": "#D55E00", "dash_type": "dash", "width": 1}}
_INK = {"color": "#D55E00"}
_MARKS = {
    "line": {"none": True},
    "marker": {"type": "long_dash", "size": 7, "fill": _INK, "border": _INK},
}
"""A test's limits: a line would also cross the rows at which it cannot decide."""
_PLOT_ROWS = 20


def workbook_bytes(sheet: OperatorSheet) -> bytes:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as workbook:
        workbook.set_properties({"title": " ".join(cell_text(sheet.title).split())})
        book = SheetWorkbook(workbook, sheet)
        log, rule, workings = map(workbook.add_worksheet, ("Log", "Rule", "Workings"))
        write_log(book, log)
        write_rule(book, rule)
        write_workings(book, workings, log)
    return content.getvalue()


class SheetWorkbook:
    """What the worksheets share: the styles, and where each term of the log stands.

    The worksheet Workings has a column for each `running` value, in the same rows as the log.
    """

    def __init__(self, workbook: xlsxwriter.Workbook, sheet: OperatorSheet) -> None:
        self.workbook, self.sheet, self.log = workbook, sheet, sheet.log
        shown: list[LogEntry | FormulaColumn] = [*sheet.log.entries, *sheet.log.worked]
        self.columns = {each: index for index, each in enumerate(shown, FIRST_ENTRY)}
        self.verdict = self.columns[shown[-1]]
        self.running = [(each, each.start) for each in sheet.log.worked if each.start]
        self.last_row = FIRST + sheet.log.rows - 1
        self.names: dict[Term, str] = {}
        for index, constant in enumerate(sheet.log.constants):
            name = re.sub(r"[^A-Za-z]+", "_", constant.title)
            self.names[constant] = f"{name}_{index}" if name in self.names.values() else name
        self.title = workbook.add_format({"bold": True, "font_size": 13})
        self.heading = self.boxed(bold=True, text_wrap=True, bg_color="#E8EEF4", valign="vcenter")

    def boxed(self, **style: object) -> Format:
        """The format of a cell in a table."""
        box = {"align": "center", "border": 1, "border_color": "#C8CDD3"}
        return self.workbook.add_format(box | style)

    def rows(self) -> Iterator[int]:
        for index in range(self.log.rows):
            checkpoint(index / self.log.rows)
            yield FIRST + index

    def cells(self, row: int, prefix: str = "") -> dict[Term, str]:
        """The address of each term for a formula of this row, with `prefix` on those of the log."""
        cells = dict(self.names)
        for each, column in self.columns.items():
            cells[each] = prefix + xl_rowcol_to_cell(row, column)
        for column, (each, _) in enumerate(self.running):
            cells[each.last] = f"Workings!{xl_rowcol_to_cell(row - 1, column)}"
        return cells

    def entries(self, row: int) -> str:
        """The range of a row's entries."""
        first, last = map(xl_col_to_name, (FIRST_ENTRY, FIRST_ENTRY + len(self.log.entries) - 1))
        return f"{first}{row + 1}:{last}{row + 1}"


def write_log(book: SheetWorkbook, page: Worksheet) -> None:
    log = book.log
    marks = ["Fixed: reset (x)"] if book.running and not log.decides else []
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


def _write_rows(book: SheetWorkbook, page: Worksheet, width: int) -> None:
    log, white, grey = book.log, book.boxed(), book.boxed(bg_color=_GREY)
    styles = {w: book.boxed(bg_color=_GREY, num_format=_number_format(w)) for w in log.worked}
    page.write_row(START, 0, ["Start", *[""] * (width - 1)], grey)
    for each, start in book.running:
        page.write_formula(START, book.columns[each], book.names[start], styles[each], start.given)
    for row in book.rows():
        page.write_row(row, 0, [""] * width, white)
        page.write_number(row, 0, row - START, grey)
        cells, entries = book.cells(row), book.entries(row)
        whole, faulty = f"COUNT({entries})={len(log.entries)}", f"COUNTA({entries})>0"
        for each in log.worked:
            otherwise = f'IF({faulty},"check entry","")' if each is log.worked[-1] else '""'
            formula = f"IF({whole},{each.formula.spreadsheet_text(cells)},{otherwise})"
            page.write_formula(row, book.columns[each], formula, styles[each], "")


def _number_format(column: FormulaColumn) -> str:
    return "General" if column.decimals > MOST_DECIMALS else f"{0:.{column.decimals}f}"


def _colour_verdicts(book: SheetWorkbook, page: Worksheet) -> None:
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
    number = "whole number" if entry.whole else "number"
    return {
        "validate": "integer" if entry.whole else "decimal",
        "criteria": "between",
        "minimum": entry.least,
        "maximum": entry.most,
        "error_message": f"Type a {number}{within}, or leave the cell empty.",
    }


def write_rule(book: SheetWorkbook, page: Worksheet) -> None:
    sheet, log = book.sheet, book.log
    wrapping = book.workbook.add_format({"text_wrap": True, "valign": "top"})
    bold = book.workbook.add_format({"bold": True})
    page.set_column(0, 2 * _COLUMNS, _WIDTH)
    page.write_string(0, 0, cell_text(sheet.title), book.title)
    details = (f"{name}: {value}" for name, value in report_details(sheet.report))
    steps = (f"{number}. {step}" for number, step in enumerate(sheet.steps, 1))
    for row, text in enumerate((*details, "", *steps, "", sheet.promise), 1):
        page.merge_range(row, 0, row, _COLUMNS - 1, "", wrapping)
        page.write_string(row, 0, cell_text(text), wrapping)
        page.set_row(row, 15 * (len(text) // (_COLUMNS * _WIDTH) + 1))
    figures = [[column.title for column in sheet.figures.columns], *sheet.figures.rows]
    page.set_row(row + 2, 30)
    row = _write_texts(book, page, row + 2, figures)
    page.write_string(row + 1, 0, _CONSTANTS, bold)
    row = _write_constants(book, page, row + 2)
    page.write_string(row + 1, 0, "Worked example", bold)
    worked = list(log.run(log.examples))
    example = [[each.title, *(each.text(cells[each]) for cells in worked)] for each in book.columns]
    _write_texts(book, page, row + 2, [["No.", *map(str, range(1, len(worked) + 1))], *example])
    page.fit_to_pages(1, 0)


def _write_texts(
    book: SheetWorkbook, page: Worksheet, top: int, rows: Sequence[Sequence[Cell]]
) -> int:
    """Write a table whose first row is its headings, and return the row after it."""
    plain = book.boxed(text_wrap=True)
    for row, cells in enumerate(rows, top):
        for column, cell in enumerate(cells):
            page.write_string(
                row, column, cell_text(str(cell)), plain if row > top else book.heading
            )
    return top + len(rows)


def _write_constants(book: SheetWorkbook, page: Worksheet, row: int) -> int:
    """Write numbers from this row down, and lists at the right. Return the next row."""
    column, plain = _COLUMNS + 1, book.boxed()
    for constant in book.log.constants:
        if isinstance(constant.given, tuple):
            page.write_string(0, column, constant.title, book.heading)
            page.write_column(1, column, constant.given, plain)
            cells = xl_range_abs(1, column, len(constant.given), column)
            column += 1
        else:
            page.write_string(row, 0, constant.title, plain)
            page.write_number(row, 1, constant.given, plain)
            page.write_string(row, 2, cell_text(constant.unit))
            cells = xl_range_abs(row, 1, row, 1)
            row += 1
        book.workbook.define_name(book.names[constant], f"={page.name}!{cells}")
    return row


def write_workings(book: SheetWorkbook, page: Worksheet, log_page: Worksheet) -> None:
    plots, number = book.log.plots, len(book.running)
    plotted = list(dict.fromkeys(each for plot in plots for each in (*plot.curves, *plot.limits)))
    page.write_string(0, 0, "The log's workings: there is nothing to type here", book.title)
    page.write_string(1, 0, "#N/A keeps an empty row off the plot.")
    titles = [*(f"Carried: {each.title}" for each, _ in book.running), "No."]
    for column, title in enumerate((*titles, *(each.title for each in plotted))):
        page.write_string(HEAD, column, cell_text(title), book.heading)
    page.set_column(0, column, 16)
    for column, (_, start) in enumerate(book.running):
        page.write_formula(START, column, book.names[start], None, start.given)
    for row in book.rows():
        cells = book.cells(row, "Log!")
        _write_running_values(book, page, row, cells)
        whole = f"COUNT(Log!{book.entries(row)})={len(book.log.entries)}"
        for column, cell in enumerate((f"Log!A{row + 1}", *map(cells.get, plotted)), number):
            formula = f"IF(AND({whole},ISNUMBER({cell})),{cell},NA())"
            page.write_formula(row, column, formula, None, "#N/A")
    columns: dict[Term, int] = {each: column for column, each in enumerate(plotted, number + 1)}
    for index, plot in enumerate(plots):
        chart = _chart(book, plot, number, columns)
        log_page.insert_chart(START + _PLOT_ROWS * index, book.verdict + 3, chart, {"x_offset": 12})


def _write_running_values(
    book: SheetWorkbook, page: Worksheet, row: int, cells: Mapping[Term, str]
) -> None:
    """Write what a row hands on: across a gap the last value, after a restart the first."""
    verdict, mark = (f"Log!{xl_rowcol_to_cell(row, book.verdict + n)}" for n in (0, 1))
    decided = f'OR({verdict}="{ACCEPT}",{verdict}="{REJECT}")'
    afresh = decided if book.log.decides else f'TRIM({mark})<>""'
    for column, (each, start) in enumerate(book.running):
        now, last = cells[each], xl_rowcol_to_cell(row - 1, column)
        formula = f"IF({afresh},{cells[start]},IF(ISNUMBER({now}),{now},{last}))"
        page.write_formula(row, column, formula, None, "")


def _chart(book: SheetWorkbook, plot: LogPlot, number: int, columns: Mapping[Term, int]) -> Chart:
    chart = book.workbook.add_chart({"type": "scatter", "subtype": "straight"})
    limit = _MARKS if book.log.decides else _LIMIT
    for index, each in enumerate((*plot.curves, *plot.limits)):
        ink = {"color": _COLOURS[index % len(_COLOURS)]}
        marker = {"type": "circle", "size": 4, "fill": ink, "border": ink}
        curve = {"line": {**ink, "width": 1.5}, "marker": marker}
        x, y = (["Workings", FIRST, at, book.last_row, at] for at in (number, columns[each]))
        series = {"name": ["Workings", HEAD, columns[each]], "categories": x, "values": y}
        chart.add_series({**series, **(curve if each in plot.curves else limit)})
    grid = {"visible": True, "line": {"color": "#E4E7EB"}}
    chart.set_title({"name": plot.title, "name_font": {"size": 11}})
    chart.set_x_axis({"name": "No.", "label_position": "low"})
    chart.set_y_axis({"major_gridlines": grid, "log_base": 10 if plot.log else None})
    chart.set_legend({"position": "bottom"})
    chart.set_size({"width": 620, "height": 390})
    return chart
