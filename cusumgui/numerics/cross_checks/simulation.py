"""Estimates by simulation, with importance sampling for the rare exit.

Of a CUSUM, only single walks are drawn. The exit against the drift is reached by drawing from the
distribution that drifts towards it, and weighting each path by its likelihood ratio (Wald's
identity, the paper's Lemma 3.1). So its relative error does not grow with the limit. With the
likelihood-ratio k that distribution is the other hypothesis, and two sets of paths serve both.
"""

import math
from collections.abc import Sequence

import numpy as np

from cusumgui.errors import AccuracyError
from cusumgui.numerics.arrays import Array
from cusumgui.numerics.cross_checks.paths import BLOCK, DRAWS, MOST_PATHS, Paths, draw, too_slow
from cusumgui.numerics.distributions import Distribution
from cusumgui.numerics.rules import Rule
from cusumgui.numerics.walk import Bounds, Exits, Walk
from cusumgui.progress import checkpoint, stage

STANDARD_ERRORS = 4.0
"""A simulation's stated error is this many standard errors."""

_LONGEST_RUN = 300_000
"""A run past this many samples is refused as too slow to draw."""


def exits(walks: Sequence[Walk], bounds: Bounds, starts: Array, rng: np.random.Generator) -> Exits:
    """The walks' exits, with one error for each walk that combines those of its three values."""
    values, errors = np.empty((2, len(walks), len(starts), 3))
    for j, start in enumerate(starts):
        drawn: dict[Walk, Paths] = {}
        for i, walk in enumerate(walks):
            tilt, partner = _partner(walk, walks)
            for number, source in enumerate((walk, partner)):
                with stage(2 * (j * len(walks) + i) + number, 2 * len(starts) * len(walks)):
                    if source not in drawn:
                        drawn[source] = draw(source, bounds, start, rng)
            values[i, j], errors[i, j] = _estimates(walk, drawn[walk], drawn[partner], tilt).T
    spread = np.sqrt((errors.max(axis=1) ** 2).sum(axis=1))
    return Exits(values, STANDARD_ERRORS * spread)


def _partner(walk: Walk, walks: Sequence[Walk]) -> tuple[float, Walk]:
    """The tilt, and the tilted walk, from which to draw this walk's rare exit."""
    for other in walks:
        if tilt := walk.tilt_to(other):
            return tilt, other
    down, up = walk.support
    if down < 0 < up and abs(walk.rare_tilt) < 30 / max(
        walk.distribution.sd, walk.distribution.discrete
    ):
        return walk.rare_tilt, walk.tilted(walk.rare_tilt)
    return 0.0, walk


def _estimates(walk: Walk, own: Paths, tilted: Paths, tilt: float) -> Array:
    """The estimates of (steps, low, high), each with its relative standard error."""
    rare_is_high = walk.drift < 0
    weights = tilted.steps * walk.cumulant(tilt) - tilt * tilted.displacement
    logs = np.where(tilted.high == rare_is_high, weights, -np.inf)
    logs[0] = logs[0] if tilted.share < 1 else -np.inf
    rare, error = 0.0, 0.0
    if np.isfinite(largest := logs.max()):
        rare, error = _mean(np.exp(logs - largest), tilted.share)
        rare *= math.exp(largest)
    elif walk.support[0] < 0 < walk.support[1]:
        raise AccuracyError("Simulation drew no path to one of the exits, so it cannot tell.")
    with_drift = 1 - rare, error * rare / max(1 - rare, 1e-300)
    if rare > 0.5:
        with_drift = _mean(1.0 * (own.high != rare_is_high), own.share)
    ends = [with_drift, (rare, error)] if rare_is_high else [(rare, error), with_drift]
    return np.array([_mean(own.steps, own.share), *ends])


def _mean(values: Array, share: float) -> tuple[float, float]:
    """The mean over `Paths`, and its relative standard error.

    That allows for one path of a kind not yet seen.
    """
    drawn = values[1:]
    mean = float(share * drawn.mean() + (1 - share) * values[0])
    spread = share * float(drawn.std()) / math.sqrt(len(drawn))
    return mean, spread / max(mean, 1e-300) + 1 / len(drawn)


def mean_run_length(
    distribution: Distribution, rule: Rule, rng: np.random.Generator
) -> tuple[float, float]:
    """The ARL and its error from whole runs, for a chart that is not made of walks."""
    lengths, size = np.zeros(0), 200
    while len(lengths) < MOST_PATHS and (lengths.sum() < DRAWS or len(lengths) < 1000):
        states = np.repeat(np.array(rule.start, dtype=float)[:, None], size, axis=1)
        ended: list[int] = []
        while states.shape[1]:
            checkpoint(min(1.0, lengths.sum() / DRAWS))
            if len(ended) > _LONGEST_RUN or (len(ended) > _LONGEST_RUN / 30 and not any(ended)):
                raise too_slow()
            states, alarmed = rule.update(states, distribution.sample(rng, states.shape[1]))
            ended.append(int(alarmed.sum()))
            states = states[:, ~alarmed] if ended[-1] else states
        lengths = np.append(lengths, np.repeat(np.arange(1.0, len(ended) + 1), ended))
        size = int(min(BLOCK, max(800, DRAWS / lengths.mean())))
    mean, error = _mean(np.append(0.0, lengths), 1.0)
    return mean, STANDARD_ERRORS * error
