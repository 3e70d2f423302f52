"""Cutting a series into segments of constant mean, by circular binary segmentation.

Olshen, Venkatraman, Lucito and Wigler (Biostatistics, 2004) test each stretch against the rest by
permutation. Here the statistic is the deviance of the model's own exponential family.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import special

from cusumgui.errors import InputError
from cusumgui.models.family import ExponentialFamily
from cusumgui.numerics.arrays import Array, Flags, Ints
from cusumgui.progress import checkpoint

SHORTEST = 3
"""The fewest samples in a segment. One or two that stand apart are outliers."""
CONFIDENCE = 0.9
_OUTLIER_CHANCE = 0.005
"""About the chance that a sound series is said to have an outlier."""
MOST_CUTS = 1000
_MOST_PERMUTED_CUTS = 100
"""After so many cuts the model's own bound decides alone, since permutations would take minutes."""
_FEWEST_PERMUTED = 16
"""Fewer samples have too few orders to bear out even a plain step, so the model's bound may."""
_MOST_BLOCKS = 600
"""A longer segment is permuted in blocks, so that its test takes no longer."""
_EXCEEDANCES, _MOST_PERMUTATIONS, _BATCH = 10, 2000, 40
_FAR_BEYOND = 3
"""A score that tops a batch by so many of its ranges, 15 Gumbel scales, needs no more shuffles."""
_BOUND_SHARE = 0.1
"""The share of a test's level at which Bonferroni's bound decides, with no permutation."""
_LEAST_SHARE = 0.1
"""A segment is tested at its share of alpha by length, but at no less than this share."""
_DF_PER_DIFFERENCE = 0.6
"""Successive differences overlap, so each is worth less than one degree of freedom."""
_NOISELESS = 1e-9
"""The dispersion that is taken where the values differ only at a step."""
_KNOTS = np.concatenate([[0], special.expit(np.linspace(-9, 14, 47)), [1]])
"""Shares of the way from the mean to an extreme value. The deviance bends most near both."""


@dataclass(frozen=True, eq=False)
class Segment:
    """Consecutive values `x` of the model's X, each of which is worth `weights` samples."""

    model: ExponentialFamily
    x: Array
    weights: Array

    def __len__(self) -> int:
        return len(self.x)

    def __getitem__(self, index: slice | Flags) -> "Segment":
        return Segment(self.model, self.x[index], self.weights[index])

    @cached_property
    def mean(self) -> float:
        return float(np.average(self.x, weights=self.weights))

    @cached_property
    def constant(self) -> bool:
        """Whether the values differ by no more than roundoff."""
        return bool(np.ptp(self.x) <= 1e-12 * np.abs(self.x).max())

    @cached_property
    def variance(self) -> float:
        """The model's variance of X at the segment's mean."""
        return self.model.distribution(self.model.level(self.mean)).sd ** 2

    @cached_property
    def _root_table(self) -> tuple[Array, Array]:
        """Offsets from the mean, and the signed root of the deviance of each.

        The deviance is twice the integral of the natural parameter's change, taken at midpoints.
        """

        def natural(offset: float) -> float:
            return self.model.distribution(self.model.level(self.mean + offset)).natural

        def side(extreme: float) -> Array:
            middles = extreme * (_KNOTS[1:] + _KNOTS[:-1]) / 2
            change = np.array([natural(each) for each in middles.tolist()]) - natural(0.0)
            steps = np.nan_to_num(2 * change * extreme * np.diff(_KNOTS), posinf=0.0)
            return np.asarray(np.sqrt(np.maximum(steps, 0).cumsum()))

        low, high = self.x.min() - self.mean, self.x.max() - self.mean
        offsets = np.concatenate([low * _KNOTS[:0:-1], high * _KNOTS])
        return offsets, np.concatenate([-side(low)[::-1], [0], side(high)])

    @cached_property
    def residuals(self) -> Array:
        """The deviance residuals about the segment's mean."""
        if self.constant:
            return np.zeros(len(self))
        return np.asarray(np.interp(self.x - self.mean, *self._root_table) * np.sqrt(self.weights))

    def deviances(self, starts: Ints, ends: Ints, order: Ints | slice = slice(None)) -> Array:
        """Twice the log-likelihood that is gained by giving each stretch a mean of its own.

        `order` may hold permutations of the samples, one to a row.
        """

        def within(values: Array) -> Array:
            running = np.insert(values[order].cumsum(axis=-1), 0, 0.0, axis=-1)
            return np.asarray(running[..., ends] - running[..., starts])

        if self.constant:
            return np.zeros(len(starts))
        excess, inside = within((self.x - self.mean) * self.weights), within(self.weights)
        least = self.weights.min()
        inside, outside = np.maximum(inside, least), np.maximum(self.weights.sum() - inside, least)
        return np.asarray(
            inside * np.interp(excess / inside, *self._root_table) ** 2
            + outside * np.interp(-excess / outside, *self._root_table) ** 2
        )

    def jumps(self, order: Ints | slice = slice(None)) -> Array:
        """Squared successive differences, whose mean is 1 if the model has the right variance."""
        x, spread = self.x[order], self.variance / self.weights[order]
        return np.asarray(np.diff(x) ** 2 / (spread[..., 1:] + spread[..., :-1]))

    @cached_property
    def least_dispersion(self) -> float:
        """Counts vary as their model says or more, and measurements at least by their rounding."""
        if self.model.discrete:
            return 1.0
        return float(np.diff(np.unique(self.x)).min() ** 2 / 4 / self.variance)

    def blocked(self) -> "Segment":
        """The means of at most `_MOST_BLOCKS` runs of samples."""
        starts = np.arange(0, len(self), math.ceil(len(self) / _MOST_BLOCKS))
        weights = np.add.reduceat(self.weights, starts)
        means = np.add.reduceat(self.x * self.weights, starts) / weights
        return Segment(self.model, means, weights)


