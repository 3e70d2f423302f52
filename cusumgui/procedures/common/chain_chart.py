"""What the charts that are one Markov chain share: Shiryaev–Roberts, EWMA and Shewhart."""

from abc import abstractmethod

import numpy as np

from cusumgui.numerics.arrays import Array
from cusumgui.numerics.chains.finite import Chain
from cusumgui.numerics.cross_checks import markov, simulation
from cusumgui.numerics.integral.refine import Accuracy, Refined, refine
from cusumgui.numerics.run_lengths.hazards import LifeTable
from cusumgui.procedures.chart import Chart
from cusumgui.procedures.common.arguments import with_errors
from cusumgui.procedures.common.run_length import RunLength
from cusumgui.progress import staged


class ChainChart(Chart):
    @abstractmethod
    def _chains(self, ats: list[float], level: int) -> list[Chain]:
        """The chart under each `at`, on the same states, which are finer at each level."""

    @abstractmethod
    def _cell_chain(self, at: float, cells: int) -> Chain:
        """The chart as a Markov chain on equal cells."""

    @property
    def _accuracy(self) -> Accuracy:
        return self.model.law(self.model.at0).route.accuracy

    @property
    def _least_error(self) -> float:
        """What the difference between two levels may hide."""
        return 1e-12 + 100 * self.model.law(self.model.at0).error

    def _refined(self, ats: list[float]) -> Refined:
        def compute(level: int) -> Array:
            return np.array([chain.arl for chain in self._chains(ats, level)])

        values, error, level = refine(compute, self._accuracy)
        return Refined(np.maximum(values, 1.0), error + self._least_error, level)

    def _arls(
        self, ats: list[float], method: str = "quadrature", seed: int | None = None
    ) -> tuple[Array, Array]:
        if method == "quadrature" and ats == [self.model.at0, self.model.at1]:
            return self._refined(ats)[:2]
        rng = np.random.default_rng(seed)

        def arl(at: float) -> tuple[float, float]:
            if method == "simulation":
                return simulation.mean_run_length(self.model.law(at), self._rule, rng)
            solved = self._by_cells(at) if method == "markov" else self._refined([at])
            return solved[0][0], solved[1][0]

        return with_errors(staged(arl, ats))

    def _by_cells(self, at: float) -> tuple[Array, Array]:
        return markov.extrapolated(
            lambda cells: np.array([self._cell_chain(at, cells).arl]), 200, self.model.symmetric
        )

    def _run_lengths(self, ats: list[float]) -> list[RunLength]:
        if len(ats) > 2:  # States that suit them all would be too many.
            return [self._run_lengths([at])[0] for at in ats]
        means, errors, level = self._refined(ats)
        pairs = zip(self._chains(ats, level), self._chains(ats, level - 1), strict=True)
        result = []
        for chains, mean, error in zip(pairs, means.tolist(), errors.tolist(), strict=True):
            fine, coarse = (LifeTable(chain.alarms, mean, error) for chain in chains)
            result.append(RunLength(fine, mean, error, coarse))
        return result

    def _delays(self, ats: list[float], runs: Array | None) -> Array:
        def column(at: float) -> Array:
            def compute(level: int) -> Array:
                before, after = self._chains([self.model.at0, at], level)
                return before.delays(after, runs)

            return refine(compute, self._accuracy).values

        return np.array(staged(column, ats)).T
