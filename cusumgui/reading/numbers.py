"""Columns of cells as numbers, with the decimal mark settled by the whole of them."""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from cusumgui.errors import InputError
from cusumgui.reading.cells import MARKS, PLAIN, Cell, quoted, value
from cusumgui.reading.layout import Layout
from cusumgui.reading.sheet import Row
from cusumgui.reading.source import DecimalMark

Floats = NDArray[np.float64]
MARK_NAMES: dict[DecimalMark, str] = {".": "point", ",": "comma"}

_HOPELESS = 100
"""With so many faults, a decimal mark is no longer tried."""


@dataclass
class _Attempt:
    """The columns as they read under one decimal mark."""

    mark: DecimalMark
    parts: list[Floats] = field(default_factory=list)
    faults: int = 0
    first_fault: tuple[str, Cell] = ("", "")


class NumberColumns:
    """Reads chunks of rows under both decimal marks, and keeps the one that fits them all."""

    def __init__(self, layout: Layout, columns: list[int], mark: DecimalMark | None) -> None:
        self._layout, self._columns = layout, columns
        self._attempts = [_Attempt(each) for each in MARKS if mark in (None, each)]
        self._doubt: tuple[str, Cell] | None = None

    def add(self, numbers: list[int], rows: list[Row]) -> None:
        """Take in `rows`, whose row numbers are `numbers`."""
        cells = [row[column] for row in rows for column in self._columns]

        def first(flags: NDArray[np.bool_]) -> tuple[str, Cell]:
            row, column = divmod(index := int(flags.argmax()), len(self._columns))
            name = self._layout.names[self._columns[column]]
            return f"Row {numbers[row]}, column {quoted(name)}", cells[index]

        live = [attempt for attempt in self._attempts if attempt.faults < _HOPELESS]
        for attempt in live:
            attempt.parts.append(part := _values(cells, attempt.mark))
            if (bad := np.isinf(part)).any():
                attempt.first_fault = attempt.first_fault if attempt.faults else first(bad)
                attempt.faults += int(bad.sum())
        if all(attempt.faults >= _HOPELESS for attempt in live):
            raise self._fault()
        if len(live) == 2 and self._doubt is None:
            point, comma = (attempt.parts[-1] for attempt in live)
            if (differs := (point != comma) & ~np.isnan(point)).any():
                self._doubt = first(differs)

    def finish(self, warnings: list[str]) -> tuple[Floats, DecimalMark]:
        """The numbers, a row of them for each row with NaN for a gap, and their decimal mark."""
        fitting = {a.mark: np.concatenate(a.parts) for a in self._attempts if not a.faults}
        for attempt in self._attempts:
            attempt.parts.clear()
        if not fitting:
            raise self._fault()
        mark = next(iter(fitting))
        if len(fitting) == 2 and self._doubt is not None:
            mark = self._settled(*self._doubt, fitting["."], fitting[","], warnings)
        return fitting[mark].reshape(-1, len(self._columns)), mark

    def _fault(self) -> InputError:
        attempt = min(self._attempts, key=lambda attempt: attempt.faults)
        place, cell = attempt.first_fault
        if any(math.isfinite(value(cell, mark)) for mark in MARKS):
            whose = "the other values'" if len(self._attempts) == 2 else "the chosen"
            return InputError(
                f"{place}: {quoted(cell)} does not fit {whose} decimal mark, "
                f"a {MARK_NAMES[attempt.mark]}.",
                "decimal",
            )
        more = f" {attempt.faults - 1} more cells are not either." if attempt.faults > 2 else ""
        return InputError(
            f"{place}: {quoted(cell)} is not a number."
            f"{more if attempt.faults < _HOPELESS else ''} Correct it, or empty it for a gap.",
            "columns",
        )

    def _settled(
        self, place: str, cell: Cell, point: Floats, comma: Floats, warnings: list[str]
    ) -> DecimalMark:
        """Every mark in the columns has three digits after it, as in 1,234 or 74.030."""
        written: DecimalMark = "," if "," in str(cell) else "."
        separator = self._layout.sheet.separator
        beside = self._marks_beside()
        small, large = (comma, point) if written == "," else (point, comma)
        plain, marked = point == comma, (point != comma) & ~np.isnan(point)
        # Among values such as 987, a 1.234 is more likely a thousand.
        near_thousand = plain.any() and (
            np.median(abs(point[plain])) > 30 * np.median(abs(small[marked]))
        )
        mixed = (abs(small[marked]) > abs(large[marked])).any()
        likely: DecimalMark | None
        if written == "." and not mixed:
            if separator == "," or not (near_thousand or beside == {","} or separator == ";"):
                return "."
            likely = "." if not near_thousand and beside != {","} else None
            if beside == {"."}:
                return "."
        else:
            likely = "," if separator == ";" and not near_thousand and not mixed else None
        mark = beside.pop() if len(beside) == 1 else likely
        either = f"{value(cell, '.'):.10g} or {value(cell, ','):.10g}"
        if mark is None:
            raise InputError(
                f"{place}: {quoted(cell)} may be {either}, since its {MARK_NAMES[written]} may "
                "mark decimals or thousands. Choose the decimal mark.",
                "decimal",
            )
        warnings.append(
            f"{place}: {quoted(cell)} may be {either}. It was read as {value(cell, mark):.10g}, "
            f"with a decimal {MARK_NAMES[mark]}. If that is wrong, choose the decimal mark."
        )
        return mark

    def _marks_beside(self) -> set[DecimalMark]:
        """The decimal marks that the numbers of other columns leave no doubt of."""
        rows = [row for _, row in self._layout.preview()[:50]]
        marks: set[DecimalMark] = set()
        for column in zip(*rows, strict=True):
            fit = [m for m in MARKS if not any(math.isinf(value(cell, m)) for cell in column)]
            marks.update(fit if len(fit) == 1 else ())
        return marks


def _values(cells: list[Cell], mark: DecimalMark) -> Floats:
    plain = PLAIN[mark].fullmatch
    return np.array(
        [
            cell
            if isinstance(cell, float)
            else float(cell.replace(",", "."))
            if plain(cell)
            else value(cell, mark)
            for cell in cells
        ],
        dtype=np.float64,
    )
