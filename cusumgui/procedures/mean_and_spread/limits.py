"""The limits of two CUSUMs, from what is asked of their false alarms together."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from cusumgui.errors import AccuracyError, InputError
from cusumgui.models import Model
from cusumgui.models.checks import flag, number
from cusumgui.procedures.chart import Chart
from cusumgui.procedures.common.goals import Goal
from cusumgui.procedures.cusum import Cusum
from cusumgui.procedures.two_sided import TwoSided
from cusumgui.progress import stage

if TYPE_CHECKING:
    from cusumgui.procedures.mean_and_spread.chart import MeanAndSpread

_ROUGH = 0.05
"""The error of the first simulations, which only lead the search near."""
_MOST_TRIALS = 12


@dataclass(frozen=True)
class Choices:
    """The arguments of `MeanAndSpread.design` that shape the two charts."""

    k: float | None
    spread_k: float | None
    headstart_fraction: float
    two_sided: bool
    spread_two_sided: bool
    spread_share: float


def designed(
    pair: "type[MeanAndSpread]",
    goal: Goal,
    mean: Model,
    spread: Model,
    choices: Choices,
    tolerance: float,
) -> "MeanAndSpread":
    share = number("spread_share", choices.spread_share, least=0.01, most=0.9)
    fraction = choices.headstart_fraction
    mean_family, spread_family = (
        TwoSided if flag(name, getattr(choices, name)) else Cusum
        for name in ("two_sided", "spread_two_sided")
    )
    try:
        second: Chart = spread_family.design(spread, goal.arl / share, choices.spread_k, fraction)
    except InputError as error:
        field = "spread_k" if error.field == "k" else error.field
        raise InputError(f"For the chart of the spread: {error}", field) from None

    def with_mean(log_factor: float) -> "MeanAndSpread":
        """The chart of the mean has an ARL0 of its own that is this much above the goal."""
        first = mean_family.design(mean, goal.arl * math.exp(log_factor), choices.k, fraction)
        return pair(first, second, tolerance=tolerance)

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
