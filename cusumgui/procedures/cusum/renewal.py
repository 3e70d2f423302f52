"""What one- and two-sided CUSUMs share: each side is a series of walks."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from cusumgui.numerics.arrays import Array
from cusumgui.numerics.cross_checks.simulation import mean_run_length
from cusumgui.numerics.distributions.continuous import NormalDistribution
from cusumgui.numerics.integral.stepwise import Stepper
from cusumgui.numerics.refine import refine
from cusumgui.numerics.rules import Recursion, Statistic
from cusumgui.numerics.run_lengths import late_change
from cusumgui.numerics.run_lengths.hazards import LifeTable
from cusumgui.numerics.run_lengths.renewal import RenewalSide, alarms, page_arl
from cusumgui.numerics.solvers import moments, walk_solver
from cusumgui.numerics.solvers.normal import NORMAL
from cusumgui.numerics.walk import NO_SHEWHART, TIE, Bounds, Cycles, Exits, Walk
from cusumgui.procedures.arguments import with_errors
from cusumgui.procedures.run_length import RunLength
from cusumgui.procedures.walker import Walker
from cusumgui.progress import staged

_NEGLIGIBLE = 1e-14
"""A side with less chance than this to alarm first changes no digit, and is not solved."""


class _SideWalk(NamedTuple):
    walker: Walker
    walk: Walk
    cycles: list[Cycles]
    """The walk's chances step by step, and perhaps a coarser grid's."""


def _run_length(doubt: float, sides: Sequence[_SideWalk], mean: float, error: float) -> RunLength:
    def table(grid: int) -> LifeTable:
        def source(count: int) -> tuple[Array, Array]:
            walks = []
            for walker, _, cycles in sides:
                later = cycles[grid](0.0, count)
                walks.append(
                    RenewalSide(cycles[grid](walker.start, count) if walker.start else later, later)
                )
            return alarms(walks)

        return LifeTable(source, mean, error, convolved=True)

    coarse = table(-1) if any(len(side.cycles) > 1 for side in sides) else None
    problems = [(walk, walker.bounds, walker.start) for walker, walk, _ in sides]
    return RunLength(
        table(0), mean, error + doubt, coarse, moments.for_wide(problems, renewed=True)
    )


def _never_first(far: Walker, falling: Walk, near: Walker, rising: Walk) -> bool:
    """Whether one side's chance to alarm before the other is lost in rounding.

    At each sample it is at most exp(−t d) for the distance d, and Wald's identity bounds the run.
    """
    if not falling.drift < 0 < min(rising.drift, falling.distribution.sd):
        return False
    run = 1 + (near.bounds.high + 1 + 10 * rising.distribution.sd) / rising.drift
    chance = math.exp(-falling.rare_tilt * (far.bounds.high - far.start))
    if math.isfinite(leap := far.shewhart_limits[far.sign > 0]):
        chance += float(
            falling.distribution.sf(leap - 1e-9 * abs(leap))
            if far.sign > 0
            else falling.distribution.cdf(leap)
        )
    return chance * run < _NEGLIGIBLE


@dataclass(frozen=True)
class Renewal:
    """The results of a chart of these sides, each of which stands at 0 when another alarms."""

    walkers: Sequence[Walker]

    def exits(
        self, ats: list[float], method: str = "quadrature", seed: int | None = None
    ) -> list[Exits]:
        """Each side's exits from its `starts`."""
        if (
            len(ats) > 5
            and len(self.walkers) == 1
            and (only := self.walkers[0]).model.standard_normal
        ):
            means = np.array(
                [distribution.mean for distribution in map(only.model.distribution, ats)]
            )
            return [normal_exits(only, means, method, seed)]
        rng = np.random.default_rng(seed) if method == "simulation" else None
        if method != "quadrature" or len(self.walkers) == 1 or self.walkers[0].model.discrete:
            return [w.exits(w.walks(ats), w.starts, method, rng) for w in self.walkers]
        sides = []
        for walker, walks in zip(self.walkers, self._relevant_walks(ats), strict=True):
            side = Exits(
                np.tile((1.0, 1.0, 0.0), (len(ats), len(walker.starts), 1)), np.zeros(len(ats))
            )
            side.values[[*walks]], side.error[[*walks]] = walker.exits(
                [*walks.values()], walker.starts
            )
            sides.append(side)
        return sides

    def _relevant_walks(self, ats: list[float]) -> list[dict[int, Walk]]:
        """Each side's walks by their place in `ats`, without those that are `_never_first`."""
        sides = [dict(enumerate(walker.walks(ats))) for walker in self.walkers]
        if len(sides) == 2:
            for i in range(len(ats)):
                far = int(sides[1][i].drift < sides[0][i].drift)
                if _never_first(
                    self.walkers[far], sides[far][i], self.walkers[1 - far], sides[1 - far][i]
                ):
                    del sides[far][i]
        return sides

    def arls(
        self, ats: list[float], method: str = "quadrature", seed: int | None = None
    ) -> tuple[Array, Array]:
        if method == "simulation" and any(
            walker.shewhart_limits != NO_SHEWHART for walker in self.walkers
        ):
            return self.simulated(ats, seed)
        return joined(self.exits(ats, method, seed))

    def simulated(self, ats: list[float], seed: int | None) -> tuple[Array, Array]:
        """The ARLs and their errors from whole runs, which assume nothing of the sides."""
        walkers, rng = self.walkers, np.random.default_rng(seed)
        sums = (Statistic(w.sign, w.centre, w.bounds.high * (1 - TIE), w.start) for w in walkers)
        shewhart_limits = (
            max(w.shewhart_limits[0] for w in walkers),
            min(w.shewhart_limits[1] for w in walkers),
        )
        rule, distribution = (
            Recursion(tuple(sums), shewhart_limits).rule,
            walkers[0].model.distribution,
        )
        return with_errors(staged(lambda at: mean_run_length(distribution(at), rule, rng), ats))

    def run_lengths(self, ats: list[float], doubt: float = 0.0) -> list[RunLength]:
        """The distribution at each true value, with `doubt` added to its relative error."""
        (means, errors), sides = self.arls(ats), [list[_SideWalk]() for _ in ats]
        for walker, walks in zip(self.walkers, self._relevant_walks(ats), strict=True):
            for i, cycles in zip(
                walks, walker.cycles([*walks.values()]) if walks else (), strict=True
            ):
                sides[i].append(_SideWalk(walker, walks[i], cycles))
        return list(map(partial(_run_length, doubt), sides, means.tolist(), errors.tolist()))

    def _steppers(self, ats: list[float]) -> Callable[[int], Sequence[Stepper]]:
        """At each level: each side in control, until one of these true values takes over."""
        sides = [(w, w.walks([w.model.at0])[0], w.walks(ats)) for w in self.walkers]
        return lambda level: [walker.stepper(walk, after, level) for walker, walk, after in sides]

    def delays(self, ats: list[float], runs: Array | None) -> Array:
        walkers, model = self.walkers, self.walkers[0].model
        zeros = [side.values[:, 0] for side in self.exits(ats)]
        steppers = self._steppers(ats)

        def compute(level: int) -> Array:
            sides = steppers(level)
            if runs is None:
                return late_change.steady_state(sides, zeros)[None]
            return late_change.delays(sides, [w.start for w in walkers], zeros, runs)

        if model.discrete:
            return compute(0)
        accuracy = walk_solver(walkers[0].walks([model.at0])[0]).accuracy
        return refine(
            compute, accuracy._replace(aim=10 * accuracy.aim, limit=max(accuracy.limit, 1e-6))
        ).values


