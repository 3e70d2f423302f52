"""Rival explanations of a baseline, weighed against each other by penalised likelihood.

A step, outliers, autocorrelation and another shape each look like the others to a test that knows
only one. So each is scored by its gain in −2 log-likelihood, less a penalty that a sound baseline
overcomes about one time in 200. The best is taken, and the rest are scored again on what it leaves
unexplained, until none gains. Variation beyond the model's is allowed for throughout.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np
from scipy import special

from cusumgui.models.adapters.series import BaselineSeries, MeanSeries
from cusumgui.numerics.arrays import Array, Flags

LEAST_SAMPLES = 8
"""With fewer, nothing can be told of a baseline."""
LEVEL = 0.005
"""The chance with which one rival wins on a sound baseline."""
_AUTOCORRELATION_PENALTY, _SPREAD_PENALTY, _SHAPE_PENALTY = 7.2, 8.5, 11.2
"""About the points of chi-square at that level, for one parameter and for a shape's two."""
_SECOND_LOOK = 2.0
"""The further penalty of looking for outliers among single values as well as among samples."""
_LEAST_CORRELATION, _LEAST_MISFIT = 0.05, 0.01
"""A smaller autocorrelation, or gain per value from a shape, is too slight to matter."""
_SHORTEST_LEVEL, _MOST_STEPS, _MOST_OUTLIERS = 3, 4, 5
"""A shorter level is outliers; more steps are a wandering mean, and more outliers a shape."""
_QUANTILES = 1000
"""The most values to which a shape is fitted, which bounds the time that a long baseline takes."""
_SKEWS = np.array([-2.5, -1.6, -1.1, -0.7, -0.45, -0.25, -0.1])
_SKEWS = np.concatenate([_SKEWS, [0.0], -_SKEWS])[:, None, None]
_TAILS = np.array([0.15, 0.4, 0.6, 0.8, 1.0, 1.25, 1.6, 2.2])[:, None]
"""The shapes tried are those that sinh(tail · asinh z − skew) makes normal (Jones and Pewsey)."""

RivalKind = Literal["step", "outlier", "autocorrelation", "shape"]


@dataclass(frozen=True, eq=False)
class Explanation:
    """A series with new levels from each of `steps`, and without its `outliers`, by index."""

    series: BaselineSeries
    steps: tuple[int, ...] = ()
    outliers: tuple[int, ...] = ()
    correlated: bool = False
    misshapen: bool = False

    @cached_property
    def kept(self) -> Flags:
        kept = np.ones(len(self.series.y), dtype=bool)
        kept[list(self.outliers)] = False
        return kept

    @cached_property
    def weights(self) -> Array:
        return self.series.weights * self.kept

    @cached_property
    def levels(self) -> Array:
        """The mean of each sample's stretch between steps."""
        starts = [0, *sorted(self.steps)]
        totals, weights = (
            np.add.reduceat(each, starts) for each in (self.series.y * self.weights, self.weights)
        )
        means = totals / np.maximum(weights, 1e-300)
        return np.repeat(means, np.diff([*starts, len(self.kept)]))

    @cached_property
    def residuals(self) -> Array:
        """The signed roots of the samples' deviances, and 0 for an outlier."""
        y = np.where(self.kept, self.series.y, self.levels)
        return np.sign(y - self.levels) * np.sqrt(
            self.weights * self.series.deviance(y, self.levels)
        )

    @cached_property
    def deviance(self) -> float:
        return float(self.residuals @ self.residuals)

    @cached_property
    def dispersion(self) -> float:
        """The variance over the model's, but no less than the model or the rounding implies."""
        series, least = self.series, 1.0
        if series.free_variance:
            least = float(np.mean(series.weights * (series.high - series.low) ** 2)) / 12 + 1e-20
        return max(self.deviance / len(self.kept) / series.mean_deviance, least)

    @cached_property
    def correlation(self) -> tuple[float, float]:
        """The residuals' autocorrelation, and the gain from allowing for it."""
        z = self.residuals[self.kept] - self.residuals[self.kept].mean()
        if not (variance := float(z @ z) / len(z)):
            return 0.0, 0.0
        products = z[1:] * z[:-1] / variance
        r = min(float(products.sum() + 1) / len(z), 0.999)
        # Two rare events in a row are a large correlation, and little evidence.
        lumpiness = float(products @ products) / len(z) / (1 + 2 * r * r) / 1.3
        return r, -len(z) * math.log1p(-r * r) / max(lumpiness, 1)

    @property
    def persistence(self) -> float:
        """The variance of a long mean over the one that first-order autocorrelation gives it.

        It is 1 unless the excess is plain, as where noise lies over a wandering level.
        """
        if not self.correlated:
            return 1.0
        z = self.residuals[self.kept]
        rest = z[1:] - self.correlation[0] * z[:-1]
        width = round(2 * math.sqrt(len(z)))
        totals = rest.cumsum()
        if len(rest) < 4 * width or not (variance := float(rest.var())):
            return 1.0
        ratio = float(np.mean((totals[width:] - totals[:-width]) ** 2)) / width / variance
        error = math.sqrt(4 * width / 3 / len(rest))
        return ratio * (1 + error) if ratio > 1 + error else 1.0

    @property
    def cost(self) -> float:
        """−2 log-likelihood but for a constant, with Bartlett's correction for a short series."""
        count, dispersion = len(self.kept), self.dispersion
        cost = self.deviance / dispersion + count * self.series.mean_deviance * math.log(dispersion)
        cost -= self.correlation[1] if self.correlated else 0.0
        return cost * (count - 2) / count