def outliers(segment: Segment) -> Flags:
    """Flag the samples that lie far from both their neighbours' median and the segment's."""
    flags, width = np.zeros(len(segment), dtype=bool), 2 * SHORTEST - 1
    for _ in range(3):  # A gross outlier can hide a lesser one.
        rest = segment[~flags]
        if len(rest) <= width or rest.constant:
            break
        z = rest.residuals
        local = np.pad(np.median(sliding_window_view(z, width), axis=1), width // 2, "edge")
        ranges = np.abs(np.diff(z))
        # Capped at their upper quartile, normal moving ranges have a mean of 0.953 sigma.
        sigma = np.minimum(ranges, np.quantile(ranges, 0.75)).mean() / 0.953
        limit = -special.stdtrit(len(z) / 2, _OUTLIER_CHANCE / 2 / len(z))
        limit *= max(sigma, math.sqrt(rest.least_dispersion))
        far = np.minimum(np.abs(z - local), np.abs(z - np.median(z))) > limit
        if not far.any():
            break
        flags[~flags] = far
    return flags


def _stretches(count: int) -> tuple[Ints, Ints, Array]:
    """The starts, ends and penalties of the stretches to try: every step, and some excursions.

    Short excursions are many, and their penalty keeps them from setting the test's threshold.
    """
    steps = np.arange(SHORTEST, count - SHORTEST + 1)
    starts, ends, penalties = [np.zeros_like(steps)], [steps], [np.zeros(len(steps))]
    length = SHORTEST
    while length <= count - 2 * SHORTEST:
        starts.append(np.arange(SHORTEST, count - SHORTEST - length + 1, max(length // 4, 1)))
        ends.append(starts[-1] + length)
        penalty = 2 * math.log(count**2 / (length * (count - length)))
        penalties.append(np.full(len(starts[-1]), penalty))
        length = math.ceil(1.4 * length)
    return np.concatenate(starts), np.concatenate(ends), np.concatenate(penalties)


def _permutation_rejects(segment: Segment, level: float, done: float) -> bool:
    """Whether few enough shuffles have as clear a stretch. It stops once too many have."""
    if segment.constant:
        return False
    starts, ends, penalties = _stretches(len(segment))

    def clearest(orders: Ints) -> Array:
        dispersions = segment.jumps(orders).mean(axis=1, keepdims=True)
        scores = segment.deviances(starts, ends, orders) / dispersions - penalties
        return np.asarray(scores.max(axis=1))

    batches = math.ceil(min(_EXCEEDANCES / level, _MOST_PERMUTATIONS) / _BATCH)
    allowed = math.floor(level * (batches * _BATCH + 1))
    orders, rng = np.tile(np.arange(len(segment)), (_BATCH, 1)), np.random.default_rng(0)
    observed = clearest(orders[:1]).item() - 1e-9  # A tie counts against the change.
    for batch in range(batches):
        checkpoint(done)
        scores = clearest(rng.permuted(orders, axis=1))
        if (allowed := allowed - int((scores >= observed).sum())) <= 0:
            return False
        if not batch and observed > scores.max() + _FAR_BEYOND * np.ptp(scores) > scores.max():
            break
    return True


def _best_cut(segment: Segment) -> int:
    ends = np.arange(SHORTEST, len(segment) - SHORTEST + 1)
    return int(ends[segment.deviances(np.zeros_like(ends), ends).argmax()])


def _log_mean_exp(values: Array) -> float:
    return float(values.max() + np.log(np.exp(values - values.max()).mean()))


def _chernoff_bound(segment: Segment, start: int, end: int) -> float:
    """A bound on the chance that a shuffle puts as extreme a sum in the stretch, for any shape."""
    z = (segment.x - segment.mean) * segment.weights
    total, length = z[start:end].sum(), min(end - start, len(z) - end + start)
    if length < end - start:
        total = -total
    # The best tilt is 1 for normal values. It is less for a long tail, and more for a short one.
    tilts = total / length / z.var() * 2.0 ** np.arange(-12, 4)
    return math.exp(min(0, *(length * _log_mean_exp(t * z) - t * total for t in tilts)))


def _split(segment: Segment, level: float, done: float, *, permute: bool) -> list[int]:
    """The one or two cuts that set the clearest stretch apart, if it is significant at `level`."""
    checkpoint(done)
    if len(segment) < 2 * SHORTEST or segment.constant:
        return []
    (starts, ends, penalties), jumps = _stretches(len(segment)), segment.jumps()
    deviances = segment.deviances(starts, ends)
    best = int((deviances / jumps.mean() - penalties).argmax())
    start, end = int(starts[best]), int(ends[best])
    noise = np.delete(jumps, [cut - 1 for cut in (start, end) if cut])
    t = math.sqrt(deviances[best] / max(noise.mean(), segment.least_dispersion))
    known = segment.model.discrete and noise.mean() <= 1
    chance = special.stdtr(math.inf if known else _DF_PER_DIFFERENCE * len(noise), -t)
    least = _BOUND_SHARE * level / (2 * len(starts))
    if not permute or level * _MOST_PERMUTATIONS < 1:
        significant = chance <= least
    else:
        significant = (
            chance <= least
            and (len(segment) < _FEWEST_PERMUTED or _chernoff_bound(segment, start, end) <= least)
        ) or _permutation_rejects(segment.blocked(), level, done)
    if not significant:
        return []
    if not start:
        return [end]
    start = _best_cut(segment[:end])
    return [start, start + _best_cut(segment[start:])]


def dispersion_within(segments: list[Segment]) -> float:
    """Pearson's estimate of the variance over the model's, or 0 if no segment's values differ."""
    varying = [each for each in segments if not each.constant]
    squares = sum(each.weights @ (each.x - each.mean) ** 2 / each.variance for each in varying)
    return float(squares / sum(len(each) - 1 for each in varying)) if varying else 0.0


def _profile(segment: Segment, cut: int) -> Array:
    """The deviance of a step after each sample but the last, over the dispersion about `cut`."""
    ends = np.arange(1, len(segment))
    dispersion = dispersion_within([segment[:cut], segment[cut:]]) or _NOISELESS
    deviances = segment.deviances(np.zeros_like(ends), ends) / dispersion
    # The likelihood with the dispersion fitted anew at each place, as for Student's t.
    df, lost = max(len(segment) - 2, 1), np.maximum(deviances[cut - 1] - deviances, 0)
    return np.asarray(deviances[cut - 1] - df * np.log1p(lost / df))


def find_cuts(series: Segment, alpha: float) -> list[int]:
    """The index at which each segment but the first begins."""
    edges, waiting = [0], [len(series)]
    while waiting:
        start, end = edges[-1], waiting[-1]
        level = alpha * max((end - start) / len(series), _LEAST_SHARE)
        if (found := len(edges) + len(waiting) - 2) > MOST_CUTS:
            raise InputError(
                f"The series has more than {MOST_CUTS:,} apparent steps, as one that wanders or "
                "drifts does. Look back over a part of it, or over the means of longer subgroups.",
                "data",
            )
        permute = found < _MOST_PERMUTED_CUTS
        if cuts := _split(series[start:end], level, start / len(series), permute=permute):
            waiting += [start + cut for cut in reversed(cuts)]
        else:
            edges.append(waiting.pop())
    # A cut that was made while other steps were still in its segment may be misplaced or needless.
    least, index = special.chdtri(1, _BOUND_SHARE * alpha), 1
    while index < len(edges) - 1:
        checkpoint(1.0)
        around = series[edges[index - 1] : edges[index + 1]]
        cut = _best_cut(around)
        if len(edges) > 3 and _profile(around, cut)[cut - 1] < least:
            del edges[index]
            index = max(index - 1, 1)
        else:
            edges[index] = edges[index - 1] + cut
            index += 1
    return edges[1:-1]


def cut_range(segment: Segment, cut: int) -> tuple[int, int]:
    """The least and the greatest cut between which `CONFIDENCE` of the likelihood lies."""
    shares = special.softmax(_profile(segment, cut) / 2).cumsum()
    low, high = np.searchsorted(shares, [(1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2]) + 1
    return min(int(low), cut), max(int(high), cut)


def correlation_in_place_of(series: Segment, cuts: list[int]) -> float | None:
    """The series' lag-one autocorrelation, if that could have made some of the steps.

    It could if an AR(1) process fits as well as the steps do, each at its usual penalty, or if
    the samples are still correlated within the segments.
    """
    z = series.residuals - series.residuals.mean()
    edges = pairwise([0, *cuts, len(z)])
    within = np.concatenate([z[start:end] - z[start:end].mean() for start, end in edges])
    if not cuts or (left := float(within @ within)) <= 1e-12 * (total := float(z @ z)):
        return None
    r, count = float(z[1:] @ z[:-1]) / total, len(z)
    # −2 log-likelihoods, plus the 1% points of the tests for a correlation and for one step.
    correlated = count * math.log(1 - r * r) + 6.6
    stepped = count * math.log(left / total) + 13.5 * len(cuts)
    remaining = float(within[1:] @ within[:-1]) / left + (len(cuts) + 1) / count
    persists = remaining > max(2.58 / math.sqrt(count), 0.1)
    return r if r > 0 and (correlated < stepped or persists) else None
