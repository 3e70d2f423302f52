"""The design that runs on a design's data: the user's own, moved to its baseline's estimates."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from msgspec import structs

from cusumgui.content.digits import format_number
from cusumgui.dataset.log import NoFailures, read_log
from cusumgui.dataset.mark_anchors import (
    aside_warning,
    finder_of,
    located_rows,
    located_samples,
    way_of_reading,
)
from cusumgui.dataset.stage_anchors import located_stages, stage_warnings
from cusumgui.design.design import Design
from cusumgui.design.solving import solve
from cusumgui.errors import AccuracyError, InputError
from cusumgui.models.adapters.base import Estimate
from cusumgui.models.adapters.samples import Samples
from cusumgui.models.base import Model
from cusumgui.monitoring.baseline import Fit, fit_baseline
from cusumgui.monitoring.monitor import excluding
from cusumgui.numerics.decimals import DIGITS, significant
from cusumgui.procedures.procedure import Procedure
from cusumgui.reading.marks import Aside, Estimated, Known, Span, parse_spans
from cusumgui.reading.reader import Reading, examine, read
from cusumgui.reading.source import DataSource
from cusumgui.reading.wanted import Wanted

_CHANGE_DIGITS = 4
"""Of the change to catch, which so stays the same in standard units to 1 part in 2,000."""
_GONE = (
    "The baseline, once samples {:,} to {:,}, can no longer be found in the data as it was: rows "
    "are gone, changed or in another order. The chart keeps {}, {}, until they are back or you "
    "set a new baseline."
)
_NOT_ESTIMATED = "This model's means follow from what you give, and not from a baseline."


@dataclass(frozen=True, eq=False)
class StageDesign:
    """The `design` for one stage, from sample `first` to `last`, and the `fit` that it rests on."""

    first: int
    last: int
    name: str
    baseline: Span | None
    design: Design
    number: int = 1
    """Among all the stages, of which some may have no samples."""
    estimated: Estimated | None = None
    fit: Fit | None = None
    trouble: str = ""
    """Why its baseline gave no estimates."""


@dataclass(frozen=True, eq=False)
class Prepared:
    """A design's data before any procedure runs on it.

    `source` has its marks where their samples are now, and `samples` lacks the excluded ones.
    """

    source: DataSource
    reading: Reading | NoFailures
    samples: Samples
    settings: tuple[StageDesign, ...]
    warnings: tuple[str, ...]
    design: Design
    """That of the last stage, with the data's marks up to date."""


def running_design(design: Design) -> Design:
    """The design that runs on `design`'s data: the one that the form and every page show.

    A baseline's estimates are in its model, rounded, with the data's sample size and unit. Where
    there are stages they are those of the last. A design with no baseline, or whose baseline
    is gone or cannot be read, keeps its numbers. A second call changes nothing more.
    """
    source = design.data
    if source is None or not (source.present and source.marked):
        return design
    try:
        return prepare(design, lenient=True, last_only=True).design
    except (InputError, AccuracyError):
        return design


def origin(design: Design) -> str:
    """Such as "rings.csv, samples 1 to 25", if the design holds that baseline's estimates."""
    if design.data is None or design.data.unestimated() == design.data:
        return ""
    try:
        last = prepare(design, lenient=True, last_only=True).settings[-1]
    except (InputError, AccuracyError):
        return ""
    if last.design.model != design.model:
        return ""
    if last.fit is None:
        kept = (
            last.estimated is not None and last.estimated.gone and last.estimated.level is not None
        )
        return f"{design.data.name}, samples that are no longer there as they were" if kept else ""
    return "{}, samples {:,} to {:,}".format(design.data.name, *last.fit.span)


def wanted_by(design: Design, procedure: Procedure | None) -> Wanted:
    """What the design asks of its data. It has no `procedure` where it cannot be solved."""
    adapter = (design if procedure is None else procedure).model.adapter
    clocked = procedure is not None and procedure.clocked
    return Wanted(adapter.reads, adapter.size, adapter.summary, design.unit, clocked)


