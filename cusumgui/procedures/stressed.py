"""A chart of a normal mean, run unchanged on a process that is not as it assumes."""

import contextlib
import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import lru_cache, partial
from typing import Any, Generic, NamedTuple, Protocol, Self, TypeVar, overload

import numpy as np
from numpy.typing import ArrayLike

from cusumgui.errors import AccuracyError, InputError
from cusumgui.models import Model, scipy_distributions
from cusumgui.models.checks import number, store
from cusumgui.numerics.arrays import Array
from cusumgui.numerics.roots import find_root
from cusumgui.numerics.rules import Rule
from cusumgui.numerics.stress.process import Process
from cusumgui.numerics.stress.shapes import NormalShape, Shape, TabulatedShape
from cusumgui.numerics.stress.simulation import simulated_arl
from cusumgui.numerics.stress.solver import solved_arl
from cusumgui.procedures.arguments import Numbers, at_each
from cusumgui.procedures.results import ChartResult
from cusumgui.progress import staged


class Stressable(Protocol):
    """What `Stressed` needs of a chart. Every `Chart` has it."""

    @property
    def model(self) -> Model: ...
    @property
    def _rule(self) -> Rule: ...
    def widened(self, factor: float) -> Self: ...
    def _magnified(self, ratio: float) -> Self: ...
    def _arls(self, ats: list[float]) -> tuple[Array, Array]: ...


C = TypeVar("C", bound=Stressable)

_FURTHEST = 1e12
"""A mean or a drift, in standard errors, past which nothing changes."""
_SOLVER_LIMIT = 0.01


_FACTORS = (1e-6, 1e3)
"""The range in which a limit is sought, as multiples of the chart's own."""


class Arl(NamedTuple):
    """An ARL, its relative error, and how it was computed."""

    arl: float
    error: float
    method: str = "quadrature"


class Effort(NamedTuple):
    """The relative errors to aim for when solving, with and without memory, and when simulating."""

    independent: float
    correlated: float
    simulated: float


FULL = Effort(1e-9, 2e-5, 0.01)
SKETCH = Effort(9e-4, 9e-4, 0.05)
"""Enough to draw a curve, and where it is solved to show three digits."""
ROUGH = SKETCH._replace(simulated=0.13)
"""Enough to lead a search, or for a slope."""


