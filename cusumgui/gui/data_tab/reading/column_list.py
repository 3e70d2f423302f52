"""Choosing the columns that hold the values."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QListWidget,
    QListWidgetItem,
    QSizePolicy,
)

from cusumgui.gui.widgets import set_tip


class ColumnList(QListWidget):
    """The columns' names, to tick. `chosen` gives those that the user has left ticked."""

    chosen = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self._names: tuple[str, ...] = ()
        self._several = False
        self.setAccessibleName("Values")
        set_tip(self, "Tick the column to chart, or several if each row is a subgroup.")
        self.setMinimumHeight(5 * self.fontMetrics().height())
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Maximum)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.itemChanged.connect(self._tick)

    def offer(self, names: tuple[str, ...], ticked: tuple[int, ...], *, several: bool) -> None:
        """Unless a sample has `several` values, a tick takes the place of the last one."""
        self._several = several or len(ticked) > 1
        self.blockSignals(True)
        if names != self._names:
            self._names = names
            self.clear()
            self.addItems(names)
        for index in range(len(names)):
            state = Qt.CheckState.Checked if index in ticked else Qt.CheckState.Unchecked
            self.item(index).setCheckState(state)
        self.blockSignals(False)

    def _tick(self, item: QListWidgetItem) -> None:
        indices = range(len(self._names)) if self._several else [self.row(item)]
        ticked = [i for i in indices if self.item(i).checkState() == Qt.CheckState.Checked]
        self.chosen.emit(tuple(self._names[i] for i in ticked))
