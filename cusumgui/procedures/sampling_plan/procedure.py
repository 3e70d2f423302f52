"""An acceptance sampling plan, stated as a table of accept and reject numbers."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, partial
from typing import Self, overload

import numpy as np
from numpy.typing import ArrayLike

from cusumgui.errors import AccuracyError, InputError
from cusumgui.models import Model
from cusumgui.models.adapters.samples import Samples
from cusumgui.models.checks import store
from cusumgui.numerics.arrays import Array
from cusumgui.numerics.cross_checks.tables import SimulatedTest, simulate_sampling_plan
from cusumgui.numerics.run_lengths.hazards import LifeTable
from cusumgui.numerics.sampling_plans import search
from cusumgui.numerics.sampling_plans.populations import Lot, Population
from cusumgui.numerics.sampling_plans.windows import AcceptanceTable, Windows
from cusumgui.procedures.arguments import (
    TABLE_METHODS,
    Numbers,
    at_each,
    check_method,
    checked_model,
    single_at,
)
from cusumgui.procedures.procedure import Move, Procedure
from cusumgui.procedures.results import SprtResult
from cusumgui.procedures.run import DecidingRun, MonitoredStatistic, never_rests
from cusumgui.procedures.run_length import RunLength
from cusumgui.procedures.sampling_plan import tables
from cusumgui.procedures.sampling_plan.inspection import Inspection, Tally, oriented
from cusumgui.procedures.sprt_bounds import wald_bounds


@dataclass(frozen=True)
class SamplingPlan(Procedure):
    """An acceptance sampling plan, stated as a table of accept and reject numbers.

    If the model's second level is the lower one, the plan is mirrored: a high total accepts.

    Parameters
    ----------
    model : Model
        A model of counts, with the acceptable quality level and the one to reject.
    accept : sequence of int or None
        After sample i + 1, a total count of at most `accept[i]` accepts. None is where none can.
    reject : sequence of int or None
        A total of at least `reject[i]` rejects. The last row must decide.
    lot_size : int, optional
        The items in a lot, of which round(at · lot_size) are defective. They are drawn without
        replacement. By default the supply is endless.

    Examples
    --------
    >>> from cusumgui import Binomial, SamplingPlan
    >>> plan = SamplingPlan(Binomial(0.01, 0.1, n=20), accept=[0], reject=[1])
    >>> round(plan.oc(0.01), 4)
    0.8179
    """

    model: Model
    accept: Sequence[int | None]
    reject: Sequence[int | None]
    lot_size: int | None = None

    decides = True

    def __post_init__(self) -> None:
        lot_size, items = self._inspection.lot_size, self._inspection.items
        accept, reject = tables.checked(self.accept, self.reject, self.model.rising)
        store(self, accept=accept, reject=reject, lot_size=lot_size)
        if lot_size and (drawn := self.max_n * items) > lot_size:
            raise InputError(
                f"lot_size must be at least the {drawn:,.0f} items that the plan can draw, not "
                f"{lot_size:,}.",
                "lot_size",
            )

    @classmethod
    def from_lines(
        cls,
        model: Model,
        slope: float,
        h_accept: float,
        h_reject: float,
        max_n: int,
        last_accept: int,
        lot_size: int | None = None,
    ) -> "SamplingPlan":
        """Make a sequential plan from its two lines, as ISO 28591 states them.

        Parameters
        ----------
        model : Model
            A model of counts, with the acceptable quality level and the one to reject.
        slope : float
            The standard's g.
        h_accept : float
            Its hA: after n samples, the accept number is floor(slope · n − h_accept).
        h_reject : float
            Its hR: the reject number is ceil(slope · n + h_reject), or at most `last_accept` + 1.
        max_n : int
            Its nt, the last sample.
        last_accept : int
            Its Act, the accept number at the last sample.
        lot_size : int, optional
            The items in a lot, which are drawn without replacement. By default the supply is
            endless.

        Returns
        -------
        SamplingPlan
            The plan.
        """
        rising = checked_model(model).rising
        columns = tables.from_lines(slope, h_accept, h_reject, max_n, last_accept, rising)
        return cls(model, *oriented(model, *columns), lot_size)

    @classmethod
    def design(
        cls,
        model: Model,
        alpha: float,
        beta: float,
        max_n: int | None = None,
        lot_size: int | None = None,
    ) -> "SamplingPlan":
        """Find a short plan with at most these true risks.

        Parameters
        ----------
        model : Model
            A model of counts, with the acceptable quality level and the one to reject.
        alpha : float
            The chance of rejecting H0 when it is true: the producer's risk.
        beta : float
            The chance of accepting H0 when H1 is true: the consumer's risk.
        max_n : int, optional
            The most samples. By default, one and a half times those of the single plan.
        lot_size : int, optional
            The items in a lot, which are drawn without replacement. By default the supply is
            endless.

        Returns
        -------
        SamplingPlan
            It stops as soon as its decision is certain.
        """
        inspection = Inspection(model, lot_size)
        wald_bounds(alpha, beta)
        lower_level, higher_level = inspection.populations
        if lower_level == higher_level:
            raise InputError(
                f"A lot of {inspection.lot_size:,} holds the same number of defectives at both "
                "quality levels, so no plan can tell them apart.",
                "lot_size",
            )
        risks = oriented(model, float(alpha), float(beta))
        columns = tables.designed(lower_level, higher_level, risks, max_n, inspection.available)
        return cls(model, *oriented(model, *columns), lot_size)

    @cached_property
    def _inspection(self) -> Inspection:
        return Inspection(self.model, self.lot_size)

    @cached_property
    def _table(self) -> AcceptanceTable:
        return tables.as_table(*oriented(self.model, self.accept, self.reject))

    @cached_property
    def _windows(self) -> Windows:
        return Windows(self._table)

    @cached_property
    def max_n(self) -> int:
        """The sample by which it has always decided."""
        return len(self._table.reachable().lower)

    def curtailed(self) -> "SamplingPlan":
        """The plan that makes the same decisions, each as soon as it is certain."""
        columns = tables.as_columns(self._table.curtailed(self._inspection.items))
        accept, reject = oriented(self.model, *columns)
        return replace(self, accept=accept, reject=reject)

    def _figures(self, at: float) -> SimulatedTest:
        return _figures(self._inspection.population(at), self._windows)

    def evaluate(self, method: str = "recursion", seed: int | None = None) -> SprtResult:
        """Compute the true risks, the OC and the ASN at both quality levels.

        Parameters
        ----------
        method : str, optional
            "recursion" is exact, and "simulation" is a cross-check.
        seed : int, optional
            Makes a simulation repeatable.

        Returns
        -------
        SprtResult
            The figures.
        """
        check_method(method, seed, TABLE_METHODS)
        rng = np.random.default_rng(seed)

        def simulated(at: float) -> SimulatedTest:
            return simulate_sampling_plan(
                *self._table.reachable(), partial(self._inspection.population(at).draw, rng)
            )

        figures = simulated if method == "simulation" else self._figures
        good, bad = figures(self.model.at0), figures(self.model.at1)
        (oc0, alpha), (oc1, _) = (oriented(self.model, e.low, e.high) for e in (good, bad))
        error = max(good.error, bad.error)
        return SprtResult(good.length, bad.length, oc0, oc1, alpha, oc1, error, method)

    @overload
    def oc(self, at: float) -> float: ...
    @overload
    def oc(self, at: Numbers) -> Array: ...
    def oc(self, at: ArrayLike) -> float | Array:
        """Compute the operating characteristic.

        Parameters
        ----------
        at : float or array_like
            The true value of the model's parameter, in the process's units.

        Returns
        -------
        float or ndarray
            The chance of accepting, in the shape of `at`.
        """
        return at_each(self.model, at, lambda one: self._figures(one)[not self.model.rising])

    @overload
    def asn(self, at: float) -> float: ...
    @overload
    def asn(self, at: Numbers) -> Array: ...
    def asn(self, at: ArrayLike) -> float | Array:
        """Compute the average sample number.

        Parameters
        ----------
        at : float or array_like
            The true value of the model's parameter, in the process's units.

        Returns
        -------
        float or ndarray
            The mean number of samples to the decision, in the shape of `at`.
        """
        return at_each(self.model, at, lambda one: self._figures(one).length)

    @overload
    def outgoing_quality(self, at: float) -> float: ...
    @overload
    def outgoing_quality(self, at: Numbers) -> Array: ...
    def outgoing_quality(self, at: ArrayLike) -> float | Array:
        """The mean share defective that goes out (AOQ).

        A rejected lot is inspected in full, and every defective that is found is replaced.

        Parameters
        ----------
        at : float or array_like
            The true value of the model's parameter, in the process's units.

        Returns
        -------
        float or ndarray
            The AOQ, in the shape of `at`.
        """
        return at_each(self.model, at, lambda one: self._screened(one)[0])

    @overload
    def total_inspection(self, at: float) -> float: ...
    @overload
    def total_inspection(self, at: Numbers) -> Array: ...
    def total_inspection(self, at: ArrayLike) -> float | Array:
        """The mean number of items inspected in a lot, all of them if it is rejected.

        Parameters
        ----------
        at : float or array_like
            The true value of the model's parameter, in the process's units.

        Returns
        -------
        float or ndarray
            The ATI, in the shape of `at`.
        """
        return at_each(self.model, at, lambda one: self._screened(one)[1])

    def outgoing_limit(self) -> tuple[float, float]:
        """The incoming share defective whose outgoing quality is the worst, and that (the AOQL)."""
        size = self.lot_size or 1
        held = np.unique(np.geomspace(1, size, 40).round())
        while True:
            outgoing = self.outgoing_quality(held / size)
            peak = int(outgoing.argmax())
            around = held[max(peak - 1, 0) : peak + 2]
            if np.diff(around).max(initial=0) <= 1:
                return float(held[peak] / size), float(outgoing[peak])
            held = np.unique([*np.linspace(around[0], around[-1], 7).round(), held[peak]])

    def _screened(self, at: float) -> tuple[float, float]:
        if self.lot_size is None or not self.model.rising:
            raise InputError(
                "Outgoing quality and total inspection need a lot_size, and a plan that rejects "
                "the lots with more defectives.",
                "lot_size",
            )
        return _screened(self._inspection.lot(at), self._windows)

    def run_length(self, at: float) -> RunLength:
        """Compute the distribution of the number of samples to the decision.

        Parameters
        ----------
        at : float
            The true value of the model's parameter, in the process's units.

        Returns
        -------
        RunLength
            It has the methods of a frozen SciPy distribution.
        """
        population = self._inspection.population(single_at(self.model, at))
        endings = population.endings(self._windows)
        stops = np.append(0.0, endings.low + endings.high)
        alive = np.append(np.cumsum(stops[:0:-1])[::-1], 0.0)

        def source(count: int) -> tuple[Array, Array]:
            more = (0, max(0, count - self.max_n))
            return np.pad(stops, more)[: count + 1], np.pad(alive, more)[: count + 1]

        mean, error = endings.mean_length, population.error(self._windows)
        return RunLength(LifeTable(source, mean, error, last=self.max_n), mean, error)

    def run_lengths(self) -> tuple[RunLength, RunLength]:
        """The distributions of the number of samples under H0 and under H1."""
        return self.run_length(self.model.at0), self.run_length(self.model.at1)

    def single_plan(self) -> "SamplingPlan":
        """The smallest single plan with at most this one's true risks."""
        result, sized = self.evaluate(), self.model.subgroup_size is not None
        model = self.model.with_subgroup_size(1) if sized else self.model
        risks = oriented(model, result.alpha * (1 + 1e-9), result.beta * (1 + 1e-9))
        inspection = Inspection(model, self.lot_size)
        most = min(inspection.available, 10**9 if sized else tables.MAX_ROWS)
        found = search.single(*inspection.populations, risks, most)
        if found is None or (min(risks) == 0 and self.lot_size is None):
            raise AccuracyError("No single plan has risks as small as these.")
        if sized:
            model, found = model.with_subgroup_size(found.samples), found._replace(samples=1)
        accept, reject = oriented(model, *tables.as_columns(found.table()))
        return SamplingPlan(model, accept, reject, self.lot_size)

    def run(self, samples: Samples, restart: bool = False) -> DecidingRun:
        # The adapter's notes say how a chart treats samples of another size.
        measures = replace(self.model.adapter.measure(samples), notes=())
        tally = Tally(self._table, measures, self._inspection.items)
        limit = float(self._table.upper[-1])
        statistic = MonitoredStatistic(
            measures, self.model.rising, limit, tally, never_rests, "statistic"
        )
        return DecidingRun.of([statistic], restart)

    def rebased(self, move: Move) -> Self:
        raise InputError(
            "A sampling plan takes no baseline: its table is agreed beforehand.",
            "baseline",
        )


@lru_cache(maxsize=256)  # The OC and the ASN are asked for one after the other.
def _figures(population: Population, windows: Windows) -> SimulatedTest:
    endings = population.endings(windows)
    low, high = (min(1.0, float(chances.sum())) for chances in endings)
    return SimulatedTest(low, high, endings.mean_length, population.error(windows))


_screened = lru_cache(maxsize=256)(Lot.screened)
