"""Two charts on the same normal subgroups, with an alarm when either gives one."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cache, lru_cache
from typing import cast, overload

import numpy as np
from numpy.typing import ArrayLike

from cusumgui.errors import AccuracyError, InputError
from cusumgui.models.base import Measures
from cusumgui.models.checks import flag, number, numbers, store
from cusumgui.models.normal import NormalMean, NormalVariance
from cusumgui.numerics.arrays import Array
from cusumgui.numerics.rules import Rule
from cusumgui.procedures.arguments import Numbers, broadcast, shaped, single_at, with_errors
from cusumgui.procedures.chart import NO_RANGE, Chart
from cusumgui.procedures.cusum import Cusum
from cusumgui.procedures.goals import Goal
from cusumgui.procedures.mean_and_spread.run_lengths import (
    PairTrial,
    mean_of_independent,
    of_independent,
    of_simulated,
    simulated_arl,
)
from cusumgui.procedures.procedure import Move
from cusumgui.procedures.results import ChartResult
from cusumgui.procedures.run import MonitoredStatistic
from cusumgui.procedures.run_length import RunLength
from cusumgui.procedures.two_sided import TwoSided
from cusumgui.progress import stage, staged

_MOST_RATIO = 100.0
"""The largest factor between a true sigma and the model's."""


