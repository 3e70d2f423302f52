"""One design for several series: each series' own design, and the way back from it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from msgspec import structs

from cusumgui.dataset.estimates import CHANGE_DIGITS, case_mix_of, with_model_if_changed
from cusumgui.dataset.loading import wanted_by
from cusumgui.dataset.stages import prepare
from cusumgui.design.design import Design, solve
from cusumgui.errors import InputError
from cusumgui.models.adapters.base import Estimate
from cusumgui.models.base import Model
from cusumgui.numerics.decimals import DIGITS, significant
from cusumgui.reading.marks import Known, SeriesMarks
from cusumgui.reading.reader import reading_part, split_of
from cusumgui.reading.source import SERIES_KEYS, DataSource
from cusumgui.reading.structure.split import Split
from cusumgui.text import quoted

_OFFERED_MARKS = "baseline", "exclude", "stages", "aside", "skip_rows", "keep_rows"
_SAME_CHANGE = 2e-3
"""Changes to catch that differ by a smaller share differ only by the rounding of estimates."""


@dataclass(frozen=True, eq=False)
class SeriesSet:
    """A `design` whose data has several series, and the `split` of its file."""

    design: Design
    split: Split

    @classmethod
    def of(cls, design: Design) -> "SeriesSet":
        """Raises `InputError` if the file cannot be read, or has too many series."""
        assert design.data is not None
        procedure = None if design.model.takes_case_mix else solve(design.model, design.spec)
        return cls(design, split_of(design.data, wanted_by(design, procedure)))

    @property
    def names(self) -> tuple[str, ...]:
        """The series that are in the file now, in its order."""
        return tuple(self.split.parts)

    def design_of(self, name: str) -> Design:
        """The design that charts this series alone, with its own marks and its own change."""
        design, source = self.design, self.design.data or DataSource()
        if (part := self.split.parts.get(name)) is None:
            raise InputError(f"{source.name} has no series {quoted(name)}.", "by")
        alone = structs.replace(
            source, by=(), each=False, series=(), where=part.where, columns=part.columns
        )
        if (own := source.marks_of(name)) is None:
            return replace(design, data=alone)
        design = replace(design, data=structs.replace(alone, **_marks(own)))
        if own.change is not None:
            design = replace(design, model=_with_change(design.model, own.change))
        if own.values is not None:
            model = design.model.adapter.rebased(Estimate(own.values.level, "", own.values.sigma))
            design = with_model_if_changed(design, model, DIGITS)
        return design


def design_with_case_mix(design: Design) -> Design:
    """The design with the case mix of its data's last stage, or that of all its series together."""
    if design.data is None or not design.data.present:
        return design
    if not design.data.several:
        last = prepare(design, lenient=True, last_only=True).stages[-1]
        return replace(design, model=last.design.model)
    series, mixes, errors = SeriesSet.of(design), [], []
    for name, part in series.split.parts.items():
        try:
            with reading_part(series.split, part):
                mixes.append(case_mix_of(series.design_of(name)))
        except InputError as error:
            errors.append(error)
    if not mixes:
        raise errors[0]
    return replace(design, model=design.model.with_case_mix(np.concatenate(mixes)))


def with_series(design: Design, name: str, edited: Design) -> Design:
    """The design of all series, after that of one has been `edited`. No file is read.

    The marks, the in-control values and the change to catch become that series' own. Any other
    edit, such as of the target or of how the file is read, holds for all.
    """
    source, alone = design.data, edited.data
    assert source is not None
    if alone is None or (alone.path, alone.text) != (source.path, source.text) or alone.several:
        return edited
    apart = (*SERIES_KEYS, "by", "each", "series", "where", *(["columns"] if source.each else []))
    source = structs.replace(alone, **{key: getattr(source, key) for key in apart})
    if type(edited.model) is not type(design.model):
        records = (structs.replace(each, values=None, change=None) for each in source.series)
        design = replace(edited, data=structs.replace(source, series=tuple(records)))
    else:
        design = replace(_on_shared_values(edited, design), data=source)
    return with_marks(design, {name: edited})


def holds_for_all(alone: Design, offered: Design) -> bool:
    """Whether a design that is `offered` for one series is no change of its own marks."""
    old, new = (each.data or DataSource() for each in (alone, offered))
    return all(getattr(old, key) == getattr(new, key) for key in _OFFERED_MARKS)


def with_marks(design: Design, designs: Mapping[str, Design]) -> Design:
    """The design with what the `designs` of these series have of their own, and no other edit."""
    assert design.data is not None
    records = {each.name: each for each in design.data.series}
    for name, alone in designs.items():
        records[name] = _record(name, alone, design.model)
        if records[name] == structs.replace(SeriesMarks(name=name), **_marks(design.data)):
            del records[name]
    return replace(design, data=structs.replace(design.data, series=tuple(records.values())))


def with_shared(design: Design, **marks: object) -> Design:
    """The design with these marks, such as a `baseline`, for every series in place of its own."""
    assert design.data is not None
    marks |= {"estimated": None} if "baseline" in marks else {}
    records = tuple(structs.replace(each, **marks) for each in design.data.series)
    return replace(design, data=structs.replace(design.data, series=records, **marks))


def _marks(holder: DataSource | SeriesMarks) -> dict[str, object]:
    return {key: getattr(holder, key) for key in SERIES_KEYS}


def _record(name: str, alone: Design, shared: Model) -> SeriesMarks:
    source, model = alone.data or DataSource(), alone.model
    record = structs.replace(SeriesMarks(name=name), **_marks(source))
    if not _can_move(model):
        return record
    if source.unestimated() == source and _values(model) != _values(shared):
        record = structs.replace(record, values=_values(model))
    # A ratio of proportions moves with the baseline, so the change is taken at the shared values.
    change = _change(model.adapter.rebased(shared.adapter.as_estimate()))
    if not math.isclose(change, _change(shared), rel_tol=_SAME_CHANGE):
        record = structs.replace(record, change=significant(change, CHANGE_DIGITS))
    return record


def _on_shared_values(edited: Design, shared: Design) -> Design:
    """The `edited` design, with the in-control values and the change of the `shared` one."""
    if edited.model == shared.model or not _can_move(edited.model):
        return edited
    model = edited.model.adapter.rebased(shared.model.adapter.as_estimate())
    moved = edited.with_model(model, CHANGE_DIGITS)
    unit = edited.unit if _values(edited.model) == _values(shared.model) else shared.unit
    return replace(moved, model=model.with_at1(shared.model.at1), unit=unit)


def _can_move(model: Model) -> bool:
    """Whether a series can have in-control values and a change of its own in such a model."""
    return model.adapter.has_level and type(model.with_at1(model.at1)) is type(model)


def _values(model: Model) -> Known:
    values = model.adapter.as_estimate()
    return Known(values.level, values.sigma)


def _change(model: Model) -> float:
    """The change to catch: in sigmas of one item, or else as a ratio."""
    if not model.standard_normal:
        return model.at1 / model.at0
    shift = 2 * abs(model.default_k) / math.sqrt(model.subgroup_size or 1)
    return shift if model.rising else -shift


def _with_change(model: Model, change: float) -> Model:
    if model.standard_normal:
        return model.with_at1(significant(model.at_share(change / _change(model))))
    return model.with_at1(significant(model.at0 * change))
