"""From values to places, and the range of places that an axis shows.

A place is a value, or its log10 on a log axis; it is NaN where the axis cannot show the value.
"""

import math
from typing import NamedTuple, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cusumgui.content.blocks import Axis, Figure, PointStyle, Series

Array = NDArray[np.float64]
Range = tuple[float, float]

_LARGEST = 1e300
"""Values beyond this stay off a linear axis, so that the width of its range is a float."""

_FAR = 1e4
"""Points are drawn within so many ranges of the one in view, since Qt cannot reach infinity."""

_LEAST_FILL = 0.65
"""An axis keeps its last range while the curves fill this share of it."""


def places(values: ArrayLike, axis: Axis) -> Array:
    found = np.asarray(values, dtype=float)
    if axis.log:
        return np.asarray(np.log10(np.where((found > 0) & (found < np.inf), found, np.nan)))
    if found.min(initial=0) >= -_LARGEST and found.max(initial=0) <= _LARGEST:
        return found
    return np.where(np.abs(found) <= _LARGEST, found, np.nan)


def value_at(place: float, axis: Axis) -> float:
    return float(10.0 ** min(place, 308.0)) if axis.log else place


def home_range(axis: Axis, held: list[Array], margin: float, last: Range | None) -> Range:
    """The axis's own limits, or else a range that holds the places with a margin.

    The `last` range stays while it fits them, so that the curves move and not the axes.
    """
    if axis.limits is not None:
        low, high = places(axis.limits, axis).tolist()
        if high - low > 1e-12 * abs(high):
            return low, high
    ends = [end.reduce(part, None) for part in held if part.size for end in (np.fmin, np.fmax)]
    ends = [float(end) for end in ends if not math.isnan(end)] or [0.0, 1.0]
    low, high = min(ends), max(ends)
    if high - low <= max(1e-12 * abs(high), 1e-290):
        spread = 0.5 if axis.log or abs(high) < 1e-280 else 0.1 * abs(high)
        return low - spread, high + spread
    room = margin * (high - low)
    fits = last and last[0] < low - room / 4 and high + room / 4 < last[1]
    if last and fits and high - low > _LEAST_FILL * (last[1] - last[0]):
        return last
    return low - room, high + room


class AxisScale(NamedTuple):
    """An axis with its range in view, and its length in pixels.

    The view box's coordinate is (place − `origin`) / `unit`.
    """

    axis: Axis
    low: float
    high: float
    length: float
    origin: float = 0.0
    unit: float = 1.0

    def coordinates(self, at: Array | Range | float) -> Array:
        reach = min(_FAR * (self.high - self.low), 1e307)
        near = np.minimum(np.maximum(at, self.low - reach), self.high + reach)
        return np.asarray((near - self.origin) / self.unit)

    def place(self, coordinate: float) -> float:
        return float(self.origin + self.unit * coordinate)

    def pixels(self, at: Array | float) -> Array:
        """The distances of places from the axis's low end, in pixels."""
        with np.errstate(over="ignore"):
            share = (np.asarray(at) - self.low) / (self.high - self.low)
        return np.asarray(np.minimum(np.maximum(share, -_FAR), _FAR) * self.length)

    def of(self, value: float) -> float:
        """The coordinate of a value."""
        return float(self.coordinates(places(value, self.axis)))


class Trace:
    """A series as places on its figure's axes. A NaN is a break in its line."""

    def __init__(self, series: Series, figure: Figure) -> None:
        self.series = series
        self.x = places(series.x, figure.x)
        self.y = places(series.y, figure.y)
        self.ordered = bool((self.x[1:] >= self.x[:-1]).all())

    def within(self, low: float, high: float) -> slice:
        """The points in a range of x with a neighbour on each side; all, if x is not in order."""
        if not self.ordered:
            return slice(0, self.x.size)
        start, end = self.x.searchsorted((low, high))
        return slice(max(int(start) - 1, 0), min(int(end) + 1, self.x.size))

    def heights(self, low: float, high: float) -> Array:
        """The places on the y axis that it takes over a range of x."""
        part = self.within(low, high)
        x, y = self.x[part], self.y[part]
        inside = y[(x >= low) & (x <= high)]
        if self.series.style in get_args(PointStyle) or not (self.ordered and x.size):
            return inside
        return np.append(inside, np.interp((low, high), x, y, left=np.nan, right=np.nan))

    def thinned(self, low: float, high: float, columns: int) -> tuple[Array, Array]:
        """The points to draw over a range of x that is `columns` pixels wide.

        Of a long line, each column keeps its least and greatest value. pyqtgraph's own thinning
        would lose the last points, and each peak beside a gap.
        """
        part = self.within(low, high)
        x, y = self.x[part], self.y[part]
        if not self.ordered or x.size <= 4 * columns:
            return x, y
        edges = np.searchsorted(x, np.linspace(low, high, columns + 1))
        starts = np.unique(np.concatenate(([0], edges[edges < x.size])))
        ends = np.append(starts[1:], x.size) - 1
        least, greatest = np.fmin.reduceat(y, starts), np.fmax.reduceat(y, starts)
        falls = y[starts] > y[ends]
        pairs = np.where(falls, greatest, least), np.where(falls, least, greatest)
        return np.column_stack((x[starts], x[ends])).ravel(), np.column_stack(pairs).ravel()
