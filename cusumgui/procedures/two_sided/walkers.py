"""The two ways in which the sides of a chart are not simply solved one after the other."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cusumgui.numerics.run_lengths.stepwise import Stepper
from cusumgui.numerics.two_sided.count_pairs import PairChain, PairStepper, pair_chain
from cusumgui.numerics.two_sided.halves import Half
from cusumgui.numerics.walk import Cycles, Exits, Walk
from cusumgui.procedures.common.walker import Walker
from cusumgui.procedures.cusum.renewal import Renewal, normal_exits


class Mirrored(Renewal):
    """The lower side at one mean is the upper side at the opposite mean: one problem for both."""

    def exits(
        self, ats: list[float], method: str = "quadrature", seed: int | None = None
    ) -> list[Exits]:
        upper = self.walkers[0]
        means = np.array([law.mean for law in map(upper.model.law, ats)])
        distinct, index = np.unique(np.concatenate([means, -means]), return_inverse=True)
        values, errors = normal_exits(upper, distinct, method, seed)
        return [Exits(values[part], errors[part]) for part in index.reshape(2, -1)]


@dataclass(frozen=True, kw_only=True)
class Rivalled(Walker):
    """A side of counts whose walks also end low when the other side alarms."""

    chains: dict[float, PairChain]

    @classmethod
    def beside(cls, own: Walker, rival: Walker) -> "Rivalled | None":
        """None where the exact chain would be too large."""
        walks = (w.walks([own.model.level(own.centre)])[0] for w in (own, rival))
        half, other = (
            Half(walk, w.bounds.high, 0.0) for walk, w in zip(walks, (own, rival), strict=True)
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
