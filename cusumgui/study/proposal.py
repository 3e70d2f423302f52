"""A first design from nothing but the data, with the reason for each of its choices."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np
from msgspec import structs

from cusumgui.catalog.cusum import CusumSpec
from cusumgui.content.wording import counted
from cusumgui.dataset.revision import subject_of
from cusumgui.dataset.stages import running_design
from cusumgui.design.design import Design
from cusumgui.errors import InputError
from cusumgui.models import MODELS
from cusumgui.models.base import Measures, Model
from cusumgui.monitoring.baseline import fit_baseline
from cusumgui.numerics.decimals import significant
from cusumgui.reading.source import DataSource
from cusumgui.reading.structure.columns import ColumnType
from cusumgui.reading.survey import Survey, survey

_ARL0 = 370.0
"""A 3-sigma Shewhart chart has this in-control ARL."""
_FEWEST_SAMPLES = 5
_SHORT_BASELINE, _TEXTBOOK_BASELINE, _LONGEST_BASELINE = 20, 25, 100
_LEAST_EVENTS = 10
"""A baseline with fewer events leaves the rate in doubt by more than a third."""
_ROUND_SIGMAS = (1.0, 0.75, 0.5, 0.25, 0.1)
_ROUND_PERCENTS = (100, 50, 25, 10, 5, 2, 1)
_WHY_THIS_DATA = {
    "measurements": "{} looks measured, and not counted.",
    "counts": "{} has whole numbers that scatter as counts do.",
    "defectives": "{} seems to count failed items. If one item can count twice, choose defects.",
    "times": "{} gives the time that each event took.",
}


@dataclass(frozen=True)
class Proposal:
    """A proposed design, and the reason for each choice by the key of its form entry."""

    design: Design
    reasons: Mapping[str, str]

    def onto(self, old: Design) -> Design:
        """The proposed design with the title, report settings and pins of `old`."""
        title = old.title or self.design.title
        return replace(self.design, title=title, report=old.report, pins=old.pins)


def propose(source: DataSource) -> Proposal:
    """Propose a two-sided CUSUM whose baseline is the first samples. May raise `Question`."""
    found = survey(source)
    samples, unit = found.reading.samples, found.wanted.unit
    examples = (model_class.from_form(model_class.example) for model_class in MODELS.values())
    model = next(each for each in examples if each.adapter.reads == found.wanted.values)
    model = model.adapter.resized(found.wanted.size)
    last, why = _marked_phase(found) or _first_samples(model.adapter.measure(samples))
    fit = fit_baseline(model, samples, (1, last), source.estimator)
    if model.adapter.reads == "counts":  # A baseline leaves an exposure as it is given.
        model = model.adapter.resized(model.adapter.commonest_size(fit.measures))
    model = model.adapter.rebased(model.adapter.rounded(fit.estimate))
    model, shift_unit = _with_change(model)
    design = Design(
        model,
        CusumSpec(two_sided=True, arl0=_ARL0, round_k=model.discrete),
        unit=unit if model.words.parameter_has_unit else "",
        shift_unit=shift_unit,
        data=structs.replace(found.source, baseline=(1, last)),
    )
    design = replace(design, title=subject_of(design).title)
    return Proposal(running_design(design), _reasons(found, design, why))


def _marked_phase(found: Survey) -> tuple[int, str] | None:
    """The baseline that a column such as "trial"/"production" marks: its end, and in words."""
    reading, samples = found.reading, found.reading.samples
    if samples.rows is None or (np.diff(samples.rows) < 0).any():
        return None
    for column in reading.table.columns:
        if column.type is ColumnType.TWO_WORDS and column.name not in found.source.columns:
            words = column.fill_down(column.cells)
            lengths = [len(list(same)) for _, same in groupby(words)]
            if len(lengths) == 2 and lengths[0] < len(reading.rows):
                last = int((samples.rows[samples.starts] < reading.rows[lengths[0]]).sum())
                if last >= _SHORT_BASELINE:
                    return last, f"the first {last:,} samples, after which “{column.name}” changes"
    return None


def _first_samples(measures: Measures) -> tuple[int, str]:
    """The default baseline's end, and in words. A long series or rare events get a longer one."""
    if (present := int(measures.present.sum())) < _FEWEST_SAMPLES:
        raise InputError(
            f"The data has {counted(present, 'sample')}, and a baseline needs "
            f"{_FEWEST_SAMPLES} at the least.",
            "data",
        )
    wanted = _SHORT_BASELINE
    if present >= 2 * _SHORT_BASELINE:
        wanted = min(max(_TEXTBOOK_BASELINE, present // 3), _LONGEST_BASELINE)
    if measures.model.discrete:
        totals = np.cumsum(measures.x[measures.present])
        wanted = max(wanted, int(np.searchsorted(totals, _LEAST_EVENTS)) + 1)
    last = int(np.flatnonzero(measures.present)[min(wanted, present) - 1]) + 1
    return last, f"the first {last:,} samples"


def _nearest(steps: tuple[float, ...], value: float) -> float:
    return min(steps, key=lambda step: abs(math.log(step / value)))


def _with_change(model: Model) -> tuple[Model, str | None]:
    """The model with a round shift of about one sample's scatter, and the shift's unit."""
    distribution, at0 = model.distribution(model.at0), model.at0
    if "sigmas" in model.shift_units:
        sigma = model.form_values()["sigma"]
        sigmas = _nearest(
            _ROUND_SIGMAS, (model.level(distribution.mean + distribution.sd) - at0) / sigma
        )
        return model.with_at1(significant(at0 + sigmas * sigma, 15)), "sigmas"
    factor = 1 + _nearest(_ROUND_PERCENTS, 100 * distribution.sd / distribution.mean) / 100
    at1 = min(at0 * factor, (at0 + model.domain[1]) / 2) if model.rising else at0 / factor
    if "percent" in model.shift_units:
        return model.with_at1(significant(at1, 15)), "percent"
    return model.with_at1(significant(at1, 4)), None


def _reasons(found: Survey, design: Design, stretch: str) -> dict[str, str]:
    model, subject = design.model, f"“{found.name}”" if found.name else "The data"
    reasons = {
        "measure": _WHY_THIS_DATA[found.wanted.values].format(subject),
        f"model.{model.baseline}": f"Estimated from the baseline, {stretch}.",
        "shift" if design.shift_unit else f"model.{model.changed}": (
            "About the scatter of one sample. Type the change that matters to you."
        ),
        "direction": "Either way, until you know which one matters.",
        "arl0": "As few false alarms as the usual 3-sigma chart.",
    }
    if (size := model.subgroup_size) is not None:
        one = "The data has no subgroups."
        reasons["model.n"] = f"Most samples in the data have {size:,}." if size > 1 else one
    return reasons
