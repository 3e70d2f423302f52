"""The design that runs on a design's data: the user's own, moved to its baseline's estimates."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from msgspec import structs

from cusumgui.errors import AccuracyError, InputError
from cusumgui.models.base import Model
from cusumgui.models.intake.base import Estimate
from cusumgui.models.intake.samples import Samples
from cusumgui.monitoring.baseline import Fit, fit_baseline
from cusumgui.monitoring.monitor import excluding
from cusumgui.numerics.decimals import DIGITS, significant
from cusumgui.procedures.procedure import Procedure
from cusumgui.reading.marks import Known, Span, parse_spans
from cusumgui.reading.reader import Reading, read
from cusumgui.reading.source import DataSource
from cusumgui.reading.wanted import Wanted
from cusumgui.study.base.kind import KINDS
from cusumgui.study.base.solving import solve
from cusumgui.study.data.log import NoFailures, read_log
from cusumgui.study.data.marks import located
from cusumgui.study.designs.design import Design

_CHANGE_DIGITS = 4
"""Of the change to catch, which so stays the same in standard units to 1 part in 2,000."""
_MOST_NAMED = 5
_NOT_ESTIMATED = "This model's means follow from what you give, and not from a baseline."


@dataclass(frozen=True, eq=False)
class Setting:
    """The `design` for one stage, from sample `first` to `last`, and the `fit` that it rests on."""

    first: int
    last: int
    name: str
    baseline: Span | None
    design: Design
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
    settings: tuple[Setting, ...]
    warnings: tuple[str, ...]
    design: Design
    """That of the last stage, with the data's marks up to date."""


def running_design(design: Design) -> Design:
    """The design that runs on `design`'s data: the one that the form and every page show.

    A baseline's estimates are in its model, rounded, with the data's sample size and unit. Where
    there are stages they are those of the last. A design with no baseline, or with data that
    cannot be read, keeps its numbers. A second call changes nothing more.
    """
    source = design.data
    if source is None or not (source.present and source.marked):
        return design
    try:
        return prepare(design, lenient=True).design
    except (InputError, AccuracyError):
        return design


def origin(design: Design) -> str:
    """Such as "rings.csv, samples 1 to 25", if the design holds that baseline's estimates."""
    if design.data is None or design.data.unestimated() == design.data:
        return ""
    try:
        last = prepare(design, lenient=True).settings[-1]
    except (InputError, AccuracyError):
        return ""
    if last.fit is None or last.design.model != design.model:
        return ""
    return "{}, samples {:,} to {:,}".format(design.data.name, *last.fit.span)


def wanted_by(design: Design, procedure: Procedure | None) -> Wanted:
    """What the design asks of its data. It has no `procedure` where it cannot be solved."""
    intake = (design if procedure is None else procedure).model.intake
    clocked = procedure is not None and procedure.clocked
    return Wanted(intake.reads, intake.size, intake.summary, design.unit, clocked)


def prepare(design: Design, *, lenient: bool, rounded: bool = True) -> Prepared:
    """Read the design's data, and set the design for each stage.

    If `lenient`, a mark that does not fit the data is a warning. Unless `rounded`, the estimates
    keep all their digits, if the design does not hold them already.
    """
    given = design.data or DataSource()
    procedure = solve(design.model, design.plan)
    if not (lenient or given.baseline is None or KINDS[design.plan.kind].data.takes_baseline):
        raise InputError(f"A {design.plan.name.lower()} takes no baseline.", "baseline")
    if not (lenient or given.total_time is None or procedure.clocked):
        raise InputError("total_time applies only to a life test.", "total_time")
    reading = read_log(given, wanted_by(design, procedure))
    source, lost = located(given, reading.samples)
    count, spans, warnings = len(reading.samples), parse_spans(source.exclude), _lost_warning(lost)
    if lenient and spans and spans[-1][1] > count:
        warnings.append(f"Samples past the last one, {count:,}, cannot be excluded.")
        spans = [(first, min(last, count)) for first, last in spans]
    samples = excluding(procedure, reading.samples, spans)
    settings = tuple(_settings(design, source, reading, samples, lenient, rounded))
    if len(settings) <= len(source.stages):
        warnings.append("A stage is left out: it has no samples, or the procedure has no stages.")
    # What has lost its sample stays in the design until the user has seen that and marks again.
    kept = structs.replace(given if lost else source, known=_known(design, source, settings))
    last = replace(settings[-1].design, data=kept)
    return Prepared(source, reading, samples, settings, tuple(warnings), last)


