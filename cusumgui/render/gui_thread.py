"""Lends the GUI thread to a worker, since a pyqtgraph plot can live in no other."""

from collections.abc import Callable
from concurrent.futures import Future, wait
from functools import cache
from typing import Any, TypeVar

from PySide6.QtCore import QObject, Qt, QThread, Signal, Slot

from cusumgui.progress import checkpoint
from cusumgui.render.application import ensure_application

T = TypeVar("T")


class _Courier(QObject):
    asked = Signal(object, object)

    def __init__(self) -> None:
        super().__init__()
        self.moveToThread(ensure_application().thread())
        self.asked.connect(self._run, Qt.ConnectionType.QueuedConnection)

    @Slot(object, object)
    def _run(self, job: Callable[[], Any], future: Future[Any]) -> None:
        try:
            future.set_result(job())
        except Exception as error:
            future.set_exception(error)


_courier = cache(_Courier)


def in_gui_thread(job: Callable[[], T]) -> T:
    """The value of a job that needs widgets. Another thread waits for it, and may be cancelled."""
    ensure_application()
    if QThread.isMainThread():
        return job()
    future: Future[T] = Future()
    _courier().asked.emit(job, future)
    while not wait([future], timeout=0.02).done:
        checkpoint()
    return future.result()
