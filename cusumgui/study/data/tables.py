"""The sentences and tables of a procedure run on data."""

from collections.abc import Iterator, Sequence
from itertools import zip_longest

import numpy as np

from cusumgui.errors import AccuracyError
from cusumgui.monitoring.guard import Guard
from cusumgui.procedures import Chart, Sprt
from cusumgui.procedures.following.recursions import ALARM
from cusumgui.study.content import Cell, Column, Table, Text
from cusumgui.study.data.analysis import Analysis
from cusumgui.study.data.figures import level_digits, level_text, level_unit, scale_of
from cusumgui.study.design import Design
from cusumgui.study.digits import format_number
from cusumgui.study.kind import case_of
from cusumgui.study.wording import (
    at_text,
    capitalised,
    digits_beside,
    result_text,
)

MOST_LISTED = 10_000
"""Rows of the table of alarms. The plots and the JSON output hold every alarm."""
_CHUNK = 4096
_OVERSTATED = (
    "The new level is estimated from the change to the first alarm, and tends to overstate "
    "the shift."
)


def _counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'' if count == 1 else 's'}"


def _sample(analysis: Analysis, index: int) -> str:
    label = analysis.label(index + 1)
    return f"sample {index + 1:,}{f' ({label[:40]})' if label else ''}"


def verdict(analysis: Analysis) -> str:
    """What the data says, to be read first."""
    run, model = analysis.run, analysis.model
    if isinstance(analysis.procedure, Sprt):
        return _test_verdict(analysis)
    samples, episodes = _counted(len(run.measures.x), "sample"), run.episodes
    if not len(episodes):
        return f"No alarm in {samples}."
    way = "rose" if run.tracks[episodes.tracks[0]].side == "upper" else "fell"
    moved = "the process changed"
    if (level := run.level(0)) is not None:
        new = level_text(analysis, level)
        moved = f"the {model.words.parameter} {way} to about {new}"
    return (
        f"{_counted(len(run.alarms), 'alarm')} in {samples}. The first is at "
        f"{_sample(analysis, int(episodes.firsts[0]))}: {moved}, most likely from "
        f"{_sample(analysis, int(episodes.changes[0]))}."
    )


def _test_verdict(analysis: Analysis) -> str:
    run, model, unit = analysis.run, analysis.model, level_unit(analysis)
    used, count = len(run.tracks[0].path), len(run.measures.x)
    if run.restart:
        rejected, decided = len(run.alarms), len(run.episodes)
        more = " The last test is still open: go on sampling." * (run.decision == "continue")
        return (
            f"{_counted(decided, 'test')} ended in {_counted(count, 'sample')}: "
            f"H0 was accepted in {decided - rejected:,} and rejected in {rejected:,}.{more}"
        )
    if run.decision == "continue":
        return f"No decision after {_counted(count, 'sample')}: go on sampling."
    accepted = run.decision == "accept"
    favoured, other = (at_text(model, at, unit) for at in (model.at0, model.at1))
    if not accepted:
        favoured, other = other, favoured
    claim = f": the {model.words.parameter} is {favoured} rather than {other}"
    rest = f" The test did not need the other {_counted(count - used, 'sample')}."
    return (
        f"{'Accept' if accepted else 'Reject'} H0 at {_sample(analysis, used - 1)}"
        f"{'' if not model.sampling.has_level else claim}.{rest if used < count else ''}"
    )


def setting_sentence(analysis: Analysis) -> str:
    """What ran, and on what."""
    case = case_of(analysis.design, procedure := analysis.procedure)
    text = f"{case.title} with {case.settings_text()}"
    if analysis.fit is not None:
        text += ", around the baseline's estimates"
    if not isinstance(procedure, Sprt):
        text += (
            "; restart after each alarm" if analysis.run.restart else "; no restart after an alarm"
        )
    return f"{text}. {analysis.name} was read with {analysis.reading.account()}."


def _level_column(analysis: Analysis, title: str) -> Column:
    model, unit = analysis.model, level_unit(analysis)
    digits = level_digits(analysis, model.at0)
    return Column(f"{title} {model.words.parameter}{f' ({unit})' if unit else ''}", digits)


def alarm_table(analysis: Analysis) -> Iterator[Table]:
    """A row for each run of alarms, or for each of an SPRT's decisions."""
    run, scale = analysis.run, scale_of(analysis)
    episodes, is_test = run.episodes, isinstance(analysis.procedure, Sprt)
    if not len(episodes):
        return
    digits = scale.digits(run.tracks[0])
    columns = {
        "first": Column("Sample" if is_test or run.restart else "First alarm"),
        "label": Column(analysis.reading.layout.names[analysis.reading.roles.label or 0]),
        "last": Column("Last alarm"),
        "side": Column("Decision" if is_test else "Side"),
        "value": Column(scale.title, digits),
        "limit": Column("Limit", digits),
        "change": Column("Test began at" if is_test else "Change from sample"),
        "level": _level_column(analysis, "Estimated" if is_test else "New"),
    }
    unused = {
        "label": not analysis.reading.samples.labels,
        "last": is_test or run.restart,
        "limit": is_test,
        "level": not analysis.model.sampling.has_level,
    }
    keys = [key for key in columns if not unused.get(key)]
    rows = []
    for index in range(min(len(episodes), MOST_LISTED)):
        track, first = run.tracks[episodes.tracks[index]], int(episodes.firsts[index])
        decision = "Reject H0" if track.outcomes[first] == ALARM else "Accept H0"
        cells: dict[str, Cell] = {
            "first": first + 1,
            "label": analysis.label(first + 1),
            "last": int(episodes.lasts[index]) + 1,
            "side": decision if is_test else capitalised(track.side),
            "value": float(scale.shown(track, track.path[first])),
            "limit": float(scale.shown(track, track.limit)),
            "change": int(episodes.changes[index]) + 1,
            "level": run.level(index),
        }
        rows.append(tuple(cells[key] for key in keys))
    notes = [] if is_test or unused["level"] else [_OVERSTATED]
    if len(episodes) > MOST_LISTED:
        notes.append(f"These are the first {MOST_LISTED:,} of {len(episodes):,}.")
    title = "Decisions" if is_test else "Alarms"
    yield Table(title, tuple(columns[key] for key in keys), tuple(rows), " ".join(notes))


