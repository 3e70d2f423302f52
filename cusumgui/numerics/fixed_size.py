"""The sample size of the best fixed-size test, by the Neyman–Pearson lemma.

That test compares the sum of n samples with a critical value. The sum's distribution is in closed
form where there is one, and otherwise comes from an FFT convolution.
"""

import math

import numpy as np

from cusumgui.errors import AccuracyError
from cusumgui.numerics.arrays import Array, Flags
from cusumgui.numerics.integral.grids import step_probabilities
from cusumgui.numerics.roots import least_integer
from cusumgui.numerics.walk import Walk

_ROUNDING = 1 + 1e-9
"""A risk within this factor of the one asked meets it."""
_DECISIVE = 40.0
"""One log-likelihood ratio past ± this decides the test, whatever its size."""
_CELLS = 2**16
"""The length of the FFT that convolves a step's distribution."""


def least_size(null: Walk, other: Walk, alpha: float, beta: float) -> int:
    """The fewest samples with which a test on their sum has at most these risks."""
    if min(alpha, beta) < (1e-290 if null.distribution.summable else 1e-9):
        raise AccuracyError("The risks are too small to find a fixed sample size for them.")

    def enough(n: int | Array) -> Flags:
        return _beta(null, other, alpha, n) <= beta * _ROUNDING

    scale = max(null.distribution.sd, other.distribution.sd) / (other.drift - null.drift)
    guess = math.ceil(min(-4 * math.log(alpha * beta) * scale**2 / 2, 1e15))
    size = least_integer(lambda n: bool(enough(n)), guess, 1, 10**18)
    if size is None:
        raise AccuracyError("No fixed sample size below 1e18 has these risks.")
    if not null.distribution.discrete:
        return size
    # For counts, a size can do where a slightly larger one does not. Such sizes come in runs,
    # one for each cut, so a fine scan finds the first run and bisection finds its start.
    sizes = np.unique(np.linspace(max(1, size // 2), size, 1500).round())
    first = int(np.argmax(enough(sizes)))
    lowest, highest = int(sizes[max(first - 1, 0)]), int(sizes[first])
    return least_integer(lambda n: bool(enough(n)), highest, lowest, highest) or size


def out_of_reach(null: Walk, other: Walk, alpha: float, beta: float, n: int) -> bool:
    """Whether the Neyman–Pearson lemma proves that no test within n samples has these risks.

    On counts the most powerful test is randomised at one total. Where the sum's distribution is
    only approximate nothing is proved, and this is False.
    """
    if not ((first := null.distribution.summable) and (second := other.distribution.summable)):
        return False
    least = _beta(null, other, alpha, n)
    if null.distribution.discrete:
        under_null, under_other, rising = first.total(n), second.total(n), null.sign > 0
        cuts = under_null.cut(alpha, upper=rising) - null.sign * np.arange(2)
        alphas = under_null.sf(cuts) if rising else under_null.cdf(cuts)
        betas = under_other.cdf(cuts) if rising else under_other.sf(cuts)
        least = np.asarray(np.interp(alpha, alphas, betas))
    return bool(least > beta * _ROUNDING)


def _beta(null: Walk, other: Walk, alpha: float, n: int | Array) -> Array:
    """The type II risk of the test on n samples whose type I risk is at most alpha."""
    if (first := null.distribution.summable) and (second := other.distribution.summable):
        cut, total = first.total(n).cut(alpha, upper=null.sign > 0), second.total(n)
        return total.cdf(cut) if null.sign > 0 else total.sf(cut)
    reach = n * min(_DECISIVE, max(abs(w.drift) for w in (null, other)))
    reach += 80 * min(1.0, null.distribution.sd) + 12 * math.sqrt(n) * max(
        null.distribution.sd, other.distribution.sd
    )
    steps = np.linspace(-2 * reach, 2 * reach, _CELLS + 1) - 2 * reach / _CELLS

    def cdf_of_sum(walk: Walk) -> Array:
        cuts = np.where(np.abs(steps) < min(_DECISIVE, reach), steps, np.copysign(np.inf, steps))
        spectrum = np.fft.rfft(np.fft.ifftshift(step_probabilities(walk, cuts)))
        return np.asarray(np.cumsum(np.fft.fftshift(np.fft.irfft(spectrum**n))))

    return np.asarray(
        np.interp(1 - alpha, np.maximum.accumulate(cdf_of_sum(null)), cdf_of_sum(other))
    )
