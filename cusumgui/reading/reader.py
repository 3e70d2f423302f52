"""From a source to samples, with an account of what was understood."""

import os
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from cusumgui.errors import InputError
from cusumgui.files import read_bytes
from cusumgui.progress import checkpoint
from cusumgui.reading.cells import folded, quoted
from cusumgui.reading.delimited import SEPARATOR_NAMES, text_sheet
from cusumgui.reading.labels import LabelColumn
from cusumgui.reading.layout import Layout, find_layout
from cusumgui.reading.numbers import MARK_NAMES, NumberColumns
from cusumgui.reading.roles import Roles, find_roles
from cusumgui.reading.samples import Flags, Floats, Ints, Samples
from cusumgui.reading.sheet import MOST_BYTES, MOST_CELLS, Sheet, check_size
from cusumgui.reading.source import DataSource, DecimalMark
from cusumgui.reading.workbook import is_workbook, workbook_sheet
from cusumgui.text import decode

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Reading:
    """The samples, and how they were read."""

    layout: Layout
    roles: Roles
    decimal: DecimalMark
    samples: Samples
    warnings: tuple[str, ...]

    def account(self) -> str:
        """What was understood, in a sentence."""
        layout, roles, sheet = self.layout, self.roles, self.layout.sheet
        names = [quoted(name) for name in layout.names]
        parts = [f"sheet {quoted(sheet.name)}"] if sheet.name is not None else []
        parts.append(f"header in row {layout.header_row}" if layout.header_row else "no header")
        if layout.first_row > layout.header_row + 1:
            parts.append(f"values from row {layout.first_row}")
        if sheet.separator:
            parts.append(f"{SEPARATOR_NAMES[sheet.separator]} as separator")
        if sheet.separator is not None or self.decimal == ",":
            parts.append(f"decimal {MARK_NAMES[self.decimal]}")
        several = len(roles.values) > 1
        parts.append(f"column{'s' * several} {', '.join(names[i] for i in roles.values)}")
        if roles.subgroup is not None:
            parts.append(f"subgroups by {names[roles.subgroup]}")
        elif roles.run > 1:
            parts.append(f"subgroups of {roles.run} consecutive rows")
        elif several or roles.summarised:
            parts.append("one subgroup to a row" if several else "each row sums up a subgroup")
        if roles.sizes is not None:
            parts.append(f"sizes in {names[roles.sizes]}")
        return "; ".join(parts)


class _Last(Generic[T]):
    """The last value that was made, so that an edit of the design reads no file again."""

    def __init__(self) -> None:
        self._held: tuple[Hashable, T] | None = None

    def get(self, key: Hashable, make: Callable[[], T]) -> T:
        held = self._held
        if held is None or held[0] != key:
            held = self._held = None  # Two large files must not be in memory together.
            held = self._held = key, make()
        return held[1]


_sheets, _readings = _Last[Sheet](), _Last[Reading]()


def open_sheet(source: DataSource) -> Sheet:
    """The cells of the source's file or text. A file that has changed is read again."""
    return _sheets.get(_signature(source), lambda: _opened(source))


def lay_out(source: DataSource) -> Layout:
    """The table in the source."""
    named = (*source.columns, source.subgroup, source.label, source.sizes)
    return find_layout(open_sheet(source), source.header_row, tuple(filter(None, named)))


def read(source: DataSource, kind: str = "value", size: int = 1) -> Reading:
    """The source's samples, for a model of that `data_kind` and subgroup size."""
    choices = tuple(
        getattr(source, name)
        for name in ("header_row", "decimal", "columns", "subgroup", "run", "summarised", "sizes")
    )

    def make() -> Reading:
        layout = lay_out(source)
        return _extracted(layout, find_roles(layout, source, kind, size), source.decimal)

    return _readings.get((_signature(source), choices, source.label, kind, size), make)


