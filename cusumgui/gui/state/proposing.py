"""Has a design proposed for data, off the GUI thread."""

from functools import partial
from typing import TYPE_CHECKING

from msgspec import structs
from PySide6.QtCore import QObject, Signal

from cusumgui.gui.state.worker import Worker
from cusumgui.reading.interview import Picks
from cusumgui.reading.snapshot import Snapshot
from cusumgui.reading.source import DataSource

if TYPE_CHECKING:  # The data's readers are loaded after the launch.
    from cusumgui.study.questionnaire import Questionnaire


def _questions(source: DataSource, picks: Picks, snapshot: Snapshot) -> "Questionnaire":
    from cusumgui.study.questionnaire import about_new_data  # It would add 0.1 s to the launch.

    with snapshot.in_use():
        return about_new_data(source, picks)


class Proposing(QObject):
    started = Signal(object)
    asked = Signal(object)
    """The questions about the data, with the proposal that their present answers give."""
    refused = Signal(object, str)
    """This source has no rows to ask about, for this reason."""

    def __init__(self, snapshot: Snapshot, parent: QObject) -> None:
        super().__init__(parent)
        self._snapshot = snapshot
        self._source = DataSource()
        self._picks: Picks = {}
        self.worker = Worker(self)

    def open(self, source: DataSource | None) -> None:
        """Propose for data that the user has just chosen, whose file is read anew."""
        if source is not None:
            self._snapshot.forget(source.path)
        self.propose(source)

    def propose(self, source: DataSource | None) -> None:
        if source is not None:
            self._source = source
            self.started.emit(source)
            self.pick({})

    def edit(self, changes: dict[str, object]) -> None:
        """Propose anew, with these fields of the source changed."""
        self._source = structs.replace(self._source, **changes)
        self.pick(self._picks)

    def pick(self, picks: Picks) -> None:
        """Propose anew, with these answers."""
        self._picks = picks
        self.worker.submit(
            partial(_questions, self._source, picks, self._snapshot),
            self._take,
            lambda error: self.refused.emit(self._source, str(error)),
            label="Reading the data",
        )

    def _take(self, found: "Questionnaire") -> None:
        if found.asked or found.preview.rows:
            self.asked.emit(found)
        else:
            self.refused.emit(self._source, found.outcome)
