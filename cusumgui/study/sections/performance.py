"""A chart's ARL against the true value, from the start and after a long run in control."""

from collections.abc import Iterator

import numpy as np

from cusumgui.errors import AccuracyError
from cusumgui.progress import stage
from cusumgui.study.case import NO_VALUE, Array, Case, Part, column
from cusumgui.study.content import Axis, Block, Cell, Column, Figure, Rule, Series, Table, Text
from cusumgui.study.pins import overlays

_LEVELS = np.array([0.05, 0.5, 0.95])


def curve_points(case: Case) -> Array:
    """The true values of the ARL curves."""
    return case.curve(61 if case.model.symmetric else 25)


def _curve(case: Case) -> Iterator[Block]:
    at = curve_points(case)
    arl = case.span(case.chart.arl(at))
    series = [Series("From the start", at, arl)]
    note = "A shift either way is caught alike." if case.mirrored else ""
    try:
        late = case.span(case.chart.steady_state_arl(at))
        series.append(Series("Steady state", at, late, 1, "dashed"))
    except AccuracyError:
        note += " The steady state cannot be had; the table says why."
    marked = list(case.design_rows(at))
    series += overlays(case, "arl", at)
    series.append(Series("Design points", at[marked], arl[marked], 0, "points"))
    y = Axis(case.span_title("ARL"), log=True)
    yield Figure("Average run length", case.at_axis, y, tuple(series), note=note.strip())


def _table(case: Case) -> Iterator[Block]:
    chart, at = case.chart, case.shifts
    arl = chart.arl(at)
    error = float(np.max(chart.arl_error(at)))
    problems: dict[str, None] = {}
    late: list[Cell] = [NO_VALUE] * len(at)
    try:
        late = case.span(chart.steady_state_arl(at)).tolist()
    except AccuracyError as problem:
        problems[str(problem)] = None
    rows, spread_error = [], 0.0
    for index, value in enumerate(at.tolist()):
        spread: list[Cell] = [NO_VALUE] * 4
        with stage(index, len(at)):
            try:
                law = chart.run_length(value)
                quantiles = (case.quantile_cell(n, law.error) for n in law.ppf(_LEVELS))
                spread = [case.span(float(law.std())), *quantiles]
                spread_error = max(spread_error, law.error)
            except AccuracyError as problem:
                problems[str(problem)] = None
        timed = [] if case.design.interval is None else [float(case.span(arl[index]))]
        rows.append((value, float(arl[index]), *timed, late[index], *spread))
    titles = ["ARL"] if case.design.interval is None else ["ARL (samples)", case.span_title("ARL")]
    columns: list[Column] = [case.at_column(), *(column(t, error) for t in titles)]
    columns.append(column("Steady state", max(error, spread_error)))
    columns += (column(title, spread_error) for title in ("SD", "5%", "Median", "95%"))
    note = (
        f"In {case.span_unit}. Steady state is the average delay when the shift comes after a "
        "long run in control; the other columns are for a shift that is there from the start."
    )
    yield Table("Run length by true value", tuple(columns), tuple(rows), note, case.design_rows(at))
    for message in problems:
        yield Text(f"The cells marked {NO_VALUE} cannot be had. {message}", "warning")


def _delay(case: Case) -> Iterator[Block]:
    chart, at1 = case.chart, case.model.at1
    last = min(max(4 * case.result.arl1, 10), 2000)
    change_at = np.unique(np.round(np.linspace(1, last, 40))).astype(int)
    delay = case.span(chart.delay(at1, change_at))
    steady = float(case.span(chart.steady_state_arl(at1)))
    top = 1.15 * max(float(np.max(delay)), steady)
    yield Figure(
        f"Delay when the shift to {case.at_text(at1)} comes late",
        Axis("First sample after the shift"),
        Axis(case.span_title("Average delay"), limits=(0.0, top) if np.isfinite(top) else None),
        (Series("Delay", change_at.astype(float), delay, 0, "line-points"),),
        rules=(Rule("y", steady, "Steady state", 1),),
        note="Given no alarm before the shift. A headstart helps only with an early one.",
    )


PARTS: dict[str, Part] = {"The ARL curve": _curve, "The table": _table, "The late delay": _delay}