@dataclass(frozen=True)
class MeanAndSpread(Chart):
    """Charts of the mean and of the spread on the same subgroups; it alarms when either does.

    `arl1` is at the mean's change. Where the two are not `independent`, the results are simulated
    with a fixed seed.

    Parameters
    ----------
    mean : Chart
        A chart of a `NormalMean`.
    spread : Chart
        A chart of a `NormalVariance` of the same process.
    tolerance : float, optional
        The relative error of an ARL at which a simulation stops.
    """

    mean: Chart
    spread: Chart
    tolerance: float = field(default=0.01, repr=False, kw_only=True)

    def __post_init__(self) -> None:
        for name, chart in (("mean", self.mean), ("spread", self.spread)):
            if not isinstance(chart, Chart) or isinstance(chart, MeanAndSpread):
                raise InputError(f"{name} must be one chart, such as a Cusum, not {chart!r}.", name)
        known = _matched(self.mean.model, self.spread.model)[1].mean
        if known != self.spread_model.mean:
            store(self, spread=self.spread.rebased(lambda old: old._replaced(mean=known)))
        store(self, tolerance=number("tolerance", self.tolerance, least=0.001, most=0.2))

    @property
    def model(self) -> NormalMean:
        return cast(NormalMean, self.mean.model)

    @property
    def spread_model(self) -> NormalVariance:
        return cast(NormalVariance, self.spread.model)

    @property
    def independent(self) -> bool:
        """Whether the variance is taken about each subgroup's own mean, rather than the target."""
        return self.spread_model.mean is None

    @classmethod
    def design(
        cls,
        mean: NormalMean,
        spread: NormalVariance,
        arl0: float,
        k: float | None = None,
        spread_k: float | None = None,
        headstart_fraction: float = 0.0,
        *,
        two_sided: bool = True,
        spread_two_sided: bool = False,
        spread_share: float = 0.5,
        tolerance: float = 0.01,
    ) -> "MeanAndSpread":
        """Find the two CUSUMs with a given in-control ARL together.

        Parameters
        ----------
        mean : NormalMean
            The model of the mean.
        spread : NormalVariance
            The model of the spread.
        arl0 : float
            The mean number of samples to a false alarm.
        k : float, optional
            The mean's reference value. By default it is the likelihood-ratio value.
        spread_k : float, optional
            The spread's reference value, with the same default.
        headstart_fraction : float, optional
            The headstart as a share of h, from 0 to below 1.
        two_sided : bool, optional
            Whether the chart of the mean has both sides.
        spread_two_sided : bool, optional
            Whether the chart of the spread has both sides.
        spread_share : float, optional
            The chart of the spread alone has the ARL0 `arl0 / spread_share`, and the limit of the
            mean takes up the rest.
        tolerance : float, optional
            The relative error of an ARL at which a simulation stops.

        Returns
        -------
        MeanAndSpread
            The pair.
        """
        goal, (mean, spread) = Goal.of_arl(arl0), _matched(mean, spread)
        share = number("spread_share", spread_share, least=0.01, most=0.9)
        mean_class = TwoSided if flag("two_sided", two_sided) else Cusum
        spread_class = TwoSided if flag("spread_two_sided", spread_two_sided) else Cusum
        try:
            second = spread_class.design(spread, goal.arl / share, spread_k, headstart_fraction)
        except InputError as error:
            at_fault = "spread_k" if error.field == "k" else error.field
            raise InputError(f"For the chart of the spread: {error}", at_fault) from None

        @cache
        def with_mean(log_factor: float) -> MeanAndSpread:
            first = mean_class.design(mean, goal.arl * math.exp(log_factor), k, headstart_fraction)
            return cls(first, second, tolerance=tolerance)

        return _meeting(goal, with_mean, share)

    # Run lengths

    def evaluate(self, method: str = "quadrature", seed: int | None = None) -> ChartResult:
        """Compute the average run lengths in control and at the mean's change.

        Parameters
        ----------
        method : str, optional
            "quadrature", which simulates where it must, or "simulation".
        seed : int, optional
            Makes a simulation repeatable.

        Returns
        -------
        ChartResult
            Its `method` says whether they had to be simulated.
        """
        result = super().evaluate(method, seed)
        return result if self._solved(method) else replace(result, method="simulation")

    @overload
    def arl(self, at: float, sigma: float | None = None) -> float: ...
    @overload
    def arl(self, at: Numbers, sigma: ArrayLike | None = None) -> Array: ...
    @overload
    def arl(self, at: float, sigma: Numbers) -> Array: ...
    def arl(self, at: ArrayLike, sigma: ArrayLike | None = None) -> float | Array:
        """Compute the average run length from the start.

        Parameters
        ----------
        at : float or array_like
            The true mean.
        sigma : float or array_like, optional
            The true standard deviation of one measurement. By default it is the model's.

        Returns
        -------
        float or ndarray
            The ARL, with `at` and `sigma` broadcast together.
        """
        return self._arl_and_error(at, sigma)[0]

    @overload
    def arl_error(self, at: float, sigma: float | None = None) -> float: ...
    @overload
    def arl_error(self, at: Numbers, sigma: ArrayLike | None = None) -> Array: ...
    @overload
    def arl_error(self, at: float, sigma: Numbers) -> Array: ...
    def arl_error(self, at: ArrayLike, sigma: ArrayLike | None = None) -> float | Array:
        """Estimate the relative error of `arl`.

        Parameters
        ----------
        at, sigma
            As in `arl`.

        Returns
        -------
        float or ndarray
            The error, with `at` and `sigma` broadcast together.
        """
        return self._arl_and_error(at, sigma)[1]

    @overload
    def arl_and_error(self, at: float, sigma: float | None = None) -> tuple[float, float]: ...
    @overload
    def arl_and_error(self, at: Numbers, sigma: ArrayLike | None = None) -> tuple[Array, Array]: ...
    @overload
    def arl_and_error(self, at: float, sigma: Numbers) -> tuple[Array, Array]: ...
    def arl_and_error(
        self, at: ArrayLike, sigma: ArrayLike | None = None
    ) -> tuple[float | Array, float | Array]:
        """Compute `arl` and `arl_error` together.

        Parameters
        ----------
        at, sigma
            As in `arl`.

        Returns
        -------
        arl, error : float or ndarray
            The ARL and its relative error.
        """
        return self._arl_and_error(at, sigma)

    def _arl_and_error(
        self, at: ArrayLike, sigma: ArrayLike | None
    ) -> tuple[float | Array, float | Array]:
        ats, sigmas = broadcast(self.model.checked_at(at), "sigma", self._checked_sigma(sigma))
        arls, errors = self._estimates(ats.ravel().tolist(), sigmas.ravel().tolist())
        return shaped(arls, ats.shape), shaped(errors, ats.shape)

    def run_length(self, at: float, sigma: float | None = None) -> RunLength:
        """The distribution of the number of samples to the first alarm of either chart.

        Parameters
        ----------
        at : float
            The true mean.
        sigma : float, optional
            The true standard deviation of one measurement. By default it is the model's.

        Returns
        -------
        RunLength
            It has the methods of a frozen SciPy distribution.
        """
        if (sigmas := self._checked_sigma(sigma)).ndim:
            raise InputError(f"sigma must be one number here, not {sigmas.size}.", "sigma")
        return self._distribution(single_at(self.model, at), float(sigmas))

    def _checked_sigma(self, sigma: ArrayLike | None) -> Array:
        in_control = self.model.sigma
        sigmas = numbers("sigma", in_control if sigma is None else sigma, above=0.0)
        for extreme in (sigmas.min(initial=in_control), sigmas.max(initial=in_control)):
            number(
                "sigma",
                float(extreme),
                least=in_control / _MOST_RATIO,
                most=in_control * _MOST_RATIO,
            )
        return sigmas

    def _arls(
        self, ats: list[float], method: str = "quadrature", seed: int | None = None
    ) -> tuple[Array, Array]:
        if method == "markov":
            raise AccuracyError("Two charts together have too many states for a Markov chain.")
        return self._estimates(ats, [self.model.sigma] * len(ats), method, seed)

    def _run_lengths(self, ats: list[float]) -> list[RunLength]:
        return [self._distribution(at, self.model.sigma) for at in ats]

    def _delays(self, ats: list[float], runs: Array | None) -> Array:
        raise AccuracyError(
            "The delay after a late change is not computed for two charts together. That of the "
            "chart of the mean alone is a little longer."
        )

    @property
    def _rule(self) -> Rule:
        raise InputError("A MeanAndSpread chart cannot be run on another process.")

    def _solved(self, method: str = "quadrature", sigma: float | None = None) -> bool:
        """Whether each chart can be solved apart. Another sigma must only scale the mean's."""
        if method != "quadrature" or not self.independent:
            return False
        recursion = self.mean._rule.recursion
        return sigma in (None, self.model.sigma) or bool(recursion and recursion.linear)

    def _estimates(
        self,
        ats: list[float],
        sigmas: list[float],
        method: str = "quadrature",
        seed: int | None = None,
    ) -> tuple[Array, Array]:
        asked, known = list(zip(ats, sigmas, strict=True)), _known(self, method, seed)
        processes = sorted(set(asked) - known.keys(), key=lambda process: process[::-1])
        solved = sorted({sigma for _, sigma in processes if self._solved(method, sigma)})
        spread_runs = dict(zip(solved, self.spread.run_lengths(solved), strict=True))

        @lru_cache(maxsize=1)
        def mean_runs(sigma: float) -> dict[float, RunLength]:
            means = sorted({at for at, its_sigma in processes if its_sigma == sigma})
            return dict(zip(means, self._mean_runs(means, sigma), strict=True))

        def estimate(process: tuple[float, float]) -> tuple[float, float]:
            at, sigma = process
            if sigma in spread_runs:
                return mean_of_independent(mean_runs(sigma)[at], spread_runs[sigma])
            return simulated_arl(self._trial(at, sigma, seed))

        known.update(zip(processes, staged(estimate, processes), strict=True))
        return with_errors([known[process] for process in asked])

    def _distribution(self, at: float, sigma: float) -> RunLength:
        if self._solved(sigma=sigma):
            return of_independent(*self._mean_runs([at], sigma), self.spread.run_length(sigma))
        return of_simulated(self._trial(at, sigma))

    def _mean_runs(self, ats: list[float], sigma: float) -> tuple[RunLength, ...]:
        """The mean's run lengths. A larger sigma acts as a narrower chart and a smaller shift."""
        if sigma == self.model.sigma:
            return self.mean.run_lengths(ats)
        ratio, target = self.model.sigma / sigma, self.model.mu0
        try:
            chart = self.mean._magnified(ratio)
        except InputError:
            raise AccuracyError(
                f"At sigma = {sigma:.6g} the mean's limit lies further out than the solver reaches."
            ) from None
        return chart.run_lengths([target + ratio * (at - target) for at in ats])

    def _trial(self, at: float, sigma: float, seed: int | None = None) -> PairTrial:
        process = self.model.distribution(at).mean, sigma / self.model.sigma
        about_target = not self.independent
        return PairTrial(self.mean, self.spread, about_target, *process, self.tolerance, seed)

    # Data

    def monitored_statistics(self, measures: Measures) -> list[MonitoredStatistic]:
        if measures.samples.summarised:
            raise InputError(
                "A chart of the spread needs each subgroup's own values, not only their mean.",
                "summarised",
            )
        samples = measures.samples
        if measures.expectation is not None and not self.independent:
            offset = self.model.at0 - measures.level_at(self.model.at0)
            samples = replace(samples, values=samples.values + offset)  # About the known mean.
        variances = self.spread_model.adapter.measure(samples)
        return [*_named("mean", self.mean, measures), *_named("spread", self.spread, variances)]

    def rebased(self, move: Move) -> "MeanAndSpread":
        mean = self.mean.rebased(move)
        known = None if self.independent else mean.model.at0
        spread = self.spread.rebased(lambda old: move(old)._replaced(mean=known))
        return replace(self, mean=mean, spread=spread)

    def widened(self, factor: float, digits: int | None = None) -> "MeanAndSpread":
        mean, spread = (chart.widened(factor, digits) for chart in (self.mean, self.spread))
        return replace(self, mean=mean, spread=spread)

    def misjudged_arls(self, ratio: float, offsets: Array) -> Array:
        sigma = self.model.sigma / ratio
        if not self._solved(sigma=sigma):
            raise AccuracyError(NO_RANGE.format("two charts that must be simulated"))
        self.mean.misjudged_arls(ratio, offsets[:1])  # It refuses where that would take too long.
        shifts = offsets * sigma / math.sqrt(self.model.n)
        return np.asarray(self.arl(self.model.mu0 - shifts, sigma))


