"""Signs that a baseline is not what the model assumes, so that the run lengths do not hold.

Each test is at about the 1% level, and also asks for a departure that is large enough to matter.
"""

import math

import numpy as np
from scipy import special

from cusumgui.models.adapters.measures import Measures
from cusumgui.numerics.arrays import Array

DOUBT = "so the computed run lengths do not hold"
_LEAST = 8
"""With fewer values no test says anything."""


def _resolution(values: Array) -> float:
    steps = np.diff(np.unique(values))
    steps = steps[steps > 1e-13 * np.abs(values).max()]
    return float(steps.min()) if len(steps) else 0.0


def _unrounded(values: Array) -> Array:
    """Spread over their rounding step, since a test of fit takes ties for a misfit."""
    return values + _resolution(values) * (np.random.default_rng(0).random(len(values)) - 0.5)


def rounding(measures: Measures, sigma: float) -> str | None:
    """Whether measurements are recorded to enough digits for their `sigma`."""
    if measures.samples.summarised or sigma >= 0.7 * (step := _resolution(measures.values)):
        return None
    return (
        f"The data is too coarsely rounded for its sigma: it moves in steps of {step:.3g}, and "
        f"sigma is {sigma:.3g}. The estimate is unreliable, and false alarms are likely. "
        "Record another digit."
    )


def autocorrelation(measures: Measures) -> str | None:
    """Whether each sample is independent of the one before."""
    x = (measures.x / measures.shares)[measures.present]
    if len(x) < _LEAST or not (centred := x - x.mean()).any():
        return None
    centred = centred / np.abs(centred).max()
    r = float(centred[1:] @ centred[:-1] / (centred @ centred))
    if abs(r + 1 / len(x)) < 2.58 / math.sqrt(len(x)) or abs(r) < 0.1:
        return None
    return f"The baseline is autocorrelated (r = {r:.2f} from one sample to the next), {DOUBT}."


def _misfit(probabilities: Array, critical: float) -> bool:
    """Anderson and Darling's test that the `probabilities` are uniform."""
    count = len(probabilities)
    if count < _LEAST:
        return False
    u = np.clip(np.sort(probabilities), 1e-15, 1 - 1e-15)
    statistic = -count - np.mean((2 * np.arange(count) + 1) * (np.log(u) + np.log1p(-u[::-1])))
    return bool(statistic * (1 + 0.75 / count) > max(critical, 0.001 * count))


def fit_of_times(measures: Measures) -> str | None:
    """Whether times follow the model's distribution."""
    model, times = measures.model, np.abs(_unrounded(measures.values))
    if not _misfit(np.asarray(model.distribution(model.at0).cdf(model.statistic(times))), 1.96):
        return None
    return f"The baseline's times fit the model's distribution badly, {DOUBT}."


def fit_of_counts(measures: Measures) -> str | None:
    """Whether counts follow the model's distribution. Each is spread at random over its own chance."""
    distribution, counts = measures.model.distribution(measures.model.at0), measures.values
    spread = np.random.default_rng(0).random(len(counts))
    if not _misfit(distribution.cdf(counts) - spread * distribution.pdf(counts), 1.96):
        return None
    return f"The baseline's counts fit the model's distribution badly, {DOUBT}."


def normality(measures: Measures, sigma: float) -> str | None:
    """Whether measurements, or else their means, are normal. Coarse ones cannot tell."""
    if rounding(measures, sigma):
        return None
    summarised = measures.samples.summarised
    values = _unrounded(measures.x[measures.present] if summarised else measures.values)
    if len(values) < _LEAST or not (sd := values.std(ddof=1)):
        return None
    if not _misfit(special.ndtr((values - values.mean()) / sd), 1.035):
        return None
    return f"The baseline fits a normal distribution badly (Anderson–Darling test), {DOUBT}."


def drift(measures: Measures) -> str | None:
    """Whether the subgroups' means vary as the spread within them explains."""
    x = measures.x[measures.present]
    df_within = len(measures.values) - len(x)
    if len(x) < _LEAST or not df_within:
        return None
    ratio = float(x.var(ddof=1))
    if ratio < 1.2 or special.fdtrc(len(x) - 1, df_within, ratio) > 0.01:
        return None
    return (
        f"The baseline's means vary {math.sqrt(ratio):.1f} times as much as the spread within "
        f"subgroups explains, {DOUBT}."
    )


def dispersion(measures: Measures) -> str | None:
    """Whether counts vary as much as the model says."""
    model, present = measures.model, measures.present
    counts, shares = measures.x[present], measures.shares[present]
    expected = model.distribution(model.at0).mean
    if len(counts) < _LEAST:
        return None
    df = len(counts) - 1
    ratio = float(((counts - expected * shares) ** 2 / shares).sum() / model.step_sd**2 / df)
    # Pearson's statistic is far from chi-square where events are rare.
    tail = float(special.chdtrc(df, ratio * df))
    if 0.8 < ratio < 1.2 or 0.005 < tail < 0.995 or counts.sum() < 10:
        return None
    return (
        f"The baseline's counts fit the model badly: their variance is {ratio:.2g} times "
        f"the model's, {DOUBT}."
    )
