"""The values under the mouse."""

import html
from typing import NamedTuple

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtWidgets import QGraphicsEllipseItem

from cusumgui.content.digits import format_number
from cusumgui.render.plots.item import FigureItem
from cusumgui.render.plots.scales import AxisScale
from cusumgui.render.plots.traces import Trace
from cusumgui.text import left_to_right

_REACH = 40.0
"""How many pixels from the mouse a point may be."""

_MOST_LINES = 9


class Point(NamedTuple):
    """The point with this index in a trace."""

    trace: Trace
    at: int


def nearest(plot: FigureItem, mouse: QPointF) -> Point | None:
    """The point that is nearest to a position in the scene, if one is in reach."""
    x, y, spot = plot.x, plot.y, plot.vb.mapFromScene(mouse)
    if not plot.vb.rect().contains(spot):
        return None
    ends = x.low + (spot.x() + np.array([-_REACH, _REACH])) * (x.high - x.low) / x.length
    found, least = None, _REACH
    for trace in (t for t in plot.traces if t.series.label not in plot.hidden):
        part = trace.within(*ends)
        across, up = x.pixels(trace.x[part]), y.pixels(trace.y[part])
        distances = np.hypot(across - spot.x(), y.length - up - spot.y())
        if (distances < least).any():
            index = int(np.nanargmin(distances))
            found, least = Point(trace, part.start + index), distances[index]
    return found


class Readout(pg.TextItem):  # type: ignore[misc]
    """Rings a point, and gives its values and those of the other named series at the same x."""

    def __init__(self, plot: FigureItem) -> None:
        super().__init__()
        self.lines: list[tuple[str, int | None]] = []
        """Each with its series' colour."""
        self._plot = plot
        self._ring = QGraphicsEllipseItem(self)
        self.setParentItem(plot)
        self.setZValue(10)

    def show_point(self, point: Point) -> None:
        plot, look, theme = self._plot, self._plot.look, self._plot.look.theme
        self.lines = _lines(plot, point)[:_MOST_LINES]
        self.fill, self.border = pg.mkBrush(theme.background), look.pen(theme.muted)
        rows = (
            f"<span style='color: {theme.text if ink is None else theme.colour(ink).name()}'>"
            f"{html.escape(left_to_right(look.lettering.fitted(text, plot.width() - 20)))}</span>"
            for text, ink in self.lines
        )
        self.setFont(look.lettering.font)
        self.setHtml("<br>".join(rows))
        trace, at = point
        x, y = float(plot.x.pixels(trace.x[at])), plot.y.length - float(plot.y.pixels(trace.y[at]))
        spot, size = plot.vb.mapToParent(QPointF(x, y)), self.boundingRect().size()
        left = spot.x() + 12
        if left + size.width() > plot.width():
            left = max(spot.x() - size.width() - 12, 2)
        self.setPos(round(left) + 0.5, round(max(spot.y() - size.height() - 8, 2)) + 0.5)
        self._ring.setRect(QRectF(-5, -5, 10, 10).translated(spot - self.pos()))
        self._ring.setPen(look.pen(theme.text, 1.5))
        self.show()


def _lines(plot: FigureItem, point: Point) -> list[tuple[str, int | None]]:
    figure, (trace, index) = plot.figure, point
    x = float(trace.series.x[index])
    if x.is_integer() and 1 <= x <= len(figure.x.labels):
        place = figure.x.labels[int(x) - 1]
    else:
        place = format_number(int(x) if x.is_integer() else x, 7)
    points = [point]
    for other in plot.traces:
        at, label = int(other.x.searchsorted(trace.x[index])), other.series.label
        named = other is not trace and label and label not in plot.hidden
        if named and other.ordered and at < other.x.size and other.series.x[at] == x:
            points.append(Point(other, at))
    lines: list[tuple[str, int | None]] = [(f"{figure.x.title}: {place}", None)]
    for series, at in ((other.series, at) for other, at in points):
        if not np.isnan(value := float(series.y[at])):
            digits = _digits(value, plot.y)
            text = format_number(value, min(digits, series.digits or digits))
            remark = f" ({series.remarks[at]})" if series.remarks and series.remarks[at] else ""
            lines.append((f"{series.label or figure.y.title}: {text}{remark}", series.colour))
    return lines


def _digits(value: float, y: AxisScale) -> int:
    """Four digits, or more where the axis is a narrow range far from zero."""
    size = 0.0 if y.axis.log else min(abs(value) / (y.high - y.low), 1e5)
    return 4 + (int(np.log10(size)) if size > 10 else 0)
