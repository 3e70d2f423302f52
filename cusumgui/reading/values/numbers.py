"""Columns of cells as numbers, with one decimal mark and one unit for the whole of them."""

import math
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import chain
from operator import itemgetter

import msgspec
import numpy as np

from cusumgui.errors import InputError
from cusumgui.numerics.arrays import Array, Flags
from cusumgui.reading.asking import Answer, Caveat, Doubt, Question, listing, row_listing
from cusumgui.reading.cells.numbers import DECIMAL_MARKS, EXACT_POWER, split_unit, value
from cusumgui.reading.cells.text import Cell, Row, quoted, tidy
from cusumgui.reading.cells.units import factor, unit_of
from cusumgui.reading.source import MARK_NAMES, DataSource, DecimalMark
from cusumgui.reading.structure.layout import Layout
from cusumgui.reading.values.faults import Place, unreadable

STAND_INS = {
    "limit": (1.0, "taken as its limit"),
    "half": (0.5, "taken as half its limit"),
    "gap": (math.nan, "a gap"),
}
"""For a value such as "<5": the factor on its limit, and that in words."""
_BELOW = re.compile(r"^\s*(<=?|[≤＜])\s*(?=[.,]?\d)")
_HOPELESS = 100
"""With so many faults, a decimal mark is no longer tried."""
_NO_YEAR = re.compile(r"\d\d?[-/]\d\d?( |$)")
_BARE = {mark: re.compile(f"[-+0-9eE{mark}\\0]*") for mark in DECIMAL_MARKS}
_THOUSAND_RATIO = 30
"""About the root of 1,000: among values such as 987, a 1.234 is nearer as a thousand."""
_ROWS_BESIDE = 50
"""Rows in which the other columns' decimal marks are looked for."""
_MOST_UNITS = 100
"""A column with more units than this holds words. A unit's code must fit in a byte."""
_PRODUCT_DIGITS = 12
"""Digits after the first that are kept of a converted value; the rest is noise."""


@dataclass
class _Attempt:
    """The columns as they read under one decimal mark."""

    mark: DecimalMark
    parts: list[Array] = field(default_factory=list)
    faults: int = 0
    first_fault: Place | None = None


