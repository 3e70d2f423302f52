"""Two CUSUM charts on the same samples, one for a rise and one for a fall."""

import math
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np

from cusumgui.errors import AccuracyError, InputError
from cusumgui.models import Model
from cusumgui.models.sampling.base import Measures
from cusumgui.numerics.arrays import Array
from cusumgui.numerics.integral.refine import disagreement, refine
from cusumgui.numerics.laws.normal import NormalLaw
from cusumgui.numerics.run_lengths.renewal import page_arl
from cusumgui.numerics.stress.rules import Recursion, Rule
from cusumgui.numerics.two_sided import high_start
from cusumgui.numerics.walk import Exits, Walk, typed
from cusumgui.procedures.chart import NO_RANGE
from cusumgui.procedures.common.arguments import checked_model
from cusumgui.procedures.common.goals import Goal
from cusumgui.procedures.common.run_length import RunLength
from cusumgui.procedures.common.walker import Walker
from cusumgui.procedures.cusum.chart import Cusum, search
from cusumgui.procedures.cusum.limit_search import LimitSearch
from cusumgui.procedures.cusum.renewal import RenewalChart
from cusumgui.procedures.following.run import Watch
from cusumgui.procedures.procedure import Move
from cusumgui.procedures.two_sided.joint import JointChart
from cusumgui.progress import stage


