"""A procedure run on measured samples: each statistic's path, its alarms, and what they mean."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from cusumgui.errors import InputError
from cusumgui.models.base import Model
from cusumgui.monitoring.measures import LARGEST, Measures, typed
from cusumgui.monitoring.walks import ACCEPT, ALARM, TIE, LinearWalk, RatioWalk, TestWalk, run_walks
from cusumgui.procedures import Chart, Cusum, Ewma, Shewhart, ShiryaevRoberts, Sprt, TwoSided
from cusumgui.reading.samples import Flags, Floats, Ints

Procedure = Chart | Sprt
Side = Literal["upper", "lower"]


@dataclass(frozen=True, eq=False)
class Track:
    """One statistic, which grows as the process moves to its `side`, and alarms at `limit`.

    `resting` marks the samples at which it saw no sign of a change.
    """

    side: Side
    limit: float
    path: Floats
    outcomes: NDArray[np.int8]
    resting: Flags


@dataclass(frozen=True, eq=False)
class _Watch:
    """A walk, and the test of its path for a sample with no sign of a change."""

    rising: bool
    limit: float
    walk: LinearWalk | RatioWalk | TestWalk
    rests: Callable[[Floats], Flags]


def run_tracks(procedure: Procedure, measures: Measures, restart: bool) -> tuple[Track, ...]:
    """The procedure's statistics, the upper one first. An SPRT's ends at its decision."""
    watches = _watches(procedure, measures)
    walks = [watch.walk for watch in watches]
    ran = run_walks(walks, len(measures.x), restart, stop=isinstance(procedure, Sprt))
    return tuple(
        Track("upper" if watch.rising else "lower", watch.limit, path, outcomes, watch.rests(path))
        for watch, (path, outcomes) in zip(watches, ran, strict=True)
    )


def _watches(procedure: Procedure, measures: Measures) -> list[_Watch]:
    if isinstance(procedure, Cusum):
        return [_cusum(procedure, measures)]
    if isinstance(procedure, TwoSided):
        return [_cusum(procedure.upper, measures), _cusum(procedure.lower, measures)]
    if isinstance(procedure, Sprt):
        return [_sprt(procedure, measures)]
    if not isinstance(procedure, ShiryaevRoberts | Ewma | Shewhart):
        raise InputError(f"procedure must be a chart or a test, not {procedure!r}.", "procedure")
    sides = (True, False) if procedure.two_sided else (procedure.model.rising,)
    if isinstance(procedure, ShiryaevRoberts):
        return [_shiryaev_roberts(procedure, measures, rising) for rising in sides]
    if isinstance(procedure, Ewma):
        return [_ewma(procedure, measures, rising) for rising in sides]
    return [_shewhart(procedure, measures, rising) for rising in sides]


def _slack(measures: Measures, limit: float) -> float:
    """A generous bound on the rounding in a sum of steps."""
    model = measures.model
    offset = abs(model.at0) / (model.process_scale or 1) if model.symmetric else 0
    size = offset + limit + min(float(np.nanmax(np.abs(measures.x))), 1e6 * limit)
    return 1e-12 * size * math.sqrt(len(measures.x))


def _exact_share(measures: Measures, index: int) -> Decimal:
    if measures.model.data_kind != "proportion":
        return Decimal(1)
    return typed(measures.sizes[index]) / (measures.model.subgroup_size or 1)


def _cusum(chart: Cusum, measures: Measures) -> _Watch:
    model = chart.model
    sign = 1 if model.rising else -1
    assert chart.k is not None
    k = model.centre(chart.k)
    halfway = model.data_kind == "mean" and chart.k == model.default_k

    def exact(index: int) -> Decimal:
        centre = _exact_shift(model) / 2 if halfway else typed(k) * _exact_share(measures, index)
        return sign * (measures.exact(index) - centre)

    walk = LinearWalk(
        sign * (measures.x - k * measures.shares),
        exact,
        lambda: typed(chart.h),
        _slack(measures, chart.h),
        chart.headstart,
    )
    return _Watch(model.rising, chart.h, walk, lambda path: path <= walk.slack)


def _ewma(chart: Ewma, measures: Measures, rising: bool) -> _Watch:
    sign, weight = 1 if rising else -1, typed(chart.weight)
    walk = LinearWalk(
        sign * chart.weight * measures.x,
        lambda i: sign * weight * measures.exact(i),
        lambda: typed(chart.limit) * (weight / (2 - weight)).sqrt(),
        _slack(measures, chart.limit),
        carry=Decimal(1) - weight,
        floor=-math.inf if chart.two_sided else 0.0,
    )
    return _Watch(rising, walk.limit, walk, lambda path: path <= 0)


def _shewhart(chart: Shewhart, measures: Measures, rising: bool) -> _Watch:
    sign, model = 1 if rising else -1, chart.model
    mean, sd, shares = model.law(model.at0).mean, model.step_sd, measures.shares

    def exact(index: int) -> Decimal:
        share = _exact_share(measures, index)
        return sign * (measures.exact(index) - typed(mean) * share) / (typed(sd) * share.sqrt())

    walk = LinearWalk(
        sign * (measures.x - mean * shares) / (sd * np.sqrt(shares)),
        exact,
        lambda: typed(chart.limit),
        _slack(measures, chart.limit),
        carry=Decimal(),
        floor=-math.inf,
    )
    return _Watch(rising, chart.limit, walk, lambda path: path < chart.limit)


def _log_ratios(model: Model, measures: Measures) -> Floats:
    """A count's ratio is linear in the count and in the sample's size."""
    ratios, present = np.full(len(measures.x), np.nan), measures.present
    with np.errstate(over="ignore"):
        ratios[present] = model.log_ratio(measures.x[present])
    if model.data_kind == "proportion":
        ratios += (measures.shares - 1) * model.log_ratio(np.zeros(1))
    return np.asarray(np.clip(ratios, -LARGEST, LARGEST))


def _shiryaev_roberts(chart: ShiryaevRoberts, measures: Measures, rising: bool) -> _Watch:
    model = chart.model if chart.model.rising == rising else chart.model.mirrored()
    ratios = _log_ratios(model, measures)

    def rests(path: Floats) -> Flags:
        """The most likely change point follows the least running total of the ratios."""
        totals = np.cumsum(np.clip(np.nan_to_num(ratios), -1e6, 1e6))
        return np.asarray(totals <= np.minimum(np.minimum.accumulate(totals), 0))

    walk = RatioWalk(ratios, chart.threshold, chart.headstart)
    return _Watch(rising, chart.threshold, walk, rests)


def _sprt(test: Sprt, measures: Measures) -> _Watch:
    model, ratios = test.model, _log_ratios(test.model, measures)

    def settle(first: int, last: int, final: bool) -> int:
        taken = first + np.flatnonzero(~np.isnan(ratios[first : last + 1]))
        if model.discrete and (measures.shares[taken] == 1).all():
            # The chart must decide as the printed accept and reject numbers do.
            accept, reject = (numbers[-1] for numbers in test.decision_numbers(len(taken)))
            total, sign = measures.x[taken].sum(), 1 if model.rising else -1
            if reject is not None and sign * total >= sign * reject:
                return ALARM
            return ACCEPT if accept is not None and sign * total <= sign * accept else 0
        z = sum((_exact_ratio(measures, ratios, i) for i in taken.tolist()), typed(test.start))
        if z >= typed(test.b) - TIE or (final and z > TIE):
            return ALARM
        return ACCEPT if final or z <= typed(test.a) + TIE else 0

    slack = 100 * _slack(measures, test.b - test.a)
    walk = TestWalk(ratios, test.a, test.b, test.start, test.max_n, slack, settle)
    return _Watch(model.rising, test.b, walk, lambda path: np.zeros(len(path), dtype=bool))


def _exact_ratio(measures: Measures, ratios: Floats, index: int) -> Decimal:
    """Only a normal mean's ratio is rational in what was typed. The others' hold logarithms."""
    model = measures.model
    if model.data_kind != "mean":
        return typed(ratios[index])
    shift = _exact_shift(model)
    return shift * (measures.exact(index) - shift / 2)


def _exact_shift(model: Model) -> Decimal:
    """Of a normal mean, in standard errors."""
    error = typed(model.arguments()["sigma"]) / Decimal(model.subgroup_size or 1).sqrt()
    return (typed(model.at1) - typed(model.at0)) / error


@dataclass(frozen=True, eq=False)
class Episodes:
    """Runs of alarms in the order of their starts, as indices of samples and of tracks.

    `changes` is the first sample that each seems to have been changed in, and `mean_x` the
    pooled X from there to its first alarm. For an SPRT each decision is one, from its test's start.
    """

    tracks: Ints
    firsts: Ints
    lasts: Ints
    changes: Ints
    mean_x: Floats

    def __len__(self) -> int:
        return len(self.firsts)


def find_episodes(tracks: tuple[Track, ...], measures: Measures, restart: bool) -> Episodes:
    """With `restart` every alarm stands alone, and no change is dated before the one ahead."""
    ends: Flags = np.any([track.outcomes != 0 for track in tracks], axis=0) & restart
    present = np.flatnonzero(measures.present)
    parts = []
    for number, track in enumerate(tracks):
        on = track.outcomes != 0
        firsts = np.flatnonzero(on if restart else on & ~np.append(False, on[:-1]))
        lasts = firsts if restart else np.flatnonzero(on & ~np.append(on[1:], False))
        after_rest = np.flatnonzero(np.append(True, track.resting | ends))
        changes = after_rest[np.searchsorted(after_rest, firsts, side="right") - 1]
        changes = present[np.searchsorted(present, changes)]
        parts.append((np.full(len(firsts), number), firsts, lasts, changes))
    numbers, firsts, lasts, changes = (np.concatenate(part) for part in zip(*parts, strict=True))
    order = np.argsort(firsts, kind="stable")
    firsts, changes = firsts[order], changes[order]
    return Episodes(numbers[order], firsts, lasts[order], changes, measures.pooled(changes, firsts))
