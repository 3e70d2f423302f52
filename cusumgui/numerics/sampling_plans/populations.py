"""Where the samples come from: a process, or a lot that is drawn without replacement."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from cusumgui.numerics.arrays import EPS, Array, Ints
from cusumgui.numerics.distributions.counts import BinomialDistribution, CountDistribution
from cusumgui.numerics.sampling_plans.windows import MAX_CELLS, Windows
from cusumgui.numerics.solvers import solver_for
from cusumgui.numerics.walk import Bounds, Walk


class Endings(NamedTuple):
    """For each row, the chances that the plan ends there with a low total and with a high one."""

    low: Array
    high: Array

    @property
    def mean_length(self) -> float:
        return max(1.0, float((self.low + self.high) @ np.arange(1.0, len(self.low) + 1)))


class Population(ABC):
    """A lot or process of one quality, from which samples are drawn."""

    @property
    @abstractmethod
    def most(self) -> float:
        """The greatest count of one sample, or inf."""

    @abstractmethod
    def mirrored(self) -> "Population":
        """The same lot or process with the other items counted. It needs a finite `most`."""

    @abstractmethod
    def tails(self, samples: int, total: int) -> tuple[float, float]:
        """The chances that so many samples count at most `total`, and more."""

    @abstractmethod
    def totals_at(self, higher: Self, level: float, rows: int) -> Ints:
        """For 1 to `rows` samples, the greatest total (or −1) whose log-likelihood ratio in
        favour of `higher` is at most `level`."""

    def risks_between(
        self, higher: Self, levels: tuple[float, float], rows: int, last: int
    ) -> tuple[float, float] | None:
        """Both risks of a plan between two such levels that ends at the number `last`, if they can
        be had without its table."""
        return None

    @abstractmethod
    def draw(self, rng: np.random.Generator, samples: int, totals: Array) -> Array:
        """The next count of each run that has these totals after so many samples."""

    @abstractmethod
    def _exits(self, windows: Windows) -> tuple[Array, Array]:
        """For each row, the chances of falling below its window and of passing above it."""

    def endings(self, windows: Windows) -> Endings:
        low, high = self._exits(windows)
        return Endings(low, np.bincount(windows.due, high).astype(float))

    def error(self, windows: Windows) -> float:
        return windows.error


@dataclass(frozen=True)
class InfinitePopulation(Population):
    """A process: independent samples of one distribution."""

    distribution: CountDistribution

    @property
    def most(self) -> float:
        return self.distribution.support[1]

    def mirrored(self) -> "InfinitePopulation":
        distribution = self.distribution.mirrored()
        assert distribution is not None
        return InfinitePopulation(distribution)

    def tails(self, samples: int, total: int) -> tuple[float, float]:
        distribution = self.distribution.total(samples)
        return float(distribution.cdf(total)), float(distribution.sf(total))

    def totals_at(self, higher: Self, level: float, rows: int) -> Ints:
        tilt = higher.distribution.natural - self.distribution.natural
        line = (level + self.distribution.log_mgf(tilt) * np.arange(1, rows + 1)) / tilt
        return np.maximum(np.floor(line), -1).astype(np.intp)

    def risks_between(
        self, higher: Self, levels: tuple[float, float], rows: int, last: int
    ) -> tuple[float, float] | None:
        """The plan decides as a walk does, unless its last number lies below its lower line."""
        tilt = higher.distribution.natural - self.distribution.natural
        centre = self.distribution.log_mgf(tilt) / tilt
        start = rows * centre - last - 0.5
        bounds = Bounds(start + levels[0] / tilt, start + levels[1] / tilt, rows)
        if not bounds.low < min(start, 0.0) or start >= bounds.high:
            return None
        if rows * (bounds.high - bounds.low) > MAX_CELLS:  # Its table is refused, and at once.
            return None
        walks = [Walk(population.distribution, 1, centre) for population in (self, higher)]
        values = solver_for(self.distribution).exits(walks, bounds, np.array([start])).values
        return values[0, 0, 2], values[1, 0, 1]

    def draw(self, rng: np.random.Generator, samples: int, totals: Array) -> Array:
        return self.distribution.sample(rng, len(totals))

    def _exits(self, windows: Windows) -> tuple[Array, Array]:
        chances, places = windows.chances(self.distribution), np.arange(float(windows.width))
        low, high = (
            np.einsum(
                "ij,ij->i", chances, tail(gaps[:, None] - 1 - places).take(gap_indices, axis=0)
            )
            for (gaps, gap_indices), tail in zip(
                windows.edges, (self.distribution.cdf, self.distribution.sf), strict=True
            )
        )
        return low, high


@dataclass(frozen=True)
class Lot(Population):
    """A lot of `size` items with so many `defective`, drawn `items` at a time without replacement.

    The chance of any run of draws depends only on their number and total. So the lot is followed as
    a process of nearly its quality, and each total is then weighted by the ratio of the two.
    """

    size: int
    defective: int
    items: int

    @property
    def most(self) -> float:
        return self.items

    def mirrored(self) -> "Lot":
        return Lot(self.size, self.size - self.defective, self.items)

    @property
    def _share(self) -> float:
        return (self.defective + 0.5) / (self.size + 1)

    def _log_weights(self, drawn: Ints | int, totals: Ints) -> Array:
        """The log of the chance of one run of draws, over that in the process."""
        count, share = int(np.max(drawn)), self._share
        bad = _log_falling(self.defective, self.size * share, int(totals.max()))
        good = _log_falling(self.size - self.defective, self.size * (1 - share), count)
        every = _log_falling(self.size, self.size, count)
        return np.asarray(bad[totals] + good[np.maximum(drawn - totals, 0)] - every[drawn])

    def _weights(self, drawn: Ints | int, totals: Ints) -> Array:
        # No total that can occur has a weight above the lot's size.
        return np.exp(np.minimum(self._log_weights(drawn, totals), 50.0))

    def tails(self, samples: int, total: int) -> tuple[float, float]:
        drawn = samples * self.items
        totals = np.arange(max(0, drawn - self.size + self.defective), min(drawn, self.defective))
        if not len(totals):
            return (1.0, 0.0) if total >= min(drawn, self.defective) else (0.0, 1.0)
        good_left = self.size - self.defective - drawn + totals + 1.0
        ratios = (self.defective - totals) / (totals + 1.0) * (drawn - totals) / good_left
        logs = np.append(0.0, np.cumsum(np.log(ratios)))
        chances, cut = np.exp(logs - logs.max()), max(total + 1 - totals[0], 0)
        return chances[:cut].sum() / chances.sum(), chances[cut:].sum() / chances.sum()

    def totals_at(self, higher: Self, level: float, rows: int) -> Ints:
        drawn = self.items * np.arange(1, rows + 1)
        bad, good = np.arange(min(self.defective, drawn[-1])), self.size - higher.defective
        extra = higher.defective - self.defective
        # Each defective raises the ratio and each good item lowers it, to 0 once `higher` has none.
        raised = np.append(0.0, np.cumsum(np.log1p(extra / (self.defective - bad))))
        lowered = np.cumsum(np.log1p(extra / (good - np.arange(min(good, drawn[-1])))))
        needed = np.arange(len(raised)) + np.searchsorted(np.append(0.0, lowered), raised - level)
        return np.asarray(np.searchsorted(needed, drawn, side="right") - 1)

    def draw(self, rng: np.random.Generator, samples: int, totals: Array) -> Array:
        bad, left = self.defective - totals.astype(np.intp), self.size - samples * self.items
        return np.asarray(rng.hypergeometric(bad, left - bad, self.items), dtype=float)

    def _arrivals(self, windows: Windows) -> tuple[Ints, Array]:
        """[row, place]: the totals just after each sample, and their chances."""
        distribution = BinomialDistribution(self.items, self._share)
        jumps = np.pad(distribution.pdf(np.arange(self.items + 1.0)), windows.width - 1)
        spread = sliding_window_view(jumps, windows.width + self.items)[::-1]
        totals = windows.floor[:, None] + np.arange(windows.width + self.items)
        drawn = self.items * np.arange(1, windows.rows + 1)[:, None]
        return totals, (windows.chances(distribution) @ spread) * self._weights(drawn, totals)

    def _exits(self, windows: Windows) -> tuple[Array, Array]:
        totals, chances = self._arrivals(windows)
        low, high = totals < windows.least[:, None], totals >= windows.beyond[:, None]
        return np.einsum("ij,ij->i", chances, low), np.einsum("ij,ij->i", chances, high)

    def error(self, windows: Windows) -> float:
        return windows.error + 16 * EPS * windows.rows * self.items

    def screened(self, windows: Windows) -> tuple[float, float]:
        """The average outgoing quality and the average total inspection.

        A high total has the whole lot inspected, and every defective that is found is replaced.
        """
        totals, chances = self._arrivals(windows)
        passed = chances * (totals < windows.least[:, None])
        rejected = chances[totals >= windows.beyond[:, None]].sum()
        inspected = self.items * passed.sum(axis=1) @ np.arange(1.0, windows.rows + 1)
        missed = (passed * (self.defective - totals)).sum()
        return float(missed / self.size), float(inspected + self.size * rejected)


def _log_falling(top: int, unit: float, count: int) -> Array:
    """The logs of the products of 0 to `count` of the factors top/unit, (top − 1)/unit, …"""
    logs = np.full(count + 1, -math.inf)
    logs[0], known = 0.0, min(top, count)
    logs[1 : known + 1] = np.cumsum(np.log((top - np.arange(known)) / unit))
    return logs
