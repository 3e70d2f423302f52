"""The widget that shows a figure, with panning, zooming and a read-out."""

import html
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyqtgraph as pg
from pyqtgraph.GraphicsScene.mouseEvents import MouseClickEvent
from PySide6.QtCore import QEvent, QPoint, QPointF, QRect, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QGraphicsEllipseItem, QGraphicsItem, QWidget

from cusumgui.content.blocks import Figure
from cusumgui.content.wording import format_number
from cusumgui.render.lettering import Lettering
from cusumgui.render.plots.item import FigureItem
from cusumgui.render.plots.look import Look
from cusumgui.render.plots.scales import AxisScale, Trace, value_at
from cusumgui.render.theme import Theme, theme_for
from cusumgui.text import left_to_right

_ZOOMS = {Qt.Key.Key_Plus: 0.7, Qt.Key.Key_Equal: 0.7, Qt.Key.Key_Minus: 1 / 0.7}
ARROWS = {
    Qt.Key.Key_Left.value: (-1, 0),
    Qt.Key.Key_Right.value: (1, 0),
    Qt.Key.Key_Up.value: (0, 1),
    Qt.Key.Key_Down.value: (0, -1),
}
_RESTYLING = (QEvent.Type.FontChange, QEvent.Type.PaletteChange, QEvent.Type.DevicePixelRatioChange)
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
        """The lines of text, each with its series' colour."""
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


