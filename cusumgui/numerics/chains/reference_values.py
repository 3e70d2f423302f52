"""The k with which a CUSUM on counts is quickest, by branch and bound over fractions.

The ARLs of counts move in steps, so the likelihood-ratio k may overshoot the target ARL0 where
another just meets it. With k = p/q the statistic keeps to a lattice, and one factorisation gives
the ARLs of all its limits. The chart alarms when the last m samples total H + (m − 1) k, where
H = h + k, so run lengths grow with both H and k. That bounds what any k between two others can do.
"""

import heapq
import math
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from scipy.linalg import blas, lapack, toeplitz

from cusumgui.numerics.arrays import Array
from cusumgui.numerics.distributions import Distribution
from cusumgui.progress import checkpoint

_MAX_STATES = 600
"""The largest lattice that is tried, which bounds the denominator of k."""
_MAX_WORK = 6e6
"""Matrix entries in one search, a tenth of a second's worth. A matrix counts as 5,000 more."""


class _StepChances:
    """The chances of sign · X from `low` to `high`. The first has those of all lesser values."""

    def __init__(
        self, distribution: Distribution, sign: int, low: int, high: int, shewhart_step: float
    ) -> None:
        self._values = np.arange(low, high + 1)
        self._chances = distribution.pdf(sign * self._values.astype(float))
        self._chances[0] = distribution.cdf(float(low)) if sign > 0 else distribution.sf(-low - 1.0)
        self._chances[self._values >= shewhart_step] = 0.0

    def arls(self, k: Fraction, size: int) -> Array:
        """The ARLs for h = 1/q, 2/q, ..., size/q: those of one matrix's leading blocks."""
        moves = np.clip(self._values * k.denominator - k.numerator, -size, size)
        # A hair less than the chances, so that no rounding makes LAPACK swap two rows.
        jumps = (1e-14 - 1) * np.bincount(moves + size, self._chances, 2 * size + 1)
        system = toeplitz(jumps[size:0:-1], jumps[size:-1])
        system[:, 0] = np.cumsum(jumps)[size:0:-1]
        system.ravel()[:: size + 1] += 1.0
        factors = lapack.dgetrf(system.T, overwrite_a=True)[0]
        first = blas.dtrsv(factors, 1.0 * (np.arange(size) == 0), lower=1, diag=1)
        return np.cumsum(first * blas.dtrsv(factors, np.ones(size), trans=1))


class _ReferenceTrial(NamedTuple):
    k: Fraction
    short: int
    """How many of the lattice's limits, from the narrowest on, fall short of the target."""
    delays: Array
    """The ARL1 for each limit."""

    @property
    def delay(self) -> float:
        return float(self.delays[self.short]) if self.short < len(self.delays) else math.inf

    def least_up_to(self, other: "_ReferenceTrial") -> float:
        """A lower bound on ARL1 for any k from this one to the other's."""
        total = other.k + Fraction(other.short, other.k.denominator) if other.short else self.k
        index = math.floor((total - self.k) * self.k.denominator)
        return float(self.delays[min(index, len(self.delays) - 1)])


def better_reference_values(
    before: Distribution,
    after: Distribution,
    arl0: float,
    to_beat: float,
    widest: float,
    shewhart: float | None,
) -> Iterator[Fraction]:
    """Yield values of k whose charts reach `arl0`, each with an ARL1 below `to_beat` and the last.

    The simplest fractions come first, and limits go up to `widest`.
    """
    sign = 1 if after.mean > before.mean else -1
    low, high = math.floor(sign * before.mean), math.ceil(sign * after.mean)
    reach = min(math.ceil(widest), _MAX_STATES) + 2
    shewhart_step = math.inf if shewhart is None else sign * shewhart
    steps = [
        _StepChances(distribution, sign, low - reach, high + reach, shewhart_step)
        for distribution in (before, after)
    ]
    work = 0

    def evaluate(k: Fraction, size: int) -> _ReferenceTrial:
        nonlocal work
        checkpoint()
        work += 2 * (size * size + 5000)
        false_alarms, delays = (each.arls(k, size) for each in steps)
        return _ReferenceTrial(k, int(np.searchsorted(false_alarms, arl0)), delays)

    waiting: list[tuple[int, Fraction, int, _ReferenceTrial, _ReferenceTrial]] = []

    def divide(left: _ReferenceTrial, right: _ReferenceTrial) -> None:
        (p, q), (r, s) = left.k.as_integer_ratio(), right.k.as_integer_ratio()
        k = Fraction((p + r) // 2) if right.k - left.k > 1 else Fraction(p + r, q + s)
        enough = left.k + Fraction(left.short + 1, q) - k if left.delay < math.inf else widest
        size = max(1, math.ceil(min(enough, widest) * k.denominator))
        if size <= _MAX_STATES:
            heapq.heappush(waiting, (k.denominator, k, size, left, right))

    trials = [evaluate(Fraction(k), reach - 2) for k in (low, high)]
    divide(*trials)
    while True:
        for trial in trials:
            if trial.delay < to_beat:
                to_beat = trial.delay * (1 - 1e-7)
                yield sign * trial.k
        if not waiting or work > _MAX_WORK:
            return
        _, k, size, left, right = heapq.heappop(waiting)
        trials = [evaluate(k, size)] if left.least_up_to(right) < to_beat else []
        for trial in trials:
            divide(left, trial)
            divide(trial, right)
