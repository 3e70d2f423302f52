"""Numbers that carry units in their cells, brought to one unit."""

from collections.abc import Callable

import numpy as np

from cusumgui.errors import InputError
from cusumgui.numerics.arrays import Array
from cusumgui.reading.asking import Caveat, listing, row_listing
from cusumgui.reading.cells.text import quoted, tidy
from cusumgui.reading.cells.units import factor, unit_of
from cusumgui.reading.source import DataSource
from cusumgui.reading.values.faults import Place, unreadable

_MOST_UNITS = 100


def scaled(values: Array, by: Array | float) -> Array:
    """The product, to the digits that could have been typed: 0.0103 kg is 10.3 g exactly."""
    with np.errstate(all="ignore"):
        product = values * by
        power = 10.0 ** np.clip(12 - np.floor(np.log10(np.abs(product))), 0, 22)
        return np.where(power > 1, np.round(product * power) / power, product)


class UnitTally:
    """Notes each cell's unit, and then converts all to the one `wanted` or the commonest."""

    def __init__(self, wanted: str, source: DataSource) -> None:
        self._wanted, self._source = wanted.strip(), source
        self._units = {"": 0}
        self._firsts: dict[str, Place] = {}
        self._codes: list[np.typing.NDArray[np.uint8]] = []
        self._bracketed: list[int] = []

    def add(self, count: int, units: dict[int, str], place: Callable[[int], Place]) -> None:
        """Take in `count` more cells, of which those at the keys of `units` are no bare numbers."""
        codes = np.zeros(count, dtype=np.uint8)
        for index, unit in units.items():
            if unit not in self._units:
                if len(self._units) > _MOST_UNITS:
                    raise unreadable(place(index), "a number", self._source, None)
                self._units[unit], self._firsts[unit] = len(self._units), place(index)
            if not unit and tidy((found := place(index)).cell).startswith("("):
                self._bracketed.append(found.row)
            codes[index] = self._units[unit]
        self._codes.append(codes)

    def converted(self, values: Array, caveats: list[Caveat]) -> tuple[Array, str]:
        """All `values`, which are of the cells that were added, in one unit; and that unit."""
        if self._bracketed:
            rows = row_listing(sorted(set(self._bracketed)))
            caveats.append(Caveat(f"Numbers in brackets were read as negative: {rows}."))
        if not self._firsts:
            return values, ""
        codes = np.concatenate(self._codes)
        counts = np.bincount(codes[~np.isnan(values)], minlength=len(self._units))
        usual = max(self._firsts, key=lambda unit: counts[self._units[unit]])
        target = self._wanted if factor(usual, self._wanted) is not None else usual
        factors = {unit: factor(unit, target) for unit in self._firsts}
        mostly_bare = counts[0] > counts[1:].sum()
        for unit, by in factors.items():
            place = self._firsts[unit]
            # Among bare numbers, a letter may be a slip, and another unit says nothing of theirs.
            expected = target == self._wanted or (not self._wanted and unit_of(unit))
            if (counts[0] and by != 1) or (mostly_bare and not expected):
                raise unreadable(place, "a number like the others", self._source)
            if by is None:
                raise InputError(
                    f"{place} is in {quoted(unit)}, and other values are in {quoted(usual)}. "
                    "Give all one unit.",
                    "columns",
                )
        if target != self._wanted and unit_of(self._wanted) and unit_of(usual):
            caveats.append(
                Caveat(
                    f"The values are in {quoted(usual)}, "
                    f"but the design is in {quoted(self._wanted)}."
                )
            )
        if not (changed := [unit for unit, by in factors.items() if by != 1]):
            return values, target
        caveats.append(
            Caveat(f"The values in {listing(changed)} were converted to {quoted(target)}.")
        )
        return scaled(values, np.array([1.0, *factors.values()])[codes]), target
