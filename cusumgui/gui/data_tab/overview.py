"""The overview of several series: a row for each, under what they say together."""

from collections.abc import Callable, Sequence
from itertools import zip_longest
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import (
    QAbstractTableModel,
    QModelIndex,
    QPersistentModelIndex,
    QPointF,
    Qt,
    Signal,
)
from PySide6.QtGui import QColor, QFont, QPainter, QPalette, QPen
from PySide6.QtWidgets import (
    QCheckBox,
    QHBoxLayout,
    QHeaderView,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableView,
    QVBoxLayout,
    QWidget,
)

from cusumgui.content.blocks import Action, Text
from cusumgui.dataset.marks import DEFAULT_BASELINE
from cusumgui.gui.data_tab.inputs import Count, caption
from cusumgui.gui.data_tab.series_job import Listed
from cusumgui.gui.theme import colours
from cusumgui.gui.views.veil import Veil
from cusumgui.gui.widgets import ActionLabel, PlainLabel, as_tip, set_tip
from cusumgui.render.theme import theme_for
from cusumgui.results.data.overview import SeriesRow
from cusumgui.results.register import view_of
from cusumgui.text import left_to_right

_Index = QModelIndex | QPersistentModelIndex
_Role = Qt.ItemDataRole
_MOST_WARNINGS = 3
"""Warnings under the table. Each series' own chart has the rest."""
_HIGHEST_SHARE = 2.0
"""The top of a small plot, as a share of the limit. All rows have the one scale."""
_PLOT_LETTERS, _WIDEST_LETTERS, _MEASURED_ROWS = 40, 36, 100


class _Heading(NamedTuple):
    title: str
    tip: str
    text: Callable[[SeriesRow], str]
    numeric: bool = False


def _nearness(row: SeriesRow) -> str:
    return "" if row.nearness is None else f"{int(min(100 * row.nearness, 1e15)):,}%"


def _remark(row: SeriesRow) -> str:
    if row.analysis is None:
        return str(row.error)
    if row.decision is not None:
        return view_of(row.analysis).verdict()
    return f"⚠ Baseline in doubt. {row.doubt}" if row.doubt else ""


def _count(row: SeriesRow) -> str:
    return "" if row.analysis is None else f"{row.analysis.count:,}"


_NAME = _Heading("Series", "Click a row, or press Enter, for its chart.", lambda row: row.name)
_STATE = _Heading("State", "Where it stands at its last sample.", lambda row: row.status)
_SINCE = _Heading("Since", "The sample at which the alarm began.", lambda row: row.since)
_PLOT = _Heading("Statistic", "The dashed line is the limit, and the top twice that.", lambda _: "")
_NEAR = _Heading("Of limit", "The statistic now, as a share of its limit.", _nearness, True)
_COUNT = _Heading("Samples", "How many samples it has.", _count, True)
_REMARK = _Heading("Remarks", "Point at one to read all of it.", _remark)
_OF_CHARTS = (_NAME, _STATE, _SINCE, _COUNT, _NEAR, _PLOT, _REMARK)
_OF_TESTS = (_NAME, _STATE._replace(title="Decision"), _REMARK._replace(title="Result"))


