"""How far a chart's true ARL0 may lie from the nominal one, its baseline being finite.

Times, counts and variances estimate one parameter, and the true ARL0 is the chart's own ARL at the
true value. For one side it is monotone in that value, so its quantiles are two ARLs.

With a normal mean that is off by d standard errors and a sigma W times the true one, the chart
sees (U − d)/W for a standard normal U. That is the chart with every level times W, at a shift of
−d. The two errors are independent, so the true ARL0 is a smooth function on a product of two known
distributions: it is interpolated from a small grid, and its quantiles are read from a fine one.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache, partial

import numpy as np
from numpy.polynomial import chebyshev
from scipy import special

from cusumgui.errors import AccuracyError, InputError
from cusumgui.models.adapters.spread import Spread
from cusumgui.monitoring.baseline import Fit
from cusumgui.monitoring.rivals import LEAST_SAMPLES
from cusumgui.numerics.arrays import Array
from cusumgui.procedures import Chart
from cusumgui.progress import stage

CONFIDENCE = 0.9
_PROBABILITIES = (np.arange(500) + 0.5) / 500
"""The fine grid: the midpoints of 500 equally likely slices of each estimate's distribution."""
_SCORES = special.ndtri(_PROBABILITIES)
_RATIO_NODES, _OFFSET_NODES = 7, 25
"""The small grid: the ratios W and the offsets d at which the ARL is solved."""
_SIGMA_NODES, _LEVEL_NODES = 5, {1: 7, 2: 17}
"""The small grid of the other models. Two sides give the ARL a peak, which takes more levels."""
_POINTS = np.array([1 - CONFIDENCE, CONFIDENCE])
_MOST_UNCERTAIN = 0.35
"""The largest relative standard deviation of an estimate of sigma: about 8 single values'."""
_MOST_STEPS, _LOG_TOLERANCE = 16, 1e-3
"""The search for the limit ends within 0.1% of the nominal ARL0, or gives up after these steps."""
_JUMP, _NARROWEST = 0.02, 0.005
"""The ARL of counts moves in jumps: it may end this much higher, or its limit this near."""
_WIDEST = 10.0
"""A limit that must be more times the chart's own is of no use, and slow to solve."""
_TOO_SHORT = "The baseline is so short that the true ARL0 could be almost anything."
_TOO_LARGE = "The ARL0 is too large for its range to be of use."


@dataclass(frozen=True)
class Arl0Range:
    """How far the true ARL0 may lie from the nominal one, since a baseline only estimates.

    Attributes
    ----------
    nominal : float
        The ARL0 if the estimates were the truth.
    low, high : float
        The 10% and 90% points of the true ARL0.
    chart : chart or None
        The chart with the limit that allows for the short baseline: its 10% point is `nominal`.
        None if no limit does that.
    """

    nominal: float
    low: float
    high: float
    chart: Chart | None


def arl0_range(chart: Chart, fit: Fit, *, widened: bool = True) -> Arl0Range:
    """The range for a chart that rests on `fit`, or an `AccuracyError` that says why not.

    Unless `widened`, it lacks the wider chart, whose search takes most of the time.
    """
    return (_range_and_limit if widened else _range)(chart, _errors(chart, fit))


def deferred_range(chart: Chart, fit: Fit) -> Callable[[], Arl0Range]:
    """`arl0_range` as a call for later, which holds none of the data and can be pickled."""
    return partial(_range_and_limit, chart, _errors(chart, fit))


def _errors(chart: Chart, fit: Fit) -> "_NormalErrors | _Truths":
    if fit.findings:
        raise AccuracyError("The baseline does not fit the model, so the true ARL0 has no range.")
    spread, model = fit.estimate.spread, chart.model
    if spread is not None and math.sqrt(spread.cumulants[1]) > _MOST_UNCERTAIN:
        raise AccuracyError(_TOO_SHORT)
    if spread is not None and model.standard_normal:
        return _NormalErrors(1 / math.sqrt(fit.samples), replace(spread, sigma=1.0))
    sides = len({each.rising for each in chart.monitored_statistics(fit.measures)})
    sigmas = model.adapter.true_sigmas(fit.measures, _chances(_SIGMA_NODES))
    if sigmas is not None and fit.samples < LEAST_SAMPLES:
        raise AccuracyError(_TOO_SHORT)
    chances = _POINTS if sides == 1 and sigmas is None else _chances(_LEVEL_NODES[sides])
    rows = []
    for sigma in [None] if sigmas is None else sigmas.tolist():
        true = model if sigma is None else model.rebased(model.at0, sigma)
        levels = true.adapter.true_levels(fit.measures, fit.estimate, chances)
        rows.append((sigma, tuple(levels.tolist())))
    return _Truths(tuple(rows))


