"""The three regions of a test that is stated as a table."""

import numpy as np

from cusumgui.content.blocks import Axis, Column, Figure, Region, Series
from cusumgui.content.wording import comparison_words
from cusumgui.numerics.arrays import Array

ACCEPT_COLOUR, REJECT_COLOUR = 2, 1

MOST_MARKED = 400
"""With more samples than these, the space between two is too narrow to see."""

Stair = tuple[Array, Array]
"""The x and the y of a staircase's corners, from left to right."""


def stair(starts: Array, levels: Array, end: float) -> Stair:
    """Each level holds from its start to the next one, and the last up to `end`."""
    return np.repeat(np.append(starts, end), 2)[1:-1], np.repeat(levels, 2).astype(float)


def columns(place: str, rising: bool) -> tuple[Column, ...]:
    """Return the columns of a table of accept and reject numbers, the first titled `place`."""
    low, high = comparison_words(rising)
    return tuple(map(Column, (place, f"Accept if total is {low}", f"Reject if total is {high}")))


def marks(x: Array, accept: Array, reject: Array, top: float, *, rising: bool) -> list[Series]:
    """For a test that decides only at the places `x`: a line over the totals that do, from the
    accept or reject number outwards. NaN is no number."""
    series = []
    for name, colour, totals, low in (
        ("Accept", ACCEPT_COLOUR, accept, rising),
        ("Reject", REJECT_COLOUR, reject, not rising),
    ):
        if (known := ~np.isnan(totals)).any():
            y = totals[known]
            bounds = (np.zeros_like(y), y) if low else (y, np.maximum(y, top))
            series.append(Series(name, x[known], y, colour, "hollow", y_bounds=bounds))
    return series


def figure(title: str, x: Axis, y: Axis, low: Stair, high: Stair, *, rising: bool) -> Figure:
    """What lies under `low` and over `high` decides: if `rising`, to accept and to reject."""
    assert y.limits is not None
    sides = [("Accept", ACCEPT_COLOUR), ("Reject", REJECT_COLOUR)][:: 1 if rising else -1]
    bottom, top = y.limits
    series, regions = [], []
    edges = (2 * bottom - top, max(2 * top - bottom, high[1].max()))
    for (name, colour), (xs, ys), edge in zip(sides, (low, high), edges, strict=True):
        series.append(Series("", xs, ys, colour))
        regions.append(Region(name, np.r_[xs[0], xs, xs[-1]], np.r_[edge, ys, edge], colour))
    return Figure(title, x, y, tuple(series), regions=tuple(regions))
