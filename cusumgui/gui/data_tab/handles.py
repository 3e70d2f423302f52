"""What the mouse drags on the plots of the data: the baseline and the V-mask."""

from collections.abc import Callable
from functools import partial

import pyqtgraph as pg
from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtGui import QMouseEvent

from cusumgui.gui.state.worker import Worker
from cusumgui.gui.views.figure import FigureView
from cusumgui.gui.views.handle import Handle
from cusumgui.render.plots.plot import FigurePlot
from cusumgui.results.data_views.base import Masked


class BaselineRange(QObject):
    """The baseline's edges on a plot, which Shift+drag draws anew.

    `chosen` gives the first and the last sample when a drag ends.
    """

    chosen = Signal(int, int)

    def __init__(self, plot: FigurePlot) -> None:
        super().__init__(plot)
        self._plot = plot
        self._samples = 0
        self._anchor: float | None = None
        self.region = pg.LinearRegionItem()
        # The inside is left to panning.
        self.region.movable = False
        self.region.setAcceptHoverEvents(False)
        self.region.sigRegionChangeFinished.connect(self._finish)
        for line in self.region.lines:
            line.setCursor(Qt.CursorShape.SplitHCursor)
        plot.add_overlay(self.region)
        plot.viewport().installEventFilter(self)
        plot.theme_changed.connect(self._colour)
        self._colour()

    def show_span(self, span: tuple[int, int] | None, samples: int) -> None:
        """Show the baseline among so many samples. With 0 samples, none can be drawn."""
        self._samples = samples
        if self._anchor is None and not any(line.moving for line in self.region.lines):
            self.region.setVisible(span is not None and samples > 0)
            if span is not None:
                self._place(span[0] - 0.5, min(span[1], samples) + 0.5)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not isinstance(event, QMouseEvent) or not self._samples:
            return False
        shifted = event.modifiers() & Qt.KeyboardModifier.ShiftModifier
        pressed = event.type() == QEvent.Type.MouseButtonPress
        if self._anchor is None and not (pressed and shifted):
            return False
        x = self._plot.values_at(event.position().toPoint())[0]
        if self._anchor is None:
            self._anchor = x
        self._place(self._anchor, x)
        self.region.show()
        if event.type() == QEvent.Type.MouseButtonRelease:
            self._anchor = None
            self._finish()
        return True

    def _place(self, start: float, end: float) -> None:
        self.region.blockSignals(True)
        self.region.setRegion(sorted((start, end)))
        self.region.blockSignals(False)
        self.region.update()

    def _finish(self) -> None:
        start, end = self.region.getRegion()
        last = max(min(round(end - 0.5), self._samples), min(2, self._samples))
        first = max(min(round(start + 0.5), last - 1), 1)
        self._place(first - 0.5, last + 0.5)
        self.chosen.emit(first, last)

    def _colour(self) -> None:
        look = self._plot.item.look
        for line in self.region.lines:
            line.setPen(look.pen(look.theme.muted, 2))
            line.setHoverPen(look.pen(look.theme.colour(0), 4))
        self.region.setBrush(pg.mkBrush(None))


class MaskHandle(QObject):
    """A ring that drags the V-mask along its plot. `moved` gives the sample where it is dropped."""

    moved = Signal(int)

    def __init__(self, view: FigureView, worker: Worker) -> None:
        super().__init__(view)
        self._view, self._worker = view, worker
        self._mask: Callable[[int], Masked] | None = None
        self._wanted: int | None = None
        self.handle = Handle(view.plot, step=1)
        self.handle.pulled.connect(self._pull)
        self.handle.released.connect(self._release)

    def show_mask(self, mask: Callable[[int], Masked] | None, shown: Masked | None) -> None:
        """Put the ring on the V-mask that is `shown`.

        `mask` computes the V-mask at another sample.
        """
        self._mask = mask
        self.handle.ring.setVisible(shown is not None)
        if shown is not None:
            self.handle.place(shown.sample, shown.height)

    def _pull(self, x: float, _: float) -> None:
        if self._mask is not None and round(x) != self._wanted:
            self._wanted = round(x)
            self._worker.submit(partial(self._mask, self._wanted), self._follow)

    def _follow(self, masked: Masked) -> None:
        self._view.show_figure(masked.figure)
        self.handle.place(masked.sample, masked.height)

    def _release(self) -> None:
        sample, self._wanted = self._wanted, None
        if sample is not None:
            self.moved.emit(max(sample, 1))