class Rival(NamedTuple):
    """An explanation with one more cause, and its gain after the penalty."""

    gain: float
    kind: RivalKind
    explanation: Explanation


def weigh(series: BaselineSeries, coarse: bool) -> list[Rival]:
    """The rivals that win, in turn. The shape of a series that is too `coarse` is not judged."""
    now, winners = Explanation(series), list[Rival]()
    while now.kept.sum() >= LEAST_SAMPLES:
        rivals = [*_steps(now), *_autocorrelation(now)]
        if not now.misshapen:
            rivals += [*_outliers(now), *_single_outliers(now), *(() if coarse else _shape(now))]
        best = max(rivals, key=lambda rival: rival.gain, default=None)
        if best is None or not best.gain > 0:
            break
        winners.append(best)
        now = best.explanation
        if best.kind == "shape":
            now = replace(now, series=_ranked(now))
    return winners


def _steps(now: Explanation) -> Iterator[Rival]:
    """The best further step, and the best two, since a level may come and go."""
    # The largest gain over all the places of a step grows as log log n.
    penalty = 9.6 + 2.5 * math.log(math.log(len(now.kept)))
    found = now
    for count in range(1, min(2, _MOST_STEPS - len(now.steps)) + 1):
        if (step := _best_step(found)) is None:
            return
        found = replace(found, steps=(*found.steps, step))
        if count == 2:  # The first was placed without knowing of the second.
            rest = replace(now, steps=(*now.steps, step))
            found = replace(rest, steps=(*rest.steps, _best_step(rest) or found.steps[-2]))
        gain = (now.cost - found.cost) / found.persistence
        yield Rival(gain - count * penalty - 4 * (count - 1), "step", found)


def _best_step(now: Explanation) -> int | None:
    series, best, edges = now.series, (0.0, 0), [0, *sorted(now.steps), len(now.kept)]
    for start, end in pairwise(edges):
        index = start + np.flatnonzero(now.kept[start:end])
        if len(index) < 2 * _SHORTEST_LEVEL:
            continue
        y, weights, gains = series.y[index], series.weights[index], np.zeros(1)
        for way in (1, -1):
            weight, total = (each[::way].cumsum() for each in (weights, y * weights))
            gain = weight * series.deviance(total / weight, now.levels[[start]])
            gains = gains + gain[_SHORTEST_LEVEL - 1 : -_SHORTEST_LEVEL][::way]
        best = max(best, (float(gains.max()), int(index[gains.argmax() + _SHORTEST_LEVEL])))
    return best[1] or None


def _autocorrelation(now: Explanation) -> Iterator[Rival]:
    r, gain = now.correlation
    if not now.correlated and abs(r) >= _LEAST_CORRELATION:
        gain -= _AUTOCORRELATION_PENALTY
        yield Rival(gain, "autocorrelation", replace(now, correlated=True))


