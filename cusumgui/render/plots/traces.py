"""A series as places, and as few of them as draw it faithfully."""

import numpy as np

from cusumgui.content.blocks import Figure, Series
from cusumgui.render.plots.scales import Array, places


class Trace:
    """A NaN is a break in its line."""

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
