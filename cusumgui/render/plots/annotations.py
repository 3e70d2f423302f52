"""A figure's bands, rules and labels, with their text placed where it hides least."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor

from cusumgui.render.canvas import Canvas
from cusumgui.render.plots.traces import Array, View, position
from cusumgui.study.content import Figure

_FAR = 1e6
"""Pixel positions are held within this, since Qt cannot draw to infinity."""


@dataclass(frozen=True)
class Frame:
    """The box in which the curves are drawn, and the ranges that it shows."""

    box: QRectF
    view: View

    def left(self, x: Array | float) -> Array:
        """Pixel positions of view coordinates along x."""
        return _scaled(x, *self.view.x, self.box.left(), self.box.width())

    def top(self, y: Array | float) -> Array:
        """Pixel positions of view coordinates along y."""
        return _scaled(y, *self.view.y, self.box.bottom(), -self.box.height())


def _scaled(place: Array | float, low: float, high: float, start: float, size: float) -> Array:
    with np.errstate(over="ignore"):
        pixels = start + (np.asarray(place) - low) / (high - low) * size
    return np.asarray(np.maximum(np.minimum(pixels, _FAR), -_FAR))


class Annotations:
    """Draws the bands and rules under the curves, and then all their text over them."""

    def __init__(self, canvas: Canvas, figure: Figure, frame: Frame) -> None:
        self._canvas, self._figure, self._frame = canvas, figure, frame
        self._tags: list[tuple[str, QColor, list[QRectF]]] = []

    def paint_lines(self) -> None:
        self._paint_bands()
        self._paint_rules()

    def paint_text(self, curves: Sequence[tuple[Array, Array]]) -> None:
        """Write each text at the best of its possible places, given the curves' pixels."""
        canvas, frame, figure = self._canvas, self._frame, self._figure
        taken: list[QRectF] = []
        x, y = _along(curves if self._tags else ())

        def cost(box: QRectF) -> float:
            under = (x > box.left()) & (x < box.right()) & (y > box.top()) & (y < box.bottom())
            clashes = sum(box.intersects(other) for other in taken)
            return int(under.sum()) + 1e4 * clashes + 1e5 * (not frame.box.contains(box))

        for text, colour, places in self._tags:
            taken.append(self._inside(min(places, key=cost)))
            canvas.tag(taken[-1], text, colour)
        for label in figure.labels:
            centre = QPointF(self._left(label.x), self._top(label.y))
            if math.isnan(centre.x() + centre.y()) or not frame.box.contains(centre):
                continue
            text, box = self._boxed(label.text)
            box.moveCenter(centre)
            box = self._inside(box)
            if not any(box.intersects(other) for other in taken):
                taken.append(box)
                canvas.tag(box, text, canvas.theme.colour(label.colour))

    def _paint_bands(self) -> None:
        box = self._frame.box
        colour = self._canvas.theme.colour(None)
        shade = QColor(colour)
        shade.setAlpha(30)
        for band in self._figure.bands:
            start, end = self._left(band.start), self._left(band.end)
            if start < box.right() and end > box.left():
                area = QRectF(start, box.top(), end - start, box.height()).intersected(box)
                self._canvas.painter.fillRect(area, shade)
                text, size = self._boxed(band.label)
                tops = (box.top() + 3, box.bottom() - size.height() - 3)
                self._offer(text, colour, [size.translated(area.left() + 3, top) for top in tops])

    def _paint_rules(self) -> None:
        box = self._frame.box
        for rule in self._figure.rules:
            colour = self._canvas.theme.colour(rule.colour)
            text, size = self._boxed(rule.label)
            width, height = size.width(), size.height()
            if rule.axis == "x" and box.left() <= (x := self._left(rule.value)) <= box.right():
                ends = QPointF(x, box.top()), QPointF(x, box.bottom())
                lefts = [x + 3, x - width - 3]
                tops = [box.top() + 3 + share * (box.height() - height - 6) for share in _SHARES]
            elif rule.axis == "y" and box.top() <= (y := self._top(rule.value)) <= box.bottom():
                ends = QPointF(box.left(), y), QPointF(box.right(), y)
                lefts = [box.left() + 3 + (1 - s) * (box.width() - width - 6) for s in _SHARES]
                tops = [y - height - 2, y + 2]
            else:
                continue
            self._canvas.line(*ends, colour, "dashed")
            self._offer(text, colour, [size.translated(x, y) for y in tops for x in lefts])

    def _offer(self, text: str, colour: QColor, places: list[QRectF]) -> None:
        if text:
            self._tags.append((text, colour, places))

    def _boxed(self, text: str) -> tuple[str, QRectF]:
        lettering = self._canvas.lettering
        text = lettering.fitted(text, 0.7 * self._frame.box.width())
        return text, QRectF(0, 0, lettering.width(text) + 4, lettering.height)

    def _inside(self, box: QRectF) -> QRectF:
        room = self._frame.box.adjusted(1, 1, -1 - box.width(), -1 - box.height())
        left = max(room.left(), min(box.left(), room.right()))
        top = max(room.top(), min(box.top(), room.bottom()))
        return QRectF(left, top, box.width(), box.height())

    def _left(self, x: float) -> float:
        return float(self._frame.left(position(x, self._figure.x)))

    def _top(self, y: float) -> float:
        return float(self._frame.top(position(y, self._figure.y)))


_SHARES = (0.0, 1.0, 0.15, 0.85, 0.5)
"""Places along a rule for its label, the most wanted first."""


def _along(curves: Sequence[tuple[Array, Array]]) -> tuple[Array, Array]:
    """Points spread evenly along the curves."""
    xs, ys = [np.empty(0)], [np.empty(0)]
    for x, y in curves:
        shown = ~np.isnan(x + y)
        if shown.any():
            x, y = x[shown], y[shown]
            run = np.concatenate(([0.0], np.cumsum(np.hypot(np.diff(x), np.diff(y)))))
            stops = np.linspace(0, run[-1], min(int(run[-1] / 4) + 1, 1500))
            xs.append(np.interp(stops, run, x))
            ys.append(np.interp(stops, run, y))
    return np.concatenate(xs), np.concatenate(ys)
