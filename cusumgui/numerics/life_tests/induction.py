"""The life test that costs least, given the price of each wrong decision.

Time is in units of the acceptable MTBF, so failures come at the rate 1 or `ratio`. The cost is
time0 + time1 + λ0·α + λ1·β. It is minimised row by row, from the last count of failures back to
none, in the variable x = log(λ1/λ0) + log-likelihood ratio. In units of λ0, to reject then costs
1, to accept eˣ, and to go on 1/λ0 + eˣ/λ1 in a unit of time. A failure adds log(ratio) to x, and
x falls at the rate ratio − 1 in between.
"""

import math

import numpy as np
from scipy.linalg.blas import dtbsv

from cusumgui.numerics.arrays import Array
from cusumgui.progress import checkpoint

_WIDEST_CELL = 0.03
_LEAST_CELLS = 4
"""In the jump of one failure."""


def cheapest(
    ratio: float, log_prices: tuple[float, float], failures: int, time: float
) -> tuple[Array, Array]:
    """The accept and reject times, for at most so many failures and so much time (or inf)."""
    jump, fall = math.log(ratio), ratio - 1
    start = log_prices[1] - log_prices[0]
    at_cap = start - fall * time
    # With more failures than these, to reject would be the cheaper even at the cap.
    rows = max(1, math.ceil(min(failures, -at_cap / jump)))
    cells = max(_LEAST_CELLS, math.ceil(jump / _WIDEST_CELL))
    step = jump / cells
    # The grid spans all x at which going on can pay, and every row meets the cap at a point of it.
    lowest = min(-log_prices[0], 0.0) - jump - 1
    highest = max(log_prices[1] + math.log(fall), 0.0) + jump + 1
    lowest -= (lowest - at_cap) % step if at_cap + rows * jump > lowest else lowest % step
    x = lowest + step * np.arange(math.ceil((highest - lowest) / step))
    stopping, running = np.exp(x), math.exp(-log_prices[0]) + np.exp(x - log_prices[1])
    ignoring = ratio * stopping  # What a failure costs if the test accepts after it all the same.

    # v = kept·v + old·f + new·f from one point to the next, exact for f = 1 and for f = eˣ.
    kept, lost = math.exp(-step / fall), -math.expm1(-step / fall)
    new = (math.expm1(step) - fall * lost) / (ratio * math.expm1(step))
    band = np.full((2, len(x)), -kept, order="F")

    cost = np.ones(len(x) + cells)
    accept, reject = np.empty((2, rows))
    for row in reversed(range(rows)):
        if row % 64 == 0:
            checkpoint()
        source = cost[cells:] + running
        gain = ignoring - source
        first = int((gain > 0).argmax())
        accept[row] = _root(x, gain, first) if gain[first] > 0 else math.inf
        cap = round(max((at_cap + row * jump - lowest) / step, 0.0))
        source[:first] = ignoring[:first]
        begin = min(max(first - 1, cap), len(x) - 2)
        terms = (lost - new) * source[begin:-1] + new * source[begin + 1 :]
        terms[0] += kept * stopping[begin]
        cost[: begin + 1] = stopping[: begin + 1]
        cost[begin + 1 : len(x)] = dtbsv(1, band[:, : len(terms)], terms, lower=1, diag=1)
        last = int((cost >= 1).argmax())
        reject[row] = _root(x, cost, min(last, len(x) - 1), 1.0)
        cost[last:] = 1.0

    origins = start + jump * np.arange(rows)
    accept = np.maximum.accumulate(np.clip((origins - accept) / fall, 1e-12 / ratio, time))
    reject = np.maximum.accumulate(np.maximum((origins - reject) / fall, 0.0) * (origins > start))
    return accept, reject


def _root(x: Array, values: Array, index: int, level: float = 0.0) -> float:
    """Where the line through the values at `index` and before it passes `level`."""
    low, high = values[index - 1], values[index]
    return float(x[index] - (x[1] - x[0]) * (high - level) / (high - low))
