"""The design map: contours of ARL0 and ARL1 over k and h, and dragging the design on it."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from msgspec import structs

from cusumgui.catalog.cusum.solved import SolvedCusum, k_range, side_name, top_h
from cusumgui.catalog.cusum.spec import CusumSpec, OtherSide
from cusumgui.content.blocks import Axis, Block, Figure, Label, Series
from cusumgui.content.round_numbers import round_up
from cusumgui.content.wording import format_number, result_text
from cusumgui.design.design import Design
from cusumgui.errors import AccuracyError, InputError
from cusumgui.numerics.arrays import Array
from cusumgui.numerics.decimals import significant
from cusumgui.procedures import Cusum, TwoSided
from cusumgui.progress import stage
from cusumgui.results.headline import Headline
from cusumgui.results.section import SectionSpec, never

_SIZES = (6, 11, 21)
"""The points along each axis of the successive grids. Each holds the one before it."""
_ARL0_LEVELS = (10, 100, 1e3, 1e4, 1e5, 1e6, 1e9, 1e12, 1e18, 1e24, 1e36, 1e60, 1e100)


_COLUMNS = 101
"""The values of k at which a contour is interpolated."""


class _Surface:
    """An ARL on a grid, `arl[i, j]` at `k[i]` and `h[j]`, with NaN where it is not known.

    Its logarithm is nearly linear in each of k and h, so that is what is interpolated.
    """

    def __init__(self, k: Array, h: Array, arl: Array) -> None:
        self._h = h
        self._k = np.linspace(k[0], k[-1], _COLUMNS)
        logs = np.log(np.minimum(arl, 1e308))
        self._logs = np.column_stack([np.interp(self._k, k, row) for row in logs.T])

    def contour(self, level: float) -> tuple[Array, Array]:
        """The k and h of the points of the grid's area at which the ARL is `level`."""
        below, above = self._logs[:, :-1], self._logs[:, 1:]
        target = np.log(level)
        crosses = (below <= target) & (target < above)
        columns = np.flatnonzero(crosses.any(axis=1))
        rows = crosses[columns].argmax(axis=1)
        low, high = below[columns, rows], above[columns, rows]
        h = self._h[rows] + (target - low) / (high - low) * np.diff(self._h)[rows]
        return self._k[columns], h

    def along(self, k: Array, h: Array) -> Array:
        """The ARL at the points of a contour of another surface on the same grid."""
        columns = self._logs[np.searchsorted(self._k, k)]
        return np.exp([np.interp(y, self._h, logs) for y, logs in zip(h, columns, strict=True)])


class _Charts(NamedTuple):
    """The charts of one map, which differ from `side` only in k and h."""

    side: Cusum
    """The design's side, with a k and an h that stay the same as the design is dragged."""
    mirrored: bool
    headstart_fraction: float
    k_range: tuple[float, float]
    h_top: float

    def arls(self, k: float, h: float) -> Array:
        """[start, hypothesis]: the ARLs from the headstart and from 0, or NaN for no such chart."""
        try:
            chart = replace(self.side, k=k, h=h, headstart=self.headstart_fraction * h)
            if self.mirrored:
                results = [TwoSided.symmetric(chart).evaluate()] * 2
            else:
                results = chart.evaluate_headstarts([chart.headstart, 0.0])
        except (AccuracyError, InputError):
            return np.full((2, 2), math.nan)
        return np.array([[result.arl0, result.arl1] for result in results])


