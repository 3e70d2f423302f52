"""From single walks to charts, which start a new walk from 0 after each low exit.

`page_arl` is equation (6) of the paper's section 2, which stands in for solving its equation (3).
The run-length distribution follows from the renewal equation, in generating functions. With two
sides, all this holds exactly when one side stands at 0 whenever the other alarms.
"""

from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from cusumgui.numerics.arrays import Array
from cusumgui.numerics.run_lengths.power_series import product, reciprocal
from cusumgui.numerics.walk import Cycle


def page_arl(starts: Sequence[Array], zeros: Sequence[Array]) -> Array:
    """The ARL, from each side's (N, P, Q) on the last axis, at its start and at 0.

    For one side this is Page's L(x) = N(x) + P(x) N(0) / Q(0): the paper's equation (6), with Q(0)
    for 1 − P(0). For two it is the formula of Lucas and Crosier, divided through so that nothing
    overflows or cancels.
    """
    rates = [zero[..., 2] / zero[..., 0] for zero in zeros]
    with np.errstate(divide="ignore", over="ignore"):
        if len(starts) == 1:
            return np.asarray(starts[0][..., 0] + starts[0][..., 1] / rates[0])
        (one, other), (rate, other_rate) = starts, rates
        # P⁺ − Q⁻ = P⁻ − Q⁺: take the form with the smaller terms.
        spare = np.where(
            one[..., 1] < other[..., 1], one[..., 1] - other[..., 2], other[..., 1] - one[..., 2]
        )
        total = spare + one[..., 0] * rate + other[..., 0] * other_rate
        return np.asarray(total / (rate + other_rate))


class RenewalSide(NamedTuple):
    """A chart's first walk, from its headstart, and its later ones, from 0."""

    first: Cycle
    later: Cycle


def restarts(sides: Sequence[RenewalSide]) -> list[Array]:
    """For each side, the chance at each sample that a new walk starts, with no alarm so far.

    In generating functions, one side has U = l₁ / (1 − l). With two, a side loses from its
    restarts what the other alarms, and both have the same mass. Solving those two equations
    leaves no root at 1 for rounding to grow along.
    """
    length = len(sides[0].first.low)
    busy = max(sides, key=lambda side: side.later.high.sum() / side.later.alive.sum())
    denominator = -busy.later.low
    denominator[0] = 1.0
    if len(sides) == 1:
        return [product(reciprocal(denominator), busy.first.low, length)]
    calm = sides[1] if busy is sides[0] else sides[0]
    inverse = reciprocal(
        product(denominator, calm.later.alive, length)
        + product(calm.later.high, busy.later.alive, length)
    )

    def of(side: RenewalSide, other: RenewalSide) -> Array:
        numerator = product(side.first.low - other.first.high, other.later.alive, length)
        numerator -= product(side.first.alive - other.first.alive, other.later.high, length)
        return product(inverse, numerator, length)

    one = of(sides[0], sides[1])
    return [one, one if sides[0] is sides[1] else of(sides[1], sides[0])]


def alarms(sides: Sequence[RenewalSide]) -> tuple[Array, Array]:
    """The chances, sample by sample from 0, of the first alarm and of no alarm so far."""
    length = len(sides[0].first.low)
    renewed = list(zip(sides, restarts(sides), strict=True))
    stops = [first.high + product(starts, later.high, length) for (first, later), starts in renewed]
    (first, later), starts = renewed[int(stops[-1].sum() > stops[0].sum())]
    return reduce(np.add, stops), first.alive + product(starts, later.alive, length)
