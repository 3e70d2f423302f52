"""A copy of the unsaved design on disk, which outlives a killed process.

Each window has its own copy and holds a lock on it. A copy whose lock can be taken has lost its
window.
"""

import json
import secrets
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer, Signal

from cusumgui.design.design import Design
from cusumgui.errors import InputError
from cusumgui.files import write_atomically
from cusumgui.gui.files import settings
from cusumgui.gui.state.worker import Refusal, Worker
from cusumgui.study.design_file import checked_dumps, loads

_DELAY_MS = 700
"""The pause before the copy is written, so that a burst of typing writes it once."""


def _folder() -> Path:
    return settings.private_folder() / "unsaved"


def _lock_of(copy: Path) -> QLockFile:
    lock = QLockFile(str(copy.with_suffix(".lock")))
    lock.setStaleLockTime(0)  # Only a dead process makes a lock stale, never its age.
    return lock


@dataclass(frozen=True)
class Orphan:
    """An unsaved design whose window is gone. `path` is the file that it was opened from."""

    design: Design
    path: Path | None
    written: datetime
    copy: Path

    def discard(self) -> None:
        with suppress(OSError):
            self.copy.unlink()


def orphans() -> Iterator[Orphan]:
    """The designs that were left behind. Each is locked until the next is asked for."""
    for copy in sorted(_folder().glob("*.json"), reverse=True):
        lock = _lock_of(copy)
        if not lock.tryLock(0):
            continue
        try:
            saved = json.loads(copy.read_bytes())
            path = Path(saved["path"]) if saved["path"] else None
            written = datetime.fromtimestamp(copy.stat().st_mtime)
            orphan = Orphan(loads(saved["design"]), path, written, copy)
        except (OSError, ValueError, KeyError, TypeError):
            pass  # It is left alone: another version of the program may be able to read it.
        else:
            yield orphan
        finally:
            lock.unlock()


class Recovery(QObject):
    """This window's copy. It is written a moment after a change, off the GUI thread."""

    failed = Signal(str)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.copy = _folder() / f"{datetime.now():%Y%m%d-%H%M%S}-{secrets.token_hex(4)}.json"
        self._lock = _lock_of(self.copy)
        self._design: Design | None = None
        self._path: Path | None = None
        self._worker = Worker(self)
        self._timer = QTimer(self, singleShot=True, interval=_DELAY_MS)
        self._timer.timeout.connect(self._flush)

    def keep(self, design: Design | None, path: Path | None) -> None:
        """Hold a copy of this design, or none."""
        if design is not self._design or path != self._path:
            self._design, self._path = design, path
            if not self._timer.isActive():
                self._timer.start()

    def adopt(self, orphan: Orphan) -> None:
        """Make the orphan's copy this window's own, with no moment in which there is none."""
        self._lock.tryLock(0)
        with suppress(OSError):
            orphan.copy.replace(self.copy)

    def close(self) -> None:
        """Delete the copy, since the window is closing in good order."""
        self._timer.stop()
        self._worker.close()
        self._write(None, None)
        self._lock.unlock()

    def _flush(self) -> None:
        design, path = self._design, self._path
        self._worker.submit(lambda: self._write(design, path), lambda _: None, self._complain)

    def _write(self, design: Design | None, path: Path | None) -> None:
        if design is None:
            with suppress(OSError):
                self.copy.unlink()
            return
        try:
            self.copy.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"Cannot make {self.copy.parent}: {error.strerror}.") from error
        if not self._lock.isLocked():
            self._lock.tryLock(0)
        saved = {"path": str(path or ""), "design": checked_dumps(design)}
        write_atomically(self.copy, json.dumps(saved).encode())

    def _complain(self, error: Refusal) -> None:
        self.failed.emit(f"No safety copy of the unsaved design could be kept. {error}")
