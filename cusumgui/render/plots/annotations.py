"""A figure's bands, rules and labels, with their text placed where it hides least."""

from collections.abc import Iterator, Sequence
from itertools import chain

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF

from cusumgui.content.blocks import Figure
from cusumgui.render.plots.look import Look, tinted
from cusumgui.render.plots.pool import Pool
from cusumgui.render.plots.scales import Array, AxisScale, places
from cusumgui.text import left_to_right

_SHARES = (0.0, 1.0, 0.15, 0.85, 0.5, 0.3, 0.7)
"""Places along a rule for its label, the most wanted first."""
_FEW_POINTS, _POINT_WEIGHT = 30, 40
"""On a curve of so few points, such as alarms, a text avoids each as it would so many on a line."""

_STEP = 4
"""Pixels of line that count as one point."""
_CLEARANCE = 3
"""Pixels around a text that count as under it, since a point's marker is that wide."""
_CLASH_COST, _OUTSIDE_COST = 1e4, 1e5
"""A text may hide any number of points before another text, and that before it leaves the view."""
_Offer = tuple[str, int | None, list[QRectF], bool]
"""A text, its colour, the boxes in which it may stand, and whether any height will do."""


class Tag(pg.TextItem):  # type: ignore[misc]
    """Plain text on a backing that keeps it legible over lines."""

    def __init__(self) -> None:
        super().__init__()
        self.textItem.document().setDocumentMargin(1)
        self._style: object = None

    def write(self, text: str, colour: int | None, box: QRectF, look: Look) -> None:
        if (colour, look) != self._style:
            self._style = colour, look
            self.fill = pg.mkBrush(tinted(look.theme.background, 215))
            self.setFont(look.lettering.font)
            self.setColor(look.theme.colour(colour))
        self.setPlainText(left_to_right(text))
        self.setPos(box.topLeft())


class Annotations:
    def __init__(self, plot: pg.PlotItem) -> None:
        def add_under(item: pg.GraphicsObject) -> None:
            item.setZValue(-10)
            plot.addItem(item, ignoreBounds=True)

        self._bands = Pool(lambda: pg.LinearRegionItem(movable=False, pen=(0,) * 4), add_under)
        self._rules = Pool(pg.InfiniteLine, add_under)
        self._tags = Pool(Tag, lambda tag: tag.setParentItem(plot.vb))

    def draw(
        self,
        figure: Figure,
        x: AxisScale,
        y: AxisScale,
        look: Look,
        curves: Sequence[tuple[Array, Array]],
    ) -> None:
        """Draw the bands, rules and texts.

        `curves` are the pixels that texts should keep clear of.
        """
        bands = [band for band in figure.bands if x.of(band.start) <= x.of(band.end)]
        for shade, band in self._bands.lend(bands):
            shade.setBrush(tinted(look.theme.muted, 30))
            shade.setRegion((x.of(band.start), x.of(band.end)))
        at = [(rule, (x if rule.axis == "x" else y).of(rule.value)) for rule in figure.rules]
        for line, (rule, value) in self._rules.lend([pair for pair in at if np.isfinite(pair[1])]):
            if line.angle != (angle := 90 if rule.axis == "x" else 0):
                line.setAngle(angle)
                line.viewTransformChanged()
            line.setPen(look.pen(look.theme.colour(rule.colour), style="dashed"))
            line.setPos(value)
        for tag, placed in self._tags.lend(list(_Placing(x, y, look).tags(figure, curves))):
            tag.write(*placed, look)