def prepare(
    design: Design, *, lenient: bool, rounded: bool = True, last_only: bool = False
) -> Prepared:
    """Read the design's data, and set the design for each stage.

    If `lenient`, a mark that does not fit the data is a warning. Unless `rounded`, the estimates
    keep all their digits, if the design does not hold them already. With `last_only`, the earlier
    stages are estimated, but their designs are neither moved nor solved.
    """
    given = design.data or DataSource()
    procedure = solve(design.model, design.spec)
    if not (lenient or given.baseline is None or design.spec.takes_baseline):
        raise InputError(f"A {design.spec.name.lower()} takes no baseline.", "baseline")
    if not (lenient or given.total_time is None or procedure.clocked):
        raise InputError("total_time applies only to a life test.", "total_time")
    source, reading = located(given, wanted_by(design, procedure))
    count, spans = len(reading.samples), parse_spans(source.exclude)
    warnings = [*filter(None, [aside_warning(source)]), *stage_warnings(source, count)]
    if lenient and spans and spans[-1][1] > count:
        warnings.append(f"Samples past the last one, {count:,}, cannot be excluded.")
        spans = [(first, min(last, count)) for first, last in spans]
    samples = excluding(procedure, reading.samples, spans)
    settings = tuple(
        _settings(
            replace(design, data=source), source, reading, samples, lenient, rounded, last_only
        )
    )
    charted = {setting.number for setting in settings}
    if any(not (s.gone or n in charted) for n, s in enumerate(source.stages, 2)):
        warnings.append("A stage is left out: it has no samples, or the procedure has no stages.")
    source = _with_estimates(source, settings)
    waiting = any(stage.gone for stage in source.stages[settings[-1].number - 1 :])
    kept = structs.replace(source, known=_known(design, source, settings))
    last = replace(design if waiting else settings[-1].design, data=kept)
    return Prepared(source, reading, samples, settings, tuple(warnings), last)


def located(source: DataSource, wanted: Wanted) -> tuple[DataSource, Reading | NoFailures]:
    """The source with each mark where its row or sample is now, and the reading that it gives."""
    rowed: tuple[DataSource | Aside, ...] = source, *source.aside
    if source.has_rows and any(each.skip_rows or each.keep_rows for each in rowed):
        source = located_rows(source, examine(source, wanted))
    else:
        source = structs.replace(source, row_anchors=())
    reading = read_log(source, wanted)
    if not source.marked:
        return source, reading
    way = way_of_reading(source, reading) if isinstance(reading, Reading) else source.read_as
    finder = finder_of(reading.samples)
    source = located_stages(source, finder, reread=source.read_as not in ("", way))
    way = way if source.estimated or source.stages else ""
    return structs.replace(located_samples(source, finder), read_as=way), reading


def _with_estimates(source: DataSource, settings: tuple[StageDesign, ...]) -> DataSource:
    found = {setting.number: setting.estimated for setting in settings if setting.estimated}
    stages = (
        structs.replace(stage, estimated=found.get(number, stage.estimated))
        for number, stage in enumerate(source.stages, 2)
    )
    return structs.replace(source, estimated=found.get(1, source.estimated), stages=tuple(stages))


def values_text(model: Model) -> str:
    """Its in-control values, such as "mean 10.02 and sigma 0.98"."""
    values = model.adapter.as_estimate()
    text = f"{model.words.parameter} {format_number(values.level, 7)}"
    return text if values.sigma is None else f"{text} and sigma {format_number(values.sigma, 7)}"


def _known(design: Design, source: DataSource, settings: tuple[StageDesign, ...]) -> Known | None:
    """The first stage's own values, for as long as a later stage's take their place."""
    if any(stage.gone for stage in source.stages) and source.known is not None:
        return source.known
    if len(settings) == 1 or settings[0].baseline is not None or settings[0].estimated:
        return None
    if source.known is not None or (fit := settings[-1].fit) is None:
        return source.known
    sized = design.model.adapter.resized(fit.size)
    values = sized.adapter.as_estimate()
    return Known(values.level, values.sigma)


def _stages(design: Design, source: DataSource, samples: Samples) -> Iterator[StageDesign]:
    """Those that hold a value, each with the design as it is."""
    stages = source.stages if design.spec.takes_stages else ()
    taken = samples.counts() > 0 if stages else np.empty(0)
    count = len(samples)
    open_ = StageDesign(1, count, "", None, design)
    if design.spec.takes_baseline:
        open_ = replace(open_, baseline=source.baseline, estimated=source.estimated)
    ends = [*(stage.sample - 1 for stage in stages), None][1:]
    for number, (stage, end) in enumerate(zip(stages, ends, strict=True), 2):
        start = stage.sample
        if taken[start - 1 : end].any() and (start == 1 or taken[: start - 1].any()):
            if start > 1:
                yield replace(open_, last=start - 1)
            open_ = StageDesign(
                start, count, stage.name, stage.baseline, design, number, stage.estimated
            )
    yield open_


