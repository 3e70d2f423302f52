"""The pinned designs side by side, with the controls that add, rename and remove them."""

from PySide6.QtWidgets import QComboBox, QInputDialog, QPushButton, QSizePolicy

from cusumgui.errors import InputError
from cusumgui.gui.pages.page import StudyPage
from cusumgui.gui.state.live_results import LiveResults
from cusumgui.gui.state.pinning import Pinning
from cusumgui.gui.widgets import PlainLabel, action_button, set_tip, warn
from cusumgui.results import pins


class ComparePage(StudyPage):
    def __init__(self, key: str, answers: LiveResults, pinning: Pinning) -> None:
        super().__init__(key, answers)
        self._names: list[str] = []
        self.chosen = QComboBox(placeholderText="No pinned design")
        self.chosen.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.chosen.setAccessibleName("Pinned design")
        set_tip(self.chosen, "The pinned design to rename or remove.")
        self.rename = QPushButton("Re&name…")
        self.remove = QPushButton("Re&move")
        self.bar.setSpacing(6)
        self.bar.addSpacing(12)
        self.bar.addWidget(action_button(pinning.add_rivals))
        self.bar.addSpacing(12)
        self.bar.setStretchFactor(self.entries, 4)
        self.bar.addWidget(self.chosen, 3)
        self.bar.addWidget(self.rename)
        self.bar.addWidget(self.remove)
        self.notes = PlainLabel(tone="muted")
        self.notes.setContentsMargins(12, 6, 12, 0)
        self.notes.hide()
        self.column.insertWidget(1, self.notes)
        pinning.noted.connect(self.notes.say)
        self.editor.changed.connect(self.notes.hide)
        self.setTabOrder(self.remove, self.view)
        self.rename.clicked.connect(self._rename)
        self.remove.clicked.connect(self._remove)
        self.editor.changed.connect(self._list_pins)
        self._list_pins()

    def _list_pins(self) -> None:
        names = [pin.name for pin in self.editor.design.pins]
        if names != self._names:
            index = self.chosen.currentIndex() if len(names) <= len(self._names) else len(names)
            self._names = names
            self.chosen.clear()
            self.chosen.addItems(names)
            self.chosen.setCurrentIndex(min(index, len(names) - 1))
        for widget in (self.chosen, self.rename, self.remove):
            widget.setEnabled(bool(names))

    def _rename(self) -> None:
        index = self.chosen.currentIndex()
        name, accepted = QInputDialog.getText(
            self, "Rename Pinned Design", "Name:", text=self._names[index]
        )
        if accepted:
            try:
                self.editor.apply(pins.renamed(self.editor.design, index, name), "renaming")
            except InputError as error:
                warn(self, "The design was not renamed.", str(error))

    def _remove(self) -> None:
        design = pins.unpinned(self.editor.design, self.chosen.currentIndex())
        self.editor.apply(design, "removal of a pinned design")
