"""The overview of several series in words and a table, and the report's page for each."""

import math
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
from msgspec import structs

from cusumgui.content.blocks import Action, Block, Cell, Column, Section, Table, Text
from cusumgui.content.wording import counted, format_number, percent_text
from cusumgui.dataset.estimates import values_text
from cusumgui.dataset.series import holds_for_all
from cusumgui.design.chart_spec import ChartSpec
from cusumgui.design.design import Design
from cusumgui.errors import AccuracyError, InputError
from cusumgui.numerics.arrays import Array
from cusumgui.numerics.decimals import significant
from cusumgui.progress import checkpoint, staged
from cusumgui.results.data.overview import Overview, SeriesRow, ranked
from cusumgui.results.data.section import section_of
from cusumgui.results.data_views.analysis import Analysis
from cusumgui.results.register import view_of
from cusumgui.results.solved.chart import SolvedChart

_MOST_NAMED = 6
"""Series that a sentence names."""
_MOST_WARNINGS = 8
_MOST_PAGES = 200
"""Series that get a page in one report, which takes about a second for each."""
_WITHIN = 50
"""The samples in which a false alarm is looked for, unless the design names a number."""
_BARS, _PLOTTED = "▁▂▃▄▅▆▇█", 12
"""The small plot's heights, of which the last stands for an alarm, and its number of bars."""


def _named(names: Sequence[str]) -> str:
    more = len(names) - _MOST_NAMED
    mark = "; " if any("," in name for name in names[:_MOST_NAMED]) else ", "
    return mark.join(names[:_MOST_NAMED]) + (f" and {more:,} more" if more > 0 else "")


def overview_verdict(overview: Overview) -> str:
    """What all the series say, to be read first."""
    rows = ranked(overview.rows)
    failed = [row.name for row in rows if row.analysis is None]
    count = len(rows) - len(failed)
    rest = f" {len(failed):,} more cannot be charted: {_named(failed)}." if failed else ""
    if not count:
        return f"None of the {len(rows):,} series can be charted."
    if overview.series.design.spec.decides:
        parts = (
            f"{len(names):,} {word}" + ("" if decision == "accept" else f" ({_named(names)})")
            for decision, word in (
                ("reject", "rejected"),
                ("continue", "not yet decided"),
                ("accept", "accepted"),
            )
            if (names := [row.name for row in rows if row.decision == decision])
        )
        return f"{count:,} tested, each apart: {', '.join(parts)}.{rest}"
    if alarms := [row.name for row in rows if row.alarm]:
        verb = "is" if len(alarms) == 1 else "are"
        return f"{len(alarms):,} of {count:,} series {verb} in alarm: {_named(alarms)}.{rest}"
    earlier = [row.name for row in rows if row.analysis and len(row.analysis.run.alarms)]
    past = f" Earlier alarms are over in {_named(earlier)}." if earlier else ""
    return f"No alarm now in {count:,} series.{past}{rest}"


def series_warnings(overview: Overview, *, findings: bool = True) -> list[str]:
    """Each warning once, with its series. Mild ones and the baselines' need `findings`."""
    holders: dict[str, list[str]] = defaultdict(list)
    for row in sorted(overview.rows, key=lambda row: row.error is None):
        if row.analysis is None:
            holders[f"It cannot be charted. {row.error}"].append(row.name)
            continue
        fit, mild = row.analysis.fit, row.analysis.mild_warnings
        flagged = () if findings or fit is None else tuple(each.text for each in fit.findings)
        for warning in row.analysis.warnings:
            if not warning.endswith(flagged) and (findings or warning not in mild):
                holders[warning].append(row.name)
    general = [caveat.text for caveat in overview.series.split.caveats]
    return general + [
        text if len(names) == len(overview.rows) > 1 else f"{_named(names)}: {text}"
        for text, names in holders.items()
        if text not in general
    ]


def overview_notes(overview: Overview) -> list[Text]:
    """The first warnings, and what is said of the false alarms of all series together."""
    warnings = series_warnings(overview, findings=False)
    if (more := len(warnings) - _MOST_WARNINGS) > 1:
        warnings[_MOST_WARNINGS:] = [f"The series' own charts have {more:,} more warnings."]
    notes = [Text(warning, "warning") for warning in warnings]
    with suppress(AccuracyError, InputError):  # The run on data stands without its run lengths.
        notes += _false_alarms(overview)
    return notes


def _false_alarms(overview: Overview) -> Iterator[Text]:
    design = overview.series.design
    solved = [row.analysis.solved for row in overview.rows if row.analysis]
    charts = [each for each in solved if isinstance(each, SolvedChart)]
    if len(charts) < 2:
        return
    # Charts that are the same in standard units are solved once.
    keys = [_in_standard_units(chart) for chart in charts]
    distinct, within = dict(zip(keys, charts, strict=True)), design.within or _WITHIN
    rate = quiet = error = 0.0
    for key, count in Counter(keys).items():
        checkpoint()
        chart = distinct[key]
        rate, error = rate + count / chart.promise, max(error, chart.error)
        if not design.tuned_for:
            survival = chart.procedure.run_length(chart.model.at0).sf(within)
            quiet += count * math.log(survival) if survival else -math.inf
    if not rate:
        return
    text = f"Together the {len(charts):,} charts give a false alarm about every "
    text += f"{format_number(significant(1 / rate, 2))} samples of each"
    if not design.tuned_for:
        chance = percent_text(-math.expm1(quiet), max(error, 5e-3))
        text += f", and one within the first {counted(within, 'sample')} with a chance of {chance}"
    text += ". That is for independent series whose in-control values are exact."
    yield _with_sharing(text, design, len(overview.rows))


