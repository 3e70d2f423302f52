"""Looking back over a finished series for steps in the model's parameter."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from cusumgui.errors import InputError
from cusumgui.models.adapters.samples import LARGEST, Samples, samples_of
from cusumgui.models.base import Measures, Model
from cusumgui.models.checks import flag, number
from cusumgui.monitoring.segments import (
    Segment,
    correlation_in_place_of,
    cut_range,
    dispersion_within,
    find_cuts,
    outliers,
)
from cusumgui.numerics.arrays import Ints
from cusumgui.numerics.decimals import significant

ALPHA = 0.01


@dataclass(frozen=True, slots=True)
class Change:
    """A step in the model's parameter, as `find_changes` dates it. Samples count from 1.

    Attributes
    ----------
    sample : int
        The likeliest first sample at the new level.
    earliest, latest : int
        The range that holds that first sample with 90% confidence.
    before, after : float
        The model's parameter since the change before this one, and until the next. Outliers are
        left out of both.
    """

    sample: int
    earliest: int
    latest: int
    before: float
    after: float


@dataclass(frozen=True)
class Period:
    """The samples between two changes, with the model's parameter and its standard error.

    The error is 0 where the data tells nothing of it, as with counts that are all 0.
    """

    first: int
    last: int
    level: float
    error: float


@dataclass(frozen=True, eq=False)
class History:
    """The changes in a series, the periods between them, and the outliers that were left out."""

    changes: tuple[Change, ...]
    periods: tuple[Period, ...]
    outliers: Ints
    correlation: float | None
    """The lag-one autocorrelation, if that could explain some of the changes."""


def find_changes(
    model: Model,
    data: ArrayLike,
    alpha: float = ALPHA,
    *,
    summarised: bool = False,
    sizes: ArrayLike | None = None,
    expected: ArrayLike | None = None,
) -> tuple[Change, ...]:
    """Find and date the steps in the model's parameter over a finished series.

    A level lasts at least three samples: one or two that stand apart are outliers, and are left
    out. The samples are taken to be independent, so autocorrelation or a drift can show as steps.

    Parameters
    ----------
    model : model
        Gives the kind of data and the subgroup size. The levels and sigma come from the data.
    data : array_like
        The values, as `monitor` takes them. None or NaN is a gap.
    alpha : float, default 0.01
        About the chance of finding a change in a series that has none. Between 0 and 1.
    summarised : bool, default False
        Each value is a subgroup's mean or variance, and not a single measurement.
    sizes : array_like, optional
        For each summarised value or count of defectives, the items behind it; for each other
        count, its exposure. The default is the model's own.
    expected : array_like, optional
        As for `monitor`. The levels are then differences from these values, or ratios to them.

    Returns
    -------
    tuple of Change
        The changes in order, or none. The same data always gives the same changes.

    Raises
    ------
    InputError
        If an argument is wrong, a value is impossible under the model, the model is `Custom`
        or `RiskAdjusted`, or the series wanders through more than 1,000 steps.

    Examples
    --------
    >>> from cusumgui import Poisson, find_changes
    >>> counts = [3, 5, 4, 2, 6, 4, 3, 5, 12, 15, 11, 14, 10, 13, 16, 13]
    >>> find_changes(Poisson(4, 7), counts)
    (Change(sample=9, earliest=9, latest=9, before=4.0, after=13.0),)
    """
    if not isinstance(model, Model):
        raise InputError(f"model must be a model such as NormalMean, not {model!r:.60}.", "model")
    alpha = number("alpha", alpha, above=0.0, below=1.0)
    adapter = model.adapter
    summarised = flag("summarised", summarised) and adapter.grouped
    size = adapter.size if adapter.grouped and not summarised else 1
    return history_of(model, samples_of(data, size, sizes, summarised, expected), alpha).changes


def history_of(model: Model, samples: Samples, alpha: float = ALPHA) -> History:
    """Look back over the samples. See `find_changes`."""
    if not model.adapter.has_level:
        raise InputError(
            f"The model {model.kind} has no level that the data alone could give, so its steps "
            "cannot be dated. Use the model of a mean or of a proportion on the plain values.",
            "model",
        )
    if not len(samples):
        raise InputError("data must hold at least one value.", "data")
    measures = model.adapter.measure(samples)
    present = np.flatnonzero(measures.present)
    sound = ~outliers(_series(measures, present))
    for _ in range(2):  # The estimates and the outliers each depend on the other.
        measures = _fitted(measures.model, samples, present[~sound]).adapter.measure(samples)
        series = _series(measures, present)
        sound = ~outliers(series)
    if np.median(np.abs(series.x)) >= LARGEST:
        raise InputError("The values are too far from the model's: give it their scale.", "model")
    cuts = np.flatnonzero(sound)[find_cuts(series[sound], alpha)].tolist()
    # What is an outlier can be told better beside the level of its own period.
    spans = pairwise([0, *cuts, len(series)])
    sound = ~np.concatenate([outliers(series[start:end]) for start, end in spans])
    series, numbers = series[sound], present[sound] + 1
    cuts = np.searchsorted(np.flatnonzero(sound), cuts).tolist()
    edges, firsts = [0, *cuts, len(series)], [1, *numbers[cuts].tolist(), len(samples) + 1]
    kept = _measure_without(measures.model, samples, present[~sound])
    means = kept.model.adapter.pooled(kept, np.array(firsts[:-1]) - 1, np.array(firsts[1:]) - 2)
    parts = [series[start:end] for start, end in pairwise(edges)]
    dispersion = dispersion_within(parts)
    periods = tuple(
        Period(first, following - 1, *_level_and_error(kept, part, mean, dispersion))
        for (first, following), part, mean in zip(pairwise(firsts), parts, means, strict=True)
    )
    changes = []
    for start, cut, end, (old, new) in zip(edges, cuts, edges[2:], pairwise(periods), strict=False):
        low, high = cut_range(series[start:end], cut - start)
        earliest, latest = int(numbers[start + low - 1]) + 1, int(numbers[start + high])
        changes.append(Change(new.first, earliest, latest, old.level, new.level))
    correlation = correlation_in_place_of(series, cuts)
    return History(tuple(changes), periods, present[~sound] + 1, correlation)


def _measure_without(model: Model, samples: Samples, indices: Ints) -> Measures:
    return model.adapter.measure(samples.without(np.isin(np.arange(len(samples)), indices)))


def _fitted(model: Model, samples: Samples, left_out: Ints) -> Model:
    """The model around the samples' estimates, so that its own values play no part."""
    try:
        measures = _measure_without(model, samples, left_out)
        return model.adapter.rebased(model.adapter.estimate(measures, "pooled"))
    except InputError:  # Samples that are all alike give no estimate, and need none.
        return model


def _series(measures: Measures, present: Ints) -> Segment:
    """The samples that are `present`, each as the X of a sample of the model's own size."""
    model = measures.model
    x = model.adapter.pooled(measures, present, present)
    if not model.discrete and model.distribution(model.at0).support[0] == 0 and x.any():
        # A time or a variance of 0 was rounded, and would be infinitely unlikely.
        x = np.maximum(x, x[x > 0].min() / 4)
    per = measures.per or model.counted_in or model.adapter.size
    return Segment(model, x, measures.sizes[present] / per)


def _level_and_error(
    measures: Measures, segment: Segment, mean: float, dispersion: float
) -> tuple[float, float]:
    reach = (dispersion * segment.variance / segment.weights.sum()) ** 0.5 if dispersion else 0.0
    level, high = (measures.level_at(float(measures.model.level(x))) for x in (mean, mean + reach))
    return significant(level, 14), high - level