@dataclass(frozen=True)
class TwoSided(RenewalChart):
    """Alarms when either side does. `arl1` is at the upper chart's out-of-control value."""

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

    @classmethod
    def symmetric(cls, chart: Cusum) -> "TwoSided":
        """A `NormalMean` chart together with its mirror image."""
        if not (isinstance(chart, Cusum) and chart.model.symmetric):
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

        Otherwise they come from a joint grid, and `error` says how good they are.
        """
        return self._separate(self.upper.headstart, self.lower.headstart)

    def _separate(self, *headstarts: float) -> bool:
        upper, lower = self._walkers
        fall = typed(upper.centre) - typed(lower.centre)
        limits = typed(self.upper.h), typed(self.lower.h)
        return max(*limits, sum(map(typed, headstarts))) - fall <= min(limits)

    @property
    def _walkers(self) -> tuple[Walker, Walker]:
        return self.upper._walkers[0], self.lower._walkers[0]

    def _exits(
        self, ats: list[float], method: str = "quadrature", seed: int | None = None
    ) -> list[Exits]:
        upper, lower = self._walkers
        mirrored = (upper.centre, upper.bounds, upper.start) == (
            -lower.centre,
            lower.bounds,
            lower.start,
        )
        if not (self.model.symmetric and mirrored):
            return super()._exits(ats, method, seed)
        # The lower side at one mean is the upper side at the opposite mean: one problem for both.
        means = np.array([self.model.law(at).mean for at in ats])
        distinct, index = np.unique(np.concatenate([means, -means]), return_inverse=True)
        walks = [Walk(NormalLaw(mean), 1, upper.centre, True) for mean in distinct.tolist()]
        values, errors = upper.exits(walks, upper.starts, method, seed)
        return [Exits(values[part], errors[part]) for part in index.reshape(2, -1)]

    def _arls(
        self, ats: list[float], method: str = "quadrature", seed: int | None = None
    ) -> tuple[Array, Array]:
        if self.exact:
            return super()._arls(ats, method, seed)
        joint, results = JointChart(self._walkers), np.empty((len(ats), 2))
        rng = np.random.default_rng(seed)
        for i, at in enumerate(ats):
            with stage(i, len(ats)):
                if method == "simulation":
                    results[i] = joint.simulated(at, rng)
                elif method == "quadrature" and self.model.symmetric and self._separate():
                    accuracy = self.model.law(at).route.accuracy
                    values, error, _ = refine(high_start.arl_at_level(joint.halves(at)), accuracy)
                    results[i] = values[0], error[0] + accuracy.aim
                else:
                    exits = self._exits([at], method)
                    (formula,), (error,) = self._formula(exits)
                    zeros = [side.values[0, 0] for side in exits]
                    results[i] = joint.arl(at, formula, float(page_arl(zeros, zeros)))
                    results[i, 1] += error
        return results[:, 0], results[:, 1]

    def _formula_error(self, ats: list[float], means: Array, errors: Array) -> float | None:
        gaps = disagreement(super()._arls(ats)[0], means) + errors
        return JointChart(self._walkers).formula_error(self.model.at0, gaps)

    def _run_lengths(self, ats: list[float]) -> list[RunLength]:
        if self.exact:
            return super()._run_lengths(ats)
        means, errors = self._arls(ats)
        if (error := self._formula_error(ats, means, errors)) is not None:
            return self._renewed(ats, means, errors + error)
        joint = JointChart(self._walkers)
        return list(map(joint.run_length, ats, means.tolist(), errors.tolist()))

    def _delays(self, ats: list[float], runs: Array | None) -> Array:
        # The steady state has forgotten the headstarts.
        if self.exact or (runs is None and self._separate()):
            return super()._delays(ats, runs)
        both = [self.model.at0, *ats]
        means, errors = self._arls(both)
        if self._formula_error(both, means, errors) is not None:
            return super()._delays(ats, runs)
        return JointChart(self._walkers).delay_shares(self.model.at0, ats, runs) * means[1:]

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
    ) -> "TwoSided":
        """The chart whose in-control ARL is `arl0`, with false alarms shared equally by its sides.

        `other` is the model of the opposite side, by default the like change the other way. For
        counts, these are the smallest limits to reach `arl0`.
        """
        goal = Goal.of_arl(arl0)
        return _designs(goal, model, k, other, other_k, headstart_fraction, headstart)[1]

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
    ) -> tuple["TwoSided | None", "TwoSided"]:
        """For counts, the chart that falls just short of `arl0` (or None), and `design`'s."""
        return _designs(Goal.of_arl(arl0), model, k, other, other_k, headstart_fraction, headstart)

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
    ) -> "TwoSided":
        """The chart with this chance (for counts, at most) of a false alarm `within` samples."""
        goal = Goal.of_chance(probability, within)
        return _designs(goal, model, k, other, other_k, headstart_fraction, headstart)[1]

    @property
    def _rule(self) -> Rule:
        return Recursion((self.upper._statistic, self.lower._statistic), separate=self.exact).rule

    def watches(self, measures: Measures) -> list[Watch]:
        return [*self.upper.watches(measures), *self.lower.watches(measures)]

    def rebased(self, move: Move) -> "TwoSided":
        return TwoSided(self.upper.rebased(move), self.lower.rebased(move))

    def widened(self, factor: float, digits: int | None = None) -> "TwoSided":
        return TwoSided(self.upper.widened(factor, digits), self.lower.widened(factor, digits))

    def _magnified(self, ratio: float) -> "TwoSided":
        chart = TwoSided(self.upper._magnified(ratio), self.lower._magnified(ratio))
        if not chart.exact:
            what = "sides that differ this much, or for so large a headstart"
            raise AccuracyError(NO_RANGE.format(what))
        return chart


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
) -> tuple[TwoSided | None, TwoSided]:
    main = search(model, k, goal.rarer(2), fraction, headstart)
    if model.symmetric and other in (None, model.mirrored()) and other_k in (None, k):
        return None, main.solve(goal, TwoSided.symmetric, sides=2)
    other = model.mirrored() if other is None else checked_model(other, "other")
    try:
        opposite = search(other, other_k, goal.rarer(2), fraction, headstart)
    except InputError as error:
        raise InputError(str(error), "other_k") from None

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
        while (gap := goal.gap(first)) < 0:
            first = shared(log_factor := log_factor - gap + 0.01)
        return _trimmed(goal, first, main, opposite)
    tolerance = None if first.exact else 1e-5
    return None, goal.solve(shared, math.log(2), 1.0, (0.0, 10.0), tolerance, or_better=True)


def _trimmed(
    goal: Goal, chart: TwoSided, main: LimitSearch[Cusum], opposite: LimitSearch[Cusum]
) -> tuple[TwoSided | None, TwoSided]:
    """Counts overshoot the goal on both sides, so lower each limit as far as the goal allows."""
    below = None
    for side in (main, opposite):
        own, kept = (chart.upper, chart.lower)[:: side.walker.sign]

        def whole(trial: Cusum, kept: Cusum = kept) -> TwoSided:
            return _paired(trial, kept)

        short, chart = side.neighbours(goal, whole, own.h)
        below = short or below
    return below, chart
