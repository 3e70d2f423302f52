"""Pinning designs and adding rival charts: the commands behind the Compare tab."""

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QApplication

from cusumgui.design.design import Design
from cusumgui.gui.state.live_results import LiveResults
from cusumgui.gui.state.worker import Refusal, Worker
from cusumgui.gui.widgets import new_action, warn
from cusumgui.results import pins


class Pinning(QObject):
    pinned = Signal(str)
    """A design has been pinned, as this sentence confirms."""
    rivals_asked = Signal()
    noted = Signal(str)
    """What there is to say of the rivals that were asked for."""

    def __init__(self, results: LiveResults, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._results = results
        self._editor = results.editor
        self.worker = Worker(self)
        self.pin = new_action(
            self, "&Pin Design", self._pin, "Ctrl+Shift+P", "Keep this design to compare with."
        )
        self.add_rivals = new_action(
            self,
            "Add &Rival Charts",
            self._seek_rivals,
            "Ctrl+R",
            "Pin the other charts, each tuned to the same in-control ARL.",
        )
        self.worker.cancelled.connect(lambda: self.noted.emit(""))
        results.outdated.connect(self.worker.drop)
        results.outdated.connect(self._enable)
        self._enable()

    def _enable(self) -> None:
        self.pin.setEnabled(self._editor.valid)
        self.add_rivals.setEnabled(self._editor.valid and pins.has_rivals(self._editor.design))

    def _pin(self) -> None:
        if (study := self._results.study) is not None:
            design = self._editor.design
            self.worker.submit(
                lambda: pins.pinned(design, study.solved), self._take_pin, self._refuse
            )

    def _take_pin(self, design: Design) -> None:
        self._editor.apply(design, "pinning")
        self.pinned.emit(f"Pinned “{design.pins[-1].name}”. Go on editing, then see Compare.")

    def _seek_rivals(self) -> None:
        if (study := self._results.study) is not None:
            design = self._editor.design
            self.rivals_asked.emit()
            self.noted.emit("Tuning the rival charts to this ARL0. An edit or Esc stops it.")
            self.worker.submit(
                lambda: pins.with_rivals(design, study.solved),
                self._take_rivals,
                self._refuse,
                label="Tuning the rival charts",
            )

    def _take_rivals(self, found: tuple[Design, list[str]]) -> None:
        design, notes = found
        self._editor.apply(design, "adding of rival charts")
        self.noted.emit(" ".join(notes))

    def _refuse(self, error: Refusal) -> None:
        self.noted.emit("")
        warn(QApplication.activeWindow(), "Nothing was pinned.", str(error))
