"""The worksheet with what each row hands to the next, and with what is plotted beside the log."""

from collections.abc import Mapping
from typing import Any

from xlsxwriter.utility import xl_rowcol_to_cell

from cusumgui.content.operator_sheet import ACCEPT, REJECT, Plot
from cusumgui.formulas import Term
from cusumgui.render.sheet.workbook.book import FIRST, HEAD, START, SheetWorkbook
from cusumgui.render.xlsx_file import cell_text

_COLOURS = ("#0072B2", "#009E73")
_LIMIT = {"line": {"color": "#D55E00", "dash_type": "dash", "width": 1}}
_INK = {"color": "#D55E00"}
_MARKS = {
    "line": {"none": True},
    "marker": {"type": "long_dash", "size": 7, "fill": _INK, "border": _INK},
}
"""A test's limits: a line would also cross the rows at which it cannot decide."""
_PLOT_ROWS = 20


def write_workings(book: SheetWorkbook, page: Any, log_page: Any) -> None:
    plots, number = book.log.plots, len(book.carried)
    plotted = list(dict.fromkeys(each for plot in plots for each in (*plot.curves, *plot.limits)))
    page.write_string(0, 0, "The log's workings: there is nothing to type here", book.title)
    page.write_string(1, 0, "#N/A keeps an empty row off the plot.")
    titles = [*(f"Carried: {each.title}" for each, _ in book.carried), "No."]
    for column, title in enumerate((*titles, *(each.title for each in plotted))):
        page.write_string(HEAD, column, cell_text(title), book.heading)
    page.set_column(0, column, 16)
    for column, (_, start) in enumerate(book.carried):
        page.write_formula(START, column, book.names[start], None, start.given)
    for row in book.rows():
        cells = book.cells(row, "Log!")
        _carry(book, page, row, cells)
        whole = f"COUNT(Log!{book.entries(row)})={len(book.log.entries)}"
        for column, cell in enumerate((f"Log!A{row + 1}", *map(cells.get, plotted)), number):
            formula = f"IF(AND({whole},ISNUMBER({cell})),{cell},NA())"
            page.write_formula(row, column, formula, None, "#N/A")
    columns = {each: column for column, each in enumerate(plotted, number + 1)}
    for index, plot in enumerate(plots):
        chart = _chart(book, plot, number, columns)
        log_page.insert_chart(START + _PLOT_ROWS * index, book.verdict + 3, chart, {"x_offset": 12})


def _carry(book: SheetWorkbook, page: Any, row: int, cells: Mapping[Term, str]) -> None:
    """A gap hands on what it was given, and a fresh start the starting value."""
    verdict, mark = (f"Log!{xl_rowcol_to_cell(row, book.verdict + n)}" for n in (0, 1))
    decided = f'OR({verdict}="{ACCEPT}",{verdict}="{REJECT}")'
    afresh = decided if book.log.decides else f'TRIM({mark})<>""'
    for column, (each, start) in enumerate(book.carried):
        now, last = cells[each], xl_rowcol_to_cell(row - 1, column)
        formula = f"IF({afresh},{cells[start]},IF(ISNUMBER({now}),{now},{last}))"
        page.write_formula(row, column, formula, None, "")


def _chart(book: SheetWorkbook, plot: Plot, number: int, columns: Mapping[Any, int]) -> Any:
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
