"""Wald's sequential probability ratio test."""

import math
from dataclasses import dataclass
from functools import cached_property, partial
from typing import overload

import numpy as np
from numpy.typing import ArrayLike

from cusumgui.errors import InputError
from cusumgui.models import Model
from cusumgui.models.adapters.samples import Samples
from cusumgui.models.base import Measures
from cusumgui.models.checks import number, store, whole
from cusumgui.numerics import fixed_size
from cusumgui.numerics.arrays import Array
from cusumgui.numerics.counts.rule import CountRule
from cusumgui.numerics.decimals import as_decimal
from cusumgui.numerics.run_lengths.hazards import LifeTable
from cusumgui.numerics.solvers import moments
from cusumgui.numerics.walk import MAX_SPAN, TIE, Bounds, Cycles, Walk
from cusumgui.procedures.arguments import (
    Numbers,
    check_method,
    checked_model,
    shaped,
    single_at,
    widest,
)
from cusumgui.procedures.procedure import Procedure
from cusumgui.procedures.recursions import ACCEPT, ALARM, NO_GAP, BoundedRecursion, slack_for
from cusumgui.procedures.results import SprtResult
from cusumgui.procedures.run import DecidingRun, MonitoredStatistic, never_rests
from cusumgui.procedures.run_length import RunLength
from cusumgui.procedures.sprt_bounds import exact_bounds, wald_bounds
from cusumgui.procedures.walker import LOW, STEPS, Walker


