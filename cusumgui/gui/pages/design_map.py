"""The design map, on which the present design is a point to drag."""

from PySide6.QtWidgets import QCheckBox

from cusumgui.catalog.cusum.design_map import dragged, dragged_along
from cusumgui.content.blocks import Figure
from cusumgui.design.design import Design
from cusumgui.gui.pages.page import StudyPage
from cusumgui.gui.state.live_results import LiveResults, Stages
from cusumgui.gui.views.handle import Handle
from cusumgui.gui.widgets import PlainLabel, set_tip
from cusumgui.results.headline import Headline

_EDGE = 0.1
"""A point dropped within this share of the top or the bottom gets a new map around it."""


class MapPage(StudyPage):
    def __init__(self, key: str, answers: LiveResults) -> None:
        super().__init__(key, answers)
        self.handle: Handle | None = None
        self.keep_arl0 = QCheckBox("&Keep the in-control ARL")
        set_tip(self.keep_arl0, "Move the point along its ARL0 contour: h is solved for each k.")
        hint = "Drag the ringed point, or move it with the arrow keys."
        self.bar.addWidget(self.keep_arl0)
        self.bar.addSpacing(16)
        self.bar.addWidget(PlainLabel(hint, "muted"), 1)
        self.setTabOrder(self.keep_arl0, self.view)
        self._start: tuple[Design, Headline] | None = None
        self._kept: tuple[Design, Figure] | None = None
        """The design that was last dragged to, and the map whose axes stay for it."""
        self.view.shown.connect(self._follow_design)

    def stages(self) -> Stages:
        key, kept = self.key, self._kept
        keep = kept[1] if kept is not None and kept[0] == self.editor.design else None
        return lambda study: study.stages(key, keep=keep)

    def _follow_design(self) -> None:
        if not self.view.figures:
            return
        if self.handle is None:
            self.handle = Handle(self.view.figures[0].plot, anywhere=True)
            self.handle.pulled.connect(self._pull)
            self.handle.released.connect(self._release)
        point = self.handle.plot.figure.series[-1]
        if self._start is None:
            self.handle.place(point.x[0], point.y[0])
        elif self.keep_arl0.isChecked():
            self.handle.place(self.handle.point[0], point.y[0])

    def _pull(self, k: float, h: float) -> None:
        assert self.handle is not None
        if self._start is None:
            if self.answers.headline is None or self.view.stale:
                return
            self.editor.begin_drag()
            self._start = (self.editor.design, self.answers.headline)
        if self.keep_arl0.isChecked():
            design, h = dragged_along(*self._start, k), self.handle.point[1]
        else:
            design = dragged(*self._start, k, h)
        self.handle.place(k, h)
        self._kept = (design, self.handle.plot.figure)
        self.editor.replace(design, "move on the design map")

    def _release(self) -> None:
        if self._start is None or self.handle is None:
            return
        self._start = None
        bottom, top = self.handle.plot.view_box.viewRange()[1]
        if not _EDGE < (self.handle.point[1] - bottom) / (top - bottom) < 1 - _EDGE:
            self._kept = None
        self.editor.end_step()
        self.answers.resume()
