"""The small inputs that the tab's two panels share."""

from collections.abc import Callable, Iterable
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QComboBox, QLabel, QSpinBox, QWidget

from cusumgui.gui.widgets import set_tip


class Choice(QComboBox):
    """A list of plain values with their names. `chosen` is told only of the user's own choices."""

    def __init__(self, name: str, tip: str, chosen: Callable[[Any], object], width: int) -> None:
        super().__init__()
        self._options: list[tuple[Any, str]] = []
        self.setAccessibleName(name)
        set_tip(self, tip)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizeAdjustPolicy(self.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(width)
        self.setMaxVisibleItems(20)
        self.activated.connect(lambda index: chosen(self._options[index][0]))

    def offer(self, options: Iterable[tuple[Any, str]], current: Any) -> None:
        """List the options. A `current` value that is not among them is listed too."""
        options = list(options)
        if current not in (values := [value for value, _ in options]):
            values.append(current)
            options.append((current, str(current)))
        if options != self._options:
            self._options = options
            self.clear()
            self.addItems([name for _, name in options])
        self.setCurrentIndex(values.index(current))

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


class Count(QSpinBox):
    """A whole number, which is reported once it has been typed in full."""

    def __init__(self, name: str, tip: str, chosen: Callable[[int], object]) -> None:
        super().__init__()
        self.setAccessibleName(name)
        set_tip(self, tip)
        self.setKeyboardTracking(False)
        self.valueChanged.connect(chosen)

    def offer(self, value: int, least: int, most: int) -> None:
        """Show a value without reporting it."""
        self.blockSignals(True)
        if (least, max(most, value)) != (self.minimum(), self.maximum()):
            self.setRange(least, max(most, value))
        if value != self.value():
            self.setValue(value)
        self.blockSignals(False)


def caption(text: str, buddy: QWidget) -> QLabel:
    """The label of an input."""
    label = QLabel(text)
    label.setBuddy(buddy)
    return label
