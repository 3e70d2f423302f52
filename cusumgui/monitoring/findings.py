"""What is wrong with a baseline: the winning rivals, its spread and its rounding, in words."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy import special

from cusumgui.models.base import Measures
from cusumgui.monitoring.departures import autocorrelation
from cusumgui.monitoring.rivals import LEAST_SAMPLES, LEVEL, Explanation, weigh
from cusumgui.numerics.arrays import Array
from cusumgui.numerics.decimals import significant

_LEAST_SIGMA_IN_STEPS = 0.7
"""A smaller sigma, in rounding steps, puts most values on two or three levels."""
_VARIANCE_RATIOS = 0.8, 1.2
"""A variance within these multiples of the model's is too near to it to matter."""
_PLAIN_SKEWNESS = 0.1
"""A shape is called skewed if its mean is this many standard deviations from its median."""

FindingKind = Literal[
    "step", "outlier", "autocorrelation", "shape", "dispersion", "rounding", "between-subgroups"
]


@dataclass(frozen=True, slots=True)
class Finding:
    """One way in which a baseline is not what the model assumes. What does not apply is None.

    Attributes
    ----------
    kind : str
        "step", "outlier", "autocorrelation", "shape", "dispersion", "rounding" or
        "between-subgroups".
    text : str
        The finding as one sentence.
    sample : int or None
        The outlier, or the first sample after a step, counted from 1 in the whole data.
    before, after : float or None
        The model's parameter on either side of a step; with `expected`, as `Signal.level`.
    value : float or None
        An outlier's plotted figure; the autocorrelation; the variance of counts over the model's;
        the rounding step; or the standard deviation of subgroup means over the model's.
    low, high : float or None
        The 90% interval of an autocorrelation.
    """

    kind: FindingKind
    text: str
    sample: int | None = None
    before: float | None = None
    after: float | None = None
    value: float | None = None
    low: float | None = None
    high: float | None = None


def find(measures: Measures, first: int) -> tuple[Finding, ...]:
    """The findings of a baseline that starts at sample `first`, under its fitted model."""
    series = measures.model.adapter.series(measures)
    if series is None or len(series.y) < LEAST_SAMPLES:
        return ()
    rounding = list(_rounding(measures))
    winners = weigh(series, coarse=bool(rounding))
    final = replace(winners[-1].explanation, series=series) if winners else Explanation(series)
    wording = _Wording(measures, first, final)
    describe = {
        "step": wording.steps,
        "outlier": wording.outliers,
        "autocorrelation": wording.autocorrelation,
        "shape": wording.shape,
    }
    found = [each for kind in dict.fromkeys(w.kind for w in winners) for each in describe[kind]()]
    for gain, excess in () if rounding else wording.excess():
        found.insert(0 if not winners or gain > winners[0].gain else len(found), excess)
    return (*found, *rounding)


def _rounding(measures: Measures) -> Iterator[Finding]:
    adapter, samples, values = measures.model.adapter, measures.samples, measures.values
    if samples.summarised or 2 * len(np.unique(values[:1000])) > len(values[:1000]):
        return
    counts, centres, df = samples.counts().astype(np.int64), values.mean(), len(values) - 1
    if 2 * len(values) >= 3 * (groups := int(np.count_nonzero(counts))):
        centres = np.repeat(samples.totals(samples.values) / np.maximum(counts, 1), counts)
        df = len(values) - groups
    # The most that sigma may be, with 90% confidence.
    sigma = math.sqrt(((values - centres) ** 2).sum() / special.chdtri(df, 0.9))
    low, high = adapter.intervals(measures)
    if sigma < _LEAST_SIGMA_IN_STEPS * np.median(high - low):
        step = adapter.resolution(measures)
        text = (
            f"The baseline is too coarsely rounded for its spread: it moves in steps of {step:g}."
        )
        yield Finding("rounding", text, value=step)