@dataclass(frozen=True)
class _NormalErrors:
    """The distributions of the errors in a normal mean, in standard errors, and in its sigma."""

    offset_sd: float
    spread: Spread

    def log_points(self, chart: Chart) -> Array:
        """The logarithms of the 10% and 90% points of the chart's true ARL0."""
        ratios, to_ratios = _interpolation(self.spread.ratio_at(_PROBABILITIES), _RATIO_NODES)
        offsets, to_offsets = _interpolation(self.offset_sd * _SCORES, _OFFSET_NODES)
        logs = _logs(lambda row: chart.misjudged_arls(ratios.item(row), offsets), len(ratios))
        return np.asarray(np.quantile(to_ratios @ logs @ to_offsets.T, _POINTS))


@dataclass(frozen=True)
class _Truths:
    """For each true sigma of a count, or for None, the true levels at which to solve the ARL."""

    rows: tuple[tuple[float | None, tuple[float, ...]], ...]

    def log_points(self, chart: Chart) -> Array:
        """The logarithms of the 10% and 90% points of the chart's true ARL0."""

        def arls(row: int) -> Array:
            sigma, levels = self.rows[row]
            true = chart if sigma is None else chart.run_on(lambda m: m.rebased(m.at0, sigma))
            return true.arl(levels)

        logs = _logs(arls, len(self.rows))
        if logs.size == len(_POINTS):
            return np.sort(logs[0])
        to_sigmas, to_levels = (_interpolation(_SCORES, count)[1] for count in logs.shape)
        return np.asarray(np.quantile(to_sigmas @ logs @ to_levels.T, _POINTS))


@lru_cache(maxsize=16)
def _range(chart: Chart, errors: _NormalErrors | _Truths) -> Arl0Range:
    nominal = float(chart.arl(chart.model.at0))
    if not nominal < 1e50:
        raise AccuracyError(_TOO_LARGE)
    low, high = errors.log_points(chart)
    return Arl0Range(nominal, math.exp(low), math.exp(min(high, 700)), None)


@lru_cache(maxsize=16)
def _range_and_limit(chart: Chart, errors: _NormalErrors | _Truths) -> Arl0Range:
    def points(factor: float, step: int) -> Array:
        with stage(min(step, 4), 5):
            return errors.log_points(chart.widened(factor))

    with stage(0, 5):
        found = _range(chart, errors)
    low, goal = math.log(found.low), math.log(found.nominal)
    # A wider limit may be one that no count can reach, or that cannot be solved.
    with suppress(AccuracyError, InputError):
        first = min((goal - low) / max(goal, 1), 0.5)
        factor = _factor(lambda f, step: points(f, step)[0] - goal, low - goal, first, chart)
        return replace(found, chart=chart.widened(factor, digits=3) if factor else None)
    return found


def _factor(
    miss_at: Callable[[float, int], float], miss: float, change: float, chart: Chart
) -> float | None:
    """The factor on the limit at which the `miss` in log ARL, given at 1, has risen to 0.

    This is the secant rule from a first `change`, since log ARL is nearly linear in the limit.
    """
    factor, short, enough = 1.0, 0.0, math.inf
    for step in range(1, _MOST_STEPS):
        if -_LOG_TOLERANCE < miss < (_JUMP if chart.model.discrete else _LOG_TOLERANCE):
            return factor
        short, enough = (factor, enough) if miss < 0 else (short, factor)
        if chart.model.discrete and enough - short < _NARROWEST * factor:
            break
        if not short < factor + change < enough:
            change = (short + min(enough, 3 * short or enough)) / 2 - factor
        if factor >= _WIDEST and miss < 0:
            break
        change = min(change, _WIDEST - factor)
        factor += change
        last, miss = miss, miss_at(factor, step)
        if abs(change * miss) < 20 * factor * abs(last - miss):
            change = float(np.clip(change * miss / (last - miss), -factor / 2, factor))
        elif chart.model.discrete or enough < math.inf:
            change = min(2 * change, factor)
        else:  # The ARL has levelled off, as a Shewhart limit makes it do.
            break
    return enough if enough < math.inf else None


def _logs(arls: Callable[[int], Array], count: int) -> Array:
    """The logarithms of `count` rows of ARLs."""
    rows = []
    for row in range(count):
        with stage(row, count):
            rows.append(arls(row))
    if not np.isfinite(rows).all():
        raise AccuracyError(_TOO_LARGE)
    return np.log(rows)


def _chances(count: int) -> Array:
    """The chances whose normal scores are the nodes for interpolating to the fine grid."""
    return np.asarray(special.ndtr(_interpolation(_SCORES, count)[0]))


def _interpolation(points: Array, count: int) -> tuple[Array, Array]:
    """Chebyshev nodes that span the rising `points`, and the matrix that interpolates to those."""
    middle, half = (points[-1] + points[0]) / 2, (points[-1] - points[0]) / 2
    nodes = chebyshev.chebpts1(count)
    at_points = chebyshev.chebvander((points - middle) / half, count - 1)
    return middle + half * nodes, at_points @ np.linalg.inv(chebyshev.chebvander(nodes, count - 1))
