"""A chart's ARL against the true value, from the start and after a long run in control."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial

import numpy as np

from cusumgui.content.blocks import Axis, Block, Cell, Column, Figure, ReferenceLine, Series, Table
from cusumgui.content.tables import NO_VALUE, column, missing_cell_warnings
from cusumgui.errors import AccuracyError
from cusumgui.procedures import RunLength
from cusumgui.progress import stage
from cusumgui.results.pins import ARL, STEADY_STATE_ARL, overlays, shared_points
from cusumgui.results.section import Draft, SectionSpec, assemble
from cusumgui.results.solved.chart import SolvedChart

_LEVELS = np.array([0.05, 0.5, 0.95])
_PENDING = "…"


def _curve(solved: SolvedChart, *, whole: bool = True) -> Iterator[Block]:
    at = shared_points(solved)
    arl = solved.clock.span(ARL.values(solved, at))
    series = [Series("From the start", at, arl)]
    note = "A shift either way is caught alike." if solved.mirrored else ""
    try:
        late = solved.clock.span(STEADY_STATE_ARL.values(solved, at)) if whole else at[:0]
        series.append(Series("Steady state", at[: len(late)], late, 1, "dashed"))
    except AccuracyError:
        note += " The steady state cannot be had; the table says why."
    marked = list(solved.design_rows(at))
    series += overlays(solved, ARL, at)
    series.append(Series("Design points", at[marked], arl[marked], 0, "points"))
    y = Axis(solved.clock.title("ARL"), log=True)
    yield Figure("Average run length", solved.at_axis, y, tuple(series), note=note.strip())


def _spread(
    solved: SolvedChart, at: float, known: list[RunLength], problems: list[str]
) -> tuple[list[Cell], float]:
    """The standard deviation and quantiles of the run length, and their error."""
    try:
        distribution = known.pop(0) if known else solved.procedure.run_length(at)
        quantiles = (
            solved.clock.quantile(n, distribution.error) for n in distribution.ppf(_LEVELS)
        )
        return [solved.clock.span(float(distribution.std())), *quantiles], distribution.error
    except AccuracyError as problem:
        problems.append(str(problem))
    try:
        return [NO_VALUE] * 4, float(solved.procedure.arl_error(at))
    except AccuracyError:
        return [NO_VALUE] * 4, 0.0


def _table(solved: SolvedChart, *, whole: bool = True) -> Iterator[Block]:
    at, points, clock = solved.shifts, shared_points(solved), solved.clock
    rows = np.searchsorted(points, at)
    arls = ARL.values(solved, points)[rows].tolist()
    problems: list[str] = []
    late: list[Cell] = [_PENDING] * len(at)
    spreads: list[list[Cell]] = [[_PENDING] * 4] * len(at)
    error = solved.result.error
    if whole:
        try:
            late = solved.clock.span(STEADY_STATE_ARL.values(solved, points)[rows]).tolist()
        except AccuracyError as problem:
            late, problems = [NO_VALUE] * len(at), [str(problem)]
        distributions: list[RunLength] = []
        with suppress(AccuracyError):  # Those that can be had are then found one by one.
            # A distribution is followed only when it is asked, so the curve's solves can serve.
            asked = points if len(points) < 2 * len(at) else np.unique(at)
            found = solved.procedure.run_lengths(asked)
            distributions += (found[index] for index in np.searchsorted(asked, at))
        for index, value in enumerate(at.tolist()):
            with stage(index, len(at)):
                spreads[index], own_error = _spread(solved, value, distributions, problems)
            error = max(error, own_error)
    titles = ["ARL (samples)", f"ARL ({clock.unit})"] if clock.unit else ["ARL"]
    columns: list[Column] = [solved.at_column(), *(column(title, error) for title in titles)]
    columns += [column("Steady state", max(error, solved.late_error)), column("SD", error)]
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
        "Run length by true value", tuple(columns), tuple(cells), note, solved.design_rows(at)
    )
    yield from missing_cell_warnings(problems)


def _delay(solved: SolvedChart, *, whole: bool = True) -> Iterator[Block]:
    series, rules, limits, span = [], [], None, solved.clock.span
    several = len(solved.models) > 1
    if whole:
        last = min(max(3 * max(each.value for each in solved.results()[1:]), 10), 2000)
        change_at, points = np.unique(np.linspace(1, last, 40).round()), shared_points(solved)
        late = STEADY_STATE_ARL.values(solved, points)
        delays = span(solved.procedure.delay([[model.at1] for model in solved.models], change_at))
        for colour, (model, delay) in enumerate(zip(solved.models, delays, strict=True)):
            steady = float(span(late[np.searchsorted(points, model.at1)]))
            name = f"To {solved.at_text(model.at1)}" if several else "Delay"
            series.append(Series(name, change_at, delay, colour, "line-points"))
            rules.append(ReferenceLine("y", steady, "Steady state", colour if several else 1))
        top = 1.15 * max(*(float(s.y.max()) for s in series), *(rule.value for rule in rules))
        limits = (0.0, top) if np.isfinite(top) else None
    to = f" to {solved.at_text(solved.model.at1)}" if solved.model.has_axis and not several else ""
    note = "Given no alarm before the shift."
    if solved.has_headstart:
        note += " A headstart helps only with an early one."
    yield Figure(
        f"Delay when the change{to} comes late",
        Axis("First shifted sample"),
        Axis(solved.clock.title("Average delay"), limits=limits),
        tuple(series),
        tuple(rules),
        note=note,
    )


def _stages(solved: SolvedChart, keep: Figure | None) -> Iterator[tuple[Block, ...]]:
    """Yield the section; where it takes a while, first a draft with the ARLs alone."""
    parts = {"The ARL curve": _curve, "The table": _table, "The late delay": _delay}
    if solved.costly or len(solved.models) > 1:
        with stage(0, 4):
            first = assemble(solved, {name: partial(f, whole=False) for name, f in parts.items()})
        yield Draft(first)
    yield assemble(solved, parts)


SECTION = SectionSpec("performance", "Performance", refining=_stages, entries=("shifts",))
