"""Rows that hold no sample: comments, rulers, units and summaries."""

import re

from cusumgui.reading.cells import Cell, folded, is_blank, number, tidy
from cusumgui.reading.sheet import Row

_SUMMARY = re.compile(
    r"((grand|sub) ?)?(totals?|totale|totaal|sum|summe|somme|gesamt|mean|average|avg|mittelwert"
    r"|moyenne|median|min(imum)?|max(imum)?|count|range|std?\.? ?dev\.?|sd|standard deviation):?"
)
_UNIT = re.compile(
    r"[(\[].*[)\]]|in \S+|units?|text|date|number|[-%1]|°.|[kcmμunMG]?(g|m|s|l|n|pa|v|a|w|hz)"
    r"|h|hours?|min|days?|pcs|ppm|bar|psi|in|lbs?|oz|cp|[ymd]{2,4}[-./].*"
)


def is_aside(row: Row) -> bool:
    """Whether the row is empty, a comment, or the fence around text that was copied."""
    return is_blank(row) or (
        tidy(row[0]).startswith(("# ", "##", "```")) and number(tidy(row[0])[1:]) is None
    )


def texts(row: Row) -> list[str]:
    """The cells that hold anything."""
    return [text for cell in row if (text := tidy(cell))]


def _summary_word(row: Row) -> Cell | None:
    first = next(iter(texts(row)), "")
    words = [cell for cell in row if isinstance(cell, str) and _SUMMARY.fullmatch(folded(cell))]
    return words[0] if words and (tidy(words[0]) == first or number(first) is not None) else None


def footer(row: Row, earlier: Row) -> Cell | None:
    """The word that marks a last row as a summary, or its text if it is a closing remark."""
    cells, usual = texts(row), texts(earlier)
    if len(cells) == 1 < len(usual) and " " in cells[0] and cells[0][0].isalpha():
        return None if usual[0][0].isalpha() else cells[0]
    return None if _summary_word(earlier) else _summary_word(row)


def is_ruler(row: Row) -> bool:
    """Whether the row is a line under the header, or says that no column has a unit."""
    cells = texts(row)
    return all(re.fullmatch(r"[-=:_]+", cell) for cell in cells) and (
        len(row) > 1 or len(cells[0]) > 3
    )


def is_units(row: Row) -> bool:
    """Whether the row gives the columns' units, or underlines their names."""
    cells = texts(row)
    units = sum(_UNIT.fullmatch(folded(cell)) is not None for cell in cells)
    return 2 * units > len(cells) or is_ruler(row)
