"""Progress and cancelling for long work, without an argument through every call."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple, TypeVar

T = TypeVar("T")
U = TypeVar("U")


class Cancelled(Exception):
    """Raised by a watcher to abandon the work that it watches."""


class _Watch(NamedTuple):
    callback: Callable[[float], None]
    start: float
    width: float


_watch: ContextVar[_Watch | None] = ContextVar("watch", default=None)


def checkpoint(fraction: float = 0.0) -> None:
    """Tell the watcher, if any, how much of the present stage is done, and let it cancel."""
    if (watch := _watch.get()) is not None:
        watch.callback(watch.start + watch.width * fraction)


@contextmanager
def _watching(watch: _Watch | None) -> Iterator[None]:
    token = _watch.set(watch)
    try:
        yield
    finally:
        _watch.reset(token)


@contextmanager
def watched(callback: Callable[[float], None]) -> Iterator[None]:
    """Call `callback` at each checkpoint in this thread; it may raise `Cancelled`.

    Its argument is the share of the work that is done. That may fall back within a stage, so
    a progress bar should show the greatest so far.
    """
    with _watching(_Watch(callback, 0.0, 1.0)):
        yield


@contextmanager
def stage(index: int, count: int) -> Iterator[None]:
    """Count the enclosed work as part `index` of `count` equal parts of the present stage."""
    if (watch := _watch.get()) is not None:
        width = watch.width / count
        watch = _Watch(watch.callback, watch.start + index * width, width)
    with _watching(watch):
        checkpoint()
        yield


def staged(function: Callable[[T], U], items: Sequence[T]) -> list[U]:
    """`function` of each item, with each as an equal part of the present stage."""
    results = []
    for index, item in enumerate(items):
        with stage(index, len(items)):
            results.append(function(item))
    return results
