"""The two ways in which the sides of a chart are not simply solved one after the other."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from cusumgui.numerics.arrays import Array, Ints
from cusumgui.numerics.integral.stepwise import Stepper
from cusumgui.numerics.two_sided.count_pairs import PairChain, PairStepper, pair_chain
from cusumgui.numerics.two_sided.halves import CusumSide
from cusumgui.numerics.walk import Cycle, Cycles, Exits, Walk
from cusumgui.procedures.cusum.renewal import Renewal, normal_exits, normal_walks
from cusumgui.procedures.walker import Walker


class Mirrored(Renewal):
    """The lower side at one mean is the upper side at the opposite mean: one problem for both."""

    def exits(
        self, ats: list[float], method: str = "quadrature", seed: int | None = None
    ) -> list[Exits]:
        means, sides = self._means(ats)
        values, errors = normal_exits(self.walkers[0], means, method, seed)
        return [Exits(values[part], errors[part]) for part in sides]

    def _means(self, ats: list[float]) -> tuple[Array, Ints]:
        """The means of X at which the upper side is solved, and each side's places among them."""
        means = np.array(
            [distribution.mean for distribution in map(self.walkers[0].model.distribution, ats)]
        )
        distinct, index = np.unique(np.concatenate([means, -means]), return_inverse=True)
        return distinct, index.reshape(2, -1)

    def _steppers(self, ats: list[float]) -> Callable[[int], Sequence[Stepper]]:
        upper, (means, sides) = self.walkers[0], self._means(ats)
        walk, *after = normal_walks(upper, np.append(0.0, means))

        def at_level(level: int) -> list[_SideStepper]:
            both = upper.stepper(walk, after, level)
            shared = _CachedStepper(
                cache(both.cycle), cache(both.handovers), cache(both.alarm_ratio)
            )
            return [_SideStepper(both, shared, part) for part in sides]

        return at_level


class _CachedStepper(NamedTuple):
    """A stepper's methods, cached so that two sides pay for each answer once."""

    cycle: Callable[[float, int], Cycle]
    handovers: Callable[[float, int], Array]
    alarm_ratio: Callable[[float], float]


class _SideStepper(Stepper):
    """One side of the stepper `both`. It owns `part` of the walks that take over."""

    def __init__(self, both: Stepper, shared: _CachedStepper, part: Ints) -> None:
        super().__init__(both.walk, both.bounds)
        self._both, self._shared, self._part = both, shared, part

    def cycle(self, start: float, count: int) -> Cycle:
        return self._shared.cycle(start, count)

    def handovers(self, start: float, count: int) -> Array:
        return self._shared.handovers(start, count)[:, self._part]

    def alarm_ratio(self, growth: float) -> float:
        return self._shared.alarm_ratio(growth)

    def settled_handover(self, growth: float, zero: Array) -> Array:
        zeros = np.zeros((len(self._both.after), 3))
        zeros[self._part] = zero
        return self._both.settled_handover(growth, zeros)[self._part]


@dataclass(frozen=True, kw_only=True)
class Rivalled(Walker):
    """A side of counts whose walks also end low when the other side alarms."""

    chains: dict[float, PairChain]

    @classmethod
    def beside(cls, own: Walker, rival: Walker) -> "Rivalled | None":
        """One side beside its rival, or None where the exact chain would be too large."""
        walks = (w.walks([own.model.level(own.centre)])[0] for w in (own, rival))
        half, other = (
            CusumSide(walk, w.bounds.high, 0.0) for walk, w in zip(walks, (own, rival), strict=True)
        )
        chains = {}
        for start in own.starts:
            rival_start = rival.start if start else 0.0
            chain = pair_chain(half._replace(start=start), other._replace(start=rival_start))
            if chain is None:
                return None
            chains[start] = chain
        return cls(**vars(own), chains=chains)

    def exits(
        self,
        walks: Sequence[Walk],
        starts: Sequence[float],
        method: str = "quadrature",
        seed: int | np.random.Generator | None = None,
    ) -> Exits:
        solved = [[self.chains[start].from_start(walk) for start in starts] for walk in walks]
        values = np.array([[values for values, _ in row] for row in solved])
        return Exits(values, np.array([max(error for _, error in row) for row in solved]))

    def stepper(self, walk: Walk, after: Sequence[Walk], level: int) -> Stepper:
        return PairStepper(self.chains, walk, self.bounds, after)

    def cycles(self, walks: Sequence[Walk]) -> list[list[Cycles]]:
        return [[self.stepper(walk, (), 0).cycle] for walk in walks]
