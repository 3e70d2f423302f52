"""Rows that their values give away: sums, means and limits, whatever they are called."""

import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby
from typing import Any

import numpy as np

from cusumgui.numerics.arrays import Array
from cusumgui.progress import checkpoint
from cusumgui.reading.structure.naming import Doubt
from cusumgui.reading.structure.pattern import Oddity

_FOOT = 12
"""Summaries with no label are looked for among so many last rows."""
_LONGEST_PART = 5000
"""Rows above a subtotal."""
_FAR = 3
"""Times the range of the samples."""

_Statistic = Callable[..., Any]
_SUM: tuple[_Statistic, ...] = (np.nansum,)
_MEAN: tuple[_Statistic, ...] = (np.nanmean,)
_SPREADS: tuple[_Statistic, ...] = (
    lambda x, axis: np.nanstd(x, axis, ddof=1),
    lambda x, axis: np.nanvar(x, axis, ddof=1),
    np.nanstd,
    lambda x, axis: np.nanmax(x, axis) - np.nanmin(x, axis),
    lambda x, axis: np.sum(~np.isnan(x), axis),
)
_RANKS: tuple[_Statistic, ...] = (np.nanmin, np.nanmax, np.nanmedian)


@dataclass
class Review:
    """Indices of the table's rows: those that are no samples, and those that may be none."""

    dropped: set[int] = field(default_factory=set)
    doubted: set[int] = field(default_factory=set)


def _decimals(values: Array) -> int:
    known = values[np.isfinite(values)][-1000:]
    fits = (np.allclose(np.round(known, d), known, rtol=1e-13, atol=0) for d in range(10))
    return next((d for d, fit in enumerate(fits) if fit), 10)


class _Samples:
    """Rows of values, against which another row is held."""

    def __init__(self, table: Array) -> None:
        self._table = table
        self._count = int((~np.isnan(table)).any(axis=1).sum())
        self._figures: dict[tuple[_Statistic, int | None], Array] = {}

    @cached_property
    def _places(self) -> int:
        return _decimals(self._table)

    def _figure(self, statistic: _Statistic, axis: int | None) -> Array:
        if (statistic, axis) not in self._figures:
            self._figures[statistic, axis] = statistic(self._table, axis)
        return self._figures[statistic, axis]

    def give(self, row: Array, statistics: tuple[_Statistic, ...]) -> bool:
        """Whether the row is one of the `statistics`, to the digits that it shows."""
        given = ~np.isnan(row)
        if self._count < 2 or not given.any():
            return False
        slack = 0.5001 * 10.0 ** -max(self._places, _decimals(row)) + 1e-12 * np.abs(row)
        return any(
            (np.abs(row - self._figure(statistic, axis)) <= slack)[given].all()
            for statistic in statistics
            for axis in ((0, None) if len(row) > 1 else (0,))
        )

    def are_far_from(self, row: Array, times: float = _FAR) -> bool:
        """Whether a value of the row lies well outside the samples' range."""
        if self._count < 3:
            return False
        low, high = self._figure(np.nanmin, None), self._figure(np.nanmax, None)
        reach = times * max(float(high - low), 10.0**-self._places)
        return bool(((row < low - reach) | (row > high + reach)).any())

    def prove(self, row: Array, *, keyed: bool) -> bool:
        """Whether the row sums the samples up, in a way that a sample would not by chance."""
        if self._count < 3:
            return False
        if self.give(row, _SUM):
            size, largest = np.nanmax(np.abs(row)), np.nanmax(np.abs(self._table))
            exact = size * 10.0**self._places >= 100 and size > 1.2 * largest
            return bool(exact or (size > _FAR * largest and not keyed))
        if keyed or self._count < 4:
            return False
        if _decimals(row) > self._places and self.give(row, _MEAN):
            return True
        return self.are_far_from(row) and _decimals(row) > 0 and self.give(row, _SPREADS[:3])


def review(
    table: Array, odd: dict[int, Oddity], *, keyed: bool, named: bool, summed: bool
) -> Review:
    """Decide on the `odd` rows, and look for summaries with nothing odd about them.

    The table is `keyed` if it has running numbers or dates, and `named` if it has only free names.
    Verdicts and running totals are not `summed`, so only their odd rows are looked at.
    """
    found = Review()
    with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        if odd:
            _review_odd(table, odd, found)
        if not summed:
            return found
        rest = np.delete(np.arange(len(table), dtype=np.int32), list(found.dropped))
        left = table[rest] if found.dropped else table
        foot = _foot(left, keyed=keyed, named=named)
        subtotals = [] if keyed else _subtotals(left)
        found.dropped.update(rest[subtotals or foot].tolist())
        if not keyed and len(left) > 4 and _Samples(left[1:]).prove(left[0], keyed=True):
            found.dropped.add(int(rest[0]))
        if not (subtotals or foot) and len(left) > 4:
            above = _Samples(left[:-1])
            is_sum = above.give(left[-1], _SUM) and np.count_nonzero(left[:-1, 0]) > 3
            if (is_sum and not keyed) or (
                named and len(left) > 6 and above.are_far_from(left[-1], 2 * _FAR)
            ):
                found.doubted.add(int(rest[-1]))
    found.doubted -= found.dropped
    return found


