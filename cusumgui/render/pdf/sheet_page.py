"""An operator's sheet on paper: the rule, worked rows, and blank ones to the foot of the page."""

import math
from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter, QPen

from cusumgui.content.blocks import Cell, Table, Text
from cusumgui.content.operator_sheet import FormulaColumn, Log, LogEntry, OperatorSheet
from cusumgui.render.lettering import wrapped
from cusumgui.render.pdf.blocks import indented, text_strips, title_strips
from cusumgui.render.pdf.document import Pages
from cusumgui.render.pdf.flow import CAPTION, SMALL, TINT, Strip, Style, paragraph
from cusumgui.render.theme import PRINT

_STEP = Style(12)
_ROW, _TIGHT_ROW = 23.0, 17.0
_RULING = "#8c949e"
_MOST_COLUMNS = 14
_MOST_ABREAST = 3


def sheet_pages(sheet: OperatorSheet, paper: str = "A4") -> Pages:
    """Lay out the sheet: on one page, unless a checklist is too long for it."""
    return Pages(sheet.report, paper, lambda _, room: _strips(sheet, room.width(), room.height()))


def _strips(sheet: OperatorSheet, width: float, height: float) -> list[Strip]:
    strips = list(title_strips(sheet.report, width, 16))
    for number, step in enumerate(sheet.steps, 1):
        (label,) = paragraph(f"{number}.", Style(12, bold=True), width)
        first, *rest = paragraph(step, _STEP, width - 20, gap=10 if number == 1 else 3)
        strips += [indented(first, 20, label), *(indented(line, 20, None) for line in rest)]
    strips += text_strips(Text(sheet.promise), width)
    headings = [column.title for column in sheet.figures.columns]
    strips += _grid(headings, sheet.figures.rows, [width / len(headings)] * len(headings), gap=4)
    headings, examples, widths = _log_columns(sheet.log, width)
    strips += paragraph("Worked example", CAPTION, width, gap=10)
    strips += _grid(headings, examples, widths, gap=3)
    blanks = "Machine or lot: " + "_" * 28 + "     Operator: " + "_" * 24 + "     Date: " + "_" * 16
    strips += paragraph(blanks, Style(10), width, gap=16)
    room = height - sum(strip.gap + strip.height for strip in strips) - 6
    if sheet.checklist is not None:
        return strips + _checklist(sheet.checklist, width, room)
    (head,) = _grid(headings, [], widths, gap=5)
    rows = [[n + 1] for n in range(max(int((room - head.height) // _ROW), 5))]
    return strips + _grid(headings, rows, widths, gap=5, pitch=_ROW)


def _log_columns(log: Log, width: float) -> tuple[list[str], list[list[str]], list[float]]:
    """The headings, the worked rows and the widths. Many single values are left to a calculator."""
    crowded = len(log.entries) > 1 and len(log.entries) + len(log.worked) + 3 > _MOST_COLUMNS
    entries = () if crowded else log.entries
    shown: list[LogEntry | FormulaColumn] = [*entries, *log.worked]
    rows = [
        [str(number), "", *(each.text(row[each]) for each in shown), ""]
        for number, row in enumerate(log.run(log.examples), 1)
    ]
    headings = ["No.", "Time", *(each.title for each in shown), "Action, initials"]
    bold, plain = Style(9, bold=True).lettering(), Style(10).lettering()
    needs = [
        8 + max(*map(bold.width, title.split()), *map(plain.width, cells))
        for title, *cells in zip(headings, *rows, strict=True)
    ]
    if (spare := (width - sum(needs)) / (len(needs) - 1)) < 0:
        return headings, rows, [need * width / sum(needs) for need in needs]
    return headings, rows, [need + spare if i else need for i, need in enumerate(needs)]


def _checklist(table: Table, width: float, room: float) -> list[Strip]:
    """The table, cut into as few parts side by side as fit the room."""
    note = paragraph(table.note, SMALL, width, gap=3)
    room -= 40 + sum(strip.gap + strip.height for strip in note)
    abreast = min(math.ceil(len(table.rows) * _TIGHT_ROW / max(room, 1)), _MOST_ABREAST)
    depth = math.ceil(len(table.rows) / abreast)
    rows = [[cell for row in table.rows[i::depth] for cell in row] for i in range(depth)]
    headings = [column.title for column in table.columns] * abreast
    shares = [1.5, *[1.0] * (len(table.columns) - 1)] * abreast
    widths = [width * share / sum(shares) for share in shares]
    pitch = max(min(room / depth, _ROW), _TIGHT_ROW)
    return _grid(headings, rows, widths, gap=5, pitch=pitch) + note


def _grid(
    headings: Sequence[str],
    rows: Sequence[Sequence[Cell]],
    widths: Sequence[float],
    *,
    gap: float,
    pitch: float = _TIGHT_ROW,
) -> list[Strip]:
    """A ruled table with centred texts. A row may be shorter than the headings."""

    def strip(texts: Sequence[str], style: Style, least: float, fill: str) -> Strip:
        lettering = style.lettering()
        cells = [wrapped(t, lettering, w - 3) for t, w in zip(texts, widths, strict=True)]

        def paint(painter: QPainter, height: float) -> None:
            painter.setBrush(QColor(fill))
            for index, lines in enumerate(cells):
                box = QRectF(sum(widths[:index]), 0, widths[index], height)
                painter.setPen(QPen(QColor(_RULING), 0.6))
                painter.drawRect(box)
                top = (height - len(lines) * lettering.height) / 2
                for number, line in enumerate(lines):
                    left = box.center().x() - lettering.width(line) / 2
                    lettering.write(
                        painter, left, top + number * lettering.height, line, PRINT.text
                    )

        return Strip(max(least, max(map(len, cells)) * lettering.height + 4), paint)

    head = replace(strip(headings, Style(9, bold=True), _TIGHT_ROW, TINT), gap=gap, keep=True)
    texts = (
        ["" if c is None else str(c) for c in row] + [""] * (len(widths) - len(row)) for row in rows
    )
    body = (strip(row, Style(10), pitch, PRINT.background) for row in texts)
    return [head, *(replace(each, reprise=(head,)) for each in body)]
