"""A sampling plan's accept and reject numbers: checked as given, from lines, or from risks."""

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import groupby

import numpy as np

from cusumgui.errors import AccuracyError, InputError
from cusumgui.models.checks import number, whole
from cusumgui.numerics.sampling_plans import search
from cusumgui.numerics.sampling_plans.populations import Population
from cusumgui.numerics.sampling_plans.windows import NEVER, AcceptanceTable
from cusumgui.procedures.arguments import table_columns

Column = tuple[int | None, ...]

MAX_ROWS = 1_000_000
_MAX_TOTAL = 10**15
_DEFAULT_CAP, _NEEDLESS_CAP = 1.5, 4
"""Times the single plan's samples: the cap where none is given, and past which none gains."""


def as_table(lower: Sequence[int | None], upper: Sequence[int | None]) -> AcceptanceTable:
    return AcceptanceTable(
        np.array([-1 if total is None else total for total in lower]),
        np.array([NEVER if total is None else total for total in upper]),
    )


def as_columns(table: AcceptanceTable) -> tuple[Column, Column]:
    lower, upper = (
        tuple(np.where((column >= 0) & (column < NEVER), column, np.array(None)).tolist())
        for column in table
    )
    return lower, upper


def checked(
    accept: Iterable[object], reject: Iterable[object], rising: bool
) -> tuple[Column, Column]:
    """The two columns as integers, or an `InputError` that names the first row at fault."""
    names = ("accept", "reject") if rising else ("reject", "accept")
    accepts: list[int | None] = []
    rejects: list[int | None] = []
    floor = -1
    for cells, same in groupby(table_columns(accept, reject, MAX_ROWS)):
        try:
            numbers = _total("accept", cells[0]), _total("reject", cells[1])
            low, high = numbers if rising else numbers[::-1]
            floor = _checked_floor(low, high, floor, names)
        except InputError as error:
            raise InputError(f"In row {len(accepts) + 1}, {error}", error.field) from None
        count = len(list(same))
        accepts += [numbers[0]] * count
        rejects += [numbers[1]] * count
    if low is None or high != low + 1:
        shown = ["empty" if total is None else total for total in (high, low)]
        raise InputError(
            f"Row {len(accepts)} is the last, so it must decide: its {names[1]} number must be one "
            f"more than its {names[0]} number, but they are {shown[0]} and {shown[1]}.",
            names[low is not None],
        )
    return tuple(accepts), tuple(rejects)


def _total(field: str, cell: object) -> int | None:
    return None if cell is None else whole(field, cell, least=0, most=_MAX_TOTAL)


def _checked_floor(low: int | None, high: int | None, floor: int, names: tuple[str, str]) -> int:
    """The greatest lower number so far, once this row is found to agree with those above."""
    if low is not None and low < floor:
        raise InputError(
            f"the {names[0]} number {low} is below the {floor} of an earlier row, but a total "
            "cannot fall.",
            names[0],
        )
    floor = floor if low is None else low
    if high is not None and high <= max(floor, 0):
        why = (
            f"the {names[0]} number {floor}, or one total would do both"
            if floor >= 0
            else f"0, or every total would {names[1]}"
        )
        hint = " Here the lower count is the one to reject." if names[0] == "reject" else ""
        raise InputError(f"the {names[1]} number {high} must be above {why}.{hint}", names[1])
    return floor


def from_lines(
    slope: float, h_accept: float, h_reject: float, max_n: int, last_accept: int, rising: bool
) -> tuple[Column, Column]:
    """The lower and upper numbers, in exact arithmetic on the decimals as typed."""
    heights = number("h_accept", h_accept, above=0.0), number("h_reject", h_reject, above=0.0)
    typed = [Fraction(repr(x)) for x in (number("slope", slope, above=0.0), *heights)]
    unit = math.lcm(*(x.denominator for x in typed))
    rise, *offsets = (int(x * unit) for x in typed)
    below, above = offsets if rising else offsets[::-1]
    last = whole("last_accept", last_accept, least=int(not rising), most=_MAX_TOTAL) - (not rising)
    lines = range(rise, rise * whole("max_n", max_n, most=MAX_ROWS), rise)
    lower = (min((line - below) // unit, last) if line >= below else None for line in lines)
    upper = (min(-(-(line + above) // unit), last + 1) for line in lines)
    return (*lower, last), (*upper, last + 1)


def designed(
    lower_level: Population,
    higher_level: Population,
    risks: tuple[float, float],
    max_n: int | None,
    available: int,
) -> tuple[Column, Column]:
    """The lower and upper numbers, with risks as `search` has them and `available` samples."""
    most = min(available, MAX_ROWS)
    single = search.single(lower_level, higher_level, risks, most)
    cap = most if max_n is None else min(whole("max_n", max_n), most)
    rows = cap
    if single is not None:
        default_rows = math.ceil(_DEFAULT_CAP * single.samples)
        rows = min(cap, default_rows if max_n is None else _NEEDLESS_CAP * single.samples + 10)
    ideal = search.MostPowerful.of(lower_level, higher_level, rows, risks[0])
    possible = ideal.risk <= risks[1] * (1 + 1e-9)
    plans = search.PlanSearch(lower_level, higher_level, risks, rows)
    if possible and single is not None:
        plans.run()
        if single.samples <= rows and (plans.best is None or single.number < 5):
            plans.tried(single.table())
    if possible and plans.best is None:
        with suppress(AccuracyError):  # Its tables may be too large to judge.
            plans.run_steps(ideal)
    if plans.best is not None:
        return as_columns(plans.best.table)
    within = f"max_n = {cap}"
    if cap != max_n:
        within += f" (the most that {'a table holds' if cap == MAX_ROWS else 'the lot allows'})"
    verdict = (
        f"No plan was found with both risks within {within}, though one may exist."
        if possible
        else f"These risks cannot both be reached with {within}, by any plan."
    )
    if single is None:
        raise InputError(f"{verdict} Move the levels apart, or allow larger risks.", "alpha")
    raise InputError(
        f"{verdict} A single plan needs {single.samples:,} samples. Allow that many, or larger "
        "risks.",
        "max_n",
    )
