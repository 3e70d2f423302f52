"""The widget that shows a figure, with panning, zooming and a read-out."""

from dataclasses import replace

import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPoint, QRect, QRectF, QSize, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QContextMenuEvent,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QGraphicsItem, QWidget

from cusumgui.render.plots.drawing import Drawing
from cusumgui.render.plots.readout import Readout, readout_at
from cusumgui.render.plots.traces import View, position, value_at
from cusumgui.render.theme import Theme, theme_for
from cusumgui.study.content import Axis, Figure

_EMPTY = Figure("", Axis(""), Axis(""), ())
_ZOOMS = {Qt.Key.Key_Plus: 0.7, Qt.Key.Key_Equal: 0.7, Qt.Key.Key_Minus: 1 / 0.7}
_PANS = {
    Qt.Key.Key_Left: (-0.1, 0.0),
    Qt.Key.Key_Right: (0.1, 0.0),
    Qt.Key.Key_Up: (0.0, 0.1),
    Qt.Key.Key_Down: (0.0, -0.1),
}


class FigurePlot(pg.GraphicsView):  # type: ignore[misc]
    """A figure, without its title and note.

    The `Drawing` is the view's cached background. Over its curves lies a pyqtgraph `ViewBox`,
    which takes the mouse and holds the overlays. The wheel zooms with Ctrl, or after a click,
    and otherwise scrolls the page. From the keyboard, + and − zoom, arrows pan and Home resets.
    """

    theme_changed = Signal()
    menu_requested = Signal(QPoint)

    _drawing: Drawing | None = None

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent, background=None)
        self.figure = _EMPTY
        self.theme: Theme = theme_for(self.palette())
        self.readout: Readout | None = None
        self._zoomed = False
        self.view_box = pg.ViewBox(enableMenu=False, defaultPadding=0.0)
        self.view_box.disableAutoRange()
        self.addItem(self.view_box)
        self.view_box.sigRangeChanged.connect(self._lay_out)
        self.view_box.sigRangeChangedManually.connect(self._mark_zoomed)
        self.setCacheMode(self.CacheModeFlag.CacheBackground)
        self.setRenderHint(QPainter.RenderHint.Antialiasing)
        self.setMinimumSize(220, 160)
        self.show_figure(_EMPTY)

    def show_figure(self, figure: Figure) -> None:
        """Draw `figure`. A zoom stays while the axes are the same and it shows a part of them."""
        same = (figure.x, figure.y) == (self.figure.x, self.figure.y)
        self.figure = figure
        self._drawing = Drawing(figure, self.font())
        self.setAccessibleName(figure.title)
        overlap = all(
            low < end and start < high
            for (low, high), (start, end) in zip(self._drawing.home, self._view(), strict=True)
        )
        if self._zoomed and same and overlap:
            self._lay_out()
        else:
            self.reset_view()

    def reset_view(self) -> None:
        """Show the whole figure."""
        assert self._drawing is not None
        self._zoomed = False
        x, y = self._drawing.home
        limits: dict[str, list[float | None]] = {}
        for name, (low, high) in (("x", x), ("y", y)):
            span = high - low
            limits[f"{name}Limits"] = [low - 2 * span, high + 2 * span]
            limits[f"{name}Range"] = [max(1e-6 * span, 1e-13 * abs(high)), None]
        # `setLimits` would move the view once more, to fit the old ranges within the new limits.
        self.view_box.state["limits"].update(limits)
        self.view_box.setRange(xRange=x, yRange=y, padding=0)
        self._lay_out()

    def visible_figure(self) -> Figure:
        """The figure, limited to the ranges that are shown."""
        if not self._zoomed:
            return self.figure
        x, y = (
            replace(axis, limits=(value_at(low, axis), value_at(high, axis)))
            for axis, (low, high) in zip((self.figure.x, self.figure.y), self._view(), strict=True)
        )
        return replace(self.figure, x=x, y=y)

    def to_view(self, x: float, y: float) -> tuple[float, float]:
        """The coordinates in the view box of a pair of values."""
        return position(x, self.figure.x), position(y, self.figure.y)

    def from_view(self, x: float, y: float) -> tuple[float, float]:
        """The values at coordinates of the view box."""
        return value_at(x, self.figure.x), value_at(y, self.figure.y)

    def add_overlay(self, item: QGraphicsItem) -> None:
        """Add an item in view coordinates, which outlasts redraws and is never exported."""
        self.view_box.addItem(item, ignoreBounds=True)

    def getViewBox(self) -> pg.ViewBox:
        return self.view_box

    def sizeHint(self) -> QSize:
        return QSize(560, 320)

    def drawBackground(self, painter: QPainter, rect: QRectF | QRect) -> None:
        painter.fillRect(rect, QColor(self.theme.background))
        if self._drawing is not None and self.figure is not _EMPTY:
            self._drawing.paint(painter, self._area(), self._view(), self.theme, paper=False)

    def drawForeground(self, painter: QPainter, rect: QRectF | QRect) -> None:
        if self._drawing is None:
            return
        lettering, area = self._drawing.lettering, self._area()
        if self._zoomed:
            hint = "Double-click to see all"
            left, top = area.right() - lettering.width(hint), area.bottom() - lettering.height
            if left > area.center().x() + lettering.width(self.figure.x.title) / 2 + 50:
                lettering.write(painter, left - 6, top - 5, hint, self.theme.muted)
        if self.hasFocus():
            painter.setPen(self.palette().highlight().color())
            painter.drawRect(QRectF(self.rect()).adjusted(0.5, 0.5, -0.5, -0.5))
        if self.readout is not None:
            self.readout.paint(painter, area, lettering, self.theme)

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        super().resizeEvent(event)
        self._lay_out()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if self._drawing is None:
            return
        if event.type() == QEvent.Type.FontChange:
            self.show_figure(self.figure)
        elif (theme := theme_for(self.palette())) is not self.theme:
            self.theme = theme
            self._lay_out()
            self.theme_changed.emit()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        super().mouseMoveEvent(event)
        if self._drawing is not None and event.buttons() == Qt.MouseButton.NoButton:
            frame = self._drawing.frame(self._area(), self._view())
            self._show_readout(readout_at(self._drawing, frame, event.position()))
        else:
            self._show_readout(None)

    def leaveEvent(self, event: QEvent) -> None:
        super().leaveEvent(event)
        self._show_readout(None)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        super().mouseDoubleClickEvent(event)
        self.reset_view()

    def wheelEvent(self, event: QWheelEvent) -> None:
        if self.hasFocus() or event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            super().wheelEvent(event)
        else:
            event.ignore()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = Qt.Key(event.key())
        (left, right), (bottom, top) = self._view()
        across, up = self.view_box.mouseEnabled()
        if key == Qt.Key.Key_Home:
            self.reset_view()
        elif key in _ZOOMS and (across or up):
            self._zoomed = True
            self.view_box.scaleBy((_ZOOMS[key] if across else 1, _ZOOMS[key] if up else 1))
        elif key in _PANS and self._zoomed:
            x, y = _PANS[key]
            self.view_box.translateBy((across * x * (right - left), up * y * (top - bottom)))
        else:
            event.ignore()

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        self.menu_requested.emit(event.globalPos())

    def _area(self) -> QRectF:
        return QRectF(self.rect()).adjusted(3, 3, -3, -1)

    def _view(self) -> View:
        (left, right), (bottom, top) = self.view_box.viewRange()
        return View((float(left), float(right)), (float(bottom), float(top)))

    def _mark_zoomed(self, *_: object) -> None:
        self._zoomed = True

    def _show_readout(self, readout: Readout | None) -> None:
        if readout != self.readout:
            self.readout = readout
            self.viewport().update()

    def _lay_out(self, *_: object) -> None:
        if self._drawing is not None and not self.closed:
            self.view_box.setGeometry(self._drawing.frame(self._area(), self._view()).box)
            self.readout = None
            self.resetCachedContent()
            self.viewport().update()
