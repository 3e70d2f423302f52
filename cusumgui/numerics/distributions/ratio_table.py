"""The log-likelihood ratio of two densities, tabulated along each of its monotone branches."""

import math
from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import special

from cusumgui.errors import InputError
from cusumgui.numerics.arrays import Array
from cusumgui.numerics.quadrature import gauss_legendre

Densities = Callable[[Array], tuple[Array, Array]]
"""A function from x to (log f0, log f1)."""

_CELLS = 1200
"""The cells in which one branch is tabulated."""
_LEAST_LOG_MASS = -110.0
"""The table stops where the log of both densities' mass falls below this."""
_MAX_TURNS = 6
_NEAREST = 1e-8
"""How near to an end, as a share of its size, a float still tells the distance well enough."""


class HasAtomsError(Exception):
    """The ratio is constant over a range of values, so it has no density to tabulate."""


class Branch(NamedTuple):
    """Cells in the order of rising ratio, and a quadrature rule under f0 and f1 in each."""

    cuts: Array
    log_masses: Array
    """[density, cell, node] → the log of the node's mass."""
    closed: tuple[bool, bool]
    """Whether the first and the last cut are limits of the ratio, or only where the table stops."""


class _SupportMap(NamedTuple):
    """Maps the whole line onto (low, high), crowding towards finite ends."""

    low: float
    high: float
    centre: float
    scale: float

    def position(self, v: Array) -> tuple[Array, Array]:
        """The point x for each v, and the log of dx/dv."""
        low, high, centre, scale = self
        if math.isfinite(low) and math.isfinite(high):
            near = (high - low) * special.expit(-np.abs(v))
            slope = math.log(high - low) + special.log_expit(v) + special.log_expit(-v)
            return np.where(v < 0, low + near, high - near), slope
        if math.isfinite(low):
            return low + np.exp(v), v
        if math.isfinite(high):
            return high - np.exp(-v), -v
        return centre + scale * np.sinh(v), math.log(scale / 2) + np.logaddexp(v, -v)

    def logs(self, densities: Densities, v: Array) -> Array:
        """The logs of both densities at each v, along a new first axis.

        A pole can hold real mass nearer to an end than floats can stand. There each density goes on
        as the power of the distance that it has been following.
        """
        result = np.array(densities(self.position(v)[0]))
        for end, side in ((self.low, 1.0), (self.high, -1.0)):
            if math.isinf(end):
                continue
            gap = max(_NEAREST * min(abs(end), 1e3 * (self.high - self.low)), 1e-100)
            points = end + side * gap * np.array([1.0, 10.0, 100.0])
            known = side * self.inverse(points)
            if (past := side * v < known[0]).any():
                fit = np.linalg.solve(_terms(known - known[0]).T, np.transpose(densities(points)))
                if np.ptp(fit[1]) < 1e-6:  # With one power the ratio has a limit.
                    fit[1] = fit[1].mean()
                result[:, past] = fit.T @ _terms(side * v[past] - known[0])
        return result

    def inverse(self, x: Array) -> Array:
        low, high, centre, scale = self
        if math.isinf(low) and math.isinf(high):
            return np.asarray(np.arcsinh((x - centre) / scale))
        rise = np.log(x - low) if math.isfinite(low) else 0.0
        return np.asarray(rise - (np.log(high - x) if math.isfinite(high) else 0.0))


def _terms(log_distance: Array) -> Array:
    """The terms of a log density near an end: a constant, a power of the distance, and a slope."""
    return np.stack([np.ones_like(log_distance), log_distance, np.exp(log_distance)])


