"""The present design beside the pinned ones."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import groupby

import numpy as np

from cusumgui.errors import AccuracyError, InputError
from cusumgui.study.case import NO_VALUE, Array, Case, Part, Quantity, column, late_error, rows_of
from cusumgui.study.content import Axis, Block, Cell, Column, Figure, Series, Table, Text
from cusumgui.study.design import Pin
from cusumgui.study.digits import format_number
from cusumgui.study.pins import comparable, overlays, values
from cusumgui.study.sections import operating
from cusumgui.study.solve import fixed_plan, result_of, solve
from cusumgui.study.wording import listed, procedure_name, rounded_at, settings_text

_OWN = "This design"
_TIE = 1.005
"""ARLs within this ratio count as equal."""


def _own(case: Case) -> Pin:
    return Pin(_OWN, case.model, case.plan)


def _curves(case: Case, quantity: Quantity, at: Array) -> list[Series]:
    own = case.values(quantity, at)
    return [
        Series(_OWN, at, own if quantity == "oc" else case.span(own)),
        *overlays(case, quantity, at),
    ]


def _leaders(arls: Array) -> Iterator[int]:
    """The fastest design in each row. A tie stays with the one that led before."""
    leader = -1
    for row in arls:
        if leader < 0 or row[leader] > _TIE * row.min():
            leader = int(row.argmin())
        yield leader


def _crossing(at: Array, arls: Array, leader: int) -> float:
    """Where the leader at the first of two true values is overtaken by that at the second."""
    with np.errstate(all="ignore"):
        before, after = np.log(arls[:, leader] / arls[:, arls[1].argmin()])
        share = np.clip(np.nan_to_num(before / (before - after), nan=0.5), 0, 1)
    return float(at[0] + share * (at[1] - at[0]))


def _fastest(case: Case, curves: list[Series], when: str) -> str:
    at, model = curves[0].x, case.model
    arls = np.column_stack([curve.y for curve in curves])
    sentences = []
    for side in case.models:
        shifted = (at - model.at0) / (side.at1 - model.at0) > 1e-9
        rows = np.flatnonzero(shifted & ~np.isnan(arls).any(axis=1))
        if not rows.size:
            continue
        rows = rows if side.rising else rows[::-1]
        way = "" if len(case.models) == 1 else " on a rise" if side.rising else " on a fall"
        if (arls[rows].max(axis=1) <= _TIE * arls[rows].min(axis=1)).all():
            sentences.append(f"The designs are equally fast{way} {when}.")
            continue
        stretches: list[str] = []
        end = 0
        for leader, same in groupby(_leaders(arls[rows])):
            end += len(list(same))
            name = "this design" if leader == 0 else curves[leader].label
            if end < len(rows):
                pair = rows[end - 1 : end + 1]
                border = case.at_text(rounded_at(model, _crossing(at[pair], arls[pair], leader), 2))
                stretches.append(f"{name} as far as about {border}")
            else:
                stretches.append(f"{name} {'beyond' if stretches else 'for every shift shown'}")
        sentences.append(f"Fastest{way} {when}: {', then '.join(stretches)}.")
    return " ".join(sentences)


def _chart_figures(case: Case) -> Iterator[Block]:
    at = case.points
    curves = _curves(case, "arl", at)
    if len(curves) < 2:
        return
    verdicts = [_fastest(case, curves, "from the start")]
    with suppress(AccuracyError):
        if len(late := _curves(case, "steady_state_arl", at)) == len(curves):
            verdicts.append(_fastest(case, late, "after a long run in control"))
    yield Text(" ".join(verdicts), "lead")
    arl0 = [float(curve.y[np.searchsorted(at, case.model.at0)]) for curve in curves]
    if max(arl0) > 1.05 * min(arl0):
        ends = (
            f"{format_number(arl0[i], 3)} {case.span_unit} ({curves[i].label})"
            for i in (np.nanargmin(arl0), np.nanargmax(arl0))
        )
        yield Text(
            f"These designs differ in ARL0, from {' to '.join(ends)}. One that alarms more often "
            "in control is also faster after a shift, so the race is not a fair one.",
            "warning",
        )
    rules = case.design_rules()[1:]
    y = Axis(case.span_title("ARL"), log=True)
    yield Figure("Average run length", case.at_axis, y, tuple(curves), rules)
    known = np.isfinite(curves[0].y)
    ratios = (
        Series(c.label, at[known], c.y[known] / curves[0].y[known], c.colour, c.style, digits=3)
        for c in curves
    )
    y = Axis("ARL ÷ this design's ARL", log=True)
    note = "Below 1, a design is faster than this one."
    yield Figure("ARL relative to this design", case.at_axis, y, tuple(ratios), rules, note=note)


def _figures(case: Case) -> Iterator[Block]:
    if not case.design.pins:
        yield Text(
            "Pin the present design and go on editing to see the two side by side, or add the "
            "rival charts at the same ARL0."
        )
    elif case.plan.kind != "sprt":
        yield from _chart_figures(case)
    else:
        at = operating.curve_points(case)
        y = Axis("Chance of accepting", limits=(0.0, 1.02))
        yield Figure(
            "Operating characteristic (OC)", case.at_axis, y, tuple(_curves(case, "oc", at))
        )
        y = Axis(case.span_title("ASN"))
        yield Figure(
            "Average sample number (ASN)", case.at_axis, y, tuple(_curves(case, "asn", at))
        )


def _described(case: Case, pin: Pin) -> str:
    plan = fixed_plan(solve(pin.model, pin.plan), pin.model.rising)
    text = f"{procedure_name(pin.model, plan)}: {settings_text(plan)}"
    if pin.model.kind != case.model.kind:
        return f"{text}; {pin.model.words.measure}"
    own = case.model.form_values()
    labels = {field.name: field.label for field in pin.model.fields if field.kind != "flag"}
    for name, value in pin.model.form_values().items():
        if name in labels and value != own.get(name):
            shown = value["name"] if isinstance(value, dict) else format_number(value, 6)
            text += f"; {labels[name]} {shown}"
    return text


def _side_by_side(case: Case, fields: dict[str, str], pins: list[Pin]) -> Iterator[Block]:
    rows: list[tuple[Cell, ...]] = []
    error, problems = 0.0, []
    for pin in pins:
        try:
            result = result_of(solve(pin.model, pin.plan))
            error = max(error, result.error)
            rows.append((pin.name, _described(case, pin), *(getattr(result, f) for f in fields)))
        except (AccuracyError, InputError) as problem:
            rows.append((pin.name, None, *[NO_VALUE] * len(fields)))
            problems.append(Text(f"{pin.name}: {problem}", "warning"))
    columns = (Column("Design"), Column("Settings"), *(column(t, error) for t in fields.values()))
    note = "In samples, and each at the shift for which it was designed."
    marked = (0,) if pins[0].name == _OWN else ()
    title = "Tests side by side" if "alpha" in fields else "Charts side by side"
    yield Table(title, columns, tuple(rows), note, marked)
    yield from problems


def _designs(case: Case) -> Iterator[Block]:
    if not case.design.pins:
        return
    pins = [_own(case), *case.design.pins]
    if charts := [pin for pin in pins if pin.plan.kind != "sprt"]:
        yield from _side_by_side(case, {"arl0": "ARL0", "arl1": "ARL1"}, charts)
    if tests := [pin for pin in pins if pin.plan.kind == "sprt"]:
        fields = {"alpha": "True α", "beta": "True β", "asn0": "ASN0", "asn1": "ASN1"}
        yield from _side_by_side(case, fields, tests)
    shown = [pin for _, pin in comparable(case)]
    if apart := [pin.name for pin in case.design.pins if pin not in shown]:
        yield Text(f"Not on the plots, whose axes do not apply to them: {listed(apart)}.")


def _by_shift(case: Case, title: str, quantity: Quantity, at: Array) -> Iterator[Block]:
    points = operating.curve_points(case) if quantity == "asn" else case.points
    columns: list[Column] = []
    cells, problems = [], []
    for pin in (_own(case), *(pin for _, pin in comparable(case))):
        try:
            procedure = solve(pin.model, pin.plan)
            own = values(pin, quantity, points)[np.searchsorted(points, at)]
            if quantity == "asn":
                error = result_of(procedure).error
            else:
                error = float(np.nanmax(values(pin, "arl_error", at)))
        except (AccuracyError, InputError) as problem:
            problems.append(Text(f"{pin.name} is left out of “{title}”. {problem}", "warning"))
            continue
        if quantity == "steady_state_arl":
            error = max(error, late_error(procedure))
        cells.append(case.span(own))
        columns.append(column(pin.name, error))
    if len(columns) > 1:
        best: list[Cell] = []
        for value, row in zip(at, np.array(cells).T, strict=True):
            winners = np.flatnonzero(row <= _TIE * row.min())
            in_control = quantity != "asn" and value == case.model.at0
            if in_control or not winners.size:
                best.append(None)
            else:
                best.append(columns[winners[0]].title if len(winners) == 1 else "a tie")
        yield Table(
            case.span_title(title),
            (case.at_column(), *columns, Column("Fastest")),
            rows_of(at, *cells, best),
            marked=case.design_rows(at),
        )
    yield from problems


def _tables(case: Case) -> Iterator[Block]:
    if not any(comparable(case)):
        return
    if case.plan.kind == "sprt":
        yield from _by_shift(case, "ASN by true value", "asn", operating.table_points(case))
    else:
        yield from _by_shift(case, "ARL from the start", "arl", case.shifts)
        yield from _by_shift(case, "Steady-state ARL", "steady_state_arl", case.shifts)


PARTS: dict[str, Part] = {"The curves": _figures, "The designs": _designs, "The tables": _tables}
