"""What every control chart offers."""

from abc import abstractmethod
from typing import Any, ClassVar, Literal, Protocol, Self, overload, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike

from cusumgui.errors import AccuracyError, InputError
from cusumgui.models.adapters.measures import Measures
from cusumgui.models.adapters.samples import Samples
from cusumgui.models.checks import numbers
from cusumgui.numerics.arrays import Array
from cusumgui.numerics.decimals import rounded_up
from cusumgui.numerics.rules import Rule
from cusumgui.procedures.arguments import Numbers, broadcast, check_method, shaped, single_at
from cusumgui.procedures.on_data.run import MonitoredStatistic, Run
from cusumgui.procedures.procedure import Procedure
from cusumgui.procedures.results import ChartResult
from cusumgui.procedures.run_length import RunLength
from cusumgui.procedures.stressed import Stressed

NO_RANGE = "The range of the true ARL0 is not computed for {}."

Direction = Literal["up", "down", "both"]


@runtime_checkable
class _HasLimit(Protocol):
    limit: float


class Chart(Procedure):
    """A rule that watches samples and alarms. `at` is the true value of the model's parameter."""

    directions: ClassVar[tuple[Direction, ...]] = ("up", "down", "both")
    """The changes that a chart of this class can be set to detect."""

    def evaluate(self, method: str = "quadrature", seed: int | None = None) -> ChartResult:
        """ARL0 and ARL1 together, by "quadrature", "markov" or a seeded "simulation"."""
        check_method(method, seed)
        values, errors = self._arls([self.model.at0, self.model.at1], method, seed)
        arl0, arl1 = values.tolist()
        return ChartResult(arl0, arl1, max(errors.tolist()), method)

    @overload
    def arl(self, at: float) -> float: ...
    @overload
    def arl(self, at: Numbers) -> Array: ...
    def arl(self, at: ArrayLike) -> float | Array:
        """The average run length from the start; `inf` if it is past the range of a float."""
        ats = self.model.checked_at(at)
        return shaped(self._arls(ats.ravel().tolist())[0], ats.shape)

    @overload
    def arl_error(self, at: float) -> float: ...
    @overload
    def arl_error(self, at: Numbers) -> Array: ...
    def arl_error(self, at: ArrayLike) -> float | Array:
        """The estimated relative error of `arl(at)`."""
        ats = self.model.checked_at(at)
        return shaped(self._arls(ats.ravel().tolist())[1], ats.shape)

    def run_length(self, at: float) -> RunLength:
        """The distribution of the number of samples to the alarm."""
        return self._run_lengths([single_at(self.model, at)])[0]

    def run_lengths(self, at: ArrayLike | None = None) -> tuple[RunLength, ...]:
        """That distribution in control and out of control, or at several values, together."""
        ats = self.model.checked_at([self.model.at0, self.model.at1] if at is None else at)
        return tuple(self._run_lengths(ats.ravel().tolist())) if ats.size else ()

    @overload
    def steady_state_arl(self, at: float) -> float: ...
    @overload
    def steady_state_arl(self, at: Numbers) -> Array: ...
    def steady_state_arl(self, at: ArrayLike) -> float | Array:
        """The delay when the change comes after a long run in control with no alarm."""
        ats = self.model.checked_at(at)
        return shaped(self._delays(ats.ravel().tolist(), None), ats.shape) if ats.size else ats

    @overload
    def delay(self, at: float, change_at: float) -> float: ...
    @overload
    def delay(self, at: Numbers, change_at: ArrayLike) -> Array: ...
    @overload
    def delay(self, at: float, change_at: Numbers) -> Array: ...
    def delay(self, at: ArrayLike, change_at: ArrayLike) -> float | Array:
        """E[L − q + 1 given L ≥ q], where sample q = `change_at` is the first changed one."""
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
        """This chart of a normal mean, run unchanged on another process.

        One measurement has the standard deviation `sigma` and, moved and scaled, the frozen SciPy
        distribution `shape`. Successive samples have the `autocorrelation` of a stationary AR(1)
        series, and sample t = 1, 2, … has the mean `at` + t · `drift`.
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
        """With a limit `factor` times as far out, rounded up to `digits` if those are given.

        This serves a dataclass whose `limit` is its only one.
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

    def _magnified(self, ratio: float) -> Self:
        """With every level, the limit and any other, `ratio` times as large."""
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
