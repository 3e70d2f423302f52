"""A ring on a plot, moved by the mouse or the arrow keys."""

import pyqtgraph as pg
from PySide6.QtCore import QEvent, QObject, QPointF, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent

from cusumgui.gui.theme import colours
from cusumgui.render.plots.look import tinted
from cusumgui.render.plots.plot import ARROWS, FigurePlot

_SIZE = 20
_KEY_PRESSES_ACROSS = 50


class Handle(QObject):
    """A ring on a plot. It reports where it is pulled to, and leaves its owner to `place` it.

    With `anywhere`, a drag may start anywhere on the plot, which then neither pans nor zooms.
    An arrow key moves it by `step` in the view's coordinates, or else by a share of the view.
    """

    pulled = Signal(float, float)
    released = Signal()

    def __init__(self, plot: FigurePlot, *, anywhere: bool = False, step: float = 0.0) -> None:
        super().__init__(plot)
        self.plot = plot
        self.ring = pg.TargetItem(size=_SIZE, symbol="o", movable=False)
        self._anywhere, self._step = anywhere, step
        self._held = False
        self._recolour()
        plot.add_overlay(self.ring)
        plot.theme_changed.connect(self._recolour)
        if anywhere:
            plot.view_box.setMouseEnabled(False, False)
            plot.viewport().setCursor(Qt.CursorShape.CrossCursor)
        else:
            self.ring.setCursor(Qt.CursorShape.SizeAllCursor)
        plot.installEventFilter(self)
        plot.viewport().installEventFilter(self)

    @property
    def point(self) -> tuple[float, float]:
        return self.plot.from_view(*self.ring.pos())

    def place(self, x: float, y: float) -> None:
        self.ring.setPos(self.plot.to_view(x, y))

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        event_type, view = event.type(), self.plot.view_box
        if isinstance(event, QKeyEvent) and event.key() in ARROWS and self.ring.isVisible():
            if event_type == QEvent.Type.KeyPress:
                (right, up), area = ARROWS[event.key()], view.viewRect()
                across = self._step or area.width() / _KEY_PRESSES_ACROSS
                step = QPointF(right * across, up * area.height() / _KEY_PRESSES_ACROSS)
                self._pull(QPointF(*self.ring.pos()) + step)
            elif event_type == QEvent.Type.KeyRelease and not event.isAutoRepeat():
                self.released.emit()
            return True
        if isinstance(event, QMouseEvent) and watched is not self.plot and self.ring.isVisible():
            mouse = self.plot.mapToScene(event.position().toPoint())
            if (
                event_type == QEvent.Type.MouseButtonPress
                and event.button() == Qt.MouseButton.LeftButton
            ):
                near = (mouse - self.ring.scenePos()).manhattanLength() < _SIZE
                self._held = near or self._anywhere
                return self._held
            if self._held and event_type == QEvent.Type.MouseMove:
                self._pull(view.mapSceneToView(mouse))
            elif self._held and event_type == QEvent.Type.MouseButtonRelease:
                self._held = False
                self.released.emit()
                return True
        elif event_type == QEvent.Type.FocusOut:
            self.released.emit()
        return False

    def _pull(self, to: QPointF) -> None:
        (left, right), (bottom, top) = self.plot.view_box.viewRange()
        x, y = min(max(to.x(), left), right), min(max(to.y(), bottom), top)
        self.pulled.emit(*self.plot.from_view(x, y))

    def _recolour(self) -> None:
        self.ring.setPen(self.plot.item.look.pen(colours().accent, 2))
        self.ring.setBrush(tinted(colours().accent, 60))