@dataclass(frozen=True)
class Stressed(Generic[C]):
    """A chart on another process, as `Chart.stressed` makes and explains it."""

    chart: C
    sigma: float | None = None
    shape: Any = None
    autocorrelation: float = 0.0
    drift: float = 0.0
    effort: Effort = field(default=FULL, repr=False, kw_only=True)
    _rule: Rule = field(init=False, repr=False, compare=False)
    _known: dict[float, Arl] = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        if not self.model.standard_normal:
            raise InputError(
                f"Only a chart of a normal mean can be stressed, not one of {self.model.kind}.",
                "model",
            )
        if self.sigma is not None:
            sigma = number("sigma", self.sigma, above=0.0)
            own = own_sigma(self.model)
            store(self, sigma=number("sigma", sigma, least=own / 1e6, most=own * 1e6))
        correlation = number("autocorrelation", self.autocorrelation, above=-1.0, below=1.0)
        store(self, autocorrelation=correlation, drift=number("drift", self.drift))
        store(self, _rule=self.chart._rule, _known={})
        if self.shape is not None:
            _check_shape(self.shape)
        if correlation < 0 and correlation <= (least := self._shape(0).correlation(-1.0)):
            raise InputError(
                f"autocorrelation must be above {least:.4g}, not {correlation:.10g}: no series of "
                "this shape alternates more strongly.",
                "autocorrelation",
            )

    @property
    def model(self) -> Model:
        return self.chart.model

    @overload
    def arl(self, at: float) -> float: ...
    @overload
    def arl(self, at: Numbers) -> Array: ...
    def arl(self, at: ArrayLike) -> float | Array:
        """The average run length from the start; `inf` if the chart may never alarm.

        Parameters
        ----------
        at : float or array_like
            The true mean, before any drift.

        Returns
        -------
        float or ndarray
            The ARL, in the shape of `at`.
        """
        return at_each(self.model, at, lambda one: self.estimate(one).arl)

    @overload
    def arl_error(self, at: float) -> float: ...
    @overload
    def arl_error(self, at: Numbers) -> Array: ...
    def arl_error(self, at: ArrayLike) -> float | Array:
        """The estimated relative error of `arl(at)`."""
        return at_each(self.model, at, lambda one: self.estimate(one).error)

    def evaluate(self) -> ChartResult:
        """ARL0 and ARL1 on this process. `method` says whether either had to be simulated."""
        first, second = staged(self.estimate, [self.model.at0, self.model.at1])
        method = max(first.method, second.method, key="simulation".__eq__)
        return ChartResult(first.arl, second.arl, max(first.error, second.error), method)

    def retuned(self, arl0: float) -> C:
        """The plain chart whose limit gives `arl0` on this process.

        A headstart keeps its share of the limit, and both of two sides move by one factor.

        Parameters
        ----------
        arl0 : float
            The mean number of samples to a false alarm.

        Returns
        -------
        Chart
            A chart of the same class.
        """
        return self.meeting(arl0, self.chart.widened)

    def meeting(self, arl0: object, chart_for: Callable[[float], C]) -> C:
        """As `retuned`, among the charts that `chart_for` makes from a multiple of the limit."""
        target = number("arl0", arl0, above=1.0, most=1e290)
        if target >= (ceiling := self._ceiling()):
            raise InputError(
                f"arl0 = {target:.6g} cannot be reached on this process: the Shewhart limit alone "
                f"gives {ceiling:.4g}. Widen that, or do without it.",
                "arl0",
            )

        def arl0_with(stressed: Stressed[C]) -> Callable[[C], Arl]:
            return lambda chart: replace(stressed, chart=chart).estimate(chart.model.at0)

        sketch = replace(self, effort=ROUGH)
        return _tuned(chart_for, target, arl0_with(sketch), arl0_with(self))

    def _ceiling(self) -> float:
        """The ARL0 of a limit on single samples that stays while the statistics' limits widen."""
        recursion = self._rule.recursion
        if not (recursion and recursion.statistics and np.isfinite(recursion.cut).any()):
            return math.inf
        alone, process_at = (
            replace(recursion, statistics=(), separate=True),
            partial(self._process, self.model.at0),
        )
        with contextlib.suppress(AccuracyError):
            if solved := solved_arl(alone, process_at, 1e-5, _SOLVER_LIMIT):
                return solved[0]
        return math.inf

    def between_restarts(self) -> Arl:
        """The mean gap between false alarms if the chart starts again at once after each.

        With a positive autocorrelation it is below the ARL0: the samples are still off then.
        """
        process = self._process(self.model.at0, 2)
        runs = simulated_arl(self._rule, process, self.effort.simulated, restarted=True)
        return Arl(*runs, "simulation")

    def estimate(self, at: float) -> Arl:
        """The ARL at one true mean. It is kept, since a simulation takes seconds."""
        if at not in self._known:
            self._known[at] = self._estimate(at)
        return self._known[at]

    def _estimate(self, at: float) -> Arl:
        """By the first method that serves: the chart's solver, the general one, or simulation."""
        process, recursion = self._process(at, 0), self._rule.recursion
        if process.standard and (process.sd == 1 or (recursion and recursion.linear)):
            with contextlib.suppress(InputError, AccuracyError):
                chart, level = self.chart, at
                if process.sd != 1:
                    chart = chart._magnified(1 / process.sd)
                    level = self.model.level(process.mean / process.sd)
                (arl,), (error,) = chart._arls([level])
                if error <= self.effort.simulated:
                    return Arl(float(arl), float(error))
        if recursion and process.drift and not recursion.detects(process.drift):
            return Arl(math.inf, 0.0)
        if recursion:
            aim = self.effort.correlated if process.memory else self.effort.independent
            aim = max(aim, process.shape.error)
            limit = max(_SOLVER_LIMIT, self.effort.simulated)
            if solved := solved_arl(recursion, partial(self._process, at), aim, limit):
                return Arl(*solved)
        runs = simulated_arl(self._rule, self._process(at, 2), self.effort.simulated)
        return Arl(*runs, "simulation")

    def _shape(self, level: int) -> Shape:
        if self.shape is None or scipy_distributions.identity(self.shape) == "norm":
            return NormalShape()
        return _tabled(self.shape, self.model.subgroup_size or 1, 160 + 80 * level)

    def _process(self, at: float, level: int) -> Process:
        shape = self._shape(level)
        mean, drift = np.clip(
            [self.model.distribution(at).mean, self.drift / _standard_error(self.model)],
            -_FURTHEST,
            _FURTHEST,
        ).tolist()
        sd = 1.0 if self.sigma is None else self.sigma / own_sigma(self.model)
        return Process(shape, mean, sd, shape.score_correlation(self.autocorrelation), drift)


