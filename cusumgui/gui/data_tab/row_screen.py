"""The screen "What is one row?", on which all questions about data are answered at once."""

from typing import TYPE_CHECKING

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QHideEvent, QKeySequence, QShortcut
from PySide6.QtWidgets import (
    QFrame,
    QHBoxLayout,
    QPushButton,
    QRadioButton,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

from cusumgui.gui.data_tab.inputs import NumberField, caption
from cusumgui.gui.data_tab.preview_grid import PreviewGrid
from cusumgui.gui.widgets import PlainLabel, wrapped
from cusumgui.reading.interview import Asked

if TYPE_CHECKING:
    from cusumgui.study.questionnaire import Questionnaire

_TITLE = "What is one row?"
_LETTERS = 76
"""The width of the questions."""


class _Answers(QWidget):
    """One question, with a radio button for each answer."""

    picked = Signal()
    edited = Signal(object)

    def __init__(self, asked: Asked) -> None:
        super().__init__()
        self.asked = asked
        self.buttons = {label: self._button(label) for label in asked.labels}
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 10)
        column.setSpacing(5)
        heading = "One row is" if asked.heading == _TITLE and not asked.text else asked.heading
        if heading and heading != _TITLE:
            column.addWidget(PlainLabel(heading, "heading"))
        if asked.text:
            column.addWidget(PlainLabel(asked.text, "question"))
        for button in self.buttons.values():
            column.addWidget(button)
        if "start_reading" in asked.fields:
            field = NumberField(
                "Or the meter's reading at the start",
                "The time on test is counted from this reading.",
                "",
                lambda start: self.edited.emit({"cumulative": True, "start_reading": start}),
            )
            column.addLayout(row := QHBoxLayout())
            row.addWidget(caption(field.accessibleName(), field))
            row.addWidget(field)

    def _button(self, label: str) -> QRadioButton:
        button = QRadioButton(wrapped(label, _LETTERS - 14))
        button.clicked.connect(self.picked)
        return button


class RowScreen(QWidget):
    """The questions beside the first rows.

    `picked` gives the user's answers, and `edited` the source's fields that a click on the rows
    changes. Either waits for a new `show_questions`. `confirmed` gives the last one shown.
    """

    picked = Signal(object)
    edited = Signal(object)
    confirmed = Signal(object)
    usable = Signal(bool)

    def __init__(self, *buttons: QPushButton) -> None:
        super().__init__()
        self.groups: list[_Answers] = []
        self.shown: Questionnaire | None = None
        self._waiting = self._confirm_next = False
        self.note, self.outcome, self.grid = PlainLabel(tone="muted"), PlainLabel(), PreviewGrid()
        self.outcome.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.grid.chosen.connect(self._edit)
        self.confirm = QPushButton("Confirm")
        self.confirm.setObjectName("primary")
        self.usable.connect(self.confirm.setEnabled)
        self.confirm.clicked.connect(self._confirm)
        for key in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            shortcut = QShortcut(QKeySequence(key), self)
            shortcut.setContext(Qt.ShortcutContext.WidgetWithChildrenShortcut)
            shortcut.activated.connect(self._enter)
        self._questions = QVBoxLayout(body := QWidget())
        self._questions.setContentsMargins(0, 0, 12, 0)
        self._questions.addStretch()
        self._scroll = QScrollArea(widgetResizable=True)
        self._scroll.setWidget(body)
        self._scroll.setFrameShape(QFrame.Shape.NoFrame)
        self._scroll.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._scroll.setFixedWidth(_LETTERS * self.fontMetrics().averageCharWidth())
        top, middle, bottom = QHBoxLayout(), QHBoxLayout(), QHBoxLayout()
        top.setSpacing(16)
        top.setContentsMargins(0, 4, 0, 6)
        top.addWidget(PlainLabel(_TITLE, "figure", wrap=False))
        top.addWidget(self.note, 1)
        middle.addWidget(self._scroll)
        middle.addWidget(self.grid, 1)
        for button in (self.confirm, *buttons):
            bottom.addWidget(button)
        bottom.addSpacing(8)
        bottom.addWidget(self.outcome, 1)
        column = QVBoxLayout(self)
        column.setContentsMargins(12, 4, 12, 10)
        column.addLayout(top)
        column.addLayout(middle, 1)
        column.addLayout(bottom)

    def show_questions(self, found: "Questionnaire", note: str) -> None:
        """Show the questions. Those that stay the same keep their buttons, and so the focus."""
        self.shown, self._waiting = found, False
        kept = 0
        for group, asked in zip(self.groups, found.asked, strict=False):
            if (group.asked.key, group.asked.labels) != (asked.key, asked.labels):
                break
            kept += 1
        for old in self.groups[kept:]:
            old.hide()
            old.deleteLater()
        self.groups[kept:] = map(self._add_group, found.asked[kept:])
        for group, asked in zip(self.groups, found.asked, strict=True):
            group.buttons[asked.chosen].setChecked(True)
        self.note.say(note)
        self.outcome.say(found.outcome, "muted" if found.usable else "warning")
        self.usable.emit(found.usable)
        self.grid.show_sheet(found.preview.columns, found.preview.rows)
        confirming, self._confirm_next = self._confirm_next, False
        if confirming and kept == len(found.asked):  # Nothing unseen is confirmed.
            self._confirm()

    def set_stale(self) -> None:
        """The questions may be about to change, so a confirmation waits for them."""
        self._waiting = True

    def hideEvent(self, event: QHideEvent) -> None:
        self._confirm_next = False

    def _add_group(self, asked: Asked) -> _Answers:
        group = _Answers(asked)
        group.picked.connect(lambda: self._pick(group))
        group.edited.connect(self._edit)
        self._questions.insertWidget(self._questions.count() - 1, group)
        return group

    def _pick(self, changed: _Answers) -> None:
        """Keep the answers up to this one. The later ones may now have a likelier answer."""
        self._waiting = True
        self.picked.emit(
            {
                group.asked.key: label
                for group in self.groups[: self.groups.index(changed) + 1]
                for label, button in group.buttons.items()
                if button.isChecked()
            }
        )

    def _edit(self, changes: dict[str, object]) -> None:
        self._waiting = True
        self.edited.emit(changes)

    def _enter(self) -> None:
        focus = self.focusWidget()
        if isinstance(focus, NumberField) and focus.isModified():
            focus.editingFinished.emit()
        else:
            (focus if isinstance(focus, QPushButton) else self.confirm).click()

    def _confirm(self) -> None:
        if self._waiting:
            self._confirm_next = True
        elif self.shown is not None and self.shown.usable:
            self.confirmed.emit(self.shown)
