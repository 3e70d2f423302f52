"""Tables, figures and text as plain values: described once, drawn on screen and on paper.

All text here is plain text, never markup. No value is NaN; `inf` is a value past a float's range.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, Protocol

import numpy as np
from numpy.typing import NDArray

Cell = float | int | str | None
"""None is an empty cell. Text in a column of numbers says why there is no number."""


@dataclass(frozen=True)
class Column:
    """A heading, and the significant digits that are shown of its floats. Files hold them all."""

    title: str
    digits: int = 4
    rough: bool = False
    """Whether no more than `digits` digits are accurate."""
    solved: bool = False
    """Whether its floats have an error, so that none is exact, however round it looks."""


@dataclass(frozen=True)
class Table:
    """Rows of cells. `marked` are the indices of the rows to stress."""

    title: str
    columns: tuple[Column, ...]
    rows: tuple[tuple[Cell, ...], ...]
    note: str = ""
    marked: tuple[int, ...] = ()


@dataclass(frozen=True)
class Axis:
    """A title with its unit. With `labels`, position i (from 1) is named `labels[i - 1]`.

    The figures of a section whose x axes are `shared` stand one above another, aligned, and are
    zoomed and panned together. They need the same `limits`.
    """

    title: str
    log: bool = False
    limits: tuple[float, float] | None = None
    labels: Sequence[str] = ()
    shared: bool = False


LineStyle = Literal["line", "dashed", "dotted", "steps", "line-points"]
PointStyle = Literal["points", "hollow", "crosses", "flags"]
"""Hollow points and crosses stand out from a curve. A flag is a small mark over its point."""

Bounds = tuple[NDArray[np.float64], NDArray[np.float64]]
"""The low and the high end of each point's error bar."""


@dataclass(frozen=True, eq=False)
class Series:
    """A curve or a set of points. `colour` is an index into the renderer's palette.

    A series with no label stays out of the legend. `digits` limits the digits of y that are read
    out under the mouse, for values that are good to only a few. `remarks`, one for each point, are
    read out with them.
    """

    label: str
    x: NDArray[np.float64]
    y: NDArray[np.float64]
    colour: int = 0
    style: LineStyle | PointStyle = "line"
    digits: int | None = None
    remarks: Sequence[str] = ()
    x_bounds: Bounds | None = None
    y_bounds: Bounds | None = None


@dataclass(frozen=True, eq=False)
class Region:
    """A tinted polygon under the curves, named in the legend. It does not widen the axes."""

    label: str
    x: NDArray[np.float64]
    y: NDArray[np.float64]
    colour: int | None = None


@dataclass(frozen=True)
class ReferenceLine:
    """A labelled straight line across a figure, at `value` on the named axis."""

    axis: Literal["x", "y"]
    value: float
    label: str = ""
    colour: int | None = None


@dataclass(frozen=True)
class Label:
    """Text at a point of a figure, such as the level of a contour."""

    text: str
    x: float
    y: float
    colour: int | None = None


@dataclass(frozen=True)
class Band:
    """A shaded range of the x axis, such as the baseline."""

    start: float
    end: float
    label: str = ""


@dataclass(frozen=True, eq=False)
class Figure:
    """A plot. On paper, two in a row that are `small` stand side by side."""

    title: str
    x: Axis
    y: Axis
    series: tuple[Series, ...]
    rules: tuple[ReferenceLine, ...] = ()
    labels: tuple[Label, ...] = ()
    bands: tuple[Band, ...] = ()
    note: str = ""
    regions: tuple[Region, ...] = ()
    small: bool = False


class DesignLike(Protocol):
    """Stands for a `Design`, which this layer may not import."""

    @property
    def title(self) -> str: ...

    @property
    def interval_unit(self) -> str: ...


@dataclass(frozen=True, eq=False)
class Action:
    """A button in the window, which puts `design` in place, or else turns to `tab`."""

    label: str
    tip: str
    design: DesignLike | None = None
    tab: str = ""


@dataclass(frozen=True)
class Text:
    """A paragraph. A "lead" is read first. Paper has no `action`, so the text must stand alone."""

    text: str
    tone: Literal["plain", "lead", "warning"] = "plain"
    action: Action | None = None


Block = Text | Table | Figure


@dataclass(frozen=True, eq=False)
class Section:
    """A tab of the window, and a section of the report."""

    key: str
    title: str
    blocks: tuple[Block, ...]
    draft: bool = False
    """Whether this is an early version, shown only if the finished one takes a while."""
    new_page: bool = False
    """Whether on paper it has pages of its own."""


@dataclass(frozen=True, eq=False)
class Report:
    """All that goes into a PDF, CSV or XLSX file. `details` are (name, value) under the title."""

    title: str
    details: tuple[tuple[str, str], ...]
    sections: tuple[Section, ...]
    front: Figure | None = None
    """A figure of a later section, which on paper moves up under the opening conclusions."""
