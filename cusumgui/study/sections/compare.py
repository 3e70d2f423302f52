"""The present design beside the pinned ones."""

from collections.abc import Iterator
from itertools import groupby

import numpy as np

from cusumgui.errors import AccuracyError, InputError
from cusumgui.study.case import NO_VALUE, Array, Case, Part, column, rows_of
from cusumgui.study.content import Axis, Block, Cell, Column, Figure, Series, Table, Text
from cusumgui.study.design import Pin
from cusumgui.study.digits import format_number
from cusumgui.study.pins import Quantity, comparable, overlays, values
from cusumgui.study.sections import operating, performance
from cusumgui.study.solve import fixed_plan, solve
from cusumgui.study.wording import digits_beside, listed, procedure_name, settings_text

_OWN = "This design"
_TIE = 1.005
"""ARLs within this ratio count as equal."""


def _own(case: Case) -> Pin:
    return Pin(_OWN, case.model, case.plan)


def _curves(case: Case, quantity: Quantity, at: Array) -> list[Series]:
    own = values(_own(case), quantity, at)
    return [
        Series(_OWN, at, own if quantity == "oc" else case.span(own)),
        *overlays(case, quantity, at),
    ]


def _leaders(curves: list[Series], rows: Array) -> Iterator[int]:
    """The fastest at each of `rows`. A tie stays with the one that led before."""
    arls = np.array([curve.y for curve in curves])
    leader = -1
    for row in rows.astype(int):
        if leader < 0 or arls[leader, row] > _TIE * arls[:, row].min():
            leader = int(arls[:, row].argmin())
        yield leader


def _fastest(case: Case, curves: list[Series]) -> str:
    at, model = curves[0].x, case.model

    def text(value: float) -> str:
        digits = digits_beside(value, model.at1 - model.at0, 2)
        return f"{format_number(float(f'{value:.{digits}g}'), 12)} {case.at_unit}".rstrip()

    sentences = []
    for side in case.models:
        rows = np.flatnonzero((at - model.at0) / (side.at1 - model.at0) > 1e-9)
        rows = rows if side.rising else rows[::-1]
        stretches, end = [], 0
        for leader, same in groupby(_leaders(curves, rows)):
            end += len(list(same))
            name = "this design" if leader == 0 else curves[leader].label
            if end < len(rows):
                border = text((at[rows[end - 1]] + at[rows[end]]) / 2)
                reach = "from there to" if stretches else "for shifts as far as"
                stretches.append(f"{name} {reach} about {border}")
            else:
                stretches.append(
                    f"{name} {'beyond that' if stretches else 'for every shift shown'}"
                )
        way = "" if len(case.models) == 1 else " on a rise" if side.rising else " on a fall"
        sentences.append(f"Fastest from the start{way}: {listed(stretches)}.")
    return " ".join(sentences)


def _chart_figures(case: Case) -> Iterator[Block]:
    at = performance.curve_points(case)
    curves = _curves(case, "arl", at)
    if len(curves) < 2:
        return
    yield Text(_fastest(case, curves), "lead")
    arl0 = [float(curve.y[np.searchsorted(at, case.model.at0)]) for curve in curves]
    if max(arl0) > 1.05 * min(arl0):
        yield Text(
            "These designs differ in ARL0. One that alarms more often in control is also "
            "faster after a shift, so the race is not a fair one.",
            "warning",
        )
    rules = case.design_rules()[1:]
    y = Axis(case.span_title("ARL"), log=True)
    yield Figure("Average run length", case.at_axis, y, tuple(curves), rules)
    known = np.isfinite(curves[0].y)
    ratios = (Series(c.label, at[known], c.y[known] / curves[0].y[known], c.colour) for c in curves)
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
            result = solve(pin.model, pin.plan).evaluate()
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
    columns, cells, problems = [], [], []
    for pin in (_own(case), *(pin for _, pin in comparable(case))):
        try:
            cells.append(case.span(values(pin, quantity, at)))
            if quantity == "asn":
                error = solve(pin.model, pin.plan).evaluate().error
            else:
                error = float(values(pin, "arl_error", at).max())
        except (AccuracyError, InputError) as problem:
            del cells[len(columns) :]
            problems.append(Text(f"{pin.name} is not in that table. {problem}", "warning"))
        else:
            columns.append(column(pin.name, error))
    if len(columns) > 1:
        best = []
        for value, row in zip(at, np.array(cells).T, strict=True):
            winners = np.flatnonzero(row <= _TIE * row.min())
            in_control = quantity != "asn" and value == case.model.at0
            best.append(
                None if in_control else columns[winners[0]].title if len(winners) == 1 else "a tie"
            )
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
