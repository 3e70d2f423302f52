"""Charts that are one Markov chain, such as the EWMA, Shewhart and Shiryaev–Roberts charts."""

from abc import abstractmethod
from functools import cache, cached_property, lru_cache, partial

import numpy as np

from cusumgui.models.base import Measures
from cusumgui.numerics.arrays import Array
from cusumgui.numerics.chains.finite import Chain, ChainArls
from cusumgui.numerics.cross_checks import markov, simulation
from cusumgui.numerics.refine import Accuracy, Refined, refine
from cusumgui.numerics.rules import Rule
from cusumgui.numerics.run_lengths.hazards import LifeTable
from cusumgui.procedures.arguments import accuracy_for, with_errors
from cusumgui.procedures.chart import Chart
from cusumgui.procedures.run import MonitoredStatistic
from cusumgui.procedures.run_length import RunLength
from cusumgui.procedures.steps import Step
from cusumgui.progress import staged


class ChainChart(Chart):
    """A chart whose figures come from its Markov chain, refined until they settle."""

    @property
    def _fixed_states(self) -> bool:
        """Whether the states of `_chains` are the same whatever the true values."""
        return False

    @abstractmethod
    def _chains(self, ats: list[float], level: int) -> list[Chain]:
        """The chart under each `at`, on the same states, which are finer at each level."""

    @abstractmethod
    def _cell_chain(self, at: float, cells: int) -> Chain:
        """The chart as a Markov chain on equal cells."""

    @property
    def _accuracy(self) -> Accuracy:
        return accuracy_for(self.model)

    @property
    def _least_error(self) -> float:
        """The relative error that may remain although two levels agree."""
        return 1e-12 + 100 * self.model.distribution(self.model.at0).error

    def _means(self, ats: list[float], level: int) -> list[ChainArls]:
        if self._fixed_states:
            return [_means(self, (at,), level)[0] for at in ats]
        return _means(self, tuple(ats), level)

    def _refined(self, ats: list[float]) -> Refined:
        def compute(level: int) -> Array:
            return np.array([means.start for means in self._means(ats, level)])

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
                return simulation.mean_run_length(self.model.distribution(at), self._rule, rng)
            solved = self._by_cells(at) if method == "markov" else self._refined([at])
            return solved[0][0], solved[1][0]

        return with_errors(staged(arl, ats))

    def _by_cells(self, at: float) -> tuple[Array, Array]:
        return markov.extrapolated(
            lambda cells: np.array([self._cell_chain(at, cells).arl]),
            200,
            self.model.standard_normal,
        )

    def _run_lengths(self, ats: list[float]) -> list[RunLength]:
        if len(ats) > 2:  # States that suit them all would be too many.
            return [self._run_lengths([at])[0] for at in ats]
        means, errors, level = self._refined(ats)
        chains = cache(partial(self._chains, ats))

        def alarms(index: int, level: int, count: int) -> tuple[Array, Array]:
            return chains(level)[index].alarms(count)

        result = []
        for i, (mean, error) in enumerate(zip(means.tolist(), errors.tolist(), strict=True)):
            fine, coarse = (LifeTable(partial(alarms, i, level - n), mean, error) for n in (0, 1))
            result.append(RunLength(fine, mean, error, coarse))
        return result

    def _delays(self, ats: list[float], runs: Array | None) -> Array:
        at0 = self.model.at0
        in_control = cache(lambda level: self._chains([at0], level)[0])

        def compute(at: float, level: int) -> Array:
            if self._fixed_states:
                return in_control(level).delays(self._means([at], level)[0], runs)
            before, after = self._chains([at0, at], level)
            return before.delays(after.means, runs)

        columns = staged(lambda at: refine(partial(compute, at), self._accuracy).values, ats)
        return np.array(columns).T


class StepChart(ChainChart):
    """A chart that states its `step`, and gets its chain, simulation and run on data from it."""

    @property
    @abstractmethod
    def step(self) -> Step:
        """How the chart takes one sample, and the sides that it has."""

    @cached_property
    def _step(self) -> Step:
        return self.step

    def __getstate__(self) -> dict[str, object]:
        """The cached step is left out of a pickle, since it may hold a local function."""
        return {name: value for name, value in vars(self).items() if name != "_step"}

    @property
    def _fixed_states(self) -> bool:
        return self._step.fixed_states

    def _chains(self, ats: list[float], level: int) -> list[Chain]:
        return self._step.chains(ats, level)

    def _cell_chain(self, at: float, cells: int) -> Chain:
        return self._step.cell_chain(at, cells)

    @property
    def _rule(self) -> Rule:
        return self._step.rule

    def monitored_statistics(self, measures: Measures) -> list[MonitoredStatistic]:
        return self._step.monitored_statistics(measures)


@lru_cache(maxsize=256)  # A table asks for the same ARLs again, for its other columns.
def _means(chart: ChainChart, ats: tuple[float, ...], level: int) -> list[ChainArls]:
    return [chain.means for chain in chart._chains(list(ats), level)]
