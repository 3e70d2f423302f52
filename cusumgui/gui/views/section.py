"""A `Section` on screen: its text, tables and figures, side by side where they fit."""

from typing import TypeVar

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QPalette, QResizeEvent
from PySide6.QtWidgets import QFrame, QScrollArea, QWidget

from cusumgui.content.blocks import Action, Block, Figure, Section, Table
from cusumgui.gui.views.figure import FigureView
from cusumgui.gui.views.layout import place
from cusumgui.gui.views.table import TableView
from cusumgui.gui.views.veil import Veil
from cusumgui.gui.widgets import ActionLabel, PlainLabel

W = TypeVar("W", bound=QWidget)


class SectionView(QScrollArea):
    """Widgets are kept from one section to the next, so that an update costs only its painting.

    `figures`, `tables`, `texts` and `offers` are the widgets in use, in the section's order. With
    `wide_figures`, each figure has a row to itself.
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
            for view in self.figures:
                view.plot.align_with(aligned if view.plot in aligned else ())
            self.shown.emit()

    def set_stale(self, stale: bool) -> None:
        """Mark what is shown as out of date, or as current."""
        if not stale:
            self._veil.renew()
        elif self._widgets:
            self._veil.fall()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._arrange()

    def _fill(self, block: Block) -> QWidget:
        if isinstance(block, Figure):
            self._next(FigureView, self.figures).show_figure(block)
            return self.figures[-1]
        if isinstance(block, Table):
            self._next(TableView, self.tables).show_table(block)
            return self.tables[-1]
        if block.action is not None:
            self._next(ActionLabel, self.offers).offer(block.text, block.tone, block.action)
            return self.offers[-1]
        self._next(PlainLabel, self.texts).say(block.text, block.tone)
        return self.texts[-1]

    def _next(self, kind: type[W], used: list[W]) -> W:
        widget = self._pool.get((kind, len(used)))
        if not isinstance(widget, kind):
            widget = self._pool[kind, len(used)] = kind()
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
        """A design that was made from older inputs would undo the user's edit."""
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