def _signature(source: DataSource) -> Hashable:
    stamp: object = None
    if source.path is not None:
        try:
            status = os.stat(source.path)
            stamp = status.st_mtime_ns, status.st_size, status.st_ino
        except (OSError, ValueError):
            stamp = object()
    return source.path, stamp, source.text, source.sheet, source.separator


def _opened(source: DataSource) -> Sheet:
    if source.path is None:
        if source.text is None:
            raise InputError("There is no data: give a path or a text.", "path")
        check_size(len(source.text), MOST_BYTES, "characters")
        return text_sheet(source.text, source.separator)
    content = read_bytes(source.path, MOST_BYTES)
    checkpoint()
    if is_workbook(content):
        return workbook_sheet(content, source.sheet)
    text = decode(content)
    del content
    return text_sheet(text, source.separator)


def _extracted(layout: Layout, roles: Roles, decimal: DecimalMark | None) -> Reading:
    check_size(layout.sheet.height * len(roles.values), MOST_CELLS, "values")
    warnings = [*layout.sheet.warnings, *roles.warnings]
    values = NumberColumns(layout, list(roles.values), decimal)
    sizes = None if roles.sizes is None else NumberColumns(layout, [roles.sizes], decimal)
    numbered: list[Ints] = []
    keys: list[int] = []
    codes: dict[str, int] = {}
    labels = LabelColumn()
    for numbers, rows in layout.chunks(warnings):
        numbered.append(np.array(numbers, dtype=np.int64))
        values.add(numbers, rows)
        if sizes is not None:
            sizes.add(numbers, rows)
        if roles.label is not None:
            labels.add([row[roles.label] for row in rows])
        if roles.subgroup is not None:
            last, code = None, keys[-1] if keys else -1
            for row in rows:
                # Under a subgroup's name the cells may be empty, or merged.
                if (cell := row[roles.subgroup]) != last and (key := folded(cell)):
                    code = codes.setdefault(key, len(codes))
                last = cell
                keys.append(code)
    table, mark = values.finish(warnings)
    row_numbers = np.concatenate(numbered)
    numbered.clear()
    order: Ints | slice
    if roles.subgroup is None:
        order, firsts = slice(None), np.arange(0, len(table), roles.run)
    else:
        order, firsts = _grouped(np.array(keys), layout.names[roles.subgroup], warnings)
    width = table.shape[1]
    flat = table[order].ravel()
    if np.isnan(flat).all():
        names = ", ".join(quoted(layout.names[i]) for i in roles.values)
        raise InputError(f"There is no number under {names}.", "columns")
    if width == 1 and _ends_in_total(flat):
        warnings.append(
            f"The value in row {row_numbers[-1]} is the sum of all above it. "
            "If it is a total, delete it."
        )
    samples = Samples(
        flat,
        firsts * width,
        np.repeat(row_numbers[order], width),
        None if sizes is None else np.repeat(sizes.finish(warnings)[0][order, 0], width),
        roles.summarised,
        ()
        if roles.label is None
        else labels.finish(firsts if isinstance(order, slice) else order[firsts]),
    )
    return Reading(layout, roles, mark, samples, tuple(warnings))


def _grouped(keys: Ints, name: str, warnings: list[str]) -> tuple[Ints, Ints]:
    """The order in which to take the rows, and where in that order each subgroup starts."""
    changes: Flags = np.diff(keys, prepend=-2) != 0
    order = np.arange(len(keys))
    if (np.diff(keys) < 0).any():
        if changes.all():
            order = np.argsort(keys, kind="stable")
            changes = np.diff(keys[order], prepend=-2) != 0
            warnings.append(f"Rows with the same {quoted(name)} lie apart, and were put together.")
        else:
            warnings.append(
                f"Some values of {quoted(name)} come back later, and start a new subgroup there."
            )
    return order, np.flatnonzero(changes)


def _ends_in_total(values: Floats) -> bool:
    above = values[:-1][np.abs(values[:-1]) > 0]
    with np.errstate(over="ignore", invalid="ignore"):
        return len(above) > 3 and bool(np.isclose(above.sum(), values[-1], rtol=1e-9, atol=0))
