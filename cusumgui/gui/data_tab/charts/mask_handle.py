"""The V-mask on its plot: a ring that drags it from sample to sample."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QObject, Signal

from cusumgui.gui.state.worker import Worker
from cusumgui.gui.views.figure import FigureView
from cusumgui.gui.views.handle import Handle
from cusumgui.results.data_views.base import Masked


class MaskHandle(QObject):
    """The plot follows a drag, and `moved` gives the sample at its end."""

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
        """With no `mask` there is no ring."""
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
