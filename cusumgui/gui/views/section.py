"""A `Section` on screen: its text, tables and figures, side by side where they fit."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import TypeVar

from PySide6.QtCore import QRect, Qt, Signal
from PySide6.QtGui import QPalette, QResizeEvent
from PySide6.QtWidgets import QFrame, QScrollArea, QWidget

from cusumgui.content.blocks import Action, Block, Figure, Section, Table
from cusumgui.gui.views.figure import FigureView
from cusumgui.gui.views.table import TableView
from cusumgui.gui.views.veil import Veil
from cusumgui.gui.widgets import ActionLabel, PlainLabel
from cusumgui.render.plots.plot import FigurePlot

W = TypeVar("W", bound=QWidget)
_MARGIN = 12
_GAP = 16
_FIGURE_WIDTH = 390
_TABLE_WIDTH = 280
_TEXT_WIDTH = 1000
_FIGURE_SHARE = 0.72
"""A figure's share of the height in view, which leaves the next row showing below it."""
_WIDE_FIGURE_LINES = 11
"""The least height of a wide figure, at which two fit in a laptop's window under a warning."""
_Row = list[tuple[QWidget, int]]
"""Widgets with their widths."""


class SectionView(QScrollArea):
    """A section on screen. Its widgets are reused, so that an update costs only its painting.

    `figures`, `tables`, `texts` and `offers` are the widgets in use, in the section's order. With
    `wide_figures`, each figure has a row to itself, and the first two fill the first view.
    """

    shown = Signal()
    """All of a section is there. With new plots, that is some turns after `show_section`."""
    acted = Signal(Action)

    def __init__(self, parent: QWidget | None = None, *, wide_figures: bool = False) -> None:
        super().__init__(parent)
        self.section: Section | None = None
        self.figures: list[FigureView] = []
        self.tables: list[TableView] = []
        self.texts: list[PlainLabel] = []
        self.offers: list[ActionLabel] = []
        self._wide_figures = wide_figures
        self._pool: dict[tuple[type, int], QWidget] = {}
        self._widgets: list[QWidget] = []
        self._aligned: list[FigurePlot] = []
        self._page = QWidget()
        self._page.setBackgroundRole(QPalette.ColorRole.Base)
        self.setWidget(self._page)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setBackgroundRole(QPalette.ColorRole.Base)
        self._veil = Veil(self)

    @property
    def stale(self) -> bool:
        return self._veil.stale

    def show_section(self, section: Section, current: bool = True) -> None:
        self.section = section
        self.figures, self.tables, self.texts, self.offers = [], [], [], []
        self._widgets = [self._fill(block) for block in section.blocks]
        self._arrange()
        self._veil.renew(current)
        self._finish()

    def _finish(self) -> None:
        if all(view.ready for view in self.figures):
            aligned = [view.plot for view in self.figures if view.figure.x.shared]
            if aligned != self._aligned:
                # Two plots that were in different groups would set each other's margin for ever.
                for plot in self._aligned:
                    plot.align_with(())
                self._aligned = aligned
            for plot in aligned:
                plot.align_with(aligned)
            self.shown.emit()

    def set_stale(self, stale: bool) -> None:
        """Mark what is shown as out of date, or as current."""
        if not stale:
            self._veil.renew()
        elif self._widgets:
            self._veil.outdate()

    def scroll_past_figures(self) -> None:
        """Bring into view what follows the last figure."""
        if self.figures:
            self.verticalScrollBar().setValue(self.figures[-1].geometry().bottom())

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._arrange()

    def _fill(self, block: Block) -> QWidget:
        if isinstance(block, Figure):
            make = partial(FigureView, _WIDE_FIGURE_LINES) if self._wide_figures else None
            self._next(FigureView, self.figures, make).show_figure(block)
            return self.figures[-1]
        if isinstance(block, Table):
            self._next(TableView, self.tables).show_table(block)
            return self.tables[-1]
        if block.action is not None:
            self._next(ActionLabel, self.offers).offer(block.text, block.tone, block.action)
            return self.offers[-1]
        self._next(PlainLabel, self.texts).say(block.text, block.tone)
        return self.texts[-1]

    def _next(self, widget_type: type[W], used: list[W], make: Callable[[], W] | None = None) -> W:
        widget = self._pool.get((widget_type, len(used)))
        if not isinstance(widget, widget_type):
            widget = self._pool[widget_type, len(used)] = make() if make else widget_type()
            widget.setParent(self._page)
            widget.ensurePolished()
            if isinstance(widget, PlainLabel):
                widget.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
            if isinstance(widget, ActionLabel):
                widget.acted.connect(self._act)
            if isinstance(widget, FigureView):
                widget.became_ready.connect(self._finish)
        used.append(widget)
        return widget

    def _act(self, action: Action) -> None:
        """Pass on an offer, unless it was made from older inputs and would undo the user's edit."""
        if not self.stale:
            self.acted.emit(action)

    def _arrange(self) -> None:
        width, height = self.width(), self.height()
        places, total = place(self._widgets, width, height, wide_figures=self._wide_figures)
        if total > height:
            width -= self.verticalScrollBar().sizeHint().width()
            places, total = place(self._widgets, width, height, wide_figures=self._wide_figures)
        self._page.resize(width, max(total, height))
        for widget in self._pool.values():
            if widget in places:
                widget.setGeometry(places[widget])
            widget.setVisible(widget in places)


