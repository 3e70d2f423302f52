"""What the reader asks or doubts, with its answers as buttons."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QHBoxLayout, QPushButton, QVBoxLayout, QWidget

from cusumgui.gui.widgets import PlainLabel, set_tip
from cusumgui.reading.asking import Answer, Caveat

_BUTTON_LETTERS = 26
_MOST_CAVEATS = 3


class AnswerButtons(QWidget):
    """`chosen` gives the fields of the source that the clicked answer sets."""

    chosen = Signal(object)

    def __init__(self, in_a_row: int = 5) -> None:
        super().__init__()
        self._in_a_row = in_a_row
        self.buttons: list[QPushButton] = []
        self._answers: Sequence[Answer] = ()
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        self._column = column
        self.hide()

    def offer(self, answers: Sequence[Answer]) -> None:
        """Show a button for each; with none, take no room."""
        if answers == self._answers:
            return
        self._answers = answers
        for old in self.findChildren(QWidget, options=Qt.FindChildOption.FindDirectChildrenOnly):
            old.hide()
            old.deleteLater()
        self.buttons = [self._button(answer) for answer in answers]
        for start in range(0, len(answers), self._in_a_row):
            row = QHBoxLayout(line := QWidget())
            row.setContentsMargins(0, 0, 0, 0)
            for button in self.buttons[start : start + self._in_a_row]:
                row.addWidget(button)
            row.addStretch()
            self._column.addWidget(line)
        self.setVisible(bool(answers))

    def _button(self, answer: Answer) -> QPushButton:
        metrics = self.fontMetrics()
        room = _BUTTON_LETTERS * metrics.averageCharWidth()
        text = metrics.elidedText(answer.label, Qt.TextElideMode.ElideMiddle, room)
        button = QPushButton(text.replace("&", "&&"))
        set_tip(button, answer.label if text != answer.label else "")
        button.clicked.connect(lambda: self.chosen.emit(dict(answer.changes)))
        return button


class Caveats(QWidget):
    """The first few of a reading's caveats, each beside its answers. The chart has them all."""

    chosen = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.lines = [(PlainLabel(tone="warning"), AnswerButtons(3)) for _ in range(_MOST_CAVEATS)]
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(4)
        for label, answers in self.lines:
            column.addLayout(line := QHBoxLayout())
            line.addWidget(label, 1)
            line.addWidget(answers)
            answers.chosen.connect(self.chosen)
        self.show_caveats(())

    def show_caveats(self, caveats: Sequence[Caveat]) -> None:
        """Those that can be answered come first."""
        shown = sorted(caveats, key=lambda caveat: not caveat.answers)
        shown += [Caveat("")] * _MOST_CAVEATS
        for (label, answers), caveat in zip(self.lines, shown, strict=False):
            label.say(caveat.text)
            answers.offer(caveat.answers)
        self.setVisible(bool(caveats))
