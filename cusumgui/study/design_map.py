"""The design map: contours of ARL0 and ARL1 over k and h, and dragging the design on it."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from msgspec import structs

from cusumgui.errors import AccuracyError, InputError
from cusumgui.models.base import Model
from cusumgui.progress import stage
from cusumgui.study.case import Array, Case, curve_digits
from cusumgui.study.content import Axis, Block, Figure, Label, Series, Text
from cusumgui.study.contours import Surface
from cusumgui.study.design import Design
from cusumgui.study.digits import format_number
from cusumgui.study.headline import Headline, k_range, round_up
from cusumgui.study.plan import Plan, Side
from cusumgui.study.solve import build, result_of, sides
from cusumgui.study.wording import result_text

_SIZES = (6, 11, 21)
"""Points along each axis. Each grid holds the one before it."""
_ARL0_LEVELS = (10, 100, 1e3, 1e4, 1e5, 1e6, 1e9, 1e12, 1e18, 1e24, 1e36, 1e60, 1e100)


class _Family(NamedTuple):
    """The charts of one map, which differ only in k and h."""

    model: Model
    two_sided: bool
    headstart_fraction: float
    k_range: tuple[float, float]
    h_top: float

    def solved(self, **numbers: float) -> tuple[float, float, float]:
        """h, ARL0 and ARL1 of one of them, or NaN where there is no such chart."""
        plan = Plan(kind="cusum", two_sided=self.two_sided)
        plan = structs.replace(plan, headstart_fraction=self.headstart_fraction, **numbers)
        try:
            chart = build(self.model, plan)
            result: Any = chart.evaluate()
        except (AccuracyError, InputError):
            return math.nan, math.nan, math.nan
        return sides(chart)[0].h, result.arl0, result.arl1


class _Grid:
    """The ARLs of a family, kept as they come so that cancelled work is not lost."""

    def __init__(self, family: _Family) -> None:
        size = _SIZES[-1]
        self.family = family
        self.k = np.linspace(*family.k_range, size)
        # ARLs change fastest at small h.
        self.h = family.h_top * np.linspace(0.1, 1, size) ** 1.5
        self.arls = np.zeros((size, size, 2))

    def _step(self, size: int) -> int:
        return (len(self.k) - 1) // (size - 1)

    def has(self, size: int) -> bool:
        step = self._step(size)
        return bool((self.arls[::step, ::step] != 0).all())

    def surfaces(self, size: int) -> tuple[Surface, Surface]:
        step = self._step(size)
        for i in range(0, len(self.k), step):
            with stage(i // step, size):
                for j in range(0, len(self.h), step):
                    if self.arls[i, j, 0] == 0:
                        self.arls[i, j] = self.family.solved(k=self.k.item(i), h=self.h.item(j))[1:]
        k, h, arls = self.k[::step], self.h[::step], self.arls[::step, ::step]
        return Surface(k, h, arls[..., 0]), Surface(k, h, arls[..., 1])


_grid = lru_cache(maxsize=8)(_Grid)


class _Path(NamedTuple):
    """The designs of one ARL0."""

    k: Array
    h: Array
    arl1: Array


@lru_cache(maxsize=8)
def _exact_path(family: _Family, arl0: float, count: int) -> _Path:
    ks = np.linspace(*family.k_range, count)
    rows = []
    for index, k in enumerate(ks.tolist()):
        with stage(index, count):
            h, _, arl1 = family.solved(k=k, arl0=arl0)
            rows.append((k, h, arl1))
    table = np.array(rows)
    return _Path(*table[np.isfinite(table).all(axis=1)].T)


def _fraction(plan: Plan) -> float:
    assert plan.h is not None
    return min(round(plan.headstart / plan.h, 3), 0.999)


def _family(case: Case, keep: Figure | None) -> _Family:
    chart = case.sides[0]
    ks, top = k_range(case.model, chart.k), round_up(1.6 * chart.h)
    if keep is not None and keep.x.limits and keep.y.limits:
        ks, top = keep.x.limits, keep.y.limits[1]
    return _Family(case.model, case.mirrored, _fraction(case.plan), ks, top)


def _contours(
    surface: Surface, levels: list[float], name: str, colour: int, place: float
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


def _blocks(
    case: Case, family: _Family, surfaces: tuple[Surface, Surface], path: _Path, exact: bool
) -> tuple[Block, ...]:
    chart, unit = case.sides[0], case.model.words.unit
    result = _mapped_result(case)
    arl0 = result_text(result.arl0, result.error)
    lines = [
        *_contours(surfaces[0], list(_ARL0_LEVELS), "ARL0", 0, 0.7),
        *_contours(surfaces[1], _arl1_levels(min(result.arl1, 1e300)), "ARL1", 1, 0.12),
    ]
    k, digits = np.array([chart.k]), curve_digits(case.procedure) if exact else 2
    k_axis = Axis(f"Allowance k ({unit})", limits=family.k_range)
    picture = Figure(
        "ARL0 and ARL1 over k and h",
        k_axis,
        Axis(f"Limit h ({unit})", limits=(0.0, family.h_top)),
        (
            *(series for series, _ in lines),
            Series(f"ARL0 = {arl0}", *surfaces[0].contour(result.arl0), 2, digits=2),
            Series("This design", k, np.array([chart.h]), 2, "points"),
        ),
        labels=tuple(label for _, label in lines),
        note=_map_note(case, family),
    )
    note = "Each k has the h that gives this ARL0."
    if case.model.discrete:
        note = "Each k has the least h that reaches this ARL0, so the curve is uneven."
    cost = Figure(
        f"What a poor k costs, at ARL0 = {arl0}",
        k_axis,
        Axis(case.span_title("ARL1")),
        (
            Series("ARL1", path.k, case.span(path.arl1), 1, digits=digits),
            Series("This design", k, case.span(np.array([result.arl1])), 2, "points"),
        ),
        note=note if exact else "A first sketch; the exact curve follows.",
    )
    return picture, cost


def _mapped_result(case: Case) -> Any:
    return result_of(case.procedure if case.plan.other is None else case.sides[0])


def _map_note(case: Case, family: _Family) -> str:
    note = "The contours are in samples, and interpolated."
    if family.headstart_fraction:
        note += f" The headstart stays {format_number(100 * family.headstart_fraction, 3)}% of h."
    if case.plan.other is not None:
        note += f" They are for the {'upper' if case.model.rising else 'lower'} side alone."
    return note


def stages(case: Case, keep: Figure | None = None) -> Iterator[tuple[Block, ...]]:
    """The map and the cost of a poor k, ever finer, on the axes of `keep` if it is given."""
    family = _family(case, keep)
    grid = _grid(family)
    slow = case.slow and case.mirrored
    sizes: tuple[int, ...] = _SIZES[:2] if slow else _SIZES
    known = [size for size in sizes if grid.has(size)]
    sizes = sizes[max(len(known) - 1, 0) :]
    try:
        arl0 = _mapped_result(case).arl0
    except AccuracyError as error:
        yield (Text(f"The map cannot be shown. {error}", "warning"),)
        return
    for index, size in enumerate(sizes):
        with stage(index, len(sizes) + 1):
            surfaces = grid.surfaces(size)
        k, h = surfaces[0].contour(arl0)
        yield _blocks(case, family, surfaces, _Path(k, h, surfaces[1].along(k, h)), exact=False)
    with stage(len(sizes), len(sizes) + 1):
        count = 7 if slow else 29 if case.model.symmetric else 15
        path = _exact_path(family, float(f"{arl0:.9g}"), count)
    yield _blocks(case, family, surfaces, path, exact=True)


def _snapped(value: float, scale: float) -> float:
    """To about a thousandth of `scale`, as one would type it."""
    return round(value, 3 - math.ceil(math.log10(scale))) + 0.0


def _snapped_k(headline: Headline, k: float) -> float:
    low, high = headline.ranges["k"]
    return _snapped(min(max(k, low), high), high - low)


def dragged(design: Design, headline: Headline, k: float, h: float) -> Design:
    """The design at a point of the map. `headline` is that of the start of the drag."""
    top = headline.ranges["h"][1]
    plan = structs.replace(
        headline.plan,
        k=_snapped_k(headline, k),
        h=_snapped(max(h, top / 100), top),
        headstart=0.0,
        headstart_fraction=_fraction(headline.plan),
    )
    return replace(design, model=headline.model, plan=plan)


def dragged_along(design: Design, headline: Headline, k: float) -> Design:
    """The design with this k and the ARL0 of `headline`, which is that of the start of the drag."""
    solved, other = headline.plan, headline.plan.other
    plan = Plan(
        kind="cusum",
        two_sided=solved.two_sided,
        k=_snapped_k(headline, k),
        arl0=design.plan.arl0 or headline.number("arl0"),
        headstart_fraction=_fraction(solved),
        other=other and Side(shift_to=other.shift_to, k=other.k),
    )
    return replace(design, model=headline.model, plan=plan)
