"""The design for each stage of the data: the user's own, centred on that stage's baseline."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from msgspec import structs

from cusumgui.dataset.conclusions import read_with_doubts
from cusumgui.dataset.estimates import (
    CHANGE_DIGITS,
    centred_on,
    updated_record,
    values_text,
    with_case_mix,
    with_model_if_changed,
)
from cusumgui.dataset.loading import NoFailures, wanted_by
from cusumgui.dataset.mark_anchors import (
    aside_warning,
)
from cusumgui.dataset.stage_anchors import stage_warnings
from cusumgui.design.design import Design, solve
from cusumgui.errors import AccuracyError, InputError
from cusumgui.models.adapters.base import Estimate
from cusumgui.models.adapters.samples import Samples
from cusumgui.models.base import Model
from cusumgui.monitoring.baseline import Fit, baseline_part, fit_baseline
from cusumgui.monitoring.monitor import exclude_spans
from cusumgui.reading.marks import Estimated, Known, Span, parse_spans
from cusumgui.reading.reader import Reading
from cusumgui.reading.source import DataSource

_GONE = (
    "The baseline, once samples {:,} to {:,}, can no longer be found in the data as it was: rows "
    "are gone, changed or in another order. The chart keeps {}, {}, until they are back or you "
    "set a new baseline."
)


@dataclass(frozen=True, eq=False)
class StageDesign:
    """The `design` for one stage, from sample `first` to `last`, and the `fit` that it rests on."""

    first: int
    last: int
    name: str
    baseline: Span | None
    design: Design
    number: int = 1
    """The stage's number among all, of which some may have no samples."""
    estimated: Estimated | None = None
    fit: Fit | None = None
    trouble: str = ""
    """Why its baseline gave no estimates."""
    calibration: float | None = None
    """The offset from the expected values, or the ratio to them, that the stage runs with."""


@dataclass(frozen=True, eq=False)
class Prepared:
    """A design's data before any procedure runs on it.

    `source` has its marks where their samples are now, and `samples` lacks the excluded ones.
    """

    source: DataSource
    reading: Reading | NoFailures
    samples: Samples
    stages: tuple[StageDesign, ...]
    warnings: tuple[str, ...]
    design: Design
    """The last stage's design, with the data's marks up to date."""


def running_design(design: Design) -> Design:
    """The design that runs on `design`'s data: the one that the form and every page show.

    A baseline's estimates are in its model, rounded, with the data's sample size and unit. Where
    there are stages they are those of the last. A design with no baseline, or whose baseline
    is gone or cannot be read, keeps its numbers. A second call changes nothing more.
    """
    source = design.data
    if source is None or source.several or not (source.present and source.marked):
        return design
    try:
        return prepare(design, lenient=True, last_only=True).design
    except (InputError, AccuracyError):
        return design


def origin_of_estimates(design: Design) -> str:
    """Where the design's estimates come from, such as "rings.csv, samples 1 to 25"; or ""."""
    if design.data is None or design.data.unestimated() == design.data:
        return ""
    try:
        last = prepare(design, lenient=True, last_only=True).stages[-1]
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


def prepare(
    design: Design, *, lenient: bool, rounded: bool = True, last_only: bool = False
) -> Prepared:
    """Read the design's data, and set the design for each stage.

    If `lenient`, a mark that does not fit the data is a warning. Unless `rounded`, the estimates
    keep all their digits, if the design does not hold them already. With `last_only`, the earlier
    stages are estimated, but their designs are neither centred nor solved.
    """
    given = design.data or DataSource()
    if given.several:
        raise InputError("The data has several series, and this is for one. Choose it first.", "by")
    mixed = with_case_mix(design)
    procedure = solve(mixed.model, design.spec)
    if not (lenient or given.baseline is None or design.spec.takes_baseline):
        raise InputError(f"A {design.spec.name.lower()} takes no baseline.", "baseline")
    if not (lenient or given.total_time is None or procedure.clocked):
        raise InputError("total_time applies only to a life test.", "total_time")
    source, reading = read_with_doubts(given, procedure, wanted_by(design, procedure))
    count, spans = len(reading.samples), parse_spans(source.exclude)
    warnings = [*filter(None, [aside_warning(source)]), *stage_warnings(source, count)]
    if lenient and spans and spans[-1][1] > count:
        warnings.append(f"Samples past the last one, {count:,}, cannot be excluded.")
        spans = [(first, min(last, count)) for first, last in spans]
    samples = exclude_spans(procedure, reading.samples, spans)
    estimation = _Estimation(replace(mixed, data=source), source, reading, samples, rounded)
    designs = tuple(estimation.stage_designs(lenient=lenient, last_only=last_only))
    charted = {each.number for each in designs}
    if any(not (s.gone or n in charted) for n, s in enumerate(source.stages, 2)):
        warnings.append("A stage is left out: it has no samples, or the procedure has no stages.")
    source = _with_estimates(source, designs)
    waiting = any(stage.gone for stage in source.stages[designs[-1].number - 1 :])
    kept = structs.replace(source, known=_first_stage_values(design, source, designs))
    last = replace(design if waiting or mixed is not design else designs[-1].design, data=kept)
    return Prepared(source, reading, _calibrated(samples, designs), designs, tuple(warnings), last)


def _calibrated(samples: Samples, designs: tuple[StageDesign, ...]) -> Samples:
    """The samples with each stage's calibration. Without one they are taken to be as expected."""
    if samples.expected is None or all(each.calibration is None for each in designs):
        return samples
    model = designs[-1].design.model
    neutral = model.adapter.measure(samples).level_at(model.at0)
    levels = [neutral if each.calibration is None else each.calibration for each in designs]
    ends = [*samples.starts[[each.first - 1 for each in designs]], len(samples.values)]
    return replace(samples, calibration=np.repeat(levels, np.diff(ends)))


