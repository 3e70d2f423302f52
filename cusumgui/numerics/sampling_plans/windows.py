"""An acceptance table as windows of the totals that go on, and the chances of those totals."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from cusumgui.errors import AccuracyError
from cusumgui.numerics.arrays import EPS, FLUSH_BELOW, Array, Ints
from cusumgui.numerics.distributions.counts import CountDistribution
from cusumgui.progress import checkpoint

NEVER = 2**62
"""The upper number of a row that has none. The lower number of such a row is −1."""
_MAX_WIDTH = 20_000
MAX_CELLS = 2e7
"""The most rows times totals, whose chances then take 160 MB."""
_SHORTEST_STRETCH = 5
"""Fewer rows than these are sooner taken one by one."""


class AcceptanceTable(NamedTuple):
    """After sample i + 1, a total of at most `lower[i]` or at least `upper[i]` ends the plan."""

    lower: Ints
    upper: Ints

    def reachable(self) -> "AcceptanceTable":
        """The rows up to the first that leaves no total undecided."""
        rows = int(np.argmax(self.upper - np.maximum.accumulate(self.lower) <= 1)) + 1
        return AcceptanceTable(self.lower[:rows], self.upper[:rows])

    def curtailed(self, most: float) -> "AcceptanceTable":
        """The same decisions, each made once it is certain, if a sample adds at most `most`."""
        lower, upper = self.reachable()
        lower = np.maximum.accumulate(lower)
        upper = np.minimum.accumulate(np.minimum(upper, lower[-1] + 1)[::-1])[::-1]
        if most < NEVER:
            gained = int(most) * np.arange(len(lower))
            # The worst that can follow is `most` each time: it must end low before it ends high.
            clear = upper - 1 - gained
            safe = np.maximum.accumulate((lower - gained)[::-1])[::-1]
            if (safe > clear).any():
                for i in reversed(range(len(safe) - 1)):
                    safe[i] = min(clear[i], max(lower[i] - gained[i], safe[i + 1]))
            lower = np.maximum(safe + gained, -1)
        return AcceptanceTable(lower, upper).reachable()


class Windows:
    """Before row i, the totals that go on are `floor[i]` and up to `width` − 1 more.

    After it they are `least[i]` to `beyond[i]` − 1. A row with no upper number takes that of the
    next row that has one, `due[i]`: a total past it is doomed, though it stops only there.
    """

    def __init__(self, table: AcceptanceTable) -> None:
        lower, upper = table.reachable()
        self.rows = len(lower)
        stated = np.flatnonzero(upper < NEVER)
        self.due = stated[np.searchsorted(stated, np.arange(self.rows))]
        self.beyond = upper[self.due]
        self.least = np.minimum(np.maximum.accumulate(lower) + 1, self.beyond)
        self.floor = np.append(0, self.least[:-1])
        self.width = max(1, int((self.beyond - self.least).max()))
        if self.width > _MAX_WIDTH or self.rows * self.width > MAX_CELLS:
            raise AccuracyError(
                f"The plan has {self.rows:,} rows and up to {self.width:,} totals between its two "
                "numbers, which is more than the exact solver takes. Use larger samples, or "
                "quality levels that are further apart."
            )
        # A stretch of rows is one move if its upper number stays and its lower rises only last.
        begins_move = (self.beyond[1:] != self.beyond[:-1]) | (self.least != self.floor)[:-1]
        lengths = np.diff(np.flatnonzero(np.append(True, begins_move)), append=self.rows)
        begins_move |= np.repeat(lengths < _SHORTEST_STRETCH, lengths)[1:]
        self._firsts = np.flatnonzero(np.append(True, begins_move))
        self._lengths = np.diff(self._firsts, append=self.rows)
        lasts = self._firsts + self._lengths - 1
        self._sizes = (self.beyond - self.least)[lasts]
        moves = self._lengths + 1j * (self.least - self.floor)[lasts]
        self._moves, self._move_indices = np.unique(moves, return_inverse=True)
        self.error = 1e-13 + 16 * EPS * (len(lasts) + self.width)

    @property
    def work(self) -> int:
        """The approximate nanoseconds that `chances` takes for one distribution."""
        return 300_000 + len(self._firsts) * 4000 + self.rows * (100 + 20 * self.width)

    @cached_property
    def edges(self) -> list[tuple[Ints, Ints]]:
        """For `least` and `beyond`: their heights above `floor`, and which of them each row has."""
        heights = (edge - self.floor for edge in (self.least, self.beyond))
        distinct = [(np.unique(each[np.diff(each, prepend=-1) != 0]), each) for each in heights]
        return [(values, np.searchsorted(values, each)) for values, each in distinct]

    def chances(self, distribution: CountDistribution) -> Array:
        """[i, j]: the chance of coming to row i with a total of `floor[i]` + j."""
        width, firsts = self.width, self._firsts
        steps, shifts = self._moves.real[:, None], self._moves.imag[:, None]
        kernels = distribution.total(steps).pdf(shifts + np.arange(1.0 - width, width))
        chances = np.zeros((self.rows, width))
        chances[0, 0] = 1.0
        state = chances[0]
        moves = zip(
            firsts[1:].tolist(), self._move_indices.tolist(), self._sizes.tolist(), strict=False
        )
        for number, (row, move, size) in enumerate(moves):
            if number % 256 == 255 or width > 1000:
                checkpoint()
                if not state.max() > FLUSH_BELOW:
                    break
            chances[row, :size] = np.correlate(kernels[move], state[::-1], "valid")[:size]
            state = chances[row]
        if (longest := int(self._lengths.max())) > 1:
            self._fill_stretches(chances, distribution, longest)
        return chances

    def _fill_stretches(
        self, chances: Array, distribution: CountDistribution, longest: int
    ) -> None:
        """Fill in each stretch's later rows from its first, by the distributions of sums."""
        width, long = self.width, self._lengths > 1
        padded = np.zeros(2 * width - 1)
        spread = sliding_window_view(padded, width)[::-1]
        doublings = 2 ** np.arange((longest - 1).bit_length())
        powers = distribution.total(doublings[:, None].astype(float)).pdf(np.arange(float(width)))
        sums = np.eye(longest, width)
        for known, power in zip(doublings.tolist(), powers, strict=True):
            padded[width - 1 :] = power
            later = sums[known : 2 * known]
            np.matmul(sums[: len(later)], spread.copy(), out=later)
        for first, length in zip(self._firsts[long], self._lengths[long], strict=True):
            padded[width - 1 :] = chances[first]
            allowed = np.arange(width) < self.beyond[first] - self.floor[first]
            np.matmul(sums[1:length], spread * allowed, out=chances[first + 1 : first + length])
