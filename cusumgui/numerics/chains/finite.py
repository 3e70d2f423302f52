"""A chart as a finite Markov chain, for the charts that are not a series of walks.

The ARLs solve L = 1 + K L, the discrete form of the paper's equation (3). `Chain.arls` cuts that
into short runs and joins them as its equation (6) does.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cusumgui.errors import AccuracyError
from cusumgui.numerics.arrays import Array
from cusumgui.numerics.kernel import Dense, Sparse
from cusumgui.numerics.run_lengths.late_change import delays_until_settled
from cusumgui.progress import checkpoint

_ALMOST_ONE = 1 - 1e-9
"""A discount that keeps I − K invertible when the chart all but never alarms."""


class ChainArls(NamedTuple):
    """A chain's ARL from its start, and from each of its states."""

    start: float
    states: Array


@dataclass(frozen=True, eq=False)
class Chain:
    """A chart's transition matrix, alarm chances and start.

    `stop[i]` is the chance of an alarm from state i. `first` is the distribution of the state after
    one sample, and `first_stop` that sample's chance to alarm. `home` is a state to which long runs
    often return, if one is known. A `signed` kernel has negative weights throughout, so that
    returns to one state mean nothing.
    """

    kernel: Dense | Sparse
    stop: Array
    first: Array
    first_stop: float
    home: int | None = None
    signed: bool = False

    @cached_property
    def arls(self) -> Array:
        """The ARL from each state.

        A direct solve would lose a digit for each digit of the ARL. Cutting the run at each
        return to `home` leaves short runs, which Page's relation joins without loss.
        """
        if self.signed:
            return self.kernel.resolvent().of_columns(np.ones((len(self.stop), 1))).ravel()
        home, matrix = self.home, self.kernel.matrix
        if home is None:
            home = int(self.kernel.resolvent(_ALMOST_ONE).of_rows(self.first[None]).argmax())
        marker = 1.0 * (np.arange(len(self.stop)) == home)
        sides = np.stack([np.ones(len(marker)), matrix @ marker, self.stop], axis=1)
        away = type(self.kernel)(matrix * (1 - marker))
        steps, back, stop = away.resolvent().of_columns(sides).T
        if stop[home] < 1e-300:
            return np.full(len(steps), np.inf)
        return np.asarray(steps + back * (steps[home] / stop[home]))

    @property
    def arl(self) -> float:
        return 1 + float(self.first @ self.arls) if np.isfinite(self.arls[0]) else np.inf

    @property
    def means(self) -> ChainArls:
        return ChainArls(self.arl, self.arls)

    def alarms(self, count: int) -> tuple[Array, Array]:
        """The chances, at samples 0 to `count`, of the first alarm and of none so far."""
        readout = np.stack([self.stop, np.ones(len(self.stop))], axis=1)
        stop, alive = self.kernel.readings(self.first, readout, count).T
        return np.concatenate([[0.0, self.first_stop], stop[:-1]]), np.append(1.0, alive)

    @cached_property
    def _settled(self) -> Array:
        """The distribution of the state after a long run with no alarm, by inverse iteration."""
        resolvent, state = self.kernel.resolvent(_ALMOST_ONE), self.first[None]
        for _ in range(2000 if state.any() else 0):
            checkpoint()
            before, state = state, resolvent.of_rows(state)
            state = state / state.sum()
            if np.abs(state - before).sum() < 1e-11:
                return np.asarray(state[0])
        raise AccuracyError("This chart does not settle to a steady state before it alarms.")

    def delays(self, after: ChainArls, runs: Array | None) -> Array:
        """The ARL of `after`, on the same states, once this chain has run for each of `runs`.

        With None, that is after a long run.
        """
        if not np.isfinite(after.start):
            return np.full(1 if runs is None else len(runs), np.inf)
        if runs is None:
            return np.array([self._settled @ after.states])
        readout = np.stack([after.states, np.ones(len(self.stop))], axis=1)

        def tabulate(count: int) -> Array:
            total, alive = self.kernel.readings(self.first, readout, count).T
            lasting = np.logical_and.accumulate(alive > 1e-200)
            return np.append(after.start, total[lasting] / alive[lasting])[:, None]

        return delays_until_settled(tabulate, runs)[:, 0]
