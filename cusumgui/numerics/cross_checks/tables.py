"""Life tests and sampling plans by plain simulation, which shares nothing with their solvers."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cusumgui.errors import AccuracyError
from cusumgui.numerics.arrays import Array, Ints
from cusumgui.numerics.cross_checks.simulation import STANDARD_ERRORS
from cusumgui.progress import checkpoint

_DRAWS = 2e7
_MOST_RUNS = 400_000
_FEWEST_ENDINGS = 10
"""With fewer runs than this at one ending, its standard error means little."""


class SimulatedTest(NamedTuple):
    """The chances of the two endings, the mean length, and the relative error of each."""

    low: float
    high: float
    length: float
    error: float


def simulate_life_test(
    accept: Array, reject: Array, mtbf: float, rng: np.random.Generator
) -> SimulatedTest:
    """Simulate a life test. Acceptance is the low ending, and the length is the total time."""
    clocks = np.zeros(min(_MOST_RUNS, int(4 * _DRAWS / len(accept))))
    lows, highs = [], []
    for row, (due, early) in enumerate(zip(accept, [*reject[1:], math.inf], strict=True)):
        checkpoint(row / len(accept))
        clocks = clocks + rng.exponential(mtbf, len(clocks))
        lows.append(np.full(np.count_nonzero(clocks >= due), due))
        highs.append(clocks[(clocks < due) & (clocks <= early)])
        clocks = clocks[(clocks < due) & (clocks > early)]
    return _estimate(lows, highs)


def simulate_sampling_plan(
    lower: Ints, upper: Ints, draw: Callable[[int, Array], Array]
) -> SimulatedTest:
    """Simulate a sampling plan. `draw(samples, totals)` gives each run's next count."""
    totals = np.zeros(min(_MOST_RUNS, int(4 * _DRAWS / len(lower))))
    lows, highs = [], []
    for row, (low, high) in enumerate(zip(lower.tolist(), upper.tolist(), strict=True)):
        checkpoint(row / len(lower))
        totals = totals + draw(row, totals)
        lows.append(np.full(np.count_nonzero(totals <= low), row + 1.0))
        highs.append(np.full(np.count_nonzero(totals >= high), row + 1.0))
        totals = totals[(low < totals) & (totals < high)]
    return _estimate(lows, highs)


def _estimate(lows: list[Array], highs: list[Array]) -> SimulatedTest:
    lengths = np.concatenate(lows + highs)
    runs, low = len(lengths), sum(map(len, lows))
    if (rarer := min(low, runs - low)) < _FEWEST_ENDINGS:
        raise AccuracyError(f"A risk is too small to show in {runs:,} runs.")
    spread = max(math.sqrt(runs / rarer - 1), float(lengths.std() / lengths.mean()))
    error = STANDARD_ERRORS * spread / math.sqrt(runs)
    return SimulatedTest(low / runs, 1 - low / runs, float(lengths.mean()), error)
