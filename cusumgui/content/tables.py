"""Columns and rows of results."""

from collections.abc import Iterable

import numpy as np

from cusumgui.content.blocks import Cell, Column, Text
from cusumgui.content.gaps import NO_VALUE
from cusumgui.content.wording import supported

Row = tuple[Cell, ...]


def column(title: str, error: float, digits: int = 4, *, whole: bool = False) -> Column:
    """A column with the digits that a relative error supports. `whole` values are exact."""
    sure = supported(error, digits)
    return Column(title, sure, rough=sure < 4, solved=error > 0 and not whole)


def rows_of(*columns: Iterable[Cell]) -> tuple[Row, ...]:
    """Turn columns of values into rows of plain cells."""
    plain = (each.tolist() if isinstance(each, np.ndarray) else each for each in columns)
    return tuple(zip(*plain, strict=True))


def missing(problems: Iterable[str]) -> list[Text]:
    """Warnings that give the first two reasons why cells of a table have no value."""
    reasons = list(dict.fromkeys(problems))[:2]
    return [Text(f"The cells marked {NO_VALUE} cannot be had. {why}", "warning") for why in reasons]
