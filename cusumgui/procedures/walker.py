"""A model's samples as a walk between bounds: the part that a CUSUM and an SPRT share."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import overload

import numpy as np
from numpy.typing import ArrayLike

from cusumgui.models import Model
from cusumgui.numerics.arrays import Array
from cusumgui.numerics.cross_checks import simulation
from cusumgui.numerics.decimals import as_fraction
from cusumgui.numerics.integral.stepwise import Stepper
from cusumgui.numerics.solvers import walk_solver
from cusumgui.numerics.walk import NO_SHEWHART, Bounds, Cycles, Exits, ShewhartLimits, Walk
from cusumgui.procedures.arguments import Numbers, shaped

OVERSHOOT = 0.583
"""Siegmund's mean overshoot of a normal walk past a bound, in standard deviations of a step."""
STEPS, LOW = 0, 1
"""The columns of `Exits` that hold the mean number of steps and the chance of the low exit."""


@dataclass(frozen=True)
class Walker:
    """The statistic adds sign · (X − centre) from `start` until it leaves `bounds`.

    Its mean length and its chance of the low exit solve the paper's equations (7).
    """

    model: Model
    sign: int
    centre: float
    bounds: Bounds
    start: float
    renews: bool
    shewhart_limits: ShewhartLimits = NO_SHEWHART

    @classmethod
    def of(
        cls, model: Model, k: float, bounds: Bounds, start: float, renews: bool = False
    ) -> "Walker":
        return cls(model, model.sign, model.centre(k), bounds, start, renews)

    def within(self, shewhart_limits: ShewhartLimits) -> "Walker":
        """This walker with only the Shewhart limits that can end a walk before its bounds do."""
        (low, high), span = (
            shewhart_limits,
            as_fraction(self.bounds.high) - as_fraction(self.bounds.low),
        )
        near = [
            math.isfinite(end) and side * (as_fraction(end) - as_fraction(self.centre)) < span
            for side, end in ((-1, low), (1, high))
        ]
        return replace(
            self, shewhart_limits=(low if near[0] else -math.inf, high if near[1] else math.inf)
        )

    @property
    def starts(self) -> list[float]:
        """The points from which walks set out: 0 if they renew, and last of all `start`."""
        return [0.0, self.start] if self.renews and self.start else [self.start]

    def walks(self, ats: Sequence[float]) -> list[Walk]:
        distribution = self.model.distribution
        return [
            Walk(distribution(at), self.sign, self.centre, self.renews, self.shewhart_limits)
            for at in ats
        ]

    def exits(
        self,
        walks: Sequence[Walk],
        starts: Sequence[float],
        method: str = "quadrature",
        seed: int | np.random.Generator | None = None,
    ) -> Exits:
        if not walks:
            return Exits(np.empty((0, len(starts), 3)), np.empty(0))
        solver, points = walk_solver(walks[0]), np.array(starts)
        if method == "markov":
            return solver.markov_exits(walks, self.bounds, points)
        if method == "simulation":
            return simulation.exits(walks, self.bounds, points, np.random.default_rng(seed))
        return solver.exits(walks, self.bounds, points)

    def figure(self, at: ArrayLike, column: int) -> float | Array:
        """One column of the exits from `start`, at each true value."""
        ats = self.model.checked_at(at)
        values = self.exits(self.walks(ats.ravel().tolist()), [self.start]).values
        return shaped(values[:, 0, column], ats.shape)

    @overload
    def asn(self, at: float) -> float: ...
    @overload
    def asn(self, at: Numbers) -> Array: ...
    def asn(self, at: ArrayLike) -> float | Array:
        """The mean number of samples until the walk stops."""
        return self.figure(at, STEPS)

    @overload
    def oc(self, at: float) -> float: ...
    @overload
    def oc(self, at: Numbers) -> Array: ...
    def oc(self, at: ArrayLike) -> float | Array:
        """The chance that it stops at the low bound."""
        return self.figure(at, LOW)

    def stepper(self, walk: Walk, after: Sequence[Walk], level: int) -> Stepper:
        """`walk` step by step, on the grid of this level, until one of `after` takes over."""
        return walk_solver(walk).stepper(walk, self.bounds, np.array(self.starts), after, level)

    def cycles(self, walks: Sequence[Walk]) -> list[list[Cycles]]:
        """Each walk's chances step by step, and a coarser grid's where those judge the error."""
        return walk_solver(walks[0]).cycles(walks, self.bounds, np.array(self.starts))
