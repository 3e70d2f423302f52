"""Sequential life tests: the exact risks of a table of times, and the shortest such table."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special
from scipy.linalg.blas import dtbsv

from cusumgui.errors import AccuracyError
from cusumgui.numerics.arrays import EPS, TINY, Array
from cusumgui.numerics.roots import find_root, least_integer
from cusumgui.progress import checkpoint

_BLOCK = 256
"""The stretches whose Poisson chances are found at once."""


class LifeTestOutcome(NamedTuple):
    accepted: float
    rejected: float
    time: float


class Staircase:
    """A test that accepts at `accept[r]` with r failures, and rejects if the rth is by `reject[r]`.

    In each stretch between two neighbouring times of the table the rule is fixed, so the
    distribution of the failures moves by one Poisson convolution. Every term is positive, and small
    chances keep their digits.
    """

    def __init__(self, accept: Array, reject: Array) -> None:
        reject = np.maximum.accumulate(reject)
        ends = np.unique(np.concatenate([accept, reject[reject > 0]]))
        beyond = np.searchsorted(reject, ends)
        least = np.minimum(np.searchsorted(accept, ends, side="right"), beyond)
        count = int(np.argmax(least == beyond)) + 1
        before = np.append(0, least[: count - 1])
        self._spans = np.diff(ends[:count], prepend=0.0)
        self._sizes = beyond[:count] - before
        """How many counts of failures are allowed in each stretch."""
        self._shifts = least[:count] - before
        """How many of those are accepted at its end."""
        self.longest = float(ends[count - 1])
        self.error = 1e-13 + 8 * EPS * (count + float(self._sizes.max()) ** 1.5)

    def outcome(self, mtbf: float) -> LifeTestOutcome:
        mtbf = min(mtbf, 1e200 * self.longest)
        state, total = np.ones(1), np.zeros(3)
        for first in range(0, len(self._spans), _BLOCK):
            checkpoint()
            state, added = self._advance(state, slice(first, first + _BLOCK), mtbf)
            total += added
            if state.sum() <= 1e-18 * total[:2].min() + TINY:
                break
        accepted, rejected, failures = total.tolist()
        return LifeTestOutcome(min(accepted, 1.0), min(rejected, 1.0), failures * mtbf)

    def _advance(self, state: Array, block: slice, mtbf: float) -> tuple[Array, Array]:
        """The state after these stretches, and the acceptance, rejection and failures in them."""
        sizes, shifts = self._sizes[block], self._shifts[block]
        counts = np.arange(float(sizes.max()))
        with np.errstate(over="ignore"):
            means = np.clip(self._spans[block, None] / mtbf, TINY, 1 / TINY)
        jumps = np.exp(counts * np.log(means) - means - special.gammaln(counts + 1))
        past = np.hstack([special.gammainc(len(counts), means), jumps[:, :0:-1]])
        more = np.cumsum(past, axis=1)[:, ::-1]
        # `by_room[i, j]` is the chance that stretch i begins with room for j more failures.
        by_room, ends = np.zeros((2, *jumps.shape))
        for i, (size, shift) in enumerate(zip(sizes.tolist(), shifts.tolist(), strict=True)):
            by_room[i, size - len(state) : size] = state = state[::-1]
            ends[i, :size] = state = np.correlate(jumps[i, :size], state, "full")[:size]
            state = state[shift:]
        accepted = ends[counts < shifts[:, None]].sum()
        failures = (by_room * np.cumsum(more, axis=1)).sum()
        return state, np.array([accepted, (by_room * more).sum(), failures])


DecisionTimes = tuple[Array, Array]
"""The accept times and the reject times."""

_MARGIN = 1.2e-4
"""The share by which the risks are aimed below those asked, which leaves room to round times."""
_REACH = 25.0
"""How far the log of a price may go from its first guess."""


def reachable(accept: Array, reject: Array) -> DecisionTimes:
    """The table up to the first failure that rejects whenever it comes."""
    rows = int(np.argmax(np.append(reject[1:] >= accept[:-1], True))) + 1
    return accept[:rows], reject[:rows]


def fixed_length(ratio: float, alpha: float, beta: float) -> tuple[float, int]:
    """The time and the rejecting failures of the shortest fixed-length test with these risks."""

    def time(failures: int) -> float:
        return float(special.gammainccinv(failures, beta)) / ratio

    def enough(failures: int) -> bool:
        return bool(special.gammainc(failures, time(failures)) <= alpha * (1 + 1e-10))

    failures = least_integer(enough, 8, 1, 10**18) if min(alpha, beta) > TINY else None
    if failures is None:
        raise AccuracyError("The risks are too small to find a test of fixed length for them.")
    return time(failures), failures


def least_beta(ratio: float, alpha: float, failures: int, time: float) -> float:
    """The least type II risk of any test within the caps, by the Neyman–Pearson lemma."""
    unfailing = math.exp(-ratio * time)  # A test with no failure always accepts.
    time = min(time, float(special.gammaincinv(failures, alpha)))
    count = least_integer(lambda n: bool(special.gammainc(n, time) <= alpha), failures, 1, failures)
    counts = np.array([-1, 0]) + (count or failures)
    alphas, betas = special.gammainc(counts, time), special.gammaincc(counts, time * ratio)
    return max(unfailing, float(np.interp(alpha, alphas[::-1], betas[::-1])))


def shortest(
    ratio: float, risks: tuple[float, float], failures: int, time: float
) -> DecisionTimes | None:
    """The table with at most these risks and the least time0 + time1, if one is found.

    Those are the mean times under the two hypotheses. Time is in units of the acceptable MTBF, so
    failures come at the rate 1 or `ratio`. The search is for the prices at which the `cheapest`
    test has the risks asked.
    """
    length, count = fixed_length(ratio, risks[0], risks[1] * (1 - 1e-9))
    found: list[tuple[float, DecisionTimes]] = []

    def gaps_of(table: DecisionTimes) -> Array:
        """By how much, in logs, each risk is below its aim."""
        staircase = Staircase(*table)
        good, bad = staircase.outcome(1.0), staircase.outcome(1 / ratio)
        gaps = np.log(risks) - np.log(np.maximum([good.rejected, bad.accepted], TINY))
        if gaps.min() >= 1e-10:
            found.append((good.time + bad.time, table))
        return np.asarray(gaps - _MARGIN)

    def gaps(prices: Array) -> Array:
        return gaps_of(reachable(*cheapest(ratio, (prices[0], prices[1]), failures, time)))

    if count <= failures and length <= time:
        gaps_of((np.full(count, length), np.zeros(count)))
    if count > 1 or not found:  # No test is shorter than one that the first failure ends.
        guess = _walds_prices(ratio, np.array(risks))
        lower = [_walds_prices(ratio, np.exp(-0.01 * unit) * risks) for unit in np.eye(2)]
        slopes = np.asarray(np.linalg.inv((lower - guess).T / 0.01))
        if (near := _by_secants(gaps, guess, slopes)) is not None:
            _by_brackets(gaps, near)
    if not found and math.isfinite(time):
        gaps_of(_most_powerful(risks[0], failures, time))
    return min(found, key=lambda pair: pair[0])[1] if found else None


def _most_powerful(alpha: float, failures: int, time: float) -> DecisionTimes:
    """The test that has the `least_beta`, where the cap on time is the one that binds.

    It accepts only at the cap. Neyman and Pearson's test would toss a coin at one count of
    failures, and this one rejects if that failure comes early, which does as well.
    """
    count = least_integer(lambda n: bool(special.gammainc(n, time) <= alpha), failures, 1, failures)
    reject = np.zeros(count or failures)
    if (last := len(reject) - 1) and count:
        more, less = special.gammainc([last, count], time)
        # Given `last` failures by the cap, all come within a share s of it with the chance s^last.
        share = max(alpha * (1 - 1e-7) - less, 0.0) / (more - less)
        reject[last] = time * share ** (1 / last)
    return np.full(len(reject), time), reject


def _walds_prices(ratio: float, risks: Array) -> Array:
    """A first guess at the log prices: how fast Wald's mean times fall as each risk grows."""
    jump, other = math.log(ratio), risks[::-1]
    information = np.array([ratio - 1 - jump, ratio * jump - (ratio - 1)])
    width = -special.logit(risks).sum()
    odds = (1 - other) / risks - other / (1 - risks)
    return np.asarray(np.log(width / information + odds / information[::-1]))


