"""Gaps in curves and tables, at the true values where a result cannot be had accurately."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from cusumgui.content.blocks import Block, Cell, Figure, Series, Table, Text
from cusumgui.errors import AccuracyError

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


def closed(block: Block) -> Block:
    """The block with each NaN marked "n/a" in a table, or left out of a figure."""
    if isinstance(block, Table):
        return replace(block, rows=tuple(tuple(map(_cell, row)) for row in block.rows))
    if isinstance(block, Figure):
        rules = tuple(rule for rule in block.rules if not math.isnan(rule.value))
        return replace(block, series=tuple(map(_series, block.series)), rules=rules)
    return block
