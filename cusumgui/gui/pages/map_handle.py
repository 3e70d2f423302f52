"""The ring around the present design on the map, moved by the mouse or the arrow keys."""

import pyqtgraph as pg
from PySide6.QtCore import QEvent, QObject, QPointF, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent

from cusumgui.gui.theme import colours
from cusumgui.render.plots.plot import FigurePlot

_ARROWS = {
    Qt.Key.Key_Left.value: (-1, 0),
    Qt.Key.Key_Right.value: (1, 0),
    Qt.Key.Key_Up.value: (0, 1),
    Qt.Key.Key_Down.value: (0, -1),
}
_KEY_PRESSES_ACROSS = 50


class MapHandle(QObject):
    """Reports where it is pulled to, and leaves it to the page to `place` it.

    A drag may start anywhere on the plot, so that there is no small target to miss.
    """

    pulled = Signal(float, float)
    released = Signal()

    def __init__(self, plot: FigurePlot) -> None:
        super().__init__(plot)
        self.plot = plot
        self._ring = pg.TargetItem(size=20, symbol="o", movable=False)
        self._recolour()
        plot.add_overlay(self._ring)
        plot.theme_changed.connect(self._recolour)
        plot.view_box.setMouseEnabled(False, False)
        plot.viewport().setCursor(Qt.CursorShape.CrossCursor)
        plot.installEventFilter(self)
        plot.viewport().installEventFilter(self)

    @property
    def point(self) -> tuple[float, float]:
        return self.plot.from_view(*self._ring.pos())

    def place(self, x: float, y: float) -> None:
        self._ring.setPos(self.plot.to_view(x, y))

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        kind = event.type()
        if isinstance(event, QKeyEvent) and event.key() in _ARROWS:
            if kind == QEvent.Type.KeyPress:
                right, up = _ARROWS[event.key()]
                area = self.plot.view_box.viewRect()
                step = QPointF(right * area.width(), up * area.height()) / _KEY_PRESSES_ACROSS
                self._pull(QPointF(*self._ring.pos()) + step)
            elif kind == QEvent.Type.KeyRelease and not event.isAutoRepeat():
                self.released.emit()
            return True
        if isinstance(event, QMouseEvent):
            if kind == QEvent.Type.MouseMove and event.buttons() & Qt.MouseButton.LeftButton:
                scene = self.plot.mapToScene(event.position().toPoint())
                self._pull(self.plot.view_box.mapSceneToView(scene))
            elif kind == QEvent.Type.MouseButtonRelease:
                self.released.emit()
        elif kind == QEvent.Type.FocusOut:
            self.released.emit()
        return False

    def _pull(self, to: QPointF) -> None:
        (left, right), (bottom, top) = self.plot.view_box.viewRange()
        x, y = min(max(to.x(), left), right), min(max(to.y(), bottom), top)
        self.pulled.emit(*self.plot.from_view(x, y))

    def _recolour(self) -> None:
        accent = pg.mkColor(colours().accent)
        self._ring.setPen(pg.mkPen(accent, width=2))
        accent.setAlpha(60)
        self._ring.setBrush(accent)
