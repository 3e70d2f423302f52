"""The kind of a cell, by its form alone."""

import re
from enum import Enum, auto
from functools import lru_cache

from cusumgui.reading.cells.numbers import LONGEST, amount, is_gap, number
from cusumgui.reading.cells.text import Cell, tidy
from cusumgui.reading.cells.times import duration, is_date


class CellType(Enum):
    """A quantity is a number with a unit, or with its sign in an unusual place."""

    EMPTY = auto()
    GAP = auto()
    NUMBER = auto()
    QUANTITY = auto()
    DATE = auto()
    DURATION = auto()
    FORMULA = auto()
    WORD = auto()


AMOUNTS = frozenset({CellType.NUMBER, CellType.QUANTITY})
VALUED = AMOUNTS | {CellType.DATE, CellType.DURATION}


def cell_type(cell: Cell) -> CellType:
    """What the cell holds."""
    if isinstance(cell, float):
        return CellType.NUMBER
    return (
        _kind_of(cell) if len(cell) <= LONGEST else CellType.WORD if tidy(cell) else CellType.EMPTY
    )


@lru_cache(maxsize=1 << 14)
def _kind_of(cell: str) -> CellType:
    if not (text := tidy(cell)):
        return CellType.EMPTY
    if number(text) is not None:
        return CellType.NUMBER
    if is_gap(text):
        return CellType.GAP
    if re.match(r"=[^=]", text):
        return CellType.FORMULA
    if not any(map(str.isdecimal, text)):
        return CellType.WORD
    if is_date(text):
        return CellType.DATE
    if duration(text) is not None:
        return CellType.DURATION
    return CellType.WORD if amount(text) is None else CellType.QUANTITY


def is_valued(cell: Cell) -> bool:
    """Whether the cell is a number, with or without a unit, a date or a duration."""
    return cell_type(cell) in VALUED
