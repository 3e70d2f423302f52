"""The shortest life test with given risks. Time is in units of the acceptable MTBF."""

import math
from collections.abc import Callable

import numpy as np
from scipy import special

from cusumgui.errors import AccuracyError
from cusumgui.numerics.arrays import TINY, Array
from cusumgui.numerics.life_tests.induction import cheapest
from cusumgui.numerics.life_tests.staircase import Staircase
from cusumgui.numerics.roots import crossing, least_integer

Table = tuple[Array, Array]
"""The accept times and the reject times."""

_MARGIN = 1.2e-4
"""The share by which the risks are aimed below those asked, which leaves room to round times."""
_REACH = 25.0
"""How far the log of a price may go from its first guess."""


def reachable(accept: Array, reject: Array) -> Table:
    """The table up to the first failure that rejects whenever it comes."""
    rows = int(np.argmax(np.append(reject[1:] >= accept[:-1], True))) + 1
    return accept[:rows], reject[:rows]


def fixed_length(ratio: float, alpha: float, beta: float) -> tuple[float, int]:
    """The shortest test of fixed length with at most these risks: its time, and the failures
    that reject."""

    def time(failures: int) -> float:
        return float(special.gammainccinv(failures, beta)) / ratio

    def enough(failures: int) -> bool:
        return bool(special.gammainc(failures, time(failures)) <= alpha * (1 + 1e-10))

    failures = least_integer(enough, 8, 1, 10**18) if min(alpha, beta) > TINY else None
    if failures is None:
        raise AccuracyError("The risks are too small to find a test of fixed length for them.")
    return time(failures), failures


def least_beta(ratio: float, alpha: float, failures: int, time: float) -> float:
    """The least second risk of any test within the caps, by Neyman and Pearson's lemma."""
    unfailing = math.exp(-ratio * time)  # A test with no failure always accepts.
    time = min(time, float(special.gammaincinv(failures, alpha)))
    count = least_integer(lambda n: bool(special.gammainc(n, time) <= alpha), failures, 1, failures)
    counts = np.array([-1, 0]) + (count or failures)
    alphas, betas = special.gammainc(counts, time), special.gammaincc(counts, time * ratio)
    return max(unfailing, float(np.interp(alpha, alphas[::-1], betas[::-1])))


def shortest(ratio: float, risks: tuple[float, float], failures: int, time: float) -> Table | None:
    """The table with at most these risks and the least time0 + time1, if one is found."""
    length, count = fixed_length(ratio, risks[0], risks[1] * (1 - 1e-9))
    found: list[tuple[float, Table]] = []

    def gaps_of(table: Table) -> Array:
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


def _most_powerful(alpha: float, failures: int, time: float) -> Table:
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
    """The logs of the prices: by how much Wald's mean times fall as each risk grows."""
    jump, other = math.log(ratio), risks[::-1]
    information = np.array([ratio - 1 - jump, ratio * jump - (ratio - 1)])
    width = -special.logit(risks).sum()
    odds = (1 - other) / risks - other / (1 - risks)
    return np.asarray(np.log(width / information + odds / information[::-1]))


def _by_secants(gaps: Callable[[Array], Array], guess: Array, slopes: Array) -> Array | None:
    """Broyden's method, which is quick where the caps are loose.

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
    """For each level of the prices, the tilt that makes the gaps equal; then the level at which
    they close. Each of the two is monotone, so this cannot go astray."""
    tilt, slope = 0.0, 2.0

    def common_gap(level: float) -> float:
        nonlocal tilt, slope
        tried: list[tuple[float, float, float]] = []

        def difference(trial: float) -> float:
            first, second = gaps(guess + level + np.array([trial, -trial])).tolist()
            tried.append((trial, first - second, (first + second) / 2))
            # While the gaps are wide, they need not be quite equal.
            return 0.0 if abs(first - second) < abs(first + second) / 8 else first - second

        tilt, _ = crossing(difference, tilt, slope, -_REACH, _REACH, _MARGIN / 4)
        if len(tried) > 1 and (run := tried[-1][0] - tried[-2][0]):
            slope = max(1.0, (tried[-1][1] - tried[-2][1]) / run)
        return tried[-1][2]

    crossing(common_gap, 0.0, 0.05, -_REACH, _REACH / 2, _MARGIN / 2)