def _standard_error(model: Model) -> float:
    return (model.at1 - model.at0) / model.distribution(model.at1).mean


def own_sigma(model: Model) -> float:
    """The standard deviation of one measurement that a model of a normal mean assumes."""
    return _standard_error(model) * math.sqrt(model.subgroup_size or 1)


def _check_shape(shape: Any) -> None:
    name = scipy_distributions.name_and_parameters("shape", shape)["name"]
    with warnings.catch_warnings(action="ignore"):
        variance = float(shape.var())
    if not 0 < variance < math.inf:
        raise InputError(
            f"shape must have a finite variance, so that it can be scaled to sigma, but this "
            f"{name} distribution has none.",
            "shape",
        )


@lru_cache(maxsize=64)
def _tabled(shape: Any, count: int, points: int) -> TabulatedShape:
    with warnings.catch_warnings(action="ignore"):  # SciPy warns of its far tails.
        return TabulatedShape.of(shape, points).mean_of(count, points)


def _tuned(
    chart_for: Callable[[float], C],
    target: float,
    sketched: Callable[[C], Arl],
    full: Callable[[C], Arl],
) -> C:
    """The `chart_for(factor)` whose `full` ARL0 is the target. `sketched` ones lead near it."""
    rough, fine = (
        _FactorSearch(sketched, chart_for, target, spare=4),
        _FactorSearch(full, chart_for, target, spare=0),
    )
    guess = rough.factor(1.0, math.log(target))
    slope = rough.slope(guess)
    factor = fine.factor(guess, slope)
    last_step = fine.miss(factor) / slope
    return chart_for(factor - last_step if abs(last_step) < factor / 50 else factor)


@dataclass
class _FactorSearch(Generic[C]):
    """The search for the multiple of the limit that meets the target.

    Up to `spare` times, an ARL0 that cannot be had is taken to be too long.
    """

    arl0: Callable[[C], Arl]
    chart_for: Callable[[float], C]
    target: float
    spare: int
    found: dict[float, Arl] = field(default_factory=dict)

    def miss(self, factor: float) -> float:
        """The log of the ARL0 over the target."""
        if factor not in self.found:
            try:
                chart = self.chart_for(factor)
            except InputError:
                return math.copysign(math.inf, factor - 1)
            try:
                self.found[factor] = self.arl0(chart)
            except AccuracyError:
                if not self.spare:
                    raise
                self.spare -= 1
                return math.inf
        return math.log(self.found[factor].arl / self.target)

    def factor(self, guess: float, slope: float) -> float:
        """One that misses by no more than its ARL0 is in doubt."""

        def gap(factor: float) -> float:
            miss = self.miss(factor)
            return 0.0 if math.isfinite(miss) and abs(miss) <= self.found[factor].error else miss

        factor, left = find_root(gap, guess, slope, *_FACTORS, 1e-11)
        if abs(left) > 1e-6:
            arl = self.target * math.exp(left)
            why = f"the nearest is {arl:.6g}" if arl < math.inf else "the chart may never alarm"
            raise InputError(
                f"arl0 = {self.target:.6g} cannot be reached on this process: {why}.", "arl0"
            )
        return factor

    def slope(self, factor: float) -> float:
        """Of `miss`, over a step that is wide beside its error."""
        step = factor * max(0.01, self.found[factor].error)
        slope = (self.miss(factor) - self.miss(factor - step)) / step
        return slope if 0 < slope < math.inf else 1.0
