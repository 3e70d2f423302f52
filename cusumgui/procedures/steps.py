"""A chart's step, stated once: it gives the solver's chain, the simulation and the run on data.

`FunctionStep` takes any formula. The other classes are the formulas of the charts that ship, for
which the solvers and the runs on data are faster, and ties are decided exactly.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

import numpy as np

from cusumgui.errors import AccuracyError, InputError
from cusumgui.models import Model
from cusumgui.models.base import Measures
from cusumgui.numerics.arrays import Array, Flags
from cusumgui.numerics.chains.finite import Chain
from cusumgui.numerics.chains.statistics import (
    SQUARE_SIZES,
    InvertedStep,
    Roberts,
    linear_chain,
    single_sample_chain,
)
from cusumgui.numerics.decimals import as_decimal, as_fraction
from cusumgui.numerics.integral.grids import EqualCells, Nystrom
from cusumgui.numerics.rules import Recursion, Rule, SoftStatistic, Statistic
from cusumgui.numerics.solvers import solver_for
from cusumgui.numerics.walk import TIE, ShewhartLimits, Walk
from cusumgui.procedures.arguments import moves_in_jumps
from cusumgui.procedures.recursions import (
    FunctionRecursion,
    LinearRecursion,
    RatioRecursion,
    slack_for,
)
from cusumgui.procedures.run import MonitoredStatistic


@dataclass(frozen=True)
class Step(ABC):
    """How a chart takes one sample X of `model`, and when it alarms.

    It has an upper and a lower side if `two_sided`, and otherwise the side of the model's change.
    """

    model: Model
    two_sided: bool

    @property
    @abstractmethod
    def rule(self) -> Rule:
        """The step for many simulated runs at once."""

    @property
    def fixed_states(self) -> bool:
        """Whether the states of `chains` are the same whatever the true values."""
        return True

    @abstractmethod
    def chains(self, ats: list[float], level: int) -> list[Chain]:
        """The Markov chain at each true value, on states that are finer at each level."""

    @abstractmethod
    def cell_chain(self, at: float, cells: int) -> Chain:
        """Brook and Evans's chain on equal cells, which is the cross-check of `chains`."""

    def monitored_statistics(self, measures: Measures) -> list[MonitoredStatistic]:
        """The step on these samples: one statistic for each side, the upper one first."""
        signs = (1, -1) if self.two_sided else (self.model.sign,)
        return [self._side(measures, sign) for sign in signs]

    @abstractmethod
    def _side(self, measures: Measures, sign: int) -> MonitoredStatistic:
        """The statistic that grows as X rises (`sign` 1) or as it falls (−1)."""


@dataclass(frozen=True)
class FunctionStep(Step):
    """S = update(S, X) from S = 0, with an alarm at |S| ≥ `limit`, for a normal mean.

    S is positive after a rise and negative after a fall; a one-sided chart holds it at 0 when it
    would cross. `update` must take floats and arrays alike, rise with X past either limit, and be
    smooth wherever its result is not 0.
    """

    limit: float
    update: Callable[[Array, Array], Array]

    def __post_init__(self) -> None:
        if not self.model.standard_normal:
            raise InputError("This chart is only for the normal mean and the lognormal.", "model")

    def _next(self, statistic: Array, x: Array) -> Array:
        after = self.update(statistic, x)
        if self.two_sided:
            return after
        return np.maximum(after, 0.0) if self.model.rising else np.minimum(after, 0.0)

    @property
    def rule(self) -> Rule:
        def update(states: Array, x: Array) -> tuple[Array, Flags]:
            after = self._next(states[0], x)
            return after[None], np.abs(after) >= self.limit

        return Rule([0.0], update)

    @cached_property
    def _inverse(self) -> InvertedStep:
        low = -self.limit if self.two_sided or not self.model.rising else 0.0
        high = self.limit if self.two_sided or self.model.rising else 0.0
        return InvertedStep(self._next, low, high)

    def chains(self, ats: list[float], level: int) -> list[Chain]:
        return [self._inverse.chain(self.model.distribution(at), level) for at in ats]

    def cell_chain(self, at: float, cells: int) -> Chain:
        return self._inverse.cell_chain(self.model.distribution(at), cells)

    def _side(self, measures: Measures, sign: int) -> MonitoredStatistic:
        slack = slack_for(measures, self.limit)
        recursion = FunctionRecursion(measures.x, self._next, sign, self.limit - slack)
        return MonitoredStatistic(
            measures, sign > 0, self.limit, recursion, lambda path: path <= slack, "statistic", sign
        )


