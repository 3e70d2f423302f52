"""The tables that set designs of any family side by side."""

from collections.abc import Iterator, Mapping
from itertools import groupby

import numpy as np

from cusumgui.content.blocks import Block, Cell, Column, Row, Table, Text, column, rows_of
from cusumgui.content.digits import format_number
from cusumgui.content.gaps import NO_VALUE
from cusumgui.content.wording import listed
from cusumgui.design.design import Pin
from cusumgui.errors import AccuracyError, InputError
from cusumgui.numerics.arrays import Array
from cusumgui.results.pins import Entrant, case_of_pin, comparable, has_rivals
from cusumgui.results.register import KINDS
from cusumgui.results.section import Chapter, Part
from cusumgui.results.solved.base import Case

OWN = "This design"
TIE = 1.005
"""Figures within this ratio count as equal."""


def entrants(case: Case) -> list[Entrant]:
    """The present design, and the pins on its axes."""
    return [Entrant(OWN, case), *comparable(case)]


def objections(field: list[Entrant]) -> Iterator[Text]:
    """Why some designs are drawn, but not ranked."""
    if reasons := [f"{each.name}, since {each.objection}" for each in field if each.objection]:
        some = sum(not each.objection for each in field) > 1
        opening = "Left out of the ranking" if some else "No design is named the fastest. Not alike"
        yield Text(f"{opening}: {'; '.join(reasons)}.", "warning")


def _described(case: Case, other: Case) -> str:
    text = ": ".join(filter(None, (other.title, other.settings_text())))
    if other.model.kind != case.model.kind:
        return f"{text}; {other.model.words.measure}"
    own, fields = case.model.form_values(), other.plan.model_fields(type(other.model))
    labels = {field.name: field.label for field in fields if field.kind != "flag"}
    for name, value in other.model.form_values().items():
        if name in labels and value != own.get(name):
            shown = value["name"] if isinstance(value, dict) else format_number(value, 6)
            text += f"; {labels[name]} {shown}"
    return text


def _side_by_side(case: Case, pins: list[Pin]) -> Iterator[Block]:
    kind = KINDS[pins[0].plan.kind].case
    rows: list[Row] = []
    error, problems = 0.0, []
    first = None
    for pin in pins:
        try:
            other = case_of_pin(pin, case.design.unit)
            error = max(error, other.result.error)
            first = first or other
            rows.append((pin.name, _described(case, other), *first.figures_of(other)))
        except (AccuracyError, InputError) as problem:
            rows.append((pin.name, None, *[NO_VALUE] * len(kind.fields)))
            problems.append(Text(f"{pin.name}: {problem}", "warning"))
    figures = (column(title, error) for title in kind.fields.values())
    yield Table(
        f"{kind.family} side by side",
        (Column("Design"), Column("Settings"), *figures),
        tuple(rows),
        first.fields_note if first else "",
        marked=(0,) if pins[0].name == OWN else (),
    )
    yield from problems


def _designs(case: Case) -> Iterator[Block]:
    if not case.design.pins:
        rivals = ", or add the rival charts at the same ARL0" * has_rivals(case.design)
        yield Text(f"Pin the present design and go on editing to see the two side by side{rivals}.")
        return

    def family(pin: Pin) -> tuple[bool, str]:
        name = KINDS[pin.plan.kind].case.family
        return name != case.family, name

    pins = sorted([Pin(OWN, case.model, case.plan), *case.design.pins], key=family)
    for _, same in groupby(pins, family):
        yield from _side_by_side(case, list(same))
    shown = {each.name for each in comparable(case)}
    if apart := [pin.name for pin in case.design.pins if pin.name not in shown]:
        yield Text(f"Not on the plots, whose axes do not apply to them: {listed(apart)}.")


def by_shift(
    case: Case, title: str, quantity: str, points: Array, *, ranked_in_control: bool
) -> Iterator[Block]:
    """Each design's `quantity` at the tables' true values, and the least among the like ones."""
    at, field = case.shifts, entrants(case)
    if len(field) < 2:
        return
    columns: list[Column] = []
    cells, fair, problems = [], [], []
    for each in field:
        try:
            values = each.case.values(quantity, points)[np.searchsorted(points, at)]
            error = each.case.error_of(quantity, at)
        except (AccuracyError, InputError) as problem:
            problems.append(Text(f"{each.name} is left out of “{title}”. {problem}", "warning"))
            continue
        cells.append(case.span_of(each.case, values))
        columns.append(column(each.name, error))
        fair += [] if each.objection else [(each.name, cells[-1], error)]
    if len(columns) > 1:
        if len(fair) > 1:
            names, arls, errors = zip(*fair, strict=True)
            best: list[Cell] = []
            for value, row in zip(at, np.array(arls).T, strict=True):
                winners = np.flatnonzero(row <= (TIE + max(errors)) * row.min())
                ranked = winners.size and (ranked_in_control or value != case.model.at0)
                best.append(
                    None if not ranked else "a tie" if winners[1:].size else names[winners[0]]
                )
            cells.append(best)
            columns.append(Column("Fastest"))
        yield Table(
            case.clock.title(title),
            (case.at_column(), *columns),
            rows_of(at, *cells),
            marked=case.design_rows(at),
        )
    yield from problems


def chapter(curves: Part, tables: Mapping[str, Part]) -> Chapter:
    """The section for a family of designs."""
    return Chapter(
        "compare",
        "Compare",
        {"The curves": curves, "The designs": _designs, **tables},
        reported=lambda design: bool(design.pins),
        entries=("shifts",),
    )
