"""Drawing lines, markers and plain text with a QPainter, on any device."""

from dataclasses import dataclass

import numpy as np
from pyqtgraph.functions import arrayToQPolygonF
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter, QPen

from cusumgui.render.plots.traces import Array
from cusumgui.render.theme import Theme

_DASHES = {"dashed": [4.0, 2.5], "dotted": [1.0, 1.8]}
_SHAPES = (
    None,
    ((-0.9, -0.9), (0.9, -0.9), (0.9, 0.9), (-0.9, 0.9)),
    ((0.0, -1.25), (1.2, 0.9), (-1.2, 0.9)),
    ((0.0, -1.3), (1.3, 0.0), (0.0, 1.3), (-1.3, 0.0)),
)
"""A circle, square, triangle and diamond, so that markers differ on a grey print as well."""

_MOST_MARKERS = 400
_MOST_WIDE_LENGTH = 6000.0
"""Pixels of line beyond which a wide, smooth pen is slow, and blots the detail."""


class Lettering:
    """A font and its measures. Text is one line, and never markup."""

    def __init__(self, font: QFont) -> None:
        self.font = font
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
        painter.drawText(QPointF(x, top + self.ascent), text)


@dataclass(frozen=True)
class Canvas:
    """A painter, and how to draw with it."""

    painter: QPainter
    theme: Theme
    lettering: Lettering
    paper: bool

    def write(self, x: float, top: float, text: str, colour: QColor | None = None) -> None:
        self.lettering.write(self.painter, x, top, text, colour or self.theme.text)

    def line(self, start: QPointF, end: QPointF, colour: QColor, style: str = "line") -> None:
        """A thin straight line, which on a screen covers whole pixels."""
        self.painter.setRenderHint(QPainter.RenderHint.Antialiasing, self.paper)
        self.painter.setPen(_pen(colour, 0.8 if self.paper else 1.0, style))
        self.painter.drawLine(start, end)
        self.painter.setRenderHint(QPainter.RenderHint.Antialiasing)

    def curve(self, x: Array, y: Array, colour: QColor, style: str) -> None:
        """A line through pixel positions, broken at each NaN."""
        if style == "steps" and x.size > 1:
            x, y = np.repeat(x, 2)[1:], np.repeat(y, 2)[:-1]
        length = float(np.nansum(np.minimum(np.hypot(np.diff(x), np.diff(y)), 1000.0)))
        if length <= _MOST_WIDE_LENGTH:
            pen = _pen(colour, 1.3 if style == "line-points" else 1.6 if self.paper else 2.0, style)
        else:
            pen = _pen(colour, 0.8 if self.paper else 1.0, style)
            pen.setCosmetic(not self.paper)
            smooth = self.paper or length < 10 * _MOST_WIDE_LENGTH
            self.painter.setRenderHint(QPainter.RenderHint.Antialiasing, smooth)
        shown = np.concatenate(([False], ~np.isnan(x + y), [False]))
        for start, end in np.flatnonzero(np.diff(shown)).reshape(-1, 2):
            if end - start == 1:
                self.markers(x[start:end], y[start:end], colour, 0, 1.5)
            else:
                self.painter.setPen(pen)
                self.painter.drawPolyline(arrayToQPolygonF(x[start:end], y[start:end]))
        self.painter.setRenderHint(QPainter.RenderHint.Antialiasing)

    def markers(self, x: Array, y: Array, colour: QColor, shape: int, radius: float) -> None:
        """Markers at pixel positions; a crowd of them as small dots."""
        if x.size > _MOST_MARKERS:
            cells = np.round(x / 2) * 2**32 + np.round(y / 2)
            _, kept = np.unique(cells, return_index=True)
            self.painter.setRenderHint(QPainter.RenderHint.Antialiasing, self.paper)
            self.painter.setPen(QPen(colour, 3.0))
            self.painter.drawPoints(arrayToQPolygonF(x[kept], y[kept]))
            self.painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            return
        self.painter.setPen(Qt.PenStyle.NoPen)
        self.painter.setBrush(colour)
        corners = _SHAPES[shape % len(_SHAPES)]
        for left, top in zip(x.tolist(), y.tolist(), strict=True):
            if corners is None:
                self.painter.drawEllipse(QPointF(left, top), radius, radius)
            else:
                points = [QPointF(left + radius * a, top + radius * b) for a, b in corners]
                self.painter.drawConvexPolygon(points)
        self.painter.setBrush(Qt.BrushStyle.NoBrush)

    def tag(self, box: QRectF, text: str, colour: QColor) -> None:
        """Text on a backing that keeps it legible over lines."""
        backing = QColor(self.theme.background)
        backing.setAlpha(215)
        self.painter.fillRect(box, backing)
        self.write(box.left() + 2, box.top(), text, colour)


def _pen(colour: QColor, width: float, style: str) -> QPen:
    pen = QPen(colour, width)
    pen.setCapStyle(Qt.PenCapStyle.FlatCap)
    if style in _DASHES:
        pen.setDashPattern([length * max(1.0, 1.6 / width) for length in _DASHES[style]])
    return pen
