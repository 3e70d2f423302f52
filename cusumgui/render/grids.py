"""Tables and curves as rows of cells at full precision, for spreadsheets."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from numbers import Integral

import numpy as np

from cusumgui.content.blocks import Cell, Column, Figure, Report, Series, Table
from cusumgui.progress import checkpoint
from cusumgui.version import __version__

_CHUNK = 2000


@dataclass(frozen=True)
class CellTable:
    """A titled block of rows, to be read once. `columns` say how a table's are shown."""

    title: str
    headings: tuple[str, ...]
    rows: Iterable[tuple[Cell, ...]]
    note: str = ""
    columns: tuple[Column, ...] = ()


def report_details(report: Report) -> list[tuple[str, str]]:
    """The rows under a report's title: its own, the date and the version."""
    details = [(name, value) for name, value in report.details if value.strip()]
    given = {name for name, _ in details}
    stamps = [("Date", date.today().isoformat()), ("Made with", f"cusumgui {__version__}")]
    return details + [stamp for stamp in stamps if stamp[0] not in given]


def grids(block: Table | Figure) -> Iterator[CellTable]:
    """A table as it is; a figure as one grid for each set of curves that share their x."""
    if isinstance(block, Table):
        headings = tuple(column.title for column in block.columns)
        yield CellTable(block.title, headings, block.rows, block.note, block.columns)
        return
    groups: list[list[Series]] = []
    for series in _joined_curves(block.series):
        if group := next((g for g in groups if np.array_equal(g[0].x, series.x)), None):
            group.append(series)
        elif len(series.x):
            groups.append([series])
    for number, group in enumerate(groups, 1):
        title = f"{block.title} (plot{f', part {number}' if len(groups) > 1 else ''})"
        places = ("Number", block.x.title) if block.x.labels else (block.x.title,)
        names = (f"{s.label}: {block.y.title}" if s.label else block.y.title for s in group)
        rows = _curve_rows(group, block.x.labels)
        yield CellTable(title, (*places, *names), rows, block.note if number == 1 else "")


def _joined_curves(drawn: Sequence[Series]) -> Iterator[Series]:
    """Yield the curves, with the parts of each (one look and one label) put end to end."""
    curves: list[list[Series]] = []
    for series in (each for each in drawn if len(each.x)):
        last = curves[-1][-1] if curves else None
        if (
            last is not None
            and (last.colour, last.style) == (series.colour, series.style)
            and last.x[-1] <= series.x[0]
            and not (series.label and any(part.label for part in curves[-1]))
        ):
            curves[-1].append(series)
        else:
            curves.append([series])
    for first, *others in curves:
        if others:
            parts = first, *others
            x, y = np.concatenate([s.x for s in parts]), np.concatenate([s.y for s in parts])
            first = replace(first, label=max(part.label for part in parts), x=x, y=y)
        yield first


def _curve_rows(group: list[Series], labels: Sequence[str]) -> Iterator[tuple[Cell, ...]]:
    count = len(group[0].x)
    for start in range(0, count, _CHUNK):
        checkpoint(start / count)
        part = slice(start, start + _CHUNK)
        columns = [group[0].x[part].tolist(), *(series.y[part].tolist() for series in group)]
        if labels:
            names = [labels[int(x) - 1] if 1 <= x <= len(labels) else None for x in columns[0]]
            columns.insert(1, names)
        yield from zip(*columns, strict=True)


def exact_text(cell: Cell, decimal: str = ".") -> str:
    """A cell as delimited text: a number with all its digits, and text that is no formula."""
    if cell is None:
        return ""
    if isinstance(cell, str):
        return _escape_formula(cell)
    if not isinstance(cell, float) and isinstance(cell, Integral):
        return str(int(cell))
    if not math.isfinite(cell):
        return "" if math.isnan(cell) else _escape_formula(repr(float(cell)))
    return repr(float(cell)).removesuffix(".0").replace(".", decimal)


def _escape_formula(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would calculate."""
    start = text.lstrip()
    if not start.startswith(("=", "+", "-", "@")):
        return text
    is_number = start[0] in "+-" and start[1:].replace(".", "", 1).isdecimal()
    return text if is_number else "'" + text
