"""The Shewhart chart, which judges each sample alone."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from cusumgui.errors import InputError
from cusumgui.models import Model
from cusumgui.models.checks import flag, number, store
from cusumgui.numerics.arrays import Array
from cusumgui.numerics.chains.finite import ChainArls
from cusumgui.numerics.walk import TIE
from cusumgui.procedures.arguments import checked_model
from cusumgui.procedures.chain_chart import StepChart
from cusumgui.procedures.goals import Goal
from cusumgui.procedures.procedure import Move
from cusumgui.procedures.steps import SampleStep

_WIDEST = 1e9


@dataclass(frozen=True)
class Shewhart(StepChart):
    """The chart that alarms on a single sample far from the in-control mean.

    Parameters
    ----------
    model : Model
        The process in control, and the change to detect.
    limit : float
        The distance that alarms, in standard deviations of X in control.
    two_sided : bool, optional
        By default it is two-sided for a normal mean, and otherwise has the side of the change.

    Examples
    --------
    >>> from cusumgui import NormalMean, Shewhart
    >>> round(Shewhart(NormalMean(0, 1), limit=3).arl(0), 1)
    370.4
    """

    model: Model
    limit: float
    two_sided: bool = None  # type: ignore[assignment]

    if TYPE_CHECKING:

        def __init__(self, model: Model, limit: float, two_sided: bool | None = None) -> None: ...

    def __post_init__(self) -> None:
        model = checked_model(self.model)
        both = (
            model.standard_normal if self.two_sided is None else flag("two_sided", self.two_sided)
        )
        store(self, two_sided=both)
        if self.two_sided and not model.standard_normal:
            raise InputError(
                "A two-sided Shewhart chart is only for the normal mean and the lognormal.",
                "two_sided",
            )
        store(self, limit=number("limit", self.limit, above=0.0, most=_WIDEST))
        if self.step.reached > (most := _furthest(model)):
            raise InputError(
                f"limit must be at most {most:.6g}, not {self.limit:.10g}: no sample lies further "
                "out, so the chart could never alarm.",
                "limit",
            )

    @classmethod
    def design(cls, model: Model, arl0: float, two_sided: bool | None = None) -> "Shewhart":
        """Find the chart with a given in-control ARL.

        Parameters
        ----------
        model : Model
            The process in control, and the change to detect.
        arl0 : float
            The mean number of samples to a false alarm.
        two_sided : bool, optional
            By default it is two-sided for a normal mean, and otherwise has the side of the change.

        Returns
        -------
        Shewhart
            For counts, the narrowest that reaches `arl0`.
        """
        goal, most = Goal.of_arl(arl0), _furthest(checked_model(model))
        distribution = model.distribution(model.at0)
        if not (distribution.discrete and distribution.summable):
            return goal.solve(lambda x: cls(model, x, two_sided), 3.0, 3.0, (1e-9, most))
        # Half way between two counts, no rounding can move the limit past either.
        cut = float(distribution.summable.cut((1 + TIE) / goal.arl, upper=model.rising))
        limit = max((cut - distribution.mean) / distribution.sd * model.sign, 1e-6)
        if limit > most:
            gap = goal.gap(cls(model, most * (1 - 1e-9), two_sided))
            raise goal.refusal(gap, " No count lies further out.")
        return cls(model, limit, two_sided)

    @property
    def step(self) -> SampleStep:
        model = self.model
        # The mean and deviation of counts are rounded either way, so a near miss is a tie.
        tolerance = TIE if model.discrete else 0.0
        return SampleStep(
            model, self.two_sided, self.limit, scale=model.step_sd, tolerance=tolerance
        )

    @property
    def alarm_range(self) -> tuple[float, float]:
        """A sample X alarms at or below the first of these, and at or above the second."""
        return self.step.alarm_range

    def _means(self, ats: list[float], level: int) -> list[ChainArls]:
        stops = (chain.first_stop for chain in self._chains(ats, level))
        arls = (1 / stop if stop >= 1e-300 else math.inf for stop in stops)
        return [ChainArls(arl, np.array([arl])) for arl in arls]

    def _delays(self, ats: list[float], runs: Array | None) -> Array:
        return np.tile(self._arls(ats)[0], (1 if runs is None else len(runs), 1))

    def run_on(self, move: Move) -> "Shewhart":
        model = move(self.model)
        return self._with(model=model, limit=self.limit * self.model.step_sd / model.step_sd)

    def _magnified(self, ratio: float) -> "Shewhart":
        return self.widened(ratio)


def _furthest(model: Model) -> float:
    """The largest limit that a sample can reach."""
    distribution = model.distribution(model.at0)
    return min(
        abs(distribution.support[model.rising] - distribution.mean) / distribution.sd, _WIDEST
    )
