"""The clock of a life test: the total time on test so far."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QHBoxLayout, QLineEdit, QWidget

from cusumgui.errors import InputError
from cusumgui.form.typed import text_of
from cusumgui.gui.data_tab.choices import caption
from cusumgui.gui.widgets import set_state, set_tip, warn
from cusumgui.models.checks import number
from cusumgui.text import parse_number

_NAME = "Total time now"


class TotalTime(QWidget):
    """What cannot be read stays as typed, and is marked."""

    edited = Signal(object, str)

    def __init__(self) -> None:
        super().__init__()
        self._shown: float | None = None
        self.field = QLineEdit(placeholderText="at last failure")
        self.field.setObjectName("total_time")
        self.field.setAccessibleName(_NAME)
        self.field.setFixedWidth(self.fontMetrics().horizontalAdvance("at last failure") + 20)
        set_tip(
            self.field,
            "The running time of all units together, up to now. If nothing has failed yet, this "
            "is all the data that the test needs.",
        )
        self.field.editingFinished.connect(self._finish)
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 6, 0)
        row.addWidget(caption(_NAME, self.field))
        row.addWidget(self.field)

    def show_time(self, time: float | None) -> None:
        if time != self._shown:
            self._shown = time
            self.field.setText(text_of(time))
            set_state(self.field, "invalid", False)

    def _finish(self) -> None:
        if not self.field.isModified():
            return
        # The warning takes the focus, which would finish the editing once more.
        self.field.setModified(False)
        text = self.field.text().strip()
        try:
            time = number(_NAME, parse_number(text, _NAME, large=True), least=0) if text else None
        except InputError as error:
            set_state(self.field, "invalid", True)
            warn(self, "The total time was not changed.", str(error))
        else:
            set_state(self.field, "invalid", False)
            self.edited.emit({"total_time": time}, "Change the total time")
