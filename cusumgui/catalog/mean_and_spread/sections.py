"""The ARL of a pair of charts over both changes, and beside other charts."""

from collections.abc import Iterator
from dataclasses import replace
from operator import itemgetter
from typing import cast

import numpy as np

from cusumgui.catalog.mean_and_spread.solved import MeanAndSpreadCase
from cusumgui.content.blocks import (
    Axis,
    Block,
    Column,
    Figure,
    Rule,
    Series,
    Table,
    Text,
    column,
    rows_of,
)
from cusumgui.errors import AccuracyError, InputError
from cusumgui.results.pins import overlays, shared_points
from cusumgui.results.section import Chapter
from cusumgui.results.sections.compare import charts
from cusumgui.results.sections.compare.common import by_shift, entrants
from cusumgui.results.solved.chart import ChartCase


def _arl_axis(case: MeanAndSpreadCase) -> Axis:
    return Axis(case.clock.title("ARL"), log=True)


def _by_mean(case: MeanAndSpreadCase) -> Iterator[Block]:
    at, spread, span = shared_points(case), case.spread, case.clock.span
    wider = case.grid(at, np.array([spread.model.at1]))[0][:, 0]
    series = (
        Series(f"Sigma {spread.at_text(spread.model.at0)}", at, span(case.values("arl", at))),
        Series(f"Sigma {spread.at_text(spread.model.at1)}", at, span(wider), 1, "dashed"),
        *overlays(case, "arl", at),
    )
    note = "A shift either way is caught alike." if case.mirrored else ""
    rules = case.design_rules()[1:]
    yield Figure(
        "When the mean shifts", case.at_axis, _arl_axis(case), series, rules, note=note, small=True
    )


def _by_sigma(case: MeanAndSpreadCase) -> Iterator[Block]:
    sigmas, at = case.sigmas, np.array([case.model.at0, case.model.at1])
    if not (case.slow or case.spread.slow):
        sigmas = np.union1d(sigmas, np.linspace(sigmas[0], sigmas[-1], 7))
    on_target, shifted = case.clock.span(case.grid(at, sigmas)[0])
    series = (
        Series(f"Mean {case.at_text(at[0])}", sigmas, on_target),
        Series(f"Mean {case.at_text(at[1])}", sigmas, shifted, 1, "dashed"),
    )
    rules = tuple(Rule("x", model.at1, "To catch") for model in case.spread.models)
    yield Figure(
        "When sigma changes", case.spread.at_axis, _arl_axis(case), series, rules, small=True
    )


def _both(case: MeanAndSpreadCase) -> Iterator[Block]:
    at, sigmas = case.shifts, case.sigmas
    arls, error = case.grid(at, sigmas)
    columns = (column(f"Sigma {case.spread.at_text(sigma)}", error) for sigma in sigmas.tolist())
    yield Table(
        case.clock.title("ARL over both changes"),
        (case.at_column(), *columns),
        rows_of(at, *case.clock.span(arls).T),
        "To the first alarm of either chart, for changes that are there from the start.",
        case.design_rows(at),
    )


def _alone(case: MeanAndSpreadCase) -> Iterator[Block]:
    mean, spread, model = case.mean, case.spread, case.model
    (wider,), error = mean.arls_at_sigmas(model.at0, np.array([spread.model.at1]))
    # A single value's distance from the target grows with the mean too.
    unmoved = spread.result.arl0 if case.procedure.independent else None
    cells = (
        [*mean.own_figures(), wider],
        [spread.result.arl0, unmoved, spread.own_figures()[1]],
        [result.value for result in case.results()[:3]],
    )
    errors = max(mean.result.error, error), spread.result.error, case.result.error
    titles = "Mean's chart alone", "Spread's chart alone", "Both"
    states = (
        "In control",
        f"Mean {case.at_text(model.at1)}",
        f"Sigma {spread.at_text(spread.model.at1)}",
    )
    yield Table(
        case.clock.title("Each chart's ARL"),
        (Column("Process"), *map(column, titles, errors)),
        rows_of(states, *([x and float(case.clock.span(x)) for x in each] for each in cells)),
        "A wider spread also sets off the chart of the mean, so look at the spread first.",
    )


def _compared_by_mean(case: MeanAndSpreadCase) -> Iterator[Block]:
    points = shared_points(case)
    return by_shift(case, "ARL when the mean shifts", "arl", points, ranked_in_control=False)


def _compared_by_sigma(case: MeanAndSpreadCase) -> Iterator[Block]:
    field, sigmas, model = entrants(case), case.sigmas, case.model
    if len(field) < 2:
        return
    columns, cells, problems = [], [], []
    for other in field:
        try:
            arls, error = cast(ChartCase, other.case).arls_at_sigmas(model.at0, sigmas)
        except (AccuracyError, InputError) as problem:
            problems.append(Text(f"{other.name} is left out for sigma. {problem}", "warning"))
        else:
            columns.append(column(other.name, error))
            cells.append(arls)
    wider = case.spread.design_rows(sigmas)[-1]
    if len(cells) > 1:
        name, least = min(
            zip(columns[1:], (x[wider] for x in cells[1:]), strict=True), key=itemgetter(1)
        )
        own, best = (case.length_text(arl, model.at0) for arl in (cells[0][wider], least))
        yield Text(
            f"At a sigma of {case.spread.at_text(sigmas[wider])} this design alarms in {own}, and "
            f"{name.title}{', the fastest of the others,' * (len(cells) > 2)} in {best}. "
            "The curves below are for a shift of the mean.",
            "lead",
        )
    yield Table(
        case.clock.title("ARL when sigma changes"),
        (case.spread.at_column(), *columns),
        rows_of(sigmas, *map(case.clock.span, cells)),
        "With the mean on target.",
        case.spread.design_rows(sigmas),
    )
    yield from problems


PERFORMANCE = Chapter(
    "performance",
    "Performance",
    {
        "The ARL against the mean": _by_mean,
        "The ARL against sigma": _by_sigma,
        "The table": _both,
        "Each chart alone": _alone,
    },
    entries=("shifts",),
)
COMPARE = replace(
    charts.CHAPTER,
    parts={
        "The table for sigma": _compared_by_sigma,
        **charts.CHAPTER.parts,
        "The tables": _compared_by_mean,
    },
)