def _lost_warning(lost: list[str]) -> list[str]:
    if not lost:
        return []
    named = ", ".join(lost[:_MOST_NAMED]) + ", …" * (len(lost) > _MOST_NAMED)
    return [
        "The data no longer has every sample that was excluded or had a note. These marks are not "
        f"applied, and go when you next change one: sample {named}."
    ]


def _known(design: Design, source: DataSource, settings: tuple[Setting, ...]) -> Known | None:
    """The first stage's own values, for as long as a later stage's take their place."""
    if len(settings) == 1 or settings[0].baseline is not None:
        return None
    if source.known is not None or (fit := settings[-1].fit) is None:
        return source.known
    sized = design.model.intake.resized(fit.size)
    values = sized.intake.as_estimate()
    return Known(values.level, values.sigma)


def _stages(design: Design, source: DataSource, samples: Samples) -> Iterator[Setting]:
    """Those that hold a value, each with the design as it is."""
    view = KINDS[design.plan.kind].data
    stages = source.stages if view.takes_stages else ()
    taken = samples.counts() > 0 if stages else np.empty(0)
    open_ = Setting(1, len(samples), "", source.baseline if view.takes_baseline else None, design)
    for stage, end in zip(stages, [*(s.sample - 1 for s in stages), None][1:], strict=True):
        if taken[stage.sample - 1 : end].any() and taken[: stage.sample - 1].any():
            yield replace(open_, last=stage.sample - 1)
            open_ = Setting(stage.sample, len(samples), stage.name, stage.baseline, design)
    yield open_


def _settings(
    design: Design,
    source: DataSource,
    reading: Reading | NoFailures,
    samples: Samples,
    lenient: bool,
    rounded: bool,
) -> Iterator[Setting]:
    current, model = design, solve(design.model, design.plan).model
    if source.known is not None and source.baseline is None:
        known = Estimate(source.known.level, "the design", source.known.sigma)
        current = _with_model(design, design.model.intake.rebased(known), _CHANGE_DIGITS)
    for stage in _stages(design, source, samples):
        fit, trouble, between = None, "", stage.first > 1 and stage.last < len(samples)
        if stage.first > 1 and not between:
            current = design
        try:
            if stage.baseline is not None:
                fit = fit_baseline(model, samples, stage.baseline, source.estimator)
                moved = _moved(design, fit, reading, rounded)
                if moved.model.kind != design.model.kind:
                    raise InputError(_NOT_ESTIMATED, "baseline")
                solve(moved.model, moved.plan)
                current = moved
        except InputError as error:
            if not lenient or error.field == "data":
                raise
            kept = "the values of the stage before" if between else "the design's own values"
            fit, trouble = None, f"{error} The chart uses {kept}."
        yield replace(stage, design=current, fit=fit, trouble=trouble)


def _moved(design: Design, fit: Fit, reading: Reading | NoFailures, rounded: bool) -> Design:
    """Around the estimates, with the same change in standard units."""
    old, intake = design.model, resized(design, fit.size, len(reading.samples)).model.intake
    model = intake.rebased(intake.rounded(fit.estimate))
    if {**model.arguments(), old.changed: 0} == {**old.arguments(), old.changed: 0}:
        return design
    if not rounded:
        model = intake.rebased(fit.estimate)
    elif model.symmetric:
        # A round shift stays round, however often it has been rounded in the process's units.
        share = significant(model.default_k, 2) / model.default_k
        model = model.with_at1(model.at_share(share)) if abs(share - 1) < 6e-4 else model
    moved = _with_model(design, model, _CHANGE_DIGITS if rounded else DIGITS)
    unit = "" if model.discrete else reading.unit
    return replace(moved, unit=unit or ("" if _unrelated(old, model) else design.unit))


def resized(design: Design, size: float, count: int) -> Design:
    """With samples of that size, unless its plan chooses one or its `count` would then change."""
    assert design.data is not None
    model = design.model.intake.resized(size)
    if design.plan.mode.sizes or model == design.model:
        return design
    sized = _with_model(design, model, DIGITS)
    return sized if len(read(design.data, wanted_by(sized, None)).samples) == count else design


def _with_model(design: Design, model: Model, digits: int) -> Design:
    return design if model == design.model else design.with_model(model, digits)


def _unrelated(old: Model, new: Model) -> bool:
    """Whether measurements lie so far off that the design's unit was another process's."""
    gap, change = abs(new.at0 - old.at0), min(abs(each.at1 - each.at0) for each in (old, new))
    return old.intake.grouped and gap > max(10 * change, abs(old.at0) / 2, abs(new.at0) / 2)
