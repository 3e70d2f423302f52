"""`cusumgui monitor`: from its options to the data, and from the results to JSON."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import asdict, replace
from typing import Any

import msgspec

from cusumgui.content.blocks import Cell
from cusumgui.content.wording import counted
from cusumgui.dataset.estimates import values_text
from cusumgui.dataset.options import command_source, is_own_file, option_hint
from cusumgui.dataset.series import SeriesSet
from cusumgui.dataset.stages import prepare
from cusumgui.design.design import Design, model_table, tables_of
from cusumgui.errors import AccuracyError, InputError
from cusumgui.models.base import Model
from cusumgui.monitoring.monitor import signals_of
from cusumgui.numerics.decimals import significant
from cusumgui.reading.asking import Caveat, Question
from cusumgui.reading.marks import parse_spans
from cusumgui.reading.source import SERIES_KEYS, DataSource
from cusumgui.results.data.overview import Overview, SeriesRow, series_rows
from cusumgui.results.data.running import analyse
from cusumgui.results.data.tables import sample_rows
from cusumgui.results.data_views.analysis import Analysis
from cusumgui.results.data_views.drawing import resets
from cusumgui.results.diagnosis.assessment import Assessment
from cusumgui.results.diagnosis.departures import with_chart
from cusumgui.results.diagnosis.offers import remedies
from cusumgui.results.register import view_of


def monitor_command(design: Design, path: str, **options: Any) -> Analysis:
    """Run the design on the file at `path`. The command's `options` are None where absent."""
    remembered, path = design.data or DataSource(), os.path.abspath(path)
    own = is_own_file(remembered, path)
    if own and remembered.marked and any(options.values()):
        # What has become of the file is found first, apart from what the options change.
        with suppress(InputError, AccuracyError):
            remembered = prepare(design, lenient=True, last_only=True).source
    analysis = _analysed(replace(design, data=command_source(remembered, path, options)))
    aside = () if own else _left_aside(remembered, path, analysis)
    warnings = (*aside, *analysis.warnings, *_other_numbers(design.model, analysis))
    return replace(analysis, warnings=warnings)


def _analysed(design: Design) -> Analysis:
    """The design's run, with the options that would answer each question and doubt."""
    with _naming_options():
        analysis = analyse(design, lenient=False, rounded=False)
    hints = {caveat.text: option_hint(caveat.answers) for caveat in analysis.reading.caveats}
    return replace(analysis, warnings=tuple(x + hints.get(x, "") for x in analysis.warnings))


@contextmanager
def _naming_options() -> Iterator[None]:
    try:
        yield
    except Question as error:
        raise InputError(f"{error}{option_hint(error.answers)}", error.field) from None


def overview_command(design: Design, path: str, **options: Any) -> Overview | None:
    """As `monitor_command`, for each series; None unless the options or the design make several."""
    remembered, path = design.data or DataSource(), os.path.abspath(path)
    source = command_source(remembered, path, options)
    if not source.several:
        return None
    marks = {key: options.get(key) for key in SERIES_KEYS}

    def run(alone: Design) -> Analysis:
        """The options take the place of a series' own marks too."""
        return _analysed(replace(alone, data=command_source(alone.data or source, path, marks)))

    with _naming_options():
        series = SeriesSet.of(replace(design, data=source))
    if remembered.series and not source.series:
        text = (
            f"What {len(remembered.series):,} series have of their own in the design is for other "
            "data, and is left aside."
        )
        split = replace(series.split, caveats=(*series.split.caveats, Caveat(text)))
        series = replace(series, split=split)
    return Overview(series, tuple(series_rows(series, run))).checked()


def overview_json(overview: Overview) -> dict[str, object]:
    """Return the results of several series as the command's JSON has them."""

    def one(row: SeriesRow) -> dict[str, object]:
        if (analysis := row.analysis) is None:
            return {"name": row.name, "error": str(row.error)}
        warnings = (*analysis.warnings, *_other_numbers(analysis.given, analysis))
        return {"name": row.name, **monitor_json(replace(analysis, warnings=warnings))}

    return {"series": list(map(one, overview.rows)), "in_alarm": overview.in_alarm}


