"""Both statistics of a two-sided CUSUM on counts, exactly, where one can alarm beside the other.

Let a side's walk also end low when its rival alarms. Each side then stands at 0 at the other's
alarms, and the one-sided formulas are exact. Such a walk's state is its age and its total count,
and, while their sum is high enough to matter, the same for the rival's walk. The age only grows,
so the chain's matrix is triangular.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np

from cusumgui.numerics.arrays import EPS, Array, Ints
from cusumgui.numerics.decimals import as_fraction
from cusumgui.numerics.integral.stepwise import Stepper, unsettled
from cusumgui.numerics.two_sided.halves import CusumSide
from cusumgui.numerics.walk import Bounds, Cycle, Walk, passed_counts
from cusumgui.progress import checkpoint

_MAX_ENTRIES = 3_000_000
_FOLDS = 36.0
"""The e-folds by which a walk with no drift has died out at the greatest age."""


class _StateBlock(NamedTuple):
    """Some states, and the steps from them. A step, like a total, is in units of sign · X."""

    age: Ints
    least: Ints
    """The least step that does not end low."""
    beyond: Ints
    """The least step that ends high."""
    source: Ints
    target: Ints
    step: Ints


class PairChain:
    """The states of one side's walk in the order of their age, from its start at state 0."""

    def __init__(self, layers: Sequence[_StateBlock]) -> None:
        from scipy import sparse

        age, least, beyond, source, target, step = map(np.concatenate, zip(*layers, strict=True))
        order = np.argsort(age, kind="stable")
        rank, first = np.argsort(order), int(min(least.min(), beyond.min()))
        self.age, self._least, self._beyond = (
            age[order],
            least[order] - first,
            beyond[order] - first,
        )
        self._steps = np.arange(first, max(least.max(), beyond.max()) + 1.0)
        # Each entry holds the place of its step's chance, and the diagonal the place after those.
        places = np.append(step - first, np.full(len(age), len(self._steps))) + 1
        # SciPy 1.15's triangular solver takes only indices of C's int.
        cells = tuple(np.append(rank[end], rank).astype(np.intc) for end in (source, target))
        self._pattern = sparse.csc_array((places, cells), shape=(len(age), len(age)))

    def ends(self, walk: Walk) -> Array:
        """[state] → one step, and its chances of ending low and high."""
        distribution, steps = walk.distribution, self._steps
        rising = distribution.cdf(steps - 1), distribution.sf(steps - 1)
        under, over = (
            rising if walk.sign > 0 else (distribution.sf(-steps), distribution.cdf(-steps))
        )
        return np.stack([np.ones(len(self.age)), under[self._least], over[self._beyond]], axis=1)

    def _system(self, walk: Walk, factor: float) -> Any:
        checkpoint()
        values = np.concatenate(
            [[0.0], -factor * walk.distribution.pdf(walk.sign * self._steps), [1.0]]
        )
        pattern = self._pattern
        return type(pattern)((values[pattern.data], pattern.indices, pattern.indptr), pattern.shape)

    def exits(self, walk: Walk) -> Array:
        """[state] → (mean steps, chance of low, chance of high)."""
        from scipy.sparse.linalg import spsolve_triangular

        system, ends = self._system(walk, 1.0), self.ends(walk)
        return np.asarray(spsolve_triangular(system, ends, lower=False, unit_diagonal=True))

    def visits(self, walk: Walk, growth: float = 0.0) -> Array:
        """The chance of coming to each state, times (1 + growth) ** age."""
        from scipy.sparse.linalg import spsolve_triangular

        start = 1.0 * (self.age == 0)
        system = self._system(walk, 1 + growth).T
        return np.asarray(spsolve_triangular(system, start, lower=True, unit_diagonal=True))

    def from_start(self, walk: Walk) -> tuple[Array, float]:
        """The exits from state 0, and their relative error."""
        visits = self.visits(walk)
        values, left = visits @ self.ends(walk), self.oldest(visits)
        return values, 1e-12 + 4 * EPS * values[0] + left / max(values[1:].min(), left, 1e-300)

    def oldest(self, visits: Array) -> float:
        """The mass that is left at the greatest age, where the chain is cut off."""
        return float(visits[np.searchsorted(self.age, self.age[-1]) :].sum())


