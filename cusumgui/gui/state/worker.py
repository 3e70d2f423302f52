"""What keeps the window responsive: jobs in another thread, and its own work in short turns."""

import gc
import math
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from typing import Any, ClassVar, Generic, TypeVar

from PySide6.QtCore import QObject, Qt, QTimer, Signal
from shiboken6 import isValid

from cusumgui.errors import AccuracyError, InputError
from cusumgui.progress import Cancelled, watched

T = TypeVar("T")
Refusal = InputError | AccuracyError

_CLOSING_SECONDS = 3.0
"""How long to wait for a cancelled job's thread, so that none can keep the window open."""
_SHOWING_SECONDS = 0.1
"""How long a job rests, at most, while something is drawn. Beside a busy job, each call of Qt that
lets go of the interpreter's lock must wait to get it back, and drawing makes thousands."""

_not_drawing = threading.Event()
_not_drawing.set()
_drawing: list[None] = []
_EVERY_MS = 500
_YOUNG_TO_ONE_FULL = 20
"""So many quick collections of young objects come between two slow, full ones."""
_PAUSE_MS = 2
_pieces: deque[tuple[QObject, Callable[[], object]]] = deque()
_rest = ExitStack()
"""Keeps the jobs resting until the last piece is done: Qt also calls Python between two."""


@contextmanager
def jobs_resting() -> Iterator[None]:
    """Have every job wait at its next checkpoint, while the GUI thread does something brief."""
    _drawing.append(None)
    _not_drawing.clear()
    try:
        yield
    finally:
        _drawing.pop()
        if not _drawing:
            _not_drawing.set()


@dataclass(eq=False)
class _Job(Generic[T]):
    job: Callable[[], Iterable[T]]
    on_result: Callable[[T], object]
    on_error: Callable[[Refusal], object] | None
    label: str
    started: float = 0.0
    deadline: float = math.inf
    fraction: float = 0.0
    silenced: bool = False
    thread: threading.Thread | None = None
    shown: threading.Event = field(default_factory=threading.Event)

    def report_progress(self, fraction: float) -> None:
        if not (_not_drawing.is_set() or self.silenced):
            _not_drawing.wait(_SHOWING_SECONDS)
        if self.silenced or time.monotonic() > self.deadline:
            raise Cancelled
        self.fraction = max(self.fraction, fraction)


class Worker(QObject):
    """One line of work. A new job cancels the last, whose results then never arrive.

    A job touches no widget and reports through `cusumgui.progress`. Its callbacks run in the GUI
    thread. `on_error` gets an `InputError` or `AccuracyError`; any other exception goes to
    `sys.excepthook`.
    """

    busy_changed = Signal()
    cancelled = Signal()
    """The user gave up the present job."""

    _produced = Signal(object, object)
    _ended = Signal(object, object)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._running: _Job[Any] | None = None
        self._waiting: _Job[Any] | None = None
        self._closed = False
        self._collector = Collector(self)
        self._produced.connect(self._deliver, Qt.ConnectionType.QueuedConnection)
        self._ended.connect(self._finish, Qt.ConnectionType.QueuedConnection)

    @property
    def busy(self) -> bool:
        return self._wanted() is not None

    @property
    def progress(self) -> tuple[str, float, float]:
        """The present job's label, the share of it that is done, and its age in seconds."""
        if (run := self._wanted()) is None or self._running is None:
            return "", 0.0, 0.0
        return run.label, run.fraction, time.monotonic() - self._running.started

    def submit(
        self,
        job: Callable[[], T],
        on_result: Callable[[T], object],
        on_error: Callable[[Refusal], object] | None = None,
        *,
        label: str = "Computing",
    ) -> None:
        """Run `job`, and hand its value to `on_result`."""
        self.stream(lambda: (job(),), on_result, on_error, label=label)

    def stream(
        self,
        job: Callable[[], Iterable[T]],
        on_result: Callable[[T], object],
        on_error: Callable[[Refusal], object] | None = None,
        *,
        label: str = "Computing",
        grace: float = 0.0,
    ) -> None:
        """Run a generator, and hand each value that it yields to `on_result`.

        With `grace`, the job before this one may go on delivering until it is that many seconds
        old. A drag needs it, or edits that come faster than answers would show nothing.
        """
        if self._closed:
            return
        self._waiting = _Job(job, on_result, on_error, label)
        if self._running is None:
            self._start()
        elif grace:
            self._running.deadline = self._running.started + grace
        else:
            self._running.silenced = True
        self.busy_changed.emit()

    def drop(self) -> None:
        """Abandon all work quietly."""
        self._waiting = None
        if self._running is not None:
            self._running.silenced = True
        self.busy_changed.emit()

    def cancel(self) -> None:
        """Abandon all work at the user's wish."""
        if self.busy:
            self.drop()
            self.cancelled.emit()

    def close(self) -> None:
        """Abandon all work, wait for the thread, and take no more."""
        self._closed = True
        self.drop()
        self._join()

    def _wanted(self) -> _Job[Any] | None:
        run = self._waiting or self._running
        return None if run is None or run.silenced else run

    def _start(self) -> None:
        run, self._waiting = self._waiting, None
        if run is None:
            return
        self._running = run
        run.started = time.monotonic()
        run.thread = threading.Thread(target=self._work, args=(run,), name="worker", daemon=True)
        self._collector.take_over()
        run.thread.start()

    def _work(self, run: _Job[T]) -> None:
        failure: Exception | None = None
        try:
            with watched(run.report_progress):
                for value in run.job():
                    if run.silenced:
                        break
                    run.shown.clear()
                    self._produced.emit(run, [value])
                    run.shown.wait(_SHOWING_SECONDS)
                    run.report_progress(0.0)
        except Cancelled:
            pass
        except Exception as error:
            failure = error
        if not self._closed:
            self._ended.emit(run, failure)

    def _deliver(self, run: _Job[T], boxed: list[T]) -> None:
        try:
            if not run.silenced:
                run.on_result(boxed.pop())
        finally:
            QTimer.singleShot(0, self, run.shown.set)

    def _finish(self, run: _Job[T], failure: Exception | None) -> None:
        wanted = run is self._wanted()
        self._join()
        self._start()
        self.busy_changed.emit()
        if failure is None or not wanted:
            return
        if run.on_error is None or not isinstance(failure, InputError | AccuracyError):
            raise failure
        run.on_error(failure)

    def _join(self) -> None:
        run, self._running = self._running, None
        if run is not None and run.thread is not None:
            run.shown.set()
            run.thread.join(_CLOSING_SECONDS)
        self._collector.hand_back()


class Collector(QTimer):
    """Runs Python's cycle collector from the event loop alone, from `take_over` to `hand_back`.

    Left alone it runs wherever something happens to allocate. A Qt object that it then destroys
    crashes the process if that is in another thread, and hangs it if that is under a lock of Qt's.
    """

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


def in_turn(owner: QObject, piece: Callable[[], object]) -> None:
    """Run a piece of GUI work after those that are waiting, unless its owner is gone by then.

    The user's input and the painting get a turn between one piece and the next.
    """
    _pieces.append((owner, piece))
    if len(_pieces) == 1:
        _pause()


def any_waiting() -> bool:
    return bool(_pieces)


def _pause() -> None:
    QTimer.singleShot(_PAUSE_MS, _take_turn)


def _take_turn() -> None:
    owner, piece = _pieces[0]
    _rest.enter_context(jobs_resting())
    try:
        if isValid(owner):
            piece()
    finally:
        _pieces.popleft()
        if _pieces:
            _pause()
        else:
            _rest.close()
