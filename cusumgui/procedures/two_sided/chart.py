"""Two CUSUM charts on the same samples, one for a rise and one for a fall."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial

from cusumgui.errors import AccuracyError, InputError
from cusumgui.models import Model
from cusumgui.models.base import Measures
from cusumgui.numerics.arrays import Array
from cusumgui.numerics.rules import Recursion, Rule
from cusumgui.numerics.walk import NO_SHEWHART, ShewhartLimits
from cusumgui.procedures.arguments import checked_model
from cusumgui.procedures.chart import NO_RANGE, Chart
from cusumgui.procedures.cusum.chart import Cusum, search
from cusumgui.procedures.cusum.limit_search import LimitSearch, one_sample_suffices
from cusumgui.procedures.cusum.renewal import Renewal, joined
from cusumgui.procedures.goals import Goal
from cusumgui.procedures.procedure import Move
from cusumgui.procedures.run import MonitoredStatistic
from cusumgui.procedures.run_length import RunLength
from cusumgui.procedures.two_sided.interacting import Interacting, at_zero_when_rival_alarms
from cusumgui.procedures.two_sided.own_scores import OwnScores
from cusumgui.procedures.two_sided.walkers import Mirrored


@dataclass(frozen=True)
class TwoSided(Chart):
    """Two CUSUMs on the same samples, with an alarm when either gives one.

    Parameters
    ----------
    upper : Cusum
        The chart for a rise. `arl1` is at its out-of-control value.
    lower : Cusum
        The chart for a fall, of the same process.
    """

    upper: Cusum
    lower: Cusum

    def __post_init__(self) -> None:
        for field, side, rising in (("upper", self.upper, True), ("lower", self.lower, False)):
            if not isinstance(side, Cusum):
                raise InputError(f"{field} must be a Cusum, not {side!r}.", field)
            if side.model.rising != rising:
                raise InputError(
                    f"{field} must watch for a {'rise' if rising else 'fall'}, but its model goes "
                    f"from {side.model.at0:.10g} to {side.model.at1:.10g}.",
                    field,
                )
        up, down = self.upper.model, self.lower.model
        if type(up) is not type(down) or (
            {**up.arguments(), up.changed: 0} != {**down.arguments(), up.changed: 0}
        ):
            raise InputError(
                f"upper and lower must watch the same process, so their models may differ only in "
                f"{up.changed}, but they are {up} and {down}.",
                "lower",
            )
        low, high = self._shewhart_limits
        if (low, high) != NO_SHEWHART and up.own_scores:
            raise InputError(
                "The two sides score a sample differently here, so a two-sided chart takes no "
                "shewhart limit. Leave it out, or chart each side alone.",
                "shewhart",
            )
        if low >= up.centre(self.upper.k) or high <= down.centre(self.lower.k):
            raise InputError("Each side's shewhart must lie beyond the other side's k.", "shewhart")

    @classmethod
    def symmetric(cls, chart: Cusum) -> "TwoSided":
        """Pair a chart with its mirror image.

        Parameters
        ----------
        chart : Cusum
            A chart of a `NormalMean`.

        Returns
        -------
        TwoSided
            Both sides have the chart's constants.
        """
        if not (isinstance(chart, Cusum) and chart.model.standard_normal):
            raise InputError(
                f"chart must be a Cusum for NormalMean, not {chart!r}. For another model, give "
                "each side its own k and h: TwoSided(upper, lower).",
                "chart",
            )
        return _paired(chart, replace(chart, model=chart.model.mirrored()))

    @property
    def model(self) -> Model:
        return self.upper.model

    @cached_property
    def exact(self) -> bool:
        """Whether one side is always at 0 when the other alarms, which makes the results exact.

        Otherwise `error` says how good they are.
        """
        if self.model.own_scores:
            return OwnScores(self._apart).exact
        if self._mirrored and not self.upper.headstart:
            return True
        upper, lower = self.upper._walker, self.lower._walker
        return at_zero_when_rival_alarms(upper, lower) and at_zero_when_rival_alarms(lower, upper)

    @cached_property
    def coarse(self) -> bool:
        """Whether the results need a grid of both statistics, which is slow and has few digits."""
        return not self.exact and self._interacting.coarse

    @property
    def one_sample_suffices(self) -> bool:
        """Whether the changes are so plain that, at this ARL0, adding samples up gains nothing."""
        return one_sample_suffices(self, self.upper.model, self.lower.model)

    def arls_with_headstarts(
        self, at: list[float], fractions: Sequence[float]
    ) -> list[tuple[Array, Array]]:
        """The ARLs and their errors with each of these shares of h as both headstarts."""
        charts = [
            TwoSided(
                *(replace(side, headstart=share * side.h) for side in (self.upper, self.lower))
            )
            for share in fractions
        ]
        if not all(chart.exact for chart in charts):
            return [chart._arls(at) for chart in charts]
        sides = [
            w.exits(w.walks(at), [share * w.bounds.high for share in (0.0, *fractions)])
            for w in self._apart.walkers
        ]
        return [
            joined([side._replace(values=side.values[:, [0, i + 1]]) for side in sides])
            for i in range(len(charts))
        ]

    @property
    def _mirrored(self) -> bool:
        upper, lower = self.upper, self.lower
        return self.model.standard_normal and (
            (upper.h, upper.k, upper.headstart, upper.shewhart)
            == (lower.h, lower.k, lower.headstart, lower.shewhart)
        )

    @property
    def _shewhart_limits(self) -> ShewhartLimits:
        return self.lower._shewhart_limits[0], self.upper._shewhart_limits[1]

    @property
    def _apart(self) -> Renewal:
        """The sides solved apart. A sample past one's Shewhart limit takes the other back to 0."""
        walkers = [self.upper._walker, self.lower._walker]
        if self._shewhart_limits != NO_SHEWHART:
            walkers = [walker.within(self._shewhart_limits) for walker in walkers]
        return (Mirrored if self._mirrored else Renewal)(walkers)

    @property
    def _interacting(self) -> Interacting | OwnScores:
        return OwnScores(self._apart) if self.model.own_scores else Interacting(self._apart)

    @property
    def _solver(self) -> Renewal | Interacting | OwnScores:
        return self._apart if self.exact else self._interacting

    def _arls(
        self, ats: list[float], method: str = "quadrature", seed: int | None = None
    ) -> tuple[Array, Array]:
        return self._solver.arls(ats, method, seed)

    def _run_lengths(self, ats: list[float]) -> list[RunLength]:
        return self._solver.run_lengths(ats)

    def _delays(self, ats: list[float], runs: Array | None) -> Array:
        return self._solver.delays(ats, runs)

    @classmethod
    def design(
        cls,
        model: Model,
        arl0: float,
        k: float | None = None,
        headstart_fraction: float = 0.0,
        other: Model | None = None,
        other_k: float | None = None,
        *,
        headstart: float = 0.0,
        shewhart: float | None = None,
        other_shewhart: float | None = None,
    ) -> "TwoSided":
        """Find the chart with a given in-control ARL, whose sides share the false alarms equally.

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
        other : Model, optional
            The model of the opposite side. By default it is the like change the other way.
        other_k : float, optional
            The reference value of the opposite side.
        headstart : float, optional
            A fixed headstart, in place of `headstart_fraction`.
        shewhart : float, optional
            A limit on single samples, in the units of X. By default there is none.
        other_shewhart : float, optional
            The opposite side's limit on single samples. For `NormalMean` it is `shewhart` by
            default.

        Returns
        -------
        TwoSided
            For counts, it has the smallest limits that reach `arl0`.

        Examples
        --------
        >>> from cusumgui import NormalMean, TwoSided
        >>> round(TwoSided.design(NormalMean(0, 1), arl0=370).upper.h, 3)
        4.774
        """
        goal = Goal.of_arl(arl0)
        return _designs(
            goal, model, k, other, other_k, headstart_fraction, headstart, shewhart, other_shewhart
        )[1]

    @classmethod
    def design_neighbours(
        cls,
        model: Model,
        arl0: float,
        k: float | None = None,
        headstart_fraction: float = 0.0,
        other: Model | None = None,
        other_k: float | None = None,
        *,
        headstart: float = 0.0,
        shewhart: float | None = None,
        other_shewhart: float | None = None,
    ) -> tuple["TwoSided | None", "TwoSided"]:
        """Find the charts on either side of an in-control ARL, which on counts moves in jumps.

        Parameters
        ----------
        model, arl0, k, headstart_fraction, other, other_k, headstart, shewhart, other_shewhart
            As in `design`.

        Returns
        -------
        tuple of (TwoSided or None, TwoSided)
            For counts, the chart that falls just short of `arl0`, or else None; and `design`'s
            chart.
        """
        goal = Goal.of_arl(arl0)
        return _designs(
            goal, model, k, other, other_k, headstart_fraction, headstart, shewhart, other_shewhart
        )

    @classmethod
    def design_false_alarm(
        cls,
        model: Model,
        probability: float,
        within: int,
        k: float | None = None,
        headstart_fraction: float = 0.0,
        other: Model | None = None,
        other_k: float | None = None,
        *,
        headstart: float = 0.0,
        shewhart: float | None = None,
        other_shewhart: float | None = None,
    ) -> "TwoSided":
        """Find the chart with a given chance of a false alarm within so many samples.

        Parameters
        ----------
        probability : float
            The chance of a false alarm. For counts, the chart has at most this.
        within : int
            The number of samples in which that chance is counted.
        model, k, headstart_fraction, other, other_k, headstart, shewhart, other_shewhart
            As in `design`.

        Returns
        -------
        TwoSided
            The chart.
        """
        goal = Goal.of_chance(probability, within)
        return _designs(
            goal, model, k, other, other_k, headstart_fraction, headstart, shewhart, other_shewhart
        )[1]

    @property
    def _rule(self) -> Rule:
        return Recursion(
            (self.upper.step.statistic, self.lower.step.statistic),
            self._shewhart_limits,
            self.exact,
        ).rule

    def monitored_statistics(self, measures: Measures) -> list[MonitoredStatistic]:
        upper = self.upper.monitored_statistics(measures)
        if self.model.own_scores:
            measures = self.lower.model.adapter.measure(measures.samples)
        lower = self.lower.monitored_statistics(measures)
        sums = [
            replace(each[0], rule="" if self._shewhart_limits == NO_SHEWHART else "CUSUM")
            for each in (upper, lower)
        ]
        return [*sums, *upper[1:], *lower[1:]]

    def rebased(self, move: Move) -> "TwoSided":
        return TwoSided(self.upper.rebased(move), self.lower.rebased(move))

    def run_on(self, move: Move) -> "TwoSided":
        return TwoSided(self.upper.run_on(move), self.lower.run_on(move))

    def widened(self, factor: float, digits: int | None = None) -> "TwoSided":
        return TwoSided(self.upper.widened(factor, digits), self.lower.widened(factor, digits))

    def misjudged_arls(self, ratio: float, offsets: Array) -> Array:
        if not self.exact:
            what = "sides that differ this much, or for so large a headstart"
            raise AccuracyError(NO_RANGE.format(what))
        return super().misjudged_arls(ratio, offsets)

    def _magnified(self, ratio: float) -> "TwoSided":
        return TwoSided(self.upper._magnified(ratio), self.lower._magnified(ratio))


