"""Walks on counts, exactly: the law of the total count is stepped until its mass is gone.

After n steps the walk is inside its bounds while the total lies in a window of integers, found in
exact arithmetic on the typed decimals. Where counts are rare the window stays put for many steps,
and those are taken in one move.
"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple, cast

import numpy as np

from cusumgui.errors import AccuracyError
from cusumgui.numerics.arrays import EPS, TINY, Array
from cusumgui.numerics.walk import Bounds, Exits, Walk, typed
from cusumgui.progress import checkpoint, stage

if TYPE_CHECKING:
    from cusumgui.numerics.laws.counts import CountLaw

_LONGEST_MOVE = 2**44
_MATRIX_WIDTH = 64
"""Up to this many totals, a move is a matrix for all laws at once; past it, a convolution."""
_MAX_WIDTH = 20_000
_MAX_WORK = 1.5e11
"""Multiplications, some twenty seconds' worth. A move counts as 30,000 more."""


class Move(NamedTuple):
    """`steps` steps, after which the window has risen by `shift` and holds `size` totals."""

    shift: int
    size: int
    steps: int


class Transfer(NamedTuple):
    """A move under each law. `jumps[law, width − 1 + j − i]` takes place i to place j."""

    jumps: Array
    ends: Array
    """[law, place] → (mean steps within the move, chance of low, chance of high)."""
    size: int
    matrix: Array | None

    def forward(self, state: Array) -> tuple[Array, Array]:
        """From [law, place]: the state after the move, and what the move adds to the exits."""
        width = state.shape[1]
        if self.matrix is not None:
            both = (state[:, None] @ self.matrix)[:, 0]
            return both[:, :width], both[:, width:]
        after = np.zeros_like(state)
        for i, jumps in enumerate(self.jumps):
            after[i, : self.size] = np.convolve(jumps, state[i], "valid")[: self.size]
        return after, (state[:, None] @ self.ends)[:, 0]

    def backward(self, values: Array) -> Array:
        """From [law, place, column] after the move: their expectation before it."""
        if self.matrix is not None:
            return np.asarray(self.matrix[:, :, :-3] @ values)
        before = np.empty_like(values)
        inside = np.arange(values.shape[1]) < self.size
        for i, column in np.ndindex(len(values), values.shape[2]):
            after = values[i, :, column] * inside
            before[i, ::-1, column] = np.correlate(self.jumps[i], after, "valid")
        return before


