"""What its data makes of the design that is being edited."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from msgspec import structs

from cusumgui.content.wording import capitalised
from cusumgui.dataset.estimates import with_case_mix
from cusumgui.dataset.loading import NoFailures, read_and_locate_marks, read_log, wanted_by
from cusumgui.dataset.marks import DEFAULT_BASELINE
from cusumgui.dataset.stages import running_design
from cusumgui.design.design import Design, solve
from cusumgui.errors import AccuracyError, InputError
from cusumgui.reading.cells.units import name_and_unit
from cusumgui.reading.marks import Span
from cusumgui.reading.reader import Reading, reading_part, split_of
from cusumgui.reading.source import EVERY, SAMPLE_ENTRY_KEYS, SAMPLE_RECORD_KEYS, DataSource

_MARK_NAMES = {"exclude": "exclusions", "total_time": "total time"}
"""What the user is told has gone, where that is not the key itself."""


@dataclass(frozen=True)
class Subject:
    """What a `source` gives. `columns` is None where it could not be read."""

    source: DataSource
    title: str
    unit: str = ""
    sheet: str | None = None
    columns: frozenset[int] | None = None
    samples: int = 0

    @property
    def file(self) -> tuple[str | None, str | None]:
        """Its path, or its pasted text."""
        return self.source.path, self.source.text


def _title(columns: Sequence[str], source: DataSource) -> str:
    """The name of what was measured, unless it is a mere symbol such as x1; and else the file's."""
    name = name_and_unit(columns[0])[0] if columns else ""
    if len(columns) > 1:
        name = re.sub(r"[ _#.-]*\d+", "", name)
    return capitalised(
        name if len(name) > 2 or re.fullmatch("[A-Z]{2}", name) else Path(source.path or "").stem
    )


def subject_of(design: Design) -> Subject:
    """What the design's data measures, or where it cannot be read, what its source says."""
    source = design.data or DataSource()
    named = Subject(source, _title(source.columns, source))
    try:
        reading = _reading_of(design, source)
    except (InputError, AccuracyError):
        return named
    if not isinstance(reading, Reading):
        return replace(named, sheet=source.sheet, columns=frozenset() if source.has_rows else None)
    columns = [reading.table.columns[index] for index in reading.roles.values]
    title = _title([each.name for each in columns if each.named], source)
    sheet, values = reading.layout.sheet.name, frozenset(reading.roles.values)
    return Subject(source, title, reading.unit, sheet, values, len(reading.samples))


def _reading_of(design: Design, source: DataSource) -> Reading | NoFailures:
    """The data's reading. Of series that share their columns, the longest stands for all."""
    wanted = wanted_by(design, solve(with_case_mix(design).model, design.spec))
    if not source.several or source.each:
        return read_and_locate_marks(source, wanted)[1]
    split = split_of(source, wanted)
    part = max(split.parts.values(), key=lambda part: len(part.rows))
    with reading_part(split, part):
        return read_log(structs.replace(source, by=(), where=part.where), wanted)


def adapt_to_subject(design: Design, was: Subject, now: Subject) -> tuple[Design, list[str]]:
    """The design without what it had from earlier data, and the names of the marks that went.

    A title or unit is taken to come from the data if it is the one that the data gives.
    """
    old, new = was.source, now.source
    if _chosen_data(was) == _chosen_data(now):
        return design, []
    if design.title == was.title:
        design = replace(design, title=now.title)
    if old.several and new.several and _split_anew(was, now):
        new = structs.replace(new, series=())
    if _has_other_samples(was, now):
        stale = [key for key in SAMPLE_ENTRY_KEYS if getattr(new, key) == getattr(old, key)]
        cleared = {key: getattr(DataSource(), key) for key in (*stale, *SAMPLE_RECORD_KEYS)}
        baseline = new.baseline or (new.estimated.baseline if new.estimated else None)
        new = structs.replace(
            new, baseline=baseline and _baseline_that_fits(baseline, now), **cleared
        )
    # A unit goes with the numbers: without a baseline they are the user's, and both stay.
    if old.unestimated() != old and design.unit == was.unit != now.unit:
        if was.unit and now.unit and new.unestimated() == new:
            new = structs.replace(new, baseline=_baseline_that_fits(old.baseline, now))
        if new.baseline and not design.model.discrete:
            design = replace(design, unit=now.unit)
    gone = [
        _MARK_NAMES.get(key, key)
        for key in ("baseline", *SAMPLE_ENTRY_KEYS)
        if getattr(old, key) and not getattr(new, key)
    ]
    return replace(design, data=new), gone


def _baseline_that_fits(baseline: Span | None, subject: Subject) -> Span:
    """That baseline if the data is long enough for it, and else the default one."""
    if baseline is not None and baseline[1] <= subject.samples:
        return baseline
    return 1, max(min(subject.samples, DEFAULT_BASELINE), 1)


def _chosen_data(subject: Subject) -> tuple[object, ...]:
    source = subject.source
    return subject.file, source.sheet, source.columns, source.where, source.by, source.each


def _has_other_samples(was: Subject, now: Subject) -> bool:
    """Whether another part of the same file is charted. Another file comes with no marks."""
    if was.columns is None or was.file != now.file:
        return False
    old, new = ({x for x in s.source.where if not x.endswith(f"={EVERY}")} for s in (was, now))
    apart = bool(was.columns and now.columns and was.columns.isdisjoint(now.columns))
    return (
        (apart and not now.source.each)
        or was.sheet != now.sheet
        or old != new
        or _split_anew(was, now)
    )


def _split_anew(was: Subject, now: Subject) -> bool:
    return (was.source.by, was.source.each) != (now.source.by, now.source.each)


@dataclass(frozen=True, eq=False)
class Revision:
    """The `design` that runs on the data, and the `subject` of the last data that could be read."""

    design: Design
    subject: Subject
    dropped: list[str]
    """The names of the marks that belonged to other samples."""
    other_file: bool
    restored: Design | None
    """Where a new reading has changed the numbers: a design that runs with the old ones."""


def revise_for_data(design: Design, earlier: Subject | None, *, read_anew: bool) -> Revision:
    """`earlier` is the subject of the revision before this one."""
    if design.data is not None and design.data.expected and not read_anew:
        design = replace(design, model=design.model.without_example_mix())
    subject, dropped = subject_of(design), list[str]()
    if earlier is not None and subject.columns is not None:
        design, dropped = adapt_to_subject(design, earlier, subject)
    elif earlier is not None and not read_anew:
        subject = earlier
    running = running_design(design)
    if subject is not earlier and running.data is not None:
        subject = replace(subject, source=running.data)
    changed = read_anew and running.numbers != design.numbers
    other_file = earlier is not None and earlier.file != subject.file
    restored = _restored(design, running) if changed else None
    return Revision(running, subject, dropped, other_file, restored)


def _restored(old: Design, new: Design) -> Design:
    """The old numbers with the marks where they are now, and no baseline that would move them."""
    assert new.data is not None
    restored = replace(old, data=new.data.unestimated())
    if running_design(restored).numbers == old.numbers:
        return restored
    # The last stage has lost its samples, so an earlier stage's values would take over.
    stages = tuple(structs.replace(x, baseline=None, estimated=None) for x in new.data.stages)
    data = structs.replace(new.data, baseline=None, estimated=None, stages=stages, known=None)
    return replace(old, data=data)
