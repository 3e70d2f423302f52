"""Samples that are the steps between dates, or between running totals."""

import numpy as np

from cusumgui.errors import InputError
from cusumgui.numerics.arrays import Array, Ints
from cusumgui.reading.asking import Answer, Caveat, Question
from cusumgui.reading.cells.text import quoted
from cusumgui.reading.wanted import Wanted

_SURE_RISES = 4
"""Five values come in rising order by chance once in 120 times."""
_DAY_NUMBERS = 32874, 54789
"""A spreadsheet's numbers for 1990 and 2050."""
_TOTALS = (
    Answer("Chart their steps", {"cumulative": True}),
    Answer("Chart them as they are", {"cumulative": False}),
)
_METER_START = 10
"""A first total of so many times the largest step is where the meter stood, and no step."""


def between_dates(dates: Array, name: str, caveats: list[Caveat]) -> tuple[Array, Ints]:
    """The seconds between events, and the index of the date that ends each."""
    known = np.flatnonzero(~np.isnan(dates))
    if len(known) < 2:
        raise InputError(
            f"The times between events need two dates or more in {quoted(name)}.", "columns"
        )
    moves = np.diff(dates[known])
    order = np.arange(len(dates))
    if (moves < 0).any():
        if (moves <= 0).all():
            order = order[::-1]
        elif len(known) < len(dates):
            raise InputError(
                f"The dates in {quoted(name)} are out of order, and some are missing. Sort them.",
                "columns",
            )
        else:
            order = np.argsort(dates, kind="stable")
        caveats.append(
            Caveat(f"The dates in {quoted(name)} were put in order, with the oldest first.")
        )
    return np.diff(dates[order]), order[1:]


@np.errstate(over="ignore", invalid="ignore")
def between_totals(totals: Array, rows: Ints, wanted: Wanted, caveats: list[Caveat]) -> Array:
    """The steps of running totals that start from 0. Where the first is no step, it is left out."""
    known = np.flatnonzero(~np.isnan(totals))
    moves = np.diff(totals[known])
    if wanted.values != "measurements" and (moves < 0).any():
        before, at = known[(index := int((moves < 0).argmax()))], known[index + 1]
        raise Question(
            f"Row {rows[at]}: a running total cannot fall, as it does from {totals[before]:.15g} "
            f"to {totals[at]:.15g}. Choose whether the values are cumulative.",
            "cumulative",
            [
                Answer("They are no running totals", {"cumulative": False}),
                *([Answer("Newest first", {"newest_first": True})] if (moves <= 0).all() else []),
            ],
        )
    # The difference of two decimals has noise in the digits past theirs.
    places = 13 - int(np.log10(max(np.nanmax(np.abs(totals)), 1e-200)))
    found = np.round(np.diff(totals, prepend=0.0), min(places, 22))
    far = len(moves) > 2 and abs(totals[0]) > _METER_START * np.abs(moves).max() > 0
    if (far and not wanted.clocked) or (
        wanted.values == "times" and totals[0] == 0 and len(totals) > 1
    ):
        caveats.append(
            Caveat(f"The first total, {totals[0]:.15g} in row {rows[0]}, was taken as the start.")
        )
        return found[1:]
    return found


@np.errstate(over="ignore")
def cumulative_caveats(values: Array, name: str) -> list[Caveat]:
    """A doubt of times or counts that never fall."""
    known = values[~np.isnan(values)]
    moves = np.diff(known)
    in_order = len(moves) > 1 and ((moves > 0).all() or (moves < 0).all())
    if in_order and _DAY_NUMBERS[0] < known.min() and known.max() < _DAY_NUMBERS[1]:
        text = (
            f"The values of {quoted(name)} may be a spreadsheet's dates, shown as numbers of days. "
            "If so, format them as dates; if they are running totals, choose cumulative."
        )
        return [Caveat(text, _TOTALS)]
    if (moves < 0).any() or np.count_nonzero(moves) < _SURE_RISES:
        return []
    text = (
        f"The values of {quoted(name)} never fall. If they are running totals, such as an hour "
        "meter's readings, choose cumulative. If they were sorted, their order is lost."
    )
    return [Caveat(text, _TOTALS)]