class SeriesModel(QAbstractTableModel):
    """The rows, whose words are made only as they come into view."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.rows: Sequence[SeriesRow] = ()
        self.columns: Sequence[_Heading] = _OF_CHARTS

    def show_rows(self, rows: Sequence[SeriesRow], *, tests: bool) -> None:
        self.beginResetModel()
        self.rows, self.columns = rows, _OF_TESTS if tests else _OF_CHARTS
        self.endResetModel()

    def rowCount(self, parent: _Index | None = None) -> int:
        return len(self.rows)

    def columnCount(self, parent: _Index | None = None) -> int:
        return len(self.columns)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> object:
        if orientation != Qt.Orientation.Horizontal or section >= len(self.columns):
            return None
        column = self.columns[section]
        said = {_Role.DisplayRole: column.title, _Role.ToolTipRole: as_tip(column.tip)}
        return _alignment(column) if role == _Role.TextAlignmentRole else said.get(_Role(role))

    def data(self, index: _Index, role: int = 0) -> object:
        row, column = self.rows[index.row()], self.columns[index.column()]
        telling = column.text in (_NAME.text, _STATE.text)
        match role:
            case _Role.DisplayRole:
                return left_to_right(column.text(row))
            case _Role.ToolTipRole:
                return as_tip(column.text(row))
            case _Role.TextAlignmentRole:
                return _alignment(column)
            case _Role.FontRole if row.alarm and telling:
                (font := QFont()).setBold(True)
                return font
            case _Role.ForegroundRole if row.alarm and telling:
                return QColor(colours().error)
            case _Role.ForegroundRole if column is _REMARK or row.error:
                return QColor(colours().warning)
        return None


def _alignment(column: _Heading) -> Qt.AlignmentFlag:
    side = Qt.AlignmentFlag.AlignRight if column.numeric else Qt.AlignmentFlag.AlignLeft
    return side | Qt.AlignmentFlag.AlignVCenter


class _SmallPlots(QStyledItemDelegate):
    """Draws each series' statistic under its limit."""

    def __init__(self, model: SeriesModel) -> None:
        super().__init__(model)
        self._model = model

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: _Index) -> None:
        # A selected row is only tinted, so that it keeps its colours.
        if option.state & QStyle.StateFlag.State_Selected:
            painter.fillRect(option.rect, QColor(colours().tint))
        option.state &= ~(QStyle.StateFlag.State_Selected | QStyle.StateFlag.State_HasFocus)
        super().paint(painter, option, index)
        row, box = self._model.rows[index.row()], option.rect.adjusted(6, 4, -8, -3)
        if self._model.columns[index.column()] is not _PLOT or not len(path := row.path):
            return
        # The peak of each pixel's samples, so that no alarm is lost in a long series.
        starts = np.unique(
            np.linspace(0, len(path), max(box.width(), 1), endpoint=False, dtype=int)
        )
        shares = np.minimum(np.maximum.reduceat(path, starts) / _HIGHEST_SHARE, 1)
        across = np.linspace(box.left(), box.right(), len(shares))
        points = list(map(QPointF, across, box.bottom() - shares * box.height()))
        theme, limit = theme_for(option.palette), box.bottom() - box.height() / _HIGHEST_SHARE
        painter.save()
        painter.setPen(QPen(QColor(colours().edge), 1, Qt.PenStyle.DashLine))
        painter.drawLine(QPointF(box.left(), limit), QPointF(box.right(), limit))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(colour := theme.colour(int(row.alarm)))
        painter.drawPolyline(points)
        painter.setBrush(colour)
        painter.drawEllipse(points[-1], 2, 2)
        painter.restore()


class SeriesTable(QTableView):
    """`chosen` gives the name of the series that is clicked, or on which Enter is pressed."""

    chosen = Signal(str)

    def __init__(self) -> None:
        super().__init__(showGrid=False, wordWrap=False)
        self.setAlternatingRowColors(True)
        self.setTabKeyNavigation(False)
        self.setAccessibleName("Series")
        self.series = SeriesModel(self)
        self.setModel(self.series)
        self.setItemDelegate(_SmallPlots(self.series))
        self.setSelectionBehavior(self.SelectionBehavior.SelectRows)
        self.setSelectionMode(self.SelectionMode.SingleSelection)
        self.viewport().setCursor(Qt.CursorShape.PointingHandCursor)
        self.verticalHeader().hide()
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.verticalHeader().setDefaultSectionSize(round(self.fontMetrics().height() * 2.5))
        header = self.horizontalHeader()
        header.setStretchLastSection(True)
        header.setHighlightSections(False)
        header.setSectionsClickable(False)
        header.setResizeContentsPrecision(_MEASURED_ROWS)
        for signal in (self.clicked, self.activated):
            signal.connect(lambda index: self.chosen.emit(self.series.rows[index.row()].name))

    def show_rows(self, rows: Sequence[SeriesRow], *, tests: bool) -> None:
        """Show other rows. The current series stays so, and the view where it was scrolled to."""
        at, scrolled = self.currentIndex().row(), self.verticalScrollBar().value()
        current = self.series.rows[at].name if at >= 0 else None
        self.series.show_rows(rows, tests=tests)
        at = next((n for n, row in enumerate(rows) if row.name == current), 0)
        self.setCurrentIndex(self.series.index(at, 0))
        self.verticalScrollBar().setValue(scrolled)
        letter = self.fontMetrics().averageCharWidth()
        for n, column in enumerate(self.series.columns[:-1]):
            needed = max(self.sizeHintForColumn(n), self.horizontalHeader().sectionSizeHint(n))
            fitted = min(needed + 2 * letter, _WIDEST_LETTERS * letter)
            self.setColumnWidth(n, _PLOT_LETTERS * letter if column is _PLOT else fitted)


