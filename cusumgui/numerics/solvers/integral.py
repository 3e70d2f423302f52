"""The solver for any density: the paper's equations (7), by collocation on panels.

This module chooses the method for each walk, and refines the grid until two levels agree. The
methods are in `integral/`: `concurrent` for one walk or a pair of hypotheses, `family` for many
true values at once, and `monotone` for a walk that only moves one way.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import lru_cache, partial

import numpy as np

from cusumgui.errors import AccuracyError
from cusumgui.numerics.arrays import EPS, LOG_RANGE, Array
from cusumgui.numerics.chains.finite import Chain
from cusumgui.numerics.chains.statistics import Roberts
from cusumgui.numerics.cross_checks import markov
from cusumgui.numerics.integral import concurrent, family, groups, monotone
from cusumgui.numerics.integral.collocation import ORDERS, collocation
from cusumgui.numerics.integral.grids import Grid
from cusumgui.numerics.integral.stepwise import GridStepper, Stepper
from cusumgui.numerics.refine import Accuracy, Refined, refine
from cusumgui.numerics.solvers.base import Solver
from cusumgui.numerics.walk import Bounds, Cycle, Cycles, Exits, Walk
from cusumgui.progress import checkpoint, stage

LOWEST, HIGHEST = np.array([1.0, 0.0, 0.0]), np.array([math.inf, 1.0, 1.0])
"""The ranges of a walk's mean length and of its two exit chances."""


