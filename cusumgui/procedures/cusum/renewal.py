"""What one- and two-sided CUSUMs share: each side is a series of walks."""

from abc import abstractmethod
from collections.abc import Sequence

import numpy as np

from cusumgui.numerics.arrays import Array
from cusumgui.numerics.integral.refine import refine
from cusumgui.numerics.run_lengths import late_change, moments
from cusumgui.numerics.run_lengths.hazards import LifeTable
from cusumgui.numerics.run_lengths.renewal import Side, alarms, page_arl
from cusumgui.numerics.walk import Cycles, Exits
from cusumgui.procedures.chart import Chart
from cusumgui.procedures.common.run_length import RunLength
from cusumgui.procedures.common.walker import Walker
from cusumgui.procedures.cusum.limit_search import rising_chance


class RenewalChart(Chart):
    @property
    @abstractmethod
    def _walkers(self) -> Sequence[Walker]: ...

    @property
    def one_sample_suffices(self) -> bool:
        """Whether the change is so plain that, at this ARL0, adding samples up gains nothing."""
        chance = sum(rising_chance(w.model, w.model.default_k) for w in self._walkers)
        return not chance or bool(chance * self.arl(self.model.at0) <= 1 + 1e-9)

    def _exits(
        self, ats: list[float], method: str = "quadrature", seed: int | None = None
    ) -> list[Exits]:
        """Each side's exits from its `starts`."""
        rng = np.random.default_rng(seed) if method == "simulation" else None
        return [w.exits(w.walks(ats), w.starts, method, rng) for w in self._walkers]

    def _arls(
        self, ats: list[float], method: str = "quadrature", seed: int | None = None
    ) -> tuple[Array, Array]:
        return self._formula(self._exits(ats, method, seed))

    @staticmethod
    def _formula(exits: Sequence[Exits]) -> tuple[Array, Array]:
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

    def _run_lengths(self, ats: list[float]) -> list[RunLength]:
        return self._renewed(ats, *self._arls(ats))

    def _renewed(self, ats: list[float], means: Array, errors: Array) -> list[RunLength]:
        walkers = self._walkers
        cycles = [walker.cycles(walker.walks(ats)) for walker in walkers]
        result = []
        for i, (mean, error) in enumerate(zip(means.tolist(), errors.tolist(), strict=True)):
            sides = [side[i] for side in cycles]
            fine = self._table([side[0] for side in sides], mean, error)
            judged = any(len(side) > 1 for side in sides)
            coarse = self._table([side[-1] for side in sides], mean, error) if judged else None
            problems = [(w.walks(ats)[i], w.bounds, w.start) for w in walkers]
            norms = moments.for_wide(problems, renewed=True)
            result.append(RunLength(fine, mean, error, coarse, norms))
        return result

    def _table(self, cycles: Sequence[Cycles], mean: float, error: float) -> LifeTable:
        def source(count: int) -> tuple[Array, Array]:
            sides = []
            for walker, cycle in zip(self._walkers, cycles, strict=True):
                later = cycle(0.0, count)
                sides.append(Side(cycle(walker.start, count) if walker.start else later, later))
            return alarms(sides)

        return LifeTable(source, mean, error, convolved=True)

    def _delays(self, ats: list[float], runs: Array | None) -> Array:
        walkers, model = self._walkers, self.model
        zeros = [side.values[:, 0] for side in self._exits(ats)]

        def compute(level: int) -> Array:
            sides = [w.stepper(w.walks([model.at0])[0], w.walks(ats), level) for w in walkers]
            if runs is None:
                return late_change.steady_state(sides, zeros)[None]
            return late_change.delays(sides, [w.start for w in walkers], zeros, runs)

        if model.discrete:
            return compute(0)
        accuracy = model.law(model.at0).route.accuracy
        return refine(
            compute, accuracy._replace(aim=10 * accuracy.aim, limit=max(accuracy.limit, 1e-6))
        ).values
