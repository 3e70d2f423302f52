"""A model's samples as a walk between bounds: the part that a CUSUM and an SPRT share."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cusumgui.models import Model
from cusumgui.numerics.counts.stepwise import CountStepper
from cusumgui.numerics.cross_checks import markov, simulation
from cusumgui.numerics.exits import grids_for, solve_exits, solve_group
from cusumgui.numerics.integral import concurrent, monotone
from cusumgui.numerics.laws import NormalLaw
from cusumgui.numerics.run_lengths.stepwise import GridStepper, Stepper
from cusumgui.numerics.walk import Bounds, Cycle, Exits, Walk
from cusumgui.procedures.common.arguments import shaped

Cycles = Callable[[float, int], Cycle]
"""A walk's first steps, from a start."""


@dataclass(frozen=True)
class Walker:
    """The statistic adds sign · (X − centre) from `start` until it leaves `bounds`."""

    model: Model
    sign: int
    centre: float
    bounds: Bounds
    start: float
    renews: bool

    @classmethod
    def of(
        cls, model: Model, k: float, bounds: Bounds, start: float, renews: bool = False
    ) -> "Walker":
        return cls(model, 1 if model.rising else -1, model.centre(k), bounds, start, renews)

    @property
    def starts(self) -> list[float]:
        """The points from which walks set out: 0 if they renew, and last of all `start`."""
        return [0.0, self.start] if self.renews and self.start else [self.start]

    def walks(self, ats: Sequence[float]) -> list[Walk]:
        law, sign, centre, renews = self.model.law, self.sign, self.centre, self.renews
        return [Walk(law(at), sign, centre, renews) for at in ats]

    def exits(
        self,
        walks: Sequence[Walk],
        starts: Sequence[float],
        method: str = "quadrature",
        seed: int | np.random.Generator | None = None,
    ) -> Exits:
        points = np.array(starts)
        if method == "markov":
            return markov.exits(walks, self.bounds, points)
        if method == "simulation":
            return simulation.exits(walks, self.bounds, points, np.random.default_rng(seed))
        return solve_exits(walks, self.bounds, points)

    def _column(self, at: ArrayLike, column: int) -> Any:
        ats = self.model.checked_at(at)
        values = self.exits(self.walks(ats.ravel().tolist()), [self.start]).values
        return shaped(values[:, 0, column], ats.shape)

    def asn(self, at: ArrayLike) -> Any:
        """The mean number of samples until the walk stops."""
        return self._column(at, 0)

    def oc(self, at: ArrayLike) -> Any:
        """The chance that it stops at the low bound."""
        return self._column(at, 1)

    def stepper(self, walk: Walk, after: Sequence[Walk], level: int) -> Stepper:
        """`walk` step by step, on the grid of this level, until one of `after` takes over."""
        if walk.law.discrete:
            return CountStepper(walk, self.bounds, after)
        grids = grids_for([walk], self.bounds, np.array(self.starts))
        return GridStepper(grids, level, walk, self.bounds, after)

    def cycles(self, walks: Sequence[Walk]) -> list[list[Cycles]]:
        """For each walk: its steps, and where that helps to judge them, a coarser grid's too.

        Two walks that the identity links are stepped in one pass.
        """
        first, bounds = walks[0], self.bounds
        tilts = [0.0]
        if len(walks) == 2:
            tilt = first.tilt_to(walks[1])
            apart = first.law.discrete or any(map(monotone.applies, walks))
            # The first walk's state must outlast the second's, so the range is half a solve's.
            if apart or not tilt or tilt * (bounds.high - bounds.low) > concurrent.MAX_FOLDS / 10:
                return [self.cycles([walk])[0] for walk in walks]
            tilts.append(tilt)
        if first.law.discrete:
            return [[CountStepper(first, bounds).cycle]]
        if monotone.applies(first):
            return [[lambda start, count: monotone.cycle(first, bounds, start, count)]]
        starts = np.array(self.starts)
        if isinstance(first.law, NormalLaw):
            levels = [1]
        else:
            level = solve_group(walks, tilts, bounds, starts).level
            levels = [level, level - 1]
        grids = grids_for(walks, bounds, starts)

        def reader(level: int) -> list[Cycles]:
            stepper = GridStepper(grids, level, first, bounds)

            @lru_cache(maxsize=4)
            def both(start: float, count: int) -> list[Cycle]:
                return stepper.tilted_cycles(start, count, walks, tilts)

            def of(i: int) -> Cycles:
                return lambda start, count: both(start, count)[i]

            return [of(i) for i in range(len(walks))]

        return [list(cycles) for cycles in zip(*map(reader, levels), strict=True)]
