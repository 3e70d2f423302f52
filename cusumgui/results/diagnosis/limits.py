"""How well a limit that was found on another process is known, and the digits that it needs."""

import math
from typing import NamedTuple

import numpy as np

from cusumgui.content.wording import format_number, uncapitalised, whole_digits
from cusumgui.design.conditions import Conditions
from cusumgui.numerics.decimals import significant
from cusumgui.procedures import Chart
from cusumgui.procedures.stressed import ROUGH, SKETCH
from cusumgui.results.solved.chart import SolvedChart

ROUNDING = 0.005
"""The share by which rounding a limit may move its ARL0."""
_LEAST_STEP = 0.002
"""A share of the limit that moves a solved ARL0 by several times its error."""
_STRAIGHT = 0.05
"""A gain in the log of the ARL0 over which its slope can be taken as constant."""
_DIGITS = range(3, 13)


class Limit(NamedTuple):
    value: float
    digits: int
    """The digits with which the limit keeps its ARL0 to within `ROUNDING`."""
    error: float
    """The limit's own relative error."""
    arl0_error: float
    """The relative error of the rough ARL0 from which the limit was found."""

    @classmethod
    def of(cls, solved: SolvedChart, chart: Chart, conditions: Conditions) -> "Limit":
        """Assess the limit of `chart`, from how steeply its ARL0 under `conditions` grows."""
        at, key = solved.model.at0, solved.spec.limit_key
        arl0, error, method = conditions.stress(chart, ROUGH).estimate(at)
        for step in max(_LEAST_STEP, 1.5 * error) / 8.0 ** np.arange(8):
            narrower = chart.widened(1 - float(step))
            gain = math.log(arl0 / conditions.stress(narrower, ROUGH).estimate(at).arl)
            if gain < max(_STRAIGHT, 20 * error):
                break
        if method == "simulation":
            error = SKETCH.simulated
        value, less = (_settings(solved, each)[key] for each in (chart, narrower))
        steepness = gain / math.log(value / less) if gain > 0 else 1.0
        misses = {n: steepness * abs(significant(value, n) / value - 1) for n in _DIGITS}
        digits = next((n for n, miss in misses.items() if miss <= ROUNDING), _DIGITS[-1])
        return cls(value, whole_digits(value, digits), error / steepness, error)


def _settings(solved: SolvedChart, chart: Chart) -> dict[str, float]:
    return solved.spec.solved(chart, solved.model.rising)[1].settings


def limit_text(solved: SolvedChart) -> str:
    """A tuned design's limit, to the digits that keep its ARL0."""
    return format_number(solved.limit, Limit.of(solved, solved.procedure, solved.conditions).digits)


def scaled_with_limit(solved: SolvedChart) -> list[str]:
    """The names of the settings that move in proportion when the chart's limit is adjusted."""
    own, wider = (_settings(solved, solved.procedure.widened(factor)) for factor in (1.0, 1.1))
    moved = (key for key in own if key != solved.spec.limit_key and own[key] != wider[key])
    names = [uncapitalised(solved.spec.keys[key].label) for key in moved]
    return [*names, "other side's limit"] if len(solved.models) > 1 else names
