"""A figure's series in view coordinates, and as few points as draw them faithfully."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cusumgui.study.content import Axis, Series

Array = NDArray[np.float64]
Range = tuple[float, float]

_LARGEST = 1e300
"""Values beyond this stay off a linear axis, so that the width of its range is a float."""

_MOST_POINTS = 20_000


class View(NamedTuple):
    """The visible ranges, in view coordinates: the log10 of the value on a log axis."""

    x: Range
    y: Range


def to_view(values: Array, axis: Axis) -> Array:
    """View coordinates, with NaN for each value that the axis cannot show."""
    values = np.asarray(values, dtype=float)
    if axis.log:
        return np.log10(np.where((values > 0) & (values < np.inf), values, np.nan))
    shown = np.abs(values) <= _LARGEST
    return values if shown.all() else np.where(shown, values, np.nan)


def position(value: float, axis: Axis) -> float:
    """The view coordinate of one value, or NaN."""
    return float(to_view(np.array([value]), axis)[0])


def value_at(place: float, axis: Axis) -> float:
    """The value at a view coordinate."""
    return float(10.0 ** min(place, 308.0)) if axis.log else place


def extent(values: Array) -> list[float]:
    """The least and greatest of the values that are not NaN; empty where there is none."""
    if values.size == 0 or math.isnan(low := float(np.fmin.reduce(values))):
        return []
    return [low, float(np.fmax.reduce(values))]


def full_range(axis: Axis, places: list[float], margin: float) -> Range:
    """The axis's own limits, or else a range that holds `places` with a margin."""
    if axis.limits is not None:
        low, high = (position(limit, axis) for limit in axis.limits)
        if high - low > 1e-12 * abs(high):
            return low, high
    low, high = extent(np.array(places)) or (0.0, 1.0)
    if high - low <= max(1e-12 * abs(high), 1e-290):
        spread = 0.5 if axis.log or abs(high) < 1e-280 else 0.1 * abs(high)
        return low - spread, high + spread
    return low - margin * (high - low), high + margin * (high - low)


class Trace:
    """A series in view coordinates. A NaN is a break in its line."""

    def __init__(self, series: Series, x_axis: Axis, y_axis: Axis) -> None:
        self.series = series
        self.x = to_view(series.x, x_axis)
        self.y = to_view(series.y, y_axis)
        steps = np.diff(self.x)
        self.ordered = bool((steps >= 0).all()) and not np.isnan(self.x[:1]).any()
        self.broken = bool(np.isnan(self.y).any())

    def within(self, low: float, high: float) -> slice:
        """The points in a range of x with a neighbour on each side; all, if x is not in order."""
        if not self.ordered:
            return slice(0, self.x.size)
        start, end = np.searchsorted(self.x, (low, high))
        return slice(max(int(start) - 1, 0), min(int(end) + 1, self.x.size))

    def thinned(self, low: float, high: float, columns: int) -> tuple[Array, Array]:
        """The points to draw over a range of x that is `columns` pixels wide.

        Of a long line, each column keeps its least and greatest value, so no peak is lost.
        """
        part = self.within(low, high)
        x, y = self.x[part], self.y[part]
        if not self.ordered or x.size <= 4 * columns:
            return x, y
        edges = np.searchsorted(x, np.linspace(low, high, columns + 1))
        starts = np.unique(np.concatenate(([0], edges[edges < x.size])))
        ends = np.append(starts[1:], x.size) - 1
        least = (np.fmin if self.broken else np.minimum).reduceat(y, starts)
        greatest = (np.fmax if self.broken else np.maximum).reduceat(y, starts)
        falls = y[starts] > y[ends]
        pairs = np.where(falls, greatest, least), np.where(falls, least, greatest)
        thin_x = np.column_stack((x[starts], x[ends])).ravel()
        thin_y = np.column_stack(pairs).ravel()
        if self.series.style != "points":
            return thin_x, thin_y
        stride = x.size // _MOST_POINTS + 1
        return np.append(thin_x, x[::stride]), np.append(thin_y, y[::stride])
