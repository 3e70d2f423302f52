"""Reports and tables as plain text, for a terminal or the clipboard."""

import textwrap
import unicodedata
from collections.abc import Sequence

from cusumgui.content.blocks import Cell, Report, Table, Text
from cusumgui.content.wording import format_cell
from cusumgui.render.csv_file import delimited

_WIDTH = 100
_WIDEST_CELL = 56


def report_text(report: Report) -> str:
    """A report's text and tables, without its figures."""
    details = [_paragraph(f"{name}: {value}") for name, value in report.details if value.strip()]
    parts = ["\n".join([_underlined(report.title, "="), *details])] if report.title else details
    for section in report.sections:
        blocks = [
            table_text(block) if isinstance(block, Table) else _prose(block)
            for block in section.blocks
            if isinstance(block, Table | Text)
        ]
        if blocks:
            parts += [_underlined(section.title, "-"), *blocks]
    return "\n\n".join(parts)


def table_text(table: Table) -> str:
    """A table in aligned columns, with the digits that the window shows."""
    cells = [
        [
            _lines(format_cell(c, column), _WIDEST_CELL)
            for c, column in zip(row, table.columns, strict=True)
        ]
        for row in table.rows
    ]
    indices = range(len(table.columns))
    widths = [max((_width(line) for row in cells for line in row[i]), default=1) for i in indices]
    titles = [column.title for column in table.columns]
    fits = sum(max(w, _width(t)) + 2 for w, t in zip(widths, titles, strict=True)) <= _WIDTH
    headings = [_lines(titles[i], _WIDTH if fits else max(widths[i], 12)) for i in indices]
    widths = [max(widths[i], *map(_width, headings[i])) for i in indices]
    right = [any(not isinstance(row[i], str | None) for row in table.rows) for i in indices]

    def row_lines(row: list[list[str]]) -> list[str]:
        return [
            "  ".join(
                _padded(row[i][line] if line < len(row[i]) else "", widths[i], right[i])
                for i in indices
            ).rstrip()
            for line in range(max(map(len, row), default=0))
        ]

    lines = (
        row_lines(headings) + row_lines([["-" * width] for width in widths]) if any(titles) else []
    )
    lines += [line for row in cells for line in row_lines(row)]
    return "\n".join(filter(None, [_paragraph(table.title), *lines, _paragraph(table.note)]))


def table_tsv(
    table: Table,
    decimal: str = ".",
    rows: Sequence[int] | None = None,
    columns: Sequence[int] | None = None,
    *,
    headings: bool = True,
) -> str:
    """A table, or some of its rows and columns, to paste into a spreadsheet at full precision."""
    chosen: list[Sequence[Cell]] = [[column.title for column in table.columns]] if headings else []
    chosen += table.rows if rows is None else [table.rows[index] for index in rows]
    if columns is not None:
        chosen = [[row[index] for index in columns] for row in chosen]
    return delimited(chosen, "\t", decimal)


def _prose(text: Text) -> str:
    return _paragraph(f"Warning: {text.text}" if text.tone == "warning" else text.text)


def _underlined(title: str, mark: str) -> str:
    lines = _lines(title, _WIDTH)
    return "\n".join([*lines, mark * max(map(_width, lines))])


def _paragraph(text: str) -> str:
    return "\n".join(_lines(text, _WIDTH))


def _lines(text: str, width: int) -> list[str]:
    """Wrapped lines, without the control characters that a terminal would act on."""
    if len(text) <= width and text.isprintable():
        return [text.rstrip(" ")]
    lines = []
    for paragraph in text.splitlines():
        clean = "".join(" " if unicodedata.category(c) in ("Cc", "Cs") else c for c in paragraph)
        lines += textwrap.wrap(clean, width, break_long_words=False, break_on_hyphens=False)
    return lines or [""]


def _width(text: str) -> int:
    """The terminal's columns that the text takes."""
    if text.isascii():
        return len(text)
    return sum(
        0 if unicodedata.combining(c) else 2 if unicodedata.east_asian_width(c) in "WF" else 1
        for c in text
    )


def _padded(text: str, width: int, right: bool) -> str:
    padding = " " * (width - _width(text))
    return padding + text if right else text + padding
