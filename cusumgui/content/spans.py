"""Accept and reject numbers in spans: where defects are rare, they stay the same for long."""

from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import NamedTuple


class Span(NamedTuple):
    """The samples from `first` to `last`, counted from 1, have the same two numbers."""

    first: int
    last: int
    accept: int | None
    reject: int | None

    def text(self, size: int = 1) -> str:
        """The span in items, such as "24 to 27", with `size` items to a sample."""
        first, last = self.first * size, self.last * size
        return str(last) if first == last else f"{first} to {last}"


def spans(accept: Iterable[int | None], reject: Iterable[int | None]) -> Iterator[Span]:
    last = 0
    for numbers, same in groupby(zip(accept, reject, strict=False)):
        first, last = last + 1, last + len(list(same))
        yield Span(first, last, *numbers)
