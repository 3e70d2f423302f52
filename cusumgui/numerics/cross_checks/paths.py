"""Random paths of a walk, drawn many at a time."""

from typing import NamedTuple

import numpy as np

from cusumgui.errors import AccuracyError
from cusumgui.numerics.arrays import Array
from cusumgui.numerics.counts.rule import CountRule
from cusumgui.numerics.walk import TIE, Bounds, Walk
from cusumgui.progress import checkpoint

DRAWS = 2.5e7
"""The samples that one estimate draws, which gives a stated error of about 1%."""
MOST_PATHS = 1_500_000
BLOCK = 2**17
"""The most samples that are drawn at once."""
_MOST_DRAWS = 3e8
_RARE = 0.02
"""If a count above 0 is rarer than this, the gaps between such counts are drawn."""


class Paths(NamedTuple):
    """For each path: its steps, its net move, and whether it ended high.

    The drawn paths stand for `share` of all. The rest are like the first entry, which is not
    drawn: one count of 0, and a low exit.
    """

    steps: Array
    displacement: Array
    high: Array
    share: float


def too_slow() -> AccuracyError:
    return AccuracyError("Simulation would take too long: this design's runs are too long to draw.")


def draw(walk: Walk, bounds: Bounds, start: float, rng: np.random.Generator) -> Paths:
    """Draw batches of paths, until `DRAWS` or `MOST_PATHS` is reached."""
    hair = TIE * (bounds.high - bounds.low)  # A sum of atoms may land on a bound.
    low, high, cut = bounds.low - start + hair, bounds.high - start - hair, hair - start
    if walk.distribution.discrete:
        low, high, cut = CountRule.of(walk.sign, walk.centre, bounds, start).clear_bounds()
    reach = Bounds(low, high, bounds.max_n)
    chance = float(walk.distribution.sf(0.0)) if walk.distribution.discrete else 1.0
    entering = chance < _RARE and walk.sign > 0 and -walk.centre <= reach.low and reach.max_n != 1
    batches = [np.array([[1.0], [-walk.centre]])]
    draws, count, size = 0.0, 0, 200
    while count < MOST_PATHS and (draws < DRAWS or count < 2000):
        if chance < _RARE:
            batch, used = _by_gaps(walk, reach, size, rng, entering, _MOST_DRAWS - draws)
        else:
            batch = _by_steps(walk, reach, size, rng, _MOST_DRAWS - draws)
            used = batch[0].sum()
        batches.append(batch)
        draws, count = draws + used, count + size
        checkpoint(min(1.0, max(draws / DRAWS, count / MOST_PATHS)))
        size = int(min(BLOCK, 8 * size, max(200, DRAWS / 4 * count / draws)))
    steps, displacement = np.concatenate(batches, axis=1)
    ended_high = np.where(steps == bounds.max_n, displacement > cut, displacement >= high)
    return Paths(steps, displacement, ended_high, chance if entering else 1.0)


def _by_steps(
    walk: Walk, reach: Bounds, size: int, rng: np.random.Generator, budget: float
) -> Array:
    """The steps and net moves of paths from 0. As few paths are left, each takes more at once."""
    result = np.empty((2, size))
    going, totals, done = np.arange(size), np.zeros(size), 0
    while len(going):
        checkpoint()
        width = max(1, min(BLOCK // len(going), done // 2, (reach.max_n or 2**62) - done))
        if (budget := budget - width * len(going)) < 0:
            raise too_slow()
        sums = totals[:, None] + walk.distribution.sample(rng, (len(going), width)).cumsum(axis=1)
        displacement = walk.sign * (sums - walk.centre * np.arange(done + 1, done + width + 1))
        ended = (displacement >= reach.high) | (displacement <= reach.low)
        ended[:, -1] |= done + width == reach.max_n
        over = ended.any(axis=1)
        rows = np.flatnonzero(over)
        last = ended[rows].argmax(axis=1)
        result[:, going[rows]] = done + 1 + last, displacement[rows, last]
        going, totals, done = going[~over], sums[~over, -1], done + width
    return result


def _by_gaps(
    walk: Walk, reach: Bounds, size: int, rng: np.random.Generator, entering: bool, budget: float
) -> tuple[Array, float]:
    """The steps and net moves of paths of rare counts, and the work that they took.

    It draws the gaps between counts above 0. With `entering`, the first count is one of those.
    """
    tails = walk.distribution.sf(np.arange(min(walk.distribution.reach()[1], 1e6) + 1))
    low, high = sorted((walk.sign * reach.low, walk.sign * reach.high))
    result, work = np.empty((2, size)), 0.0
    going, steps, totals = np.arange(size), np.zeros(size), np.zeros(size)
    while len(going):
        checkpoint()
        if (work := work + 3 * len(going) + 1000) > budget:
            raise too_slow()
        arrival = steps + (1 if entering else rng.geometric(tails[0], len(going)))
        # With no more counts, the path would end here.
        sunk = np.maximum(np.ceil((totals - low) / max(walk.centre, 1e-200)), steps + 1)
        steps = np.minimum(np.minimum(arrival, sunk), reach.max_n or np.inf)
        counts = np.searchsorted(-tails, -tails[0] * rng.random(len(going)))
        totals = totals + counts * (steps == arrival)
        displacement = totals - walk.centre * steps
        over = (
            (steps < arrival)
            | (displacement <= low)
            | (displacement >= high)
            | (steps == reach.max_n)
        )
        result[:, going[over]] = steps[over], walk.sign * displacement[over]
        going, steps, totals, entering = going[~over], steps[~over], totals[~over], False
    return result, work
