"""Series and regions as pyqtgraph's data items."""

from collections.abc import Sequence
from functools import cache

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPen

from cusumgui.content.blocks import Region
from cusumgui.render.plots.look import Look, tinted
from cusumgui.render.plots.scales import Array, AxisScale, Trace, places
from cusumgui.render.theme import Theme

_SHAPES = (("o", 1.0), ("s", 0.9), ("t1", 1.15), ("d", 1.35))
"""A marker for each colour, so that curves differ in grey too, and its share of the size."""

_FLAG = pg.arrayToQPath(np.array([0, 0.2, -0.2, 0]), np.array([-0.15, -0.5, -0.5, -0.15]))
_MARKS = {"hollow": ("o", 8.0), "crosses": ("x", 11.0), "flags": (_FLAG, 22.0)}
_BREAK = np.full((2, 1), np.nan)
_MOST_MARKERS = 400
"""More points than this are drawn as dots, since markers would be slow and overlap."""
_DOT = 3.0
_MOST_SCATTERED = 20_000
_MOST_WIDE_LENGTH = 6000.0
"""Pixels of line beyond which a wide, smooth pen is slow, and blots the detail."""
_MOST_WIDE_POINTS = 600
"""Points beyond which a wide pen is slow on screen, however short the line."""


class CurveItem(pg.PlotDataItem):  # type: ignore[misc]
    """The series that share a label, a colour and a style."""

    def __init__(self) -> None:
        super().__init__(dynamicRangeLimit=None)
        self.pixels = np.empty(0), np.empty(0)
        """The pixels of what is drawn, from the lower left corner."""
        self._drawn: object = None
        self._view = QRectF()
        # Their own bounds would be measured anew at each change of the data or the range.
        self.curve.boundingRect = self.scatter.boundingRect = lambda: self._view

    def draw(self, traces: Sequence[Trace], x: AxisScale, y: AxisScale, look: Look) -> None:
        series = traces[0].series
        colour, style = series.colour, series.style
        joined = style not in ("points", *_MARKS)
        parts = [_in_view(trace, x, look, joined=joined) for trace in traces]
        points = np.hstack([piece for part in parts for piece in (part, _BREAK)][:-1])
        if (drawn := (points.tobytes(), colour, style, x, y, look)) == self._drawn:
            return
        self._drawn = drawn
        corners = zip(*(s.coordinates((s.low, s.high)).tolist() for s in (x, y)), strict=True)
        self._view = QRectF(*(QPointF(*corner) for corner in corners))
        self.pixels = left, up = x.pixels(points[0]), y.pixels(points[1])
        count = np.count_nonzero(~np.isnan(left + up))
        options: dict[str, object] = {"pen": None, "symbol": None, "antialias": True}
        if joined:
            length = float(np.nansum(np.minimum(np.hypot(np.diff(left), np.diff(up)), 1000.0)))
            width = 1.4 if style == "line-points" else 2.0
            if length > _MOST_WIDE_LENGTH or (count > _MOST_WIDE_POINTS and not look.paper):
                width = 1.0 if look.paper else 1 / look.density
            options["pen"] = look.pen(look.theme.colour(colour), width, style)
            options["antialias"] = look.paper or length < 10 * _MOST_WIDE_LENGTH
        if crowded := not joined and count > _MOST_MARKERS:
            _, kept = np.unique(left // _DOT * 2**32 + up // _DOT, return_index=True)
            crowd, points = points[:, kept], points[:, kept[:1]]
        if not joined or count == 1 or (style == "line-points" and count < x.length / 5):
            size = _DOT if crowded else 5.2 if joined or len(series.x) > 60 else 8.0
            options |= _markers(style, colour, size, look.theme)
        data = (x.coordinates(points[0]), y.coordinates(points[1])) if count else ()
        self.setData(*data, stepMode="right" if style == "steps" else None, **options)
        if crowded:  # As short, thick lines: a scatter item takes 2 ms for a thousand.
            reach = np.array([-0.5, 0.5]) * _DOT * (x.high - x.low) / x.length
            ends = x.coordinates((crowd[0, :, None] + reach).ravel())
            pen = look.pen(look.theme.colour(colour), _DOT)
            self.curve.setData(
                ends, y.coordinates(crowd[1].repeat(2)), connect="pairs", pen=pen, antialias=False
            )
            self.curve.show()


def _in_view(trace: Trace, x: AxisScale, look: Look, *, joined: bool) -> Array:
    thinned = np.array(trace.thinned(x.low, x.high, int(x.length * look.density)))
    part = trace.within(x.low, x.high)
    if joined or thinned.shape[1] == part.stop - part.start:
        return thinned
    some = slice(part.start, part.stop, (part.stop - part.start) // _MOST_SCATTERED + 1)
    return np.hstack((thinned, (trace.x[some], trace.y[some])))


@cache
def _markers(style: str, colour: int, size: float, theme: Theme) -> dict[str, object]:
    """A marker's options, cached since pyqtgraph draws it anew for each new pen or brush."""
    symbol, share = _SHAPES[colour % len(_SHAPES) if size > 4 else 1]
    symbol, size = _MARKS.get(style, (symbol, share * size))
    pen, brush = pg.mkPen(None), pg.mkBrush(theme.colour(colour))
    if style == "hollow":
        pen, brush = QPen(brush, 0.18), pg.mkBrush(theme.background)
    return {"symbol": symbol, "symbolSize": size, "symbolPen": pen, "symbolBrush": brush}


class Bars(pg.ErrorBarItem):  # type: ignore[misc]
    """A series' error bars."""

    def draw(self, trace: Trace, x: AxisScale, y: AxisScale, look: Look) -> None:
        series = trace.series
        options = {"x": x.coordinates(trace.x), "y": y.coordinates(trace.y)}
        for name, scale, bounds, ends in (
            ("x", x, series.x_bounds, ("left", "right")),
            ("y", y, series.y_bounds, ("bottom", "top")),
        ):
            for end, values, far in zip(ends, bounds or (), (-np.inf, np.inf), strict=False):
                at = np.nan_to_num(places(values, scale.axis), nan=far)
                options[end] = np.abs(scale.coordinates(at) - options[name])
        unset = dict.fromkeys(("left", "right", "bottom", "top"))
        self.setData(pen=look.pen(look.theme.colour(series.colour), 2.0), **unset | options)


class Area(pg.PlotDataItem):  # type: ignore[misc]
    """A figure's shaded region."""

    def __init__(self) -> None:
        super().__init__(pen=None, fillLevel="enclosed", dynamicRangeLimit=None, antialias=True)
        self.setZValue(-20)

    def draw(self, region: Region, x: AxisScale, y: AxisScale, look: Look) -> None:
        corners = (s.coordinates(places(v, s.axis)) for s, v in ((x, region.x), (y, region.y)))
        self.setData(*corners, fillBrush=pg.mkBrush(tinted(look.theme.colour(region.colour), 45)))
