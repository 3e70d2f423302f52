"""Rows that are known by themselves: comments, rulers and units."""

import re

from cusumgui.reading.cells.numbers import number
from cusumgui.reading.cells.text import Row, folded, is_blank, texts, tidy
from cusumgui.reading.cells.units import unit_of

_UNIT = re.compile(
    r"[(\[].*[)\]]|in \S+|units?|text|date|number|[-%1]|°.|[kcmμunMG]?(g|m|s|l|n|pa|v|a|w|hz)"
    r"|pcs|cp|[ymd]{2,4}[-./].*"
)


def is_aside(row: Row) -> bool:
    """Whether the row is empty, a comment, or the fence around text that was copied."""
    if is_blank(row):
        return True
    return tidy(row[0]).startswith(("# ", "##", "```")) and number(tidy(row[0])[1:]) is None


def is_ruler(row: Row) -> bool:
    """Whether the row is a line under the header, or says that no column has a unit."""
    cells = texts(row)
    return all(re.fullmatch(r"[-=:_]+", cell) for cell in cells) and (
        len(row) > 1 or len(cells[0]) > 3
    )


def is_units(row: Row) -> bool:
    """Whether the row gives the columns' units, or underlines their names."""
    cells = texts(row)
    # Words such as "day" and "hours" are as often the columns' names.
    units = sum(
        bool(
            _UNIT.fullmatch(folded(cell))
            or (unit_of(cell) and (len(cell) < 4 or cell == cells[-1]))
        )
        for cell in cells
    )
    return 2 * units > len(cells) or is_ruler(row)
