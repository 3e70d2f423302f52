"""One walk followed step by step: what run-length distributions and delays are built from.

The chances at step n + 1 are the operator of the paper's equation (11) applied to those at step n.
As section 3 notes, Lemma 3.2 then gives both hypotheses from one pass (`tilted_cycles`).
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import cache, cached_property, partial

import numpy as np

from cusumgui.errors import AccuracyError
from cusumgui.numerics.arrays import Array
from cusumgui.numerics.integral.concurrent import one_step
from cusumgui.numerics.integral.grids import Grid
from cusumgui.numerics.kernel import Kernel
from cusumgui.numerics.walk import Bounds, Cycle, Cycles, Exits, Walk

_SHARED_STEPS = (192, 512)
"""The steps that are computed for all walks together. Most tables need only the first."""


def sharing_first_steps(
    together: Callable[[float, int], Array], alone: Sequence[Cycles]
) -> Sequence[Cycles]:
    """The `Cycles` of each walk, with the first steps of all of them computed in one pass.

    `together(start, count)` gives the rows of every walk's `Cycle`. Longer requests go to `alone`.
    """
    together = cache(together)

    def cycle(index: int, start: float, count: int) -> Cycle:
        for steps in _SHARED_STEPS:
            if count <= steps:
                return Cycle(*together(start, steps)[index, :, : count + 1])
        return alone[index](start, count)

    return alone if len(alone) == 1 else [partial(cycle, index) for index in range(len(alone))]


def unsettled() -> AccuracyError:
    return AccuracyError(
        "This chart does not settle to a steady state before its false alarms come: "
        "k is too near to the in-control mean, or on the wrong side of it."
    )


class Stepper(ABC):
    """A walk, and for a late change the walks `after` it that take over from where it stands."""

    def __init__(self, walk: Walk, bounds: Bounds, after: Sequence[Walk] = ()) -> None:
        self.walk, self.bounds, self.after = walk, bounds, after

    @abstractmethod
    def cycle(self, start: float, count: int) -> Cycle:
        """The walk's first `count` steps from `start`."""

    @abstractmethod
    def handovers(self, start: float, count: int) -> Array:
        """[j, walk after] → its (steps, low, high) from where this one is after j steps.

        Each is weighted by the chance that this walk is still going then.
        """

    @abstractmethod
    def alarm_ratio(self, growth: float) -> float:
        """The ratio Σ zʲ high[j] / Σ zʲ alive[j] from 0 at z = 1 + growth; −inf if divergent."""

    @abstractmethod
    def settled_handover(self, growth: float, zero: Array) -> Array:
        """Σ zʲ handovers[j] / Σ zʲ alive[j] from 0, given `zero`, which is handovers[0]."""


class GridStepper(Stepper):
    """A continuous walk on the grid of one level."""

    def __init__(
        self,
        grids: Callable[[int], Grid],
        exits: Callable[[Sequence[Walk], Bounds, Array, int], Exits],
        level: int,
        walk: Walk,
        bounds: Bounds,
        after: Sequence[Walk] = (),
    ) -> None:
        super().__init__(walk, bounds, after)
        self.grid, self._exits, self._level = grids(level), exits, level

    @cached_property
    def kernel(self) -> Kernel:
        return self.grid.kernel(self.walk)

    def _first_step(self, start: float) -> tuple[Array, Array]:
        """The state after one step, and that step's (1, low, high)."""
        point = np.array([start])
        ends = one_step(self.walk, self.bounds.low, self.bounds.high, point)
        return self.grid.rows(self.walk, point)[0], ends[0]

    @cached_property
    def _from_zero(self) -> tuple[Array, Array]:
        return self._first_step(0.0)

    @cached_property
    def _ends(self) -> Array:
        return one_step(self.walk, self.bounds.low, self.bounds.high, self.grid.nodes)

    def cycle(self, start: float, count: int) -> Cycle:
        return self.tilted_cycles(start, count, [self.walk], [0.0])[0]

    def tilted_cycles(
        self, start: float, count: int, walks: Sequence[Walk], tilts: Sequence[float]
    ) -> list[Cycle]:
        """The cycles of walks that are tilts of this one, from one pass over the steps."""
        low, high, max_n = self.bounds
        points = np.append(start, self.grid.nodes)
        truncated = max_n is not None and max_n <= count
        steps = max_n if max_n and truncated else count
        columns = [
            one_step(walk, *ends, points) * np.exp(tilt * (points - start))[:, None]
            for walk, tilt in zip(walks, tilts, strict=True)
            for ends in [(low, high), (0.0, 0.0)][: 1 + truncated]
        ]
        readout = np.concatenate(columns, axis=1)
        state = self._from_zero[0] if start == 0 else self._first_step(start)[0]
        readings = np.concatenate([readout[:1], self.kernel.readings(state, readout[1:], steps)])
        cycles = []
        for part in readings.reshape(steps + 1, len(walks), -1).swapaxes(0, 1):
            result = np.zeros((3, count + 1))
            result[:2, 1 : steps + 1] = part[:-1, 1:3].T
            result[2, : steps + 1] = part[:, 0]
            if truncated:
                result[:, steps] = *part[-2, 4:], 0.0
            cycles.append(Cycle(*result))
        return cycles

    def _after_at(self, points: Array) -> Array:
        """The exits of the walks after the change, as one row for each point."""
        values = self._exits(self.after, self.bounds, points, self._level).values
        return values.transpose(1, 0, 2).reshape(len(points), -1)

    @cached_property
    def _after_nodes(self) -> Array:
        return self._after_at(self.grid.nodes)

    def handovers(self, start: float, count: int) -> Array:
        later = self.kernel.readings(self._first_step(start)[0], self._after_nodes, count)
        return np.concatenate([self._after_at(np.array([start])), later]).reshape(count + 1, -1, 3)

    def _visits(self, growth: float) -> Array:
        z = 1 + growth
        return self.kernel.resolvent(z).of_rows(z * self._from_zero[0][None]).ravel()

    def alarm_ratio(self, growth: float) -> float:
        visits = self._visits(growth)
        alive, _, high = self._from_zero[1] + visits @ self._ends
        # Past the kernel's first pole the solve still gives numbers, but not positive ones.
        if not visits.sum() >= 0.5 * np.abs(visits).sum():
            return -np.inf
        return float((1 + growth) * high / alive)

    def settled_handover(self, growth: float, zero: Array) -> Array:
        visits = self._visits(growth)
        return np.asarray((zero + (visits @ self._after_nodes).reshape(-1, 3)) / (1 + visits.sum()))
