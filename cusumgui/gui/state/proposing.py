"""Has a design proposed for data, off the GUI thread."""

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from cusumgui.gui.state.worker import Worker
from cusumgui.reading.source import DataSource

if TYPE_CHECKING:
    from cusumgui.study.designs.proposal import Proposal


def _proposal(source: DataSource) -> "Proposal":
    from cusumgui.study.designs.proposal import propose  # Its readers would slow the launch.

    return propose(source)


class Proposing(QObject):
    started = Signal(object)
    proposed = Signal(object)
    refused = Signal(object, object)
    """The source, and the error or the question."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.worker = Worker(self)

    def propose(self, source: DataSource | None) -> None:
        if source is not None:
            self.started.emit(source)
            self.worker.submit(
                partial(_proposal, source),
                self.proposed.emit,
                partial(self.refused.emit, source),
                label="Reading the data",
            )
