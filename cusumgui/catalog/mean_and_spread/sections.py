"""The ARL of a pair of charts over both changes, and beside other charts."""

from collections.abc import Iterator
from dataclasses import replace
from operator import itemgetter

import numpy as np

from cusumgui.catalog.mean_and_spread.solved import SolvedMeanAndSpread
from cusumgui.content.blocks import Axis, Block, Column, Figure, ReferenceLine, Series, Table, Text
from cusumgui.content.tables import column, rows_of
from cusumgui.errors import AccuracyError, InputError
from cusumgui.results.pins import ARL, overlays, shared_points
from cusumgui.results.section import SectionSpec
from cusumgui.results.sections.compare import charts
from cusumgui.results.sections.compare.common import by_shift, entrants


def _arl_axis(solved: SolvedMeanAndSpread) -> Axis:
    return Axis(solved.clock.title("ARL"), log=True)


def _by_mean(solved: SolvedMeanAndSpread) -> Iterator[Block]:
    at, spread, span = shared_points(solved), solved.spread, solved.clock.span
    wider = solved.grid(at, np.array([spread.model.at1]))[0][:, 0]
    series = (
        Series(f"Sigma {spread.at_text(spread.model.at0)}", at, span(ARL.values(solved, at))),
        Series(f"Sigma {spread.at_text(spread.model.at1)}", at, span(wider), 1, "dashed"),
        *overlays(solved, ARL, at),
    )
    note = "A shift either way is caught alike." if solved.mirrored else ""
    rules = solved.design_rules()[1:]
    yield Figure(
        "When the mean shifts",
        solved.at_axis,
        _arl_axis(solved),
        series,
        rules,
        note=note,
        small=True,
    )


def _by_sigma(solved: SolvedMeanAndSpread) -> Iterator[Block]:
    sigmas, at = solved.sigmas, np.array([solved.model.at0, solved.model.at1])
    if not (solved.slow or solved.spread.slow):
        sigmas = np.union1d(sigmas, np.linspace(sigmas[0], sigmas[-1], 7))
    on_target, shifted = solved.clock.span(solved.grid(at, sigmas)[0])
    series = (
        Series(f"Mean {solved.at_text(at[0])}", sigmas, on_target),
        Series(f"Mean {solved.at_text(at[1])}", sigmas, shifted, 1, "dashed"),
    )
    rules = tuple(ReferenceLine("x", model.at1, "To catch") for model in solved.spread.models)
    yield Figure(
        "When sigma changes", solved.spread.at_axis, _arl_axis(solved), series, rules, small=True
    )


def _both(solved: SolvedMeanAndSpread) -> Iterator[Block]:
    at, sigmas = solved.shifts, solved.sigmas
    arls, error = solved.grid(at, sigmas)
    columns = (column(f"Sigma {solved.spread.at_text(sigma)}", error) for sigma in sigmas.tolist())
    yield Table(
        solved.clock.title("ARL over both changes"),
        (solved.at_column(), *columns),
        rows_of(at, *solved.clock.span(arls).T),
        "To the first alarm of either chart, for changes that are there from the start.",
        solved.design_rows(at),
    )


def _alone(solved: SolvedMeanAndSpread) -> Iterator[Block]:
    mean, spread, model = solved.mean, solved.spread, solved.model
    (wider,), error = mean.arls_at_sigmas(model.at0, np.array([spread.model.at1]))
    # A single value's distance from the target grows with the mean too.
    unmoved = spread.result.arl0 if solved.procedure.independent else None
    cells = (
        [*mean.own_figures(), wider],
        [spread.result.arl0, unmoved, spread.own_figures()[1]],
        [result.value for result in solved.results()[:3]],
    )
    errors = max(mean.result.error, error), spread.result.error, solved.result.error
    titles = "Mean's chart alone", "Spread's chart alone", "Both"
    states = (
        "In control",
        f"Mean {solved.at_text(model.at1)}",
        f"Sigma {spread.at_text(spread.model.at1)}",
    )
    yield Table(
        solved.clock.title("Each chart's ARL"),
        (Column("Process"), *map(column, titles, errors)),
        rows_of(states, *([x and float(solved.clock.span(x)) for x in each] for each in cells)),
        "A wider spread also sets off the chart of the mean, so look at the spread first.",
    )


def _compared_by_mean(solved: SolvedMeanAndSpread) -> Iterator[Block]:
    points = shared_points(solved)
    return by_shift(solved, "ARL when the mean shifts", ARL, points, ranked_in_control=False)


def _compared_by_sigma(solved: SolvedMeanAndSpread) -> Iterator[Block]:
    field, sigmas, model = entrants(solved), solved.sigmas, solved.model
    if len(field) < 2:
        return
    columns, cells, problems = [], [], []
    for other in field:
        try:
            arls, error = other.solved.arls_at_sigmas(model.at0, sigmas)
        except (AccuracyError, InputError) as problem:
            problems.append(Text(f"{other.name} is left out for sigma. {problem}", "warning"))
        else:
            columns.append(column(other.name, error))
            cells.append(arls)
    wider = solved.spread.design_rows(sigmas)[-1]
    if len(cells) > 1:
        name, least = min(
            zip(columns[1:], (x[wider] for x in cells[1:]), strict=True), key=itemgetter(1)
        )
        own, best = (solved.length_text(arl, model.at0) for arl in (cells[0][wider], least))
        yield Text(
            f"At a sigma of {solved.spread.at_text(sigmas[wider])} this design alarms in {own}, and "
            f"{name.title}{', the fastest of the others,' * (len(cells) > 2)} in {best}. "
            "The curves below are for a shift of the mean.",
            "lead",
        )
    yield Table(
        solved.clock.title("ARL when sigma changes"),
        (solved.spread.at_column(), *columns),
        rows_of(sigmas, *map(solved.clock.span, cells)),
        "With the mean on target.",
        solved.spread.design_rows(sigmas),
    )
    yield from problems


PERFORMANCE = SectionSpec(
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
_COMPARE: SectionSpec[SolvedMeanAndSpread] = charts.SECTION
COMPARE = replace(
    _COMPARE,
    parts={
        "The table for sigma": _compared_by_sigma,
        **charts.SECTION.parts,
        "The tables": _compared_by_mean,
    },
)
