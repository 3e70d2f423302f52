"""What every control chart offers."""

from abc import abstractmethod
from typing import Any, ClassVar, Literal, Protocol, Self, overload, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike

from cusumgui.errors import AccuracyError, InputError
from cusumgui.models.adapters.samples import Samples
from cusumgui.models.base import Measures
from cusumgui.models.checks import numbers
from cusumgui.numerics.arrays import Array
from cusumgui.numerics.decimals import rounded_up
from cusumgui.numerics.rules import Rule
from cusumgui.procedures.arguments import Numbers, broadcast, check_method, shaped, single_at
from cusumgui.procedures.procedure import Move, Procedure
from cusumgui.procedures.results import ChartResult
from cusumgui.procedures.run import MonitoredStatistic, Run
from cusumgui.procedures.run_length import RunLength
from cusumgui.procedures.stressed import Stressed

NO_RANGE = "The range of the true ARL0 is not computed for {}."

Direction = Literal["up", "down", "both"]


@runtime_checkable
class _HasLimit(Protocol):
    limit: float


class Chart(Procedure):
    """A rule that takes samples one by one, and alarms when the process seems to have changed."""

    directions: ClassVar[tuple[Direction, ...]] = ("up", "down", "both")
    """The changes that a chart of this class can be set to detect."""

    def evaluate(self, method: str = "quadrature", seed: int | None = None) -> ChartResult:
        """Compute the average run lengths in control and out of control.

        Parameters
        ----------
        method : str, optional
            "quadrature" is the solver; "markov" and "simulation" are slower cross-checks.
        seed : int, optional
            Makes a simulation repeatable.

        Returns
        -------
        ChartResult
            `arl0`, `arl1` and their relative `error`.
        """
        check_method(method, seed)
        values, errors = self._arls([self.model.at0, self.model.at1], method, seed)
        arl0, arl1 = values.tolist()
        return ChartResult(arl0, arl1, max(errors.tolist()), method)

    @overload
    def arl(self, at: float) -> float: ...
    @overload
    def arl(self, at: Numbers) -> Array: ...
    def arl(self, at: ArrayLike) -> float | Array:
        """Compute the average run length from the chart's start.

        Parameters
        ----------
        at : float or array_like
            The true value of the model's parameter, in the process's units.

        Returns
        -------
        float or ndarray
            The ARL (`inf` past the range of a float), in the shape of `at`.

        Examples
        --------
        >>> from cusumgui import Cusum, NormalMean
        >>> Cusum(NormalMean(0, 1), h=4).arl([0, 1]).round(1).tolist()
        [335.4, 8.4]
        """
        ats = self.model.checked_at(at)
        return shaped(self._arls(ats.ravel().tolist())[0], ats.shape)

    @overload
    def arl_error(self, at: float) -> float: ...
    @overload
    def arl_error(self, at: Numbers) -> Array: ...
    def arl_error(self, at: ArrayLike) -> float | Array:
        """Estimate the relative error of `arl`.

        Parameters
        ----------
        at : float or array_like
            The true value of the model's parameter, in the process's units.

        Returns
        -------
        float or ndarray
            The error, in the shape of `at`.
        """
        ats = self.model.checked_at(at)
        return shaped(self._arls(ats.ravel().tolist())[1], ats.shape)

    def run_length(self, at: float) -> RunLength:
        """Compute the distribution of the number of samples to the alarm.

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

    def run_lengths(self, at: ArrayLike | None = None) -> tuple[RunLength, ...]:
        """Compute several run-length distributions in one pass.

        Parameters
        ----------
        at : float or array_like, optional
            The true values. By default they are the in-control and the out-of-control one.

        Returns
        -------
        tuple of RunLength
            One for each true value.
        """
        ats = self.model.checked_at([self.model.at0, self.model.at1] if at is None else at)
        return tuple(self._run_lengths(ats.ravel().tolist())) if ats.size else ()

    @overload
    def steady_state_arl(self, at: float) -> float: ...
    @overload
    def steady_state_arl(self, at: Numbers) -> Array: ...
    def steady_state_arl(self, at: ArrayLike) -> float | Array:
        """Compute the delay when the change follows a long run in control with no alarm.

        Parameters
        ----------
        at : float or array_like
            The true value of the model's parameter, in the process's units.

        Returns
        -------
        float or ndarray
            The mean number of changed samples to the alarm, in the shape of `at`.
        """
        ats = self.model.checked_at(at)
        return shaped(self._delays(ats.ravel().tolist(), None), ats.shape) if ats.size else ats

    @overload
    def delay(self, at: float, change_at: float) -> float: ...
    @overload
    def delay(self, at: Numbers, change_at: ArrayLike) -> Array: ...
    @overload
    def delay(self, at: float, change_at: Numbers) -> Array: ...
    def delay(self, at: ArrayLike, change_at: ArrayLike) -> float | Array:
        """Compute the mean delay of a change that comes at a given sample.

        Parameters
        ----------
        at : float or array_like
            The true value of the model's parameter, in the process's units.
        change_at : float or array_like
            The first changed sample q, counted from 1.

        Returns
        -------
        float or ndarray
            E[L − q + 1 given L ≥ q] for the run length L, with `at` and q broadcast together.
        """
        ats, firsts = self.model.checked_at(at), numbers("change_at", change_at, above=0.0)
        if (firsts % 1).any():
            raise InputError(
                f"change_at must be a whole number, not {firsts[firsts % 1 > 0].item(0):.10g}.",
                "change_at",
            )
        ats, firsts = broadcast(ats, "change_at", firsts)
        if not ats.size:
            return ats
        (levels, column), (runs, row) = (
            np.unique(x.ravel(), return_inverse=True) for x in (ats, firsts - 1)
        )
        table = np.empty((len(runs), len(levels)))
        if runs[0] == 0:
            table[0] = self._arls(levels.tolist())[0]
        if runs[-1] > 0:
            table[runs > 0] = self._delays(levels.tolist(), runs[runs > 0])
        return shaped(table[row, column], ats.shape)

    def stressed(
        self,
        sigma: float | None = None,
        shape: Any = None,
        autocorrelation: float = 0.0,
        drift: float = 0.0,
    ) -> Stressed[Self]:
        """Run this chart of a normal mean, unchanged, on another process.

        Parameters
        ----------
        sigma : float, optional
            The true standard deviation of one measurement. By default it is the model's.
        shape : frozen SciPy distribution, optional
            The shape of one measurement, which is moved and scaled. By default it is normal.
        autocorrelation : float, optional
            That of successive samples, in a stationary AR(1) series.
        drift : float, optional
            Sample t = 1, 2, … has the mean `at` + t · `drift`.

        Returns
        -------
        Stressed
            It has `evaluate`, `arl`, `arl_error` and `retuned`.
        """
        return Stressed(self, sigma, shape, autocorrelation, drift)

    @property
    @abstractmethod
    def _rule(self) -> Rule:
        """How the chart takes one sample X, whatever its distribution."""

    def run(self, samples: Samples, restart: bool = False) -> Run:
        return Run.of(self.monitored_statistics(self.model.adapter.measure(samples)), restart)

    @abstractmethod
    def monitored_statistics(self, measures: Measures) -> list[MonitoredStatistic]:
        """The chart's statistics on these samples, the upper one first. Any of them alarms."""

    def widened(self, factor: float, digits: int | None = None) -> Self:
        """This chart with a limit `factor` times as far out, rounded up to `digits` if given.

        This default serves a dataclass whose only limit is its field `limit`.
        """
        if not isinstance(self, _HasLimit):
            raise AccuracyError(f"A {type(self).__name__} chart does not say how its limit moves.")
        return self._with(limit=rounded_up(self.limit * factor, digits))

    def misjudged_arls(self, ratio: float, offsets: Array) -> Array:
        """The ARL0s of a chart of a normal mean that rests on wrong estimates.

        Its sigma is `ratio` times the true one, and its target `offsets` standard errors too high.
        """
        chart, model = self._magnified(ratio), self.model
        return np.asarray(chart.arl(model.at0 - (model.process_scale or 1.0) * offsets))

    def run_on(self, move: Move) -> Self:
        """This chart, unchanged in the data's units, on counts that cluster as `move` says."""
        raise AccuracyError(NO_RANGE.format("this chart of clustered counts"))

    def _magnified(self, ratio: float) -> Self:
        """This chart with each of its constants in the units of X `ratio` times as large."""
        raise AccuracyError(NO_RANGE.format("this chart"))

    @abstractmethod
    def _arls(
        self, ats: list[float], method: str = "quadrature", seed: int | None = None
    ) -> tuple[Array, Array]:
        """The ARLs and their relative errors."""

    @abstractmethod
    def _run_lengths(self, ats: list[float]) -> list[RunLength]: ...

    @abstractmethod
    def _delays(self, ats: list[float], runs: Array | None) -> Array:
        """[run, at]: the ARL after each number of samples in control, or after a long run."""