def _by_secants(gaps: Callable[[Array], Array], guess: Array, slopes: Array) -> Array | None:
    """Search by Broyden's method, which is quick where the caps are loose. None means success.

    At a tight cap the risks all but jump as a last row comes or goes. Then it stops gaining, and
    gives the nearest prices that it found.
    """
    prices, values = guess, gaps(guess)
    nearest, least, idle = prices, math.inf, 0
    while (miss := np.abs(values).max()) >= _MARGIN / 2:
        nearest, least, idle = (
            (prices, miss, 0) if miss < 0.8 * least else (nearest, least, idle + 1)
        )
        step = -np.linalg.lstsq(slopes, values)[0]
        if idle > 2 or not (size := np.abs(step).max()) > 1e-12:
            return nearest
        step /= max(1.0, size)
        prices = prices + step
        values, before = gaps(prices), values
        slopes += np.outer(values - before - slopes @ step, step) / (step @ step)
    return None


def _by_brackets(gaps: Callable[[Array], Array], guess: Array) -> None:
    """Search by two nested root findings, each monotone, which is slow but cannot go astray.

    The inner one makes the two gaps equal by the prices' ratio, and the outer closes them.
    """
    tilt, slope = 0.0, 2.0

    def common_gap(level: float) -> float:
        nonlocal tilt, slope
        tried: list[tuple[float, float, float]] = []

        def difference(trial: float) -> float:
            first, second = gaps(guess + level + np.array([trial, -trial])).tolist()
            tried.append((trial, first - second, (first + second) / 2))
            # While the gaps are wide, they need not be quite equal.
            return 0.0 if abs(first - second) < abs(first + second) / 8 else first - second

        tilt, _ = find_root(difference, tilt, slope, -_REACH, _REACH, _MARGIN / 4)
        if len(tried) > 1 and (run := tried[-1][0] - tried[-2][0]):
            slope = max(1.0, (tried[-1][1] - tried[-2][1]) / run)
        return tried[-1][2]

    find_root(common_gap, 0.0, 0.05, -_REACH, _REACH / 2, _MARGIN / 2)


_WIDEST_CELL = 0.03
"""The widest spacing of the grid in x."""
_LEAST_CELLS = 4
"""The fewest grid cells in the jump of one failure."""


def cheapest(
    ratio: float, log_prices: tuple[float, float], failures: int, time: float
) -> tuple[Array, Array]:
    """The accept and reject times of least cost, within caps on the failures and the time.

    This is backward induction on the Lagrangian time0 + time1 + λ0·α + λ1·β, whose multipliers λ
    are the prices of the wrong decisions. It goes row by row, from the last count of failures back
    to none, in the variable x = log(λ1/λ0) + log-likelihood ratio. In units of λ0, to reject then
    costs 1, to accept eˣ, and to go on 1/λ0 + eˣ/λ1 in a unit of time. A failure adds log(ratio) to
    x, and x falls at the rate ratio − 1 in between.
    """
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
