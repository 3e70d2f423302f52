"""The limits of two CUSUMs, from what is asked of their false alarms together."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

from cusumgui.errors import AccuracyError
from cusumgui.procedures.goals import Goal
from cusumgui.progress import stage

if TYPE_CHECKING:
    from cusumgui.procedures.mean_and_spread.chart import MeanAndSpread

_ROUGH = 0.05
"""The error of the first simulations, which only lead the search near."""
_MOST_TRIALS = 12


def meeting(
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
