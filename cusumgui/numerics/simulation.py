"""Simulated walks, with a change of measure for the rare exit.

A CUSUM's whole runs are never drawn, only its single walks. The exit against the drift is reached by drawing
from the law that drifts towards it and weighting each path by its likelihood ratio, so its
relative error does not grow with the limit. With the likelihood-ratio k that law is the other
hypothesis, and two sets of paths serve both.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from cusumgui.errors import AccuracyError
from cusumgui.numerics.arrays import Array
from cusumgui.numerics.laws import Law
from cusumgui.numerics.walk import Bounds, Exits, Walk
from cusumgui.progress import checkpoint, stage

STANDARD_ERRORS = 4.0
"""A simulation's stated error is this many standard errors."""

_DRAWS = 2.5e7
_MOST_DRAWS = 3e8
_MOST_PATHS = 1_500_000
_BLOCK = 2**17
_LONGEST_RUN = 300_000


class _Paths(NamedTuple):
    """For each path: its steps, its net move, and whether it ended high."""

    steps: Array
    moved: Array
    high: Array


def too_slow() -> AccuracyError:
    return AccuracyError("Simulation would take too long: this design's runs are too long to draw.")


def exits(walks: Sequence[Walk], bounds: Bounds, starts: Array, rng: np.random.Generator) -> Exits:
    """The walks' exits. The error covers Page's relation between them as well."""
    values, errors = np.empty((2, len(walks), len(starts), 3))
    for j, start in enumerate(starts):
        drawn: dict[Walk, _Paths] = {}
        for i, walk in enumerate(walks):
            tilts = {other: walk.tilt_to(other) for other in walks if other is not walk}
            tilt, partner = next(((t, w) for w, t in tilts.items() if t), (walk.rare_tilt, None))
            down, up = walk.support
            if partner is None:
                partner = (
                    walk.tilted(tilt) if down < 0 < up and abs(tilt) < 30 / walk.law.sd else walk
                )
            tilt *= partner is not walk
            for number, source in enumerate((walk, partner)):
                with stage(2 * (j * len(walks) + i) + number, 2 * len(starts) * len(walks)):
                    if source not in drawn:
                        drawn[source] = _paths(source, bounds, start, rng)
            values[i, j], errors[i, j] = _estimates(walk, drawn[walk], drawn[partner], tilt)
    spread = np.sqrt((errors.max(axis=1) ** 2).sum(axis=1))
    return Exits(values, STANDARD_ERRORS * spread)


def _estimates(walk: Walk, own: _Paths, tilted: _Paths, tilt: float) -> tuple[Array, Array]:
    """(steps, low, high) and their relative standard errors."""
    rare_is_high = walk.drift < 0
    logs = np.where(
        tilted.high == rare_is_high,
        tilted.steps * walk.cumulant(tilt) - tilt * tilted.moved,
        -np.inf,
    )
    if not np.isfinite(largest := logs.max()):
        if walk.support[0] < 0 < walk.support[1]:
            raise AccuracyError("Simulation drew no path to one of the exits, so it cannot tell.")
        rare, rare_error = 0.0, 0.0
    else:
        rare, rare_error = _mean(np.exp(logs - largest))
        rare *= math.exp(largest)
    steps, steps_error = _mean(own.steps)
    usual, usual_error = 1 - rare, rare_error * rare / max(1 - rare, 1e-300)
    if rare > 0.5:
        usual, usual_error = _mean(1.0 * (own.high != rare_is_high))
    order = slice(None, None, 1 if rare_is_high else -1)
    return (
        np.array([steps, *(usual, rare)[order]]),
        np.array([steps_error, *(usual_error, rare_error)[order]]),
    )


def _mean(values: Array) -> tuple[float, float]:
    """The mean and its relative standard error, allowing for one path of a kind not yet seen."""
    mean, count = float(values.mean()), len(values)
    return mean, float(values.std()) / max(mean, 1e-300) / math.sqrt(count) + 1 / count


def _paths(walk: Walk, bounds: Bounds, start: float, rng: np.random.Generator) -> _Paths:
    """Batches of paths until the draws are spent, and enough of the paths are long ones."""
    batches: list[_Paths] = []
    draws, count, size = 0.0, 0, 200
    while True:
        batches.append(_batch(walk, bounds, start, size, rng, _MOST_DRAWS - draws))
        draws, count = draws + batches[-1].steps.sum(), count + size
        checkpoint(min(1.0, max(draws / _DRAWS, count / _MOST_PATHS)))
        if count >= _MOST_PATHS or (draws >= _DRAWS and count >= 2000):
            return _Paths(*(np.concatenate(part) for part in zip(*batches, strict=True)))
        size = int(min(_BLOCK, 8 * size, max(200, _DRAWS / 4 * count / draws)))


def _batch(
    walk: Walk, bounds: Bounds, start: float, size: int, rng: np.random.Generator, budget: float
) -> _Paths:
    result = _Paths(np.empty(size), np.empty(size), np.empty(size))
    going, totals, done = np.arange(size), np.zeros(size), 0
    # A count that lands on a bound has reached it, whichever way the float was rounded.
    slack = 1e-10 * (bounds.high - bounds.low) if walk.law.discrete else 0.0
    while len(going):
        checkpoint()
        width = min(max(1, _BLOCK // len(going)), max(1, done // 2), (bounds.max_n or 2**62) - done)
        if (budget := budget - width * len(going)) < 0:
            raise too_slow()
        sums = totals[:, None] + walk.law.sample(rng, (len(going), width)).cumsum(axis=1)
        moved = walk.sign * (sums - walk.centre * np.arange(done + 1, done + width + 1))
        high = moved >= bounds.high - start - slack
        ended = high | (moved <= bounds.low - start + slack)
        if done + width == bounds.max_n:
            high[:, -1], ended[:, -1] = moved[:, -1] > slack - start, True
        over = ended.any(axis=1)
        rows = np.flatnonzero(over)
        last = ended[rows].argmax(axis=1)
        for target, values in zip(
            result, (done + 1 + last, moved[rows, last], high[rows, last]), strict=True
        ):
            target[going[rows]] = values
        going, totals, done = going[~over], sums[~over, -1], done + width
    return result


def mean_run_length(
    law: Law,
    start: Sequence[float],
    update: Callable[[Array, Array], tuple[Array, Any]],
    rng: np.random.Generator,
) -> tuple[float, float]:
    """The ARL and its error from whole runs, for a chart that is not made of walks.

    `update(states, samples)` gives the next states, one row a statistic, and which runs alarm.
    """
    lengths, size = np.zeros(0), 200
    while len(lengths) < _MOST_PATHS and (lengths.sum() < _DRAWS or len(lengths) < 1000):
        states = np.repeat(np.array(start, dtype=float)[:, None], size, axis=1)
        ended: list[int] = []
        while states.size:
            checkpoint(min(1.0, lengths.sum() / _DRAWS))
            if len(ended) > _LONGEST_RUN or (len(ended) > _LONGEST_RUN / 30 and not any(ended)):
                raise too_slow()
            states, alarmed = update(states, law.sample(rng, states.shape[1]))
            ended.append(int(alarmed.sum()))
            states = states[:, ~alarmed] if ended[-1] else states
        lengths = np.append(lengths, np.repeat(np.arange(1.0, len(ended) + 1), ended))
        size = int(min(_BLOCK, max(800, _DRAWS / lengths.mean())))
    mean, error = _mean(lengths)
    return mean, STANDARD_ERRORS * error
