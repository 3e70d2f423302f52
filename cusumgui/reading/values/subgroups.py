"""Subgroups that a column names."""

from array import array

import numpy as np

from cusumgui.numerics.arrays import Flags, Ints
from cusumgui.reading.asking import Caveat
from cusumgui.reading.cells.text import Cell, Row, folded, quoted
from cusumgui.reading.structure.columns import DataColumn


class SubgroupColumn:
    """Gives each row the number of its subgroup, a chunk at a time."""

    def __init__(self, column: DataColumn) -> None:
        self._column = column
        self._codes: dict[str, int] = {}
        self._keys = array("i")

    def add(self, rows: list[Row]) -> None:
        """Under a subgroup's name the cells may be empty, merged, or ditto marks."""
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
