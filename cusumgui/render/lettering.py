"""Measuring, breaking and writing plain text."""

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter, QTextLayout, QTextOption

from cusumgui.text import left_to_right


class Lettering:
    """A font and its measures. Text is one line, and never markup.

    A line runs from left to right, unless it is `verbatim`: all the user's, in any direction.
    """

    def __init__(self, font: QFont, *, verbatim: bool = False) -> None:
        self.font, self._verbatim = font, verbatim
        self._metrics = QFontMetricsF(font)
        self.height = self._metrics.height()
        self.ascent = self._metrics.ascent()

    def width(self, text: str) -> float:
        return self._metrics.horizontalAdvance(text)

    def fitted(self, text: str, width: float) -> str:
        """The text on one line, cut short with an ellipsis if it is wider than `width`."""
        return self._metrics.elidedText(" ".join(text.split()), Qt.TextElideMode.ElideRight, width)

    def write(
        self, painter: QPainter, x: float, top: float, text: str, colour: QColor | str
    ) -> None:
        painter.setFont(self.font)
        painter.setPen(QColor(colour))
        shown = left_to_right(text)
        turned = self._verbatim and shown.startswith("\u2067")
        painter.drawText(QPointF(x, top + self.ascent), text if turned else shown)


def wrapped(text: str, lettering: Lettering, width: float) -> list[str]:
    """The lines of `text`, broken between words where that is possible."""
    lines = []
    for paragraph in text.expandtabs(4).splitlines() or [""]:
        if lettering.width(paragraph) <= width:
            lines.append(paragraph)
            continue
        option = QTextOption()
        option.setWrapMode(QTextOption.WrapMode.WrapAtWordBoundaryOrAnywhere)
        layout = QTextLayout(paragraph, lettering.font)
        layout.setTextOption(option)
        units = paragraph.encode("utf-16-le", "replace")  # Qt counts in UTF-16.
        layout.beginLayout()
        while (line := layout.createLine()).isValid():
            line.setLineWidth(width)
            start, end = 2 * line.textStart(), 2 * (line.textStart() + line.textLength())
            lines.append(units[start:end].decode("utf-16-le", "replace").rstrip())
        layout.endLayout()
    return lines