@dataclass(frozen=True)
class LinearStep(Step):
    """S = (1 − decay) S + weight · (X − k) from `start`, with an alarm at S ≥ `limit`.

    That is for a rise; for a fall the sample counts the other way. One side alone is held at 0
    from below. A `signed` statistic is reported as negative after a fall, as an average is.
    A limit that was not typed is given as a decimal, with which a tie is decided.
    """

    limit: float | Decimal
    k: float = 0.0
    start: float = 0.0
    weight: float = 1.0
    decay: float = 0.0
    signed: bool = False

    @property
    def statistic(self) -> Statistic:
        """S / weight, whose steps are in the units of X. The solvers read this."""
        model, high = self.model, float(self.limit) / self.weight
        low = -high if self.two_sided else -math.inf
        start = self.start / self.weight
        return Statistic(model.sign, model.centre(self.k), high, start, 1 - self.decay, low)

    @property
    def rule(self) -> Rule:
        return Recursion((self.statistic,)).rule

    def chains(self, ats: list[float], level: int) -> list[Chain]:
        statistic = self.statistic
        grid = Nystrom(*statistic.span, self.model.step_sd, level + 1)
        return [linear_chain(grid, statistic, self.model.distribution(at)) for at in ats]

    def cell_chain(self, at: float, cells: int) -> Chain:
        grid = EqualCells(*self.statistic.span, cells)
        return linear_chain(grid, self.statistic, self.model.distribution(at))

    def _side(self, measures: Measures, sign: int) -> MonitoredStatistic:
        adapter, weight = self.model.adapter, as_decimal(self.weight)
        limit = self.limit if isinstance(self.limit, Decimal) else as_decimal(self.limit)
        slack = slack_for(measures, self.statistic.high)

        slopes, references = self.model.log_ratio_line(shares := measures.shares)

        def exact(index: int) -> Decimal:
            if (slopes[index], references[index]) != (1, shares[index]):
                return as_decimal(steps[index])
            centre = adapter.exact_centre(self.k) * measures.exact_share(index)
            return sign * weight * (measures.exact(index) - centre)

        steps = sign * self.weight * (measures.x - self.statistic.centre * references) * slopes
        keep, floor = 1 - as_decimal(self.decay), -math.inf if self.two_sided else 0.0
        reached = limit
        if self.model.has_atoms:  # They are logarithms, so a near miss is a tie.
            reached, slack = limit * (1 - as_decimal(TIE)), slack + 2 * TIE * float(limit)
        recursion = LinearRecursion(steps, exact, reached, slack, self.start, keep, floor)
        # A sum returns to 0 but for rounding, whereas an average only tends to it.
        zero = 0.0 if self.decay else slack
        key, shown = ("statistic", sign) if self.signed else ("", 1)
        return MonitoredStatistic(
            measures, sign > 0, float(limit), recursion, lambda path: path <= zero, key, shown
        )


