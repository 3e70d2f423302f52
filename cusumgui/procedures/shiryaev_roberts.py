"""The Shiryaev–Roberts chart."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from cusumgui.errors import AccuracyError, InputError
from cusumgui.models import Model
from cusumgui.models.checks import flag, number, store
from cusumgui.numerics.arrays import Array
from cusumgui.numerics.chains.statistics import SQUARE_SIZES
from cusumgui.numerics.decimals import rounded_up, significant
from cusumgui.numerics.refine import Accuracy
from cusumgui.numerics.roots import least_integer
from cusumgui.procedures.arguments import checked_model, moves_in_jumps
from cusumgui.procedures.chain_chart import StepChart
from cusumgui.procedures.chart import NO_RANGE
from cusumgui.procedures.goals import Goal
from cusumgui.procedures.steps import RatioStep
from cusumgui.procedures.walker import OVERSHOOT

_LARGEST = 1e100
_COUNT_ERROR = 4e-3
"""The relative error claimed for counts, whose atoms no grid follows exactly."""
_COUNT_GRID = 2000
"""For counts, the logs of the thresholds that are tried are multiples of one in this."""


@dataclass(frozen=True)
class ShiryaevRoberts(StepChart):
    """The Shiryaev–Roberts chart R = (1 + R) · LR, where LR is a sample's likelihood ratio.

    Parameters
    ----------
    model : Model
        The process in control, and the change to detect.
    threshold : float
        It alarms when R reaches this.
    headstart : float, optional
        The value from which R starts.
    two_sided : bool, optional
        For a normal mean: whether a second statistic looks for the opposite shift.
    """

    model: Model
    threshold: float
    headstart: float = 0.0
    two_sided: bool = False

    def __post_init__(self) -> None:
        model = checked_model(self.model)
        threshold = number("threshold", self.threshold, least=1 / _LARGEST, most=_LARGEST)
        headstart = number("headstart", self.headstart, least=0.0, below=threshold)
        store(self, threshold=threshold, headstart=headstart)
        store(self, two_sided=flag("two_sided", self.two_sided))
        if self.two_sided and not model.standard_normal:
            raise InputError(
                "A two-sided Shiryaev–Roberts chart is only for the normal mean and the lognormal.",
                "two_sided",
            )

    @classmethod
    def design(
        cls, model: Model, arl0: float, headstart: float = 0.0, two_sided: bool = False
    ) -> "ShiryaevRoberts":
        """Find the chart with a given in-control ARL.

        Parameters
        ----------
        model : Model
            The process in control, and the change to detect.
        arl0 : float
            The mean number of samples to a false alarm.
        headstart : float, optional
            The value from which R starts.
        two_sided : bool, optional
            For a normal mean: whether a second statistic looks for the opposite shift.

        Returns
        -------
        ShiryaevRoberts
            For counts, its ARL0 is at least `arl0`.
        """
        goal = Goal.of_arl(arl0)
        trial = cls(model, _LARGEST, headstart, two_sided)
        # In control R − n has a constant mean, so ARL0 is the threshold times the overshoot.
        overshoot = OVERSHOOT * min(abs(model.slope) * model.step_sd, 6.0)
        guess = math.log(goal.arl * (1 + two_sided) + headstart) - overshoot
        lowest = math.log(max(headstart, 1 / _LARGEST)) + 1e-9
        if moves_in_jumps(model):
            return _first_to_reach(goal, lambda r: cls(model, r, headstart), guess, lowest)
        return goal.solve(
            lambda log: cls(model, math.exp(log), headstart, two_sided),
            guess,
            1.0,
            (lowest, math.log(_LARGEST) - 1e-9),
            tolerance=trial._accuracy.aim / 10,
            or_better=True,
        )

    @property
    def step(self) -> RatioStep:
        return RatioStep(self.model, self.two_sided, self.threshold, self.headstart)

    @property
    def _accuracy(self) -> Accuracy:
        if self.two_sided:
            return Accuracy(aim=1e-4, limit=1e-3, levels=len(SQUARE_SIZES))
        jumps = moves_in_jumps(self.model)
        return Accuracy(_COUNT_ERROR, limit=0.05) if jumps else super()._accuracy

    @property
    def _least_error(self) -> float:
        if self.two_sided:
            return 1e-6
        return _COUNT_ERROR if moves_in_jumps(self.model) else super()._least_error

    def widened(self, factor: float, digits: int | None = None) -> "ShiryaevRoberts":
        return replace(self, threshold=rounded_up(self.threshold**factor, digits))

    def misjudged_arls(self, ratio: float, offsets: Array) -> Array:
        """With a wrong sigma, δ(X − δ/2) is the log ratio of a shift δ/`ratio`, plus a constant."""
        if self.two_sided:
            raise AccuracyError(NO_RANGE.format("a two-sided Shiryaev–Roberts chart"))
        model, error = self.model, self.model.process_scale or 1.0
        shift = (model.at1 - model.at0) / error
        chart = replace(self, model=model.with_at1(model.at0 + error * shift / ratio))
        moved = offsets + shift * (ratio - 1 / ratio) / 2
        return np.asarray(chart.arl(model.at0 - error * moved))


def _first_to_reach(
    goal: Goal, chart_at: Callable[[float], ShiryaevRoberts], guess: float, lowest: float
) -> ShiryaevRoberts:
    """The first chart on counts to reach the goal. `guess` and `lowest` are log thresholds.

    ARL0 rises in jumps, but on the whole in proportion to the threshold.
    """
    least, most = math.ceil(lowest * _COUNT_GRID) + 1, math.floor(math.log(_LARGEST) * _COUNT_GRID)

    def chart(index: int) -> ShiryaevRoberts:
        return chart_at(significant(math.exp(index / _COUNT_GRID), 5))

    gap = cache(lambda index: goal.gap(chart(index)))
    index, jump = round(guess * _COUNT_GRID), 0
    for _ in range(3):
        index = min(max(index, least), most)
        if 0 <= gap(index) < 2 / _COUNT_GRID:
            return chart(index)
        jump = 1 - round(_COUNT_GRID * min(max(gap(index), -5.0), 5.0))
        index += jump
    found = least_integer(lambda i: gap(i) >= 0, index, least, most, 1 + abs(jump) // 2)
    if found is None:
        raise goal.refusal(gap(most))
    return chart(found)
