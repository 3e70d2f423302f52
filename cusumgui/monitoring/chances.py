"""The chance that a CUSUM alarms in given samples, with their own expected values and sizes."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise

import numpy as np

from cusumgui.errors import AccuracyError
from cusumgui.models.base import Measures
from cusumgui.numerics.arrays import Array, Ints
from cusumgui.numerics.atoms.varying import Chance, Row, Side, alarm_chance
from cusumgui.numerics.walk import NO_SHEWHART, Walk
from cusumgui.procedures import Cusum, TwoSided

_MOST_ERROR = 0.02
"""Two sums that can be above 0 together give only bounds, which may be too wide to be of use."""


def chance_of_alarm(chart: Cusum | TwoSided, measures: Measures, at: float) -> Chance | None:
    """The chance of at least one alarm in the samples, if the true value is `at` throughout.

    It is None where it cannot be computed well enough.
    """
    with suppress(AccuracyError):
        found = _chance(chart, measures, at)
        return found if found.error <= _MOST_ERROR else None
    return None


def _chance(chart: Cusum | TwoSided, measures: Measures, at: float) -> Chance:
    taken = np.flatnonzero(measures.present)
    ends = np.unique([0, *np.searchsorted(taken, measures.samples.resets), len(taken)])
    if needs_stepping(chart, measures):
        parts = [_stepped(chart, measures, taken[a:b], at) for a, b in pairwise(ends.tolist())]
    else:
        lengths = chart.run_length(at)
        parts = [Chance(p, p * lengths.error) for p in lengths.cdf(np.diff(ends)).tolist()]
    total = Chance(0.0, 0.0)
    for value, error in parts:  # What follows a reset is independent of all before it.
        total = Chance(
            total.value + (1 - total.value) * value,
            (1 - value) * total.error + (1 - total.value + total.error) * error,
        )
    return total


def needs_stepping(chart: Cusum | TwoSided, measures: Measures) -> bool:
    """Whether the sum is followed sample by sample, which takes time in proportion to them."""
    if not measures.model.adapter.all_as_designed(measures):
        return True
    return isinstance(chart, TwoSided) and chart.coarse


def _stepped(chart: Cusum | TwoSided, measures: Measures, taken: Ints, at: float) -> Chance:
    charts = [chart] if isinstance(chart, Cusum) else [chart.upper, chart.lower]
    limits = _shewhart_limits(chart, measures.shares[taken])
    sides = [Side(_rows(c, measures, taken, at, limits), c.h, c.headstart) for c in charts]
    return alarm_chance(sides, isinstance(chart, TwoSided) and _separate(chart, measures))


def _shewhart_limits(chart: Cusum | TwoSided, shares: Array) -> list[tuple[float, float]]:
    """Each sample's limits, which lie as many standard deviations out as the design's."""
    limits, model = chart._shewhart_limits, chart.model
    if limits == NO_SHEWHART:
        return [limits] * len(shares)
    mean, spreads = model.distribution(model.at0).mean, model.spreads(shares)
    low, high = (np.round(mean * shares + (end - mean) * spreads, 9).tolist() for end in limits)
    return list(zip(low, high, strict=True))


def _rows(
    chart: Cusum, measures: Measures, taken: Ints, at: float, limits: Sequence[tuple[float, float]]
) -> list[Row]:
    model = chart.model
    slopes, references = model.log_ratio_line(measures.shares[taken])
    centres = (model.centre(chart.k) * references).tolist()
    distributions = model.adapter.distributions(measures, taken, at)
    return [
        Row(Walk(distribution, model.sign, centre, shewhart_limits=own), slope)
        for distribution, centre, own, slope in zip(
            distributions, centres, limits, slopes.tolist(), strict=True
        )
    ]


def _separate(chart: TwoSided, measures: Measures) -> bool:
    """Whether one sum is sure to be at 0 when the other alarms, in these samples too."""
    if chart.model.own_scores or not chart.exact:
        return False
    upper, lower, shares = chart.upper, chart.lower, measures.shares
    if (shares == 1).all():
        return True
    # While both are above 0, their total falls by the gap between their ks with each sample.
    gap = (upper.k - lower.k) * shares.min()
    plain = not (upper.headstart or lower.headstart) and chart._shewhart_limits == NO_SHEWHART
    alike = (chart.model.log_ratio_line(shares)[0] == 1).all()
    return bool(plain and alike and abs(upper.h - lower.h) <= gap)
