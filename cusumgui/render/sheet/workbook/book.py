"""What the worksheets share: the styles, and where each term of the log stands."""

import re
from collections.abc import Iterator
from typing import Any

from xlsxwriter.utility import xl_col_to_name, xl_rowcol_to_cell

from cusumgui.content.operator_sheet import LogEntry, OperatorSheet, Worked
from cusumgui.formulas import Term
from cusumgui.progress import checkpoint

HEAD, START, FIRST = 2, 3, 4
"""The rows, from 0, of the log's headings, its starting values and its first sample."""
FIRST_ENTRY = 2
"""The column after the number and the time."""


class SheetWorkbook:
    """The worksheet Workings has a column for each of `carried`, in the same rows as the log."""

    def __init__(self, workbook: Any, sheet: OperatorSheet) -> None:
        self.workbook, self.sheet, self.log = workbook, sheet, sheet.log
        shown: list[LogEntry | Worked] = [*sheet.log.entries, *sheet.log.worked]
        self.columns = {each: index for index, each in enumerate(shown, FIRST_ENTRY)}
        self.verdict = self.columns[shown[-1]]
        self.carried = [(each, each.start) for each in sheet.log.worked if each.start]
        self.last_row = FIRST + sheet.log.rows - 1
        self.names: dict[Term, str] = {}
        for index, constant in enumerate(sheet.log.constants):
            name = re.sub(r"[^A-Za-z]+", "_", constant.title)
            self.names[constant] = name + f"_{index}" * (name in self.names.values())
        self.title = workbook.add_format({"bold": True, "font_size": 13})
        self.heading = self.boxed(bold=True, text_wrap=True, bg_color="#E8EEF4", valign="vcenter")

    def boxed(self, **style: object) -> Any:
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
        for column, (each, _) in enumerate(self.carried):
            cells[each.last] = f"Workings!{xl_rowcol_to_cell(row - 1, column)}"
        return cells

    def entries(self, row: int) -> str:
        """The range of a row's entries."""
        first, last = map(xl_col_to_name, (FIRST_ENTRY, FIRST_ENTRY + len(self.log.entries) - 1))
        return f"{first}{row + 1}:{last}{row + 1}"