@dataclass(frozen=True)
class Sprt(Procedure):
    """Wald's sequential probability ratio test, whose Z adds up log-likelihood ratios.

    Parameters
    ----------
    model : Model
        H0 is its in-control value, and H1 its changed one.
    a : float
        The test accepts H0 at Z ≤ a, which is 0 or below.
    b : float
        The test rejects H0 at Z ≥ b, which is above 0.
    start : float, optional
        The value from which Z starts.
    max_n : int, optional
        The sample at which the test must decide. By default there is none.
    cut : float, optional
        At sample `max_n` the test accepts if Z ≤ `cut`, and rejects otherwise.

    Examples
    --------
    >>> from cusumgui import NormalMean, Sprt
    >>> test = Sprt.design(NormalMean(0, 1), alpha=0.05, beta=0.1)
    >>> test.oc([0, 1]).round(6).tolist()
    [0.95, 0.1]
    """

    model: Model
    a: float
    b: float
    start: float = 0.0
    max_n: int | None = None
    cut: float = 0.0

    decides = True

    def __post_init__(self) -> None:
        model = checked_model(self.model)
        a, b = number("a", self.a, most=0.0), number("b", self.b, above=0.0)
        if b - a > (limit := widest(model) * abs(model.slope)):
            raise InputError(
                f"b − a must be at most {limit:.10g}, not {b - a:.10g}: the solver takes bounds up "
                f"to {MAX_SPAN:,.0f} standard deviations of one step apart.",
                "b" if b >= -a else "a",
            )
        store(self, a=a, b=b, start=number("start", self.start, least=a, below=b))
        store(self, cut=number("cut", self.cut))
        if self.max_n is not None:
            store(self, max_n=whole("max_n", self.max_n))
            number("cut", self.cut, least=a, most=b)

    @property
    def _walker(self) -> Walker:
        """Z in the units of X, with its origin at the cut."""
        model, origin = self.model, self.cut if self.max_n else 0.0
        low, high, start = ((z - origin) / abs(model.slope) for z in (self.a, self.b, self.start))
        if model.discrete:
            # Z holds logarithms, which floats round either way. So that a Z on a, b or the cut has
            # reached it, the origin and a move up by a hair, and b down.
            hair = TIE * (high - low)
            high, start = high - 2 * hair, start - hair
        return Walker.of(model, model.default_k, Bounds(low, high, self.max_n), start)

    @cached_property
    def _count_rule(self) -> CountRule:
        walker = self._walker
        return CountRule.of(walker.sign, walker.centre, walker.bounds, walker.start)

    def evaluate(self, method: str = "quadrature", seed: int | None = None) -> SprtResult:
        """Compute the ASN and the OC under both hypotheses, from the paper's equations (7).

        Parameters
        ----------
        method : str, optional
            "quadrature" is the solver; "markov" and "simulation" are slower cross-checks.
        seed : int, optional
            Makes a simulation repeatable.

        Returns
        -------
        SprtResult
            Those figures and the true risks.
        """
        check_method(method, seed)
        walker = self._walker
        walks = walker.walks([self.model.at0, self.model.at1])
        values, errors = walker.exits(walks, [walker.start], method, seed)
        (asn0, oc0, alpha), (asn1, oc1, _) = values[:, 0].tolist()
        return SprtResult(asn0, asn1, oc0, oc1, alpha, oc1, float(errors.max()), method)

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
        return self._walker.figure(at, LOW)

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
        return self._walker.figure(at, STEPS)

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
        return self._run_lengths([single_at(self.model, at)])[0]

    def run_lengths(self) -> tuple[RunLength, RunLength]:
        """The distributions of the number of samples under H0 and under H1."""
        first, second = self._run_lengths([self.model.at0, self.model.at1])
        return first, second

    def _run_lengths(self, ats: list[float]) -> list[RunLength]:
        walker = self._walker
        walks = walker.walks(ats)
        values, errors = walker.exits(walks, [walker.start])

        def table(cycles: Cycles, mean: float) -> LifeTable:
            def source(count: int) -> tuple[Array, Array]:
                low, high, alive = cycles(walker.start, count)
                return low + high, alive

            return LifeTable(source, mean, float(errors.max()), last=self.max_n)

        result = []
        for i, cycles in enumerate(walker.cycles(walks)):
            mean = float(values[i, 0, 0])
            coarse = table(cycles[1], mean) if len(cycles) > 1 else None
            norms = moments.for_wide([(walks[i], walker.bounds, walker.start)], renewed=False)
            result.append(RunLength(table(cycles[0], mean), mean, float(errors[i]), coarse, norms))
        return result

    @classmethod
    def wald(cls, model: Model, alpha: float, beta: float, max_n: int | None = None) -> "Sprt":
        """Wald's bounds, which leave out the overshoot, so the true risks are usually smaller.

        Parameters
        ----------
        model : Model
            The process in control, and the change to detect.
        alpha : float
            The chance of rejecting H0 when it is true: the producer's risk.
        beta : float
            The chance of accepting H0 when H1 is true: the consumer's risk.
        max_n : int, optional
            The sample at which the test must decide. By default there is none.

        Returns
        -------
        Sprt
            The test.
        """
        return cls(model, *wald_bounds(alpha, beta), max_n=max_n)

    @classmethod
    def design(cls, model: Model, alpha: float, beta: float, max_n: int | None = None) -> "Sprt":
        """Find the bounds whose true risks are `alpha` and `beta`, or else the narrowest with less.

        They are less for counts, and for a change so plain that one sample will do.

        Parameters
        ----------
        model : Model
            The process in control, and the change to detect.
        alpha : float
            The chance of rejecting H0 when it is true: the producer's risk.
        beta : float
            The chance of accepting H0 when H1 is true: the consumer's risk.
        max_n : int, optional
            The sample at which the test must decide. By default there is none.

        Returns
        -------
        Sprt
            Its `cut` leaves 0 only if the risks cannot be met there within `max_n`.
        """

        def test(a: float, b: float, cut: float) -> "Sprt":
            return cls(model, a, b, max_n=max_n, cut=min(max(cut, a), b))

        def risks(a: float, b: float, cut: float) -> tuple[float, float]:
            result = test(a, b, cut).evaluate()
            return result.alpha, result.beta

        return test(*exact_bounds(checked_model(model), risks, alpha, beta, max_n))

    @overload
    def wald_oc(self, at: float) -> float: ...
    @overload
    def wald_oc(self, at: Numbers) -> Array: ...
    def wald_oc(self, at: ArrayLike) -> float | Array:
        """Wald's approximation to `oc`, which leaves out the overshoot and `max_n`.

        Parameters
        ----------
        at : float or array_like
            The true value of the model's parameter, in the process's units.

        Returns
        -------
        float or ndarray
            The chance of accepting H0, in the shape of `at`.
        """
        return self._wald(at, 0)

    @overload
    def wald_asn(self, at: float) -> float: ...
    @overload
    def wald_asn(self, at: Numbers) -> Array: ...
    def wald_asn(self, at: ArrayLike) -> float | Array:
        """Wald's approximation to `asn`.

        Parameters
        ----------
        at : float or array_like
            The true value of the model's parameter, in the process's units.

        Returns
        -------
        float or ndarray
            The mean number of samples, in the shape of `at`.
        """
        return self._wald(at, 1)

    @property
    def _distances(self) -> tuple[float, float]:
        """The distances from the start to a and to b, in the units of X."""
        slope = abs(self.model.slope)
        return (self.a - self.start) / slope, (self.b - self.start) / slope

    def _wald(self, at: ArrayLike, column: int) -> float | Array:
        ats = self.model.checked_at(at)
        walks = self._walker.walks(ats.ravel().tolist())
        values = [_wald(walk, *self._distances)[column] for walk in walks]
        return shaped(np.array(values), ats.shape)

    def fixed_sample_size(self) -> int:
        """The fewest samples with which a fixed-size test has at most this one's true risks."""
        result = self.evaluate()
        null, other = self._walker.walks([self.model.at0, self.model.at1])
        return fixed_size.least_size(null, other, result.alpha, result.beta)

    def decision_lines(self) -> tuple[float, float, float]:
        """The slope, and the accept and reject intercepts, for the total of X against n."""
        walker, (down, up) = self._walker, self._distances
        return walker.centre, walker.sign * down, walker.sign * up

    def decision_numbers(self, n: int) -> tuple[list[int | None], list[int | None]]:
        """For counts: the totals that accept and that reject at each sample.

        Parameters
        ----------
        n : int
            The last sample to list.

        Returns
        -------
        accept, reject : list of int or None
            A total at the number, or beyond it, decides. None is where no total can yet.
        """
        if not self.model.discrete:
            raise InputError("Accept and reject numbers are for counts; use the lines.", "model")
        rule, most = self._count_rule, self.model.distribution(self.model.at0).support[1]
        lows: list[int | None] = []
        highs: list[int | None] = []
        for i in range(1, whole("n", n, most=10**7) + 1):
            least, beyond = rule.window(i, final=i >= (self.max_n or math.inf))
            lows.append(int(min(least - 1, i * most)) if least > 0 else None)
            highs.append(max(beyond, 0) if beyond <= i * most else None)
        return (highs, lows) if rule.flipped else (lows, highs)

    def run(self, samples: Samples, restart: bool = False) -> DecidingRun:
        measures = self.model.adapter.measure(samples)
        ratios, slack = measures.log_ratios(self.model), 100 * slack_for(measures, self.b - self.a)
        slack += 1e-9 * (self.b - self.a)
        settle = partial(self._settle, measures, ratios)
        cut = self.cut if self.max_n else 0.0
        z = BoundedRecursion(ratios, self.a, self.b, cut, self.start, self.max_n, slack, settle)
        statistic = MonitoredStatistic(
            measures, self.model.rising, self.b, z, never_rests, "statistic"
        )
        return DecidingRun.of([statistic], restart)

    def _settle(self, measures: Measures, ratios: Array, first: int, last: int, final: bool) -> int:
        """The outcome of a test of these samples, whose Z is within rounding of a bound."""
        taken = first + np.flatnonzero(~np.isnan(ratios[first : last + 1]))
        slopes, _ = self.model.log_ratio_line(measures.shares[taken])
        if self.model.discrete and (slopes == 1).all():
            total, share = int(measures.x[taken].sum()), measures.total_share(taken)
            return self._count_rule.outcome(total, share, final)
        z, adapter = as_decimal(self.start), self.model.adapter
        for index in taken.tolist():
            exact = adapter.exact_log_ratio(measures, index)
            z += as_decimal(ratios[index]) if exact is None else exact
        gap = as_decimal(TIE * (self.b - self.a)) if self.model.has_atoms else NO_GAP
        if final:
            return ALARM if z > as_decimal(self.cut) + gap else ACCEPT
        if z >= as_decimal(self.b) - gap:
            return ALARM
        return ACCEPT if z <= as_decimal(self.a) + gap else 0


def _wald(walk: Walk, down: float, up: float) -> tuple[float, float]:
    """OC and ASN of a walk from 0 that ends exactly on one of these bounds."""
    if not walk.distribution.sd:
        return (1.0, down / walk.drift) if walk.drift < 0 else (0.0, up / walk.drift)
    t = walk.rare_tilt
    if abs(t) * (up - down) < 1e-5:
        return up / (up - down), -down * up / walk.distribution.sd**2
    whole_way = math.expm1(-abs(t) * (up - down))
    if t > 0:
        oc = math.expm1(-t * up) / whole_way
    else:
        oc = math.exp(-t * down) * math.expm1(t * up) / whole_way
    return oc, max(0.0, (oc * down + (1 - oc) * up) / walk.drift)