class IntegralSolver(Solver):
    def grids(self, walks: Sequence[Walk], bounds: Bounds, starts: Array) -> Callable[[int], Grid]:
        """The grid, at each level, that suits all these walks."""
        return partial(collocation, groups.panels(tuple(walks), bounds, tuple(starts.tolist())))

    def exits(
        self, walks: Sequence[Walk], bounds: Bounds, starts: Array, level: int | None = None
    ) -> Exits:
        result = Exits(np.empty((len(walks), len(starts), 3)), np.empty(len(walks)))
        solves = groups.concurrent_groups(
            walks, self._fill_curve(walks, bounds, starts, level, result), bounds
        )
        for number, (group, tilts) in enumerate(solves):
            with stage(number, len(solves)):
                if tilts:
                    members = [walks[i] for i in group]
                    result.values[group], result.error[group] = self._group_exits(
                        members, tilts, bounds, starts, level
                    )
                else:
                    result.values[group] = monotone.exits(walks[group[0]], bounds, starts)
                    result.error[group] = monotone.ERROR
        np.clip(result.values, LOWEST, (bounds.max_n or math.inf, 1.0, 1.0), out=result.values)
        return result

    def _fill_curve(
        self, walks: Sequence[Walk], bounds: Bounds, starts: Array, level: int | None, result: Exits
    ) -> Sequence[int]:
        """Fill in the walks that can be solved all at once, and give the others' indices."""
        left = set(range(len(walks)))
        for group, solved in self._families(tuple(walks), bounds, starts, level):
            result.values[group], result.error[group] = solved[:2]
            left -= {*group}
        return sorted(left)

    def _families(
        self, walks: tuple[Walk, ...], bounds: Bounds, starts: Array, level: int | None
    ) -> Iterator[tuple[list[int], Refined]]:
        """The walks that a small grid serves together, and their exits."""
        if bounds.max_n or len(starts) > family.MAX_STARTS:
            return
        if len(walks) == 2 and walks[0].tilt_to(walks[1]):
            return
        for group in groups.related(walks, bounds):
            checkpoint()
            members = tuple(walks[i] for i in group)
            with suppress(AccuracyError):  # Each may yet be solved on a grid of its own.
                yield group, _family_exits(self, members, bounds, starts.tobytes(), level)

    def _group_exits(
        self,
        walks: Sequence[Walk],
        tilts: Sequence[float],
        bounds: Bounds,
        starts: Array,
        level: int | None,
    ) -> Exits:
        return Exits(*self._solve_group(walks, tilts, bounds, starts, level)[:2])

    def _solve_group(
        self,
        walks: Sequence[Walk],
        tilts: Sequence[float],
        bounds: Bounds,
        starts: Array,
        level: int | None = None,
    ) -> Refined:
        """One concurrent solve, refined until it is accurate or else at the given level."""
        grids = self.grids(walks, bounds, starts)

        def solve(level: int) -> Array:
            return concurrent.solve(grids(level), walks, tilts, bounds, starts)

        return self.refined_exits(solve, walks, bounds, starts, level)

    def refined_exits(
        self,
        solve: Callable[[int], Array],
        walks: Sequence[Walk],
        bounds: Bounds,
        starts: Array,
        level: int | None,
    ) -> Refined:
        """Refine `solve` until it is accurate, and add the errors that refining cannot show."""
        # Where the low exit needs only absolute accuracy, 1 is added to it while refining.
        slack = np.array([[[0.0, walk.renews and walk.drift > 0, 0.0]] for walk in walks])

        def compute(level: int) -> Array:
            values = solve(level)
            if bounds.max_n is None:
                for walk, rows in zip(walks, values, strict=True):
                    self._drop_unresolved(walk, bounds, starts, rows)
            return np.asarray(values + slack)

        values, error, level = refine_or_fix_level(compute, self.accuracy, level)
        span = bounds.high - bounds.low
        floor = max(walk.distribution.error for walk in walks) * values[:, :, 0].max(axis=1)
        floor += [
            rounding_error(span / walk.distribution.sd, abs(walk.drift) / walk.distribution.sd)
            for walk in walks
        ]
        # Past a pole that no mapping absorbs, levels close in so slowly that two may agree.
        floor += max((2e-8 if edge.order < 0.5 else 2e-11 for edge in walks[0].edges), default=0.0)
        return Refined(values - slack, error + floor, level)

    def _drop_unresolved(self, walk: Walk, bounds: Bounds, starts: Array, values: Array) -> None:
        """Zero the rare exit where its chance is below any float: the mesh leaves it out."""
        t = walk.followed_tilt
        if abs(t) * (bounds.high - bounds.low) >= LOG_RANGE == walk.rare_folds:
            distance = bounds.high - starts if t > 0 else starts - bounds.low
            values[abs(t) * distance >= LOG_RANGE, 2 if t > 0 else 1] = 0.0

    def markov_exits(self, walks: Sequence[Walk], bounds: Bounds, starts: Array) -> Exits:
        return markov.exits(walks, bounds, starts)

    def stepper(
        self, walk: Walk, bounds: Bounds, starts: Array, after: Sequence[Walk], level: int
    ) -> Stepper:
        return GridStepper(
            self.grids([walk], bounds, starts), self.exits, level, walk, bounds, after
        )

    def cycles(self, walks: Sequence[Walk], bounds: Bounds, starts: Array) -> list[list[Cycles]]:
        found = dict(self._family_cycles(tuple(walks), bounds, starts))
        if len(walks) == 2 and not found:
            return self._linked_cycles(walks, bounds, starts)
        return [
            found.get(i) or self._linked_cycles([walk], bounds, starts)[0]
            for i, walk in enumerate(walks)
        ]

    def _family_cycles(
        self, walks: tuple[Walk, ...], bounds: Bounds, starts: Array
    ) -> Iterator[tuple[int, list[Cycles]]]:
        """The index and the `Cycles` of each walk that can be stepped with others."""
        for group, (_, _, level) in self._families(walks, bounds, starts, None):
            members = tuple(walks[i] for i in group)
            fine, coarse = (groups.family_of(members, bounds, level - n).cycles() for n in (0, 1))
            yield from zip(group, map(list, zip(fine, coarse, strict=True)), strict=True)

    def _linked_cycles(
        self, walks: Sequence[Walk], bounds: Bounds, starts: Array
    ) -> list[list[Cycles]]:
        """The `Cycles` of one walk or two. Two are stepped in one pass if Lemma 3.2 links them."""
        first, tilts = walks[0], [0.0]
        if len(walks) == 2:
            tilt = first.tilt_to(walks[1])
            apart = any(map(monotone.applies, walks))
            # The first walk's state must outlast the second's, so the range is half a solve's.
            if apart or not tilt or tilt * (bounds.high - bounds.low) > concurrent.MAX_FOLDS / 10:
                return [self._linked_cycles([walk], bounds, starts)[0] for walk in walks]
            tilts.append(tilt)
        if monotone.applies(first):
            return [[partial(monotone.cycle, first, bounds)]]
        grids = self.grids(walks, bounds, starts)

        def reader(level: int) -> list[Cycles]:
            stepper = GridStepper(grids, self.exits, level, first, bounds)

            @lru_cache(maxsize=4)
            def both(start: float, count: int) -> list[Cycle]:
                return stepper.tilted_cycles(start, count, walks, tilts)

            def of(i: int) -> Cycles:
                return lambda start, count: both(start, count)[i]

            return [of(i) for i in range(len(walks))]

        levels = self._cycle_levels(walks, tilts, bounds, starts)
        return [list(cycles) for cycles in zip(*map(reader, levels), strict=True)]

    def _cycle_levels(
        self, walks: Sequence[Walk], tilts: Sequence[float], bounds: Bounds, starts: Array
    ) -> list[int]:
        level = self._solve_group(walks, tilts, bounds, starts).level
        return [level, level - 1]

    def moment_grid(self, walk: Walk, bounds: Bounds, starts: Array) -> Grid | None:
        return None if monotone.applies(walk) else self.grids([walk], bounds, starts)(2)

    def roberts_chains(self, statistic: Roberts, walks: Sequence[Walk], level: int) -> list[Chain]:
        return statistic.chains(statistic.panel_grid(walks, level), walks)


EDGED = IntegralSolver(Accuracy(aim=1e-8, limit=1e-7, levels=len(ORDERS)))
"""The solver for a density in closed form, which may have edges."""
TABULATED = IntegralSolver(Accuracy(aim=1e-6, limit=1e-3))
"""The solver for a tabulated density, whose own error allows fewer digits."""


@lru_cache(maxsize=16)
def _family_exits(
    solver: IntegralSolver,
    walks: tuple[Walk, ...],
    bounds: Bounds,
    points: bytes,
    level: int | None,
) -> Refined:
    starts = np.frombuffer(points)
    return solver.refined_exits(
        lambda at: groups.family_of(walks, bounds, at).exits(starts), walks, bounds, starts, level
    )


def refine_or_fix_level(
    compute: Callable[[int], Array], accuracy: Accuracy, level: int | None
) -> Refined:
    """Refine to this accuracy or, if a `level` is given, compute only that, with unknown error."""
    if level is None:
        return refine(compute, accuracy)
    return Refined(compute(level), np.full(1, np.inf), level)


def rounding_error(span: float, drift: float) -> float:
    """The relative error that rounding can leave. Both arguments are in a step's standard
    deviations.

    Each step of the longest walks loses about a bit, and so does each e-fold of a rare exit.
    """
    steps = span * span / (4 + drift * span)
    return EPS * (100 + steps + 4 * min(drift * (span + drift), LOG_RANGE))
