"""The widgets that take one value of the form each."""

from PySide6.QtCore import QEvent, QSignalBlocker, Qt, Signal
from PySide6.QtGui import QFocusEvent, QFontDatabase, QKeyEvent, QKeySequence, QWheelEvent
from PySide6.QtWidgets import QCheckBox, QComboBox, QPlainTextEdit, QSizePolicy, QSlider

from cusumgui.form.entries import Entry, Slider
from cusumgui.form.table import MOST_CHARACTERS, MOST_LINES
from cusumgui.gui.text_limits import LimitedLine, LimitedText
from cusumgui.gui.widgets import set_state

_TICKS = 1000
_LINES = 9


class TextInput(LimitedLine):
    """A line of text. Numbers are typed in one too, so that the form alone parses them."""

    edited = Signal(str)
    finished = Signal()
    # The history is the design's, not this field's own.
    undo_asked = Signal()
    redo_asked = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.textEdited.connect(self.edited)
        self.editingFinished.connect(self.finished)

    def show_entry(self, entry: Entry) -> None:
        if self.text() != entry.value:
            self.setText(str(entry.value))
            if not self.hasFocus():
                self.setCursorPosition(0)
        self.setPlaceholderText(entry.placeholder)
        set_state(self, "invalid", bool(entry.error))

    def event(self, event: QEvent) -> bool:
        # On Linux a line edit claims Ctrl+E as a second End key, and Export would never get it.
        if (
            isinstance(event, QKeyEvent)
            and event.type() == QEvent.Type.ShortcutOverride
            and event.key() == Qt.Key.Key_E
            and event.modifiers() == Qt.KeyboardModifier.ControlModifier
        ):
            return False
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Undo):
            self.undo_asked.emit()
        elif event.matches(QKeySequence.StandardKey.Redo):
            self.redo_asked.emit()
        else:
            super().keyPressEvent(event)


class ChoiceInput(QComboBox):
    edited = Signal(object)
    finished = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._value: object = None
        self._choices: tuple[tuple[str, str], ...] = ()
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMaxVisibleItems(20)
        self.activated.connect(self._choose)

    def show_entry(self, entry: Entry) -> None:
        if entry.choices != self._choices:
            self._choices = entry.choices
            self.clear()
            for value, label in entry.choices:
                self.addItem(label, value)
        self._value = entry.value
        self.setCurrentIndex(self.findData(entry.value))

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # Scrolling the form must not change the design.

    def _choose(self) -> None:
        if self.currentData() != self._value:
            self.edited.emit(self.currentData())
            self.finished.emit()


class FlagInput(QCheckBox):
    edited = Signal(object)
    finished = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.clicked.connect(self._toggle)

    def show_entry(self, entry: Entry) -> None:
        self.setText(entry.label.replace("&", "&&"))
        self.setChecked(bool(entry.value))

    def _toggle(self) -> None:
        self.edited.emit(self.isChecked())
        self.finished.emit()


Input = TextInput | ChoiceInput | FlagInput


class SliderInput(QSlider):
    """A slider whose range stands still while it is in use, whatever the form would now suggest."""

    edited = Signal(object)
    finished = Signal()

    def __init__(self) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self._low, self._high = 0.0, 1.0
        self._held = False
        self.setRange(0, _TICKS)
        self.setSingleStep(_TICKS // 100)
        self.setPageStep(_TICKS // 10)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.actionTriggered.connect(self._move)
        self.sliderReleased.connect(self.finished)

    def show_slider(self, slider: Slider) -> None:
        if self.isSliderDown():
            return
        if not (self._held and self._low <= slider.value <= self._high):
            self._low, self._high = slider.low, slider.high
        span = self._high - self._low
        ticks = round(_TICKS * (slider.value - self._low) / span) if span else 0
        if not self._held or abs(ticks - self.value()) >= self.singleStep():
            self.setValue(ticks)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        self._held = False
        self.finished.emit()

    def _move(self) -> None:
        if self.sliderPosition() != self.value():
            self._held = True
            self.edited.emit(self._low + (self._high - self._low) * self.sliderPosition() / _TICKS)


class TableInput(LimitedText):
    edited = Signal(str)
    finished = Signal()
    # The history is the design's, not this field's own.
    undo_asked = Signal()
    redo_asked = Signal()

    def __init__(self) -> None:
        super().__init__(MOST_CHARACTERS, MOST_LINES)
        font = QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont)
        font.setPointSizeF(self.font().pointSizeF())
        self.setFont(font)
        self.setUndoRedoEnabled(False)
        self.setTabStopDistance(self.fontMetrics().horizontalAdvance("0") * 11)
        self.setLineWrapMode(QPlainTextEdit.LineWrapMode.NoWrap)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.setFixedHeight(self.fontMetrics().lineSpacing() * _LINES + 12)
        self.textChanged.connect(lambda: self.edited.emit(self.toPlainText()))

    def show_entry(self, entry: Entry) -> None:
        if self.toPlainText() != entry.value:
            with QSignalBlocker(self):
                self.setPlainText(str(entry.value))
        self.setPlaceholderText(entry.placeholder)
        set_state(self, "invalid", bool(entry.error))

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        self.finished.emit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Undo):
            self.undo_asked.emit()
        elif event.matches(QKeySequence.StandardKey.Redo):
            self.redo_asked.emit()
        else:
            super().keyPressEvent(event)