def branches(densities: Densities, support: tuple[float, float], typical: Array) -> list[Branch]:
    """Tabulate the monotone branches. The `typical` points must span the bulk of both densities."""
    with np.errstate(all="ignore"):
        centre, scale = float(np.median(typical)), float(np.ptp(np.percentile(typical, [25, 75])))
        whole = _SupportMap(*support, centre, scale)
        v = _cuts(densities, whole, typical, 4 * _CELLS)
        if whole.low < 0 < whole.high:  # A density's own origin may be a pole, or a zero.
            v = v[np.abs(whole.position(v)[0]) > 1e-9 * scale]
        x, slope = whole.position(v)
        log_f0, log_f1 = whole.logs(densities, v)
        ratio = log_f1 - log_f0
        if not np.isfinite(ratio).all():
            raise InputError(
                f"One density is 0 at {x[~np.isfinite(ratio)][0]:.6g} and the other is not, so "
                "the likelihood ratio is not finite there."
            )
        log_mass = np.maximum(log_f0, log_f1) + slope + np.log(np.gradient(v))
        noise = 1e-11 * (1 + np.abs(log_f0))
        _refuse_atoms(ratio, noise, log_mass)
        turns = _turns(densities, x, ratio, noise, log_mass)
        turns += [
            _inflection(densities, x[i - 2], x[i + 3]) for i in _peaks(ratio, noise, log_mass)
        ]
        turns = sorted(0.0 if abs(turn) < 1e-12 * scale else turn for turn in turns)
        result = []
        for low, high in pairwise([support[0], *turns, support[1]]):
            inside = (x > low) & (x < high)
            bulk = x[inside & (log_mass > log_mass[inside].max() - 6)]
            stretch = _SupportMap(low, high, centre, scale)
            result.append(_branch(densities, stretch, _cuts(densities, stretch, bulk, _CELLS)))
        return _with_shared_edges(result)


def _ratio(densities: Densities, x: Array) -> Array:
    log_f0, log_f1 = densities(x)
    return log_f1 - log_f0


def _with_shared_edges(branches: list[Branch]) -> list[Branch]:
    """Give the very same float to the ends that are one edge but for rounding."""
    edges: list[float] = []
    for branch in branches:
        for i in (i for i in (0, -1) if branch.closed[i]):
            end = float(branch.cuts[i])
            branch.cuts[i] = next((edge for edge in edges if abs(edge - end) < 1e-10), end)
            edges.append(float(branch.cuts[i]))
    return branches


def _cuts(densities: Densities, stretch: _SupportMap, typical: Array, count: int) -> Array:
    """Values of v out to where both densities' mass is negligible, closest in the bulk."""
    inner = stretch.inverse(typical[(typical > stretch.low) & (typical < stretch.high)])
    middle, width = (inner.max() + inner.min()) / 2, max(float(np.ptp(inner)) / 2, 1e-3)
    ends = []
    for side in (-1, 1):
        v = middle + side * width * np.geomspace(1, 3000, 400)
        v = v if math.isfinite(stretch[side > 0]) else np.clip(v, -300, 300)
        slope = stretch.position(v)[1]
        log_f0, log_f1 = stretch.logs(densities, v)
        good = np.isfinite(log_f0 + log_f1)
        good[1:] &= (np.maximum(log_f0, log_f1) + slope > _LEAST_LOG_MASS)[:-1]
        ends.append(v[max(0, int(np.logical_and.accumulate(good).sum()) - 1)])
    width = min(width, 6.0) / 2
    first, last = np.arcsinh((np.array(ends) - middle) / width)
    return np.asarray(middle + width * np.sinh(np.linspace(first, last, count + 1)))


def _refuse_atoms(ratio: Array, noise: Array, log_mass: Array) -> None:
    """A ratio may level off until rounding hides its changes, but it must not stop short."""
    if np.abs(ratio).max() < 1e-9:
        raise InputError("The two densities are the same, so there is no change to catch.")
    change, mass = np.abs(np.diff(ratio)), np.exp(log_mass[1:])
    ends = np.flatnonzero(np.diff(change <= noise[1:], prepend=False, append=False))
    for first, last in ends.reshape(-1, 2):
        beside = (change / noise[1:])[max(first - 2, 0) : last + 2]
        if last - first > 2 and mass[first:last].sum() > 1e-4 and beside.max() > 1e4:
            raise HasAtomsError


