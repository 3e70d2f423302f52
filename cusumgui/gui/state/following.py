"""Watches the data's file, and reads it aside whenever it has changed and settled."""

import os
import time
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QFileSystemWatcher, QObject, QTimer, Signal
from PySide6.QtWidgets import QApplication

from cusumgui.gui.state.editor import Editor
from cusumgui.gui.state.worker import Refusal, Worker
from cusumgui.reading.snapshot import Snapshot

if TYPE_CHECKING:  # The data's readers are loaded after the launch.
    from cusumgui.results.data.news import Update

_SETTLE_MS = 500
"""A file has settled once it has stayed as it is for this long."""
_MOST_WAITS = 10
"""A file that is written without a pause is read after so many waits all the same."""
_RETRY_MS = 2000
_NO_NEWS = "", "muted"
_KEPT = "{} This is the last good reading, and the file will be tried again."

_Stamp = tuple[int, int, int] | None


def _stamp(path: str) -> _Stamp:
    """What tells one state of a file from another without reading it. None if it is missing."""
    try:
        status = os.stat(path)
    except (OSError, ValueError):
        return None
    return status.st_mtime_ns, status.st_size, status.st_ino


class Following(QObject):
    """Puts each good reading of the editor's data file into the `snapshot`, and then is `updated`.

    `news` gives what is new, or why the file cannot be read now, with the tone to show it in.
    """

    updated = Signal()
    news = Signal(str, str)

    def __init__(
        self, editor: Editor, snapshot: Snapshot, busy: Callable[[], bool], parent: QObject
    ) -> None:
        super().__init__(parent)
        self._editor, self._snapshot, self._busy = editor, snapshot, busy
        self._path: str | None = None
        self._seen: _Stamp = None
        self._read: _Stamp = None
        self._waits = 0
        self._said = _NO_NEWS
        self.worker = Worker(self)
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self._look)
        self._watcher = QFileSystemWatcher(self)
        self._watcher.fileChanged.connect(self._stir)
        self._watcher.directoryChanged.connect(self._stir)
        editor.changed.connect(self._follow_design)
        editor.loaded.connect(self.stop)

    def stop(self) -> None:
        """Forget the file and its news, until the editor next shows a design."""
        self._path, self._seen, self._read, self._said = None, None, None, _NO_NEWS
        self._timer.stop()
        self.worker.drop()
        if watched := self._watcher.files() + self._watcher.directories():
            self._watcher.removePaths(watched)
        self.news.emit(*_NO_NEWS)

    def begin(self) -> None:
        """Watch the design's file afresh, and see whether the snapshot is behind it."""
        self.stop()
        self._path = self._wanted()
        if self._path is not None:
            self._watch(self._path)
            self._stir()

    def close(self) -> None:
        self.stop()
        self.worker.close()

    def _wanted(self) -> str | None:
        return self._editor.design.data.path if self._editor.design.data else None

    def _follow_design(self) -> None:
        if self._wanted() != self._path:
            self.begin()

    def _watch(self, path: str) -> None:
        """Watch the folder too: a spreadsheet saves by renaming, which ends the file's watch."""
        watched = self._watcher.files() + self._watcher.directories()
        for each in (path, os.path.dirname(os.path.abspath(path))):
            if each not in watched and os.path.exists(each):
                self._watcher.addPath(each)

    def _stir(self) -> None:
        if not self._timer.isActive():
            self._timer.start(_SETTLE_MS)

    def _must_wait(self) -> bool:
        """A dialog, a menu, a drag or an unfinished entry rests on the rows that it began with."""
        held = QApplication.activeModalWidget() or QApplication.activePopupWidget()
        return bool(held) or self._editor.dragging or not self._editor.valid or self._busy()

    def _look(self) -> None:
        if self._path is None:
            return
        self._watch(self._path)
        seen, self._seen = self._seen, _stamp(self._path)
        if self._seen is not None and self._seen == self._read:
            return
        self._waits += 1
        unsettled = self._seen != seen and self._waits < _MOST_WAITS
        if unsettled or self.worker.busy or self._must_wait():
            self._stir()
            return
        from cusumgui.results.data.news import update_of  # It would slow the launch.

        self._waits = 0
        job = partial(update_of, self._editor.design, self._snapshot.of(self._path))
        self.worker.submit(job, partial(self._take, self._seen), partial(self._keep, self._seen))

    def _take(self, stamp: _Stamp, update: "Update | None") -> None:
        if update is not None and self._must_wait():
            self._stir()
            return
        self._read = stamp
        if update is not None:
            self._snapshot.take(update.snapshot)
            text = f"At {time.strftime('%H:%M')}: {update.news}" if update.news else ""
            self._said = text, "warning" if update.alarming else "muted"
            self.updated.emit()
        self.news.emit(*self._said)
        if stamp is None:
            self._timer.start(_RETRY_MS)

    def _keep(self, stamp: _Stamp, error: Refusal) -> None:
        self.news.emit(_KEPT.format(error), "warning")
        # No event tells that a lock has gone. Content that was refused must first change.
        self._read = None if getattr(error, "field", None) == "path" else stamp
        self._timer.start(_RETRY_MS)
