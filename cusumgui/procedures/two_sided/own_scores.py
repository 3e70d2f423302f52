"""A two-sided CUSUM whose sides score a sample differently, so that they share no X."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cusumgui.errors import AccuracyError
from cusumgui.numerics.arrays import Array
from cusumgui.numerics.run_lengths.renewal import page_arl
from cusumgui.procedures.cusum.renewal import Renewal
from cusumgui.procedures.run_length import RunLength
from cusumgui.procedures.walker import Walker

_LIMIT = 0.05
"""The relative error past which the figures are refused."""


def _left_at_alarm(own: Walker, rival: Walker) -> float:
    """The most that one side can hold when its rival alarms.

    Each in its own unit, the total of two positive sums never rises. It falls by at least
    some share of whatever the rival gains.
    """
    (x, unit), (rival_x, rival_unit) = own.model.scores(), rival.model.scores()
    steps = own.sign * (x - own.centre) / unit
    gains = rival.sign * (rival_x - rival.centre) / rival_unit
    falls, rising = -(steps + gains), gains > 0
    if falls.min() < -1e-12:
        return own.bounds.high
    share = float((falls[rising] / gains[rising]).min())
    limit, start = rival.bounds.high / rival_unit, rival.start / rival_unit
    from_zero = own.bounds.high / unit - (1 + share) * limit
    from_start = own.start / unit - (1 + share) * (limit - start)
    return unit * max(from_zero, from_start, 0.0)


@dataclass(frozen=True)
class OwnScores:
    """The sides' own results, joined as if each were at 0 when the other alarms.

    Where it may not be, the error grows by the share of its ARL that it could have gained.
    """

    apart: Renewal

    coarse = False

    @cached_property
    def _left(self) -> list[float]:
        upper, lower = self.apart.walkers
        return [_left_at_alarm(upper, lower), _left_at_alarm(lower, upper)]

    @property
    def exact(self) -> bool:
        return max(self._left) < 1e-9

    def _doubt(self, ats: list[float]) -> Array:
        """A bound on the relative error of each ARL that comes of joining the sides so."""
        doubt = np.zeros(len(ats))
        if self.exact:
            return doubt
        both = self.apart.arls(ats)[0]
        for side, left in zip(self.apart.walkers, self._left, strict=True):
            if left:
                starts = [0.0, min(left, side.bounds.high * (1 - 1e-9))]
                exits = side.exits(side.walks(ats), starts).values
                zero, ahead = np.minimum(page_arl([exits], [exits[:, :1]]), 1e300).T
                # That gain counts only in the runs that the rival ends.
                doubt += (1 - ahead / zero) * np.clip(1 - both / zero + doubt, 0.0, 1.0)
        if doubt.max() > _LIMIT:
            raise AccuracyError(
                "One sum of this chart can be far above 0 when the other alarms, so the run "
                f"lengths of the two together are not known to {_LIMIT:.0%}. Chart each side "
                "alone, or take changes and limits that are more alike, and lower headstarts."
            )
        return doubt

    def arls(
        self, ats: list[float], method: str = "quadrature", seed: int | None = None
    ) -> tuple[Array, Array]:
        values, errors = self.apart.arls(ats, method, seed)
        return values, errors + self._doubt(ats)

    def run_lengths(self, ats: list[float]) -> list[RunLength]:
        return self.apart.run_lengths(ats, float(self._doubt(ats).max()))

    def delays(self, ats: list[float], runs: Array | None) -> Array:
        self._doubt(ats)
        return self.apart.delays(ats, runs)
