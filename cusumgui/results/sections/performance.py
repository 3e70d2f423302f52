"""A chart's ARL against the true value, from the start and after a long run in control."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial

import numpy as np

from cusumgui.content.blocks import (
    Axis,
    Block,
    Cell,
    Column,
    Figure,
    Rule,
    Series,
    Table,
    column,
    missing,
)
from cusumgui.content.gaps import NO_VALUE
from cusumgui.errors import AccuracyError
from cusumgui.procedures import RunLength
from cusumgui.progress import stage
from cusumgui.results.pins import overlays, shared_points
from cusumgui.results.section import Chapter, Draft, assemble
from cusumgui.results.solved.chart import ChartCase

_LEVELS = np.array([0.05, 0.5, 0.95])
_PENDING = "…"


def _curve(case: ChartCase, *, whole: bool = True) -> Iterator[Block]:
    at = shared_points(case)
    arl = case.clock.span(case.values("arl", at))
    series = [Series("From the start", at, arl)]
    note = "A shift either way is caught alike." if case.mirrored else ""
    try:
        late = case.clock.span(case.values("steady_state_arl", at)) if whole else at[:0]
        series.append(Series("Steady state", at[: len(late)], late, 1, "dashed"))
    except AccuracyError:
        note += " The steady state cannot be had; the table says why."
    marked = list(case.design_rows(at))
    series += overlays(case, "arl", at)
    series.append(Series("Design points", at[marked], arl[marked], 0, "points"))
    y = Axis(case.clock.title("ARL"), log=True)
    yield Figure("Average run length", case.at_axis, y, tuple(series), note=note.strip())


def _spread(
    case: ChartCase, at: float, known: list[RunLength], problems: list[str]
) -> tuple[list[Cell], float]:
    """The standard deviation and quantiles of the run length, and their error."""
    try:
        law = known.pop(0) if known else case.procedure.run_length(at)
        quantiles = (case.clock.quantile(n, law.error) for n in law.ppf(_LEVELS))
        return [case.clock.span(float(law.std())), *quantiles], law.error
    except AccuracyError as problem:
        problems.append(str(problem))
    try:
        return [NO_VALUE] * 4, float(case.procedure.arl_error(at))
    except AccuracyError:
        return [NO_VALUE] * 4, 0.0


def _table(case: ChartCase, *, whole: bool = True) -> Iterator[Block]:
    at, points, clock = case.shifts, shared_points(case), case.clock
    rows = np.searchsorted(points, at)
    arls = case.values("arl", points)[rows].tolist()
    problems: list[str] = []
    late: list[Cell] = [_PENDING] * len(at)
    spreads: list[list[Cell]] = [[_PENDING] * 4] * len(at)
    error = case.result.error
    if whole:
        try:
            late = case.clock.span(case.values("steady_state_arl", points)[rows]).tolist()
        except AccuracyError as problem:
            late, problems = [NO_VALUE] * len(at), [str(problem)]
        laws: list[RunLength] = []
        with suppress(AccuracyError):  # Those that can be had are then found one by one.
            # A distribution is followed only when it is asked, so the curve's solves can serve.
            asked = points if len(points) < 2 * len(at) else np.unique(at)
            found = case.procedure.run_lengths(asked)
            laws += (found[index] for index in np.searchsorted(asked, at))
        for index, value in enumerate(at.tolist()):
            with stage(index, len(at)):
                spreads[index], own_error = _spread(case, value, laws, problems)
            error = max(error, own_error)
    titles = ["ARL (samples)", f"ARL ({clock.unit})"] if clock.unit else ["ARL"]
    columns: list[Column] = [case.at_column(), *(column(title, error) for title in titles)]
    columns += [column("Steady state", max(error, case.late_error)), column("SD", error)]
    columns += (column(title, error, 6, whole=True) for title in ("5%", "Median", "95%"))
    cells = (
        (value, arl, *([float(clock.mean_time(arl, value))] if clock.unit else []), delay, *spread)
        for value, arl, delay, spread in zip(at.tolist(), arls, late, spreads, strict=True)
    )
    note = (
        f"In {clock.span_unit}. Steady state is the average delay when the shift comes after a "
        "long run in control; the other columns are for a shift that is there from the start."
    )
    yield Table(
        "Run length by true value", tuple(columns), tuple(cells), note, case.design_rows(at)
    )
    yield from missing(problems)


def _delay(case: ChartCase, *, whole: bool = True) -> Iterator[Block]:
    series, rules, limits, span = [], [], None, case.clock.span
    several = len(case.models) > 1
    if whole:
        last = min(max(3 * max(each.value for each in case.results()[1:]), 10), 2000)
        change_at, points = np.unique(np.linspace(1, last, 40).round()), shared_points(case)
        late = case.values("steady_state_arl", points)
        delays = span(case.procedure.delay([[model.at1] for model in case.models], change_at))
        for colour, (model, delay) in enumerate(zip(case.models, delays, strict=True)):
            steady = float(span(late[np.searchsorted(points, model.at1)]))
            name = f"To {case.at_text(model.at1)}" if several else "Delay"
            series.append(Series(name, change_at, delay, colour, "line-points"))
            rules.append(Rule("y", steady, "Steady state", colour if several else 1))
        top = 1.15 * max(*(float(s.y.max()) for s in series), *(rule.value for rule in rules))
        limits = (0.0, top) if np.isfinite(top) else None
    to = f" to {case.at_text(case.model.at1)}" if case.model.has_axis and not several else ""
    note = "Given no alarm before the shift."
    if case.has_headstart:
        note += " A headstart helps only with an early one."
    yield Figure(
        f"Delay when the change{to} comes late",
        Axis("First shifted sample"),
        Axis(case.clock.title("Average delay"), limits=limits),
        tuple(series),
        tuple(rules),
        note=note,
    )


def _stages(case: ChartCase, keep: Figure | None) -> Iterator[tuple[Block, ...]]:
    """Where the rest takes a while, the ARLs come first."""
    parts = {"The ARL curve": _curve, "The table": _table, "The late delay": _delay}
    if case.costly or len(case.models) > 1:
        with stage(0, 4):
            first = assemble(case, {name: partial(f, whole=False) for name, f in parts.items()})
        yield Draft(first)
    yield assemble(case, parts)


CHAPTER = Chapter("performance", "Performance", refining=_stages, entries=("shifts",))