@dataclass(frozen=True)
class _Wording:
    """The findings of each kind in the `final` explanation of `measures`."""

    measures: Measures
    first: int
    final: Explanation

    def _sample(self, index: int) -> int:
        return self.first + int(np.flatnonzero(self.measures.present)[index])

    def steps(self) -> Iterator[Finding]:
        measures, levels = self.measures, self.final.levels
        for index in sorted(self.final.steps):
            before, after = (
                significant(measures.level_at(measures.model.level(levels[i])))
                for i in (index - 1, index)
            )
            sample, change = self._sample(index), abs(after - before)
            text = (
                f"The {measures.parameter} {'rose' if after > before else 'fell'} within the "
                f"baseline, at about sample {sample:,}, from {_rounded(before, change)} to "
                f"{_rounded(after, change)}."
            )
            yield Finding("step", text, sample, before, after)

    def outliers(self) -> Iterator[Finding]:
        measures, final = self.measures, self.final
        figures, shares = measures.figure[measures.present], measures.shares[measures.present]
        for index in final.outliers:
            others = final.kept & (final.levels == final.levels[index])
            usual = float(figures[others].sum() / shares[others].sum() * shares[index])
            if measures.expectation is not None:
                level = measures.level_at(measures.model.level(final.levels[index]))
                usual = float(
                    measures.model.adapter.figures_at(measures, level)[measures.present][index]
                )
            sample, figure = self._sample(index), significant(figures[index])
            values = measures.samples.part(*(sample - self.first + 1,) * 2).values
            scale = abs(figure - usual)
            if (singles := self._wild_value(index, values)) is not None:
                name, mean = measures.model.words.single or "value", _rounded(*singles[1:])
                name = "difference from expected" if measures.expectation else name
                what = f"one {name} is {singles[0]:.7g}, where the others average {mean}"
                text = f"Sample {sample:,} holds an outlier: {what}."
            else:
                exact = measures.model.discrete or (len(values) == 1 and values[0] == figure)
                shown = f"{figure:,.10g}" if exact else _rounded(figure, scale)
                text = (
                    f"Sample {sample:,} is an outlier: its {measures.model.plotted} is {shown}, "
                    f"where the others lead one to expect {_rounded(usual, scale)}."
                )
            yield Finding("outlier", text, sample, value=figure)

    def _wild_value(self, index: int, values: Array) -> tuple[float, float, float] | None:
        """A subgroup's furthest value, the others' mean and the distance, if it alone is far."""
        values = values[~np.isnan(values)]
        if len(values) < 2 or self.measures.model.discrete:
            return None
        centre = float(np.median(self.measures.values))
        *rest, far = values[np.abs(values - centre).argsort()].tolist()
        if abs(rest[-1] - centre) > 0.6 * abs(far - centre):
            return None
        usual = float(np.mean(rest))
        return far, usual, abs(far - usual)

    def autocorrelation(self) -> Iterator[Finding]:
        series, final = self.final.series, self.final
        x = np.full(len(self.measures.x), np.nan)
        residuals = (series.y - final.levels) * np.sqrt(series.weights)
        x[self.measures.present] = np.where(final.kept, residuals, np.nan)
        if (r := autocorrelation(x) or autocorrelation(residuals[final.kept])) is not None:
            text = (
                f"The baseline is autocorrelated: r = {r.value:.2f} from one sample to the next "
                f"(90% interval {r.low:.2f} to {r.high:.2f})."
            )
            yield Finding("autocorrelation", text, value=r.value, low=r.low, high=r.high)

    def shape(self) -> Iterator[Finding]:
        final, how = self.final, ""
        if (singles := final.series.singles(final.levels, final.kept)) is not None:
            z = (singles.values - singles.values.mean()) / singles.values.std()
            how = f": its tails are too {'long' if np.mean(z**4) > 3 else 'short'}"
            lean = -np.median(z)
            if abs(lean) > _PLAIN_SKEWNESS and np.mean(z**3) * np.sign(lean) > 0.5:
                how = f": it is skewed towards {'high' if lean > 0 else 'low'} values"
        elif not self.measures.model.discrete:
            ratio = final.deviance / final.kept.sum() / final.series.mean_deviance
            if not _VARIANCE_RATIOS[0] < ratio < _VARIANCE_RATIOS[1]:
                how = f": its values vary too {'much' if ratio > 1 else 'little'}"
        yield Finding("shape", f"The baseline fits the model's distribution badly{how}.")

    def excess(self) -> Iterator[tuple[float, Finding]]:
        """Variation that differs from the model's, beyond what is explained, with its gain."""
        final, series = self.final, self.final.series
        df = int(final.kept.sum()) - 1 - len(final.steps)
        share = 1 - final.correlation[0] ** 2 if final.correlated else 1.0
        if (excess := series.excess(final.levels, final.kept, df, share)) is None:
            return
        ratio, least, most = excess.ratio, *_VARIANCE_RATIOS
        too_even = ratio < least and not final.correlated
        if excess.chance > LEVEL / (4 if too_even else 1) or not (too_even or ratio * share > most):
            return
        left = max(ratio * share, 1e-300)
        gain = df * (left - 1 - math.log(left)) - float(special.chdtri(1, LEVEL))
        if self.measures.model.discrete:
            text = f"counts fit the model badly: their variance is {_times(ratio)} the model's"
            yield gain, Finding("dispersion", f"The baseline's {text}.", value=ratio)
        else:
            ratio = math.sqrt(ratio)
            text = f"means vary {_times(ratio)} as much as the spread within subgroups explains"
            yield gain, Finding("between-subgroups", f"The baseline's {text}.", value=ratio)


def _rounded(value: float, difference: float) -> str:
    """`value` to the two digits of a `difference` from it, but with at least two of its own."""
    scale = min(difference, abs(value)) or difference or 1.0
    decimals = 1 - math.floor(math.log10(scale))
    rounded = round(value, decimals) + 0.0
    return f"{rounded:,.{max(decimals, 0)}f}" if abs(decimals) < 10 else f"{rounded:.12g}"


def _times(ratio: float) -> str:
    return f"{significant(ratio, 2):,g} times"
