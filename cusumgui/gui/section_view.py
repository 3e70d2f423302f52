"""A `Section` on screen: its text, tables and figures, side by side where they fit."""

from collections.abc import Iterator
from typing import TypeVar

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QPalette, QResizeEvent
from PySide6.QtWidgets import QFrame, QHBoxLayout, QScrollArea, QVBoxLayout, QWidget

from cusumgui.gui.figure_view import FigureView
from cusumgui.gui.table_view import TableView
from cusumgui.gui.veil import Veil
from cusumgui.gui.widgets import PlainLabel
from cusumgui.study.content import Block, Figure, Section, Table

W = TypeVar("W", bound=QWidget)

_MARGIN = 12
_GAP = 16
_FIGURE_WIDTH = 390
_TABLE_WIDTH = 260


class SectionView(QScrollArea):
    """Widgets are kept from one section to the next, so that an update costs only its painting.

    `figures`, `tables` and `texts` are the widgets in use, in the section's order. With
    `wide_figures`, each figure has a row to itself.
    """

    shown = Signal()

    def __init__(self, parent: QWidget | None = None, *, wide_figures: bool = False) -> None:
        super().__init__(parent)
        self.section: Section | None = None
        self.figures: list[FigureView] = []
        self.tables: list[TableView] = []
        self.texts: list[PlainLabel] = []
        self._wide_figures = wide_figures
        self._pool: dict[tuple[type, int], QWidget] = {}
        self._widgets: list[QWidget] = []
        self._rows: list[list[QWidget]] = []
        self._page = QWidget()
        self._page.setBackgroundRole(QPalette.ColorRole.Base)
        self._column = QVBoxLayout(self._page)
        self._column.setContentsMargins(_MARGIN, _MARGIN, _MARGIN, _MARGIN)
        self._column.setSpacing(_MARGIN)
        self.setWidget(self._page)
        self.setWidgetResizable(True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self._veil = Veil(self)

    @property
    def stale(self) -> bool:
        return self._veil.stale

    def show_section(self, section: Section, current: bool = True) -> None:
        self.section = section
        self.figures, self.tables, self.texts = [], [], []
        self._widgets = [self._fill(block) for block in section.blocks]
        self._arrange()
        self._veil.renew(current)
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
        self._next(PlainLabel, self.texts).say(block.text, block.tone)
        return self.texts[-1]

    def _next(self, kind: type[W], used: list[W]) -> W:
        widget = self._pool.get((kind, len(used)))
        if not isinstance(widget, kind):
            widget = self._pool[kind, len(used)] = kind()
            widget.setParent(self._page)
            if isinstance(widget, PlainLabel):
                widget.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        used.append(widget)
        return widget

    def _width_of(self, widget: QWidget) -> int:
        if isinstance(widget, TableView):
            return max(widget.grid.natural_width, _TABLE_WIDTH)
        if isinstance(widget, FigureView) and not self._wide_figures:
            return _FIGURE_WIDTH
        return self.width()

    def _paired(self) -> Iterator[list[QWidget]]:
        room = self.width() - 2 * _MARGIN - _GAP - self.verticalScrollBar().sizeHint().width()
        rest = self._widgets
        while rest:
            count = 2 if sum(map(self._width_of, rest[:2])) <= room else 1
            yield rest[:count]
            rest = rest[count:]

    def _arrange(self) -> None:
        rows = list(self._paired())
        if rows == self._rows:
            return
        self._rows = rows
        while (item := self._column.takeAt(0)) is not None:
            if (old_row := item.layout()) is not None:
                while old_row.takeAt(0) is not None:
                    pass
                old_row.deleteLater()
        for widget in self._pool.values():
            widget.setVisible(widget in self._widgets)
        for widgets in rows:
            row = QHBoxLayout()
            row.setSpacing(_GAP)
            has_figure = any(isinstance(widget, FigureView) for widget in widgets)
            self._column.addLayout(row, 1000 * has_figure)
            for widget in widgets:
                row.addWidget(widget, int(isinstance(widget, FigureView) or not has_figure))
        self._column.addStretch(1)