def _paired(one: Cusum, other: Cusum) -> TwoSided:
    return TwoSided(one, other) if one.model.rising else TwoSided(other, one)


def _designs(
    goal: Goal,
    model: Model,
    k: float | None,
    other: Model | None,
    other_k: float | None,
    fraction: float,
    headstart: float,
    shewhart: float | None,
    other_shewhart: float | None,
) -> tuple[TwoSided | None, TwoSided]:
    main = search(model, k, goal.rarer(2), fraction, headstart, shewhart)
    if model.standard_normal and other_shewhart is None:
        other_shewhart = shewhart
    alike = other_k in (None, k) and other_shewhart == shewhart
    if model.standard_normal and other in (None, model.mirrored()) and alike:
        return None, main.solve(goal, TwoSided.symmetric, sides=2)
    other = model.mirrored() if other is None else checked_model(other, "other")
    try:
        opposite = search(other, other_k, goal.rarer(2), fraction, headstart, other_shewhart)
    except InputError as error:
        raise InputError(
            str(error), "other_shewhart" if error.field == "shewhart" else "other_k"
        ) from None

    @cache
    def shared(log_factor: float) -> TwoSided:
        """Each side alone with false alarms this much rarer than the goal."""
        each = goal.rarer(math.exp(log_factor))
        return _paired(main.designs(each)[1], opposite.designs(each)[1])

    try:
        first = shared(math.log(2))
    except InputError as error:
        raise InputError(f"Each side needs half the false alarms. {error}", error.field) from None
    if model.discrete:
        log_factor = math.log(2)
        while not _surely_meets(goal, first) and (gap := goal.gap(first)) < 0:
            first = shared(log_factor := log_factor - gap + 0.01)
        return _trimmed(goal, first, main, opposite)
    tolerance = None if first.exact else 1e-5
    return None, goal.solve(shared, math.log(2), 1.0, (0.0, 10.0), tolerance, or_better=True)


def _surely_meets(goal: Goal, chart: TwoSided) -> bool:
    """Whether sides that interact meet the goal even by the quick formula for sides that do not.

    That takes a side to be at 0 when the other alarms, which can only make the ARL too short.
    """
    if goal.within is not None or chart.exact:
        return False
    (arl,), (error,) = chart._apart.arls([chart.model.at0])
    return bool(arl * (1 - error) >= goal.arl)


def _trimmed(
    goal: Goal, chart: TwoSided, main: LimitSearch[Cusum], opposite: LimitSearch[Cusum]
) -> tuple[TwoSided | None, TwoSided]:
    """Counts overshoot the goal on both sides, so lower each limit as far as the goal allows."""
    below = None
    for side in (main, opposite):
        own, kept = (chart.upper, chart.lower)[:: side.walker.sign]

        def whole(trial: Cusum, kept: Cusum = kept) -> TwoSided:
            return _paired(trial, kept)

        short, chart = side.neighbours(goal, whole, own.h, partial(_surely_meets, goal))
        below = short or below
    return below, chart
