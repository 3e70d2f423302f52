"""A table as strips of a page."""

from dataclasses import dataclass, replace

from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter

from cusumgui.content.blocks import Table
from cusumgui.content.wording import format_cell
from cusumgui.render.lettering import Lettering, wrapped
from cusumgui.render.pdf.flow import (
    ACCENT,
    CAPTION,
    HAIRLINE,
    SMALL,
    TINT,
    Strip,
    Style,
    keep_with_next,
    paragraph,
)
from cusumgui.render.theme import PRINT

MOST_ROWS = 1000
_PADDING = 6.0
_ROW_PADDING = 3.0
_SHORT_TABLE = 14
"""A table of up to this many rows is not split across pages."""

_LINES_IN_A_STRIP = 12
_NARROWEST_TEXT = 120.0
_MOST_SPARE = 90.0
"""The most spare width for a column. Columns further apart would be hard to read across."""


@dataclass(frozen=True)
class _Column:
    """A table's column: its texts, and its least and natural widths."""

    title: str
    texts: list[str]
    shifts: list[float]
    """How far each text stands to the right of the middle, in a centred column."""
    centred: bool
    least: float
    natural: float


def table_strips(table: Table, width: float, name: str) -> list[Strip]:
    """The table under its caption. One that is too wide is cut into parts, by columns."""
    note = table.note
    if len(table.rows) > MOST_ROWS:
        note = (
            f"These are the first {MOST_ROWS} of {len(table.rows)} rows; the CSV and XLSX "
            f"reports hold them all. {note}"
        )
        table = replace(table, rows=table.rows[:MOST_ROWS])
    for pixels in (10, 9):
        plain, bold = Style(pixels).lettering(), Style(pixels, bold=True).lettering()
        columns = [
            _measure_column(table, index, plain, bold) for index in range(len(table.columns))
        ]
        if sum(column.least for column in columns) <= width:
            break
    strips: list[Strip] = []
    again = plain.fitted(table.title, width * 0.6)
    continued = paragraph(f"{name}. {again} (continued)", CAPTION, width, gap=12, keep=True)
    for part in _parts(columns, width):
        rows = _Rows(part, _widths(part, width), width, plain, bold)
        headings = rows.headings()
        title = f"{name}. {table.title}" if table.title else name
        strips += continued if strips else paragraph(title, CAPTION, width, gap=14, keep=True)
        strips += headings
        count = len(table.rows)
        for index in range(count):
            keep = index < count - 1 and (count <= _SHORT_TABLE or not 2 <= index < count - 3)
            strips += [
                replace(strip, keep=keep, reprise=(*continued, *headings))
                for strip in rows.body(index, marked=index in table.marked)
            ]
    return keep_with_next(strips, bool(note)) + paragraph(note, SMALL, width, gap=4)


def _measure_column(table: Table, index: int, plain: Lettering, bold: Lettering) -> _Column:
    column = table.columns[index]
    texts = [format_cell(row[index], column) for row in table.rows]
    fonts = [bold if row in table.marked else plain for row in range(len(texts))]
    widths = [font.width(text) for font, text in zip(fonts, texts, strict=True)]
    numbers = [i for i, row in enumerate(table.rows) if not isinstance(row[index], str | None)]
    # Numbers line up at their decimal points; with an exponent among them, at their ends.
    at_ends = any("e" in texts[i] for i in numbers)
    heads = {
        i: fonts[i].width(texts[i] if at_ends else texts[i].partition(".")[0]) for i in numbers
    }
    before = max(heads.values(), default=0.0)
    block = before + max((widths[i] - head for i, head in heads.items()), default=0.0)
    shifts = [0.0] * len(texts)
    for i, head in heads.items():
        shifts[i] = before - head + (widths[i] - block) / 2
    pinched = [block, *(min(width, _NARROWEST_TEXT) for width in widths)]
    words = [min(bold.width(word), _NARROWEST_TEXT) for word in column.title.split()]
    heading = bold.width(column.title)
    least = max([*pinched, *words, min(heading / 3, _NARROWEST_TEXT)]) + 2 * _PADDING + 1
    natural = max(least, max([*widths, heading]) + 2 * _PADDING + 1)
    centred = len(numbers) > 2 * sum(map(bool, texts)) / 3
    return _Column(column.title, texts, shifts, centred, least, natural)