def _turns(
    densities: Densities, x: Array, ratio: Array, noise: Array, log_mass: Array
) -> list[float]:
    """The points at which the ratio has a local maximum or minimum."""
    change = np.diff(ratio)
    moving = np.flatnonzero(np.abs(change) > noise[1:])
    turning = np.flatnonzero(np.diff(np.sign(change[moving])))
    turning = turning[log_mass[moving[turning]] > _LEAST_LOG_MASS + 30]
    if len(turning) > _MAX_TURNS:
        raise InputError(
            f"The likelihood ratio turns round {len(turning)} times, and the solver follows at "
            f"most {_MAX_TURNS} turns."
        )
    turns = []
    for i in turning:
        low, high, sign = x[moving[i]], x[moving[i + 1] + 1], np.sign(change[moving[i]])
        for _ in range(9):
            points = np.linspace(low, high, 65)
            best = int(np.clip(np.argmax(sign * _ratio(densities, points)), 1, 63))
            low, high = points[best - 1], points[best + 1]
        turns.append(float(low + high) / 2)
    return turns


def _inflection(densities: Densities, low: float, high: float) -> float:
    """Where in [low, high] the ratio changes most slowly: the inflection of a cubic through it."""
    unit = np.linspace(-1.0, 1.0, 33)
    middle, half = (low + high) / 2, (high - low) / 2
    cubic, square = np.polyfit(unit, _ratio(densities, middle + half * unit), 3)[:2]
    return float(middle + half * np.clip(-square / (3 * cubic), -1.0, 1.0))


def _peaks(ratio: Array, noise: Array, log_mass: Array) -> list[int]:
    """Where the ratio slows down sharply, as for gamma against lognormal.

    Its density has a narrow peak there, which the solver must treat as it does an edge.
    """
    order = np.argsort(ratio)
    shares = np.cumsum(np.exp(log_mass[order]))
    spread = np.ptp(np.interp([0.25, 0.75], shares / shares[-1], ratio[order]))
    change = np.diff(ratio)
    density = np.exp((log_mass[1:] + log_mass[:-1]) / 2) / np.maximum(np.abs(change), noise[1:])
    reach = 12
    near, changes = (sliding_window_view(v, 2 * reach + 1) for v in (density, change))
    peak = (near.argmax(axis=1) == reach) & (near[:, reach] * spread > 1e-4)
    peak &= np.abs(np.sign(changes).sum(axis=1)) == 2 * reach + 1
    peak &= np.abs(changes[:, [0, -1]]).min(axis=1) > 1e3 * noise[reach + 1 : -reach]

    def narrow(i: int) -> bool:
        """A normal density falls by 30% at 0.63 of its interquartile range from its peak."""
        fallen = np.flatnonzero(density < 0.7 * density[i])
        place = int(np.searchsorted(fallen, i))
        nearest = fallen[max(place - 1, 0) : place + 1]
        if ((np.abs(change[nearest]) < 1e3 * noise[nearest]) & (np.abs(nearest - i) > reach)).any():
            return False  # The ratio nears a limit, where its changes are lost in rounding.
        return bool((np.abs(ratio[nearest] - ratio[i]) < 0.3 * spread).any())

    return [i for i in (np.flatnonzero(peak) + reach).tolist() if narrow(i)][:_MAX_TURNS]


def _branch(densities: Densities, stretch: _SupportMap, v: Array) -> Branch:
    nodes, weights = gauss_legendre(5)
    inner = v[:-1, None] + np.diff(v)[:, None] * nodes
    log_masses = stretch.logs(densities, inner) + stretch.position(inner)[1]
    log_masses += np.log(np.diff(v)[:, None] * weights)
    cuts = np.diff(stretch.logs(densities, v), axis=0)[0]
    order = slice(None, None, 1 if cuts[-1] > cuts[0] else -1)
    cuts, size = cuts[order], min(1.0, float(np.ptp(cuts)))
    closed = (
        bool(abs(cuts[5] - cuts[0]) < 1e-7 * size),
        bool(abs(cuts[-1] - cuts[-6]) < 1e-7 * size),
    )
    return Branch(cuts, log_masses[:, order], closed)