def baseline_table(analysis: Analysis) -> Iterator[Table]:
    """The estimates, each with its estimator, over the design's own values."""
    if analysis.fit is None:
        return
    baseline, given = analysis.fit.baseline, analysis.given
    unit = f" ({unit})" if (unit := level_unit(analysis)) else ""
    name = f"{capitalised(given.words.parameter)}{unit}"
    entries: list[tuple[Column, Cell, Cell]] = [(Column("From"), "Baseline", "Design")]
    if given.symmetric:
        digits = max(digits_beside(baseline.level, baseline.sigma or 0, 3), 5)
        entries.append((Column(name, digits), baseline.level, given.at0))
        sigma = Column(f"Sigma{unit}, by {baseline.estimator}", 5)
        entries.append((sigma, baseline.sigma, given.arguments()["sigma"]))
    else:
        entries.append((Column(f"{name}, by {baseline.estimator}", 5), baseline.level, given.at0))
    if baseline.overall_sd is not None:
        entries.append((Column(f"Overall standard deviation{unit}", 5), baseline.overall_sd, None))
    notes = []
    if analysis.fit.items > analysis.fit.samples:
        things = "item" if given.discrete else "value"
        notes.append(f"From {_counted(round(analysis.fit.items), things)}.")
    if given.discrete and isinstance(chart := analysis.procedure, Chart):
        notes.append(_arl_sentence(chart))
    columns, estimated, designed = zip(*entries, strict=True)
    title = f"Baseline: samples {baseline.first:,} to {baseline.last:,}"
    yield Table(title, columns, (estimated, designed), " ".join(notes))


def _arl_sentence(chart: Chart) -> str:
    try:
        result = chart.evaluate()
    except AccuracyError as error:
        return str(error)
    return f"At this rate the chart's ARL0 is {result_text(result.arl0, result.error, 3)} samples."


def guarded_limit(guard: Guard, design: Design) -> str:
    """Such as "h = 6.21"."""
    _, plan = design.plan.solved(guard.chart, design.model.rising)
    key = plan.outright().needs[0]
    return f"{plan.keys[key].symbol} = {format_number(plan.given[key], 6)}"


def _about(value: float) -> str:
    rounded = float(f"{value:.2g}")
    return f"{rounded:,.0f}" if 10 <= rounded < 1e7 else format_number(value, 2)


def guard_text(analysis: Analysis) -> Iterator[Text]:
    """How far the true ARL0 may lie from the nominal one, and the limit that guards it."""
    guard = analysis.guard
    if isinstance(guard, str):
        yield Text(guard, "warning")
    elif guard is not None:
        nominal = result_text(guard.nominal, 1e-6, 3)
        yield Text(
            f"The estimates are uncertain, and so is the ARL0. Its nominal value is {nominal} "
            f"samples, but 1 baseline in 10 of this size gives a true ARL0 below about "
            f"{_about(guard.low)}, and 1 in 10 gives one above about {_about(guard.high)}. "
            f"With {guarded_limit(guard, analysis.design)} the true ARL0 is at least "
            f"{nominal} with 90% confidence, though shifts are then caught later."
        )


def sample_rows(analysis: Analysis) -> Iterator[Sequence[Cell]]:
    """Headings, then each sample's figure, X, statistics and whether it alarms."""
    run, scale, labels = analysis.run, scale_of(analysis), analysis.reading.samples.labels
    measures, count = run.measures, len(run.measures.x)
    columns = {"size": measures.sizes, "value": measures.figure, "x": measures.x}
    single = scale.signed or isinstance(analysis.procedure, Sprt)
    for track in run.tracks[: 1 if single else 2]:
        columns["statistic" if single else track.side] = scale.shown(track, track.path)
    alarms = np.zeros(count, dtype=np.int8)
    alarms[run.alarms - 1] = 1
    yield "sample", *(["label"] if labels else []), *columns, "alarm"
    for start in range(0, count, _CHUNK):
        part = slice(start, start + _CHUNK)
        # An SPRT's statistic ends at its decision.
        yield from zip_longest(
            range(1, count + 1)[part],
            *([labels[part]] if labels else []),
            *(values[part].tolist() for values in columns.values()),
            alarms[part].tolist(),
        )
