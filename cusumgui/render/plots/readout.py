"""The values under the mouse."""

from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QPainter, QPen

from cusumgui.render.canvas import Lettering
from cusumgui.render.plots.annotations import Frame
from cusumgui.render.plots.drawing import Drawing
from cusumgui.render.plots.traces import Trace
from cusumgui.render.theme import Theme
from cusumgui.study.digits import format_number

_REACH = 40.0
"""How many pixels from the mouse a point may be."""

_MOST_LINES = 9


@dataclass(frozen=True)
class Readout:
    """A point in pixels, and the lines of text about it, each with its series' colour."""

    point: QPointF
    lines: tuple[tuple[str, int | None], ...]

    def paint(self, painter: QPainter, area: QRectF, lettering: Lettering, theme: Theme) -> None:
        """Ring the point, and write the lines beside it within `area`."""
        texts = [lettering.fitted(text, area.width() - 20) for text, _ in self.lines]
        width = max(map(lettering.width, texts)) + 12
        height = len(texts) * lettering.height + 8
        left, top = self.point.x() + 12, max(self.point.y() - height - 8, area.top() + 2)
        if left + width > area.right():
            left = max(self.point.x() - width - 12, area.left() + 2)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QPen(QColor(theme.text), 1.5))
        painter.drawEllipse(self.point, 5, 5)
        painter.setPen(theme.colour(None))
        painter.setBrush(QColor(theme.background))
        painter.drawRoundedRect(QRectF(round(left) + 0.5, round(top) + 0.5, width, height), 3, 3)
        for row, (text, (_, colour)) in enumerate(zip(texts, self.lines, strict=True)):
            ink = QColor(theme.text) if colour is None else theme.colour(colour)
            lettering.write(painter, left + 6, top + 4 + row * lettering.height, text, ink)


def readout_at(drawing: Drawing, frame: Frame, mouse: QPointF) -> Readout | None:
    """The nearest point's values, and those of the other named series at the same x."""
    found = [(*hit, trace) for trace in drawing.traces if (hit := _nearest(trace, frame, mouse))]
    if not found or not frame.box.contains(mouse):
        return None
    _, index, trace = min(found, key=lambda hit: hit[0])
    figure, x = drawing.figure, float(trace.series.x[index])
    if x.is_integer() and 1 <= x <= len(figure.x.labels):
        place = figure.x.labels[int(x) - 1]
    else:
        place = format_number(int(x) if x.is_integer() else x, 7)
    lines: list[tuple[str, int | None]] = [(f"{figure.x.title}: {place}", None)]
    for other in (trace, *(t for t in drawing.traces if t is not trace and t.series.label)):
        at = index if other is trace else int(np.searchsorted(other.x, trace.x[index]))
        if other is trace or (other.ordered and at < other.x.size and other.series.x[at] == x):
            if np.isnan(value := float(other.series.y[at])):
                continue
            digits = _digits(value, frame, figure.y.log)
            text = format_number(value, min(digits, other.series.digits or digits))
            lines.append((f"{other.series.label or figure.y.title}: {text}", other.series.colour))
    point = QPointF(float(frame.left(trace.x[index])), float(frame.top(trace.y[index])))
    return Readout(point, tuple(lines[:_MOST_LINES]))


def _digits(value: float, frame: Frame, log: bool) -> int:
    """Four digits, or more where the axis is a narrow range far from zero."""
    low, high = frame.view.y
    size = 0.0 if log else min(abs(value) / (high - low), 1e5)
    return 4 + (int(np.log10(size)) if size > 10 else 0)


def _nearest(trace: Trace, frame: Frame, mouse: QPointF) -> tuple[float, int] | None:
    """The distance in pixels and the index of the trace's nearest point, if one is in reach."""
    low, high = frame.view.x
    scale = (high - low) / frame.box.width()
    centre = low + (mouse.x() - frame.box.left()) * scale
    part = trace.within(centre - _REACH * scale, centre + _REACH * scale)
    distances = np.hypot(
        frame.left(trace.x[part]) - mouse.x(), frame.top(trace.y[part]) - mouse.y()
    )
    if not (distances <= _REACH).any():
        return None
    index = int(np.nanargmin(distances))
    return float(distances[index]), part.start + index