@lru_cache(maxsize=16)  # A report's curves and tables share many of their points.
def _known(
    pair: MeanAndSpread, method: str, seed: int | None
) -> dict[tuple[float, float], tuple[float, float]]:
    """The pair's ARLs and their errors, by true mean and sigma, as far as they have been found."""
    return {}


def _named(name: str, chart: Chart, measures: Measures) -> Iterator[MonitoredStatistic]:
    """A chart's statistics, with its name in their rules and, for the spread, in their keys."""
    for statistic in chart.monitored_statistics(measures):
        key = statistic.key or ("upper" if statistic.rising else "lower")
        rule = f"{name}, {statistic.rule}" if statistic.rule else name
        yield replace(statistic, key=key if name == "mean" else f"{name}_{key}", rule=rule)


_ROUGH = 0.05
"""The error of the first simulations, which only lead the search near."""
_MOST_TRIALS = 12


def _meeting(
    goal: Goal, with_mean: Callable[[float], "MeanAndSpread"], share: float
) -> "MeanAndSpread":
    """The pair that meets the goal, whose chart of the spread has this `share` of the alarms.

    In `with_mean(x)`, the chart of the mean has an ARL0 of its own that is exp(x) times the goal.
    """
    guess = -math.log1p(-share)
    if with_mean(guess).independent:
        return goal.solve(with_mean, guess, 1 - share, (1e-9, 20.0), 1e-9, or_better=True)
    return _simulated(goal, with_mean, guess)