def _parts(columns: list[_Column], width: float) -> list[list[_Column]]:
    """Sets of columns that fit across the page, each led by the first column."""
    parts = [columns[:2]]
    for column in columns[2:]:
        if sum(c.least for c in parts[-1]) + column.least > width:
            parts.append(columns[:1])
        parts[-1].append(column)
    return parts


def _widths(columns: list[_Column], width: float) -> list[float]:
    """Share out the page's width: first to the columns that need little to be at ease."""
    widths = [column.least for column in columns]
    wanting = sorted(range(len(columns)), key=lambda i: columns[i].natural - columns[i].least)
    for place, index in enumerate(wanting):
        share = (width - sum(widths)) / (len(wanting) - place)
        widths[index] += min(share, columns[index].natural - columns[index].least)
    spare = min((width - sum(widths)) / max(len(widths), 1), _MOST_SPARE)
    return [each + spare for each in widths]


@dataclass(frozen=True)
class _Rows:
    columns: list[_Column]
    widths: list[float]
    page_width: float
    plain: Lettering
    bold: Lettering

    def headings(self) -> list[Strip]:
        titles = [column.title for column in self.columns]
        if not any(titles):
            return [Strip(0.8, lambda painter, height: self._rule(painter, 0, ACCENT), 4, True)]
        cells = [lines[:_LINES_IN_A_STRIP] for lines in self._wrapped(titles, self.bold)]
        tallest = max(map(len, cells))
        cells = [[""] * (tallest - len(lines)) + lines for lines in cells]
        strip = self._strip(cells, [0.0] * len(cells), self.bold, TINT, ACCENT)
        return [replace(strip, gap=4, keep=True)]

    def body(self, index: int, *, marked: bool) -> list[Strip]:
        """One strip for a row; several if it has so much text that it may need to be split."""
        lettering = self.bold if marked else self.plain
        cells = self._wrapped([column.texts[index] for column in self.columns], lettering)
        shifts = [column.shifts[index] for column in self.columns]
        return [
            self._strip(
                [lines[start : start + _LINES_IN_A_STRIP] for lines in cells],
                shifts,
                lettering,
                "#fdf5e1" if marked else None,
                HAIRLINE,
            )
            for start in range(0, max(map(len, cells), default=0), _LINES_IN_A_STRIP)
        ]

    def _wrapped(self, texts: list[str], lettering: Lettering) -> list[list[str]]:
        pairs = zip(texts, self.widths, strict=True)
        return [wrapped(text, lettering, width - 2 * _PADDING) for text, width in pairs]

    def _strip(
        self,
        cells: list[list[str]],
        shifts: list[float],
        lettering: Lettering,
        fill: str | None,
        rule: str,
    ) -> Strip:
        pitch = lettering.height + 1

        def paint(painter: QPainter, height: float) -> None:
            if fill:
                painter.fillRect(QRectF(0, 0, self.page_width, height), QColor(fill))
            self._rule(painter, height - 0.7, rule)
            left = 0.0
            for column, width, lines, shift in zip(
                self.columns, self.widths, cells, shifts, strict=True
            ):
                for number, line in enumerate(lines):
                    slack = width - 2 * _PADDING - lettering.width(line)
                    x = left + _PADDING + (slack / 2 + shift if column.centred else 0.0)
                    lettering.write(painter, x, _ROW_PADDING + number * pitch, line, PRINT.text)
                left += width

        return Strip(max(map(len, cells)) * pitch + 2 * _ROW_PADDING - 0.5, paint)

    def _rule(self, painter: QPainter, top: float, colour: str) -> None:
        painter.fillRect(QRectF(0, top, self.page_width, 0.7), QColor(colour))
