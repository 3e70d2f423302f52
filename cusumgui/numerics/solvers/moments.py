"""Moments of the run length, for walks too wide to follow sample by sample.

A walk's length is 1 plus that of the walk from its next point. So each moment solves the paper's
equation (8) with the mean's kernel, and a right-hand side made of the lower moments.
"""

import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from cusumgui.numerics.arrays import Array
from cusumgui.numerics.integral.concurrent import one_step
from cusumgui.numerics.integral.grids import Grid
from cusumgui.numerics.solvers import walk_solver
from cusumgui.numerics.walk import Bounds, Walk
from cusumgui.progress import checkpoint

_WIDE = 150.0
"""The width, in standard deviations of one step, from which solving beats stepping."""

Problem = tuple[Walk, Bounds, float]
"""A walk, its bounds and its start."""


def for_wide(sides: Sequence[Problem], renewed: bool) -> Callable[[int], float] | None:
    """The function r → E[Tʳ] ** (1 / r), or None if the moments are better summed from a table.

    T is the length of one walk or, if `renewed`, the run length of a chart with these sides.
    """
    if all(bounds.high - bounds.low < _WIDE * walk.distribution.sd for walk, bounds, _ in sides):
        return None
    problems = []
    for walk, bounds, start in sides:
        starts = np.array([0.0, start])
        if bounds.max_n or (grid := walk_solver(walk).moment_grid(walk, bounds, starts)) is None:
            return None
        problems.append((grid, walk, bounds, starts))
    return partial(_norm, problems, renewed)


def _norm(problems: Sequence[tuple[Grid, Walk, Bounds, Array]], renewed: bool, order: int) -> float:
    walks = [_walk_series(*problem, order + 1) for problem in problems]
    if renewed:
        unit, series = _chart_series(walks)
    else:
        unit, series = walks[0][0], walks[0][1][:, 1].sum(axis=1)
    return float(unit * series[order] ** (1 / order) * math.exp(math.lgamma(order + 1) / order))


def _walk_series(
    grid: Grid, walk: Walk, bounds: Bounds, starts: Array, order: int
) -> tuple[float, Array]:
    """A unit u, and [r, from 0 or the start, low or high] → E[(T / u)ʳ; that exit] / r!."""
    solve, rows = grid.kernel(walk).resolvent().of_columns, grid.rows(walk, starts)
    ends = one_step(walk, bounds.low, bounds.high, np.append(starts, grid.nodes))
    unit = float(solve(ends[2:, :1]).max())
    # With s = exp(θ / u), the generating function M solves M / s = ends + K M.
    series: list[Array] = []
    for r in range(order + 1):
        checkpoint()
        known = ends[:, 1:] if r == 0 else np.zeros_like(ends[:, 1:])
        for j, lower in enumerate(series[::-1][:20], 1):
            known = known - lower * (-1 / unit) ** j / math.factorial(j)
        inner = solve(known[2:])
        series.append(np.concatenate([known[:2] + rows @ inner, inner]))
    return unit, np.array(series)[:, :2]


def _chart_series(walks: Sequence[tuple[float, Array]]) -> tuple[float, Array]:
    """A unit u, and E[(T / u)ʳ] / r! for the chart's run length T, to one order less than its
    walks.

    Let a side's moment generating functions be l and q from 0, and l₁ and q₁ from its start, with S
    = (l + q − 1) / θ and its rate r = q / S. The chart's is (Σ r − θ Σ (q₁ − S₁ r)) / (Σ r − θ).
    """
    order = len(walks[0][1]) - 1
    rates = [series[0, 0, 1] / (unit * series[1, 0].sum()) for unit, series in walks]
    scale = max(1 / max(sum(rates), 1e-308), *(unit for unit, _ in walks))
    ratio, head = np.zeros(order), np.zeros(order)
    for unit, series in walks:
        powers = (unit / scale) ** np.arange(order)
        alarms = series[:-1, :, 1] * powers[:, None]
        lasting = series[1:].sum(axis=2) * powers[:, None] * (unit / scale)
        rate = _quotient(alarms[:, 0], lasting[:, 0])
        ratio += rate
        head += alarms[:, 1] - np.convolve(lasting[:, 1], rate)[:order]
    theta = 1.0 * (np.arange(order) == 1)
    return scale, _quotient(ratio - np.convolve(theta, head)[:order], ratio - theta)


def _quotient(a: Array, b: Array) -> Array:
    result = np.zeros(len(a))
    for n in range(len(a)):
        result[n] = (a[n] - result[:n] @ b[n:0:-1]) / b[0]
    return result
