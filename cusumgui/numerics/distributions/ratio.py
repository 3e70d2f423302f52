"""The distribution of a tabulated log-likelihood ratio, under any tilt.

Along each branch, the log-odds of the mass below a point is splined against a coordinate in which
an edge lies at infinity. A pole or a jump of the density then becomes a straight asymptote, and
both tails keep their relative accuracy.
"""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy import special

from cusumgui.numerics.arrays import Array, Numbers, SampleShape
from cusumgui.numerics.distributions import NEGLIGIBLE, Distribution, Edge
from cusumgui.numerics.distributions.ratio_table import Branch


class _BranchSpline:
    """One branch's share of the distribution."""

    def __init__(self, branch: Branch, log_masses: Array, centre: float, scale: float) -> None:
        from scipy.interpolate import CubicSpline  # Imported late, for a quick launch.

        self.closed, self._centre, self._scale = branch.closed, centre, scale
        self.low = float(branch.cuts[0]) if branch.closed[0] else -math.inf
        self.high = float(branch.cuts[-1]) if branch.closed[1] else math.inf
        below = np.logaddexp.accumulate(log_masses)
        above = np.logaddexp.accumulate(log_masses[::-1])[::-1]
        self.mass = math.exp(below[-1])
        cuts, odds = branch.cuts[1:-1], below[:-1] - above[1:]
        # Close to an edge the ratio is mostly rounding, and close to the table's end the mass is.
        margin = 1e-7 * min(scale, self.high - self.low)
        sound = (cuts > self.low + margin) & (cuts < self.high - margin)
        sound &= (below[:-1] > log_masses[0] + 9) & (above[1:] > log_masses[-1] + 9)
        sound &= np.abs(odds) < 300
        knots, odds = self._coordinate(cuts[sound])[0], odds[sound]
        rising = np.append(True, knots[1:] > np.maximum.accumulate(knots)[:-1])
        rising &= np.append(True, odds[1:] > np.maximum.accumulate(odds)[:-1])
        self._knots, self._odds = knots[rising], odds[rising]
        self._spline = CubicSpline(self._knots, self._odds)
        self.slopes = [
            float((self._odds[j] - self._odds[i]) / (self._knots[j] - self._knots[i]))
            for i, j in ((0, 4), (-5, -1))
        ]

    def _coordinate(self, z: Array) -> tuple[Array, Array]:
        """The coordinate of points strictly inside the branch, and its derivative."""
        if not any(self.closed):
            u = (z - self._centre) / self._scale
            return np.arcsinh(u), 1 / (self._scale * np.hypot(1, u))
        rise, fall = z - self.low, self.high - z
        logs = [
            np.log(gap) if end else 0.0 for gap, end in zip((rise, fall), self.closed, strict=True)
        ]
        return np.asarray(logs[0] - logs[1]), 1 / rise + 1 / fall

    def _log_odds(self, coordinate: Array) -> tuple[Array, Array]:
        """The log-odds, and the coordinate as held within the knots."""
        held = np.clip(coordinate, self._knots[0], self._knots[-1])
        return self._spline(held) + (coordinate - held) * self._slope_past(coordinate), held

    def _slope_past(self, coordinate: Array) -> Array:
        return np.where(coordinate < self._knots[1], *self.slopes)

    def tail(self, z: Array, side: int) -> Array:
        """The mass below z, or with side −1 above it."""
        result = np.where((z >= self.high) == (side > 0), self.mass, 0.0)
        inside = (z > self.low) & (z < self.high)
        odds = self._log_odds(self._coordinate(z[inside])[0])[0]
        result[inside] = self.mass * special.expit(side * odds)
        return result

    def pdf(self, z: Array) -> Array:
        result = np.zeros(z.shape)
        inside = (z > self.low + 1e-290) & (z < self.high - 1e-290)
        coordinate, derivative = self._coordinate(z[inside])
        odds, held = self._log_odds(coordinate)
        slope = np.where(held == coordinate, self._spline(held, 1), self._slope_past(coordinate))
        lesser = np.exp(-np.abs(odds))
        result[inside] = self.mass * lesser / (1 + lesser) ** 2 * slope * derivative
        return result

    def quantile(self, log_odds: Array) -> Array:
        coordinate = np.interp(log_odds, *self._inverse)
        if all(self.closed):
            return np.asarray(self.low + (self.high - self.low) * special.expit(coordinate))
        if any(self.closed):
            return (
                self.low + np.exp(coordinate) if self.closed[0] else self.high - np.exp(-coordinate)
            )
        return np.asarray(self._centre + self._scale * np.sinh(coordinate))

    @cached_property
    def _inverse(self) -> tuple[Array, Array]:
        places = np.arange(0, len(self._knots) - 1, 0.125)
        fine = np.interp(places, np.arange(len(self._knots)), self._knots)
        return np.maximum.accumulate(self._spline(fine)), fine

    @property
    def error(self) -> float:
        """The error of the cdf: a quarter of what a spline through alternate knots misses."""
        rough = type(self._spline)(self._knots[::2], self._odds[::2])(self._knots[1:-1:2])
        gaps = special.expit(rough) - special.expit(self._odds[1:-1:2])
        return self.mass * float(np.abs(gaps).max()) / 4


def _log_tilted(logs: Array, tilt: float) -> Array:
    """The log of f0^(1 − t) f1^t, in a form in which a vast log f0 cannot swamp log f1 at t = 1."""
    return np.asarray((1 - tilt) * logs[0] + tilt * logs[1])


