"""Columns and rows of results, and the gaps where a value cannot be had accurately."""

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from cusumgui.content.blocks import Block, Cell, Column, Figure, Series, Table, Text
from cusumgui.content.wording import supported_digits
from cusumgui.errors import AccuracyError

Row = tuple[Cell, ...]


def column(title: str, error: float, digits: int = 4, *, whole: bool = False) -> Column:
    """A column with the digits that a relative error supports. `whole` values are exact."""
    sure = supported_digits(error, digits)
    return Column(title, sure, rough=sure < 4, solved=error > 0 and not whole)


def rows_of(*columns: Iterable[Cell]) -> tuple[Row, ...]:
    """Turn columns of values into rows of plain cells."""
    plain = (each.tolist() if isinstance(each, np.ndarray) else each for each in columns)
    return tuple(zip(*plain, strict=True))


def missing_cell_warnings(problems: Iterable[str]) -> list[Text]:
    """Warnings that give the first two reasons why cells of a table have no value."""
    reasons = list(dict.fromkeys(problems))[:2]
    return [Text(f"The cells marked {NO_VALUE} cannot be had. {why}", "warning") for why in reasons]


NO_VALUE = "n/a"

_reasons: ContextVar[list[str]] = ContextVar("reasons")


def with_gaps(
    compute: Callable[[NDArray[np.float64]], object], at: NDArray[np.float64]
) -> tuple[NDArray[np.float64], str]:
    """Return `compute(at)` with NaN for each refused value, and why. Raise if all are refused."""
    try:
        return np.asarray(compute(at), dtype=float), ""
    except AccuracyError as error:
        if len(at) == 1:
            raise
        refusal, reason = error, ""
    values = np.full(len(at), np.nan)
    for index in range(len(at)):
        try:
            values[index : index + 1] = np.asarray(compute(at[index : index + 1]), dtype=float)
        except AccuracyError as error:
            reason = f"At {at[index]:.10g}: {error}"
    if np.isnan(values).all():
        raise refusal
    return values, reason


def note_gap(reason: str) -> None:
    """Tell the section that is being made why it has a gap."""
    _reasons.get([]).append(reason)


@contextmanager
def noting_gaps() -> Iterator[list[str]]:
    """Collect what `note_gap` is told meanwhile."""
    reasons: list[str] = []
    token = _reasons.set(reasons)
    try:
        yield reasons
    finally:
        _reasons.reset(token)


def gap_warnings(reasons: list[str]) -> list[Text]:
    """The warning of a section that has gaps, with the first reason."""
    opening = f"Some true values are left off the curves, and marked {NO_VALUE} in the tables."
    return [Text(f"{opening} {reason}", "warning") for reason in reasons[:1]]


def _cell(cell: Cell) -> Cell:
    return NO_VALUE if isinstance(cell, float) and math.isnan(cell) else cell


def _series(series: Series) -> Series:
    known = ~np.isnan(series.y)
    return replace(series, x=series.x[known], y=series.y[known])


def without_nan(block: Block) -> Block:
    """The block with each NaN marked "n/a" in a table, or left out of a figure."""
    if isinstance(block, Table):
        return replace(block, rows=tuple(tuple(map(_cell, row)) for row in block.rows))
    if isinstance(block, Figure):
        rules = tuple(rule for rule in block.rules if not math.isnan(rule.value))
        return replace(block, series=tuple(map(_series, block.series)), rules=rules)
    return block