def _blocks(indices: list[int]) -> Iterator[list[int]]:
    for _, run in groupby(enumerate(indices), lambda pair: pair[1] - pair[0]):
        yield [index for _, index in run]


def _review_odd(table: Array, odd: dict[int, Oddity], found: Review) -> None:
    plain = np.ones(len(table), dtype=bool)
    plain[list(odd)] = False
    everything, start = _Samples(table[plain]), 0
    blocks = list(_blocks(sorted(odd)))
    inner = [block for block in blocks if block[0] > 0 and block[-1] < len(table) - 1]
    strict = True
    """No odd name has turned out to be a sample's."""

    def part(end: int) -> _Samples:
        span = slice(max(start, end - _LONGEST_PART), end)
        return _Samples(table[span][plain[span]])

    for block in inner:
        checkpoint()
        above = part(block[0])
        sure = [i for i in block if _sums_up(above, table[i], odd[i], edge=False)]
        firm = [i for i in block if odd[i].doubt >= Doubt.ODD_NAME]
        far = [
            i for i in block if odd[i].doubt >= Doubt.NO_KEY and everything.are_far_from(table[i])
        ]
        labels = [i for i in block if odd[i].doubt is Doubt.LABEL]
        if sure or (len(firm) > 1 and far) or len(labels) > 1 or set(labels) & set(far):
            found.dropped.update(i for i in block if i in sure or not odd[i].keyed)
            start = block[-1] + 1
        else:
            found.doubted.update(far, labels)
            found.dropped.update(i for i in block if _is_hollow(table[i], odd[i]))
            strict &= not firm
    for block in (each for each in blocks if each[0] == 0 or each[-1] == len(table) - 1):
        against = [everything, part(block[0])] if start and block[0] else [everything]
        _review_edge(table, {i: odd[i] for i in block}, against, found, strict=strict)


def _is_hollow(row: Array, oddity: Oddity) -> bool:
    return oddity.doubt in (Doubt.NO_KEY, Doubt.LABEL) and bool(np.isnan(row).all())


def _sums_up(samples: _Samples, row: Array, oddity: Oddity, *, edge: bool) -> bool:
    """The odder the row, the less its values need to prove."""
    if oddity.doubt is Doubt.OPEN_END:
        return samples.are_far_from(row)
    if samples.prove(row, keyed=False):
        return True
    if oddity.hinted or oddity.doubt in (Doubt.NO_KEY, Doubt.LABEL):
        ranks = _RANKS if edge and oddity.hinted else ()
        return samples.give(row, (*_SUM, *_MEAN, *(_SPREADS if edge else ()), *ranks))
    return oddity.doubt is Doubt.ODD_NAME and samples.give(row, _SUM)


def _review_edge(
    table: Array, block: dict[int, Oddity], against: list[_Samples], found: Review, *, strict: bool
) -> None:
    """The odd rows above the first sample or under the last."""
    firm = [i for i, oddity in block.items() if oddity.doubt is Doubt.ODD_NAME and strict]
    sure = []
    for i, oddity in block.items():
        far = against[0].are_far_from(table[i]) and not oddity.keyed
        if (
            any(_sums_up(samples, table[i], oddity, edge=True) for samples in against)
            or oddity.doubt is Doubt.LABEL
            or (far and (strict or oddity.hinted))
            or (i in firm and (len(firm) > 1 or np.isnan(table[i]).all()))
            or _is_hollow(table[i], oddity)
        ):
            sure.append(i)
        elif far or i in firm or oddity.doubt is Doubt.NO_KEY:
            found.doubted.add(i)
    if sure:
        # What lies further out than a summary is no sample either.
        outer = [i for i in block if (i <= max(sure) if 0 in block else i >= min(sure))]
        found.dropped.update(outer, firm)


def _foot(table: Array, *, keyed: bool, named: bool) -> list[int]:
    """The last rows, from the first that is proven to sum up all above it."""
    for count in range(min(_FOOT, len(table) - 3), 0, -1):
        first = len(table) - count
        above = _Samples(table[:first])
        if not above.prove(table[first], keyed=keyed):
            continue
        every = (*_SUM, *_MEAN, *_SPREADS, *_RANKS)
        if named or all(
            np.isnan(row).all() or above.give(row, every) or above.are_far_from(row)
            for row in table[first + 1 :]
        ):
            while np.isnan(table[first - 1]).all():
                first -= 1
            return list(range(first, len(table)))
    return []


def _subtotals(table: Array) -> list[int]:
    """The rows that each add up the part above them, if such parts make up the whole table."""
    values, start, found = np.nan_to_num(table[:, 0]), 0, list[int]()
    while start < len(values) - 1:
        part = values[start : start + _LONGEST_PART]
        sums = np.isclose(np.cumsum(part)[:-1], part[1:], rtol=1e-9, atol=0)
        sums &= np.cumsum(part != 0)[:-1] > 2
        sums &= np.abs(part[1:]) > np.maximum.accumulate(np.abs(part))[:-1]
        if not sums.any():
            return []
        found.append(start + int(sums.argmax()) + 1)
        start = found[-1] + 1
    if start < len(values):
        if not np.isclose(values[found].sum(), values[-1], rtol=1e-9, atol=0):
            return []
        found.append(start)
    return found if len(found) > 1 else []