class _ArlGrid:
    """The ARLs of a map's charts, kept as they come so that cancelled work is not lost."""

    def __init__(self, charts: _Charts) -> None:
        size = _SIZES[-1]
        self.charts = charts
        self.k = np.linspace(*charts.k_range, size)
        # ARLs change fastest at small h.
        self.h = charts.h_top * np.linspace(0.1, 1, size) ** 1.5
        self.arls = np.zeros((size, size, 2, 2))

    def _step(self, size: int) -> int:
        return (len(self.k) - 1) // (size - 1)

    def has(self, size: int) -> bool:
        step = self._step(size)
        return bool((self.arls[::step, ::step] != 0).all())

    def filled(self, size: int) -> tuple[Array, Array, Array]:
        step = self._step(size)
        for i in range(0, len(self.k), step):
            with stage(i // step, size):
                for j in range(0, len(self.h), step):
                    if self.arls[i, j, 0, 0] == 0:
                        self.arls[i, j] = self.charts.arls(self.k.item(i), self.h.item(j))
        return self.k[::step], self.h[::step], self.arls[::step, ::step]


_grid = lru_cache(maxsize=8)(_ArlGrid)


@lru_cache(maxsize=8)
def _exact_path(charts: _Charts, spec: CusumSpec, count: int) -> Array:
    """k and ARL1 of the charts that meet `spec` with each k."""
    rows = []
    for index, k in enumerate(np.linspace(*charts.k_range, count).tolist()):
        with stage(index, count):
            try:
                chart = structs.replace(spec, k=k).build(charts.side.model)
                rows.append((k, chart.evaluate().arl1))
            except (AccuracyError, InputError):
                continue
    table = np.array(rows).reshape(-1, 2)
    return np.asarray(table[np.isfinite(table).all(axis=1)].T)


def _fraction(headstart: float, h: float) -> float:
    return min(round(headstart / h, 3), 0.999)


def _contours(
    surface: _Surface, levels: list[float], name: str, colour: int, place: float
) -> Iterator[tuple[Series, Label]]:
    """Labelled contours; `place` is how far along each one its label stands."""
    for level in levels:
        k, h = surface.contour(level)
        if len(k) > 3:
            at = round(place * (len(k) - 1))
            label = Label(format_number(level, 3), k[at], h[at], colour)
            yield Series(name, k, h, colour, "dashed" if colour else "line", digits=2), label
            name = ""


def _arl1_levels(arl1: float) -> list[float]:
    levels = {round_up(arl1 * factor) for factor in (0.25, 0.4, 0.6, 0.85, 1.2, 1.7, 2.6, 5)}
    return sorted(level for level in levels if level > 1)


class _Map:
    """The whole chart's ARLs over one side's k and h. An opposite side that differs is held."""

    def __init__(self, solved: SolvedCusum, index: int, keep: Figure | None) -> None:
        chart = self.chart = solved.distinct[index]
        ks, top = k_range(chart), top_h(chart)
        if keep is not None and keep.x.limits and keep.y.limits:
            ks, top = keep.x.limits, keep.y.limits[1]
        side = replace(chart, k=chart.model.default_k, h=chart.model.step_sd, headstart=0.0)
        self.charts = _Charts(side, solved.mirrored, _fraction(chart.headstart, chart.h), ks, top)
        self.grid = _grid(self.charts)
        self.solved = solved
        self.arl0, self.arl1 = (solved.ideal_arls[i] for i in (0, 1 + index))
        self.held = next((each for each in solved.distinct if each is not chart), None)

    def _whole(self, arls: Array) -> Array:
        """[..., hypothesis]: the ARLs of the whole chart, from those of this side alone."""
        started, plain = arls[..., 0, :], arls[..., 1, :]
        if self.held is None:
            return started
        at = [self.chart.model.at0, self.chart.model.at1]
        other_started, other_plain = (
            np.minimum(each.arl(at), 1e150) for each in (self.held, replace(self.held, headstart=0))
        )
        started, plain = np.minimum(started, 1e150), np.minimum(plain, 1e150)
        shares = started / plain + other_started / other_plain - 1
        return np.asarray(np.maximum(shares / (1 / plain + 1 / other_plain), 1.0))

    def figures(self, size: int, count: int = 0) -> tuple[Figure, Figure]:
        """The map and the cost of a poor k, which with a `count` is solved at so many points."""
        solved, chart, charts, span = self.solved, self.chart, self.charts, self.solved.clock.span
        k, h, arls = self.grid.filled(size)
        quiet, quick = (_Surface(k, h, each) for each in np.moveaxis(self._whole(arls), -1, 0))
        own = self._whole(charts.arls(chart.k, chart.h))[0] if self.held else self.arl0
        contour = quiet.contour(own)
        path, digits = (contour[0], quick.along(*contour)), 2
        if count:
            arl0, share = significant(self.arl0, 9), charts.headstart_fraction
            spec = structs.replace(solved.spec, h=None, k=None, headstart=0.0)
            spec = structs.replace(spec, arl0=arl0, headstart_fraction=share)
            path, digits = tuple(_exact_path(charts, spec, count)), solved.curve_digits
        lines = [
            *_contours(quiet, list(_ARL0_LEVELS), "ARL0", 0, 0.7),
            *_contours(quick, _arl1_levels(min(self.arl1, 1e300)), "ARL1", 1, 0.12),
        ]
        arl0_text, unit = result_text(self.arl0, solved.result.error), solved.model.words.unit
        whose = f"the {side_name(chart)} " if self.held else ""
        k_axis, here = Axis(f"Allowance k ({unit})", limits=charts.k_range), np.array([chart.k])
        picture = Figure(
            f"ARL0 and ARL1 over {whose}k and h",
            k_axis,
            Axis(f"Limit h ({unit})", limits=(0.0, charts.h_top)),
            (
                *(series for series, _ in lines),
                Series(f"ARL0 = {arl0_text}", *contour, 2, digits=2),
                Series("This design", here, np.array([chart.h]), 2, "points"),
            ),
            labels=tuple(label for _, label in lines),
            note=self._note(),
        )
        note = "Each k has the h that gives this ARL0."
        if not count:
            note = "Read off the map." if self.held else "A first sketch; the exact curve follows."
        elif solved.model.discrete:
            note = "Each k has the least h that reaches this ARL0, so the curve is uneven."
        cost = Figure(
            f"What a poor {whose.removeprefix('the ')}k costs, at ARL0 = {arl0_text}",
            k_axis,
            Axis(solved.clock.title("ARL1")),
            (
                Series("ARL1", path[0], span(path[1]), 1, digits=digits),
                Series("This design", here, span(np.array([self.arl1])), 2, "points"),
            ),
            note=note,
        )
        return picture, cost

    def _note(self) -> str:
        note = "The contours are in samples, and interpolated."
        if share := self.charts.headstart_fraction:
            note += f" The headstart stays {format_number(100 * share, 3)}% of h."
        if self.held is not None:
            note += (
                f" They are for both sides together, with the {side_name(self.held)} one as it is,"
                f" and ARL1 is {self.solved.when(self.chart.model.at1)}. The usual formula joins "
                "the sides, which is approximate where their limits differ much."
            )
        return note


def _stages(solved: SolvedCusum, keep: Figure | None) -> Iterator[tuple[Block, ...]]:
    """Each side's map and cost of a poor k, ever finer. The first keeps the axes of `keep`."""
    maps = [_Map(solved, index, None if index else keep) for index in range(len(solved.distinct))]
    slow = (solved.slow and solved.mirrored) or solved.model.has_atoms
    sizes: tuple[int, ...] = _SIZES[:2] if slow else _SIZES
    known = [size for size in sizes if all(each.grid.has(size) for each in maps)]
    sizes = sizes[max(len(known) - 1, 0) :]
    for index, size in enumerate(sizes):
        with stage(index, len(sizes) + 1):
            blocks = tuple(figure for each in maps for figure in each.figures(size))
        yield blocks
    if len(maps) == 1:
        with stage(len(sizes), len(sizes) + 1):
            blocks = maps[0].figures(
                sizes[-1], 7 if slow else 29 if solved.model.standard_normal else 15
            )
        yield blocks


SECTION = SectionSpec("map", "Design map", refining=_stages, by_default=never)


def _snapped(value: float, scale: float) -> float:
    """Round to about a thousandth of `scale`, as one would type the value."""
    return round(value, 3 - math.ceil(math.log10(scale))) + 0.0


def _dragged(design: Design, headline: Headline, k: float, **changes: object) -> Design:
    low, high = headline.ranges["k"]
    spec = structs.replace(
        headline.spec,
        k=_snapped(min(max(k, low), high), high - low),
        headstart=0.0,
        headstart_fraction=_fraction(headline.numbers["headstart"], headline.numbers["h"]),
        **changes,
    )
    return replace(design, model=headline.model, spec=spec)


def dragged(design: Design, headline: Headline, k: float, h: float) -> Design:
    """The design at a point of the map. `headline` is that of the start of the drag."""
    top = headline.ranges["h"][1]
    return _dragged(design, headline, k, h=_snapped(max(h, top / 100), top))


def dragged_along(design: Design, headline: Headline, k: float) -> Design:
    """The design with this k and the ARL0 of `headline`, which is that of the start of the drag."""
    solved, other = headline.spec.given, None
    if "other.k" in solved:
        other = OtherSide(
            shift_to=solved["other.shift_to"],
            k=solved["other.k"],
            shewhart=solved.get("other.shewhart"),
        )
    arl0 = design.spec.given.get("arl0", headline.numbers["arl0"])
    return _dragged(design, headline, k, h=None, arl0=arl0, other=other)
