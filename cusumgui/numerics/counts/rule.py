"""When a walk on counts stops: the one rule of the solver, the simulation, the table and the data.

After n samples the walk stands at start + sign · (total − n · centre), so it goes on while the
total lies in a window of integers. That is found in exact arithmetic on the typed decimals, and a
total that lands on a bound has reached it.
"""

import math
from fractions import Fraction
from typing import NamedTuple

from cusumgui.numerics.decimals import as_fraction
from cusumgui.numerics.walk import NO_SHEWHART, Bounds


class CountRule(NamedTuple):
    """The walk goes on while low < unit · total − n · rise < high. At the last step, `cut` decides.

    The total can only rise. If that takes the walk down, it is `flipped`: the total's low exit is
    the walk's high one.
    """

    unit: int
    rise: int
    low: int
    high: int
    cut: int
    flipped: bool
    max_n: int | None
    passed: tuple[float, float] = NO_SHEWHART
    """The counts within the Shewhart limits. A single count outside them ends the walk too."""

    @classmethod
    def of(cls, sign: int, centre: float, bounds: Bounds, start: float) -> "CountRule":
        origin = as_fraction(start)
        low, high = sorted(sign * (as_fraction(end) - origin) for end in (bounds.low, bounds.high))
        lines = as_fraction(centre), low, high, -sign * origin
        unit = math.lcm(*(x.denominator for x in lines))
        rise, under, over, cut = (int(x * unit) for x in lines)
        return cls(unit, rise, under, over, cut, sign < 0, bounds.max_n)

    def mirrored(self, most: int) -> "CountRule":
        """The same rule for counts of `most` less each sample."""
        unit, rise, low, high, cut, flipped, max_n, passed = self
        others = most - passed[1], most - passed[0]
        return CountRule(unit, most * unit - rise, -high, -low, -cut, not flipped, max_n, others)

    @property
    def centre(self) -> float:
        return self.rise / self.unit

    @property
    def width(self) -> int:
        """The most totals in one window."""
        return -((self.low - self.high) // self.unit)

    def window(self, samples: int | Fraction, final: bool = False) -> tuple[int, int]:
        """The least total that goes on after so many samples, and the first beyond those."""
        unit, line = self.unit, samples * self.rise
        if final:
            cut = self.cut + line
            least = -(-cut // unit) if self.flipped else cut // unit + 1
            return least, least
        return (self.low + line) // unit + 1, -(-(self.high + line) // unit)

    def outcome(self, total: int, samples: int | Fraction, final: bool = False) -> int:
        """1 at the walk's high exit, −1 at its low one, and 0 while it goes on."""
        least, beyond = self.window(samples, final)
        side = (total >= beyond) - (total < least)
        return -side if self.flipped else side

    def clear_bounds(self) -> tuple[float, float, float]:
        """The walk's low, high and cut from its start, each half way between two of its values.

        So arithmetic in floats, which never lands on them, decides as the rule does.
        """
        gap, sign = math.gcd(self.unit, self.rise), -1 if self.flipped else 1
        low, high = sorted((sign * self.low, sign * self.high))
        halves = 2 * (low // gap) + 1, -2 * (-high // gap) - 1, 2 * (sign * self.cut // gap) + 1
        low_end, high_end, cut = (half * gap / (2 * self.unit) for half in halves)
        return low_end, high_end, cut
