"""A figure as a pyqtgraph plot: the one drawing for the screen, the PDF and pictures."""

import gc
import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import pyqtgraph as pg
from PySide6.QtCore import Signal

from cusumgui.content.blocks import Axis, Figure
from cusumgui.render.plots.annotations import Annotations
from cusumgui.render.plots.axis import FigureAxis
from cusumgui.render.plots.curves import Area, Bars, CurveItem
from cusumgui.render.plots.legend import Legend
from cusumgui.render.plots.look import Look
from cusumgui.render.plots.pool import Pool
from cusumgui.render.plots.scales import AxisScale, Range, Trace, home_range, places, value_at

_EDGE, _RIGHT_EDGE = 4, 12
_Y_MARGIN = 0.06


class FigureItem(pg.PlotItem):  # type: ignore[misc]
    """A figure's plot, which reuses its items and sizes its axes before they paint.

    `home` are the ranges that show the whole figure, `zoom` those that the user has chosen, and
    `x` and `y` the scales in view. The left axis is at least `least_margin` wide.

    A figure with a shared x axis is zoomed along that alone. Its y axis fits what is in view, under
    a strip that is kept free for labels.
    """

    drawn = Signal()
    zoomed = Signal()

    zoom: tuple[Range, Range] | None = None
    _drawing = True
    _behind = False

    def __init__(self, look: Look, in_sight: Callable[[], bool]) -> None:
        self.left, self.bottom = FigureAxis("left", look), FigureAxis("bottom", look)
        super().__init__(axisItems={"left": self.left, "bottom": self.bottom}, enableMenu=False)
        self.look, self._in_sight = look, in_sight
        self.figure = Figure("", Axis(""), Axis(""), ())
        self.traces: list[Trace] = []
        self.home: tuple[Range, Range] = (0.0, 1.0), (0.0, 1.0)
        self.x = self.y = AxisScale(self.figure.x, 0.0, 1.0, 1.0)
        self.least_margin = 0
        self.hidden: set[str] = set()
        """The labels of the curves that the user has switched off."""
        add = partial(self.addItem, ignoreBounds=True)
        self._areas, self._curves, self._bars = (
            Pool(Area, add),
            Pool(CurveItem, add),
            Pool(Bars, add),
        )
        self._annotations = Annotations(self)
        self._labels: dict[object, str] = {}
        self._sizes = 0, 0, 0
        self.legend = Legend()
        self.legend.setParentItem(self)
        self.legend.sigSampleClicked.connect(self._toggle)
        for axis in (self.left, self.bottom):
            axis.setZValue(self.vb.zValue() - 1)  # The grid goes under the curves.
        for side in ("top", "right"):  # Though hidden, they would follow each change of range.
            self.getAxis(side).unlinkFromView()
        self.vb.disableAutoRange()
        self.vb.sigRangeChanged.connect(self._follow_view)
        self._drawing = False

    def set_look(self, look: Look) -> None:
        self.look = look
        self.left.set_look(look)
        self.bottom.set_look(look)
        self.draw()

    def show_figure(self, figure: Figure) -> None:
        """Show a figure. A zoom stays while the axes are the same and it shows a part of them."""
        if figure is self.figure:
            return
        last, self.figure = self.figure, figure
        self.traces = [Trace(series, figure) for series in figure.series]
        alike = (figure.x.title, figure.y.title) == (last.x.title, last.y.title)
        self._find_home(steady=alike and not self.look.paper)
        if not alike:
            self.hidden.clear()
        zoom = self.zoom
        if zoom and figure.x.shared:
            (start, end), (low, high) = self.home[0], zoom[0]
            stays = figure.x.title == last.x.title and start < high and low < end
        else:
            stays = (
                zoom is not None
                and (figure.x, figure.y) == (last.x, last.y)
                and all(a < d and c < b for (a, b), (c, d) in zip(self.home, zoom, strict=True))
            )
        self.set_zoom(zoom if stays else None)

    def set_zoom(self, zoom: tuple[Range, Range] | None) -> None:
        """Show these ranges, or with None the whole figure."""
        if zoom and self.figure.x.shared:
            zoom = zoom[0], self._fitted(zoom[0])
        self.zoom = zoom
        self.draw()

    def _fitted(self, span: Range) -> Range:
        """The range of y that holds the levels, and the curves over this range of x."""
        axis = self.figure.y
        levels = places([rule.value for rule in self.figure.rules if rule.axis == "y"], axis)
        shown = (t.heights(*span) for t in self.traces if t.series.label not in self.hidden)
        held = [levels, *shown]
        if axis.limits is not None:
            held = [each.clip(*self.home[1]) for each in held]
        return home_range(replace(axis, limits=None), held, _Y_MARGIN, None)

    def reset_view(self) -> None:
        """Show the whole figure."""
        self._find_home(steady=False)
        self.set_zoom(None)
        self.zoomed.emit()

    def visible_figure(self) -> Figure:
        """The figure, limited to the ranges and the curves that are shown."""
        figure = self.figure
        if self.hidden:
            series = tuple(s for s in figure.series if s.label not in self.hidden)
            regions = tuple(r for r in figure.regions if r.label not in self.hidden)
            figure = replace(figure, series=series, regions=regions)
        if self.zoom is None:
            return figure
        x, y = (
            replace(axis, limits=(value_at(low, axis), value_at(high, axis)))
            for axis, (low, high) in zip((figure.x, figure.y), self.zoom, strict=True)
        )
        return replace(figure, x=x, y=y)

    def draw(self) -> None:
        """Bring the items up to date, or leave that to `catch_up` while they are out of sight."""
        if not self._drawing:
            self._behind = True
            if scene := self.scene():
                scene.update()  # All at once, which spares Qt measuring each item that changes.
            if self._in_sight():
                self.catch_up()

    def catch_up(self) -> None:
        if not self._behind:
            return
        self._drawing, self._behind = True, False
        # A new item is connected under a lock that a Qt object needs, if it is collected just then.
        collecting = gc.isenabled()
        gc.disable()
        try:
            self._draw()
        finally:
            if collecting:
                gc.enable()
            self._drawing = False
        self.updateButtons()
        self.drawn.emit()

    def resizeEvent(self, event: object) -> None:
        super().resizeEvent(event)
        self.draw()

    def autoBtnClicked(self) -> None:
        self.reset_view()

    def updateButtons(self) -> None:
        self.autoBtn.setVisible(self.zoom is not None)

    def _find_home(self, *, steady: bool) -> None:
        figure, ranges = self.figure, []
        axes = (
            ("x", figure.x, 0.02, [(t.x, t.series.x_bounds) for t in self.traces]),
            ("y", figure.y, _Y_MARGIN, [(t.y, t.series.y_bounds) for t in self.traces]),
        )
        for (name, axis, margin, curves), last in zip(axes, self.home, strict=True):
            rules = [rule.value for rule in figure.rules if rule.axis == name]
            held = [places(rules, axis), *(points for points, _ in curves)]
            held += [places(bounds, axis) for _, bounds in curves if bounds]
            ranges.append(home_range(axis, held, margin, last if steady else None))
        self.home = ranges[0], ranges[1]

    def _draw(self) -> None:
        figure, look = self.figure, self.look
        alike: dict[object, list[Trace]] = {}
        for trace in self.traces:
            series = trace.series
            alike.setdefault((series.label, series.colour, series.style), []).append(trace)
        curves, areas = self._curves.lend(list(alike.values())), self._areas.lend(figure.regions)
        self._labels = {curve: traces[0].series.label for curve, traces in curves}
        self._labels |= {area: region.label for area, region in areas}
        named = [(item, label) for item, label in self._labels.items() if label]
        self._lay_out(named if len(self.traces) > 1 or areas else [])
        for item, what in (*curves, *areas):
            item.draw(what, self.x, self.y, look)
            if self._labels[item] in self.hidden:
                item.hide()
        barred = [t for t in self.traces if t.series.x_bounds or t.series.y_bounds]
        for bars, trace in self._bars.lend(barred):
            bars.draw(trace, self.x, self.y, look)
        self._annotations.draw(figure, self.x, self.y, look, [curve.pixels for curve, _ in curves])

    def _lay_out(self, named: Sequence[tuple[object, str]]) -> None:
        """Share out the room among the legend, the axes and the view, and set the scales."""
        width, height = self.width() - _EDGE - _RIGHT_EDGE, self.height() - _EDGE
        self.legend.arrange(named, width, self.look)
        top = math.ceil(self.legend.height() + 2 if named else 0.7 * self.look.lettering.height)
        below = 2 * math.ceil(self.look.lettering.height) + 8
        self.y = self._scale(self.figure.y, 1, height - top - below)
        self.left.set_scale(self.y)
        margin = max(self.left.room, self.least_margin)
        self.x = self._scale(self.figure.x, 0, width - margin)
        self.bottom.set_scale(self.x, whole=not any((t.x[:50] % 1).any() for t in self.traces))
        self.legend.setPos(_EDGE + max(min(margin, width - self.legend.width()), 0), 0)
        if (top, margin, below) != self._sizes:
            self._sizes = top, margin, below
            self.layout.setContentsMargins(_EDGE, top, _RIGHT_EDGE, _EDGE)
            self.left.setWidth(margin)
            self.bottom.setHeight(below)
            self.layout.activate()
        shown = []
        for name, scale, (low, high) in zip("xy", (self.x, self.y), self.home, strict=True):
            start, end = ((at - scale.origin) / scale.unit for at in (low, high))
            span = end - start
            # `setLimits` would move the view once more, to fit the old ranges within the new.
            self.vb.state["limits"][f"{name}Limits"] = [start - 2 * span, end + 2 * span]
            self.vb.state["limits"][f"{name}Range"] = [max(1e-6 * span, 1e-12 * abs(end)), None]
            shown.append(scale.coordinates((scale.low, scale.high)).tolist())
        if shown != self.vb.viewRange():
            self.vb.setRange(xRange=shown[0], yRange=shown[1], padding=0)
        self.vb.updateMatrix()

    def _scale(self, axis: Axis, index: int, length: float) -> AxisScale:
        """An axis's scale, whose coordinates are places unless Qt cannot bear their range.

        On paper they are pixels, so that pens need not be cosmetic, which few readers of SVG know.
        """
        (low, high), length = self.home[index], max(length, 10.0)
        plain = 1e-6 < high - low < 1e12 and not self.look.paper
        mapping = () if plain else (low, (high - low) / (length if self.look.paper else 1.0))
        low, high = (self.zoom or self.home)[index]
        figure = self.figure
        named = figure.bands or any(rule.axis == "x" for rule in figure.rules)
        if index and figure.x.shared and named and not axis.limits:
            strip = self.look.lettering.height + 6
            high += (high - low) * strip / max(length - strip, strip)
            levels = sorted(places([x.value for x in figure.rules if x.axis == "y"], axis))
            room = (high - low) * strip / max(length - strip, strip)
            if len(levels) > 1 and levels[1] - levels[0] < 2 * room:  # No label fits between.
                low = min(low, float(levels[0]) - room)
        return AxisScale(axis, low, high, length, *mapping)

    def _follow_view(self, *_: object) -> None:
        if not self._drawing:
            (left, right), (bottom, top) = self.vb.viewRange()
            x, y = self.x.place, self.y.place
            span = self._within_home(x(left), x(right))
            self.set_zoom(span and (span, (y(bottom), y(top))))
            self.zoomed.emit()

    def _within_home(self, low: float, high: float) -> Range | None:
        """A shared axis cannot be moved off its data. None where the range would hold it all."""
        if not self.figure.x.shared:
            return low, high
        start, end = self.home[0]
        if high - low >= (end - start) * (1 - 1e-9):
            return None
        shift = max(start - low, 0) + min(end - high, 0)
        return low + shift, high + shift

    def _toggle(self, item: object) -> None:
        self.hidden ^= {self._labels[item]}
        self.set_zoom(self.zoom)
