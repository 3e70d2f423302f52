"""A life test's accept and reject times: checked as given, from Wald's lines, or from risks."""

import math
from collections.abc import Iterable

import numpy as np

from cusumgui.errors import InputError
from cusumgui.models import Model
from cusumgui.models.checks import number, whole
from cusumgui.numerics import life_tests
from cusumgui.numerics.life_tests import DecisionTimes, Staircase
from cusumgui.procedures.arguments import table_columns
from cusumgui.procedures.sprt_bounds import wald_bounds

MAX_FAILURES = 100_000
_MAX_DESIGNED = 5_000
"""The most failures of the fixed-length test that a designed plan may stand in for."""


def checked(
    accept: Iterable[object], reject: Iterable[object]
) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """The two columns as floats, or an `InputError` that names the first row at fault."""
    accepts: list[float] = []
    rejects: list[float] = []
    latest = 0.0
    for failures, cells in enumerate(table_columns(accept, reject, MAX_FAILURES)):
        try:
            high = number("accept", cells[0], least=1e-100, most=1e200)
            low = number("reject", 0.0 if cells[1] is None else cells[1], least=0.0)
            _check_row(high, low, accepts[-1] if accepts else None, latest)
        except InputError as error:
            row = f"In the row for {failures} failure{'s' * (failures != 1)}"
            raise InputError(f"{row}, {error}", error.field) from None
        accepts.append(high)
        rejects.append(low)
        latest = max(latest, low)
    return tuple(accepts), tuple(rejects)


def _check_row(accept: float, reject: float, accept_above: float | None, latest: float) -> None:
    if accept_above is None and reject:
        raise InputError(
            f"reject must be 0, not {reject:.10g}: only a failure can reject.", "reject"
        )
    if accept_above is not None and accept < accept_above:
        raise InputError(
            f"the accept time {accept:.10g} is before the {accept_above:.10g} of the row above: "
            "a failure cannot bring acceptance nearer.",
            "accept",
        )
    if reject >= accept:
        raise InputError(
            f"the reject time {reject:.10g} must be before the accept time {accept:.10g}, or the "
            "row would do both.",
            "reject",
        )
    if 0 < reject < latest:
        raise InputError(
            f"the reject time {reject:.10g} is before the {latest:.10g} at which fewer failures "
            "already reject.",
            "reject",
        )


def _caps(max_failures: int | None, max_time: float | None) -> tuple[float, float]:
    return (
        math.inf if max_failures is None else whole("max_failures", max_failures),
        math.inf if max_time is None else number("max_time", max_time, least=1e-100),
    )


def wald(
    model: Model, alpha: float, beta: float, max_failures: int | None, max_time: float | None
) -> DecisionTimes:
    low, high = wald_bounds(alpha, beta)
    failures, time = _caps(max_failures, max_time)
    jump = math.log1p((model.at0 - model.at1) / model.at1)
    fall = (model.at0 - model.at1) / model.at0 / model.at1
    # A walk with no drift in a strip w failures wide outlasts r of them with a chance of about
    # exp(−π²r / 2w²). That is the slowest case, and these rows take it below 1e-16.
    endless = 7.5 * ((high - low) / jump + 1) ** 2
    rows = math.ceil(min(failures, (time * fall + high) / jump, endless))
    if rows > MAX_FAILURES:
        raise InputError(
            f"The two MTBFs are so close that the table would need {rows:,} rows, and it can have "
            f"{MAX_FAILURES:,}. Set the most failures or the longest time, or move them apart.",
            "max_failures",
        )
    logs = jump * np.arange(rows)
    return life_tests.reachable(
        np.minimum((logs - low) / fall, time), np.maximum((logs - high) / fall, 0.0)
    )


def designed(
    model: Model, alpha: float, beta: float, max_failures: int | None, max_time: float | None
) -> DecisionTimes:
    wald_bounds(alpha, beta)
    risks = number("alpha", alpha, least=1e-30), number("beta", beta, least=1e-30)
    failures, time = _caps(max_failures, max_time)
    ratio = model.at0 / model.at1
    length, count = life_tests.fixed_length(ratio, *risks)
    if count > _MAX_DESIGNED:
        raise InputError(
            f"The two MTBFs are so close that a test of fixed length would need {count:,} "
            f"failures, and plans are designed for up to {_MAX_DESIGNED:,}. Move them apart, or "
            "allow larger risks.",
            "mean1",
        )
    # More rows than these shorten the mean time by less than 0.01%.
    caps = int(min(failures, 3 * count + 10)), time / model.at0
    least = life_tests.least_beta(ratio, risks[0], *caps)
    table = life_tests.shortest(ratio, risks, *caps) if least <= risks[1] else None
    if table is None:
        field, cap = ("max_failures", failures) if count > failures else ("max_time", time)
        asked, within = f"alpha = {alpha:.6g} and beta = {beta:.6g}", f"{field} = {cap:.10g}"
        finding = (
            f"{asked} cannot both be reached with {within}: at that alpha, beta is at least "
            f"{least:.4g}."
            if least > risks[1]
            else f"No test was found with {asked} within {within}, though one may exist."
        )
        raise InputError(
            f"{finding} A test of fixed length "
            f"needs {count:,} failure{'s' * (count > 1)} and a time of {length * model.at0:.6g}. "
            "Allow that much, or larger risks.",
            field,
        )
    return _rounded(model, (table[0] * model.at0, table[1] * model.at0), risks, time)


def _rounded(
    model: Model, table: DecisionTimes, risks: tuple[float, float], time: float
) -> DecisionTimes:
    """The times to as few digits as keep the risks, so that the table as printed is the plan."""
    fewest = 4 - math.floor(math.log10(model.at1))
    for decimals in range(fewest, fewest + 9):
        accept, reject = (np.array([round(t, decimals) for t in c.tolist()]) for c in table)
        rounded = life_tests.reachable(np.minimum(accept, time), reject)
        if accept[0] > 0:
            staircase = Staircase(*rounded)
            good, bad = staircase.outcome(model.at0), staircase.outcome(model.at1)
            if good.rejected <= risks[0] and bad.accepted <= risks[1]:
                return rounded
    return np.minimum(table[0], time), table[1]