def _settings(
    design: Design,
    source: DataSource,
    reading: Reading | NoFailures,
    samples: Samples,
    lenient: bool,
    rounded: bool,
    last_only: bool,
) -> Iterator[StageDesign]:
    current, model = design, solve(design.model, design.spec).model
    if source.known is not None and source.baseline is None:
        known = Estimate(source.known.level, "the design", source.known.sigma)
        current = _with_model(design, design.model.adapter.rebased(known), _CHANGE_DIGITS)
    stages = list(_stages(design, source, samples))
    final = max([stages[-1].number, *(n for n, s in enumerate(source.stages, 2) if s.gone)])
    for stage in stages:
        fit, trouble, saved = None, "", stage.estimated
        wanted = not last_only or stage is stages[-1]
        between = 1 < stage.number < final
        if stage.number > 1 and not between:
            current = design
        kept = (
            "the values of the stage before"
            if between and stage.first > 1
            else "the design's own values"
        )
        try:
            if stage.baseline is not None:
                fit = fit_baseline(model, samples, stage.baseline, source.estimator)
                saved = saved and _saved(saved, model, fit.estimate, fit.size)
                if wanted:
                    current = _moved(design, fit.estimate, fit.size, reading, rounded)
            elif saved is not None and wanted:
                if saved.level is None and stage.number == final:
                    # Format 2 saved no estimates but those in the design itself.
                    per = model.counted_in if model.adapter.reads == "counts" else None
                    saved = _saved(
                        saved, model, replace(model.adapter.as_estimate(), per=per), None
                    )
                if saved.kind == model.kind and saved.level is not None:
                    estimate = Estimate(saved.level, "", saved.sigma, per=1.0)
                    current = _moved(design, estimate, saved.size, reading, rounded)
                    kept = "the saved estimates"
                trouble = _GONE.format(*saved.baseline, kept, values_text(current.model))
        except InputError as error:
            if not lenient or error.field == "data":
                raise
            fit, trouble = None, f"{error} The chart uses {kept}."
        yield replace(stage, design=current, estimated=saved, fit=fit, trouble=trouble)


def _saved(old: Estimated, model: Model, found: Estimate, size: float | None) -> Estimated:
    """With these estimates, unless they differ from its own only by rounding errors."""
    level = significant(found.level / (found.per or 1))
    pairs = (level, old.level), (found.sigma, old.sigma), (size, old.size)
    if old.kind == model.kind and all(
        math.isclose(a or 0, b or 0, rel_tol=1e-11) for a, b in pairs
    ):
        return old
    return structs.replace(old, kind=model.kind, level=level, sigma=found.sigma, size=size)


def _moved(
    design: Design,
    found: Estimate,
    size: float | None,
    reading: Reading | NoFailures,
    rounded: bool,
) -> Design:
    """Around the estimates, with the same change in standard units, if that can be solved."""
    sized = design if size is None else resized(design, size, len(reading.samples))
    old, adapter = design.model, sized.model.adapter
    model = adapter.rebased(adapter.rounded(found))
    if {**model.arguments(), old.changed: 0} == {**old.arguments(), old.changed: 0}:
        return design
    if not rounded:
        model = adapter.rebased(found)
    elif model.standard_normal:
        # A round shift stays round, however often it has been rounded in the process's units.
        share = significant(model.default_k, 2) / model.default_k
        model = model.with_at1(model.at_share(share)) if abs(share - 1) < 6e-4 else model
    moved = _with_model(design, model, _CHANGE_DIGITS if rounded else DIGITS)
    if moved.model.kind != old.kind:
        raise InputError(_NOT_ESTIMATED, "baseline")
    solve(moved.model, moved.spec)
    unit = "" if model.discrete else reading.unit
    return replace(moved, unit=unit or ("" if _unrelated(old, model) else design.unit))


def resized(design: Design, size: float, count: int) -> Design:
    """With samples of that size, unless its plan chooses one or its `count` would then change."""
    assert design.data is not None
    model = design.model.adapter.resized(size)
    if design.spec.mode.sizes or model == design.model:
        return design
    sized = _with_model(design, model, DIGITS)
    return sized if len(read(design.data, wanted_by(sized, None)).samples) == count else design


def _with_model(design: Design, model: Model, digits: int) -> Design:
    return design if model == design.model else design.with_model(model, digits)


def _unrelated(old: Model, new: Model) -> bool:
    """Whether measurements lie so far off that the design's unit was another process's."""
    gap, change = abs(new.at0 - old.at0), min(abs(each.at1 - each.at0) for each in (old, new))
    return old.adapter.grouped and gap > max(10 * change, abs(old.at0) / 2, abs(new.at0) / 2)
