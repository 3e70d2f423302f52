"""What a design's data measures, and what changes with it when the user chooses other data."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from msgspec import structs

from cusumgui.errors import AccuracyError, InputError
from cusumgui.reading.cells.units import name_and_unit
from cusumgui.reading.reader import Reading
from cusumgui.reading.source import EVERY, DataSource
from cusumgui.study.base.solving import solve
from cusumgui.study.data.log import read_log
from cusumgui.study.data.running import wanted_by
from cusumgui.study.designs.design import Design
from cusumgui.study.words.wording import capitalised

_OF_THE_SAMPLES = {
    "exclude": "exclusions",
    "notes": "notes",
    "stages": "stages",
    "total_time": "total time",
}
"""The fields of a source that the user gave for certain samples, and their names."""


@dataclass(frozen=True)
class Subject:
    """What a `source` gives. `columns` is None where it could not be read."""

    source: DataSource
    title: str
    unit: str = ""
    sheet: str | None = None
    columns: frozenset[int] | None = None


def _title(columns: Sequence[str], source: DataSource) -> str:
    """The name of what was measured, unless it is a mere symbol such as x1; and else the file's."""
    name = name_and_unit(columns[0])[0] if columns else ""
    if len(columns) > 1:
        name = re.sub(r"[ _#.-]*\d+", "", name)
    return capitalised(
        name if len(name) > 2 or re.fullmatch("[A-Z]{2}", name) else Path(source.path or "").stem
    )


def subject_of(design: Design) -> Subject:
    """As the design reads its data, or else as far as its source says."""
    source = design.data or DataSource()
    named = Subject(source, _title(source.columns, source))
    try:
        reading = read_log(source, wanted_by(design, solve(design.model, design.plan)))
    except (InputError, AccuracyError):
        return named
    if not isinstance(reading, Reading):
        return replace(named, sheet=source.sheet, columns=frozenset() if source.has_rows else None)
    columns = [reading.table.columns[index] for index in reading.roles.values]
    title = _title([each.name for each in columns if each.named], source)
    sheet = reading.layout.sheet.name
    return Subject(source, title, reading.unit, sheet, frozenset(reading.roles.values))


def followed(design: Design, was: Subject, now: Subject) -> tuple[Design, list[str]]:
    """Without what it had from its earlier data, and the names of the user's marks that went.

    A title or unit is taken to come from the data if it is the one that the data gives.
    """
    old, new = was.source, now.source
    if _choice(old) == _choice(new):
        return design, []
    if design.title == was.title:
        design = replace(design, title=now.title)
    # Without a baseline the numbers are the user's, and so is their unit.
    estimated = old.unestimated() != old
    if estimated and design.unit == was.unit and (now.unit or new.baseline):
        design = replace(design, unit=now.unit if design.model.words.parameter_has_unit else "")
    if not _has_other_samples(was, now):
        return design, []
    blank = DataSource()
    stale = [key for key in _OF_THE_SAMPLES if getattr(new, key) == getattr(old, key)]
    gone = [_OF_THE_SAMPLES[key] for key in stale if getattr(new, key) != getattr(blank, key)]
    cleared = {key: getattr(blank, key) for key in (*stale, "known", "anchors", "mask_at")}
    return replace(design, data=structs.replace(new, **cleared)), gone


def _choice(source: DataSource) -> tuple[object, ...]:
    return source.path, source.text, source.sheet, source.columns, source.where


def _has_other_samples(was: Subject, now: Subject) -> bool:
    """Whether another part of the same file is charted. Another file comes with no marks."""
    old, new = was.source, now.source
    if was.columns is None or (old.path, old.text) != (new.path, new.text):
        return False
    series = [{x for x in each.where if not x.endswith(f"={EVERY}")} for each in (old, new)]
    apart = bool(was.columns and now.columns and was.columns.isdisjoint(now.columns))
    return apart or was.sheet != now.sheet or series[0] != series[1]
