"""The in-control parameters, estimated from a stretch of the samples."""

from dataclasses import dataclass

import numpy as np

from cusumgui.errors import InputError
from cusumgui.models.base import Model
from cusumgui.monitoring.diagnostics import baseline_warnings
from cusumgui.monitoring.estimators import Spread, estimate_spread
from cusumgui.monitoring.measures import Measures, measure
from cusumgui.reading.samples import Samples
from cusumgui.reading.source import Estimator

_DIGITS = 10
"""Estimates are rounded to so many digits, so that a mean of 34.088 goes into a design as that."""


@dataclass(frozen=True)
class Baseline:
    """What the samples from `first` to `last` say of the process in control.

    `level` is the estimate of the model's parameter, and `model` is the design's moved to it.
    For measurements, `sigma` comes from the named `estimator`, and `overall_sd` is the plain
    standard deviation of all the values.
    """

    first: int
    last: int
    model: Model
    level: float
    estimator: str
    sigma: float | None
    overall_sd: float | None
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class Fit:
    """A baseline, with its counts of `samples` and of `items` in them, and its `spread`."""

    baseline: Baseline
    samples: int
    items: float
    spread: Spread | None


def fit_baseline(
    model: Model, samples: Samples, span: tuple[int, int], estimator: Estimator
) -> Fit:
    """Estimate the model from the samples in `span`, and keep its shift in standard units."""
    first, last = span
    if model.data_kind == "value":
        raise InputError(
            "A pair of distributions of your own has no parameter that a baseline could estimate.",
            "baseline",
        )
    if last > len(samples):
        raise InputError(
            f"The baseline ends at sample {last:,}, but the data has only {len(samples):,}.",
            "baseline",
        )
    part = samples.part(first, last)
    values = part.values[~np.isnan(part.values)]
    if not len(values):
        raise InputError("The baseline holds nothing but gaps.", "baseline")
    measures = measure(model, part)
    spread, sigma, overall = None, None, None
    if model.data_kind == "mean" or (model.data_kind == "variance" and not samples.summarised):
        spread = _spread(part, measures, estimator)
        name, sigma = spread.name, _rounded(spread.sigma)
        overall = None if samples.summarised else float(values.std(ddof=1))
        level = sigma
        if model.data_kind == "mean":
            present = measures.present
            mean = float(np.average(measures.figure[present], weights=measures.sizes[present]))
            level = round(mean, _DIGITS - 1 - int(np.floor(np.log10(sigma))))
    else:
        level, name = _rounded(_level(measures)), _LEVEL_NAMES[model.data_kind]
        sigma = level if model.data_kind == "variance" else None
    try:
        fitted = model.rebased(level, sigma if model.data_kind == "mean" else None)
    except InputError as error:
        raise InputError(
            f"The design's shift cannot be kept at the baseline's {model.words.parameter} of "
            f"{level:.6g}: {error}",
            "baseline",
        ) from None
    warnings = tuple(baseline_warnings(part, measure(fitted, part), sigma))
    baseline = Baseline(first, last, fitted, level, name, sigma, overall, warnings)
    return Fit(baseline, int(measures.present.sum()), float(measures.sizes.sum()), spread)


_LEVEL_NAMES = {
    "variance": "the pooled variance",
    "lifetime": "maximum likelihood",
    "count": "the average",
    "proportion": "the overall share",
}


def _rounded(value: float) -> float:
    return float(f"{value:.{_DIGITS}g}")


def _spread(part: Samples, measures: Measures, estimator: Estimator) -> Spread:
    spread = estimate_spread(part, measures.sizes, estimator)
    least, most = np.nanmin(part.values), np.nanmax(part.values)
    if spread.sigma <= 1e-14 * max(-least, most):
        alike = f"Every value is {least:.10g}" if least == most else "No subgroup's values differ"
        raise InputError(
            f"No spread can be estimated from the baseline. {alike}: "
            "take a longer baseline, or record more digits.",
            "baseline",
        )
    return spread


def _level(measures: Measures) -> float:
    model, figures = measures.model, measures.figure[measures.present]
    if not figures.any():
        what = {"variance": "spread", "lifetime": model.words.parameter}.get(
            model.data_kind, "rate"
        )
        raise InputError(
            f"No {what} can be estimated from the baseline. Every value is 0: "
            "take a longer baseline.",
            "baseline",
        )
    if model.data_kind == "proportion" and figures.sum() == measures.sizes.sum():
        raise InputError(
            "No rate can be estimated from the baseline. Every item is defective.", "baseline"
        )
    return model.level(measures.pooled(np.array([0]), np.array([len(measures.x) - 1])).item())
