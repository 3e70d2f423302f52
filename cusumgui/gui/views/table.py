"""A `Table` on screen, from which cells copy into a spreadsheet."""

import textwrap
from functools import lru_cache

from PySide6.QtCore import (
    QAbstractTableModel,
    QLocale,
    QModelIndex,
    QPersistentModelIndex,
    QRect,
    QSize,
    Qt,
)
from PySide6.QtGui import (
    QContextMenuEvent,
    QGuiApplication,
    QKeyEvent,
    QKeySequence,
    QPainter,
    QPaintEvent,
    QResizeEvent,
)
from PySide6.QtWidgets import (
    QHeaderView,
    QMenu,
    QSizePolicy,
    QTableView,
    QWidget,
)

from cusumgui.content.blocks import Table
from cusumgui.content.wording import format_cell
from cusumgui.gui.widgets import Captioned, as_tip
from cusumgui.render.plain import table_tsv
from cusumgui.text import left_to_right

_Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()
_Role = Qt.ItemDataRole
_ELIDE = Qt.TextElideMode.ElideRight
_DISPLAY, _ALIGNMENT = _Role.DisplayRole.value, _Role.TextAlignmentRole.value
_TIP = _Role.ToolTipRole.value
_LEFT = (Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter).value
_RIGHT = (Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter).value

_ROWS_MEASURED = 40
_LEAST_ROWS_IN_VIEW = 15
_TEXTS_KEPT = 2000
_PADDING = 17
_INSET = 6
_WIDEST_COLUMN = 460


