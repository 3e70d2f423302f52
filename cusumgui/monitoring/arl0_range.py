"""How far a normal-mean chart's true ARL0 may lie from the nominal one, its baseline being finite.

With a mean that is off by d standard errors and a sigma that is W times the true one, the chart
sees (U − d)/W for a standard normal U. That is the chart with every level times W, at a shift of
−d. The two errors are independent, so the true ARL0 is a smooth function on a product of two known
distributions: it is interpolated from a small grid, and its quantiles are read from a fine one.
"""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from numpy.polynomial import chebyshev
from scipy import special

from cusumgui.errors import AccuracyError
from cusumgui.models.adapters.spread import Spread
from cusumgui.monitoring.baseline import Fit
from cusumgui.numerics.arrays import Array
from cusumgui.procedures import Chart
from cusumgui.progress import stage

CONFIDENCE = 0.9
_PROBABILITIES = (np.arange(500) + 0.5) / 500
"""The fine grid: the midpoints of 500 equally likely slices of each estimate's distribution."""
_RATIO_NODES, _OFFSET_NODES = 7, 25
"""The small grid: the ratios W and the offsets d at which the ARL is solved."""
_MOST_UNCERTAIN = 0.35
"""The largest relative standard deviation of an estimate of sigma: about 8 single values'."""
_MOST_STEPS, _LOG_TOLERANCE = 12, 1e-3
"""The search for the limit ends within 0.1% of the nominal ARL0, or gives up after these steps."""


@dataclass(frozen=True)
class Arl0Range:
    """The nominal ARL0, and the 10% and 90% points of the true one.

    `chart` has the limit with which the 10% point is the nominal ARL0; None if none has.
    """

    nominal: float
    low: float
    high: float
    chart: Chart | None


def arl0_range(chart: Chart, fit: Fit) -> Arl0Range:
    """The range for a chart of a normal mean, or an `AccuracyError` that says why it has none."""
    spread = fit.estimate.spread
    assert spread is not None
    if math.sqrt(spread.cumulants[1]) > _MOST_UNCERTAIN:
        raise AccuracyError("The baseline is so short that the true ARL0 could be almost anything.")
    return _range_and_limit(chart, 1 / math.sqrt(fit.samples), replace(spread, sigma=1.0))


@lru_cache(maxsize=16)
def _range_and_limit(chart: Chart, offset_sd: float, spread: Spread) -> Arl0Range:
    nominal = float(chart.arl(chart.model.at0))
    if not nominal < 1e50:
        raise AccuracyError("The ARL0 is too large for its range to be of use.")

    def quantiles(factor: float, step: int) -> Array:
        with stage(min(step, 4), 5):
            logs = _log_arls(chart.widened(factor), offset_sd, spread)
        return np.quantile(logs, [1 - CONFIDENCE, CONFIDENCE])

    low, high = quantiles(1.0, 0)
    found = Arl0Range(nominal, math.exp(low), math.exp(min(high, 700)), None)
    # The secant rule: log ARL is nearly linear in the limit.
    factor, miss = 1.0, low - math.log(nominal)
    change = min(-miss / max(math.log(nominal), 1), 0.5)
    for step in range(1, _MOST_STEPS):
        if abs(miss) < _LOG_TOLERANCE:
            return replace(found, chart=chart.widened(factor, digits=3))
        factor += change
        last, miss = miss, quantiles(factor, step)[0] - math.log(nominal)
        # The next step would be vast: the ARL has levelled off, as a Shewhart limit makes it do.
        if abs(change * miss) >= 20 * factor * abs(last - miss):
            break
        change = float(np.clip(change * miss / (last - miss), -factor / 2, factor))
    return found


def _log_arls(chart: Chart, offset_sd: float, spread: Spread) -> Array:
    """The logarithm of the true ARL0 on a grid of equally likely pairs of estimates."""
    ratio_nodes, to_ratios = _interpolation(spread.ratio_at(_PROBABILITIES), _RATIO_NODES)
    offset_nodes, to_offsets = _interpolation(
        offset_sd * special.ndtri(_PROBABILITIES), _OFFSET_NODES
    )
    rows = []
    for index, ratio in enumerate(ratio_nodes.tolist()):
        with stage(index, _RATIO_NODES):
            rows.append(chart.misjudged_arls(ratio, offset_nodes))
    if not np.isfinite(rows).all():
        raise AccuracyError("The ARL0 is too large for its range to be of use.")
    return np.asarray(to_ratios @ np.log(rows) @ to_offsets.T)


def _interpolation(points: Array, count: int) -> tuple[Array, Array]:
    """Chebyshev nodes that span the rising `points`, and the matrix that interpolates to those."""
    middle, half = (points[-1] + points[0]) / 2, (points[-1] - points[0]) / 2
    nodes = chebyshev.chebpts1(count)
    at_points = chebyshev.chebvander((points - middle) / half, count - 1)
    return middle + half * nodes, at_points @ np.linalg.inv(chebyshev.chebvander(nodes, count - 1))
