"""A run length's distribution: its hazard sample by sample, and then a geometric tail.

The table grows only as far as a question needs. Keeping the hazard and the log of the survival
function, never 1 less either, lets a median of 1e13 cost no more than one of 50.
"""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import NoReturn

import numpy as np

from cusumgui.errors import AccuracyError
from cusumgui.numerics.arrays import Array
from cusumgui.numerics.kernel import too_long
from cusumgui.numerics.run_lengths.power_series import DIRECT

Source = Callable[[int], tuple[Array, Array]]
"""Gives, for samples 0 to n, the chances of stopping at each and of going on past it."""

MAX_LENGTH = 2**21
_LENGTHS = (64, 192, 512, 1024, 2048, 4096, DIRECT, 2**15, 2**17, 2**19, 2**20, 2**21, 2**22)
"""The lengths through which a table grows. Most charts' hazards have settled by the second."""


class LifeTable:
    """A run length's hazard and log survival function, tabulated on demand from `source`.

    `mean` is known from elsewhere, to the relative `error`, and confirms the geometric tail.
    `convolved` says that past `DIRECT` samples the source has only absolute accuracy.
    """

    def __init__(
        self,
        source: Source,
        mean: float,
        error: float,
        *,
        convolved: bool = False,
        last: int | None = None,
    ) -> None:
        self.last = float(last or math.inf)
        """The sample at which every run has stopped."""
        self._source, self._mean, self._convolved = source, mean, convolved
        self._slack = 1e-7 + 10 * error
        self.hazard, self.log_sf = np.zeros(1), np.zeros(1)
        self.tail: float | None = None
        """The hazard of every later sample, once that is known."""

    def __getstate__(self) -> dict[str, object]:
        """A source is a closure over its solver, so a pickle holds all that it can give instead."""
        refusal = ""
        try:
            self._extend_while(lambda: True)
        except AccuracyError as error:
            refusal = str(error)
        return {**vars(self), "_source": partial(_refuse, refusal)}

    @property
    def length(self) -> int:
        return len(self.hazard) - 1

    @property
    def noise(self) -> float:
        """The relative error that the table adds to its source's."""
        return 1e-8 if self._convolved and self.length > DIRECT else 1e-11

    def _extend(self) -> None:
        known = self.length
        length = next(n for n in (_LENGTHS[1:] if self._mean >= 5 else _LENGTHS) if n > known)
        if length > MAX_LENGTH:
            raise too_long(length)
        stop, alive = self._source(length)
        floor = 1e-11 if self._convolved and length > DIRECT else 1e-290
        exhausted = np.flatnonzero(alive[known + 1 :] <= floor)
        end = known + 1 + int(exhausted[0]) if exhausted.size else length
        before = np.maximum(alive[known:end], 1e-300)
        hazard = np.clip(stop[known + 1 : end + 1] / before, 0.0, 1.0)
        kept = np.clip(alive[known + 1 : end + 1] / before, 0.0, 1.0)
        with np.errstate(divide="ignore"):
            logs = np.where(hazard < 0.5, np.log1p(-hazard), np.log(kept))
        self.hazard = np.concatenate([self.hazard, hazard])
        self.log_sf = np.concatenate([self.log_sf, self.log_sf[-1] + np.cumsum(logs)])
        recent = self.hazard[-(end // 4 + 1) :]
        if exhausted.size:
            self.tail = float(recent.mean()) or 1.0
        elif math.isfinite(self.last):
            return
        elif recent.max() < 1e-295:
            self.tail = float(recent[-1]) if self._mean > 1e295 else None
        elif recent.max() - recent.min() <= self.noise * recent.max():
            # The hazard can also rest while a side is still too far from its limit to alarm.
            tail = float(recent[-1] if self.noise < 1e-8 else recent.mean())
            sf = np.exp(self.log_sf)
            if abs((sf[:-1].sum() + sf[-1] / tail) / self._mean - 1) <= self._slack:
                self.tail = tail

    def _extend_while(self, short: Callable[[], bool]) -> None:
        while self.tail is None and (self.length == 0 or short()):
            self._extend()

    @property
    def _tail_log(self) -> float:
        """The log of the chance to survive one sample of the tail."""
        tail = self.tail or 0.0
        return math.log1p(-tail) if tail < 1 else -1e4

    def at(self, n: Array) -> tuple[Array, Array]:
        """The hazard and the log of the survival function at whole, finite n ≥ 0."""
        furthest = n.max(initial=0.0)
        self._extend_while(lambda: bool(furthest > self.length))
        index = np.minimum(n, self.length).astype(int)
        with np.errstate(over="ignore"):
            log_sf = self.log_sf[index] + (n - index) * self._tail_log
        return np.where(n > index, self.tail or 0.0, self.hazard[index]), log_sf

    def first_below(self, log_sf: Array) -> Array:
        """The least n ≥ 1 at which the log of the survival function is at most this."""
        lowest = log_sf.min(initial=0.0)
        self._extend_while(lambda: bool(self.log_sf[-1] > lowest))
        n = np.maximum(np.searchsorted(-self.log_sf, -log_sf), 1).astype(float)
        late = n > self.length
        with np.errstate(divide="ignore", over="ignore"):
            more = (self.log_sf[-1] - log_sf[late]) / np.float64(abs(self._tail_log))
        n[late] = self.length + np.ceil(more)
        return n

    def norm(self, order: int, origin: float = 0.0) -> float:
        """E[|T − origin| ** order] ** (1 / order). An origin needs an even order."""

        def short() -> bool:
            """Whether the untabulated tail may still matter.

            By Chebyshev's inequality, no norm is below a third of the interquartile range.
            """
            first, third = np.searchsorted(-self.log_sf, [0.288, 1.386])  # −log 0.75, −log 0.25
            spread = max(1.0, (third - first) / 3)
            return bool(self.log_sf[-1] > -32 - order * math.log(self.length / spread))

        self._extend_while(short)
        pmf = self.hazard[1:] * np.exp(self.log_sf[:-1])
        rest, tail = math.exp(self.log_sf[-1]), self.tail
        if tail == 0 and rest > 0:
            return math.inf
        # In units of the longest run that counts, no power overflows.
        last = int(np.flatnonzero(pmf)[-1]) + 1 if pmf.any() else 1
        unit = max(last, order / tail if tail and rest else 0.0)
        total = float(pmf[:last] @ ((np.arange(1, last + 1) - origin) / unit) ** order)
        if tail and rest:
            geometric = _geometric_moments(tail, unit, order)
            offset = (self.length - origin) / unit
            total += rest * math.fsum(
                math.comb(order, j) * offset ** (order - j) * geometric[j] for j in range(order + 1)
            )
        return float(unit * max(total, 0.0) ** (1 / order))


def _refuse(reason: str, count: int) -> NoReturn:
    raise AccuracyError(reason)


def _geometric_moments(hazard: float, unit: float, order: int) -> list[float]:
    """E[(G / unit) ** j] up to `order`, where G is 1 with chance `hazard` and otherwise 1 + G."""
    moments, step = [1.0], 1 / unit
    for j in range(1, order + 1):
        earlier = math.fsum(math.comb(j, i) * moments[i] * step ** (j - 1 - i) for i in range(1, j))
        moments.append((step ** (j - 1) + (1 - hazard) * earlier) / (hazard * unit))
    return moments


_NEGLIGIBLE = 1e-14
"""The share of the mean below which the rest of its sum needs no more terms."""


def _combined(tables: Sequence[LifeTable], count: int) -> tuple[Array, Array]:
    """The hazard and the survival function at samples 0 to `count`."""
    hazard, log_sf = np.zeros(count + 1), np.zeros(count + 1)
    for table in tables:
        own_hazard, own_log_sf = table.at(np.arange(count + 1.0))
        hazard += (1 - hazard) * own_hazard
        log_sf += own_log_sf
    return hazard, np.exp(log_sf)


def earliest_mean(tables: Sequence[LifeTable]) -> float:
    """The mean length of the first run to end, as the sum of its survival function."""
    count = 128
    while True:
        hazard, sf = _combined(tables, count)
        total = float(sf[:-1].sum())
        with np.errstate(divide="ignore", over="ignore"):
            rest = float(sf[-1] / hazard[-1]) if sf[-1] else 0.0
        settled = all(table.tail is not None and table.length < count for table in tables)
        if settled or rest < _NEGLIGIBLE * total:
            return total + rest
        known = all(table.tail is not None for table in tables)
        count = max(table.length for table in tables) + 1 if known else 4 * count


def earliest(tables: Sequence[LifeTable], mean: float, error: float) -> LifeTable:
    """The distribution of the first run to end, given its `earliest_mean`."""

    def source(count: int) -> tuple[Array, Array]:
        hazard, sf = _combined(tables, count)
        return hazard * np.append(0.0, sf[:-1]), sf

    return LifeTable(source, mean, error)


TAIL = 0.05
"""The share of the longest runs that is too thin to tabulate."""


def empirical_table(lengths: Array) -> LifeTable:
    """The empirical distribution of `lengths`, with a geometric tail fitted to the longest."""
    cut = int(np.quantile(lengths, 1 - TAIL))
    excess = lengths[lengths > cut] - cut
    hazard = 1 / excess.mean() if len(excess) else 1.0
    ended = np.bincount(lengths[lengths <= cut].astype(np.intp), minlength=cut + 1)
    left = len(lengths) - ended.cumsum()

    def source(count: int) -> tuple[Array, Array]:
        later = len(excess) * (1 - hazard) ** np.arange(max(count - cut, 0) + 1.0)
        stop, alive = np.append(ended, hazard * later[:-1]), np.append(left, later[1:])
        return stop[: count + 1] / len(lengths), alive[: count + 1] / len(lengths)

    return LifeTable(source, float(lengths.mean()), 0.0)