def _in_standard_units(chart: SolvedChart) -> Hashable:
    if not chart.model.standard_normal:
        return chart.spec, chart.model
    return tuple((key, significant(x, 4)) for key, x in chart.spec.settings.items())


def _with_sharing(text: str, design: Design, count: int) -> Text:
    """The text, with the offer to have the design's target hold over all `count` series."""
    spec = design.spec
    if not isinstance(spec, ChartSpec) or "series" not in spec.mode.options:
        return Text(text)
    if spec.series == count:
        return Text(f"{text} The design's target holds over all of them.")
    shared = replace(design, spec=structs.replace(spec, series=count))
    action = Action(
        "Share the Target", "Widen the limits, so that the target holds over all series.", shared
    )
    if spec.series is None:
        return Text(f"{text} The design's target holds for each alone.", "plain", action)
    wrong = f"The target is shared among {spec.series:,} series, but the data has {count:,}."
    return Text(f"{wrong} {text}", "warning", action)


def _small_plot(path: Array) -> str:
    """The largest share of the limit in each stretch of the samples, as a bar."""
    peaks = [part.max() for part in np.array_split(path, min(len(path), _PLOTTED))]
    return "".join(_BARS[int(min(peak, 1) * (len(_BARS) - 1))] for peak in peaks)


def _chart_cells(row: SeriesRow) -> tuple[Cell, ...]:
    if (analysis := row.analysis) is None:
        return row.name, row.status, *[None] * 5
    findings = analysis.fit.findings if analysis.fit else ()
    doubt = ", ".join(dict.fromkeys(each.kind for each in findings)) or "not used"
    nearness = None if row.nearness is None else int(min(100 * row.nearness, 1e15))
    return (
        *(row.name, row.status, row.since.removeprefix("sample ") or None),
        *(nearness, _small_plot(row.path), analysis.count, doubt if row.doubt else None),
    )


def _test_cells(row: SeriesRow) -> tuple[Cell, ...]:
    return row.name, row.status, view_of(row.analysis).verdict() if row.analysis else None


def _table(overview: Overview) -> Table:
    design, rows = overview.series.design, ranked(overview.rows)
    source = design.data
    assert source is not None
    name = ", ".join((*source.by, *["Column"] * source.each))
    marked = tuple(index for index, row in enumerate(rows) if row.alarm)
    title = f"Every series of {source.name}"
    if design.spec.decides:
        columns = tuple(map(Column, (name, "Decision", "Result")))
        return Table(title, columns, tuple(map(_test_cells, rows)), marked=marked)
    titles = (
        name,
        "State",
        "Since sample",
        "% of limit",
        "Statistic",
        "Samples",
        "Baseline in doubt",
    )
    note = "The statistic is drawn from the first sample to the last. A full bar is an alarm."
    if any(row.analysis and row.analysis.fit for row in rows):
        note += " Each series is centred on its own baseline."
    return Table(title, tuple(map(Column, titles)), tuple(map(_chart_cells, rows)), note, marked)


def _settings_table(overview: Overview) -> Iterator[Table]:
    """What each series is charted with, where that is not the same for all."""
    runs = {row.name: row.analysis for row in overview.rows if row.analysis}
    if len({each.solved.model for each in runs.values()}) > 1:
        rows = (
            (name, values_text(x.solved.model) + x.measures.per_text, x.solved.settings_text())
            for name, x in runs.items()
        )
        columns = tuple(map(Column, ("Series", "In control", "Settings")))
        unit = overview.series.design.model.words.unit
        yield Table("Each series' own values", columns, tuple(rows), f"The settings are in {unit}.")


def overview_section(overview: Overview) -> Section:
    """The verdict, a row for each series, and the notes."""
    notes = overview_notes(overview)
    warnings = [note for note in notes if note.tone == "warning"]
    lead = Text(overview_verdict(overview), "lead")
    rest = (note for note in notes if note not in warnings[:1])
    return Section("data", "Overview", (lead, *warnings[:1], _table(overview), *rest))


def as_one_of_several(section: Section, design: Design) -> Section:
    """The section of one series' `design`, with a warning in each offer that reaches the others."""

    def reaching(block: Block) -> Block:
        if not (isinstance(block, Text) and block.action):
            return block
        if not (isinstance(new := block.action.design, Design) and holds_for_all(design, new)):
            return block
        return replace(block, text=f"{block.text} That changes the chart of every series.")

    return replace(section, blocks=tuple(map(reaching, section.blocks)))


def report_pages(design: Design, which: str) -> list[Section]:
    """The overview, then a page for each series that is in alarm, or for "all" or "none"."""
    try:
        overview = Overview.of(design).checked()
    except (InputError, AccuracyError) as error:
        text = Text(f"The data cannot be charted. {error}", "warning")
        return [Section("data", "Overview", (text,))]
    first = overview_section(overview)
    first = replace(first, blocks=(*first.blocks, *_settings_table(overview)))
    charted = [
        # The shared in-control values are another series', and would only mislead on this page.
        (row.name, replace(row.analysis, given=row.analysis.design.model))
        for row in ranked(overview.rows)
        if row.analysis and (which == "all" or (which == "alarms" and row.alarm))
    ]
    if len(charted) > _MOST_PAGES:
        text = Text(f"Only the first {_MOST_PAGES} of these series have a page.", "warning")
        first = replace(first, blocks=(*first.blocks, text))

    def page_of(analysis: Analysis) -> tuple[Block, ...]:
        return as_one_of_several(section_of(analysis), analysis.design).blocks

    pages = staged(
        lambda each: Section("series", each[0], page_of(each[1]), new_page=True),
        charted[:_MOST_PAGES],
    )
    return [first, *pages]
