"""The Compare section: a design beside the pinned ones, and which of them is fastest."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import chain, groupby

import numpy as np

from cusumgui.content.blocks import Axis, Block, Cell, Column, Figure, Series, Table, Text
from cusumgui.content.round_numbers import rounded_at
from cusumgui.content.tables import NO_VALUE, Row, column, rows_of
from cusumgui.content.wording import format_number, listed
from cusumgui.design.design import Pin
from cusumgui.errors import AccuracyError, InputError
from cusumgui.numerics.arrays import Array
from cusumgui.results.pins import (
    ARL,
    MEAN_LENGTH,
    OC,
    STEADY_STATE_ARL,
    Entrant,
    G,
    Quantity,
    comparable,
    has_rivals,
    overlays,
    shared_points,
    solve_pin,
)
from cusumgui.results.register import CATALOG
from cusumgui.results.section import Part, SectionSpec
from cusumgui.results.sections.operating import OC_AXIS, OC_TITLE
from cusumgui.results.solved.base import SolvedDesign
from cusumgui.results.solved.chart import SolvedChart
from cusumgui.results.solved.decision import SolvedTest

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
            if isinstance(value, tuple):
                text += f"; another {labels[name].lower()}"
                continue
            shown = value["name"] if isinstance(value, dict) else format_number(value, 6)
            text += f"; {labels[name]} {shown}"
    return text


def _side_by_side(solved: SolvedDesign, pins: list[Pin]) -> Iterator[Block]:
    solved_type = CATALOG[pins[0].spec.kind].solved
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
            rows.append((pin.name, None, *[NO_VALUE] * len(solved_type.figure_titles)))
            problems.append(Text(f"{pin.name}: {problem}", "warning"))
    figures = (column(title, error) for title in solved_type.figure_titles)
    yield Table(
        f"{solved_type.category} side by side",
        (Column("Design"), Column("Settings"), *figures),
        tuple(rows),
        first.fields_note if first else "",
        marked=(0,) if pins[0].name == OWN else (),
    )
    yield from problems


def _designs(solved: G) -> Iterator[Block]:
    if not solved.design.pins:
        rivals = ", or add the rival charts at the same ARL0" if has_rivals(solved.design) else ""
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
    """Return the Compare section for charts or for tests."""
    return SectionSpec(
        "compare",
        "Compare",
        {"The curves": curves, "The designs": _designs, **tables},
        reported=lambda design: bool(design.pins),
        entries=("shifts",),
    )


def _leaders(arls: Array) -> Iterator[int]:
    """The fastest design in each row. A tie stays with the one that led before."""
    leader = -1
    for row in arls:
        if leader < 0 or row[leader] > TIE * row.min():
            leader = int(row.argmin())
        yield leader


def _crossing(at: Array, arls: Array, leader: int) -> float:
    """Where the leader at the first of two true values is overtaken by that at the second."""
    with np.errstate(all="ignore"):
        before, after = np.log(arls[:, leader] / arls[:, arls[1].argmin()])
        share = np.clip(np.nan_to_num(before / (before - after), nan=0.5), 0, 1)
    return float(at[0] + share * (at[1] - at[0]))


def _fastest(solved: SolvedChart, curves: list[Series], when: str) -> str:
    at, model = curves[0].x, solved.model
    arls = np.column_stack([curve.y for curve in curves])
    sentences = []
    for side in solved.models:
        shifted = (at - model.at0) / (side.at1 - model.at0) > 1e-9
        rows = np.flatnonzero(shifted & ~np.isnan(arls).any(axis=1))
        if not rows.size:
            continue
        rows = rows if side.rising else rows[::-1]
        way = "" if len(solved.models) == 1 else " on a rise" if side.rising else " on a fall"
        if (arls[rows].max(axis=1) <= TIE * arls[rows].min(axis=1)).all():
            sentences.append(f"The designs are equally fast{way} {when}.")
            continue
        stretches: list[str] = []
        end = 0
        for leader, same in groupby(_leaders(arls[rows])):
            end += len(list(same))
            name = "this design" if leader == 0 else curves[leader].label
            if end < len(rows):
                pair = rows[end - 1 : end + 1]
                border = solved.at_text(
                    rounded_at(model, _crossing(at[pair], arls[pair], leader), 2)
                )
                stretches.append(f"{name} as far as about {border}")
            else:
                stretches.append(f"{name} {'beyond' if stretches else 'for every shift shown'}")
        sentences.append(f"Fastest{way} {when}: {', then '.join(stretches)}.")
    return " ".join(sentences)


def _chart_figures(solved: SolvedChart) -> Iterator[Block]:
    at, field = shared_points(solved), entrants(solved)
    curves = [field[0].series(solved, ARL, at), *overlays(solved, ARL, at)]
    if len(curves) < 2:
        return
    fair, verdicts = [each for each in field if not each.objection], []
    moments = {ARL: "from the start", STEADY_STATE_ARL: "after a long run in control"}
    for quantity, when in moments.items() if len(fair) > 1 else ():
        with suppress(AccuracyError, InputError):
            verdicts.append(_fastest(solved, [e.series(solved, quantity, at) for e in fair], when))
    if verdicts:
        yield Text(" ".join(verdicts), "lead")
    yield from objections(field)
    rules = solved.design_rules()[1:]
    y = Axis(solved.clock.title("ARL"), log=True)
    yield Figure("Average run length", solved.at_axis, y, tuple(curves), rules)
    known = np.isfinite(curves[0].y)
    ratios = (
        Series(c.label, at[known], c.y[known] / curves[0].y[known], c.colour, c.style, digits=3)
        for c in curves
    )
    y = Axis("ARL ÷ this design's ARL", log=True)
    note = "Below 1, a design alarms sooner than this one."
    yield Figure("ARL relative to this design", solved.at_axis, y, tuple(ratios), rules, note=note)


def _chart_tables(solved: SolvedChart) -> Iterator[Block]:
    at = shared_points(solved)
    yield from by_shift(solved, "ARL from the start", ARL, at, ranked_in_control=False)
    yield from by_shift(solved, "Steady-state ARL", STEADY_STATE_ARL, at, ranked_in_control=False)


CHARTS = section_spec(_chart_figures, {"The tables": _chart_tables})


def _test_figures(solved: SolvedTest) -> Iterator[Block]:
    at, field = solved.points, entrants(solved)
    if len(field) < 2:
        return
    yield from objections(field)
    name, full_name = solved.mean_length
    axes = {OC: (OC_TITLE, OC_AXIS), MEAN_LENGTH: (full_name, Axis(solved.clock.title(name)))}
    for quantity, (title, y) in axes.items():
        curves = (field[0].series(solved, quantity, at), *overlays(solved, quantity, at))
        yield Figure(title, solved.at_axis, y, curves)


def _test_table(solved: SolvedTest) -> Iterator[Block]:
    title = f"{solved.mean_length.name} by true value"
    return by_shift(solved, title, MEAN_LENGTH, solved.points, ranked_in_control=True)


TESTS = section_spec(_test_figures, {"The table": _test_table})