class RatioTable:
    """The branches of a ratio, with what all its tilts share."""

    def __init__(self, branches: Sequence[Branch]) -> None:
        self.branches = branches
        self._logs = np.concatenate([b.log_masses.reshape(2, -1) for b in branches], axis=1)
        self.ratios = self._logs[1] - self._logs[0]
        self.order = np.argsort(self.ratios)
        self._open_ends = np.array(
            [
                branch.log_masses[:, i, 2]
                for branch in branches
                for i in (0, -1)
                if not branch.closed[i]
            ]
        ).reshape(-1, 2)
        self.log_totals = self.log_total(0.0), self.log_total(1.0)
        """The logs of the two densities' total masses, which should both be 0."""

    def log_masses(self, tilt: float) -> Array:
        return _log_tilted(self._logs, tilt)

    def log_total(self, tilt: float) -> float:
        """The log of ∫ exp(tilt · ratio) f0, or inf if that has mass beyond the table."""
        logs = self.log_masses(tilt)
        total = float(logs.max() + np.log(np.exp(np.maximum(logs - logs.max(), -60.0)).sum()))
        beyond = _log_tilted(self._open_ends.T, tilt).max(initial=-math.inf) > total - 32
        return math.inf if beyond and not 0 <= tilt <= 1 else total


class RatioDistribution(Distribution):
    """The log-likelihood ratio of a sample whose density is proportional to f0^(1 − t) f1^t.

    At t = 0 and t = 1 its density is K₀ and K₁ of the paper's equation (4).
    """

    def __init__(self, table: RatioTable, tilt: float) -> None:
        self._table, self._tilt, self._log_total = table, tilt, table.log_total(tilt)
        weights = np.exp(table.log_masses(tilt) - self._log_total)
        self._mean = float(weights @ table.ratios)
        lowest, low, self._median, high, highest = np.interp(
            [0.025, 0.16, 0.5, 0.84, 0.975],
            np.cumsum(weights[table.order]),
            table.ratios[table.order],
        )
        # With a heavy tail the variance says little of the bulk, or is infinite. Where the ratio
        # levels off, the bulk can be all but a point.
        bulk = float(max(high - low, (highest - lowest) / 10))
        deviations = np.minimum(np.abs(table.ratios - self._mean), 1e100)
        self._sd = min(math.sqrt(weights @ deviations**2), bulk)

    @cached_property
    def _pieces(self) -> list[_BranchSpline]:
        pieces = []
        for branch in self._table.branches:
            logs = _log_tilted(branch.log_masses, self._tilt) - self._log_total
            cells = np.logaddexp.reduce(logs, axis=1)
            pieces.append(_BranchSpline(branch, cells, float(self._median), self._sd))
        return pieces

    @property
    def mean(self) -> float:
        return self._mean

    @property
    def sd(self) -> float:
        return self._sd

    @property
    def natural(self) -> float:
        return self._tilt

    @property
    def error(self) -> float:
        return self._error

    @cached_property
    def _error(self) -> float:
        lost = max(abs(total) for total in self._table.log_totals)
        return 1e-11 + lost + sum(piece.error for piece in self._pieces)

    @property
    def support(self) -> tuple[float, float]:
        return min(p.low for p in self._pieces), max(p.high for p in self._pieces)

    @property
    def edges(self) -> tuple[Edge, ...]:
        edges: dict[tuple[float, int], Edge] = {}
        for piece in self._pieces:
            for end, side, order in zip(
                (piece.low, piece.high), (1, -1), piece.slopes, strict=True
            ):
                if (
                    math.isfinite(end)
                    and piece.tail(np.array([end + side * self._sd]), side) > 1e-30
                ):
                    half = abs(2 * order - round(2 * order)) < 0.02
                    order = max(round(2 * order) / 2 if half else order, 0.1)
                    edges[end, side] = Edge(end, side, order, 2 if half or order > 2 else 4)
        return tuple(edges.values())

    def pdf(self, x: Numbers) -> Array:
        return np.asarray(sum(piece.pdf(np.asarray(x, dtype=float)) for piece in self._pieces))

    def cdf(self, x: Numbers) -> Array:
        return np.asarray(sum(piece.tail(np.asarray(x, dtype=float), 1) for piece in self._pieces))

    def sf(self, x: Numbers) -> Array:
        return np.asarray(sum(piece.tail(np.asarray(x, dtype=float), -1) for piece in self._pieces))

    def log_mgf(self, t: float) -> float:
        # Between the two hypotheses it is 0 by the identity, whatever the table's rounding.
        if {self._tilt, self._tilt + t} == {0.0, 1.0}:
            return 0.0
        return self._table.log_total(self._tilt + t) - self._log_total

    def tilted(self, t: float) -> "RatioDistribution":
        return RatioDistribution(self._table, self._tilt + t)

    def reach(self) -> tuple[float, float]:
        table = self._table
        logs = table.log_masses(self._tilt) - self._log_total
        held = table.ratios[logs > math.log(NEGLIGIBLE) - 5]
        return float(held.min()), float(held.max())

    def sample(self, rng: np.random.Generator, size: SampleShape) -> Array:
        values = rng.logistic(size=size)
        masses = np.cumsum([piece.mass for piece in self._pieces])
        chosen = np.searchsorted(masses[:-1] / masses[-1], rng.random(size))
        for i, piece in enumerate(self._pieces):
            values[chosen == i] = piece.quantile(values[chosen == i])
        return np.asarray(values)
