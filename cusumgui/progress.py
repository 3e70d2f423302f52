"""Progress and cancelling for long work, without an argument through every call."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple, TypeVar

T = TypeVar("T")
U = TypeVar("U")


class Cancelled(Exception):
    """Raised by a progress callback to abandon the work."""


class _Reporter(NamedTuple):
    """The progress callback, and the share of the whole work that the present stage covers."""

    callback: Callable[[float], None]
    start: float
    width: float


_reporter: ContextVar[_Reporter | None] = ContextVar("reporter", default=None)


def checkpoint(fraction: float = 0.0) -> None:
    """Tell the callback, if any, how much of the present stage is done, and let it cancel."""
    if (reporter := _reporter.get()) is not None:
        reporter.callback(reporter.start + reporter.width * fraction)


@contextmanager
def _reporting_to(reporter: _Reporter | None) -> Iterator[None]:
    token = _reporter.set(reporter)
    try:
        yield
    finally:
        _reporter.reset(token)


@contextmanager
def watched(callback: Callable[[float], None]) -> Iterator[None]:
    """Call `callback` at each checkpoint in this thread; it may raise `Cancelled`.

    Its argument is the share of the work that is done. That may fall back within a stage, so
    a progress bar should show the greatest so far.
    """
    with _reporting_to(_Reporter(callback, 0.0, 1.0)):
        yield


@contextmanager
def stage(index: int, count: int) -> Iterator[None]:
    """Count the enclosed work as part `index` of `count` equal parts of the present stage."""
    if (reporter := _reporter.get()) is not None:
        width = reporter.width / count
        reporter = _Reporter(reporter.callback, reporter.start + index * width, width)
    with _reporting_to(reporter):
        checkpoint()
        yield


def staged(function: Callable[[T], U], items: Sequence[T]) -> list[U]:
    """`function` of each item, with each as an equal part of the present stage."""
    results = []
    for index, item in enumerate(items):
        with stage(index, len(items)):
            results.append(function(item))
    return results
