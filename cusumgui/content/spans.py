"""Accept and reject numbers in spans: where defects are rare, they stay the same for long."""

from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import Any, NamedTuple


class Span(NamedTuple):
    """The samples from `first` to `last`, counted from 1, have the same two numbers."""

    first: int
    last: int
    accept: Any
    reject: Any

    def text(self, size: int = 1) -> str:
        """Such as "24 to 27", with `size` items to a sample."""
        first, last = self.first * size, self.last * size
        return str(last) if first == last else f"{first} to {last}"


def spans(accept: Iterable[Any], reject: Iterable[Any]) -> Iterator[Span]:
    last = 0
    for numbers, same in groupby(zip(accept, reject, strict=False)):
        first, last = last + 1, last + len(list(same))
        yield Span(first, last, *numbers)
