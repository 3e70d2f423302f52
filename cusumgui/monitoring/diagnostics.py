"""Signs that a baseline is not what the model assumes, so that the run lengths do not hold.

Each test is at about the 1% level, and also asks for a departure that is large enough to matter.
"""

import math

import numpy as np
from scipy import special

from cusumgui.monitoring.measures import Measures
from cusumgui.reading.samples import Floats, Samples

DOUBT = "so the computed run lengths do not hold"
_LEAST = 8
"""With fewer values no test says anything."""


def baseline_warnings(samples: Samples, measures: Measures, sigma: float | None) -> list[str]:
    """`measures` are those of the baseline's `samples` under the model that was fitted to them."""
    model, present = measures.model, measures.present
    values, x = samples.values[~np.isnan(samples.values)], measures.x[present]
    raw = not samples.summarised
    found = [_autocorrelation(x / measures.shares[present])]
    if model.discrete:
        found.append(_dispersion(measures))
    elif sigma is None:
        times = np.abs(_unrounded(values))
        tails = np.asarray(model.law(model.at0).cdf(model.statistic(times)))
        if _misfit(tails, 1.96):
            found.append(f"The baseline's times fit the model's distribution badly, {DOUBT}.")
    else:
        found.append(coarse := _coarseness(values, sigma) if raw else None)
        if not coarse and (raw or model.data_kind == "mean"):
            found.append(_non_normality(values if raw else x))
        if raw and model.data_kind == "mean" and len(values) > len(x):
            found.append(_drift(x, len(values) - len(x)))
    return [warning for warning in found if warning]


def _resolution(values: Floats) -> float:
    steps = np.diff(np.unique(values))
    steps = steps[steps > 1e-13 * np.abs(values).max()]
    return float(steps.min()) if len(steps) else 0.0


def _unrounded(values: Floats) -> Floats:
    """Spread over their rounding step, since a test of fit takes ties for a misfit."""
    return values + _resolution(values) * (np.random.default_rng(0).random(len(values)) - 0.5)


def _coarseness(values: Floats, sigma: float) -> str | None:
    step = _resolution(values)
    if sigma >= 0.7 * step:
        return None
    return (
        f"The data is too coarsely rounded for its sigma: it moves in steps of {step:.3g}, and "
        f"sigma is {sigma:.3g}. The estimate is unreliable, and false alarms are likely. "
        "Record another digit."
    )


def _autocorrelation(x: Floats) -> str | None:
    if len(x) < _LEAST or not (centred := x - x.mean()).any():
        return None
    centred = centred / np.abs(centred).max()
    r = float(centred[1:] @ centred[:-1] / (centred @ centred))
    if abs(r + 1 / len(x)) < 2.58 / math.sqrt(len(x)) or abs(r) < 0.1:
        return None
    return f"The baseline is autocorrelated (r = {r:.2f} from one sample to the next), {DOUBT}."


def _misfit(probabilities: Floats, critical: float) -> bool:
    """Anderson and Darling's test that the `probabilities` are uniform."""
    count = len(probabilities)
    if count < _LEAST:
        return False
    u = np.clip(np.sort(probabilities), 1e-15, 1 - 1e-15)
    statistic = -count - np.mean((2 * np.arange(count) + 1) * (np.log(u) + np.log1p(-u[::-1])))
    return bool(statistic * (1 + 0.75 / count) > max(critical, 0.001 * count))


def _non_normality(values: Floats) -> str | None:
    values = _unrounded(values)
    if len(values) < _LEAST or not (sd := values.std(ddof=1)):
        return None
    if not _misfit(special.ndtr((values - values.mean()) / sd), 1.035):
        return None
    return f"The baseline fits a normal distribution badly (Anderson–Darling test), {DOUBT}."


def _drift(x: Floats, df_within: int) -> str | None:
    if len(x) < _LEAST:
        return None
    ratio = float(x.var(ddof=1))
    if ratio < 1.2 or special.fdtrc(len(x) - 1, df_within, ratio) > 0.01:
        return None
    return (
        f"The baseline's means vary {math.sqrt(ratio):.1f} times as much as the spread within "
        f"subgroups explains, {DOUBT}."
    )


def _dispersion(measures: Measures) -> str | None:
    model, present = measures.model, measures.present
    counts, shares = measures.x[present], measures.shares[present]
    expected = model.law(model.at0).mean
    if len(counts) < _LEAST or (model.data_kind == "proportion" and measures.sizes.max() == 1):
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
