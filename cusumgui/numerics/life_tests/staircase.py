"""A life test's risks and mean time, exactly."""

from typing import NamedTuple

import numpy as np
from scipy import special

from cusumgui.numerics.arrays import EPS, TINY, Array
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
