"""Columns of cells as numbers, with the decimal mark settled by the whole of them."""

import math
import re
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from cusumgui.errors import InputError
from cusumgui.numerics.arrays import Array, Flags
from cusumgui.reading.asking import Answer, Caveat, Question
from cusumgui.reading.cells.numbers import MARKS, undressed, value
from cusumgui.reading.cells.text import Cell, Row, quoted
from cusumgui.reading.source import MARK_NAMES, DataSource, DecimalMark
from cusumgui.reading.structure.layout import Layout
from cusumgui.reading.values.faults import Place, unreadable
from cusumgui.reading.values.units import UnitTally

_HOPELESS = 100
"""With so many faults, a decimal mark is no longer tried."""
_NO_YEAR = re.compile(r"\d\d?[-/]\d\d?( |$)")
_BARE = {mark: re.compile(f"[-+0-9eE{mark}\\0]*") for mark in MARKS}


@dataclass
class _Attempt:
    """The columns as they read under one decimal mark."""

    mark: DecimalMark
    parts: list[Array] = field(default_factory=list)
    faults: int = 0
    first_fault: Place | None = None


class NumberColumns:
    """Reads chunks of rows under both decimal marks, and keeps the one that fits them all."""

    def __init__(self, layout: Layout, columns: list[int], source: DataSource, unit: str) -> None:
        self._layout, self._columns, self._source = layout, columns, source
        self._attempts = [_Attempt(each) for each in MARKS if source.decimal in (None, each)]
        self._doubt: Place | None = None
        self._units = UnitTally(unit, source)
        self.mark: DecimalMark = "."
        """The decimal mark, once all is read."""
        self.unit = ""

    def add(self, numbers: list[int], rows: list[Row]) -> None:
        """Take in `rows`, whose row numbers are `numbers`."""
        cells = [row[column] for row in rows for column in self._columns]

        def place(index: int) -> Place:
            row, column = divmod(index, len(self._columns))
            return Place(numbers[row], self._layout.names[self._columns[column]], cells[index])

        def first(flags: Flags) -> Place:
            return place(int(flags.argmax()))

        live = [attempt for attempt in self._attempts if attempt.faults < _HOPELESS]
        parts = [_values(cells, attempt.mark) for attempt in live]
        dressed = np.flatnonzero(np.isinf(parts).all(axis=0)).tolist()
        split = [undressed(cells[index]) for index in dressed]
        for attempt, part in zip(live, parts, strict=True):
            part[dressed] = _values([digits for digits, _ in split], attempt.mark)
            attempt.parts.append(part)
            if (bad := np.isinf(part)).any():
                attempt.first_fault = attempt.first_fault or first(bad)
                attempt.faults += int(bad.sum())
        self._units.add(
            len(cells), {i: unit for i, (_, unit) in zip(dressed, split, strict=True)}, place
        )
        if all(attempt.faults >= _HOPELESS for attempt in live):
            raise self._fault()
        if len(live) == 2 and self._doubt is None:
            point, comma = parts
            if (differs := (point != comma) & ~np.isnan(point)).any():
                self._doubt = first(differs)

    def finish(self, caveats: list[Caveat]) -> Array:
        """The numbers, a row of them for each row, with NaN for a gap."""
        fitting = {a.mark: np.concatenate(a.parts) for a in self._attempts if not a.faults}
        for attempt in self._attempts:
            attempt.parts.clear()
        if not fitting:
            raise self._fault()
        self.mark = next(iter(fitting))
        if len(fitting) == 2 and (doubt := self._doubt) is not None:
            digits = undressed(doubt.cell)[0]
            self.mark = self._settled(doubt.where, digits, fitting["."], fitting[","], caveats)
        values, self.unit = self._units.converted(fitting[self.mark], caveats)
        return values.reshape(-1, len(self._columns))

    def _fault(self) -> InputError:
        attempt = min(self._attempts, key=lambda attempt: attempt.faults)
        place = attempt.first_fault
        assert place is not None
        if any(math.isfinite(value(undressed(place.cell)[0], mark)) for mark in MARKS):
            whose = "the other values'" if len(self._attempts) == 2 else "the chosen"
            return InputError(
                f"{place} does not fit {whose} decimal mark, a {MARK_NAMES[attempt.mark]}.",
                "decimal",
            )
        more = attempt.faults - 1 if attempt.faults < _HOPELESS else None
        what = (
            "a number, nor a date with its year" if _NO_YEAR.match(str(place.cell)) else "a number"
        )
        return unreadable(place, what, self._source, more)

    def _settled(
        self, place: str, cell: Cell, point: Array, comma: Array, caveats: list[Caveat]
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
        answers = tuple(Answer(f"{value(cell, each):.10g}", {"decimal": each}) for each in MARKS)
        if mark is None:
            raise Question(
                f"{place}: {quoted(cell)} may be {either}, since its {MARK_NAMES[written]} may "
                "mark decimals or thousands. Choose the decimal mark.",
                "decimal",
                answers,
            )
        text = (
            f"{place}: {quoted(cell)} may be {either}. It was read as {value(cell, mark):.10g}, "
            f"with a decimal {MARK_NAMES[mark]}. If that is wrong, choose the decimal mark."
        )
        caveats.append(Caveat(text, answers))
        return mark

    def _marks_beside(self) -> set[DecimalMark]:
        """The decimal marks that the numbers of other columns leave no doubt of."""
        rows = [row for _, row in self._layout.head[:50]]
        marks: set[DecimalMark] = set()
        for column in zip(*rows, strict=True):
            fit = [m for m in MARKS if not any(math.isinf(value(cell, m)) for cell in column)]
            marks.update(fit if len(fit) == 1 else ())
        return marks


def _values(cells: list[Cell], mark: DecimalMark) -> Array:
    with suppress(TypeError, ValueError):  # Nearly always all are floats, or all bare numbers.
        if set(map(type, cells)) == {float}:
            return np.array(cells, dtype=np.float64)
        if _BARE[mark].fullmatch(joined := "\0".join(cells)):  # type: ignore[arg-type]
            return np.array(list(map(float, joined.replace(",", ".").split("\0"))))
    known = {cell: value(cell, mark) for cell in set(cells)}
    return np.array([known[cell] for cell in cells], dtype=np.float64)
