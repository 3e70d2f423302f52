"""How a figure is drawn: the one layout for the screen, the PDF and pictures."""

from itertools import pairwise

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QPainter

from cusumgui.render.canvas import Canvas, Lettering
from cusumgui.render.plots.annotations import Annotations, Frame
from cusumgui.render.plots.ticks import Tick, linear_ticks, log_ticks, named_ticks
from cusumgui.render.plots.traces import Array, Range, Trace, View, extent, full_range, position
from cusumgui.render.theme import Theme
from cusumgui.study.content import Axis, Figure, Series

_GAP = 5.0
_SAMPLE = 24.0
"""The width of a series' sample in the legend."""

_WIDEST_NAME = 150.0


class Drawing:
    """A figure made ready to paint at any size and over any ranges. `home` shows all of it."""

    def __init__(self, figure: Figure, font: QFont) -> None:
        self.figure = figure
        self.lettering = Lettering(font)
        self.traces = [Trace(series, figure.x, figure.y) for series in figure.series]
        xs = [place for trace in self.traces for place in extent(trace.x)]
        ys = [place for trace in self.traces for place in extent(trace.y)]
        xs += [position(rule.value, figure.x) for rule in figure.rules if rule.axis == "x"]
        ys += [position(rule.value, figure.y) for rule in figure.rules if rule.axis == "y"]
        self.home = View(full_range(figure.x, xs, 0.02), full_range(figure.y, ys, 0.06))
        self._counted = all((t.x[:50] == np.round(t.x[:50])).all() for t in self.traces)

    def frame(self, area: QRectF, view: View) -> Frame:
        """The part of `area` that the legend and the axes leave for the curves."""
        line = self.lettering.height
        legend = self._legend(area)
        top = area.top() + (legend[-1][1].y() + line + _GAP + 2 if legend else line * 0.7)
        height = max(area.bottom() - top - 2 * line - 3 * _GAP, 10.0)
        texts = ["0000", *(tick.text for tick in self._y_ticks(view.y, height))]
        left = area.left() + line + 3 * _GAP + max(map(self.lettering.width, texts))
        width = max(area.right() - left - 2 * _GAP, 10.0)
        return Frame(QRectF(round(left), round(top), round(width), round(height)), view)

    def paint(
        self, painter: QPainter, area: QRectF, view: View, theme: Theme, *, paper: bool
    ) -> None:
        """Paint the legend, the axes and the curves in `area`."""
        canvas = Canvas(painter, theme, self.lettering, paper)
        frame = self.frame(area, view)
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setLayoutDirection(Qt.LayoutDirection.LeftToRight)
        self._paint_legend(canvas, area, frame.box)
        self._paint_y_axis(canvas, area, frame)
        self._paint_x_axis(canvas, area, frame)
        box = frame.box
        canvas.line(box.topLeft(), box.bottomLeft(), theme.colour(None))
        canvas.line(box.bottomLeft(), box.bottomRight(), theme.colour(None))
        annotations = Annotations(canvas, self.figure, frame)
        annotations.paint_lines()
        annotations.paint_text([self._paint_trace(canvas, frame, t) for t in self.traces])
        painter.restore()

    def _paint_trace(self, canvas: Canvas, frame: Frame, trace: Trace) -> tuple[Array, Array]:
        density = 2.0 if canvas.paper else canvas.painter.device().devicePixelRatioF()
        x, y = trace.thinned(*frame.view.x, int(frame.box.width() * density))
        x, y = frame.left(x), frame.top(y)
        series, box = trace.series, frame.box.adjusted(-1, -1, 1, 1)
        colour = canvas.theme.colour(series.colour)
        inside = (x >= box.left()) & (x <= box.right()) & (y >= box.top()) & (y <= box.bottom())
        if series.style != "points":
            canvas.painter.save()
            if not inside.all():  # Some readers of SVG lose a line that is clipped.
                canvas.painter.setClipRect(box, Qt.ClipOperation.IntersectClip)
            canvas.curve(x, y, colour, series.style)
            canvas.painter.restore()
        if series.style == "points" or (series.style == "line-points" and x.size < box.width() / 5):
            canvas.markers(x[inside], y[inside], colour, series.colour, _radius(series))
        return x, y

    def _legend(self, area: QRectF) -> list[tuple[Series, QPointF, str]]:
        """Each entry with its offset and text, in rows above the curves. One curve needs none."""
        if len(self.traces) < 2:
            return []
        room = area.width() - 2 * self.lettering.height - 4 * _GAP
        entries, x, y = [], 0.0, 3.0
        named = {(s.label, s.colour, s.style): s for s in self.figure.series if s.label}
        for series in named.values():
            text = self.lettering.fitted(series.label, room - _SAMPLE - _GAP)
            width = _SAMPLE + _GAP + self.lettering.width(text)
            if x and x + width > room:
                x, y = 0.0, y + self.lettering.height + 2
            entries.append((series, QPointF(x, y), text))
            x += width + 3 * _GAP
        return entries

    def _paint_legend(self, canvas: Canvas, area: QRectF, box: QRectF) -> None:
        entries = self._legend(area)
        ends = [at.x() + _SAMPLE + _GAP + self.lettering.width(text) for _, at, text in entries]
        start = min(box.left(), area.right() - _GAP - max(ends, default=0.0))
        for series, offset, text in entries:
            left, top = start + offset.x(), area.top() + offset.y()
            colour = canvas.theme.colour(series.colour)
            x = left + np.array([0.0, _SAMPLE / 2, _SAMPLE])
            y = np.full(3, top + self.lettering.height / 2)
            if series.style != "points":
                canvas.curve(x, y, colour, series.style)
            if series.style in ("points", "line-points"):
                canvas.markers(x[1:2], y[1:2], colour, series.colour, _radius(series))
            canvas.write(left + _SAMPLE + _GAP, top, text)

    def _y_ticks(self, shown: Range, height: float) -> list[Tick]:
        most = max(int(height / (2.0 * self.lettering.height)), 3)
        return _ticks(self.figure.y, shown, min(most, 10), whole=False)

    def _x_ticks(self, frame: Frame) -> list[Tick]:
        """As many ticks as leave room between their texts."""
        for most in range(min(max(int(frame.box.width() / 50), 3), 12), 0, -1):
            ticks = [
                Tick(place, self.lettering.fitted(text, _WIDEST_NAME))
                for place, text in _ticks(self.figure.x, frame.view.x, most, whole=self._counted)
            ]
            named = [(float(frame.left(at)), self.lettering.width(s)) for at, s in ticks if s]
            if all(b - a > (wide + wider) / 2 + 16 for (a, wide), (b, wider) in pairwise(named)):
                break
        return ticks

    def _paint_y_axis(self, canvas: Canvas, area: QRectF, frame: Frame) -> None:
        box, lettering = frame.box, self.lettering
        for place, text in self._y_ticks(frame.view.y, box.height()):
            y = float(frame.top(place))
            canvas.line(QPointF(box.left(), y), QPointF(box.right(), y), _grid(canvas, text))
            if text:
                canvas.write(
                    box.left() - _GAP - lettering.width(text), y - lettering.height / 2, text
                )
        title = lettering.fitted(self.figure.y.title, area.height() - 4)
        half = lettering.width(title) / 2
        canvas.painter.save()
        canvas.painter.translate(area.left() + 3, max(box.center().y(), area.top() + half + 2))
        canvas.painter.rotate(-90)
        canvas.write(-half, 0, title)
        canvas.painter.restore()

    def _paint_x_axis(self, canvas: Canvas, area: QRectF, frame: Frame) -> None:
        box, lettering = frame.box, self.lettering

        def write(middle: float, top: float, text: str) -> None:
            width = lettering.width(text)
            canvas.write(max(min(middle - width / 2, area.right() - width), area.left()), top, text)

        for place, text in self._x_ticks(frame):
            x = float(frame.left(place))
            canvas.line(QPointF(x, box.top()), QPointF(x, box.bottom()), _grid(canvas, text))
            if text:
                write(x, box.bottom() + _GAP, text)
        title = lettering.fitted(self.figure.x.title, area.width() - 4)
        write(box.center().x(), box.bottom() + lettering.height + 2 * _GAP, title)


def _ticks(axis: Axis, shown: Range, most: int, *, whole: bool) -> list[Tick]:
    if axis.labels:
        return named_ticks(*shown, most, axis.labels)
    if axis.log:
        return log_ticks(*shown, most)
    return linear_ticks(*shown, most, whole=whole and shown[1] - shown[0] >= 2)


def _grid(canvas: Canvas, text: str) -> QColor:
    colour = QColor(canvas.theme.grid)
    colour.setAlpha(255 if text else 110)
    return colour


def _radius(series: Series) -> float:
    return 4.0 if series.style == "points" and len(series.x) <= 60 else 2.6