def _with_estimates(source: DataSource, designs: tuple[StageDesign, ...]) -> DataSource:
    found = {each.number: each.estimated for each in designs if each.estimated}
    stages = (
        structs.replace(stage, estimated=found.get(number, stage.estimated))
        for number, stage in enumerate(source.stages, 2)
    )
    return structs.replace(source, estimated=found.get(1, source.estimated), stages=tuple(stages))


def _first_stage_values(
    design: Design, source: DataSource, designs: tuple[StageDesign, ...]
) -> Known | None:
    """The first stage's in-control values, to be saved while the design shows a later stage's."""
    if any(stage.gone for stage in source.stages) and source.known is not None:
        return source.known
    if len(designs) == 1 or designs[0].baseline is not None or designs[0].estimated:
        return None
    if source.known is not None or (fit := designs[-1].fit) is None:
        return source.known
    sized = design.model.adapter.resized(fit.size)
    values = sized.adapter.as_estimate()
    return Known(values.level, values.sigma)


def _stages(design: Design, source: DataSource, samples: Samples) -> Iterator[StageDesign]:
    """The stages that hold a value, each with the design as the user gave it."""
    stages = source.stages if design.spec.takes_stages else ()
    taken = samples.counts() > 0 if stages else np.empty(0)
    count = len(samples)
    current = StageDesign(1, count, "", None, design)
    if design.spec.takes_baseline:
        current = replace(current, baseline=source.baseline, estimated=source.estimated)
    ends = [*(stage.sample - 1 for stage in stages), None][1:]
    for number, (stage, end) in enumerate(zip(stages, ends, strict=True), 2):
        start = stage.sample
        if taken[start - 1 : end].any() and (start == 1 or taken[: start - 1].any()):
            if start > 1:
                yield replace(current, last=start - 1)
            current = StageDesign(
                start, count, stage.name, stage.baseline, design, number, stage.estimated
            )
    yield current


@dataclass(frozen=True, eq=False)
class _Estimation:
    """Gives each stage its design. The arguments are those of `prepare` and `Prepared`."""

    design: Design
    source: DataSource
    reading: Reading | NoFailures
    samples: Samples
    rounded: bool

    def stage_designs(self, *, lenient: bool, last_only: bool) -> Iterator[StageDesign]:
        """A stage rests on its baseline, else on its saved estimates, else on what it inherits."""
        design, source = self.design, self.source
        current, model = self._first_design(), solve(design.model, design.spec).model
        stages = list(_stages(design, source, self.samples))
        final = max([stages[-1].number, *(n for n, s in enumerate(source.stages, 2) if s.gone)])
        calibration = None
        for stage in stages:
            if model.takes_case_mix:
                yield self._with_case_mix(stage, lenient=lenient)
                continue
            fit, trouble, saved = None, "", stage.estimated
            needs_design = not last_only or stage is stages[-1]
            in_use = "the design's own values"
            if stage.number > 1 and stage.number == final:
                current = design
            elif stage.number > 1 and stage.first > 1:
                in_use = "the values of the stage before"
            try:
                if stage.baseline is not None:
                    fit = fit_baseline(model, self.samples, stage.baseline, source.estimator)
                    calibration = fit.estimate.calibration
                    saved = saved and updated_record(saved, model, fit.estimate, fit.size)
                    if needs_design:
                        current = self._centred(fit.estimate, fit.size)
                elif saved is not None and needs_design:
                    if saved.level is None and stage.number == final:
                        saved = _recovered_from_model(saved, model)
                    if saved.kind == model.kind and saved.level is not None:
                        estimate = Estimate(saved.level, "", saved.sigma, per=1.0)
                        current = self._centred(estimate, saved.size)
                        in_use, calibration = "the saved estimates", saved.calibration
                    trouble = _GONE.format(*saved.baseline, in_use, values_text(current.model))
            except InputError as error:
                if not lenient or error.field == "data":
                    raise
                fit, trouble = None, f"{error} The chart uses {in_use}."
            yield replace(
                stage,
                design=current,
                estimated=saved,
                fit=fit,
                trouble=trouble,
                calibration=calibration,
            )

    def _with_case_mix(self, stage: StageDesign, *, lenient: bool) -> StageDesign:
        """A baseline only chooses the cases. Without one they are those of the stage."""
        whole, trouble = (stage.first, stage.last), ""
        try:
            cases = baseline_part(self.samples, stage.baseline or whole)
        except InputError as error:
            if not lenient:
                raise
            cases = baseline_part(self.samples, whole)
            trouble = f"{error} The case mix is that of all the samples."
        model = self.design.model.with_case_mix(cases.expected_present)
        return replace(stage, design=replace(self.design, model=model), trouble=trouble)

    def _first_design(self) -> Design:
        design, known = self.design, self.source.known
        if known is None or self.source.baseline is not None:
            return design
        values = Estimate(known.level, "the design", known.sigma)
        return with_model_if_changed(design, design.model.adapter.rebased(values), CHANGE_DIGITS)

    def _centred(self, estimate: Estimate, size: float | None) -> Design:
        return centred_on(self.design, estimate, size, self.reading, rounded=self.rounded)


def _recovered_from_model(saved: Estimated, model: Model) -> Estimated:
    """A design file of format 2 saved no estimates but those in the design's own model."""
    per = model.counted_in if model.adapter.reads == "counts" else None
    return updated_record(saved, model, replace(model.adapter.as_estimate(), per=per), None)
