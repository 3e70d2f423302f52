"""The Data tab's small inputs."""

from collections.abc import Callable, Iterable

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QHBoxLayout,
    QLabel,
    QSpinBox,
    QWidget,
)

from cusumgui.errors import InputError
from cusumgui.form.entries import text_of
from cusumgui.gui.text_limits import LimitedLine
from cusumgui.gui.widgets import set_state, set_tip, warn
from cusumgui.models.checks import number
from cusumgui.reading.source import DataSource
from cusumgui.results.data_views.base import Offer
from cusumgui.text import parse_number

_UNTYPED = "as in the log"
_NAME = "Total time now"
_UNITS = (("standard", "Standard units"), ("process", "Process units"))


class Choice(QComboBox):
    """A list of plain values with their names. `chosen` is told only of the user's own choices."""

    def __init__(self, name: str, tip: str, chosen: Callable[..., object], width: int) -> None:
        super().__init__()
        self._options: list[tuple[object, str]] = []
        self.setAccessibleName(name)
        set_tip(self, tip)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizeAdjustPolicy(self.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(width)
        self.setMaxVisibleItems(20)
        self.activated.connect(lambda index: chosen(self._options[index][0]))

    def offer(self, options: Iterable[tuple[object, str]], current: object) -> None:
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
            typed = self.lineEdit().text()
            self.setRange(least, max(most, value))
            if self.hasFocus():  # A file that grows must not wipe a half-typed number.
                self.lineEdit().setText(typed)
        if value != self.value():
            self.setValue(value)
        self.blockSignals(False)


def caption(text: str, buddy: QWidget) -> QLabel:
    label = QLabel(text)
    label.setBuddy(buddy)
    return label


class NumberField(LimitedLine):
    """A field for a number that may be left empty. Text that is no number stays, and is marked."""

    def __init__(
        self,
        name: str,
        tip: str,
        empty: str,
        chosen: Callable[[float | None], object],
        *,
        least: float | None = 0,
    ) -> None:
        super().__init__()
        self._least = least
        self._shown: float | None = None
        self._chosen = chosen
        self.setPlaceholderText(empty)
        self.setAccessibleName(name)
        set_tip(self, tip)
        self.editingFinished.connect(self._finish)

    def show_number(self, value: float | None) -> None:
        if value != self._shown:
            self._shown = value
            self.setText(text_of(value))
            set_state(self, "invalid", False)

    def _finish(self) -> None:
        if not self.isModified():
            return
        # The warning takes the focus, which would finish the editing once more.
        self.setModified(False)
        text, name = self.text().strip(), self.accessibleName()
        try:
            value = parse_number(text, name, large=True) if text else None
            if value is not None:
                number(name, value, least=self._least)
        except InputError as error:
            set_state(self, "invalid", True)
            warn(self, f"“{name}” was not changed.", str(error))
        else:
            set_state(self, "invalid", False)
            self._chosen(value)


class TotalTime(QWidget):
    """The field for a life test's total time, with its caption."""

    edited = Signal(object, str)

    def __init__(self) -> None:
        super().__init__()
        self.field = NumberField(
            _NAME,
            "The running time of all units together, up to now. If nothing has failed yet, this "
            "is all the data that the test needs.",
            _UNTYPED,
            lambda time: self.edited.emit({"total_time": time}, "Change the total time"),
        )
        self.field.setObjectName("total_time")
        self.field.setFixedWidth(self.fontMetrics().horizontalAdvance(_UNTYPED) + 20)
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 6, 0)
        row.addWidget(caption(_NAME, self.field))
        row.addWidget(self.field)


class ViewOptions(QWidget):
    """Units, V-mask and restart. `edited` gives the changed fields and the undo step's name."""

    edited = Signal(object, str)

    def __init__(self) -> None:
        super().__init__()
        self.units = Choice(
            "Units",
            "The units of the statistic and its limit.",
            lambda units: self.edited.emit({"units": units}, "Change the units"),
            10,
        )
        self.v_mask, self.restart = QCheckBox("V-mask"), QCheckBox("Restart")
        set_tip(self.v_mask, "Show the plain cumulative sum, with a V-mask to drag along it.")
        self.v_mask.clicked.connect(lambda on: self.edited.emit({"v_mask": on}, "Change the view"))
        set_tip(self.restart, "Start afresh after each alarm or decision.")
        self.restart.clicked.connect(lambda on: self.edited.emit({"restart": on}, "Change restart"))
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 6, 0)
        for widget in (self.units, self.v_mask, self.restart):
            row.addWidget(widget)

    def show_options(self, source: DataSource, offer: Offer) -> None:
        """Show the source's choice for each option that the procedure offers."""
        self.units.offer(_UNITS, source.units)
        self.units.setVisible(offer.units)
        self.v_mask.setChecked(source.v_mask)
        self.v_mask.setVisible(offer.v_mask)
        self.restart.setChecked(source.restart)
        self.restart.setVisible(offer.restart)
