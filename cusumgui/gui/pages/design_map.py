"""The design map, on which the present design is a point to drag."""

from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QEvent, QObject, QPointF, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QCheckBox

from cusumgui.gui.answers import Answers, Stages
from cusumgui.gui.pages.page import StudyPage
from cusumgui.gui.theme import colours
from cusumgui.gui.widgets import PlainLabel, set_tip
from cusumgui.render.plot import FigurePlot
from cusumgui.study.content import Figure
from cusumgui.study.design import Design
from cusumgui.study.design_map import dragged, dragged_along
from cusumgui.study.headline import Headline

_STEP_NAME = "move on the design map"
_ARROWS = {
    Qt.Key.Key_Left.value: (-1, 0),
    Qt.Key.Key_Right.value: (1, 0),
    Qt.Key.Key_Up.value: (0, 1),
    Qt.Key.Key_Down.value: (0, -1),
}
_KEY_PRESSES_ACROSS = 50


class _Handle(pg.TargetItem):  # type: ignore[misc]
    """Reports where it is pulled to, and leaves it to the page to say where it goes."""

    grabbed = Signal()
    pulled = Signal(QPointF)
    released = Signal()

    def __init__(self) -> None:
        super().__init__(size=20, symbol="o")
        self.setCursor(Qt.CursorShape.SizeAllCursor)
        self.setZValue(1000)

    def recolour(self) -> None:
        accent = pg.mkColor(colours().accent)
        self.setPen(pg.mkPen(accent, width=2))
        self.setHoverPen(pg.mkPen(accent, width=3))
        accent.setAlpha(60)
        self.setBrush(accent)
        self.setHoverBrush(accent)

    def mouseDragEvent(self, event: Any) -> None:
        if event.button() != Qt.MouseButton.LeftButton:
            return
        event.accept()
        if event.isStart():
            self.grabbed.emit()
        self.pulled.emit(self.getViewBox().mapSceneToView(event.scenePos()))
        if event.isFinish():
            self.released.emit()


class MapPage(StudyPage):
    def __init__(self, key: str, answers: Answers) -> None:
        super().__init__(key, answers)
        self.handle = _Handle()
        self.keep_arl0 = QCheckBox("&Keep the in-control ARL")
        set_tip(self.keep_arl0, "Move the point along its ARL0 contour: h is solved for each k.")
        hint = "Drag the ringed point, or move it with the arrow keys."
        self.bar.addWidget(self.keep_arl0)
        self.bar.addSpacing(16)
        self.bar.addWidget(PlainLabel(hint, "muted"), 1)
        self._plot: FigurePlot | None = None
        self._start: tuple[Design, Headline, Figure] | None = None
        self.view.shown.connect(self._place_handle)
        self.handle.grabbed.connect(self._grab)
        self.handle.pulled.connect(self._pull)
        self.handle.released.connect(self._release)

    def stages(self) -> Stages:
        key, keep = self.key, self._start[2] if self._start else None
        return lambda study: study.stages(key, keep=keep)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not isinstance(event, QKeyEvent) or event.key() not in _ARROWS:
            return False
        if event.type() == QEvent.Type.KeyPress:
            self._nudge(*_ARROWS[event.key()])
        elif event.type() == QEvent.Type.KeyRelease and not event.isAutoRepeat():
            self._release()
        return True

    def _place_handle(self) -> None:
        if not self.view.figures:
            return
        if self._plot is None:
            self._plot = self.view.figures[0].plot
            self._plot.add_overlay(self.handle)
            self._plot.installEventFilter(self)
            self._plot.theme_changed.connect(self.handle.recolour)
            self.handle.recolour()
        figure = self._plot.figure
        if figure is not None and (self._start is None or self.keep_arl0.isChecked()):
            point = figure.series[-1]
            self.handle.setPos(self._plot.to_view(point.x[0], point.y[0]))

    def _grab(self) -> None:
        headline = self.answers.headline
        if headline is not None and self._plot is not None and self._plot.figure is not None:
            self.editor.begin_drag()
            self._start = (self.editor.design, headline, self._plot.figure)

    def _pull(self, position: QPointF) -> None:
        if self._start is None or self._plot is None:
            return
        design, headline, figure = self._start
        k, h = self._plot.from_view(position.x(), position.y())
        k, h = _within(k, figure.x.limits), _within(h, figure.y.limits)
        if self.keep_arl0.isChecked():
            h = self._plot.from_view(*self.handle.pos())[1]
            moved = dragged_along(design, headline, k)
        else:
            moved = dragged(design, headline, k, h)
        self.handle.setPos(self._plot.to_view(k, h))
        self.editor.replace(moved, _STEP_NAME)

    def _release(self) -> None:
        if self._start is not None:
            self._start = None
            self.editor.end_step()
            self.answers.resume()

    def _nudge(self, right: int, up: int) -> None:
        if self._start is None:
            self._grab()
        area = self.handle.getViewBox().viewRect()
        step = QPointF(right * area.width(), up * area.height()) / _KEY_PRESSES_ACROSS
        self._pull(self.handle.pos() + step)


def _within(value: float, limits: tuple[float, float] | None) -> float:
    return value if limits is None else min(max(value, limits[0]), limits[1])
