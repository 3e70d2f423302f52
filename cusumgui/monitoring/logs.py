"""A life test's log, from the forms in which it is kept to the times between its failures."""

from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal
from itertools import accumulate, pairwise

import numpy as np

from cusumgui.errors import InputError
from cusumgui.models.adapters.samples import LARGEST, Samples
from cusumgui.numerics.arrays import Array, Flags, Ints
from cusumgui.numerics.decimals import as_decimal
from cusumgui.procedures.life_test.log import FailureLog

_MOST_FAILURES = 1_000_000


def log_of_units(
    rows: Samples, quantity: Array, failed: Flags, serials: Array | None = None
) -> FailureLog:
    """The log of units that began together, of which each row has a `quantity` and their time.

    When one has `failed`, each of the others has run as long, or until it was taken off. Rows with
    the same of the `serials` are of one unit, which was repaired and ran on until the last of them.
    """
    _check(rows, quantity, "a quantity")
    order = np.argsort(rows.values, kind="stable")
    times = [Decimal(0), *map(as_decimal, rows.values[order].tolist())]
    leaving = quantity[order][::-1]
    if serials is not None:
        rows.refuse(np.isnan(serials), "a unit's serial must be given")
        leaving = np.zeros(len(order))
        leaving[np.unique(serials[order][::-1], return_index=True)[1]] = 1
    running = list(accumulate(map(int, leaving)))[::-1]
    steps = (count * (to - at) for count, (at, to) in zip(running, pairwise(times), strict=True))
    return replace(_log(rows, order, steps, quantity * failed), units=running[0])


def log_of_steps(rows: Samples, failures: Array, units: int | None, periods: bool) -> FailureLog:
    """The log of rows that follow each other, each with its time and its number of `failures`.

    These came at the row's end, or anywhere within it if the rows are `periods`. Where the times
    are on a bench's clock, `units` ran through each.
    """
    _check(rows, failures, "a number of failures")
    steps = [as_decimal(time) * (units or 1) for time in rows.values.tolist()]
    log = replace(_log(rows, np.arange(len(rows)), steps, failures), units=units)
    if not periods and failures[-1]:
        return replace(log, total_time=None)  # The clock may have run on since.
    if not periods:
        return log
    rule = "a period with a failure must have a time on test above 0"
    rows.refuse((rows.values == 0) & (failures > 0), rule)
    leeway = np.repeat(np.array(steps, dtype=float), failures.astype(int))
    return replace(log, periods=len(rows), leeway=leeway)


def _check(rows: Samples, counts: Array, name: str) -> None:
    if len(rows.values) > len(rows):
        raise InputError("Each row of such a log has one time. Choose one column.", "columns")
    rows.refuse(~(rows.values >= 0), "a running time must be at least 0")
    rows.refuse(rows.values > LARGEST, "a running time must be below 1e100")
    whole = (counts >= 0) & (counts <= 1e15) & (counts == np.floor(counts))
    rows.refuse(~whole, f"{name} must be 0, 1, 2, …", counts)


def _log(rows: Samples, order: Ints, steps: Iterable[Decimal], failures: Array) -> FailureLog:
    """A sample for each failure, where the rows in this `order` add these `steps` to the total."""
    totals = failures.cumsum()
    rule = f"the failures so far must be at most {_MOST_FAILURES:,}"
    rows.refuse(totals > _MOST_FAILURES, rule, totals)
    clocks = list(accumulate(steps))
    places = np.repeat(np.arange(len(order)), failures[order].astype(int))
    between = [to - at for at, to in pairwise([Decimal(0), *(clocks[i] for i in places)])]
    return FailureLog(
        np.array(between, dtype=float),
        np.arange(len(places)),
        None if rows.rows is None else rows.rows[order[places]],
        labels=[rows.labels[i] for i in order[places]] if rows.labels else (),
        total_time=float(clocks[-1]),
    )


def without_failures(log: Samples, excluded: Flags) -> Samples:
    """The log without its `excluded` failures. The time that led up to them still counts."""
    if not excluded.any() or len(log.values) > len(log):
        return log.without(excluded)
    values, pending, now = log.values.copy(), Decimal(0), Decimal(0)
    for index in np.flatnonzero(~np.isnan(values)).tolist():
        step = as_decimal(values[index])
        values[index] = float(pending + step)
        pending = pending + step if excluded[index] else Decimal(0)
        now += step
    total_time = float(now) if log.total_time is None else log.total_time
    return replace(log, values=values, total_time=total_time).without(excluded)
