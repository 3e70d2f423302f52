"""Small widgets that the whole window shares. They show any text as text, never as markup."""

import html
import textwrap
from collections.abc import Callable, Sequence

from PySide6.QtCore import QCoreApplication, QEvent, QObject, Qt, Signal
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import (
    QHBoxLayout,
    QLabel,
    QMessageBox,
    QPushButton,
    QSizePolicy,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from cusumgui.content.blocks import Action
from cusumgui.reading.asking import Answer
from cusumgui.text import left_to_right

_BUTTON_LETTERS, _MOST_LINES = 32, 4


def set_state(widget: QWidget, name: str, value: object) -> None:
    """Set a property that the theme's style sheet looks at."""
    if widget.property(name) != value:
        widget.setProperty(name, value)
        widget.style().unpolish(widget)
        widget.style().polish(widget)
        # Only on this event does a label take up a new padding.
        QCoreApplication.sendEvent(widget, QEvent(QEvent.Type.StyleChange))


def as_tip(text: str) -> str:
    """Plain text as a tooltip that wraps."""
    return f"<p>{html.escape(text)}</p>" if text else ""


def wrapped(text: str, letters: int) -> str:
    """Plain text as a button's label, in lines of so many letters. Only a runaway one is cut."""
    lines = textwrap.wrap(left_to_right(text), letters, max_lines=_MOST_LINES, placeholder=" …")
    return "\n".join(lines).replace("&", "&&")


def set_tip(widget: QWidget, text: str) -> None:
    """Give a widget a tooltip, and the same words to a screen reader."""
    widget.setToolTip(as_tip(text))
    widget.setAccessibleDescription(text)


def new_action(
    parent: QObject,
    text: str,
    slot: Callable[[], object],
    keys: QKeySequence.StandardKey | str = "",
    tip: str = "",
) -> QAction:
    action = QAction(text, parent)
    if isinstance(keys, str):
        action.setShortcuts(QKeySequence.listFromString(keys))
    else:
        action.setShortcuts(keys)
    action.setStatusTip(tip)
    action.triggered.connect(lambda: slot())
    return action


def action_button(action: QAction) -> QPushButton:
    """A button that does what a menu item does, and is enabled when that is."""
    button = QPushButton(action.text().replace("&", ""))
    button.setEnabled(action.isEnabled())
    set_tip(button, action.statusTip())
    button.clicked.connect(action.trigger)
    action.enabledChanged.connect(button.setEnabled)
    return button


def message_box(parent: QWidget | None, text: str, detail: str = "") -> QMessageBox:
    """A warning, not yet shown."""
    box = QMessageBox(QMessageBox.Icon.Warning, "cusumgui", "", parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(f"{text}\n\n{detail}" if detail else text)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    return box


def warn(parent: QWidget | None, text: str, detail: str = "") -> None:
    """Say what went wrong in a dialog, and return at once."""
    message_box(parent, text, detail).open()


class PlainLabel(QLabel):
    """A label that shows no markup. Its `tone` is a style in the theme, such as muted or error."""

    def __init__(self, text: str = "", tone: str = "plain", *, wrap: bool = True) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setWordWrap(wrap)
        self.setProperty("tone", tone)
        self.setText(text)
        if wrap:
            # One very long word must not widen the window.
            self.setMinimumWidth(1)

    def setText(self, text: str) -> None:
        super().setText(left_to_right(text))

    def take_any_width(self) -> None:
        """Leave the width to the layout, so that columns line up whatever their text."""
        policy = self.sizePolicy()
        policy.setHorizontalPolicy(QSizePolicy.Policy.Ignored)
        self.setSizePolicy(policy)

    def say(self, text: str, tone: str | None = None) -> None:
        """Show the text, or hide the label where there is none."""
        if tone is not None:
            set_state(self, "tone", tone)
        self.setText(text)
        self.setVisible(bool(text))


class ActionLabel(QWidget):
    """A paragraph, with the button that acts on it at its side."""

    acted = Signal(Action)

    def __init__(self) -> None:
        super().__init__()
        self.label, self.button = PlainLabel(), QPushButton()
        self._action: Action | None = None
        self.label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.button.clicked.connect(lambda: self.acted.emit(self._action))
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.setSpacing(12)
        row.addWidget(self.label, 1)
        row.addWidget(self.button)

    def offer(self, text: str, tone: str, action: Action | None) -> None:
        self._action = action
        self.label.say(text, tone)
        self.button.setVisible(action is not None)
        if action is None:
            return
        self.button.setText(wrapped(action.label, 2 * _BUTTON_LETTERS))
        set_tip(self.button, action.tip)


class AnswerButtons(QWidget):
    """Answers to the reader's question. `chosen` gives the source's fields that a click sets."""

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
        button = QPushButton(wrapped(answer.label, _BUTTON_LETTERS))
        button.clicked.connect(lambda: self.chosen.emit(dict(answer.changes)))
        return button


class Captioned(QWidget):
    """A widget under a title and over a note."""

    def __init__(self, body: QWidget, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._title = PlainLabel(tone="heading")
        self._note = PlainLabel(tone="muted")
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(0, 0, 0, 0)
        self._column.setSpacing(4)
        self._column.addWidget(self._title)
        self._column.addWidget(body, 1000)
        self._column.addWidget(self._note)
        self._column.addStretch()

    def replace_body(self, old: QWidget, new: QWidget) -> None:
        self._column.replaceWidget(old, new)
        new.show()
        old.hide()
        old.deleteLater()

    def caption(self, title: str, note: str) -> None:
        self._title.say(title)
        self._note.say(note)

    def caption_height(self, width: int) -> int:
        shown = [label for label in (self._title, self._note) if label.text()]
        return sum(label.heightForWidth(width) + self._column.spacing() for label in shown)


class Fold(QWidget):
    """A heading that shows and hides its body."""

    def __init__(self, title: str, body: QWidget) -> None:
        super().__init__()
        self.body = body
        self.button = QToolButton()
        self.button.setObjectName("fold")
        self.button.setText(title.replace("&", "&&"))
        self.button.setCheckable(True)
        self.button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.button.setIconSize(self.button.iconSize() * 0.7)
        self.button.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.button.toggled.connect(self.set_open)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(4)
        layout.addWidget(self.button)
        layout.addWidget(body)
        self.set_open(False)

    def set_open(self, is_open: bool) -> None:
        self.button.setChecked(is_open)
        self.button.setArrowType(Qt.ArrowType.DownArrow if is_open else Qt.ArrowType.RightArrow)
        self.body.setVisible(is_open)
