"""Page's one-sided CUSUM chart."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from cusumgui.errors import InputError
from cusumgui.models import Model
from cusumgui.models.base import Measures
from cusumgui.models.checks import number, store
from cusumgui.numerics.arrays import Array
from cusumgui.numerics.decimals import rounded_up, significant
from cusumgui.numerics.rules import Recursion, Rule
from cusumgui.numerics.run_lengths.renewal import page_arl
from cusumgui.numerics.solvers.normal import NORMAL
from cusumgui.numerics.walk import MAX_SPAN, NO_SHEWHART, Bounds, ShewhartLimits
from cusumgui.procedures.arguments import check_method, checked_model, widest
from cusumgui.procedures.chart import Chart
from cusumgui.procedures.cusum.constants import checked_k, checked_shewhart, moved_k, moved_shewhart
from cusumgui.procedures.cusum.limit_search import (
    LimitSearch,
    chance_past,
    default_k_for,
    one_sample_suffices,
)
from cusumgui.procedures.cusum.renewal import Renewal
from cusumgui.procedures.goals import Goal
from cusumgui.procedures.procedure import Move
from cusumgui.procedures.results import ChartResult
from cusumgui.procedures.run import MonitoredStatistic
from cusumgui.procedures.run_length import RunLength
from cusumgui.procedures.steps import LinearStep, SampleStep
from cusumgui.procedures.walker import Walker

_SHOWN_DIGITS = 5


@dataclass(frozen=True)
class Cusum(Chart):
    """Page's one-sided CUSUM: S = max(0, S + X − k), with an alarm at S ≥ h.

    Where the model's parameter falls it is S = max(0, S + k − X), and for `NormalMean`
    max(0, S − X − k). With the default k, this is equations (1) and (2) of the paper that
    `cusumgui.numerics` cites, in the units of X.

    Parameters
    ----------
    model : Model
        The process in control, and the change to detect.
    h : float
        The limit, in the units of X.
    k : float, optional
        The reference value, in the units of X. By default it is the likelihood-ratio value.
    headstart : float, optional
        The value from which S starts, from 0 to below h.
    shewhart : float, optional
        It also alarms when one X is at or past this, or for a fall of `NormalMean` its negative.

    Examples
    --------
    >>> from cusumgui import Cusum, NormalMean
    >>> round(Cusum(NormalMean(0, 1), h=5).evaluate().arl0, 1)
    930.9
    """

    model: Model
    h: float
    k: float = None  # type: ignore[assignment]
    headstart: float = 0.0
    shewhart: float | None = None

    if TYPE_CHECKING:

        def __init__(
            self,
            model: Model,
            h: float,
            k: float | None = None,
            headstart: float = 0.0,
            shewhart: float | None = None,
        ) -> None: ...

    def __post_init__(self) -> None:
        model = checked_model(self.model)
        h = number("h", self.h, above=0.0)
        if h > (limit := widest(model)):
            raise InputError(
                f"h must be at most {limit:.10g}, not {h:.10g}: the solver takes limits up to "
                f"{MAX_SPAN:,.0f} standard deviations of one step.",
                "h",
            )
        k = model.default_k if self.k is None else checked_k(model, self.k)
        store(self, h=h, k=k, headstart=number("headstart", self.headstart, least=0.0, below=h))
        if self.shewhart is not None:
            store(self, shewhart=checked_shewhart(model, self.shewhart))

    @property
    def step(self) -> LinearStep:
        """How the sum takes one sample."""
        return LinearStep(self.model, False, self.h, self.k, self.headstart)

    @property
    def _shewhart_step(self) -> SampleStep | None:
        if self.shewhart is None:
            return None
        model = self.model
        limit = model.sign * model.centre(self.shewhart)
        return SampleStep(model, False, limit, origin=model.distribution(model.at0).mean)

    @property
    def _shewhart_limits(self) -> ShewhartLimits:
        if (step := self._shewhart_step) is None:
            return NO_SHEWHART
        end = self.model.sign * step.limit
        return (-math.inf, end) if self.model.rising else (end, math.inf)

    @property
    def _walker(self) -> Walker:
        one = self.step.statistic
        walker = Walker(self.model, one.sign, one.centre, Bounds(0.0, one.high), one.start, True)
        return walker if self.shewhart is None else walker.within(self._shewhart_limits)

    @property
    def _solver(self) -> Renewal:
        return Renewal((self._walker,))

    def evaluate(self, method: str = "quadrature", seed: int | None = None) -> ChartResult:
        check_method(method, seed)
        # The commonest request has a short cut: by the paper's Lemma 2, one matrix gives both.
        plain = method == "quadrature" and not self.headstart and self.shewhart is None
        default = plain and self.model.standard_normal and self.k == self.model.default_k
        quick = NORMAL.arl_pair(self.k, self.h) if default else None
        return ChartResult(*quick) if quick else super().evaluate(method, seed)

    def _arls(
        self, ats: list[float], method: str = "quadrature", seed: int | None = None
    ) -> tuple[Array, Array]:
        return self._solver.arls(ats, method, seed)

    def _run_lengths(self, ats: list[float]) -> list[RunLength]:
        return self._solver.run_lengths(ats)

    def _delays(self, ats: list[float], runs: Array | None) -> Array:
        return self._solver.delays(ats, runs)

    @property
    def one_sample_suffices(self) -> bool:
        """Whether the change is so plain that, at this ARL0, adding samples up gains nothing."""
        return one_sample_suffices(self, self.model)

    def underlying_test(self) -> Walker:
        """Give the SPRT that runs from the headstart until S returns to 0 or alarms.

        Returns
        -------
        Walker
            It has `oc(at)` and `asn(at)`: P and N in the paper's equation (6).
        """
        return replace(self._walker, renews=False)

    def evaluate_headstarts(self, headstarts: Sequence[float]) -> list[ChartResult]:
        """Evaluate the chart with several headstarts, from one solve and equation (6).

        Parameters
        ----------
        headstarts : sequence of float
            Each from 0 to below h.

        Returns
        -------
        list of ChartResult
            One for each headstart.
        """
        starts = [number("headstart", w, least=0.0, below=self.h) for w in headstarts]
        distinct = sorted({0.0, *starts})
        walker = self._walker
        values, errors = walker.exits(walker.walks([self.model.at0, self.model.at1]), distinct)
        arls0, arls1 = page_arl([values], [values[:, :1]]).tolist()
        error = 2 * float(errors.max())
        return [ChartResult(arls0[i], arls1[i], error) for i in map(distinct.index, starts)]

    @classmethod
    def design(
        cls,
        model: Model,
        arl0: float,
        k: float | None = None,
        headstart_fraction: float = 0.0,
        *,
        headstart: float = 0.0,
        shewhart: float | None = None,
    ) -> "Cusum":
        """Find the chart with a given in-control ARL.

        Parameters
        ----------
        model : Model
            The process in control, and the change to detect.
        arl0 : float
            The mean number of samples to a false alarm.
        k : float, optional
            The reference value, in the units of X. By default it is the likelihood-ratio value.
        headstart_fraction : float, optional
            The headstart as a share of h, from 0 to below 1.
        headstart : float, optional
            A fixed headstart, in place of `headstart_fraction`.
        shewhart : float, optional
            A limit on single samples, in the units of X. By default there is none.

        Returns
        -------
        Cusum
            For counts, it has the smallest limit that reaches `arl0`.

        Examples
        --------
        >>> from cusumgui import Cusum, NormalMean
        >>> round(Cusum.design(NormalMean(0, 1), arl0=370).h, 3)
        4.095
        """
        return cls.design_neighbours(
            model, arl0, k, headstart_fraction, headstart=headstart, shewhart=shewhart
        )[1]

    @classmethod
    def design_neighbours(
        cls,
        model: Model,
        arl0: float,
        k: float | None = None,
        headstart_fraction: float = 0.0,
        *,
        headstart: float = 0.0,
        shewhart: float | None = None,
    ) -> tuple["Cusum | None", "Cusum"]:
        """Find the charts on either side of an in-control ARL, which on counts moves in jumps.

        Parameters
        ----------
        model, arl0, k, headstart_fraction, headstart, shewhart
            As in `design`.

        Returns
        -------
        tuple of (Cusum or None, Cusum)
            For counts, the chart that falls just short of `arl0`, or else None; and `design`'s
            chart.
        """
        goal = Goal.of_arl(arl0)
        return search(model, k, goal, headstart_fraction, headstart, shewhart).designs(goal)

    @classmethod
    def design_false_alarm(
        cls,
        model: Model,
        probability: float,
        within: int,
        k: float | None = None,
        headstart_fraction: float = 0.0,
        *,
        headstart: float = 0.0,
        shewhart: float | None = None,
    ) -> "Cusum":
        """Find the chart with a given chance of a false alarm within so many samples.

        Parameters
        ----------
        probability : float
            The chance of a false alarm. For counts, the chart has at most this.
        within : int
            The number of samples in which that chance is counted.
        model, k, headstart_fraction, headstart, shewhart
            As in `design`.

        Returns
        -------
        Cusum
            The chart.
        """
        goal = Goal.of_chance(probability, within)
        return search(model, k, goal, headstart_fraction, headstart, shewhart).designs(goal)[1]

    @property
    def _rule(self) -> Rule:
        return Recursion((self.step.statistic,), self._shewhart_limits).rule

    def monitored_statistics(self, measures: Measures) -> list[MonitoredStatistic]:
        (sums,) = self.step.monitored_statistics(measures)
        if (shewhart := self._shewhart_step) is None:
            return [sums]
        (alone,) = shewhart.monitored_statistics(measures)
        return [replace(sums, rule="CUSUM"), replace(alone, key="sample", rule="Shewhart")]

    def rebased(self, move: Move) -> "Cusum":
        old, new = self.model, move(self.model)
        shewhart = None if self.shewhart is None else moved_shewhart(self.shewhart, old, new)
        return replace(self, model=new, k=moved_k(self.k, old, new), shewhart=shewhart)

    def widened(self, factor: float, digits: int | None = None) -> "Cusum":
        h = rounded_up(self.h * factor, digits)
        return replace(self, h=h, headstart=self.headstart / self.h * h)

    def run_on(self, move: Move) -> "Cusum":
        return replace(self, model=move(self.model))

    def _magnified(self, ratio: float) -> "Cusum":
        return replace(
            self.widened(ratio), k=self.k * ratio, shewhart=self.shewhart and self.shewhart * ratio
        )


def search(
    model: Model,
    k: float | None,
    goal: Goal,
    fraction: float,
    headstart: float,
    shewhart: float | None,
) -> LimitSearch[Cusum]:
    """The search for h among the charts with this k, or with the k that suits the goal."""
    k = default_k_for(checked_model(model), goal) if k is None else k
    chart = Cusum(model, checked_model(model).step_sd, k, shewhart=shewhart)
    shewhart_chance = (
        0.0 if chart.shewhart is None else chance_past(model, chart.shewhart, reached=True)
    )
    walker = replace(chart._walker, shewhart_limits=chart._shewhart_limits)

    def make(h: float, start: float) -> Cusum:
        if model.has_atoms:  # The limit may lie just past a jump, so it has only the digits shown.
            h = rounded_up(h, _SHOWN_DIGITS)
            start = headstart or significant(fraction * h)
        return Cusum(model, h, k, start, shewhart)

    return LimitSearch(make, walker, fraction, headstart, shewhart_chance)
