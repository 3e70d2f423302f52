"""The kind of a cell, by its form alone."""

import re
from enum import Enum, auto
from functools import lru_cache

from cusumgui.reading.cells.numbers import LONGEST, amount, is_gap, number
from cusumgui.reading.cells.text import Cell, tidy
from cusumgui.reading.cells.times import duration, is_date


class Kind(Enum):
    """A quantity is a number with a unit, or with its sign in an unusual place."""

    EMPTY = auto()
    GAP = auto()
    NUMBER = auto()
    QUANTITY = auto()
    DATE = auto()
    DURATION = auto()
    FORMULA = auto()
    WORD = auto()


AMOUNTS = frozenset({Kind.NUMBER, Kind.QUANTITY})
VALUED = AMOUNTS | {Kind.DATE, Kind.DURATION}


def kind_of(cell: Cell) -> Kind:
    """What the cell holds."""
    if isinstance(cell, float):
        return Kind.NUMBER
    return _kind_of(cell) if len(cell) <= LONGEST else Kind.WORD if tidy(cell) else Kind.EMPTY


@lru_cache(maxsize=1 << 14)
def _kind_of(cell: str) -> Kind:
    if not (text := tidy(cell)):
        return Kind.EMPTY
    if number(text) is not None:
        return Kind.NUMBER
    if is_gap(text):
        return Kind.GAP
    if re.match(r"=[^=]", text):
        return Kind.FORMULA
    if not any(map(str.isdecimal, text)):
        return Kind.WORD
    if is_date(text):
        return Kind.DATE
    if duration(text) is not None:
        return Kind.DURATION
    return Kind.WORD if amount(text) is None else Kind.QUANTITY


def is_valued(cell: Cell) -> bool:
    """Whether the cell is a number, with or without a unit, a date or a duration."""
    return kind_of(cell) in VALUED
