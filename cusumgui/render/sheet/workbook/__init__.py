"""An operator's sheet as a workbook whose formulas run the rule.

Only the log's terms become formulas. All text, the user's among it, is written as strings.
"""

import io

import xlsxwriter

from cusumgui.content.operator_sheet import OperatorSheet
from cusumgui.render.sheet.workbook.book import SheetWorkbook
from cusumgui.render.sheet.workbook.log import write_log
from cusumgui.render.sheet.workbook.rule import write_rule
from cusumgui.render.sheet.workbook.workings import write_workings
from cusumgui.render.xlsx_file import cell_text


def workbook_bytes(sheet: OperatorSheet) -> bytes:
    """The content of the file."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as workbook:
        workbook.set_properties({"title": " ".join(cell_text(sheet.title).split())})
        book = SheetWorkbook(workbook, sheet)
        log, rule, workings = map(workbook.add_worksheet, ("Log", "Rule", "Workings"))
        write_log(book, log)
        write_rule(book, rule)
        write_workings(book, workings, log)
    return content.getvalue()
