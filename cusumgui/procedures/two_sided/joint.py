"""A two-sided CUSUM's results from a coarse grid of both statistics."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import pairwise

import numpy as np

from cusumgui.errors import AccuracyError
from cusumgui.numerics.arrays import Array
from cusumgui.numerics.run_lengths.hazards import LifeTable, Source
from cusumgui.numerics.two_sided.halves import CusumSide
from cusumgui.numerics.two_sided.joint_grid import STATES, JointGrid, lattice
from cusumgui.procedures.cusum.renewal import Renewal
from cusumgui.procedures.run_length import RunLength
from cusumgui.procedures.walker import Walker

_AIM = 3e-4
_LIMIT = 0.1
_NEGLIGIBLE = 3e-5
"""A correction to the ARL below which the formula's distribution beats the grid's."""
_NEGLIGIBLE_FOR_COUNTS = 0.001
"""That correction for counts, whose early chances of an alarm the grid blurs."""


def _checked(error: float) -> float:
    if not error <= _LIMIT:
        raise AccuracyError(
            "The two sides of this chart interact, and the joint grid is too coarse for it: the "
            f"error would pass {_LIMIT:.0%}. Limits that differ by less, or lower headstarts, help."
        )
    return error


@lru_cache(maxsize=256)  # A table asks for each ARL again with its distribution and its delay.
def _correction(halves: tuple[CusumSide, ...], level: int) -> float:
    return JointGrid(halves, level).correction()


def _extrapolated(coarse: Source, fine: Source) -> Source:
    """Richardson's limit of the hazards on two grids, of which one has half the other's cells."""

    def source(count: int) -> tuple[Array, Array]:
        rough, good = (
            stop[1:] / np.maximum(alive[:-1], 1e-300)
            for stop, alive in (coarse(count), fine(count))
        )
        change = np.clip(good / np.maximum(rough, 1e-300), 0.5, 2.0)
        hazard = np.minimum(good * change ** (1 / 3), 1.0)
        alive = np.cumprod(np.append(1.0, 1 - hazard)) * (fine(count)[1] > 1e-290)
        return np.append(0.0, hazard * alive[:-1]), alive

    return source


@dataclass(frozen=True)
class JointChart:
    """The upper and the lower side, followed together."""

    walkers: Sequence[Walker]

    def halves(self, at: float) -> tuple[CusumSide, ...]:
        return tuple(CusumSide(w.walks([at])[0], w.bounds.high, w.start) for w in self.walkers)

    def arl(self, at: float, formula: float, plain: float) -> tuple[float, float]:
        """The ARL and its error, from the formula's values with and without the headstarts."""
        halves = self.halves(at)
        if not np.isfinite(plain):
            return plain, 0.0
        share = _correction(halves, 0)
        if lattice(halves):
            return formula + share * plain, 1e-11 * plain / (formula + share * plain)
        if abs(share) * plain < _NEGLIGIBLE / 100 * formula:
            return formula + share * plain, _NEGLIGIBLE / 10
        # Counts fall between the cells unevenly, so there the grids agree by chance more often.
        discrete = halves[0].walk.distribution.discrete
        for level in range(1, len(STATES)):
            coarse, share = share, _correction(halves, level)
            best = share if discrete else share + (share - coarse) / 3
            value = max(1.0, formula + best * plain)
            doubt = (2 if discrete else 1) * abs(share - coarse) * plain / value
            if doubt < _AIM:
                break
        error = doubt + (1.2 if discrete else 0.03) * min(abs(share) * plain / value, 0.05) + 1e-7
        if error > _LIMIT:
            values, errors = Renewal(self.walkers).simulated([at], 0)
            return values.item(), errors.item()
        return value, error

    def formula_error(self, at: float, gaps: Array) -> float | None:
        """The error of the formula's distribution and delays, if they beat the grid's.

        `gaps` are the relative amounts by which its ARLs may miss.
        """
        halves, gap = self.halves(at), float(gaps.max())
        if not halves[0].walk.distribution.discrete:
            return 10 * gap if gap < _NEGLIGIBLE else None
        return 30 * gap if gap < _NEGLIGIBLE_FOR_COUNTS and not lattice(halves) else None

    def run_length(self, at: float, mean: float, error: float) -> RunLength:
        halves = self.halves(at)
        if lattice(halves):
            return RunLength(
                LifeTable(JointGrid(halves, 0).chain().alarms, mean, error), mean, error
            )
        chains = (JointGrid(halves, level).chain() for level in range(len(STATES)))
        sources: list[Source] = [cache(chain.alarms) for chain in chains]
        if not halves[0].walk.distribution.discrete:
            sources = [_extrapolated(*pair) for pair in pairwise(sources)]
        coarse, fine = (LifeTable(source, mean, _LIMIT) for source in sources[-2:])
        missed = abs(fine.norm(1) / mean - 1) if np.isfinite(mean) else 0.0
        return RunLength(fine, mean, _checked(error + missed), coarse)

    def delay_shares(self, at0: float, ats: Sequence[float], runs: Array | None) -> Array:
        """[run, at]: the delay as a share of the ARL from the start."""
        results = []
        for level in (0,) if lattice(self.halves(at0)) else (0, 1):
            before, columns = JointGrid(self.halves(at0), level).chain(), []
            for at in ats:
                after = JointGrid(self.halves(at), level).chain()
                delays = before.delays(after.means, runs)
                columns.append(delays / after.arl if np.isfinite(after.arl) else delays)
            results.append(np.array(columns).T)
        coarse, fine = results[0], results[-1]
        finite = np.isfinite(coarse + fine)
        change = np.where(finite, fine, 1.0) / np.where(finite, coarse, 1.0)
        _checked(float(np.abs(change - 1).max()))
        return np.asarray(fine * change ** (0 if self.walkers[0].model.discrete else 1 / 3))