class OverviewPanel(QWidget):
    """`edited` gives the source's changed fields, with the undo step's name."""

    edited = Signal(object, str)
    acted = Signal(Action)

    def __init__(self) -> None:
        super().__init__(autoFillBackground=True)
        self.setBackgroundRole(QPalette.ColorRole.Base)
        self.verdict, self.together = PlainLabel(tone="lead"), ActionLabel()
        self.warnings = [PlainLabel(tone="warning") for _ in range(_MOST_WARNINGS)]
        self.table = SeriesTable()
        self.setFocusProxy(self.table)
        self.baseline = QCheckBox("Baseline of each series")
        set_tip(self.baseline, "Estimate each series' in-control values from these of its samples.")
        self.first = Count("First sample", "The first sample of every baseline.", self._set_first)
        self.last = Count("Last sample", "The last sample of every baseline.", self._set_last)
        self.baseline.clicked.connect(lambda: self._set_first(self.first.value()))
        self.together.acted.connect(self._act)
        # Its words come a moment later, and the rows must not then move from under the mouse.
        self.together.setMinimumHeight(2 * self.fontMetrics().height() + 4)
        self._span, self._own = QWidget(), PlainLabel(tone="muted", wrap=False)
        row = QHBoxLayout(self._span)
        row.setContentsMargins(0, 0, 0, 0)
        for widget in (self.baseline, self.first, caption("to", self.last), self.last, self._own):
            row.addWidget(widget)
        row.addStretch()
        column = QVBoxLayout(self)
        column.setContentsMargins(12, 0, 12, 10)
        for part in (self._span, self.verdict, self.together, self.table, *self.warnings):
            column.addWidget(part, int(part is self.table))
        self._veil = Veil(self, spared=(self._span,))
        self.show_notes(())

    @property
    def stale(self) -> bool:
        return self._veil.stale

    def set_stale(self) -> None:
        self._veil.outdate()

    def show_listed(self, listed: Listed) -> None:
        design = listed.series.design
        self.verdict.setText(listed.verdict)
        self.table.show_rows(listed.rows, tests=design.spec.decides)
        self.together.setVisible(not design.spec.decides)
        span = design.data.baseline if design.data else None
        analyses = [row.analysis for row in listed.rows if row.analysis]
        longest = max((each.count for each in analyses), default=1)
        first, last = span or (1, min(DEFAULT_BASELINE, longest))
        self._span.setVisible(design.spec.takes_baseline and design.model.adapter.has_level)
        self.baseline.setChecked(span is not None)
        for box, value in ((self.first, first), (self.last, last)):
            box.offer(value, 1, longest)
            box.setEnabled(span is not None)
        own = sum(each.source.baseline != span for each in analyses)
        self._own.say(f"This would also replace the own baseline of {own:,}." if own else "")
        self._veil.renew()

    def show_notes(self, notes: Sequence[Text]) -> None:
        """Show what is said of the false alarms of all together, and the first warnings."""
        together = next((x for x in notes if x.action or x.tone != "warning"), Text(""))
        self.together.offer(together.text, together.tone, together.action)
        warnings = [x.text for x in notes if x is not together]
        if len(warnings) > _MOST_WARNINGS:
            warnings[_MOST_WARNINGS - 1 :] = ["The series' own charts have more warnings."]
        for label, text in zip_longest(self.warnings, warnings):
            label.say(text or "")

    def _act(self, action: Action) -> None:
        if not self.stale:
            self.acted.emit(action)

    def _set_first(self, first: int) -> None:
        self._set_baseline(first, max(first, self.last.value()))

    def _set_last(self, last: int) -> None:
        self._set_baseline(min(self.first.value(), last), last)

    def _set_baseline(self, first: int, last: int) -> None:
        span = (first, last) if self.baseline.isChecked() else None
        self.edited.emit({"baseline": span}, "Change every baseline")
