"""Finds the characters of a report that no font on this computer can print."""

from collections.abc import Iterator

from PySide6.QtGui import QFontMetrics

from cusumgui.content.blocks import Figure, Report, Table
from cusumgui.render.application import report_font

_FIRST_DOUBTFUL = "\u0250"
"""The shipped font has every letter before this one."""
_MOST_ROWS = 1000
_MOST_NAMED = 8


def _texts(report: Report) -> Iterator[str]:
    yield report.title
    yield from (value for _, value in report.details)
    for block in (block for section in report.sections for block in section.blocks):
        if isinstance(block, Table):
            yield from (block.title, block.note, *(column.title for column in block.columns))
            for row in block.rows[:_MOST_ROWS]:
                yield from (cell for cell in row if isinstance(cell, str))
        elif isinstance(block, Figure):
            yield from (block.title, block.note, block.x.title, block.y.title)
            yield from (series.label for series in block.series)
            yield from (block.x.labels[i] for i in range(min(len(block.x.labels), _MOST_ROWS)))
        else:
            yield block.text


def font_warning(report: Report) -> str:
    """A sentence on the characters that a PDF would show as boxes; empty where there is none."""
    used = dict.fromkeys("".join(_texts(report)))
    # This asks the system's fonts too, on which Qt falls back.
    prints = QFontMetrics(report_font()).inFontUcs4
    lacking = [c for c in used if c >= _FIRST_DOUBTFUL and c.isprintable() and not prints(ord(c))]
    if not lacking:
        return ""
    named = " ".join(lacking[:_MOST_NAMED]) + " …" * (len(lacking) > _MOST_NAMED)
    return (
        f"This computer has no font for {named} (from U+{ord(lacking[0]):04X}), so the PDF shows "
        "boxes in their place. Install a font for that script, or change the text."
    )
