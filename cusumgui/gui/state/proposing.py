"""Has a design proposed for data, off the GUI thread."""

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from cusumgui.gui.state.worker import Worker
from cusumgui.reading.snapshot import Snapshot
from cusumgui.reading.source import DataSource

if TYPE_CHECKING:  # The data's readers are loaded after the launch.
    from cusumgui.study.proposal import Proposal


def _proposal(source: DataSource, snapshot: Snapshot) -> "Proposal":
    from cusumgui.study.proposal import propose  # It would add 0.1 s to the launch.

    with snapshot.in_use():
        return propose(source)


class Proposing(QObject):
    started = Signal(object)
    proposed = Signal(object)
    refused = Signal(object, object)
    """No design could be proposed for this source, because of this error or question."""

    def __init__(self, snapshot: Snapshot, parent: QObject) -> None:
        super().__init__(parent)
        self._snapshot = snapshot
        self.worker = Worker(self)

    def open(self, source: DataSource | None) -> None:
        """Propose for data that the user has just chosen, whose file is read anew."""
        if source is not None:
            self._snapshot.forget(source.path)
        self.propose(source)

    def propose(self, source: DataSource | None) -> None:
        if source is not None:
            self.started.emit(source)
            self.worker.submit(
                partial(_proposal, source, self._snapshot),
                self.proposed.emit,
                partial(self.refused.emit, source),
                label="Reading the data",
            )