def normal_exits(walker: Walker, means: Array, method: str, seed: int | None) -> Exits:
    """The exits for normal X with these means. A curve skips making walks, half its cost."""
    drifts = walker.sign * (means - walker.centre)
    direct = method == "quadrature" and walker.shewhart_limits == NO_SHEWHART
    if direct and len(drifts) > 5 and np.abs(drifts).max() < NORMAL.steepest(walker.bounds):
        return _curve(drifts.tobytes(), walker.bounds, tuple(walker.starts))
    return walker.exits(normal_walks(walker, means), walker.starts, method, seed)


def normal_walks(walker: Walker, means: Array) -> list[Walk]:
    sign, centre, shewhart_limits = walker.sign, walker.centre, walker.shewhart_limits
    return [
        Walk(NormalDistribution(mean), sign, centre, True, shewhart_limits)
        for mean in means.tolist()
    ]


@lru_cache(maxsize=2)  # The steady state asks for what the ARLs just did.
def _curve(drifts: bytes, bounds: Bounds, starts: tuple[float, ...]) -> Exits:
    return NORMAL.curve(np.frombuffer(drifts), bounds, np.array(starts), True)


def joined(exits: Sequence[Exits]) -> tuple[Array, Array]:
    """The ARLs and their errors from each side's exits, by the paper's equation (6)."""
    starts, zeros = ([side.values[:, i] for side in exits] for i in (-1, 0))
    values = page_arl(starts, zeros)
    if len(exits) == 1:
        return values, 2 * exits[0].error
    # A side counts by its share of the alarms, and headstarts subtract one term from others.
    rates = [zero[:, 2] / zero[:, 0] + 1e-305 for zero in zeros]
    shares = [
        rate / (rates[0] + rates[1]) + (start[:, 2] if side.values.shape[1] > 1 else 0)
        for rate, start, side in zip(rates, starts, exits, strict=True)
    ]
    return values, 2 * (shares[0] * exits[0].error + shares[1] * exits[1].error)