@lru_cache(maxsize=12)
def pair_chain(own: CusumSide, rival: CusumSide) -> PairChain | None:
    """The chain of `own` from both starts, or None if it is too large.

    `own.walk` must have no drift, since that walk lasts longest and so sets the greatest age.
    """
    sign, distribution = own.walk.sign, own.walk.distribution
    k, rival_k = (sign * as_fraction(half.walk.centre) for half in (own, rival))
    width, fall = math.ceil(own.limit), float(k - rival_k)
    ages = (
        math.ceil(
            2
            * _FOLDS
            * ((own.limit + 1.2 * distribution.sd + 0.7) / (math.pi * distribution.sd)) ** 2
        )
        + 8
    )
    lowest, highest = sorted(sign * end for end in distribution.support)
    reach = max(math.floor(k) - width, lowest), min(math.ceil(k) + width, highest)
    steps = np.arange(int(reach[0]), int(reach[1]) + 1)
    if fall < 0 or ages * width * len(steps) > _MAX_ENTRIES:
        return None
    # At age n the walk goes on while its total is in [lows[n], highs[n]).
    lows = _floors(-as_fraction(own.start), k, ages + 2) + 1
    highs = -_floors(as_fraction(own.start) - as_fraction(own.limit), -k, ages + 2)
    wide = math.floor(k) - width - 1, math.ceil(k) + width + 1
    fewest, most = np.clip(
        sorted(sign * x for x in passed_counts(own.walk.shewhart_limits)), *wide
    ).astype(int)
    layers: list[_StateBlock] = []

    def add_states(age: Ints, total: Ints, start: float) -> bool:
        """Add these states, at which the rival sets out from `start`, and those that follow."""
        rival_total = np.zeros_like(total)
        sums = own.start + total - age * float(k) + start
        for m in range(1, ages + 2):
            checkpoint()
            first = sum(len(layer.age) for layer in layers)
            rest = as_fraction(start) + m * rival_k
            alarm = math.floor(rest - as_fraction(rival.limit))
            least = np.maximum(lows[age + 1] - total, alarm + 1 - rival_total)
            least, beyond = (np.clip(x, fewest, most + 1) for x in (least, highs[age + 1] - total))
            if len(age) * len(steps) + sum(len(layer.step) for layer in layers) > _MAX_ENTRIES:
                return False
            going = (least[:, None] <= steps) & (steps < beyond[:, None]) & (age < ages)[:, None]
            source, column = np.nonzero(going)
            step = steps[column]
            after, totals, rivals = (
                age[source] + 1,
                total[source] + step,
                rival_total[source] + step,
            )
            target = (after - 1) * width + totals - lows[after]
            sums = sums[source] - fall
            matters = (rivals < math.ceil(rest)) & (sums - fall > rival.limit * (1 - 1e-9))
            keys = target * (math.ceil(rival.limit) + 1) + rivals - alarm
            _, kept, index = np.unique(keys[matters], return_index=True, return_inverse=True)
            target[matters] = first + len(age) + index
            layers.append(_StateBlock(age, least, beyond, first + source, target, step))
            age, total, rival_total = (x[matters][kept] for x in (after, totals, rivals))
            sums = sums[matters][kept]
            if not len(age):
                break
        return True

    age, place = np.divmod(np.arange(width, (ages + 1) * width), width)
    origin = np.zeros(1, dtype=np.intp)
    fits = add_states(age, lows[age] + place, 0.0) and add_states(origin, origin, rival.start)
    return PairChain(layers) if fits else None


def _floors(offset: Fraction, rise: Fraction, count: int) -> Ints:
    """floor(offset + n · rise) for n from 0, in exact arithmetic."""
    unit = math.lcm(offset.denominator, rise.denominator)
    first, step = int(offset * unit), int(rise * unit)
    return np.array([(first + n * step) // unit for n in range(count)])


class PairStepper(Stepper):
    """A side's walk that also ends at its rival's alarm. `chains` has its chain from each start."""

    def __init__(
        self, chains: dict[float, PairChain], walk: Walk, bounds: Bounds, after: Sequence[Walk] = ()
    ) -> None:
        super().__init__(walk, bounds, after)
        self._chains = chains

    def _by_age(self, start: float, visits: Array, values: Array, count: int) -> Array:
        age = self._chains[start].age
        sums = [np.bincount(age, visits * column, count + 1)[: count + 1] for column in values.T]
        return np.array(sums, dtype=float)

    @cached_property
    def _visits(self) -> dict[float, Array]:
        return {start: chain.visits(self.walk) for start, chain in self._chains.items()}

    def cycle(self, start: float, count: int) -> Cycle:
        ends = self._chains[start].ends(self.walk)
        alive, low, high = self._by_age(start, self._visits[start], ends, count)
        return Cycle(np.append(0.0, low[:-1]), np.append(0.0, high[:-1]), alive)

    def handovers(self, start: float, count: int) -> Array:
        chain, visits = self._chains[start], self._visits[start]
        tables = [self._by_age(start, visits, chain.exits(walk), count) for walk in self.after]
        return np.array(tables).transpose(2, 0, 1)

    def alarm_ratio(self, growth: float) -> float:
        chain = self._chains[0.0]
        with np.errstate(over="ignore", invalid="ignore"):
            alive, _, high = chain.visits(self.walk, growth) @ chain.ends(self.walk)
        return float((1 + growth) * high / alive) if math.isfinite(alive) else -math.inf

    def settled_handover(self, growth: float, zero: Array) -> Array:
        chain = self._chains[0.0]
        visits = chain.visits(self.walk, growth)
        if chain.oldest(visits) > 1e-9 * visits.sum():
            raise unsettled()
        return np.array([visits @ chain.exits(walk) for walk in self.after]) / float(visits.sum())
