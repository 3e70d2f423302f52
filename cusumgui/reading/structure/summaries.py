"""Rows that their values give away: sums, means and limits, whatever they are called."""

import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby

import numpy as np

from cusumgui.errors import InputError
from cusumgui.numerics.arrays import Array, Ints
from cusumgui.progress import checkpoint
from cusumgui.reading.asking import FEW_LISTED, Answer, Caveat, listing, row_listing
from cusumgui.reading.cells.text import is_blank
from cusumgui.reading.source import DataSource
from cusumgui.reading.structure.body import Body, skip_rows_answer
from cusumgui.reading.structure.ledger import RowRole, label_of
from cusumgui.reading.structure.pattern import Oddity, Oddness

_FOOT = 12
"""Summaries with no label are looked for among so many last rows."""
_LONGEST_PART = 5000
"""A subtotal is looked for over so many rows at most, so that a long file stays quick."""
_FAR = 3
"""A value so many ranges outside the samples' range is hardly one of them."""
_Statistic = Callable[..., object]
_SUM: tuple[_Statistic, ...] = (np.nansum,)
_MEAN: tuple[_Statistic, ...] = (np.nanmean,)
_DEVIATIONS: tuple[_Statistic, ...] = (
    lambda x, axis: np.nanstd(x, axis, ddof=1),
    lambda x, axis: np.nanvar(x, axis, ddof=1),
    np.nanstd,
)
_SPREADS: tuple[_Statistic, ...] = (
    *_DEVIATIONS,
    lambda x, axis: np.nanmax(x, axis) - np.nanmin(x, axis),
    lambda x, axis: np.sum(~np.isnan(x), axis),
)
_RANKS: tuple[_Statistic, ...] = (np.nanmin, np.nanmax, np.nanmedian)
_FEWEST_SUMMED, _FEWEST_AVERAGED = 3, 4
"""A sample is too often the sum, or the mean or spread, of fewer others by chance."""
_FEWEST_FOR_AN_OUTLIER = 6
"""A last row is doubted for its distance alone only under so many samples."""
_SURE_SUM_UNITS, _SURE_SUM_RATIO = 100, 1.2
"""A sum of three digits that clearly exceeds every sample does not agree by chance."""
_MOST_DECIMALS, _DECIMALS_FROM = 10, 1000
"""The decimals that are told apart, and the last values from which they are found."""
_HALF_DIGIT = 0.5001
"""What rounding does to a figure, with a margin for floating point."""
_DIGITS_NOISE, _FIGURE_NOISE, _SUM_NOISE = 1e-13, 1e-12, 1e-9
"""Relative floating-point errors: of one value, of a statistic, and of a long running sum."""


@dataclass
class Review:
    """Indices of the table's rows: those that are no samples, and those that may be none."""

    dropped: set[int] = field(default_factory=set)
    doubted: set[int] = field(default_factory=set)


def _decimals(values: Array) -> int:
    known = values[np.isfinite(values)][-_DECIMALS_FROM:]
    for places in range(_MOST_DECIMALS):
        if (np.abs(known.round(places) - known) <= _DIGITS_NOISE * np.abs(known)).all():
            return places
    return _MOST_DECIMALS


