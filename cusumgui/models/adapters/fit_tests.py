"""Signs that a baseline is not what the model assumes, so that the run lengths do not hold.

Each test is at about the 1% level, and also asks for a departure that is large enough to matter.
"""

import math

import numpy as np
from scipy import special

from cusumgui.models.adapters.base import AnyMeasures
from cusumgui.numerics.arrays import Array

CAVEAT = "so the computed run lengths do not hold"
_LEAST = 8
"""With fewer values no test says anything."""
_LEVEL, _NORMAL_CRITICAL = 0.01, 2.58
"""The significance level, and the two-sided critical value of a normal statistic at it."""
_NORMALITY_CRITICAL, _SCALE_CRITICAL = 1.035, 1.96
"""Anderson–Darling critical values, with a normal's two parameters or one scale estimated."""
_LEAST_CORRELATION = 0.1
_LEAST_MISFIT = 0.001
_VARIANCE_RATIOS = 0.8, 1.2
"""A smaller autocorrelation or Anderson–Darling statistic per value, or a ratio of variances
within these, is too slight to warn of, however long the baseline."""
_LEAST_SIGMA_IN_STEPS = 0.7
"""A smaller sigma, in rounding steps, puts most values on two or three levels."""
_LEAST_EVENTS = 10
"""With fewer events in all, Pearson's statistic is far from chi-square."""


def _resolution(values: Array) -> float:
    steps = np.diff(np.unique(values))
    steps = steps[steps > 1e-13 * np.abs(values).max()]
    return float(steps.min()) if len(steps) else 0.0


def _unrounded(values: Array) -> Array:
    """The values spread over their rounding step, since a test of fit takes ties for a misfit."""
    return values + _resolution(values) * (np.random.default_rng(0).random(len(values)) - 0.5)


def rounding(measures: AnyMeasures, sigma: float) -> str | None:
    """Warn if measurements are recorded to too few digits for their `sigma`."""
    if measures.samples.summarised:
        return None
    if sigma >= _LEAST_SIGMA_IN_STEPS * (step := _resolution(measures.values)):
        return None
    return (
        f"The data is too coarsely rounded for its sigma: it moves in steps of {step:.3g}, and "
        f"sigma is {sigma:.3g}. The estimate is unreliable, and false alarms are likely. "
        "Record another digit."
    )


def autocorrelation(measures: AnyMeasures) -> str | None:
    """Warn if each sample is correlated with the one before."""
    x = (measures.x / measures.shares)[measures.present]
    if len(x) < _LEAST or not (centred := x - x.mean()).any():
        return None
    centred = centred / np.abs(centred).max()
    r = float(centred[1:] @ centred[:-1] / (centred @ centred))
    if abs(r + 1 / len(x)) < _NORMAL_CRITICAL / math.sqrt(len(x)) or abs(r) < _LEAST_CORRELATION:
        return None
    return f"The baseline is autocorrelated (r = {r:.2f} from one sample to the next), {CAVEAT}."


def _anderson_darling_rejects(probabilities: Array, critical: float) -> bool:
    """Whether the Anderson–Darling test rejects that the `probabilities` are uniform."""
    count = len(probabilities)
    if count < _LEAST:
        return False
    u = np.clip(np.sort(probabilities), 1e-15, 1 - 1e-15)
    statistic = -count - np.mean((2 * np.arange(count) + 1) * (np.log(u) + np.log1p(-u[::-1])))
    return bool(statistic * (1 + 0.75 / count) > max(critical, _LEAST_MISFIT * count))


def fit_of_times(measures: AnyMeasures) -> str | None:
    """Warn if times do not follow the model's distribution."""
    model, times = measures.model, np.abs(_unrounded(measures.values))
    chances = np.asarray(model.distribution(model.at0).cdf(model.statistic(times)))
    if not _anderson_darling_rejects(chances, _SCALE_CRITICAL):
        return None
    return f"The baseline's times fit the model's distribution badly, {CAVEAT}."


def fit_of_counts(measures: AnyMeasures) -> str | None:
    """Warn if counts do not follow the model's distribution, by a randomised transform."""
    distribution, counts = measures.model.distribution(measures.model.at0), measures.values
    spread = np.random.default_rng(0).random(len(counts))
    chances = distribution.cdf(counts) - spread * distribution.pdf(counts)
    if not _anderson_darling_rejects(chances, _SCALE_CRITICAL):
        return None
    return f"The baseline's counts fit the model's distribution badly, {CAVEAT}."


def normality(measures: AnyMeasures, sigma: float) -> str | None:
    """Warn if measurements, or else their means, are not normal. Coarse ones are not tested."""
    if rounding(measures, sigma):
        return None
    summarised = measures.samples.summarised
    values = _unrounded(measures.x[measures.present] if summarised else measures.values)
    if len(values) < _LEAST or not (sd := values.std(ddof=1)):
        return None
    if not _anderson_darling_rejects(
        special.ndtr((values - values.mean()) / sd), _NORMALITY_CRITICAL
    ):
        return None
    return f"The baseline fits a normal distribution badly (Anderson–Darling test), {CAVEAT}."


def drift(measures: AnyMeasures) -> str | None:
    """Warn if the subgroups' means vary more than the spread within subgroups explains."""
    x = measures.x[measures.present]
    df_within = len(measures.values) - len(x)
    if len(x) < _LEAST or not df_within:
        return None
    ratio = float(x.var(ddof=1))
    if ratio < _VARIANCE_RATIOS[1] or special.fdtrc(len(x) - 1, df_within, ratio) > _LEVEL:
        return None
    return (
        f"The baseline's means vary {math.sqrt(ratio):.1f} times as much as the spread within "
        f"subgroups explains, {CAVEAT}."
    )


def dispersion(measures: AnyMeasures) -> str | None:
    """Warn if counts vary more, or less, than the model says."""
    model, present = measures.model, measures.present
    counts, shares = measures.x[present], measures.shares[present]
    expected = model.distribution(model.at0).mean
    if len(counts) < _LEAST:
        return None
    df = len(counts) - 1
    ratio = float(((counts - expected * shares) ** 2 / shares).sum() / model.step_sd**2 / df)
    tail = float(special.chdtrc(df, ratio * df))
    slight = _VARIANCE_RATIOS[0] < ratio < _VARIANCE_RATIOS[1]
    if slight or _LEVEL / 2 < tail < 1 - _LEVEL / 2 or counts.sum() < _LEAST_EVENTS:
        return None
    return (
        f"The baseline's counts fit the model badly: their variance is {ratio:.2g} times "
        f"the model's, {CAVEAT}."
    )
