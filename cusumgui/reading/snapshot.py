"""One reading of each data file, so that all results rest on the same rows."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from threading import Lock
from typing import TypeVar

from cusumgui.errors import InputError
from cusumgui.files import read_bytes

T = TypeVar("T")


class _FirstRead:
    """A file's content, or the reason why there was none, from the first time it was asked for."""

    def __init__(self, path: str, content: bytes | None = None) -> None:
        self._path = path
        self._lock = Lock()
        self._found: bytes | InputError | None = content

    def content(self, limit: int) -> bytes:
        """The file's bytes, as `read_bytes` gave or refused them the first time."""
        with self._lock:
            if self._found is None:
                try:
                    self._found = read_bytes(self._path, limit)
                except InputError as error:
                    self._found = error
        if isinstance(self._found, InputError):
            raise self._found.with_traceback(None)
        return self._found


class Snapshot:
    """Data files as each was when it was first read, whatever has become of it since.

    The reader takes its bytes from the snapshot that is `in_use`, and else from the disk.
    """

    def __init__(self, contents: Mapping[str, bytes] | None = None) -> None:
        self._files = {path: _FirstRead(path, each) for path, each in (contents or {}).items()}

    def content(self, path: str, limit: int) -> bytes:
        """As `read_bytes` gave or refused it the first time."""
        return self._files.setdefault(path, _FirstRead(path)).content(limit)

    def of(self, path: str | None) -> "Snapshot":
        """A snapshot that shares this reading of the file, and keeps it when this one moves on."""
        one = Snapshot()
        if path is not None:
            one._files[path] = self._files.setdefault(path, _FirstRead(path))
        return one

    def take(self, other: "Snapshot") -> None:
        """Put the other's readings in the place of these."""
        self._files.update(other._files)

    def forget(self, path: str | None) -> None:
        """Have this file read anew when it is next needed."""
        if path is not None:
            self._files.pop(path, None)

    def clear(self) -> None:
        """Forget every file."""
        self._files.clear()

    @contextmanager
    def in_use(self) -> Iterator[None]:
        """Have this thread read from the snapshot. A generator needs `serving` instead."""
        token = _in_use.set(self)
        try:
            yield
        finally:
            _in_use.reset(token)

    def serving(self, values: Iterable[T]) -> Iterator[T]:
        """The values of a generator, each made with the snapshot in use."""
        rest = iter(values)
        while True:
            with self.in_use():
                try:
                    value = next(rest)
                except StopIteration:
                    return
            yield value


_in_use: ContextVar[Snapshot | None] = ContextVar("snapshot", default=None)


def current_snapshot() -> Snapshot:
    """The snapshot that is in use, or else a new one."""
    return _in_use.get() or Snapshot()
