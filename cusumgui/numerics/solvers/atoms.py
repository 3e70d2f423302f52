"""The solver for steps with atoms. `atoms/lattice.py` has the method, and this its error."""

import math
from collections.abc import Sequence
from functools import cached_property, lru_cache
from typing import cast

import numpy as np

from cusumgui.errors import AccuracyError
from cusumgui.numerics.arrays import Array
from cusumgui.numerics.atoms.lattice import Lattice, Positions, totals
from cusumgui.numerics.chains import count_roberts
from cusumgui.numerics.chains.finite import Chain
from cusumgui.numerics.chains.statistics import Roberts
from cusumgui.numerics.distributions.atoms import AtomDistribution
from cusumgui.numerics.integral.grids import Grid
from cusumgui.numerics.integral.stepwise import Stepper
from cusumgui.numerics.refine import Accuracy, disagreement
from cusumgui.numerics.run_lengths.renewal import page_arl
from cusumgui.numerics.solvers.base import Solver
from cusumgui.numerics.solvers.integral import LOWEST
from cusumgui.numerics.walk import Bounds, Cycle, Cycles, Exits, Walk
from cusumgui.progress import staged

_SIZES = (500, 1000, 2000)
"""The nodes of the three lattices whose results give the error."""
_STEPPED_SIZES = (180, 330, 500)
"""Those for a walk that is followed step by step, which needs the whole matrix."""
_MOST_STEPPED = 2100
"""Past so many steps, squaring the matrix is quicker."""
_CHECK_SIZES = (450, 850, 1700)
"""Those of the cross-check, which have no node in common with the others."""
_MOST_FOLDS = 100.0
"""Two walks share a solve if their likelihood ratio spans fewer e-folds over the interval."""
_LEAST_ERROR = 1e-9
"""What rounding may leave where no step needs the lattice."""
_ROBERTS_BINS = 300
"""For a Shiryaev–Roberts chart, light atoms are merged into about this many."""


class AtomSolver(Solver):
    def exits(
        self, walks: Sequence[Walk], bounds: Bounds, starts: Array, level: int | None = None
    ) -> Exits:
        sizes = _STEPPED_SIZES if bounds.max_n else _SIZES
        sizes_used = sizes if level is None else sizes[level : level + 1]
        tilt = walks[0].tilt_to(walks[1]) if len(walks) == 2 else None
        paired = tilt and abs(tilt) * (bounds.high - bounds.low) < _MOST_FOLDS
        groups = [tuple(walks)] if paired else [(walk,) for walk in walks]
        return self._joined(groups, bounds, starts, sizes_used, plain=False)

    def markov_exits(self, walks: Sequence[Walk], bounds: Bounds, starts: Array) -> Exits:
        """Each walk alone, on other lattices, with shares that keep the plain mean of a step."""
        sizes = _CHECK_SIZES if bounds.max_n is None else (150, 280, 450)
        return self._joined([(walk,) for walk in walks], bounds, starts, sizes, plain=True)

    def _joined(
        self,
        groups: Sequence[tuple[Walk, ...]],
        bounds: Bounds,
        starts: Array,
        sizes: tuple[int, ...],
        plain: bool,
    ) -> Exits:
        points = tuple(starts.tolist())
        parts = staged(lambda group: _exits(group, bounds, points, sizes, plain), groups)
        values, errors = (np.concatenate(each) for each in zip(*parts, strict=True))
        if len(sizes) > 1 and not errors.max() <= self.accuracy.limit:
            raise AccuracyError(
                f"The solver could not reach a relative error of {self.accuracy.limit:.0%} here: "
                "the steps are too small beside the limit. A lower limit, or a true value nearer "
                "to the design's, is easier."
            )
        return Exits(values, errors)

    def stepper(
        self, walk: Walk, bounds: Bounds, starts: Array, after: Sequence[Walk], level: int
    ) -> Stepper:
        return LatticeStepper(walk, bounds, starts, after, _STEPPED_SIZES[1 + level])

    def cycles(self, walks: Sequence[Walk], bounds: Bounds, starts: Array) -> list[list[Cycles]]:
        return [
            [self.stepper(walk, bounds, starts, (), level).cycle for level in (1, 0)]
            for walk in walks
        ]

    def moment_grid(self, walk: Walk, bounds: Bounds, starts: Array) -> Grid | None:
        return None

    def roberts_chains(self, statistic: Roberts, walks: Sequence[Walk], level: int) -> list[Chain]:
        first, atoms = walks[0], [cast(AtomDistribution, walk.distribution) for walk in walks]
        logs = statistic.slope * first.sign * (atoms[0].values - first.centre)
        ratios, chances = np.exp(np.clip(logs, -300.0, 300.0)), [each.chances for each in atoms]
        weights = np.max(chances, axis=0) + 1e-300
        if len(ratios) > _ROBERTS_BINS:
            # A bin holds little of the chance, and little of the range.
            spread = np.minimum(np.abs(np.diff(logs, prepend=logs[0])), 1.0)
            place = (weights / weights.sum() + spread / spread.sum()).cumsum() * _ROBERTS_BINS / 2
            bins = np.unique(place.astype(int), return_inverse=True)[1]
            ratios = np.bincount(bins, weights * ratios) / np.bincount(bins, weights)
            chances = [totals(bins, each, 0) for each in chances]
        variance = (statistic.slope * first.distribution.sd) ** 2
        return count_roberts.on_nodes(statistic, ratios, np.array(chances), variance, 200 << level)


