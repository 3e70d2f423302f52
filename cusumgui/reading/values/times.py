"""Columns of durations and dates, and the steps between dates or running totals."""

import math
import re
from array import array
from collections.abc import Sequence

import numpy as np

from cusumgui.errors import InputError
from cusumgui.numerics.arrays import Array, Ints
from cusumgui.reading.asking import Answer, Caveat, Doubt, Question
from cusumgui.reading.cells.numbers import EXACT_POWER, is_gap, number, split_unit
from cusumgui.reading.cells.text import Cell, Row, quoted, tidy
from cusumgui.reading.cells.times import date_orders, duration, parse_date
from cusumgui.reading.cells.units import HOUR, seconds_in
from cusumgui.reading.source import ORDER_NAMES, DataSource, DateOrder, DecimalMark
from cusumgui.reading.structure.columns import DataColumn
from cusumgui.reading.values.faults import Place, unreadable
from cusumgui.reading.wanted import Wanted

_METER_START = 10
"""A first total of so many times the largest step is where the meter stood, and no step."""
_UNLIKELY, _RULED_OUT = 0.01, 0.001
"""The chances, at a constant rate, of so large a first total: for a doubt, and for a start."""
_TOTAL_DIGITS = 13
"""Digits after the first that a total is good to. Past them, a difference is noise."""
_TINY = 1e-200
"""Stands for a total of 0, which has no logarithm."""


def unit_seconds(unit: str, column: DataColumn, what: str) -> float:
    """The length of the design's unit, or an error if that is no unit of time."""
    if (seconds := seconds_in(unit)) is None:
        has = f"is {quoted(unit)}" if unit.strip() else "is not given"
        raise InputError(
            f"{quoted(column.name)} holds {what}, and the design's unit {has}. Make it a unit of "
            "time: seconds, minutes, hours, days, weeks, months or years.",
            "unit",
        )
    return seconds


class DurationColumns:
    """Reads chunks of rows of times such as 212:30:00."""

    mark: DecimalMark = "."

    def __init__(self, columns: list[DataColumn], source: DataSource, unit: str) -> None:
        self._columns, self._source = columns, source
        self.unit, self._unit = unit, unit_seconds(unit, columns[0], "durations")
        self._values = array("d")
        self._short: Place | None = None

    def add(self, numbers: Sequence[int], rows: list[Row]) -> None:
        """Take in `rows`, whose row numbers are `numbers`."""
        for at, row in zip(numbers, rows, strict=True):
            for column in self._columns:
                self._values.append(self._seconds(Place(at, column.name, row[column.index])))

    def _seconds(self, place: Place) -> float:
        text = tidy(place.cell)
        if (seconds := duration(text, short_in_minutes=self._unit < HOUR)) is not None:
            if self._unit < HOUR and self._short is None and re.fullmatch(r"\d+:\d\d", text):
                self._short = place
            return seconds
        digits, unit = split_unit(text)
        if (count := number(digits)) is not None and (size := seconds_in(unit) or count == 0):
            return count * size
        if is_gap(text):
            return math.nan
        raise unreadable(place, "a duration such as 12:30:00", self._source)

    def finish(self, caveats: list[Caveat]) -> Array:
        """The durations, a row of them for each row, with NaN for a gap."""
        if self._short is not None:
            caveats.append(
                Caveat(
                    f"{self._short} was read as minutes and seconds. "
                    f"For hours and minutes, write it as {tidy(self._short.cell)}:00."
                )
            )
        return np.reshape(np.divide(self._values, self._unit), (-1, len(self._columns)))


class DateColumn:
    """Reads chunks of dates in each order of day and month, and keeps the one that fits all."""

    mark: DecimalMark = "."

    def __init__(
        self, column: DataColumn, clock: int | None, source: DataSource, unit: str
    ) -> None:
        self._column, self._clock, self._source = column, clock, source
        self.unit = unit
        unit_seconds(unit, column, "dates")
        found = (order for cell in column.filled for order in date_orders(tidy(cell)))
        orders = [source.date_order] if source.date_order else dict.fromkeys(found)
        self._ways: dict[DateOrder, array[float]] = {order: array("d") for order in orders}
        self._doubt: Place | None = None
        self._above = ""

    def add(self, numbers: Sequence[int], rows: list[Row]) -> None:
        """Take in `rows`, whose row numbers are `numbers`."""
        for at, row in zip(numbers, rows, strict=True):
            place = Place(at, self._column.name, row[self._column.index])
            text, clock = tidy(place.cell), "" if self._clock is None else row[self._clock]
            if text in self._column.dittos or (not text and tidy(clock)):
                text = self._above
            self._above = text
            found = {order: parse_date(text, order) for order in self._ways}
            if not (fitting := {order: x for order, x in found.items() if x is not None}):
                if not is_gap(text):
                    raise unreadable(place, "a date like the others", self._source)
                fitting = dict.fromkeys(found, math.nan)
            elif self._doubt is None and len(set(fitting.values())) > 1:
                self._doubt = place
            if len(fitting) < len(self._ways):
                self._ways = {order: self._ways[order] for order in fitting}
            since_midnight = self._time_of_day(at, clock)
            for order, x in fitting.items():
                self._ways[order].append(x + since_midnight)

    def _time_of_day(self, at: int, cell: Cell) -> float:
        if self._clock is None:
            return 0.0
        if (seconds := duration(tidy(cell))) is None and not is_gap(cell):
            raise unreadable(Place(at, self._column.name, cell), "a time of day", self._source)
        return math.nan if seconds is None else seconds

    def finish(self, caveats: list[Caveat]) -> Array:
        """The dates in seconds, one to a row, with NaN for a gap."""
        ways = {order: np.array(way) for order, way in self._ways.items()}
        ways = {order: way for order, way in ways.items() if _in_order(way)} or ways
        first, *others = ways.values()
        if any(not np.array_equal(first, way, equal_nan=True) for way in others):
            raise Question(
                f"{self._doubt} may have its day or its month first. Choose the order of dates.",
                "date_order",
                [Answer(ORDER_NAMES[order].capitalize(), {"date_order": order}) for order in ways],
            )
        return first.reshape(-1, 1)


