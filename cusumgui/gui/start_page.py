"""The three ways in: the user's data, known values, or an example."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QGuiApplication, QKeySequence, QShortcut, QShowEvent
from PySide6.QtWidgets import (
    QFrame,
    QHBoxLayout,
    QListWidget,
    QListWidgetItem,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from cusumgui.gui.files import incoming, settings
from cusumgui.gui.files.document import Document
from cusumgui.gui.state.proposing import Proposing
from cusumgui.gui.widgets import PlainLabel
from cusumgui.reading.source import DataSource
from cusumgui.study.examples import examples

_WIDTH, _CARD_HEIGHT = 1180, 440
_PATH = Qt.ItemDataRole.UserRole


def _button(text: str, slot: Callable[[], object]) -> QPushButton:
    button = QPushButton(text)
    button.setAutoDefault(True)
    button.clicked.connect(lambda: slot())
    return button


def _card(title: str, text: str, *parts: QWidget) -> QFrame:
    card = QFrame()
    card.setObjectName("card")
    card.setMaximumHeight(_CARD_HEIGHT)
    column = QVBoxLayout(card)
    column.setContentsMargins(18, 16, 18, 16)
    column.setSpacing(8)
    for widget in (PlainLabel(title, "figure"), PlainLabel(text), *parts):
        column.addWidget(widget, isinstance(widget, _Files))
    column.addStretch()
    return card


class _Files(QListWidget):
    """Names, of which one click or Enter opens the file."""

    def __init__(self, name: str, opening: Callable[[Path], object]) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.viewport().setCursor(Qt.CursorShape.PointingHandCursor)
        for chosen in (self.itemClicked, self.itemActivated):
            chosen.connect(lambda item: self.isVisible() and opening(item.data(_PATH)))

    def list_files(self, files: list[tuple[str, Path]]) -> None:
        self.clear()
        for name, path in files:
            QListWidgetItem(name, self).setData(_PATH, path)


class StartPage(QWidget):
    known_values = Signal()
    inspected = Signal(object)
    """A source that gave no proposal, for the Data tab to show as it was read."""

    def __init__(self, document: Document, proposing: Proposing) -> None:
        super().__init__()
        self._proposing = proposing
        self._source = DataSource()
        self.choose = _button("Choose a &File…", lambda: proposing.open(incoming.chosen(self)))
        self.paste = _button("&Paste Cells", self._paste)
        self.known = _button("Enter &Values", self.known_values.emit)
        self.examples = _Files("Examples", partial(document.open, as_copy=True))
        self.recent = _Files("Recent designs", document.open)
        self.status = PlainLabel()
        self.inspect = _button("Show How It Was &Read", lambda: self.inspected.emit(self._source))
        self._lay_out(_button("Open a Saved &Design…", document.choose))
        QShortcut(QKeySequence(QKeySequence.StandardKey.Paste), self).activated.connect(self._paste)
        proposing.started.connect(self._show_reading)
        proposing.worker.cancelled.connect(self._say)

    def _lay_out(self, opening: QPushButton) -> None:
        cards = QHBoxLayout()
        cards.setSpacing(16)
        drop = PlainLabel("or drop a CSV, text, Excel or ODS file anywhere here", "muted")
        drop.setObjectName("drop")
        drop.setAlignment(Qt.AlignmentFlag.AlignCenter)
        drop.setMinimumHeight(6 * self.fontMetrics().height())
        mine = (
            "Start from measurements, counts, pass or fail, or times between failures. You get a "
            "chart that runs on them, with the reason for each choice."
        )
        known = (
            "Start from a target and a sigma, a rate, or the qualities and risks of a contract: "
            "for a chart, a life test or a sampling plan."
        )
        example = "Open a finished design, and change it into your own."
        cards.addWidget(_card("My data", mine, self.choose, self.paste, drop), 3)
        cards.addWidget(_card("Known values", known, self.known, opening, self.recent), 3)
        cards.addWidget(_card("An example", example, self.examples), 4)
        middle = QWidget()
        middle.setMaximumWidth(_WIDTH)
        column = QVBoxLayout(middle)
        column.setSpacing(12)
        column.addStretch(1)
        column.addWidget(PlainLabel("Design a control chart or a sequential test from:", "lead"))
        column.addLayout(cards, 12)
        column.addWidget(self.status)
        column.addWidget(self.inspect, alignment=Qt.AlignmentFlag.AlignLeft)
        column.addStretch(2)
        QHBoxLayout(self).addWidget(middle)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        if not event.spontaneous():
            self.examples.list_files(examples())
            self.recent.list_files([(path.name, path) for path in settings.recent_files()])
            self.recent.setVisible(self.recent.count() > 0)
            self._say()
            self.choose.setFocus()

    def _paste(self) -> None:
        self._proposing.open(incoming.received(self, QGuiApplication.clipboard().mimeData()))

    def _say(self, text: str = "", tone: str = "muted") -> None:
        self.status.say(text, tone)
        self.inspect.hide()

    def _show_reading(self, source: DataSource) -> None:
        self._say(f"Reading {source.name}…")

    def show_refusal(self, source: DataSource, reason: str) -> None:
        self._source = source
        self._say(f"{source.name}: {reason}", "warning")
        self.inspect.show()