ATOMS = AtomSolver(Accuracy(aim=1e-3, limit=0.05, levels=2, resolution=1e-4))


@lru_cache(maxsize=128)  # A table asks for the same ARLs again, for its other columns.
def _exits(
    walks: tuple[Walk, ...],
    bounds: Bounds,
    starts: tuple[float, ...],
    sizes: tuple[int, ...],
    plain: bool,
) -> Exits:
    """The exits of one walk, or of one and its tilt, on the last of these lattices."""
    first = Positions(walks[0], bounds, np.array(starts))
    others = [Positions(walk, bounds, np.array(starts), first.points) for walk in walks[1:]]
    results = []
    for size in sizes:
        twins = [
            (Lattice(other, size, other.tilt), first.walk.tilt_to(other.walk) or 0.0)
            for other in others
        ]
        values = Lattice(first, size, 0.0 if plain else first.tilt).exits(len(starts), twins)
        results.append(np.clip(values, LOWEST, (bounds.max_n or math.inf, 1.0, 1.0)))
    if len(sizes) == 1:
        return Exits(results[0], np.full(len(walks), np.inf))
    # A walk that renews serves only to give ARLs, in which the errors of N and Q largely cancel.
    coarse, middle, fine = (
        page_arl([values], [values[:, :1]]) if first.walk.renews else values for values in results
    )
    error = np.maximum(disagreement(middle, fine), disagreement(coarse, fine) / 2)
    error += _blur(first, sizes[-1]) + first.walk.distribution.error + _LEAST_ERROR
    return Exits(results[-1], error if first.walk.renews else 2 * error)


