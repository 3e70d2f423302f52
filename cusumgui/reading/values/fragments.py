"""A value whose sign or unit stands in a cell of its own, as instruments print it."""

from dataclasses import dataclass

from cusumgui.reading.asking import Caveat
from cusumgui.reading.cells.text import Row, quoted, tidy
from cusumgui.reading.cells.types import CellType, cell_type
from cusumgui.reading.cells.units import factor, unit_of
from cusumgui.reading.structure import hints
from cusumgui.reading.structure.columns import ColumnType, DataColumn
from cusumgui.reading.wanted import Wanted


@dataclass(frozen=True)
class Fragments:
    """The indices of the values' column, and of those with their signs and units."""

    values: int
    signs: int | None = None
    units: int | None = None
    caveats: tuple[Caveat, ...] = ()

    def joined(self, rows: list[Row]) -> list[Row]:
        """With each value whole in its cell."""
        if self.signs is None and self.units is None:
            return rows
        return [
            self._joined(row) if cell_type(row[self.values]) is CellType.NUMBER else row
            for row in rows
        ]

    def _joined(self, row: Row) -> Row:
        sign, unit = ("" if i is None else tidy(row[i]) for i in (self.signs, self.units))
        whole = f"{sign}{tidy(row[self.values])} {unit}"
        return [*row[: self.values], whole, *row[self.values + 1 :]]


def fragments_of(columns: list[DataColumn], values: tuple[int, ...], wanted: Wanted) -> Fragments:
    """Of a single column of numbers."""
    index = values[0]
    if len(values) > 1 or columns[index].type is not ColumnType.NUMBER:
        return Fragments(index)
    has_units = index + 1 < len(columns) and _changes_units(columns[index + 1], wanted.unit)
    units = index + 1 if has_units else None
    if wanted.values != "measurements":
        return Fragments(index, None, units)
    before = columns[index - 1]
    signs = {tidy(cell).replace("−", "-") for cell in before.cells}
    if (
        not index
        or "-" not in signs
        or signs - {"+", "-", ""}
        or min(columns[index].numbers, default=0) < 0
    ):
        return Fragments(index, None, units)
    if "+" in signs:
        return Fragments(index, before.index, units)
    # With no plus among them, dashes may only say that a column of notes is empty.
    if not before.named:
        text = f"The dashes in {quoted(before.name)} were read as minus signs."
        return Fragments(index, before.index, units, (Caveat(text),))
    text = (
        f"The dashes in {quoted(before.name)} were not read as minus signs. If they are, put + "
        "in its other cells."
    )
    return Fragments(
        index, None, units, (Caveat(text),) * ("" in signs and not hints.NOTE.match(before.key))
    )


def _changes_units(column: DataColumn, wanted: str) -> bool:
    """Whether the column holds units of one quantity, and not all of them the wanted one."""
    names = {tidy(cell) for cell in column.filled}
    if not names or not all(unit_of(name) and not name.isupper() for name in names):
        return False
    target = wanted if factor(min(names), wanted) else min(names)
    factors = {factor(name, target) for name in names}
    return None not in factors and factors != {1}
