"""The samples' names, held as one text: a million separate ones would take 70 MB."""

from collections.abc import Sequence
from typing import overload

import numpy as np
from numpy.typing import NDArray

from cusumgui.numerics.arrays import Ints
from cusumgui.reading.cells.text import Cell, tidy

_LONGEST = 80


class Labels(Sequence[str]):
    """The parts of `text` from `starts` to `ends`."""

    def __init__(self, text: str, starts: NDArray[np.int32], ends: NDArray[np.int32]) -> None:
        self._text, self._starts, self._ends = text, starts, ends

    def __len__(self) -> int:
        return len(self._starts)

    @overload
    def __getitem__(self, index: int) -> str: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[str]: ...
    def __getitem__(self, index: int | slice) -> str | Sequence[str]:
        if isinstance(index, slice):
            return [self[i] for i in range(len(self))[index]]
        return self._text[self._starts[index] : self._ends[index]]


class LabelColumn:
    """Gathers a column's cells, a chunk at a time."""

    def __init__(self) -> None:
        self._texts: list[str] = []
        self._lengths = [np.zeros(1, dtype=np.uint8)]

    def add(self, cells: list[Cell]) -> None:
        """Take in the next rows' cells."""
        texts = [tidy(cell)[:_LONGEST] for cell in cells]
        self._texts.append("".join(texts))
        self._lengths.append(np.fromiter(map(len, texts), np.uint8))

    def finish(self, rows: Ints) -> Sequence[str]:
        """The labels of those rows; none if they only repeat the samples' numbers."""
        edges = np.cumsum(np.concatenate(self._lengths), dtype=np.int32)
        labels = Labels("".join(self._texts), edges[rows], edges[1:][rows])
        self._texts.clear()
        return () if all(label == str(at) for at, label in enumerate(labels, 1)) else labels