class Totals:
    """The windows of the total count for walks that differ only in their law.

    The total can only rise. If that takes the walk down, `flipped` is set and the total's low
    exit is the walk's high one. Where counts have a greatest, the rarer kind is counted.
    """

    def __init__(self, walks: Sequence[Walk], bounds: Bounds, start: float) -> None:
        laws = [cast("CountLaw", walk.law) for walk in walks]
        self.laws, most = laws[0].stacked(laws), laws[0].support[1]
        self.centre, sign = typed(walks[0].centre), walks[0].sign
        if 2 * self.centre > most and (mirrored := self.laws.mirrored()):
            self.laws, self.centre, sign = mirrored, int(most) - self.centre, -sign
        self.count, self.flipped, self.max_n = len(walks), sign < 0, bounds.max_n
        self._cut = -sign * typed(start)
        self._low, self._high = sorted(sign * typed(end) + self._cut for end in bounds[:2])
        self.width = math.ceil(self._high - self._low)
        if self.width > _MAX_WIDTH:
            raise AccuracyError(
                f"The limit spans {self.width:,} counts, and the exact solver stops at "
                f"{_MAX_WIDTH:,}. Counts this large are close to normal: chart their mean."
            )
        self._transfers: dict[Move, Transfer] = {}
        self._work = 0.0

    def moves(self, longest: int = _LONGEST_MOVE) -> Iterator[Move]:
        """The moves from a total of 0, which stands at place 0. They end only at `max_n`."""
        unit = math.lcm(*(x.denominator for x in (self.centre, self._low, self._high)))
        rise, low, high = (int(x * unit) for x in (self.centre, self._low, self._high))
        n, bottom, last = 0, 0, self.max_n or math.inf
        while (n := n + 1) < last:
            least, beyond = (low + n * rise) // unit + 1, -(-(high + n * rise) // unit)
            yield Move(least - bottom, beyond - least, 1)
            bottom = least
            if 2 * rise < unit:
                room = min(least * unit - 1 - low, beyond * unit - high)
                still = int(min(room // rise - n if rise else longest, longest, last - 1 - n))
                if still > 0:
                    yield Move(0, beyond - least, still)
                    n += still
        cut: Fraction = self._cut + n * self.centre
        yield Move((math.ceil(cut) if self.flipped else math.floor(cut) + 1) - bottom, 0, 1)

    def transfer(self, move: Move) -> Transfer:
        self._work += self.count * self.width**2 + 30_000
        if self._work > _MAX_WORK:
            raise AccuracyError(
                "The exact solver for counts would take too long: the walk needs too many "
                "samples to cross so wide a limit. Lower the limit, or ask for a larger change."
            )
        if (known := self._transfers.get(move)) is None:
            known = self._transfers[move] = self._made(move)
        return known

    def _made(self, move: Move) -> Transfer:
        shift, size, steps = move
        width, law = self.width, self.laws.total(steps)
        places = np.arange(width, dtype=float)
        jumps = law.pdf(shift + np.arange(1.0 - width, width))
        ends = np.ones((self.count, width, 3))
        low, high = (2, 1) if self.flipped else (1, 2)
        ends[:, :, low] = law.cdf(shift - 1 - places)
        ends[:, :, high] = law.sf(shift + size - 1 - places)
        if steps > 1:
            ends[:, :size, 0] = np.cumsum(self._visits(steps, size), axis=1)[:, ::-1]
        matrix = None
        if width <= _MATRIX_WIDTH:
            index = np.arange(width)
            moved = jumps[:, width - 1 + index - index[:, None]] * (index < size)
            matrix = np.concatenate([moved, ends], axis=2)
        return Transfer(jumps, ends, size, matrix)

    def _visits(self, steps: int, size: int) -> Array:
        """The mean number of j < steps at which a total of j samples is 0, 1, ..., size − 1."""
        totals = np.arange(size, dtype=float)
        if steps <= 256:
            counts = np.arange(1.0, steps)[:, None, None]
            return np.asarray((totals == 0) + self.laws.total(counts).pdf(totals).sum(axis=0))
        half = steps // 2
        visits, spread = self._visits(half, size), self.laws.total(half).pdf(totals)
        if size:
            visits += [np.convolve(a, b)[:size] for a, b in zip(visits, spread, strict=True)]
        return visits + self.laws.total(steps - 1).pdf(totals) if steps % 2 else visits

    def start(self) -> Array:
        state = np.zeros((self.count, self.width))
        state[:, 0] = 1.0
        return state


def batches(walks: Sequence[Walk], bounds: Bounds, most: int = 256) -> list[slice]:
    """The runs of walks that are best stepped together."""
    size = max(1, most) if bounds.high - bounds.low <= _MATRIX_WIDTH - 1 else 1
    return [slice(i, i + size) for i in range(0, len(walks), size)]


def exits(walks: Sequence[Walk], bounds: Bounds, starts: Array) -> Exits:
    """The mean length and exit chances of each walk, from each start."""
    result = Exits(np.empty((len(walks), len(starts), 3)), np.zeros(len(walks)))
    parts = batches(walks, bounds)
    for number, (part, i) in enumerate((p, i) for p in parts for i in range(len(starts))):
        with stage(number, len(parts) * len(starts)):
            result.values[part, i], moves = _stepped(tuple(walks[part]), bounds, starts[i])
            result.error[part] = np.maximum(result.error[part], 1e-12 + 4 * EPS * moves)
    np.clip(result.values, (1.0, 0.0, 0.0), (math.inf, 1.0, 1.0), out=result.values)
    return result


@lru_cache(maxsize=64)  # A search for one side's limit asks for the other side again and again.
def _stepped(walks: tuple[Walk, ...], bounds: Bounds, start: float) -> tuple[Array, int]:
    totals = Totals(walks, bounds, start)
    state, result, number = totals.start(), np.zeros((totals.count, 3)), 0
    often = 16 if totals.width < 1000 else 1
    for number, move in enumerate(totals.moves(), 1):
        state, added = totals.transfer(move).forward(state)
        result += added
        if number % often == 0:
            checkpoint()
            if (state.sum(axis=1) <= 1e-15 * result[:, 1:].min(axis=1) + TINY).all():
                break
            state[state < 1e-305] = 0.0
    return result, number