def overview_rows(overview: Overview) -> Iterator[Sequence[Cell]]:
    """Headings, then each series' samples. A column that a series lacks is left empty."""
    tables = {row.name: sample_rows(row.analysis) for row in overview.rows if row.analysis}
    headings = {name: next(rows) for name, rows in tables.items()}
    widest = sorted(headings.values(), key=len, reverse=True)
    every = list(dict.fromkeys(title for titles in widest for title in titles))
    yield "series", *every
    for name, rows in tables.items():
        places = [headings[name].index(x) if x in headings[name] else None for x in every]
        yield from ((name, *(None if i is None else row[i] for i in places)) for row in rows)


def _left_aside(saved: DataSource, path: str, analysis: Analysis) -> Iterator[str]:
    """A warning that names the marks which hold only for the design's own file."""
    counts = {
        "exclusion": sum(last - first + 1 for first, last in parse_spans(saved.exclude)),
        "note": len(saved.notes),
        "later stage": len(saved.stages),
        "chosen row": len(saved.skip_rows) + len(saved.keep_rows),
    }
    marks = [counted(count, name) for name, count in counts.items() if count]
    if saved.baseline is not None:
        marks.insert(0, "the baseline of samples {:,} to {:,}".format(*saved.baseline))
    if marks and saved.has_rows:
        kept = analysis.fit is None and analysis.model.adapter.has_level
        kept &= analysis.measures.expectation is None
        yield (
            f"The design's marks are for {saved.path or 'pasted data'}, not for {path}, and are "
            f"left aside: {', '.join(marks)}."
        ) + (f" The chart uses the design's {values_text(analysis.model)}." if kept else "")


def _other_numbers(given: Model, analysis: Analysis) -> Iterator[str]:
    if analysis.design.model == given or analysis.measures.expectation is not None:
        return
    if (old := values_text(given)) != (new := values_text(analysis.design.model)):
        yield f"The chart runs with the baseline's {new}, in place of the design's {old}."


def monitor_json(analysis: Analysis) -> dict[str, object]:
    """Return the results as the command's JSON has them."""
    view = view_of(analysis)
    found: dict[str, object] = {"samples": analysis.count, "alarms": analysis.alarms.tolist()}
    found |= {key: path.tolist() for key, path in view.statistics().items()} | view.summary()
    signals = [signal for s in analysis.stages for signal in signals_of(s.run, s.offset)]
    found["gaps"], found["excluded"] = analysis.gaps.tolist(), analysis.excluded.tolist()
    found["resets"] = resets(analysis)
    found["signals"] = [
        {key: value for key, value in signal.items() if value != ""}
        for signal in msgspec.to_builtins(signals)
    ]
    found["state"] = _given(asdict(state)) if (state := analysis.state) else None
    findings = analysis.fit.findings if analysis.fit else ()
    found["findings"] = [_given(asdict(each)) for each in findings]
    if analysis.fit is not None:
        found |= _baseline_json(Assessment(analysis.solved, analysis.fit))
    if len(analysis.stages) > 1:
        found["stages"] = [
            {"first": s.first, "last": s.last, "name": s.name, "baseline": s.baseline}
            | {"model": s.design.model.arguments()}
            for s in (stage.setting for stage in analysis.stages)
        ]
    return found | {"read": analysis.reading.account(), "warnings": list(analysis.warnings)}


def _given(fields: dict[str, object]) -> dict[str, object]:
    return {key: value for key, value in fields.items() if value not in (None, "")}


def _baseline_json(assessment: Assessment) -> dict[str, object]:
    """The estimates, and any advice with the design file's tables that would follow it."""
    estimate, true, design = (
        assessment.fit.baseline,
        assessment.arl0_range,
        assessment.solved.design,
    )
    keys = ("first", "last", "level", "sigma", "overall_sd", "estimator")
    baseline = {key: getattr(estimate, key) for key in keys} | {
        "arl0_low": true and significant(true.low, 2),
        "arl0_high": true and significant(true.high, 2),
        "guarded_limit": None,
    }
    if (wider := assessment.wider_chart) is not None:
        spec = with_chart(design, wider).spec
        baseline["guarded_limit"] = spec.given[spec.outright().needs[0]]
    found: dict[str, object] = {"baseline": baseline}
    offers = remedies(assessment)
    if assessment.fit.findings or design.tuned_for:
        found["advice"] = [assessment.sentence(), *(each.words for each in offers)]
    for offer in offers:
        new = offer.solved.design
        if offer.kind == "model":
            found["better_model"] = model_table(offer.solved.model)
        elif offer.kind == "limit" and new.tuned_for and new.data:
            rest = {"tuned_for": new.tuned_for.table(), "estimator": new.data.estimator}
            found["mend"] = tables_of(new.model, new.spec) | rest
    return found