def _blur(positions: Positions, size: int) -> float:
    """The error that lattices can share, since each blurs the atoms that lie near a bound.

    It is that of moving the bound by part of a cell. Where the atoms are evenly spaced, as those of
    counts are, their sums stay few and heavy, and it is a cell or two. The characteristic function
    tells those, since it comes back to 1. The factors cover the errors found against exact results.
    """
    origins, landings, chances = positions.others
    span, tilt = positions.bounds.high - positions.bounds.low, positions.tilt
    rare = np.exp(np.maximum(tilt * (landings - positions.points[0]), 0.0))
    onto_nodes = float(positions.visits[0, origins] @ (chances * rare))
    if not onto_nodes:
        return 0.0
    near = np.abs(positions.steps) < span
    weights = positions.weights[near] / positions.weights.sum()
    halves = np.rint((positions.steps[near] / span + 1) * 2 * size).astype(np.int64)
    # These frequencies are from 0.1 to 1 radian a cell.
    spectrum = np.abs(np.fft.rfft(np.bincount(halves, weights), 16 * size))[
        size // 8 : 5 * size // 4
    ]
    cells = 2 * float(spectrum.max() / weights.sum()) ** 16 + math.sqrt(weights @ weights) / 8
    return cells * max(abs(tilt) * span, 2.0) / size * min(1e3 * onto_nodes, 1.0)


class LatticeStepper(Stepper):
    """A walk with atoms, on its exact positions and `size` nodes."""

    def __init__(
        self, walk: Walk, bounds: Bounds, starts: Array, after: Sequence[Walk], size: int
    ) -> None:
        super().__init__(walk, bounds, after)
        self._starts, self._size = starts, size
        self._followed: dict[float, tuple[Array, Array]] = {}
        """By start: the readings so far and the state after them, since a table grows by stages."""

    @cached_property
    def _lattice(self) -> Lattice:
        positions = Positions(self.walk, self.bounds, self._starts)
        return Lattice(positions, self._size, positions.tilt)

    def _state(self, start: float) -> Array:
        states = self._lattice.states
        return np.asarray(1.0 * (np.arange(len(states)) == np.argmax(states == start)))

    def _readings(self, start: float, count: int) -> Array:
        """[step] → (1, low, high) of the next step, and the same if that is a test's last."""
        lattice = self._lattice
        readout = np.hstack([lattice.ends, lattice.positions.ends(lattice.states, final=True)])
        if count > _MOST_STEPPED:
            return lattice.kernel.readings(self._state(start), readout, count)
        known, state = self._followed.get(start) or (readout[:0], self._state(start))
        if count > len(known):
            states = lattice.states_from(state, count - len(known))
            known = np.concatenate([known, states[:-1] @ readout])
            self._followed[start] = known, states[-1].copy()
        return known[:count]

    def cycle(self, start: float, count: int) -> Cycle:
        max_n = self.bounds.max_n
        steps = min(count, max_n or count)
        readings = self._readings(start, steps + 1)
        result = np.zeros((3, count + 1))
        result[:2, 1 : steps + 1], result[2, : steps + 1] = readings[:-1, 1:3].T, readings[:, 0]
        if steps == max_n:
            result[:, steps] = *readings[-2, 4:], 0.0
        return Cycle(*np.maximum(result, 0.0))

    @cached_property
    def _after(self) -> Array:
        """[state] → (steps, low, high) of each of the walks after the change, side by side."""

        def exits(walk: Walk) -> Array:
            positions = Positions(walk, self.bounds, self._starts, self._lattice.positions.points)
            return Lattice(positions, self._size, positions.tilt).exits_from_all()

        return np.hstack(staged(exits, self.after))

    def handovers(self, start: float, count: int) -> Array:
        readings = self._lattice.kernel.readings(self._state(start), self._after, count + 1)
        return readings.reshape(count + 1, -1, 3)

    def _visits(self, growth: float) -> Array:
        return self._lattice.kernel.resolvent(1 + growth).of_rows(self._state(0.0)[None]).ravel()

    def alarm_ratio(self, growth: float) -> float:
        visits = self._visits(growth)
        if not visits.sum() >= 0.5 * np.abs(visits).sum():  # Past the kernel's first pole.
            return -np.inf
        alive, _, high = visits @ self._lattice.ends
        return float((1 + growth) * high / alive)

    def settled_handover(self, growth: float, zero: Array) -> Array:
        visits = self._visits(growth)
        return np.asarray((visits @ self._after).reshape(-1, 3) / visits.sum())