def _simulated(
    goal: Goal, with_mean: Callable[[float], "MeanAndSpread"], log_factor: float
) -> "MeanAndSpread":
    """Newton's rule, with the mean's share of the alarms as the slope: a secant is too noisy."""
    near = False
    for trial in range(_MOST_TRIALS):
        chart = with_mean(log_factor)
        tried = chart if near else replace(chart, tolerance=max(chart.tolerance, _ROUGH))
        with stage(min(trial, 4), 5):
            gap = goal.gap(tried)
        if abs(gap) <= chart.tolerance / 2 and tried == chart:
            return chart
        # At the least factor the chart of the mean is already as narrow as it can be.
        if gap > 0 and log_factor == 0:
            return chart
        near = near or abs(gap) < _ROUGH
        log_factor = max(0.0, log_factor - gap * min(math.exp(log_factor - gap), 10.0))
    raise AccuracyError("The search for the two limits did not settle. Give the limits instead.")


def _matched(mean: object, spread: object) -> tuple[NormalMean, NormalVariance]:
    """The two models, or an `InputError`. A single value's spread is taken about the target."""
    if type(mean) is not NormalMean:
        swapped = " The chart of the mean comes first." if isinstance(mean, NormalVariance) else ""
        raise InputError(f"mean must be for a NormalMean, not {mean!r}.{swapped}", "mean")
    if not isinstance(spread, NormalVariance):
        raise InputError(f"spread must be for a NormalVariance, not {spread!r}.", "spread")
    if not math.isclose(spread.sigma0, mean.sigma, rel_tol=1e-9):
        raise InputError(
            f"The two charts must watch one process, but the mean's has sigma = {mean.sigma:.10g} "
            f"and the spread's sigma0 = {spread.sigma0:.10g}.",
            "spread",
        )
    if mean.n == 1 and spread.mean is None:
        spread = replace(spread, mean=mean.mu0)
    if spread.mean not in (None, mean.mu0):
        raise InputError(
            f"The two charts must watch one process, but the mean's has mu0 = {mean.mu0:.10g} and "
            f"the spread is taken about {spread.mean:.10g}.",
            "spread",
        )
    if spread.df != (df := mean.n - (spread.mean is None)):
        about = "their own mean" if spread.mean is None else "the target"
        raise InputError(
            f"The two charts must take the same subgroups. With n = {mean.n}, their variance about "
            f"{about} has df = {df}, not {spread.df:.10g}.",
            "spread",
        )
    return mean, spread
