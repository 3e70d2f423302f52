"""What one- and two-sided CUSUMs share: each side is a series of walks."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from cusumgui.numerics.arrays import Array
from cusumgui.numerics.cross_checks.simulation import mean_run_length
from cusumgui.numerics.integral.refine import refine
from cusumgui.numerics.run_lengths import late_change, moments
from cusumgui.numerics.run_lengths.hazards import LifeTable
from cusumgui.numerics.run_lengths.renewal import Side, alarms, page_arl
from cusumgui.numerics.walk import OPEN, TIE, Cycles, Exits
from cusumgui.procedures.common.run_length import RunLength
from cusumgui.procedures.common.walker import Walker
from cusumgui.progress import stage


@dataclass(frozen=True)
class Renewal:
    """The results of a chart of these sides, each of which stands at 0 when another alarms."""

    walkers: Sequence[Walker]

    def exits(
        self, ats: list[float], method: str = "quadrature", seed: int | None = None
    ) -> list[Exits]:
        """Each side's exits from its `starts`."""
        rng = np.random.default_rng(seed) if method == "simulation" else None
        return [w.exits(w.walks(ats), w.starts, method, rng) for w in self.walkers]

    def arls(
        self, ats: list[float], method: str = "quadrature", seed: int | None = None
    ) -> tuple[Array, Array]:
        if method == "simulation" and any(walker.fence != OPEN for walker in self.walkers):
            return self.simulated(ats, seed)
        return joined(self.exits(ats, method, seed))

    def simulated(self, ats: list[float], seed: int | None) -> tuple[Array, Array]:
        """The ARLs and their errors from whole runs, which assume nothing of the sides."""
        walkers, rng = self.walkers, np.random.default_rng(seed)
        table = [(w.sign, w.centre, w.bounds.high * (1 - TIE), *w.fence) for w in walkers]
        signs, centres, limits, lows, highs = np.array(table).T[:, :, None]

        def update(states: Array, x: Array) -> tuple[Array, Any]:
            states = np.maximum(states + signs * (x - centres), 0.0)
            return states, ((states >= limits) | (x <= lows) | (x >= highs)).any(axis=0)

        results, starts = np.empty((len(ats), 2)), [w.start for w in walkers]
        for i, at in enumerate(ats):
            with stage(i, len(ats)):
                results[i] = mean_run_length(walkers[0].model.law(at), starts, update, rng)
        return results[:, 0], results[:, 1]

    def run_lengths(self, ats: list[float], doubt: float = 0.0) -> list[RunLength]:
        """`doubt` is an error from elsewhere."""
        walkers, (means, errors) = self.walkers, self.arls(ats)
        cycles = [walker.cycles(walker.walks(ats)) for walker in walkers]
        result = []
        for i, (mean, error) in enumerate(zip(means.tolist(), errors.tolist(), strict=True)):
            sides = [side[i] for side in cycles]
            fine = self._table([side[0] for side in sides], mean, error)
            judged = any(len(side) > 1 for side in sides)
            coarse = self._table([side[-1] for side in sides], mean, error) if judged else None
            problems = [(w.walks(ats)[i], w.bounds, w.start) for w in walkers]
            norms = moments.for_wide(problems, renewed=True)
            result.append(RunLength(fine, mean, error + doubt, coarse, norms))
        return result

    def _table(self, cycles: Sequence[Cycles], mean: float, error: float) -> LifeTable:
        def source(count: int) -> tuple[Array, Array]:
            sides = []
            for walker, cycle in zip(self.walkers, cycles, strict=True):
                later = cycle(0.0, count)
                sides.append(Side(cycle(walker.start, count) if walker.start else later, later))
            return alarms(sides)

        return LifeTable(source, mean, error, convolved=True)

    def delays(self, ats: list[float], runs: Array | None) -> Array:
        walkers, model = self.walkers, self.walkers[0].model
        zeros = [side.values[:, 0] for side in self.exits(ats)]

        def compute(level: int) -> Array:
            sides = [w.stepper(w.walks([model.at0])[0], w.walks(ats), level) for w in walkers]
            if runs is None:
                return late_change.steady_state(sides, zeros)[None]
            return late_change.delays(sides, [w.start for w in walkers], zeros, runs)

        if model.discrete:
            return compute(0)
        accuracy = walkers[0].walks([model.at0])[0].route.accuracy
        return refine(
            compute, accuracy._replace(aim=10 * accuracy.aim, limit=max(accuracy.limit, 1e-6))
        ).values


def joined(exits: Sequence[Exits]) -> tuple[Array, Array]:
    """The ARLs and their errors from each side's exits."""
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
