"""The delay of a CUSUM when the change comes after a run in control: E[T − n | T > n].

The ARL from a state is a sum of one function of each side's statistic, so only the two marginal
distributions at the time of the change are needed, never their joint distribution.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np

from cusumgui.errors import AccuracyError
from cusumgui.numerics.arrays import Array
from cusumgui.numerics.integral.stepwise import Stepper
from cusumgui.numerics.kernel import too_long
from cusumgui.numerics.roots import find_root
from cusumgui.numerics.run_lengths.power_series import product
from cusumgui.numerics.run_lengths.renewal import RenewalSide, page_arl, restarts

_MAX_ENTRIES = 2**22
"""The most entries in a table of delays, which bounds its memory."""


def steady_state(sides: Sequence[Stepper], zeros: Sequence[Array]) -> Array:
    """The ARL of each walk after the change, once the in-control state has settled.

    `zeros` are those walks' exits from 0. If the chance of no alarm falls by 1 / (1 + g) a
    sample, walks of age j are (1 + g)ʲ times as common as their survival alone makes them, and g
    is the sum of the sides' alarm ratios.
    """

    def ratio(growth: float) -> float:
        return sum(side.alarm_ratio(growth) for side in sides)

    growth = ratio(0.0)
    if growth > 1e-17:
        scale = growth
        share, gap = find_root(
            lambda share: share - ratio(share * scale) / scale, 1.0, 1.0, 0.0, 1e3 / scale, 1e-13
        )
        if abs(gap) > 1e-7:
            raise AccuracyError(
                "This chart has no steady state: in control it heads straight for its limit."
            )
        growth = share * scale
    pairs = zip(sides, zeros, strict=True)
    return page_arl([side.settled_handover(growth, zero) for side, zero in pairs], zeros)


def delays(
    sides: Sequence[Stepper], starts: Sequence[float], zeros: Sequence[Array], runs: Array
) -> Array:
    """[run, walk after]: the ARL after each of these numbers of in-control samples."""
    return delays_until_settled(lambda count: _delay_table(sides, starts, zeros, count), runs)


def delays_until_settled(tabulate: Callable[[int], Array], runs: Array) -> Array:
    """Rows `runs` of a table of delays, which is made only as long as they still change.

    `tabulate(count)` gives rows 0 to `count`, or fewer if the chart cannot last so long.
    """
    longest, count = int(runs.max()), 256
    while True:
        count = max(1, min(count, longest))
        table = tabulate(count)
        recent = table[len(table) * 3 // 4 :]
        with np.errstate(invalid="ignore"):
            settled = not (np.abs(recent - recent[-1]) > 1e-10 * recent[-1]).any()
        if len(table) > longest or (settled and len(recent) > 1):
            return np.asarray(table[np.minimum(runs, len(table) - 1).astype(int)])
        if len(table) <= count:
            raise AccuracyError(
                f"This chart all but never runs {len(table):,} samples in control without an "
                "alarm, so a later change has no delay."
            )
        if (count := 4 * count) * table.shape[1] > _MAX_ENTRIES:
            raise too_long(count)


def _delay_table(
    sides: Sequence[Stepper], starts: Sequence[float], zeros: Sequence[Array], count: int
) -> Array:
    """The delays after 0 to `count` samples, as far as the chart can last."""
    cycles = []
    for side, start in zip(sides, starts, strict=True):
        again = side.cycle(0.0, count)
        cycles.append(RenewalSide(side.cycle(start, count) if start else again, again))
    values, length = [], count + 1
    for side, start, cycle, renewed in zip(sides, starts, cycles, restarts(cycles), strict=True):
        later = side.handovers(0.0, count)
        total = side.handovers(start, count) if start else later.copy()
        for index in np.ndindex(later.shape[1:]):
            total[:, *index] += product(renewed, later[:, *index], count + 1)
        alive = cycle.first.alive + product(renewed, cycle.later.alive, count + 1)
        if (exhausted := np.flatnonzero(alive < (1e-25 if count < 4096 else 1e-6))).size:
            length = min(length, int(exhausted[0]))
        values.append(total / np.maximum(alive, math.ulp(1) ** 2)[:, None, None])
    return page_arl([value[:length] for value in values], zeros)
