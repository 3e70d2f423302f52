"""The solver for normal steps of unit variance, the model of the paper's equation (10).

It solves equations (7) by Nyström's method on Gauss–Legendre nodes. Narrow intervals and whole
curves take the faster paths of `integral/many_drifts.py`.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Never

import numpy as np

from cusumgui.numerics.arrays import Array
from cusumgui.numerics.chains.finite import Chain
from cusumgui.numerics.chains.statistics import Roberts
from cusumgui.numerics.integral import family, many_drifts
from cusumgui.numerics.integral.grids import Grid, Nystrom
from cusumgui.numerics.refine import Accuracy
from cusumgui.numerics.solvers.integral import (
    EDGED,
    HIGHEST,
    IntegralSolver,
    refine_or_fix_level,
    rounding_error,
)
from cusumgui.numerics.walk import Bounds, Cycles, Exits, Walk

_NARROW = 14.0
"""The widest interval for `many_drifts.pair`, past which arithmetic costs more than calls."""
_STEEP = 8.0
"""The steepest drift for `many_drifts.pair`, which keeps exp(tx) well within a float's range."""
_ZERO = np.zeros(1)
_CURVE_FOLDS = 500.0
"""The e-folds of exp(drift · x) over the interval that `curve` can take without overflow."""
_CURVE_ENTRIES = 2_000_000
"""The array entries in one batch of drifts, which bounds the memory."""


class NormalSolver(IntegralSolver):
    @property
    def with_shewhart(self) -> IntegralSolver:
        return EDGED

    def grids(self, walks: Sequence[Walk], bounds: Bounds, starts: Array) -> Callable[[int], Grid]:
        return partial(Nystrom, bounds.low, bounds.high, walks[0].distribution.sd)

    def exits(
        self, walks: Sequence[Walk], bounds: Bounds, starts: Array, level: int | None = None
    ) -> Exits:
        quick = self._narrow(walks, bounds, starts) if len(walks) < 3 else None
        return quick or super().exits(walks, bounds, starts, level)

    def _group_exits(
        self,
        walks: Sequence[Walk],
        tilts: Sequence[float],
        bounds: Bounds,
        starts: Array,
        level: int | None,
    ) -> Exits:
        quick = self._narrow(walks, bounds, starts)
        return quick or super()._group_exits(walks, tilts, bounds, starts, level)

    def _narrow(self, walks: Sequence[Walk], bounds: Bounds, starts: Array) -> Exits | None:
        """The exits of one walk or a pair by the fast path, or None where that is not accurate."""
        low, high, max_n = bounds
        if max_n or high - low > _NARROW or len(starts) > 8:
            return None
        drift = walks[0].drift
        if abs(drift) > _STEEP or (len(walks) > 1 and walks[1].drift != -drift):
            return None
        both = many_drifts.pair(drift, len(walks), low, high, starts)
        ratios = (both[0] / both[1]).ravel().tolist()
        error = max(max(ratios) - 1, 1 - min(ratios))
        if error > self.accuracy.aim:
            return None
        error += rounding_error(high - low, abs(drift))
        return Exits(np.minimum(both[1], HIGHEST), np.array([error] * len(walks)))

    def arl_pair(self, k: float, h: float) -> tuple[float, float, float] | None:
        """ARL0, ARL1 and their error for a likelihood-ratio CUSUM from 0, where `_narrow` applies.

        This is the commonest call, and plain floats save a third of its time.
        """
        if h > _NARROW or k > _STEEP:
            return None
        coarse, fine = many_drifts.pair(-k, 2, 0.0, h, _ZERO).reshape(2, 6).tolist()
        error = max([abs(rough / good - 1) for rough, good in zip(coarse, fine, strict=True)])
        if error > self.accuracy.aim:
            return None
        arl0, arl1 = fine[0] / fine[2], max(fine[3] / fine[5], 1.0)
        return arl0, arl1, 2 * (error + rounding_error(h, k))

    def _fill_curve(
        self, walks: Sequence[Walk], bounds: Bounds, starts: Array, level: int | None, result: Exits
    ) -> Sequence[int]:
        """One eigendecomposition serves all but the steepest drifts."""
        if len(walks) < 6:
            return range(len(walks))
        drifts = walks[0].sign * (
            np.array([walk.distribution.mean for walk in walks]) - walks[0].centre
        )
        served = np.abs(drifts) < self.steepest(bounds)
        result.values[served], result.error[served] = self.curve(
            drifts[served], bounds, starts, walks[0].renews, level
        )
        return [int(i) for i in np.flatnonzero(~served)]

    def steepest(self, bounds: Bounds) -> float:
        """The drift from which `curve` no longer applies."""
        span = bounds.high - bounds.low
        return (
            0.0 if bounds.max_n or span > many_drifts.MAX_SPAN else min(20.0, _CURVE_FOLDS / span)
        )

    def curve(
        self, drifts: Array, bounds: Bounds, starts: Array, renews: bool, level: int | None = None
    ) -> Exits:
        """The exits of walks that are given by their drifts alone."""
        (low, high, _), span = bounds, bounds.high - bounds.low
        result = Exits(np.empty((len(drifts), len(starts), 3)), np.empty(len(drifts)))
        batch = max(1, _CURVE_ENTRIES // ((len(starts) + 3) * Nystrom.order_for(span, 2)))
        for part in (slice(i, i + batch) for i in range(0, len(drifts), batch)):
            compute = partial(many_drifts.curve, drifts[part], low, high, starts, renews)
            result.values[part], error, _ = refine_or_fix_level(compute, self.accuracy, level)
            floor = rounding_error(span, 0.0) + rounding_error(span, np.abs(drifts[part]).max())
            result.error[part] = error + floor
        np.minimum(result.values, HIGHEST, out=result.values)
        if renews:  # Their low exit needs only absolute accuracy.
            result.values[:, :, 1] -= result.values[:, :, 2]
        return result

    def _families(
        self, walks: tuple[Walk, ...], bounds: Bounds, starts: Array, level: int | None
    ) -> Iterator[Never]:
        """Group no walks, since `curve` is quicker."""
        return iter(())

    def _family_cycles(
        self, walks: tuple[Walk, ...], bounds: Bounds, starts: Array
    ) -> Iterator[tuple[int, list[Cycles]]]:
        """On this grid the identity holds exactly, so one level is as good as it is alone."""
        steepest = min(self.steepest(bounds), family.MAX_FOLDS / 2 / (bounds.high - bounds.low))
        group = [i for i, walk in enumerate(walks) if abs(walk.drift) < steepest]
        if len(group) > 2:
            grid, members = self.grids(walks, bounds, starts)(1), [walks[i] for i in group]
            cycles = family.TiltedWalks(grid, members, bounds).cycles()
            yield from zip(group, ([each] for each in cycles), strict=True)

    def _drop_unresolved(self, walk: Walk, bounds: Bounds, starts: Array, values: Array) -> None:
        """An even grid follows the rare exit all the way."""

    def _cycle_levels(
        self, walks: Sequence[Walk], tilts: Sequence[float], bounds: Bounds, starts: Array
    ) -> list[int]:
        return [1]

    def roberts_chains(self, statistic: Roberts, walks: Sequence[Walk], level: int) -> list[Chain]:
        return statistic.chains(statistic.even_grid(walks, level), walks)


NORMAL = NormalSolver(Accuracy(aim=2e-10, limit=1e-8))