class FigurePlot(pg.GraphicsView):  # type: ignore[misc]
    """A figure, without its title and note.

    The mouse works as on any pyqtgraph plot, but that the wheel zooms only with Ctrl or after a
    click, and otherwise scrolls the page. From the keyboard, + and − zoom, arrows pan and Home
    resets.
    """

    theme_changed = Signal()
    clicked = Signal(float, float, QPoint)
    """A left click among the curves: its values of x and y, and its place on the screen."""
    menu_requested = Signal(QPoint)

    _ready = False

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.item = FigureItem(self._look(), lambda: not self.viewport().visibleRegion().isEmpty())
        self.view_box: pg.ViewBox = self.item.vb
        self.readout = Readout(self.item)
        self._point: Point | None = None
        self._aligned: Sequence[FigurePlot] = ()
        self.setCentralItem(self.item)
        self.setBackground(self.theme.background)
        self.setCacheMode(self.CacheModeFlag.CacheNone)
        self.setViewportUpdateMode(self.ViewportUpdateMode.BoundingRectViewportUpdate)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.PreventContextMenu)
        self.setMinimumSize(220, 160)
        self.scene().setItemIndexMethod(self.scene().ItemIndexMethod.NoIndex)
        # With no listener to this, each scene has the window painted at once, for its own sake.
        self.scene().changed.connect(self.updateScene)
        self.scene().sigMouseClicked.connect(self._click)
        self.item.drawn.connect(self._follow_drawing)
        self.item.zoomed.connect(self._share_zoom)
        self.item.autoBtn.setToolTip("Show all (or double-click)")
        self.readout.hide()
        self._ready = True

    @property
    def figure(self) -> Figure:
        return self.item.figure

    @property
    def theme(self) -> Theme:
        return self.item.look.theme

    def show_figure(self, figure: Figure) -> None:
        self.setAccessibleName(figure.title)
        self.item.show_figure(figure)

    def align_with(self, plots: Sequence["FigurePlot"]) -> None:
        """Share the left margin and the range of x with these plots, of which this is one."""
        self._aligned = plots
        self._follow_drawing()

    def to_view(self, x: float, y: float) -> tuple[float, float]:
        """The coordinates in the view box of a pair of values."""
        self.item.catch_up()
        return self.item.x.of(x), self.item.y.of(y)

    def from_view(self, x: float, y: float) -> tuple[float, float]:
        """The values at coordinates of the view box."""
        across, up = self.item.x, self.item.y
        return value_at(across.place(x), across.axis), value_at(up.place(y), up.axis)

    def values_at(self, position: QPoint) -> tuple[float, float]:
        """The values at a position in the widget."""
        return self.from_view(*self.view_box.mapSceneToView(self.mapToScene(position)).toTuple())

    def add_overlay(self, item: QGraphicsItem) -> None:
        """Add an item in view coordinates, which outlasts redraws and is never exported."""
        item.setZValue(10)
        self.view_box.addItem(item, ignoreBounds=True)

    def sizeHint(self) -> QSize:
        return QSize(560, 320)

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        self.scene().setSceneRect(self.rect())  # Or Qt would measure all the items at each change.
        super().resizeEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        self.item.catch_up()
        super().paintEvent(event)

    def drawForeground(self, painter: QPainter, rect: QRectF | QRect) -> None:
        if self.hasFocus():
            painter.setPen(self.palette().highlight().color())
            painter.drawRect(QRectF(self.rect()).adjusted(0.5, 0.5, -1, -1))

    def event(self, event: QEvent) -> bool:
        if event.type() in _RESTYLING and self._ready:
            old, look = self.item.look, self._look()
            if (look.theme, look.lettering.font, look.density) != (
                (old.theme, old.lettering.font, old.density)
            ):
                self.setBackground(look.theme.background)
                self.item.set_look(look)
                self.theme_changed.emit()
        return bool(super().event(event))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        super().mouseMoveEvent(event)
        mouse = QPointF(self.mapToScene(event.position().toPoint()))
        self._read_out(None if event.buttons() else nearest(self.item, mouse))

    def leaveEvent(self, event: QEvent) -> None:
        super().leaveEvent(event)
        self._read_out(None)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        super().mouseDoubleClickEvent(event)
        self.item.reset_view()

    def wheelEvent(self, event: QWheelEvent) -> None:
        if self.hasFocus() or event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            super().wheelEvent(event)
        else:
            event.ignore()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key, area = Qt.Key(event.key()), self.view_box.viewRect()
        movable = any(self.view_box.mouseEnabled())
        if key == Qt.Key.Key_Home:
            self.item.reset_view()
        elif key in _ZOOMS and movable:
            self.view_box.scaleBy((_ZOOMS[key], _ZOOMS[key]))
        elif key.value in ARROWS and self.item.zoom:
            right, up = ARROWS[key.value]
            self.view_box.translateBy((right * area.width() / 10, up * area.height() / 10))
        else:
            event.ignore()

    def _look(self) -> Look:
        return Look(theme_for(self.palette()), Lettering(self.font()), self.devicePixelRatioF())

    def _click(self, click: MouseClickEvent) -> None:
        screen = QPointF(click.screenPos()).toPoint()
        inside = self.view_box.sceneBoundingRect().contains(click.scenePos())
        # A marker accepts a click on it, though it does nothing with it.
        used = click.isAccepted() and not isinstance(click.currentItem, pg.ScatterPlotItem)
        if click.button() == Qt.MouseButton.RightButton:
            self.menu_requested.emit(screen)
        elif inside and not (click.double() or used):
            self.clicked.emit(*self.values_at(self.mapFromScene(click.scenePos())), screen)

    def _read_out(self, point: Point | None) -> None:
        if point is None:
            self.readout.hide()
        elif point != self._point:
            self.readout.show_point(point)
        self._point = point

    def _follow_drawing(self) -> None:
        self._read_out(None)
        margin = max((plot.item.left.room for plot in self._aligned), default=0)
        for item in [plot.item for plot in self._aligned or [self]]:
            if item.least_margin != margin:
                item.least_margin = margin
                item.draw()

    def _share_zoom(self) -> None:
        zoom = self.item.zoom
        for item in (plot.item for plot in self._aligned if plot is not self):
            item.set_zoom(zoom and (zoom[0], (item.zoom or item.home)[1]))
