"""The route for steps that are normal with unit variance: Gauss–Legendre, and shared matrices."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Never

import numpy as np

from cusumgui.numerics.arrays import Array
from cusumgui.numerics.chains.finite import Chain
from cusumgui.numerics.chains.statistics import Roberts
from cusumgui.numerics.integral import many_drifts
from cusumgui.numerics.integral.grids import Grid, Nystrom
from cusumgui.numerics.integral.refine import Accuracy
from cusumgui.numerics.routes.integral import EDGED, HIGHEST, IntegralRoute, refined, rounding
from cusumgui.numerics.walk import Bounds, Exits, Walk

_NARROW = 14.0
_CURVE_FOLDS = 500.0
_CURVE_ENTRIES = 2_000_000


class NormalRoute(IntegralRoute):
    @property
    def fenced(self) -> IntegralRoute:
        return EDGED

    def grids(self, walks: Sequence[Walk], bounds: Bounds, starts: Array) -> Callable[[int], Grid]:
        return partial(Nystrom, bounds.low, bounds.high, walks[0].law.sd)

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
        """One walk or a concurrent pair, if the first two levels are small and agree."""
        low, high, max_n = bounds
        if max_n or high - low > _NARROW or len(starts) > 8:
            return None
        drift = walks[0].drift
        if abs(drift) > 8 or (len(walks) > 1 and walks[1].drift != -drift):
            return None
        both = many_drifts.pair(drift, len(walks), low, high, starts)
        ratios = (both[0] / both[1]).ravel().tolist()
        error = max(max(ratios) - 1, 1 - min(ratios))
        if error > self.accuracy.aim:
            return None
        error += rounding(high - low, abs(drift))
        return Exits(np.minimum(both[1], HIGHEST), np.array([error] * len(walks)))

    def _fill_curve(
        self, walks: Sequence[Walk], bounds: Bounds, starts: Array, level: int | None, result: Exits
    ) -> Sequence[int]:
        """One eigendecomposition serves all but the steepest drifts."""
        low, high, max_n = bounds
        span = high - low
        if len(walks) < 6 or max_n or span > many_drifts.MAX_SPAN:
            return range(len(walks))
        drifts = walks[0].sign * (np.array([walk.law.mean for walk in walks]) - walks[0].centre)
        served = np.abs(drifts) < min(20.0, _CURVE_FOLDS / span)
        indices = np.flatnonzero(served)
        batch = max(1, _CURVE_ENTRIES // ((len(starts) + 3) * Nystrom.order_for(span, 2)))
        for i in range(0, len(indices), batch):
            part = indices[i : i + batch]
            compute = partial(many_drifts.curve, drifts[part], low, high, starts)
            values, error, _ = refined(compute, self.accuracy, level)
            result.values[part] = values
            result.error[part] = (
                error + rounding(span, 0.0) + rounding(span, np.abs(drifts[part]).max())
            )
        return [int(i) for i in np.flatnonzero(~served)]

    def _families(
        self, walks: Sequence[Walk], bounds: Bounds, points: tuple[float, ...], level: int | None
    ) -> Iterator[Never]:
        """Its matrices cost too little to be worth sharing."""
        return iter(())

    def _drop_unresolved(self, walk: Walk, bounds: Bounds, starts: Array, values: Array) -> None:
        """An even grid follows the rare exit all the way."""

    def _cycle_levels(
        self, walks: Sequence[Walk], tilts: Sequence[float], bounds: Bounds, starts: Array
    ) -> list[int]:
        return [1]

    def roberts_chains(self, statistic: Roberts, walks: Sequence[Walk], level: int) -> list[Chain]:
        return statistic.chains(statistic.even_grid(walks, level), walks)


NORMAL = NormalRoute(Accuracy(aim=2e-10, limit=1e-8))
