"""What every Data section lists: the baseline, the stages, the marks and the samples."""

from collections.abc import Iterator, Sequence
from itertools import zip_longest

import numpy as np

from cusumgui.content.blocks import Cell, Column, Table
from cusumgui.content.wording import (
    capitalised,
    counted,
    digits_beside,
    with_unit,
)
from cusumgui.numerics.arrays import joined
from cusumgui.results.data_views.analysis import Analysis
from cusumgui.results.data_views.base import MOST_LISTED
from cusumgui.results.data_views.drawing import plotted_name, resets
from cusumgui.results.register import view_of

_CHUNK = 4096
"""The samples that are turned into rows at a time, so that a long file takes little memory."""


def _estimate_columns(analysis: Analysis, by: str = "") -> list[Column]:
    """The model's parameter, and sigma where it has one besides. `by` ends the last title."""
    model, values = analysis.model, analysis.model.adapter.as_estimate()
    parameter = analysis.measures.parameter if model.adapter.grouped else model.words.parameter
    name = with_unit(capitalised(parameter), unit := analysis.solved.at_unit)
    if values.sigma is None:
        return [Column(name + by)]
    digits = digits_beside(values.level, values.sigma, 3) if model.adapter.grouped else 4
    return [Column(name, digits), Column(with_unit("Sigma", unit) + by)]


def baseline_table(analysis: Analysis) -> Iterator[Table]:
    """The last stage's estimates, each with its estimator, over the design's values."""
    if (fit := analysis.fit) is None:
        return
    adapter = fit.measures.model.adapter
    found, given = adapter.rounded(fit.estimate), analysis.given.adapter.as_estimate()
    columns = _estimate_columns(analysis, f", by {found.estimator}")
    rows: list[list[Cell]] = [
        [name, *(each.level, each.sigma)[: len(columns)]]
        for name, each in (("Baseline", found), ("Design", given))
    ]
    if found.overall_sd is not None:
        columns.append(Column(with_unit("Overall standard deviation", analysis.solved.at_unit)))
        rows = [[*rows[0], found.overall_sd], [*rows[1], None]]
    if found.calibration is not None and not adapter.grouped:
        columns.append(Column(capitalised(fit.measures.parameter), 3))
        rows = [[*rows[0], found.calibration]]
    elif found.calibration is not None or (
        rows[0][1 : len(rows[1]) - 1] == rows[1][1:-1] and rows[1][-1] in (None, rows[0][-1])
    ):
        rows.pop()  # The design holds the estimates, or its own level plays no part.
    first, last = fit.span
    note = f"From {counted(fit.samples, 'sample')}"
    if extent := adapter.extent(fit.measures):
        note += f" with {extent}"
    if left := int(((analysis.excluded >= first) & (analysis.excluded <= last)).sum()):
        note += f", leaving out the {left:,} excluded"
    title = f"Baseline: samples {first:,} to {last:,}"
    yield Table(title, (Column("From"), *columns), tuple(map(tuple, rows)), f"{note}.")


def stage_table(analysis: Analysis) -> Iterator[Table]:
    """The chart that ran in each stage."""
    if len(analysis.stages) == 1:
        return
    estimates, rows = _estimate_columns(analysis), []
    for stage in analysis.stages:
        setting, values = stage.setting, stage.solved.model.adapter.as_estimate()
        gone = setting.estimated is not None and setting.estimated.gone
        rows.append(
            (
                f"{setting.number}: {setting.name}" if setting.name else str(setting.number),
                _span_text(setting.first, setting.last),
                _span_text(*setting.fit.span) if setting.fit else "Gone" if gone else "None",
                *(values.level, values.sigma)[: len(estimates)],
                stage.solved.settings_text(),
                len(stage.run.alarms),
            )
        )
    names = map(Column, ("Stage", "Samples", "Baseline"))
    columns = (*names, *estimates, Column("Settings"), Column("Alarms"))
    note = "The chart starts afresh in each stage. The other pages describe that of the last."
    yield Table("Stages", columns, tuple(rows), note, (len(rows) - 1,))


def _span_text(first: int, last: int) -> str:
    return f"{first:,}" if first == last else f"{first:,} to {last:,}"


def _figure_cell(value: float) -> Cell:
    return None if np.isnan(value) else int(value) if value % 1 == 0 else float(value)


def mark_table(analysis: Analysis) -> Iterator[Table]:
    """Each excluded sample with its reason, each action that was noted, and each reset."""
    notes = {note.sample: note for note in analysis.source.notes if note.sample <= analysis.count}
    excluded = set(analysis.excluded.tolist())
    actions = {n: note.action for n, note in notes.items() if note.action}
    for n in resets(analysis):
        at, when = (n, "before") if n <= analysis.count else (n - 1, "after")
        actions[at] = "; ".join(filter(None, (actions.get(at), f"Fixed: reset {when} this sample")))
    if not (samples := sorted(excluded | set(actions))):
        return
    measures = [stage.run.measures for stage in analysis.stages]
    figure = analysis.figure(measures)
    rows = [
        (
            n,
            _figure_cell(figure[n - 1]),
            ((n in notes and notes[n].reason) or "No reason given") if n in excluded else None,
            actions.get(n),
        )
        for n in samples[:MOST_LISTED]
    ]
    model = analysis.model
    columns = (
        Column("Sample"),
        Column(plotted_name(measures), view_of(analysis).level_digits(measures[-1], model.at0) + 1),
        Column("Excluded because") if excluded else None,
        Column("Action") if any(row[3] for row in rows) else None,
    )
    note = "An excluded sample is drawn, but is in neither the baseline nor the statistic."
    yield view_of(analysis).listing(
        "Exclusions and notes", columns, rows, (note if excluded else ""), len(samples)
    )


def sample_rows(analysis: Analysis) -> Iterator[Sequence[Cell]]:
    """Headings, then each sample's figure, X, statistics and whether it alarms."""
    labels, count = analysis.reading.samples.labels, analysis.count
    measures = [stage.run.measures for stage in analysis.stages]
    columns = {
        "size": analysis.sizes(measures),
        "value": analysis.figure(measures),
        "x": joined([each.x for each in measures]),
        **view_of(analysis).columns(),
    }
    if (expectation := analysis.measures.expectation) is not None:
        columns["expected"] = expectation.expected
    flagged = {
        "alarm": analysis.alarms,
        **({"excluded": analysis.excluded} if len(analysis.excluded) else {}),
    }
    flags = [np.bincount(samples - 1, minlength=count) for samples in flagged.values()]
    yield "sample", *(["label"] if labels else []), *columns, *flagged
    for start in range(0, count, _CHUNK):
        part = slice(start, start + _CHUNK)
        # A test's statistic ends at its decision.
        yield from zip_longest(
            range(1, count + 1)[part],
            *([labels[part]] if labels else []),
            *(values[part].tolist() for values in (*columns.values(), *flags)),
        )