def _in_order(positions: Array) -> bool:
    moves = np.diff(positions[~np.isnan(positions)])
    return bool((moves >= 0).all() or (moves <= 0).all())


def between_dates(dates: Array, name: str, caveats: list[Caveat]) -> tuple[Array, Ints]:
    """The seconds between events, and the index of the date that ends each."""
    known = np.flatnonzero(~np.isnan(dates))
    if len(known) < 2:
        raise InputError(
            f"The times between events need two dates or more in {quoted(name)}.", "columns"
        )
    moves = np.diff(dates[known])
    order = np.arange(len(dates))
    if (moves < 0).any():
        if (moves <= 0).all():
            order = order[::-1]
        elif len(known) < len(dates):
            raise InputError(
                f"The dates in {quoted(name)} are out of order, and some are missing. Sort them.",
                "columns",
            )
        else:
            order = np.argsort(dates, kind="stable")
        caveats.append(
            Caveat(f"The dates in {quoted(name)} were put in order, with the oldest first.")
        )
    return np.diff(dates[order]), order[1:]


@np.errstate(over="ignore", invalid="ignore")
def between_totals(
    totals: Array, rows: Ints, source: DataSource, wanted: Wanted, caveats: list[Caveat]
) -> Array:
    """The steps of running totals from their start. A first that is no step is left out."""
    known = np.flatnonzero(~np.isnan(totals))
    moves = np.diff(totals[known])
    if wanted.values != "measurements" and (moves < 0).any():
        before, at = known[(index := int((moves < 0).argmax()))], known[index + 1]
        raise Question(
            f"Row {rows[at]}: a running total cannot fall, as it does from {totals[before]:.15g} "
            f"to {totals[at]:.15g}. Choose whether the values are cumulative.",
            "cumulative",
            [
                Answer("They are no running totals", {"cumulative": False}),
                *([Answer("Newest first", {"newest_first": True})] if (moves <= 0).all() else []),
            ],
        )
    start = source.start_reading or 0.0
    if wanted.values != "measurements" and source.start_reading and totals[known[0]] < start:
        raise InputError(
            f"Row {rows[known[0]]}: {totals[known[0]]:.15g} is below the start, {start:.15g}.",
            "start_reading",
        )
    places = _TOTAL_DIGITS - int(np.log10(max(np.nanmax(np.abs(totals)), _TINY)))
    found = np.round(np.diff(totals, prepend=start), min(places, EXACT_POWER))
    first, last = float(totals[0]), totals[known[-1]]
    if wanted.values == "times" and first == start and len(totals) > 1:
        caveats.append(
            Caveat(f"The first total, {first:.15g} in row {rows[0]}, was taken as the start.")
        )
        return found[1:]
    far = len(moves) > 2 and abs(first) > _METER_START * np.abs(moves).max() > 0
    chance = (1 - first / last) ** len(moves) if wanted.values == "times" and first > 0 else 1.0
    if source.start_reading is not None or not (far or chance < _UNLIKELY):
        return found
    skipped = {"start_reading": first, "skip_rows": (*source.skip_rows, int(rows[0]))}
    answers = [
        Answer("The totals began at 0", {"start_reading": 0.0}),
        Answer(f"{first:.15g} in row {rows[0]} is the start, and no sample", skipped),
    ]
    dropped = far and not wanted.clocked
    text = (
        f"The first total, {first:.15g}, is far above the later steps. If the meter did not begin "
        "at 0, give its start reading."
    )
    heading = "Where did the totals begin?"
    likelier = int(wanted.clocked and chance < _RULED_OUT)
    caveats.append(Doubt.of(text, answers[::-1] if dropped else answers, likelier, heading))
    return found[1:] if dropped else found