def _outliers(now: Explanation) -> Iterator[Rival]:
    """The furthest sample, the furthest two, and so on, since outliers hide each other."""
    series, count = now.series, len(now.kept)
    df = count - 2 - len(now.steps)
    critical = float(special.ndtri(LEVEL / 2 / count)) ** 2
    if series.free_variance:
        critical = df * math.log1p(float(special.stdtrit(df, LEVEL / 2 / count)) ** 2 / df)
    found, gain = now, 0.0
    for _ in range(min(_MOST_OUTLIERS, max(count // 8, 1)) - len(now.outliers)):
        # A vast value drags the level so far that the others may have the larger residuals.
        ends = int(found.residuals.argmin()), int(found.residuals.argmax())
        loss, index = max((_loss(found, end), end) for end in ends)
        if loss < 4 * found.dispersion:
            return
        found = replace(found, outliers=(*found.outliers, index))
        own = loss / found.dispersion
        gain += (df * math.log1p(own / count) if series.free_variance else own) - critical
        yield Rival(gain, "outlier", found)
        if gain < -critical:
            return


def _loss(now: Explanation, index: int) -> float:
    """The deviance that a sample adds, at the end of its rounding interval nearer to the others."""
    series, weight = now.series, now.weights[index]
    weights = now.weights * (now.levels == now.levels[index])
    weights[index] = 0
    if not (weight and (others := weights.sum())):
        return 0.0
    level = np.array([weights @ series.y / others])
    nearest = np.clip(level, series.low[index], series.high[index])
    joint = (level * others + nearest * weight) / (others + weight)
    loss = weight * series.deviance(nearest, joint) + others * series.deviance(level, joint)
    return float(loss.item())


def _single_outliers(now: Explanation) -> Iterator[Rival]:
    """Subgroups with one wild measurement, which may hardly move their mean."""
    singles = now.series.singles(now.levels, now.kept)
    if singles is None or len(singles.values) == now.kept.sum():
        return
    values, low, high, owners = singles
    for gain, _, found in _outliers(Explanation(MeanSeries(values, np.ones(len(low)), low, high))):
        outliers = (*now.outliers, *dict.fromkeys(owners[list(found.outliers)].tolist()))
        if len(outliers) <= min(_MOST_OUTLIERS, len(now.kept) // 4):
            yield Rival(gain - _SECOND_LOOK, "outlier", replace(now, outliers=outliers))


def _shape(now: Explanation) -> Iterator[Rival]:
    series, gains = now.series, []
    # Correlated values say less of their shape than as many independent ones.
    r = abs(now.correlation[0]) if now.correlated else 0.0
    worth = (1 - r * r) / (1 + r * r)
    if (singles := series.singles(now.levels, now.kept)) is not None:
        count = len(singles.values)
        gains.append(_net(_shape_gain(singles.unrounded()), count * worth, _SHAPE_PENALTY))
    for z in series.scores(now.levels, now.kept):
        spread = float(z @ z) / len(z) - 1 - math.log(max(z.var(), 1e-300))
        count = len(z) - 2
        both = _net(spread + _shape_gain(z), count * worth, _SHAPE_PENALTY + 4)
        gains.append(max(_net(spread, count * worth, _SPREAD_PENALTY), both))
        if gains[-1] < 0:
            break
    if gains:
        yield Rival(min(gains), "shape", replace(now, misshapen=True))


def _net(gain_per_value: float, count: float, penalty: float) -> float:
    return gain_per_value * count - max(penalty, _LEAST_MISFIT * count)


def _shape_gain(values: Array) -> float:
    """The gain per value of the likeliest shape over the normal one."""
    count = min(len(values), _QUANTILES)
    z = np.sort(values)[((np.arange(count) + 0.5) * len(values) / count).astype(int)]
    if not (sd := z.std()):
        return 0.0
    z = (z - z[count // 2]) / sd
    angles = _TAILS * np.arcsinh(z) - _SKEWS
    slopes = np.log(_TAILS * np.cosh(angles)).mean(axis=-1) - np.log1p(z * z).mean() / 2
    return float((2 * slopes - np.log(np.sinh(angles).var(axis=-1))).max()) * (1 - 2 / len(values))


def _ranked(now: Explanation) -> BaselineSeries:
    """The series as normal scores of its ranks, in which its shape cannot pass for a step."""
    _, index, ties = np.unique(now.series.y, return_inverse=True, return_counts=True)
    z = special.ndtri((ties.cumsum() - ties / 2) / len(index))[index]
    return MeanSeries(z, np.ones(len(z)), z - 0.5, z + 0.5)
