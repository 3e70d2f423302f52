"""The charts and tables under their bar of choices, and what the mouse does on the plots."""

from functools import partial

from PySide6.QtCore import QPoint, QPointF, Qt, QTimer, Signal
from PySide6.QtWidgets import QMenu, QVBoxLayout, QWidget

from cusumgui.gui.data_tab.charts.bar import ChartBar
from cusumgui.gui.data_tab.charts.baseline_range import BaselineRange
from cusumgui.gui.data_tab.charts.mask_handle import MaskHandle
from cusumgui.gui.data_tab.charts.point_menu import PointMenu
from cusumgui.gui.data_tab.job import LONG, Charted
from cusumgui.gui.state.worker import Worker
from cusumgui.gui.views.figure import FigureView
from cusumgui.gui.views.section import SectionView
from cusumgui.render.plots.readout import nearest

_TURN_MS = 10


class ChartPanel(QWidget):
    """`edited` gives the source's changed fields, and `taken` a design, each with its undo step."""

    edited = Signal(object, str)
    taken = Signal(object, str)

    def __init__(self, worker: Worker) -> None:
        super().__init__()
        self._worker = worker
        self._charted: Charted | None = None
        self.ranges: list[BaselineRange] = []
        self.v_mask: MaskHandle | None = None
        self.bar, self.view = ChartBar(), SectionView(wide_figures=True)
        self.bar.edited.connect(self.edited)
        self.bar.taken.connect(self.taken)
        self.bar.stage_chosen.connect(self._show_ranges)
        self.view.shown.connect(self._show_handles)
        self._menu = PointMenu(self)
        self._menu.marked.connect(self.bar.mark)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(self.bar)
        column.addWidget(self.view, 1)

    def show_charts(self, charted: Charted) -> None:
        """Show current results."""
        self._charted = charted
        if charted.marks.samples > LONG:
            # Filling and painting each take a while, so the user's input gets a turn between them.
            self.view.setUpdatesEnabled(False)
            QTimer.singleShot(_TURN_MS, self, lambda: self.view.setUpdatesEnabled(True))
        self.bar.show_charted(charted)
        self.view.show_section(charted.section)

    def set_stale(self) -> None:
        """Mark the results as out of date. Nothing can be taken from them, or marked on them."""
        self._charted = None
        self.bar.set_stale()
        self.view.set_stale(True)

    def _show_handles(self) -> None:
        for figure in self.view.figures[len(self.ranges) :]:
            self._equip(figure)
        self._show_ranges()
        if self.v_mask is not None and self._charted is not None:
            self.v_mask.show_mask(self._charted.mask, self._charted.masked)

    def _equip(self, figure: FigureView) -> None:
        self.ranges.append(BaselineRange(figure.plot))
        self.ranges[-1].chosen.connect(self.bar.set_baseline)
        figure.plot.clicked.connect(partial(self._click, figure))
        figure.menu_opening.connect(partial(self._offer, figure))
        if self.v_mask is None:
            self.v_mask = MaskHandle(figure, self._worker)
            self.v_mask.moved.connect(
                lambda at: self.edited.emit({"mask_at": at}, "Move the V-mask")
            )

    def _show_ranges(self) -> None:
        if (charted := self._charted) is not None:
            for each, figure in zip(self.ranges, self.view.figures, strict=False):
                drawable = charted.estimable and self._is_by_sample(figure)
                each.show_span(self.bar.span, charted.marks.samples * drawable)

    def _is_by_sample(self, figure: FigureView) -> bool:
        return self._charted is not None and figure.figure.x.title == self._charted.axis

    def _click(self, figure: FigureView, _x: float, _y: float, position: QPoint) -> None:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._offer(figure, menu, position)
        if menu.isEmpty():
            menu.deleteLater()
        else:
            menu.popup(position)

    def _offer(self, figure: FigureView, menu: QMenu, position: QPoint) -> None:
        """Add the actions for the point at a place on the screen, if there is one."""
        plot, charted = figure.plot, self._charted
        point = nearest(plot.item, QPointF(plot.mapToScene(plot.mapFromGlobal(position))))
        if charted is not None and point is not None and self._is_by_sample(figure):
            sample = min(
                max(round(float(point.trace.series.x[point.at])), 1), charted.marks.samples
            )
            self._menu.fill(menu, charted.marks, sample, charted.stageable)