class _Placing:
    """Finds boxes for a figure's texts, in pixels from the upper left corner of the view."""

    def __init__(self, x: AxisScale, y: AxisScale, look: Look) -> None:
        self._x, self._y, self._lettering = x, y, look.lettering
        self._frame = QRectF(0, 0, x.length, y.length)

    def tags(
        self, figure: Figure, curves: Sequence[tuple[Array, Array]]
    ) -> Iterator[tuple[str, int | None, QRectF]]:
        """Each text at the best of its places.

        A label that would cover another is left out, as is a repeated text with no clear place.
        """
        offers = [offer for offer in self._offers(figure) if offer[0]]
        levels = [self._top(rule.value) for rule in figure.rules if rule.axis == "y"]
        x, up = _along(curves if offers else ())
        y, taken = self._y.length - up, list[QRectF]()

        def cost(box: QRectF) -> float:
            room = box.adjusted(-_CLEARANCE, -_CLEARANCE, _CLEARANCE, _CLEARANCE)
            under = (x > room.left()) & (x < room.right()) & (y > room.top()) & (y < room.bottom())
            outside = 0.0 if self._frame.contains(box) else _OUTSIDE_COST
            clashes = sum(map(box.intersects, taken))
            crossed = sum(box.top() < at < box.bottom() for at in levels) * box.width() / _STEP
            return np.count_nonzero(under) + crossed + _CLASH_COST * clashes + outside

        written = set[str]()
        for text, colour, boxes, upright in offers:
            on_top = _along_top(boxes[0], taken) if upright and figure.x.shared else ()
            tried = chain(boxes, on_top)
            clear = next((box for box in tried if not cost(box)), None)
            if clear or text not in written:
                written.add(text)
                taken.append(self._inside(clear or min(boxes, key=cost)))
                yield text, colour, taken[-1]
        for label in figure.labels:
            left, top = self._left(label.x), self._top(label.y)
            if 0 <= left <= self._x.length and 0 <= top <= self._y.length:
                text, box = self._boxed(label.text)
                box.moveCenter(QPointF(left, top))
                if not any(map((box := self._inside(box)).intersects, taken)):
                    taken.append(box)
                    yield text, label.colour, box

    def _offers(self, figure: Figure) -> Iterator[_Offer]:
        for band in figure.bands:
            if (start := self._left(band.start)) < self._x.length and self._left(band.end) > 0:
                text, box = self._boxed(band.label)
                tops = (3, self._y.length - box.height() - 3)
                yield text, None, [box.translated(max(start, 0) + 3, top) for top in tops], True
        for rule in figure.rules:
            text, box = self._boxed(rule.label)
            if rule.axis == "x" and 0 <= (left := self._left(rule.value)) <= self._x.length:
                lefts = [left + 3, left - box.width() - 3]
                downs = [3 + share * (self._y.length - box.height() - 6) for share in _SHARES]
                aside = [box.translated(left + 3 * box.height(), 3)]  # Past a band's label.
            elif rule.axis == "y" and 0 <= (top := self._top(rule.value)) <= self._y.length:
                lefts = [3 + (1 - share) * (self._x.length - box.width() - 6) for share in _SHARES]
                downs = [top - box.height() - 1, top + 2]
                near = (downs[0] - box.height() / 2, downs[1] + box.height() / 2)
                aside = [box.translated(x, y) for y in near for x in lefts]
            else:
                continue
            boxes = [box.translated(x, y) for y in downs for x in lefts] + aside
            yield text, rule.colour, boxes, rule.axis == "x"

    def _boxed(self, text: str) -> tuple[str, QRectF]:
        text = self._lettering.fitted(text, 0.7 * self._x.length)
        return text, QRectF(0, 0, self._lettering.width(text) + 3, self._lettering.height + 2)

    def _inside(self, box: QRectF) -> QRectF:
        left = max(1.0, min(box.left(), self._x.length - 1 - box.width()))
        top = max(1.0, min(box.top(), self._y.length - 1 - box.height()))
        return QRectF(round(left), round(top), box.width(), box.height())

    def _left(self, value: float) -> float:
        return float(self._x.pixels(places(value, self._x.axis)))

    def _top(self, value: float) -> float:
        return self._y.length - float(self._y.pixels(places(value, self._y.axis)))


def _along_top(box: QRectF, taken: Sequence[QRectF]) -> Iterator[QRectF]:
    """Places in the free strip at the top, above the box or else beside another text."""
    beside = (x for each in taken for x in (each.right() + 6, each.left() - box.width() - 6))
    for left in sorted((box.left(), *beside), key=lambda x: abs(x - box.left())):
        yield QRectF(left, 3, box.width(), box.height())


def _along(curves: Sequence[tuple[Array, Array]]) -> tuple[Array, Array]:
    """Points spread evenly along the curves, and heaped on those of a curve that has few."""
    xs, ys = [np.empty(0)], [np.empty(0)]
    for x, y in curves:
        shown = ~np.isnan(x + y)
        if shown.any():
            x, y = x[shown], y[shown]
            run = np.concatenate(([0.0], np.cumsum(np.hypot(np.diff(x), np.diff(y)))))
            stops = np.linspace(0, run[-1], min(int(run[-1] / _STEP) + 1, 1500))
            xs.append(np.interp(stops, run, x))
            ys.append(np.interp(stops, run, y))
            if len(x) <= _FEW_POINTS:
                xs.append(np.repeat(x, _POINT_WEIGHT))
                ys.append(np.repeat(y, _POINT_WEIGHT))
    return np.concatenate(xs), np.concatenate(ys)
