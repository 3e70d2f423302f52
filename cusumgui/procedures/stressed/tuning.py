"""The search for the limit that gives an ARL0 which may be slow to get, or only simulated."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Generic, NamedTuple, TypeVar

from cusumgui.errors import AccuracyError, InputError
from cusumgui.numerics.roots import crossing

C = TypeVar("C")

_FACTORS = (1e-6, 1e3)
"""The range in which a limit is sought, as multiples of the chart's own."""


class Arl(NamedTuple):
    arl: float
    error: float
    method: str = "quadrature"


def tuned(
    chart_for: Callable[[float], C],
    target: float,
    sketched: Callable[[C], Arl],
    full: Callable[[C], Arl],
) -> C:
    """The `chart_for(factor)` whose `full` ARL0 is the target. `sketched` ones lead near it."""
    rough, fine = (
        _Search(sketched, chart_for, target, spare=4),
        _Search(full, chart_for, target, spare=0),
    )
    guess = rough.factor(1.0, math.log(target))
    slope = rough.slope(guess)
    factor = fine.factor(guess, slope)
    last_step = fine.miss(factor) / slope
    return chart_for(factor - last_step if abs(last_step) < factor / 50 else factor)


@dataclass
class _Search(Generic[C]):
    """For the multiple of the limit that meets the target.

    Up to `spare` times, an ARL0 that cannot be had is taken to be too long.
    """

    arl0: Callable[[C], Arl]
    chart_for: Callable[[float], C]
    target: float
    spare: int
    found: dict[float, Arl] = field(default_factory=dict)

    def miss(self, factor: float) -> float:
        """The log of the ARL0 over the target."""
        if factor not in self.found:
            try:
                chart = self.chart_for(factor)
            except InputError:
                return math.copysign(math.inf, factor - 1)
            try:
                self.found[factor] = self.arl0(chart)
            except AccuracyError:
                if not self.spare:
                    raise
                self.spare -= 1
                return math.inf
        return math.log(self.found[factor].arl / self.target)

    def factor(self, guess: float, slope: float) -> float:
        """One that misses by no more than its ARL0 is in doubt."""

        def gap(factor: float) -> float:
            miss = self.miss(factor)
            return 0.0 if math.isfinite(miss) and abs(miss) <= self.found[factor].error else miss

        factor, left = crossing(gap, guess, slope, *_FACTORS, 1e-11)
        if abs(left) > 1e-6:
            arl = self.target * math.exp(left)
            why = f"the nearest is {arl:.6g}" if arl < math.inf else "the chart may never alarm"
            raise InputError(
                f"arl0 = {self.target:.6g} cannot be reached on this process: {why}.", "arl0"
            )
        return factor

    def slope(self, factor: float) -> float:
        """Of `miss`, over a step that is wide beside its error."""
        step = factor * max(0.01, self.found[factor].error)
        slope = (self.miss(factor) - self.miss(factor - step)) / step
        return slope if 0 < slope < math.inf else 1.0
