"""The tables that set designs of any family side by side."""

from collections.abc import Iterator, Mapping
from itertools import chain, groupby

import numpy as np

from cusumgui.content.blocks import Block, Cell, Column, Table, Text
from cusumgui.content.digits import format_number
from cusumgui.content.gaps import NO_VALUE
from cusumgui.content.tables import Row, column, rows_of
from cusumgui.content.wording import listed
from cusumgui.design.design import Pin
from cusumgui.errors import AccuracyError, InputError
from cusumgui.numerics.arrays import Array
from cusumgui.results.pins import Entrant, G, Quantity, comparable, has_rivals, solve_pin
from cusumgui.results.register import CATALOG
from cusumgui.results.section import Part, SectionSpec
from cusumgui.results.solved.base import SolvedDesign

OWN = "This design"
TIE = 1.005
"""Figures within this ratio count as equal."""


def entrants(solved: G) -> list[Entrant[G]]:
    """The present design, and the pins on its axes."""
    return list(chain([Entrant(OWN, solved)], comparable(solved)))


def objections(field: list[Entrant[G]]) -> Iterator[Text]:
    """Why some designs are drawn, but not ranked."""
    if reasons := [f"{each.name}, since {each.objection}" for each in field if each.objection]:
        some = sum(not each.objection for each in field) > 1
        opening = "Left out of the ranking" if some else "No design is named the fastest. Not alike"
        yield Text(f"{opening}: {'; '.join(reasons)}.", "warning")


def _described(solved: SolvedDesign, other: SolvedDesign) -> str:
    text = ": ".join(filter(None, (other.title, other.settings_text())))
    if other.model.kind != solved.model.kind:
        return f"{text}; {other.model.words.measure}"
    own, fields = solved.model.form_values(), other.spec.model_fields(type(other.model))
    labels = {field.name: field.label for field in fields if field.kind != "flag"}
    for name, value in other.model.form_values().items():
        if name in labels and value != own.get(name):
            shown = value["name"] if isinstance(value, dict) else format_number(value, 6)
            text += f"; {labels[name]} {shown}"
    return text


def _side_by_side(solved: SolvedDesign, pins: list[Pin]) -> Iterator[Block]:
    kind = CATALOG[pins[0].spec.kind].solved
    rows: list[Row] = []
    error, problems = 0.0, []
    first = None
    for pin in pins:
        try:
            other = solve_pin(pin, solved.design.unit)
            error = max(error, other.result.error)
            first = first or other
            rows.append((pin.name, _described(solved, other), *first.figures_of(other)))
        except (AccuracyError, InputError) as problem:
            rows.append((pin.name, None, *[NO_VALUE] * len(kind.figure_titles)))
            problems.append(Text(f"{pin.name}: {problem}", "warning"))
    figures = (column(title, error) for title in kind.figure_titles)
    yield Table(
        f"{kind.category} side by side",
        (Column("Design"), Column("Settings"), *figures),
        tuple(rows),
        first.fields_note if first else "",
        marked=(0,) if pins[0].name == OWN else (),
    )
    yield from problems


def _designs(solved: G) -> Iterator[Block]:
    if not solved.design.pins:
        rivals = ", or add the rival charts at the same ARL0" * has_rivals(solved.design)
        yield Text(f"Pin the present design and go on editing to see the two side by side{rivals}.")
        return

    def category(pin: Pin) -> tuple[bool, str]:
        name = CATALOG[pin.spec.kind].solved.category
        return name != solved.category, name

    pins = sorted([Pin(OWN, solved.model, solved.spec), *solved.design.pins], key=category)
    for _, same in groupby(pins, category):
        yield from _side_by_side(solved, list(same))
    shown = {each.name for each in comparable(solved)}
    if apart := [pin.name for pin in solved.design.pins if pin.name not in shown]:
        yield Text(f"Not on the plots, whose axes do not apply to them: {listed(apart)}.")


def by_shift(
    solved: G, title: str, quantity: Quantity[G], points: Array, *, ranked_in_control: bool
) -> Iterator[Block]:
    """Each design's `quantity` at the tables' true values, and the least among the like ones."""
    at, field = solved.shifts, entrants(solved)
    if len(field) < 2:
        return
    columns: list[Column] = []
    cells: list[Array | list[Cell]] = []
    fair, problems = [], []
    for each in field:
        try:
            values = quantity.values(each.solved, points)[np.searchsorted(points, at)]
            error = quantity.error(each.solved, at)
        except (AccuracyError, InputError) as problem:
            problems.append(Text(f"{each.name} is left out of “{title}”. {problem}", "warning"))
            continue
        cells.append(solved.span_of(each.solved, values))
        columns.append(column(each.name, error))
        fair += [] if each.objection else [(each.name, cells[-1], error)]
    if len(columns) > 1:
        if len(fair) > 1:
            names, arls, errors = zip(*fair, strict=True)
            best: list[Cell] = []
            for value, row in zip(at, np.array(arls).T, strict=True):
                winners = np.flatnonzero(row <= (TIE + max(errors)) * row.min())
                ranked = winners.size and (ranked_in_control or value != solved.model.at0)
                best.append(
                    None if not ranked else "a tie" if winners[1:].size else names[winners[0]]
                )
            cells.append(best)
            columns.append(Column("Fastest"))
        yield Table(
            solved.clock.title(title),
            (solved.at_column(), *columns),
            rows_of(at, *cells),
            marked=solved.design_rows(at),
        )
    yield from problems


def section_spec(curves: Part[G], tables: Mapping[str, Part[G]]) -> SectionSpec[G]:
    """The section for a family of designs."""
    return SectionSpec(
        "compare",
        "Compare",
        {"The curves": curves, "The designs": _designs, **tables},
        reported=lambda design: bool(design.pins),
        entries=("shifts",),
    )