class NumberColumns:
    """Reads chunks of rows under both decimal marks, and keeps the one that fits them all."""

    def __init__(
        self, layout: Layout, columns: list[int], source: DataSource, unit: str, *, counts: bool
    ) -> None:
        self._counts = counts
        self._layout, self._columns, self._source = layout, columns, source
        self._attempts = [
            _Attempt(each) for each in DECIMAL_MARKS if source.decimal in (None, each)
        ]
        self._doubt: Place | None = None
        self._below: Place | None = None
        """The first value such as "<5"."""
        self._units = UnitTally(unit, source)
        self.mark: DecimalMark = "."
        """The decimal mark, once all is read."""
        self.unit = ""

    def add(self, numbers: Sequence[int], rows: list[Row]) -> None:
        """Take in `rows`, whose row numbers are `numbers`."""
        picked = map(itemgetter(*self._columns), rows)
        cells = list(picked if len(self._columns) == 1 else chain.from_iterable(picked))

        def place(index: int) -> Place:
            row, column = divmod(index, len(self._columns))
            return Place(numbers[row], self._layout.names[self._columns[column]], cells[index])

        def first(flags: Flags) -> Place:
            return place(int(flags.argmax()))

        live = [attempt for attempt in self._attempts if attempt.faults < _HOPELESS]
        if self._counts and self._source.blank == "zero":
            cells = [cell if tidy(cell) else 0.0 for cell in cells]
        parts = [_values(cells, attempt.mark) for attempt in live]
        with_unit = np.flatnonzero(np.isinf(parts).all(axis=0)).tolist()
        below = [index for index in with_unit if _BELOW.match(str(cells[index]))]
        self._below = self._below or (place(below[0]) if below else None)
        split = [split_unit(_BELOW.sub("", str(cells[index]))) for index in with_unit]
        for attempt, part in zip(live, parts, strict=True):
            part[with_unit] = _values([digits for digits, _ in split], attempt.mark)
            bad = np.isinf(part)
            part[below] *= STAND_INS[self._source.below or "limit"][0]
            attempt.parts.append(part)
            if bad.any():
                attempt.first_fault = attempt.first_fault or first(bad)
                attempt.faults += int(bad.sum())
        self._units.add(
            len(cells), {i: unit for i, (_, unit) in zip(with_unit, split, strict=True)}, place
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
            digits = split_unit(doubt.cell)[0]
            self.mark = self._ambiguous_mark(
                doubt.where, digits, fitting["."], fitting[","], caveats
            )
        values, self.unit = self._units.converted(fitting[self.mark], caveats)
        if self._below is not None and self._source.below is None:
            answers = [
                Answer(f"Such a value is {words}", {"below": key})
                for key, (_, words) in STAND_INS.items()
                if not (self._counts and key == "half")
            ]
            found, heading = f"{self._below} is below a limit.", "What stands in for such a value?"
            caveats.append(Doubt.of(found, answers, int(not self._counts), heading))
        return values.reshape(-1, len(self._columns))

    def _fault(self) -> InputError:
        attempt = min(self._attempts, key=lambda attempt: attempt.faults)
        place = attempt.first_fault
        assert place is not None
        if any(math.isfinite(value(split_unit(place.cell)[0], mark)) for mark in DECIMAL_MARKS):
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

    def _ambiguous_mark(
        self, place: str, cell: Cell, point: Array, comma: Array, caveats: list[Caveat]
    ) -> DecimalMark:
        """The decimal mark where every mark has three digits after it, as in 1,234 or 74.030."""
        written: DecimalMark = "," if "," in str(cell) else "."
        separator = self._layout.sheet.separator
        beside = self._marks_beside()
        small, large = (comma, point) if written == "," else (point, comma)
        plain, marked = point == comma, (point != comma) & ~np.isnan(point)
        near_thousand = plain.any() and (
            np.median(abs(point[plain])) > _THOUSAND_RATIO * np.median(abs(small[marked]))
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
        answers = tuple(
            Answer(f"{value(cell, each):.10g}", {"decimal": each}) for each in DECIMAL_MARKS
        )
        if mark is None:
            raise Question(
                f"{place}: {quoted(cell)} may be {either}, since its {MARK_NAMES[written]} may "
                "mark decimals or thousands. Choose the decimal mark.",
                "decimal",
                answers,
            )
        readings = [
            Answer(f"As {answer.label}, with a decimal {MARK_NAMES[each]}", answer.changes)
            for each, answer in zip(DECIMAL_MARKS, answers, strict=True)
        ]
        readings.sort(key=lambda each: each.changes["decimal"] != mark)
        found = f"{place}: {quoted(cell)} may be {either}."
        caveats.append(Doubt.of(found, readings, heading="Which is the decimal mark?"))
        return mark

    def _marks_beside(self) -> set[DecimalMark]:
        """The decimal marks that the numbers of other columns leave no doubt of."""
        rows = [row for _, row in self._layout.head[:_ROWS_BESIDE]]
        marks: set[DecimalMark] = set()
        for column in zip(*rows, strict=True):
            fit = [
                m for m in DECIMAL_MARKS if not any(math.isinf(value(cell, m)) for cell in column)
            ]
            marks.update(fit if len(fit) == 1 else ())
        return marks


def _values(cells: list[Cell], mark: DecimalMark) -> Array:
    with suppress(TypeError, ValueError):  # Nearly always all are floats, or all bare numbers.
        if cells and type(cells[0]) is float and set(map(type, cells)) == {float}:
            return np.array(cells, dtype=np.float64)
        if _BARE[mark].fullmatch(joined := "\0".join(cells)):  # type: ignore[arg-type]
            listed = joined.replace(",", ".").replace("\0", ",")
            try:  # Four times as fast as `float`, but it refuses such forms as +1 and .5.
                numbers = msgspec.json.decode(f"[{listed}]", type=list[float])
            except msgspec.DecodeError:
                numbers = list(map(float, listed.split(",")))
            return np.fromiter(numbers, np.float64, len(numbers)).reshape(len(cells))
    known = {cell: value(cell, mark) for cell in set(cells)}
    return np.array([known[cell] for cell in cells], dtype=np.float64)


def scaled(values: Array, by: Array | float) -> Array:
    """The product, to the digits that could have been typed: 0.0103 kg is 10.3 g exactly."""
    with np.errstate(all="ignore"):
        product = values * by
        power = 10.0 ** np.clip(
            _PRODUCT_DIGITS - np.floor(np.log10(np.abs(product))), 0, EXACT_POWER
        )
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
        commonest = max(self._firsts, key=lambda unit: counts[self._units[unit]])
        target = self._wanted if factor(commonest, self._wanted) is not None else commonest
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
                    f"{place} is in {quoted(unit)}, and other values are in {quoted(commonest)}. "
                    "Give all one unit.",
                    "columns",
                )
        if target != self._wanted and unit_of(self._wanted) and unit_of(commonest):
            caveats.append(
                Caveat(
                    f"The values are in {quoted(commonest)}, "
                    f"but the design is in {quoted(self._wanted)}."
                )
            )
        if not (changed := [unit for unit, by in factors.items() if by != 1]):
            return values, target
        caveats.append(
            Caveat(f"The values in {listing(changed)} were converted to {quoted(target)}.")
        )
        return scaled(values, np.array([1.0, *factors.values()])[codes]), target
