"""One sample's effect on a recursion, as a matrix.

A function of a statistic and of the last score is held as its values at the statistic's nodes,
each expanded in Hermite polynomials of the score; independent samples need only the first of
those. Every integral runs over the score, between the limits at which the rule changes.

Two separate statistics need no joint grid, with or without autocorrelation. The ARL is a sum of
one function of each, and when one alarms, the other's function is taken off at 0. Where the
other may stand higher, taking it off there instead gives an ARL on the other side of the truth.
"""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from cusumgui.errors import AccuracyError
from cusumgui.numerics.arrays import Array
from cusumgui.numerics.quadrature import chebyshev_to_lagrange, gauss_legendre
from cusumgui.numerics.rules import Recursion, Statistic
from cusumgui.numerics.stress import hermite
from cusumgui.numerics.stress.process import Process
from cusumgui.progress import checkpoint

LEVELS = 6
_ORDERS = (8, 11, 15, 20, 26, 32)
"""The nodes in a panel, at each level."""
_TERMS = (3.0, 4.0, 5.6, 8.0, 11.5, 18.0)
"""The Hermite polynomials at each level, for a memory of about one sample."""
_MOST_UNKNOWNS = 3000
"""The largest dense system, which then takes 72 MB."""
_PANEL = 5.0
"""A panel's width in standard deviations of a sample, where there is room for enough of them."""
_WIDEST_PANEL = 40.0
"""A process that needs panels of more standard deviations than this is refused."""
_MOST_KINKS = 8

_NO_STATISTIC = Statistic(1, 0.0, math.inf)


class Transition(NamedTuple):
    """A matrix that takes a function of the next state to its mean from this one, short of alarms.

    `entries` holds its `Basis.blocks`. `first` is its row for the start, and `stop` is what it
    loses of the first of `Basis.ones`.
    """

    entries: Array
    first: Array
    stop: Array


class StateAxis:
    """A statistic's nodes: the least state, and then Gauss points in panels."""

    def __init__(self, statistic: Statistic, breaks: Array, order: int) -> None:
        self.statistic, self.breaks, self.order = statistic, breaks, order
        inner = breaks[:-1, None] + np.diff(breaks)[:, None] * gauss_legendre(order)[0]
        self.nodes = np.append(breaks[0], inner)
        self.sums = np.append(statistic.sum_for(breaks[:-1]), statistic.high)
        """The sums that lead to the breaks."""


