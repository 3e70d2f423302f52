"""The sheet with each row's and column's role in place. One click changes a role."""

from PySide6.QtCore import (
    QAbstractTableModel,
    QModelIndex,
    QPersistentModelIndex,
    QPoint,
    Qt,
    Signal,
)
from PySide6.QtGui import QColor, QFont, QKeyEvent, QPalette
from PySide6.QtWidgets import QHeaderView, QMenu, QTableView, QWidget

from cusumgui.dataset.preview import ShownColumn, ShownRow
from cusumgui.gui.theme import colours
from cusumgui.gui.widgets import as_tip
from cusumgui.reading.asking import Answer

_Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()
_Role = Qt.ItemDataRole
_LEFT = (Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter).value
_ROWS_MEASURED = 30
_WIDEST = 28
"""The widest column, in letters."""


class _PreviewModel(QAbstractTableModel):
    """Column 0 has each row's number and role, and the sheet's columns follow."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self._view = parent
        self.columns: tuple[ShownColumn, ...] = ()
        self.rows: tuple[ShownRow, ...] = ()

    def load(self, columns: tuple[ShownColumn, ...], rows: tuple[ShownRow, ...]) -> None:
        """Take new cells. A sheet of the same shape keeps its scrolling and its current cell."""
        reshaped = (len(columns), len(rows)) != (len(self.columns), len(self.rows))
        if reshaped:
            self.beginResetModel()
        self.columns, self.rows = columns, rows
        if reshaped:
            self.endResetModel()
        elif rows:
            self.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, len(columns))
            self.dataChanged.emit(self.index(0, 0), self.index(len(rows) - 1, len(columns)))

    def rowCount(self, parent: _Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.rows)

    def columnCount(self, parent: _Index = _ROOT) -> int:
        return 0 if parent.isValid() or not self.rows else len(self.columns) + 1

    def data(self, index: _Index, role: int = _Role.DisplayRole) -> object:
        row = self.rows[index.row()]
        column = self.columns[index.column() - 1] if index.column() else None
        if role == _Role.DisplayRole:
            return f"{row.number}  {row.role}" if column is None else row.cells[index.column() - 1]
        if role == _Role.CheckStateRole and column is None and row.toggle:
            return Qt.CheckState.Checked if row.charted else Qt.CheckState.Unchecked
        if role == _Role.ToolTipRole:
            toggle = row.toggle if column is None else None
            return as_tip(f"Click: {toggle.label}" if toggle else str(self.data(index)))
        if role == _Role.FontRole and row.is_header:
            font = QFont(self._view.font())
            font.setBold(True)
            return font
        if role == _Role.BackgroundRole and row.charted and column and column.charted:
            return QColor(colours().tint)
        if role == _Role.ForegroundRole and not self._is_used(row, column):
            return self._view.palette().color(QPalette.ColorGroup.Disabled, QPalette.ColorRole.Text)
        return None

    def _is_used(self, row: ShownRow, column: ShownColumn | None) -> bool:
        undecided = not any(each.used for each in self.columns)
        return (row.charted or row.is_header) and (column is None or column.used or undecided)

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole
    ) -> object:
        if orientation != Qt.Orientation.Horizontal or section > len(self.columns):
            return None
        column = self.columns[section - 1] if section else ShownColumn("Row", "role")
        if role == _Role.DisplayRole:
            return f"{column.title[:_WIDEST]}\n{'✓ ' if column.used else ''}{column.role}"
        if role == _Role.ToolTipRole and column.toggle:
            return as_tip(f"Click: {column.toggle.label}. Right-click for other roles.")
        if role == _Role.ForegroundRole:
            return QColor(colours().accent if column.used else colours().muted)
        return _LEFT if role == _Role.TextAlignmentRole else None


class PreviewGrid(QTableView):
    """The data's cells with their roles.

    `chosen` gives the source's fields that a click changes.
    """

    chosen = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.sheet = _PreviewModel(self)
        self.setModel(self.sheet)
        self.setAccessibleName("The rows and columns of the data, with their roles")
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.setSelectionMode(QTableView.SelectionMode.NoSelection)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.verticalHeader().hide()
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 7)
        header = self.horizontalHeader()
        header.setHighlightSections(False)
        header.setResizeContentsPrecision(_ROWS_MEASURED)
        header.setMaximumSectionSize(_WIDEST * self.fontMetrics().averageCharWidth() + 30)
        header.setCursor(Qt.CursorShape.PointingHandCursor)
        header.sectionClicked.connect(lambda section: self._toggle(-1, section))
        self.clicked.connect(lambda index: self._toggle(-1 if index.column() else index.row(), 0))
        for widget in (self, header):
            widget.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.customContextMenuRequested.connect(lambda at: self._menu(self.rowAt(at.y()), at))
        header.customContextMenuRequested.connect(lambda at: self._menu(-1, at))

    def show_sheet(self, columns: tuple[ShownColumn, ...], rows: tuple[ShownRow, ...]) -> None:
        if (columns, rows) == (self.sheet.columns, self.sheet.rows):
            return
        self.sheet.load(columns, rows)
        self.resizeColumnsToContents()
        longest = max((f"{row.number}  {row.role}" for row in rows), key=len, default="")
        self.setColumnWidth(0, self.fontMetrics().horizontalAdvance(longest) + 44)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Space and (index := self.currentIndex()).isValid():
            self._toggle(index.row(), index.column())
        else:
            super().keyPressEvent(event)

    def _toggle(self, row: int, section: int) -> None:
        if section or row >= 0:
            target = self.sheet.columns[section - 1] if section else self.sheet.rows[row]
            if target.toggle is not None:
                self._choose(target.toggle)

    def _choose(self, answer: Answer) -> None:
        self.chosen.emit(dict(answer.changes))

    def _menu(self, index: int, place: QPoint) -> None:
        section = self.columnAt(place.x())
        row = self.sheet.rows[index] if index >= 0 else None
        groups: list[list[Answer | None]] = [[row.toggle, *row.others]] if row else []
        if section > 0:
            column = self.sheet.columns[section - 1]
            groups.append([column.toggle, *column.others])
            if row and (series := column.series.get(row.cells[section - 1])):
                groups.append([Answer(f"Only rows with {series.label}", series.changes)])
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        for group in groups:
            menu.addSeparator()
            for answer in filter(None, group):
                action = menu.addAction(answer.label.replace("&", "&&"))
                action.triggered.connect(lambda _=False, answer=answer: self._choose(answer))
        origin = self.viewport() if row else self.horizontalHeader()
        menu.popup(origin.mapToGlobal(place))
