"""A sequential test of an MTBF, stated as a table of accept and reject times."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property, lru_cache
from typing import Self, overload

import numpy as np
from numpy.typing import ArrayLike

from cusumgui.errors import InputError
from cusumgui.models import Model
from cusumgui.models.adapters.samples import Samples
from cusumgui.models.checks import number, store, whole
from cusumgui.models.lifetimes import Exponential
from cusumgui.numerics import life_tests
from cusumgui.numerics.arrays import TINY, Array
from cusumgui.numerics.cross_checks.tables import SimulatedTest, simulate_life_test
from cusumgui.numerics.life_tests import Staircase
from cusumgui.numerics.roots import find_root
from cusumgui.procedures.arguments import TABLE_METHODS, Numbers, at_each, check_method
from cusumgui.procedures.life_test import handbook, log, tables
from cusumgui.procedures.procedure import Move, Procedure

_outcome = lru_cache(maxsize=256)(Staircase.outcome)
"""The OC and the mean time are asked for one after the other."""


@dataclass(frozen=True)
class LifeTestResult:
    """A life test's risks and mean lengths, at the acceptable MTBF (H0) and the lower one (H1).

    Attributes
    ----------
    alpha : float
        The true producer's risk, 1 − `oc0` with all its digits.
    beta : float
        The true consumer's risk, which is `oc1`.
    oc0 : float
        The chance of accepting H0 under H0.
    oc1 : float
        The chance of accepting H0 under H1.
    time0 : float
        The mean total time on test under H0.
    time1 : float
        The mean total time on test under H1.
    failures0 : float
        The mean number of failures under H0.
    failures1 : float
        The mean number of failures under H1.
    error : float
        The estimated relative error of each figure.
    method : str
        How the figures were computed.
    """

    alpha: float
    beta: float
    oc0: float
    oc1: float
    time0: float
    time1: float
    failures0: float
    failures1: float
    error: float
    method: str = "recursion"


@dataclass(frozen=True)
class LifeTest(Procedure):
    """A sequential test of an MTBF, stated as a table of total times on test.

    Parameters
    ----------
    model : Model
        An `Exponential` whose `mean0` is the acceptable MTBF and `mean1` the lower one.
    accept : sequence of float
        With r failures so far, it accepts the moment that the time reaches `accept[r]`.
    reject : sequence of float
        It rejects if failure r comes at or before `reject[r]`, which is 0 where it cannot, and
        always at failure `len(accept)`.

    Examples
    --------
    >>> from cusumgui import Exponential, LifeTest
    >>> test = LifeTest(Exponential(1000, 250), accept=[500], reject=[0])
    >>> round(test.oc(1000), 4)
    0.6065
    """

    model: Model
    accept: Sequence[float]
    reject: Sequence[float]

    decides = clocked = True

    def __post_init__(self) -> None:
        _checked_model(self.model)
        accept, reject = tables.checked(self.accept, self.reject)
        store(self, accept=accept, reject=reject)

    @staticmethod
    def suits(model_type: type[object]) -> bool:
        """Whether failures come at a constant rate in such a model."""
        return issubclass(model_type, Exponential)

    @classmethod
    def wald(
        cls,
        model: Model,
        alpha: float,
        beta: float,
        max_failures: int | None = None,
        max_time: float | None = None,
    ) -> "LifeTest":
        """Make the test of Wald's lines.

        Parameters
        ----------
        model : Model
            An `Exponential` whose `mean0` is the acceptable MTBF and `mean1` the lower one.
        alpha : float
            The chance of rejecting H0 when it is true: the producer's risk.
        beta : float
            The chance of accepting H0 when H1 is true: the consumer's risk.
        max_failures : int, optional
            The failure at which the test rejects, whatever the time.
        max_time : float, optional
            The total time on test at which it accepts, if it has not decided.

        Returns
        -------
        LifeTest
            With no cap, its table goes on until the rest changes no digit.
        """
        accept, reject = tables.wald(_checked_model(model), alpha, beta, max_failures, max_time)
        return cls(model, accept.tolist(), reject.tolist())

    @classmethod
    def standard(cls, name: str, mean1: float) -> "LifeTest":
        """Make one of the handbook's plans.

        The figures are second-hand: check them against the copy that the contract names.

        Parameters
        ----------
        name : str
            "I-D" to "VIII-D".
        mean1 : float
            The lower MTBF.

        Returns
        -------
        LifeTest
            The plan.
        """
        if not isinstance(name, str) or name not in handbook.PLANS:
            names = ", ".join(handbook.PLANS)
            raise InputError(f"name must be one of {names}, not {name!r}.", "name")
        plan = handbook.PLANS[name]
        unit = Decimal(repr(number("mean1", mean1, least=1e-99, most=1e99)))

        def scaled(multiples: str) -> list[float]:
            return [float(Decimal(multiple) * unit) for multiple in multiples.split()]

        model = Exponential(*scaled(f"{plan.ratio} 1"))
        return cls(model, scaled(plan.accept), scaled(plan.reject))

    @classmethod
    def design(
        cls,
        model: Model,
        alpha: float,
        beta: float,
        max_failures: int | None = None,
        max_time: float | None = None,
    ) -> "LifeTest":
        """Find the plan with at most these true risks and the least mean times.

        Parameters
        ----------
        model : Model
            An `Exponential` whose `mean0` is the acceptable MTBF and `mean1` the lower one.
        alpha : float
            The chance of rejecting H0 when it is true: the producer's risk.
        beta : float
            The chance of accepting H0 when H1 is true: the consumer's risk.
        max_failures : int, optional
            The failure at which the test rejects, whatever the time.
        max_time : float, optional
            The total time on test at which it accepts, if it has not decided.

        Returns
        -------
        LifeTest
            The plan, within the caps.
        """
        accept, reject = tables.designed(_checked_model(model), alpha, beta, max_failures, max_time)
        return cls(model, accept.tolist(), reject.tolist())

    @cached_property
    def _staircase(self) -> Staircase:
        return Staircase(np.array(self.accept), np.array(self.reject))

    @property
    def longest_time(self) -> float:
        """The total time on test by which it has always decided."""
        return self._staircase.longest

    def evaluate(self, method: str = "recursion", seed: int | None = None) -> LifeTestResult:
        """Compute the true risks and the mean lengths.

        Parameters
        ----------
        method : str, optional
            "recursion" is exact, and "simulation" is a cross-check.
        seed : int, optional
            Makes a simulation repeatable.

        Returns
        -------
        LifeTestResult
            The figures at both MTBFs.
        """
        check_method(method, seed, TABLE_METHODS)
        rng = np.random.default_rng(seed)

        def figures(mtbf: float) -> SimulatedTest:
            if method == "simulation":
                return simulate_life_test(np.array(self.accept), np.array(self.reject), mtbf, rng)
            return SimulatedTest(*_outcome(self._staircase, mtbf), self._staircase.error)

        good, bad = figures(self.model.at0), figures(self.model.at1)
        return LifeTestResult(
            alpha=good.high,
            beta=bad.low,
            oc0=good.low,
            oc1=bad.low,
            time0=good.length,
            time1=bad.length,
            failures0=good.length / self.model.at0,
            failures1=bad.length / self.model.at1,
            error=max(good.error, bad.error),
            method=method,
        )

    @overload
    def oc(self, at: float) -> float: ...
    @overload
    def oc(self, at: Numbers) -> Array: ...
    def oc(self, at: ArrayLike) -> float | Array:
        """Compute the operating characteristic.

        Parameters
        ----------
        at : float or array_like
            The true MTBF.

        Returns
        -------
        float or ndarray
            The chance of accepting, in the shape of `at`.
        """
        return at_each(self.model, at, lambda mtbf: _outcome(self._staircase, mtbf).accepted)

    @overload
    def mean_time(self, at: float) -> float: ...
    @overload
    def mean_time(self, at: Numbers) -> Array: ...
    def mean_time(self, at: ArrayLike) -> float | Array:
        """Compute the mean length of the test.

        Parameters
        ----------
        at : float or array_like
            The true MTBF.

        Returns
        -------
        float or ndarray
            The mean total time on test, in the shape of `at`.
        """
        return at_each(self.model, at, lambda mtbf: _outcome(self._staircase, mtbf).time)

    def lower_bound(self, failures: int, confidence: float) -> float:
        """Compute the lower confidence bound on the MTBF after an acceptance.

        Parameters
        ----------
        failures : int
            The failures with which the test accepted.
        confidence : float
            The confidence level, such as 0.9.

        Returns
        -------
        float
            The MTBF at which to accept with no more failures has the chance 1 − `confidence`.
        """
        accept, reject = life_tests.reachable(np.array(self.accept), np.array(self.reject))
        rows = whole("failures", failures, least=0, most=len(accept) - 1) + 1
        confidence = number("confidence", confidence, least=1e-100, below=1.0)
        staircase = Staircase(accept[:rows], reject[:rows])
        aim = math.log1p(-confidence) - math.log(confidence)

        def gap(log_mtbf: float) -> float:
            accepted, rejected, _ = staircase.outcome(math.exp(log_mtbf))
            return math.log(max(accepted, TINY)) - math.log(max(rejected, TINY)) - aim

        guess = math.log(staircase.longest / rows)
        return math.exp(find_root(gap, guess, rows**0.5, guess - 250, guess + 240, 1e-12)[0])

    def fixed_length(self) -> tuple[float, int]:
        """The shortest test of fixed length with at most this one's true risks.

        That is its total time, and the number of failures that rejects.
        """
        result, model = self.evaluate(), self.model
        time, failures = life_tests.fixed_length(model.at0 / model.at1, result.alpha, result.beta)
        return time * model.at0, failures

    def run(self, samples: Samples, restart: bool = False) -> log.LifeRun:
        return log.run(self.accept, self.reject, self.model.adapter.measure(samples), restart)

    def rebased(self, move: Move) -> Self:
        raise InputError(
            "A life test takes no baseline: its table is agreed beforehand.", "baseline"
        )


def _checked_model(model: Model) -> Model:
    if not LifeTest.suits(type(model)):
        raise InputError(
            f"A life test needs an Exponential model, as Exponential(200, 100), not {model!r}.",
            "model",
        )
    if model.rising:
        raise InputError(
            f"mean1, the lower MTBF, must be below the acceptable mean0 = {model.at0:.10g}, not "
            f"{model.at1:.10g}.",
            "mean1",
        )
    return model