class _TableModel(QAbstractTableModel):
    """Formats only the cells in view, so that a table may have a million rows."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.table = Table("", (), ())
        self.headings: list[str] = []
        self.is_text: list[bool] = []
        self.marked: frozenset[int] = frozenset()
        self.text = lru_cache(_TEXTS_KEPT)(self._text)

    def load(self, table: Table) -> None:
        reshaped = (len(table.rows), len(table.columns)) != (self.rowCount(), self.columnCount())
        if reshaped:
            self.beginResetModel()
        self.table = table
        self.text.cache_clear()
        self.marked = frozenset(table.marked)
        self.headings = [_in_two_lines(column.title) for column in table.columns]
        self.is_text = [
            all(isinstance(row[i], str | None) for row in table.rows[:_ROWS_MEASURED])
            for i in range(len(table.columns))
        ]
        if reshaped:
            self.endResetModel()

    def _text(self, row: int, column: int) -> str:
        return format_cell(self.table.rows[row][column], self.table.columns[column])

    def rowCount(self, parent: _Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.table.rows)

    def columnCount(self, parent: _Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.table.columns)

    def data(self, index: _Index, role: int = _DISPLAY) -> object:
        if role == _DISPLAY:
            return left_to_right(self.text(index.row(), index.column()))
        if role == _TIP:
            cell = self.table.rows[index.row()][index.column()]
            return as_tip(cell) if isinstance(cell, str) else None
        return None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _DISPLAY) -> object:
        if role in (_DISPLAY, _ALIGNMENT) and orientation == Qt.Orientation.Horizontal:
            if role == _DISPLAY:
                return left_to_right(self.headings[section])
            return _LEFT if self.is_text[section] else _RIGHT
        return None


@lru_cache(200)
def _in_two_lines(title: str) -> str:
    """A long heading broken near its middle, so that its column can be narrow."""
    for width in range(max(11, len(title) // 2), len(title)):
        lines = textwrap.wrap(title, width, break_long_words=False, break_on_hyphens=False)
        if len(lines) <= 2:
            return "\n".join(lines)
    return title


class TableWidget(QTableView):
    """The cells of a table, without its title and note."""

    def __init__(self) -> None:
        super().__init__()
        self.cells = _TableModel(self)
        self.setModel(self.cells)
        self._widths: list[int] = []
        self.setShowGrid(False)
        self.setTabKeyNavigation(False)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.verticalHeader().hide()
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 7)
        self.horizontalHeader().setHighlightSections(False)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)

    @property
    def natural_width(self) -> int:
        long = len(self.cells.table.rows) > _LEAST_ROWS_IN_VIEW
        return sum(self._widths) + 2 + (self.verticalScrollBar().sizeHint().width() if long else 0)

    def height_for(self, width: int, most_rows: int) -> int:
        height = self.horizontalHeader().sizeHint().height() + 2
        if width < self.natural_width:
            height += self.horizontalScrollBar().sizeHint().height()
        rows = min(self.cells.rowCount(), most_rows)
        return height + rows * self.verticalHeader().defaultSectionSize()

    def show_table(self, table: Table) -> None:
        old_headings = self.cells.headings
        self.cells.load(table)
        self.setAccessibleName(table.title)
        widths = [self._measure(column) for column in range(len(table.columns))]
        if self.cells.headings == old_headings:
            # Columns that only ever widen keep still while a slider moves.
            widths = list(map(max, widths, self._widths))
        elif widths:
            self.cells.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, len(widths) - 1)
        self._widths = widths
        self._fit()
        self.viewport().update()

    def copy(self, *, whole: bool = False) -> None:
        """Copy the selected cells, or the whole table, with the decimal mark of this computer."""
        spans = [] if whole else list(self.selectionModel().selection().toList())
        rows = sorted({i for span in spans for i in range(span.top(), span.bottom() + 1)})
        columns = sorted({i for span in spans for i in range(span.left(), span.right() + 1)})
        decimal = "," if QLocale().decimalPoint() == "," else "."
        text = table_tsv(self.cells.table, decimal, rows or None, columns or None)
        QGuiApplication.clipboard().setText(text)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy()
        else:
            super().keyPressEvent(event)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addAction("Copy &Table", lambda: self.copy(whole=True))
        menu.addAction("&Copy Selection", self.copy).setEnabled(
            self.selectionModel().hasSelection()
        )
        menu.popup(event.globalPos())

    def sizeHint(self) -> QSize:
        return QSize(self.natural_width, self.height_for(self.width(), _LEAST_ROWS_IN_VIEW))

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit()

    def paintEvent(self, event: QPaintEvent) -> None:
        """Paint all cells in one pass. Qt would call back into Python a dozen times for each."""
        top, bottom = self.rowAt(event.rect().top()), self.rowAt(event.rect().bottom())
        if top < 0:
            return
        extents = [
            (self.columnViewportPosition(column), self.columnWidth(column))
            for column in range(self.cells.columnCount())
        ]
        with QPainter(self.viewport()) as painter:
            for row in range(top, self.cells.rowCount() if bottom < 0 else bottom + 1):
                self._paint_row(painter, row, extents)
            if self.hasFocus():
                painter.setPen(self.palette().text().color())
                painter.drawRect(self.visualRect(self.currentIndex()).adjusted(0, 0, -1, -1))

    def _paint_row(self, painter: QPainter, row: int, extents: list[tuple[int, int]]) -> None:
        """Paint a row. `extents` are the left edge and the width of each column."""
        cells, palette, font = self.cells, self.palette(), self.font()
        top, height = self.rowViewportPosition(row), self.rowHeight(row)
        if row % 2:
            painter.fillRect(0, top, self.width(), height, palette.alternateBase())
        font.setBold(row in cells.marked)
        painter.setFont(font)
        metrics, inks = painter.fontMetrics(), (palette.text(), palette.highlightedText())
        spans = [
            s for s in self.selectionModel().selection().toList() if s.top() <= row <= s.bottom()
        ]
        for column, (left, width) in enumerate(extents):
            if selected := any(span.left() <= column <= span.right() for span in spans):
                painter.fillRect(left, top, width, height, palette.highlight())
            painter.setPen(inks[selected].color())
            box = QRect(left + _INSET, top, width - 2 * _INSET, height)
            text = metrics.elidedText(cells.text(row, column), _ELIDE, box.width())
            painter.drawText(
                box, _LEFT if cells.is_text[column] else _RIGHT, text.replace("\n", " ")
            )

    def _measure(self, column: int) -> int:
        count = self.cells.rowCount()
        rows = [*range(min(count, _ROWS_MEASURED)), *range(count)[-1:]]
        texts = sorted((self.cells.text(row, column) for row in rows), key=len)[-3:]
        advance = self.fontMetrics().horizontalAdvance
        room_for_bold = 1.12 if self.cells.table.marked else 1.0
        width = max(map(advance, [*texts, *self.cells.headings[column].split("\n")]))
        return min(round(width * room_for_bold) + _PADDING, _WIDEST_COLUMN)

    def _fit(self) -> None:
        """Share spare width among the columns, and be as tall as the rows need."""
        spare = self.viewport().width() - sum(self._widths)
        share, odd = divmod(max(spare, 0), max(len(self._widths), 1))
        for column, width in enumerate(self._widths):
            self.setColumnWidth(column, width + share + (column < odd))
        self.setMaximumHeight(self.height_for(self.width(), 1000))


class TableView(Captioned):
    """A table under its title and over its note."""

    def __init__(self, parent: QWidget | None = None) -> None:
        grid = TableWidget()
        super().__init__(grid, parent)
        self.grid = grid

    @property
    def table(self) -> Table:
        return self.grid.cells.table

    def show_table(self, table: Table) -> None:
        self.caption(table.title, table.note)
        self.grid.show_table(table)

    def least_height(self, width: int) -> int:
        return self.caption_height(width) + self.grid.height_for(width, _LEAST_ROWS_IN_VIEW)