def _rows(widgets: Sequence[QWidget], room: int, wide_figures: bool) -> Iterator[_Row]:
    def needed(widget: QWidget) -> int:
        if isinstance(widget, TableView):
            return max(widget.grid.natural_width, _TABLE_WIDTH)
        narrow = isinstance(widget, FigureView) and not widget.figure.x.shared
        return _FIGURE_WIDTH if narrow and not wide_figures else room

    while widgets:
        pair = widgets[:2]
        spare = room - _GAP - sum(map(needed, pair))
        if len(pair) == 2 and spare >= 0:
            takers = [widget for widget in pair if isinstance(widget, FigureView)] or pair
            row = [(w, needed(w) + (spare // len(takers) if w in takers else 0)) for w in pair]
        elif isinstance(pair[0], TableView):
            row = [(pair[0], min(room, max(needed(pair[0]) * 5 // 4, (room - _GAP) // 2)))]
        else:
            wide = wide_figures or isinstance(pair[0], FigureView)
            row = [(pair[0], room if wide else min(room, _TEXT_WIDTH))]
        yield row
        widgets = widgets[len(row) :]


def _least_height(widget: QWidget, width: int) -> int:
    if isinstance(widget, FigureView | TableView):
        return widget.least_height(width)
    return widget.heightForWidth(width)


def place(
    widgets: Sequence[QWidget], width: int, height: int, *, wide_figures: bool
) -> tuple[dict[QWidget, QRect], int]:
    """Each widget's rectangle in a view of this size, and the height that they take."""
    rows = list(_rows(widgets, width - 2 * _MARGIN, wide_figures))
    heights = [max(_least_height(*cell) for cell in row) for row in rows]
    plots = [i for i, row in enumerate(rows) if any(isinstance(w, FigureView) for w, _ in row)]
    sharing = plots[:2] if wide_figures else plots
    in_view = heights[: sharing[-1] + 1] if wide_figures and plots else heights
    spare = height - sum(in_view) - _MARGIN * (len(in_view) + 1)
    for index in plots:
        if spare >= 0:
            heights[index] += spare // len(sharing)
        elif not wide_figures:
            heights[index] = max(heights[index], round(_FIGURE_SHARE * height))
    places, top = {}, _MARGIN
    for row, row_height in zip(rows, heights, strict=True):
        left = _MARGIN
        for widget, widget_width in row:
            places[widget] = QRect(left, top, widget_width, row_height)
            left += widget_width + _GAP
        top += row_height + _MARGIN
    return places, top