class _PlainRows:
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
            self._figures[statistic, axis] = np.asarray(statistic(self._table, axis))
        return self._figures[statistic, axis]

    def have_statistic(self, row: Array, statistics: tuple[_Statistic, ...]) -> bool:
        """Whether the row is one of the `statistics`, to the digits that it shows."""
        given = ~np.isnan(row)
        if self._count < 2 or not given.any():
            return False
        last_digit = 10.0 ** -max(self._places, _decimals(row))
        slack = _HALF_DIGIT * last_digit + _FIGURE_NOISE * np.abs(row)
        return any(
            (np.abs(row - self._figure(statistic, axis)) <= slack)[given].all()
            for statistic in statistics
            for axis in ((0, None) if len(row) > 1 else (0,))
        )

    def are_far_from(self, row: Array, times: float = _FAR) -> bool:
        """Whether a value of the row lies well outside the samples' range."""
        if self._count < _FEWEST_SUMMED:
            return False
        low, high = self._figure(np.nanmin, None), self._figure(np.nanmax, None)
        reach = times * max(float(high - low), 10.0**-self._places)
        return bool(((row < low - reach) | (row > high + reach)).any())

    def are_summed_up_by(self, row: Array, *, keyed: bool) -> bool:
        """Whether the row sums the samples up, in a way that a sample would not by chance."""
        if self._count < _FEWEST_SUMMED:
            return False
        size, largest = (np.fmax.reduce(np.abs(each), axis=None) for each in (row, self._table))
        if keyed and not size > _SURE_SUM_RATIO * largest:
            return False
        if self.have_statistic(row, _SUM):
            exact = (
                size * 10.0**self._places >= _SURE_SUM_UNITS and size > _SURE_SUM_RATIO * largest
            )
            return bool(exact or (size > _FAR * largest and not keyed))
        if keyed or self._count < _FEWEST_AVERAGED:
            return False
        if _decimals(row) > self._places and self.have_statistic(row, _MEAN):
            return True
        return (
            self.are_far_from(row) and _decimals(row) > 0 and self.have_statistic(row, _DEVIATIONS)
        )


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
        foot = _summaries_at_foot(left, keyed=keyed, named=named)
        subtotals = [] if keyed else _subtotals(left)
        found.dropped.update(rest[subtotals or foot].tolist())
        if (
            not keyed
            and len(left) > _FEWEST_AVERAGED
            and _PlainRows(left[1:]).are_summed_up_by(left[0], keyed=True)
        ):
            found.dropped.add(int(rest[0]))
        if not (subtotals or foot) and len(left) > _FEWEST_AVERAGED:
            above = _PlainRows(left[:-1])
            is_sum = (
                above.have_statistic(left[-1], _SUM)
                and np.count_nonzero(left[:-1, 0]) > _FEWEST_SUMMED
            )
            if (is_sum and not keyed) or (
                named
                and len(left) > _FEWEST_FOR_AN_OUTLIER
                and above.are_far_from(left[-1], 2 * _FAR)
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
    everything, start = _PlainRows(table[plain]), 0
    blocks = list(_blocks(sorted(odd)))
    inner = [block for block in blocks if block[0] > 0 and block[-1] < len(table) - 1]
    strict = True  # No odd name has turned out to be a sample's.

    def part(end: int) -> _PlainRows:
        span = slice(max(start, end - _LONGEST_PART), end)
        return _PlainRows(table[span][plain[span]])

    for block in inner:
        checkpoint()
        above = part(block[0])
        sure = [i for i in block if _sums_up(above, table[i], odd[i], edge=False)]
        firm = [i for i in block if odd[i].doubt >= Oddness.ODD_NAME]
        far = [
            i for i in block if odd[i].doubt >= Oddness.NO_KEY and everything.are_far_from(table[i])
        ]
        labels = [i for i in block if odd[i].doubt is Oddness.LABEL]
        if sure or (len(firm) > 1 and far) or len(labels) > 1 or set(labels) & set(far):
            found.dropped.update(i for i in block if i in sure or not odd[i].keyed)
            start = block[-1] + 1
        else:
            found.doubted.update(far, labels)
            found.dropped.update(i for i in block if _is_label_only(table[i], odd[i]))
            strict &= not firm
    for block in (each for each in blocks if each[0] == 0 or each[-1] == len(table) - 1):
        against = [everything, part(block[0])] if start and block[0] else [everything]
        _review_edge(table, {i: odd[i] for i in block}, against, found, strict=strict)


def _is_label_only(row: Array, oddity: Oddity) -> bool:
    return oddity.doubt in (Oddness.NO_KEY, Oddness.LABEL) and bool(np.isnan(row).all())


def _sums_up(samples: _PlainRows, row: Array, oddity: Oddity, *, edge: bool) -> bool:
    """Whether an odd row is a summary. The odder it is, the less its values need to prove."""
    if oddity.doubt is Oddness.OPEN_END:
        return samples.are_far_from(row)
    if samples.are_summed_up_by(row, keyed=False):
        return True
    if oddity.hinted or oddity.doubt in (Oddness.NO_KEY, Oddness.LABEL):
        ranks = _RANKS if edge and oddity.hinted else ()
        return samples.have_statistic(row, (*_SUM, *_MEAN, *(_SPREADS if edge else ()), *ranks))
    return oddity.doubt is Oddness.ODD_NAME and samples.have_statistic(row, _SUM)


def _review_edge(
    table: Array,
    block: dict[int, Oddity],
    against: list[_PlainRows],
    found: Review,
    *,
    strict: bool,
) -> None:
    """Decide on the odd rows above the first sample or under the last."""
    firm = [i for i, oddity in block.items() if oddity.doubt is Oddness.ODD_NAME and strict]
    sure = []
    for i, oddity in block.items():
        far = against[0].are_far_from(table[i]) and not oddity.keyed
        if (
            any(_sums_up(samples, table[i], oddity, edge=True) for samples in against)
            or oddity.doubt is Oddness.LABEL
            or (far and (strict or oddity.hinted))
            or (i in firm and (len(firm) > 1 or np.isnan(table[i]).all()))
            or _is_label_only(table[i], oddity)
        ):
            sure.append(i)
        elif far or i in firm or oddity.doubt is Oddness.NO_KEY:
            found.doubted.add(i)
    if sure:
        # What lies further out than a summary is no sample either.
        outer = [i for i in block if (i <= max(sure) if 0 in block else i >= min(sure))]
        found.dropped.update(outer, firm)


def _summaries_at_foot(table: Array, *, keyed: bool, named: bool) -> list[int]:
    """The last rows, from the first that is proven to sum up all above it."""
    for count in range(min(_FOOT, len(table) - _FEWEST_SUMMED), 0, -1):
        first = len(table) - count
        above = _PlainRows(table[:first])
        if not above.are_summed_up_by(table[first], keyed=keyed):
            continue
        every = (*_SUM, *_MEAN, *_SPREADS, *_RANKS)
        if named or all(
            np.isnan(row).all() or above.have_statistic(row, every) or above.are_far_from(row)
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
        sums = np.isclose(np.cumsum(part)[:-1], part[1:], rtol=_SUM_NOISE, atol=0)
        sums &= np.cumsum(part != 0)[:-1] >= _FEWEST_SUMMED
        sums &= np.abs(part[1:]) > np.maximum.accumulate(np.abs(part))[:-1]
        if not sums.any():
            return []
        found.append(start + int(sums.argmax()) + 1)
        start = found[-1] + 1
    if start < len(values):
        if not np.isclose(values[found].sum(), values[-1], rtol=_SUM_NOISE, atol=0):
            return []
        found.append(start)
    return found if len(found) > 1 else []


def drop_summaries(
    table: Array, rows: Ints, body: Body, source: DataSource, *, summed: bool
) -> tuple[list[int], list[Caveat]]:
    """The indices of the `rows` that are no samples and go into the ledger; and any doubts."""
    odd = dict(zip(np.searchsorted(rows, list(body.odd)).tolist(), body.odd.values(), strict=True))
    keyed = any(key.distinct for key in body.pattern.keys)
    found = review(table, odd, keyed=keyed, named=body.pattern.named, summed=summed)
    cells = dict(body.seen + body.tail) | {at: oddity.row for at, oddity in body.odd.items()}
    kept = set(source.keep_rows)
    dropped = sorted(index for index in found.dropped if rows[index] not in kept)
    if len(dropped) == len(rows):
        raise InputError("Every row is left out, so there is no sample.", "keep_rows")
    for index in dropped:
        at, role = int(rows[index]), RowRole.SUMMARY
        if np.isnan(table[index]).all():
            role = RowRole.REMARK
        elif index in odd and odd[index].doubt is Oddness.OPEN_END:
            role = RowRole.CUT
        if at not in cells or not is_blank(cells[at]):
            body.ledger.add(role, at, cells.get(at))
    if not (doubted := sorted({int(rows[index]) for index in found.doubted} - kept)):
        return dropped, []
    labels = listing(
        (label_of(cells[at]) for at in doubted[: FEW_LISTED + 1] if at in cells), FEW_LISTED
    )
    text = f"Charted, but perhaps a summary or a limit: {row_listing(doubted)} ({labels})."
    keep = Answer("Keep charting", {"keep_rows": (*source.keep_rows, *doubted)})
    return dropped, [Caveat(text, (skip_rows_answer(source, doubted), keep))]
