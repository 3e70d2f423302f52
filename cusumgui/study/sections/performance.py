"""A chart's ARL against the true value, from the start and after a long run in control."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from cusumgui.errors import AccuracyError
from cusumgui.progress import stage
from cusumgui.study.case import NO_VALUE, Case, Part, column, late_error, missing
from cusumgui.study.content import Axis, Block, Cell, Column, Figure, Rule, Series, Table
from cusumgui.study.pins import overlays

_LEVELS = np.array([0.05, 0.5, 0.95])
_PENDING = "…"


def _curve(case: Case, *, whole: bool = True) -> Iterator[Block]:
    at = case.points
    arl = case.span(case.values("arl", at))
    series = [Series("From the start", at, arl)]
    note = "A shift either way is caught alike." if case.mirrored else ""
    try:
        late = case.span(case.values("steady_state_arl", at)) if whole else at[:0]
        series.append(Series("Steady state", at[: len(late)], late, 1, "dashed"))
    except AccuracyError:
        note += " The steady state cannot be had; the table says why."
    marked = list(case.design_rows(at))
    series += overlays(case, "arl", at)
    series.append(Series("Design points", at[marked], arl[marked], 0, "points"))
    y = Axis(case.span_title("ARL"), log=True)
    yield Figure("Average run length", case.at_axis, y, tuple(series), note=note.strip())


def _spread(case: Case, at: float, problems: list[str]) -> tuple[list[Cell], float]:
    """The standard deviation and quantiles of the run length, and their error."""
    try:
        law = case.chart.run_length(at)
        quantiles = (case.quantile_cell(n, law.error) for n in law.ppf(_LEVELS))
        return [case.span(float(law.std())), *quantiles], law.error
    except AccuracyError as problem:
        problems.append(str(problem))
    try:
        return [NO_VALUE] * 4, float(case.chart.arl_error(at))
    except AccuracyError:
        return [NO_VALUE] * 4, 0.0


def _table(case: Case, *, whole: bool = True) -> Iterator[Block]:
    at = case.shifts
    rows = np.searchsorted(case.points, at)
    arls = case.values("arl", case.points)[rows].tolist()
    problems: list[str] = []
    late: list[Cell] = [_PENDING] * len(at)
    spreads: list[list[Cell]] = [[_PENDING] * 4] * len(at)
    error = case.result.error
    if whole:
        try:
            late = case.span(case.values("steady_state_arl", case.points)[rows]).tolist()
        except AccuracyError as problem:
            late, problems = [NO_VALUE] * len(at), [str(problem)]
        for index, value in enumerate(at.tolist()):
            with stage(index, len(at)):
                spreads[index], own_error = _spread(case, value, problems)
            error = max(error, own_error)
    timed = case.design.interval is not None
    titles = ["ARL (samples)", case.span_title("ARL")] if timed else ["ARL"]
    columns: list[Column] = [case.at_column(), *(column(title, error) for title in titles)]
    columns += [column("Steady state", max(error, late_error(case.procedure))), column("SD", error)]
    columns += (column(title, error, 6) for title in ("5%", "Median", "95%"))
    cells = (
        (value, arl, *([case.span(arl)] if timed else []), delay, *spread)
        for value, arl, delay, spread in zip(at.tolist(), arls, late, spreads, strict=True)
    )
    note = (
        f"In {case.span_unit}. Steady state is the average delay when the shift comes after a "
        "long run in control; the other columns are for a shift that is there from the start."
    )
    yield Table(
        "Run length by true value", tuple(columns), tuple(cells), note, case.design_rows(at)
    )
    yield from missing(problems)


def _delay(case: Case, *, whole: bool = True) -> Iterator[Block]:
    series: tuple[Series, ...] = ()
    rules: tuple[Rule, ...] = ()
    limits = None
    if whole:
        at1, last = case.model.at1, min(max(3 * case.result.arl1, 10), 2000)
        change_at = np.unique(np.linspace(1, last, 40).round()).astype(float)
        delay = case.span(case.chart.delay(at1, change_at))
        late = case.values("steady_state_arl", case.points)
        steady = float(case.span(late[np.searchsorted(case.points, at1)]))
        series = (Series("Delay", change_at, delay, 0, "line-points"),)
        rules = (Rule("y", steady, "Steady state", 1),)
        top = 1.15 * max(float(delay.max()), steady)
        limits = (0.0, top) if np.isfinite(top) else None
    placeless, to = case.model.data_kind == "value", f" to {case.at_text(case.model.at1)}"
    yield Figure(
        f"Delay when the change{'' if placeless else to} comes late",
        Axis("First shifted sample"),
        Axis(case.span_title("Average delay"), limits=limits),
        series,
        rules,
        note="Given no alarm before the shift. A headstart helps only with an early one.",
    )


_MAKERS = {"The ARL curve": _curve, "The table": _table, "The late delay": _delay}
PARTS: dict[str, Part] = dict(_MAKERS)
FIRST_PARTS: dict[str, Part] = {name: partial(f, whole=False) for name, f in _MAKERS.items()}
"""The same blocks with the ARLs alone, to show while the rest is computed."""
