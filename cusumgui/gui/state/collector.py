"""Python's cycle collector, run from the event loop and nowhere else.

Left alone it runs wherever something happens to allocate. A Qt object that it then destroys crashes
the process if that is in another thread, and hangs it if that is under one of Qt's own locks.
"""

import gc
from typing import ClassVar

from PySide6.QtCore import QObject, QTimer

_EVERY_MS = 500
_YOUNG_TO_ONE_FULL = 20


class Collector(QTimer):
    """Does the collector's work from `take_over` until `hand_back`."""

    _in_charge: ClassVar[set[int]] = set()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent, interval=_EVERY_MS)
        self.timeout.connect(_collect)

    def take_over(self) -> None:
        self._in_charge.add(id(self))
        gc.disable()
        self.start()

    def hand_back(self) -> None:
        self.stop()
        self._in_charge.discard(id(self))
        if not self._in_charge:
            gc.enable()


def _collect() -> None:
    new, _, young = gc.get_count()
    if new > gc.get_threshold()[0]:
        gc.collect(2 if young >= _YOUNG_TO_ONE_FULL else 1)
