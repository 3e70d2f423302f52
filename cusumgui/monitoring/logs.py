"""A life test's log, from the forms in which it is kept to the times between its failures."""

from dataclasses import replace
from decimal import Decimal
from itertools import accumulate, pairwise

import numpy as np

from cusumgui.errors import InputError
from cusumgui.models.adapters.samples import Samples
from cusumgui.numerics.arrays import Flags
from cusumgui.numerics.decimals import as_decimal


def times_between_failures(units: Samples, failed: Flags) -> Samples:
    """The total times on test between failures, from the running times of units.

    The units began together, and some have `failed`. When one fails, each of the others has run as
    long, or until it was taken off.
    """
    if len(units.values) > len(units):
        raise InputError("With a status, each row is one unit. Choose one column.", "columns")
    units.refuse(~(units.values >= 0), "a unit's running time must be at least 0")
    units.refuse(units.values > 1e100, "a unit's running time must be below 1e100")
    order = np.argsort(units.values, kind="stable")
    times = [Decimal(0), *map(as_decimal, units.values[order].tolist())]
    running = range(len(units), 0, -1)
    steps = (count * (to - at) for count, (at, to) in zip(running, pairwise(times), strict=True))
    clocks = list(accumulate(steps))
    failures = np.flatnonzero(failed[order]).tolist()
    between = [to - at for at, to in pairwise([times[0], *(clocks[i] for i in failures)])]
    return Samples(
        np.array(between, dtype=float),
        np.arange(len(failures)),
        None if units.rows is None else units.rows[order[failures]],
        labels=[units.labels[i] for i in order[failures]] if units.labels else (),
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
