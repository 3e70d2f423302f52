"""The columns that label the samples, and that group rows into them."""

from array import array
from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate
from typing import overload

import numpy as np
from numpy.typing import NDArray

from cusumgui.numerics.arrays import Flags, Ints
from cusumgui.reading.asking import Caveat
from cusumgui.reading.cells.text import Cell, Row, folded, quoted, tidy
from cusumgui.reading.structure.columns import DataColumn

_LONGEST_LABEL = 80
"""Characters kept of a label: more than a table shows, and its length fits in a byte."""


class Labels(Sequence[str]):
    """The samples' labels as parts of long texts: a million separate ones would take 70 MB."""

    def __init__(
        self, texts: list[str], starts: NDArray[np.int32], lengths: NDArray[np.uint8]
    ) -> None:
        self._texts, self._starts, self._lengths = texts, starts, lengths
        self._offsets = [0, *accumulate(map(len, texts[:-1]))]

    def __len__(self) -> int:
        return len(self._starts)

    @overload
    def __getitem__(self, index: int) -> str: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[str]: ...
    def __getitem__(self, index: int | slice) -> str | Sequence[str]:
        if isinstance(index, slice):
            starts, lengths = self._starts[index].tolist(), self._lengths[index].tolist()
            return list(map(self._label, starts, lengths))
        return self._label(int(self._starts[index]), int(self._lengths[index]))

    def _label(self, start: int, length: int) -> str:
        part = bisect_right(self._offsets, start) - 1
        start -= self._offsets[part]
        return tidy(self._texts[part][start : start + length])[:_LONGEST_LABEL]


class LabelColumn:
    """Gathers a column's cells, a chunk at a time."""

    def __init__(self) -> None:
        self._texts: list[str] = []
        self._lengths = [np.zeros(1, dtype=np.uint8)]

    def add(self, cells: list[Cell]) -> None:
        """Take in the next rows' cells. Short texts are tidied only if they come to be shown."""
        try:
            joined, lengths = "".join(cells), bytes(map(len, cells))  # type: ignore[arg-type]
        except (TypeError, ValueError):  # A number, or a text whose length is more than a byte.
            texts = [tidy(cell)[:_LONGEST_LABEL] for cell in cells]
            joined, lengths = "".join(texts), bytes(map(len, texts))
        self._texts.append(joined)
        self._lengths.append(np.frombuffer(lengths, np.uint8))

    def finish(self, rows: Ints) -> Sequence[str]:
        """The labels of those rows; none if they only repeat the samples' numbers."""
        lengths = np.concatenate(self._lengths)
        labels = Labels(self._texts, np.cumsum(lengths, dtype=np.int32)[rows], lengths[1:][rows])
        return () if all(label == str(at) for at, label in enumerate(labels, 1)) else labels


class SubgroupColumn:
    """Gives each row the number of its subgroup, a chunk at a time."""

    def __init__(self, column: DataColumn) -> None:
        self._column = column
        self._codes: dict[str, int] = {}
        self._keys = array("i")

    def add(self, rows: list[Row]) -> None:
        """Take in the next rows. Under a subgroup's name the cells may be empty or ditto marks."""
        last: Cell | None = None
        code = self._keys[-1] if self._keys else -1
        for row in rows:
            cell = row[self._column.index]
            if cell != last and (key := folded(cell)) and key not in self._column.dittos:
                code = self._codes.setdefault(key, len(self._codes))
            last = cell
            self._keys.append(code)

    def finish(self, taken: Ints, caveats: list[Caveat]) -> tuple[Ints, Ints]:
        """The order in which to take the rows `taken`, and where in it each subgroup starts."""
        keys, name = np.array(self._keys)[taken], quoted(self._column.name)
        changes: Flags = np.diff(keys, prepend=-2) != 0
        order = np.arange(len(keys))
        if np.count_nonzero(changes) > len(np.unique(keys)):
            if changes.all():
                order = np.argsort(keys if taken[0] <= taken[-1] else -keys, kind="stable")
                changes = np.diff(keys[order], prepend=-2) != 0
                caveats.append(
                    Caveat(f"Rows with the same {name} lie apart, and were put together.")
                )
            else:
                caveats.append(
                    Caveat(
                        f"Some values of {name} come back later, and start a new subgroup there."
                    )
                )
        return order, np.flatnonzero(changes)