@dataclass(frozen=True)
class SampleStep(Step):
    """S = origin + (X − its in-control mean) / scale, with an alarm at ±S ≥ `limit`. No memory.

    A count in a sample of another size is moved to as many standard deviations from its mean.
    S has reached the limit once it is within the share `tolerance` of it.
    """

    limit: float
    origin: float = 0.0
    scale: float = 1.0
    tolerance: float = 0.0

    @property
    def reached(self) -> float:
        """The least S that alarms."""
        return self.limit * (1 - self.tolerance)

    @property
    def _mean(self) -> float:
        return self.model.distribution(self.model.at0).mean

    @cached_property
    def alarm_range(self) -> ShewhartLimits:
        """A sample alarms at or below the first of these, and at or above the second."""

        def end(sign: int) -> float:
            if not self.two_sided and sign != self.model.sign:
                return sign * math.inf
            offset = sign * as_fraction(self.reached) - as_fraction(self.origin)
            x = as_fraction(self._mean) + offset * as_fraction(self.scale)
            return sign * math.ceil(sign * x) if self.model.discrete else float(x)

        return end(-1), end(1)

    @property
    def rule(self) -> Rule:
        return Recursion((), cut=self.alarm_range).rule

    def chains(self, ats: list[float], level: int) -> list[Chain]:
        return [self.cell_chain(at, 1) for at in ats]

    def cell_chain(self, at: float, cells: int) -> Chain:
        return single_sample_chain(self.model.distribution(at), *self.alarm_range)

    def _side(self, measures: Measures, sign: int) -> MonitoredStatistic:
        mean, shares, reached = self._mean, measures.shares, self.reached
        spreads = self.model.spreads(shares)

        def exact(index: int) -> Decimal:
            share = measures.exact_share(index)
            offset = measures.exact(index) - as_decimal(mean) * share
            root = spreads[index] == math.sqrt(shares[index])
            spread = as_decimal(self.scale) * (share.sqrt() if root else as_decimal(spreads[index]))
            return sign * (as_decimal(self.origin) + offset / spread)

        values = self.origin + (measures.x - mean * shares) / (self.scale * spreads)
        if (self.origin, self.scale) == (mean, 1):  # S is X itself, and takes no rounding.
            values = np.where(shares == 1, measures.x, values)
        slack = slack_for(measures, abs(self.limit) + self.model.step_sd / self.scale)
        slack += 2 * (self.limit - reached)
        recursion = LinearRecursion(
            sign * values, exact, as_decimal(reached), slack, keep=Decimal(), floor=-math.inf
        )
        return MonitoredStatistic(
            measures, sign > 0, self.limit, recursion, lambda s: s < reached, "statistic", sign
        )


@dataclass(frozen=True)
class RatioStep(Step):
    """R = (1 + R) · LR from `start`, with an alarm at R ≥ `limit`. Each side has its own R."""

    limit: float
    start: float = 0.0

    @property
    def _roberts(self) -> Roberts:
        return Roberts(abs(self.model.slope), self.limit, self.start)

    def _model_for(self, sign: int) -> Model:
        return self.model if sign == self.model.sign else self.model.mirrored()

    def _statistic(self, sign: int) -> SoftStatistic:
        """log R over the slope of log LR in X, so that its steps are in the units of X."""
        model = self._model_for(sign)
        slope, limit = abs(model.slope), self.limit * (1 - TIE * moves_in_jumps(model))
        high, start = math.log(limit) / slope, math.log1p(self.start) / slope
        return SoftStatistic(sign, model.centre(model.default_k), high, start, slope=slope)

    def _walks(self, ats: list[float]) -> list[Walk]:
        one = self._statistic(self.model.sign)
        return [Walk(self.model.distribution(at), one.sign, one.centre, renews=True) for at in ats]

    @property
    def rule(self) -> Rule:
        signs = (1, -1) if self.two_sided else (self.model.sign,)
        return Recursion(tuple(map(self._statistic, signs)), separate=not self.two_sided).rule

    @property
    def fixed_states(self) -> bool:
        return self.two_sided

    def chains(self, ats: list[float], level: int) -> list[Chain]:
        roberts, walks = self._roberts, self._walks(ats)
        if self.two_sided:
            return [roberts.two_sided_chain(w.distribution, SQUARE_SIZES[level]) for w in walks]
        return solver_for(walks[0].distribution).roberts_chains(roberts, walks, level)

    def cell_chain(self, at: float, cells: int) -> Chain:
        if self.two_sided or moves_in_jumps(self.model):
            raise AccuracyError("This Shiryaev–Roberts chart has no second, Markov chain method.")
        roberts, walks = self._roberts, self._walks([at])
        return roberts.chains(EqualCells(roberts.low(walks), roberts.high, cells), walks)[0]

    def _side(self, measures: Measures, sign: int) -> MonitoredStatistic:
        ratios = measures.log_ratios(self._model_for(sign))

        def rests(path: Array) -> Flags:
            """The most likely change point follows the least total of the ratios since a reset."""
            # Clipped, so that one outlier cannot drown the digits of all later totals.
            parts = np.split(np.clip(np.nan_to_num(ratios), -1e6, 1e6), measures.samples.resets)
            totals = map(np.cumsum, parts)
            return np.concatenate([x <= np.minimum(np.minimum.accumulate(x), 0) for x in totals])

        recursion = RatioRecursion(ratios, self.limit, self.start)
        return MonitoredStatistic(measures, sign > 0, self.limit, recursion, rests)