class Basis:
    """The unknowns for a recursion on a process, which are more at each level.

    When one statistic alarms, the other is taken to be at 0, or if `raised` as high as it can be.
    """

    def __init__(
        self, recursion: Recursion, process: Process, level: int, raised: bool = False
    ) -> None:
        self.cut, self.level = recursion.cut, level
        self.terms = _terms(process.memory, level)
        room = _MOST_UNKNOWNS // (max(len(recursion.statistics), 1) * _terms(process.memory, 2))
        self.axes = [
            StateAxis(one, _breaks(one, self.cut, process, room // _ORDERS[2]), _ORDERS[level])
            for one in recursion.statistics
        ] or [StateAxis(_NO_STATISTIC, np.zeros(1), 1)]
        self.ends = np.cumsum([0, *(len(axis.nodes) * self.terms for axis in self.axes)]).tolist()
        if self.ends[-1] > _MOST_UNKNOWNS:
            raise _too_fine()
        self.left = self.ends[:-1]
        """For each statistic, the first unknown of the node where the other's alarm leaves it."""
        for i, state in enumerate(recursion.left_by_rival() if raised else ()):
            self.left[i] += self.terms * int(np.searchsorted(self.axes[i].nodes, state))
            if self.left[i] == self.ends[i + 1]:
                raise AccuracyError("Both sides of this chart can stand near their limits at once.")
        self.spans = [slice(*ends) for ends in pairwise(self.ends)]
        """Each statistic's unknowns."""
        self.rivals = [self.left[:i] + self.left[i + 1 :] for i in range(len(self.axes))]
        """For each statistic, the `left` of the others."""
        sizes = np.diff(self.ends)
        self._offsets = np.cumsum([0, *(sizes * (sizes + self.terms))]).tolist()
        self.entries = self._offsets[-1]
        """How many numbers a transition has."""
        self.ones = np.zeros((len(self.axes), self.ends[-1]))
        """For each statistic, its function that is 1 everywhere."""
        for row, own in zip(self.ones, self.spans, strict=True):
            row[own][:: self.terms] = 1.0

    def blocks(self, entries: Array) -> list[Array]:
        """Each statistic's rows of a transition: its own columns, and then `terms` for its alarm.

        The alarm's columns are taken off at each of its `rivals`. All other entries are 0.
        """
        return [
            entries[..., begin:end].reshape(*entries.shape[:-1], own.stop - own.start, -1)
            for own, (begin, end) in zip(self.spans, pairwise(self._offsets), strict=True)
        ]

    def step(self, state: Array, blocks: list[Array], weights: Array) -> Array:
        """The row `state` times a weighted sum of matrices, whose `blocks` are stacked."""
        after, terms = np.zeros(len(state)), self.terms
        for own, rivals, block in zip(self.spans, self.rivals, blocks, strict=True):
            row = weights @ (state[own] @ block)
            after[own] += row[:-terms]
            for left in rivals:
                after[left : left + terms] -= row[-terms:]
        return after

    def transition(self, process: Process) -> Transition:
        size, terms = self.ends[-1], self.terms
        entries, first, stop = np.empty(self.entries), np.zeros(size), np.zeros(size)
        fading = process.memory ** np.arange(terms)[:, None]
        for i, (own, block) in enumerate(zip(self.spans, self.blocks(entries), strict=True)):
            going, alarmed, cut = self._rows(self.axes[i], process)
            rows = block.reshape(len(going) - 1, terms, -1)
            np.multiply(going[1:], fading, out=rows[:, :, :-terms])
            np.multiply(alarmed[1:], fading, out=rows[:, :, -terms:])
            first[own] += going[0, 0]
            stop[own] = ((alarmed + cut * (i == 0))[1:, :, :1] * fading).ravel()
            for left in self.rivals[i]:
                first[left : left + terms] -= alarmed[0, 0]
        return Transition(entries, first, stop)

    def _rows(self, axis: StateAxis, process: Process) -> tuple[Array, Array, Array]:
        """From the start and from each node, by term: the next state, an alarm, and the cut."""
        one, terms = axis.statistic, self.terms
        kept = one.keep * np.append(one.start, axis.nodes)
        least, most = process.score(np.array(self.cut))
        sums = np.array([-np.inf, max(one.low, axis.sums[0]), *axis.sums[1:], np.inf])
        scores = process.score(one.centre + one.sign * (sums[:, None] - kept))
        scores = np.clip(scores, least, most)
        lows, highs = np.minimum(scores[:-1], scores[1:]), np.maximum(scores[:-1], scores[1:])
        beyond = np.full((1, len(kept)), one.sign * np.inf)
        chances = hermite.products(np.concatenate([-beyond, scores, beyond]), terms)
        under, alarmed, cut = chances[1], chances[-2], chances[0, 0] + chances[-1, 0]
        going = np.zeros((len(kept), terms, len(axis.nodes), terms))
        if math.isfinite(one.low):
            alarmed += under
        else:
            going[:, :, 0] = under
        reach = 8.0 + self.level
        for panel, (low, high) in enumerate(zip(lows[1:-1], highs[1:-1], strict=True)):
            checkpoint()
            met = np.flatnonzero((low < high) & (low < reach) & (high > -reach))
            ends = np.clip([low[met], high[met]], -reach, reach)
            weights = self._panel(axis, panel, kept[met], ends, process)
            # The rule's total must be the exact chance, or a long run would leak.
            lacking = chances[2 + panel, met] - weights.sum(axis=2)
            weights += lacking[:, :, None] * gauss_legendre(axis.order)[1][:, None]
            going[met, :, 1 + panel * axis.order : 1 + (panel + 1) * axis.order] = weights
        return going.reshape(len(kept), terms, -1), alarmed, cut

    def _panel(
        self, axis: StateAxis, panel: int, kept: Array, ends: Array, process: Process
    ) -> Array:
        """[origin, term, node, term]: the weights of a panel, reached between these scores."""
        one, order, terms = axis.statistic, axis.order, self.terms
        unit, rule = gauss_legendre(order + terms // 2 + 6 + 3 * self.level)
        # Many a shape has a corner at its median.
        parts = np.stack([ends[0], np.clip(0.0, *ends), ends[1]])
        widths = np.diff(parts, axis=0)
        # Each origin has a first half that is not empty, and some have a second.
        halved = np.flatnonzero(widths.all(axis=0))
        origin = np.append(np.arange(len(kept)), halved)
        half = np.append(widths[0] == 0, np.ones_like(halved))
        scores = parts[half, origin, None] + widths[half, origin, None] * unit
        weights = widths[half, origin, None] * rule * hermite.density(scores)
        states = one.state(kept[origin, None] + one.sign * (process.value(scores) - one.centre))
        low, high = axis.breaks[panel : panel + 2]
        places = np.clip(2 * (states - low) / (high - low) - 1, -1.0, 1.0)
        # The scores come last, so that the largest product runs through memory in order.
        series = np.moveaxis(chebyshev.chebvander(places, order - 1), -1, 1) * weights[:, None]
        nodal = chebyshev_to_lagrange(order).T @ series
        polynomials = np.ascontiguousarray(hermite.polynomials(scores, terms).swapaxes(0, 1))
        after = (nodal[:, :, None] * polynomials[:, None]).reshape(-1, order * terms, len(unit))
        halves = (polynomials @ after.swapaxes(1, 2)).reshape(-1, terms, order, terms)
        halves[halved] += halves[len(kept) :]
        return np.asarray(halves[: len(kept)])


def _too_fine() -> AccuracyError:
    return AccuracyError("This process needs a finer grid than the solver takes.")


def _terms(memory: float, level: int) -> int:
    """More for a long memory, and more again if it alternates, which makes alarms rare."""
    if not memory:
        return 1
    length = math.sqrt(-1 / math.log(min(abs(memory), 0.97))) * (1.0 if memory > 0 else 2.2)
    return math.ceil(_TERMS[level] * length) + 2 * level


def _breaks(one: Statistic, cut: Sequence[float], process: Process, most: int) -> Array:
    """At most about `most` panels, which end at the kinks, and are narrower at the ends if few."""
    low, high = one.span
    stops = [low, *_kinks(one, cut, process)[: max(most - 1, 0)], high]
    stops.sort()
    width = _PANEL * process.sd * max(1.0, 1 + 2 * process.memory)
    share = min(1.0, max(most, 1) * width / (high - low))
    if share * _WIDEST_PANEL < _PANEL:
        raise _too_fine()
    breaks = [low]
    for start, end in pairwise(stops):
        even = np.linspace(0.0, 1.0, math.ceil(share * (end - start) / width - 1e-9) + 1)[1:]
        breaks += list(
            start + (end - start) * (share * even + (1 - share) * np.sin(even * np.pi / 2) ** 2)
        )
    return np.array(breaks)


def _kinks(one: Statistic, cut: Sequence[float], process: Process) -> list[float]:
    """The states from which a sample at an edge or a cut just reaches a limit, or such a state."""
    low, high = one.span
    margin = 1e-6 * (high - low)
    ends = [*process.edges, *(end for end in cut if math.isfinite(end))]
    steps = [one.sign * (end - one.centre) for end in ends if one.keep and not process.drift]
    found: list[float] = []
    sums = [one.high, float(one.sum_for(np.array(low)))]
    # A long memory smooths the later kinks, and multiplies the cost of each panel.
    while sums and len(found) < (_MOST_KINKS if abs(process.memory) < 0.3 else 3):
        target = sums.pop(0)
        for state in ((target - step) / one.keep for step in steps):
            if low < state < high and all(abs(state - x) > margin for x in (low, high, *found)):
                found.append(state)
                sums.append(float(one.sum_for(np.array(state))))
    return found
