"""A first design from nothing but the data, with the reason for each of its choices."""

import math
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import groupby
from pathlib import Path

import numpy as np
from msgspec import structs

from cusumgui.catalog.cusum import CusumSpec
from cusumgui.catalog.life_test.spec import LifeTestSpec
from cusumgui.content.wording import capitalised, counted
from cusumgui.dataset.doubts import open_doubts
from cusumgui.dataset.loading import read_log, wanted_by
from cusumgui.dataset.revision import subject_of
from cusumgui.dataset.stages import running_design
from cusumgui.design.design import Design
from cusumgui.errors import InputError
from cusumgui.models.base import Measures, Model
from cusumgui.models.negative_binomial import NegativeBinomial
from cusumgui.models.risk_adjusted import RiskAdjusted
from cusumgui.monitoring.baseline import end_before_step, fit_baseline
from cusumgui.numerics.decimals import significant
from cusumgui.reading.asking import Answer, doubts_among
from cusumgui.reading.cells.text import quoted
from cusumgui.reading.reader import Reading, open_table, read
from cusumgui.reading.source import DataSource
from cusumgui.reading.structure.columns import NUMERIC, ColumnType
from cusumgui.reading.structure.roles import free_columns
from cusumgui.reading.survey import FEWEST_SAMPLES, survey
from cusumgui.reading.wanted import Wanted
from cusumgui.study.kinds import (
    COUNTS,
    INTERVALS,
    LIFE_TEST,
    LIFETIMES,
    SKEWED,
    DataKind,
    likely_kinds,
)
from cusumgui.study.series_interview import SeriesInterview

_ARL0 = 370.0
"""A 3-sigma Shewhart chart has this in-control ARL."""
_BEFORE_A_STEP = 8
"""Fewer samples before a step are a start-up, and no baseline."""
_SHORT_BASELINE, _TEXTBOOK_BASELINE, _LONGEST_BASELINE = 20, 25, 100
_LEAST_EVENTS = 10
"""A baseline with fewer events leaves the rate in doubt by more than a third."""
_ROUND_SIGMAS = (1.0, 0.75, 0.5, 0.25, 0.1)
_ROUND_PERCENTS = (100, 50, 25, 10, 5, 2, 1)
_OF_EACH = "Only an example: each series has its own, from its first {:,} samples."
_OF_EXPECTED = re.compile(r"(expected|nominal|target)\b")
_OF_RISK = re.compile(r"risk|risiko|probab|chance")
_OF_OUTCOME = re.compile(r"fail|died|death|outcome|result|defect|reject|status")
_ARL0_OF_CASES = 2000.0
"""One case says little, so a chart of them is run for many more than one of subgroups."""
_TEST_RISK = 0.1
"""The commonest risk of the handbook's plans, whose commonest ratio of MTBFs is 2."""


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
    """Propose a design for the likeliest reading of the source."""
    return propose_by(SeriesInterview(source))


def propose_by(interview: SeriesInterview) -> Proposal:
    """Propose a design for the reading and the kind of data that the `interview` settles on."""
    interview.change(series=())
    if cases := _cases(interview):
        return cases
    _ask_about_expected(interview)
    found = survey(interview)
    kinds = likely_kinds(found)
    if interview.source.expected:
        kinds = [x for x in kinds if x.example.adapter.takes_expected and not x.tested] or kinds
    kind = kinds[interview.ask("What kind of data is it?", [Answer(x.label, {}) for x in kinds])]
    if not kind.tested:
        keys = "status", "quantity", "serial", "failures", "clock", "total_time"
        interview.change(**dict.fromkeys(keys))
    interview.change(baseline=None, estimated=None)
    wanted = found.wanted(interview, kind.example.adapter.reads, logs=kind is SKEWED)
    interview.wanted = wanted = replace(
        wanted,
        clocked=kind.tested,
        decides=kind.tested,
        constant_rate=kind in (INTERVALS, LIFE_TEST),
    )
    make = partial(_life_test if kind.tested else _chart, kind, wanted)
    # The plain doubts come first: no design may be possible until they are settled.
    interview.settle(lambda x: [d for d in doubts_among(read(x, wanted).caveats) if not d.weak])
    interview.settle(lambda source: open_doubts(make(source).design))
    proposal = make(interview.source)
    design = running_design(replace(proposal.design, title=subject_of(proposal.design).title))
    reason = kind.reason.format(f"“{found.name}”" if found.name else "The data")
    reasons = {"measure": reason, **proposal.reasons}
    if (source := interview.whole(proposal.design.data or interview.source)).several:
        design = replace(design, data=source)
        if source.each:  # The first column's name and unit are not those of all.
            design = replace(design, title=capitalised(Path(source.path or "").stem), unit="")
        if source.baseline is not None:
            reasons[f"model.{design.model.baseline}"] = _OF_EACH.format(source.baseline[1])
    return Proposal(design, reasons)


def _cases(interview: SeriesInterview) -> Proposal | None:
    """A risk-adjusted chart, if the table has outcomes beside their risks and the user agrees."""
    source = interview.source
    try:
        table = open_table(source)[1]
    except InputError:  # The survey asks about that, or reports it.
        return None
    free = free_columns(table.layout, table.columns, source, Wanted())
    risks = [x for x in free if _OF_RISK.search(x.key) and min(x.numbers, default=0) > 0]
    risks = [x for x in risks if max(x.numbers) < 1]
    worded = (x for x in free if x.type is ColumnType.TWO_WORDS and _OF_OUTCOME.search(x.key))
    outcomes = [*worded, *(x for x in free if set(x.numbers) == {0, 1})]
    if source.columns or source.expected is not None or not (risks and outcomes):
        return None
    risk, outcome = risks[0].name, min(outcomes, key=lambda x: not _OF_OUTCOME.search(x.key)).name
    changes = {"columns": (outcome,), "expected": risk, "baseline": None, "estimated": None}
    answers = [Answer(f"Yes, and {quoted(outcome)} says if it did", changes), Answer("No", {})]
    if interview.ask(f"Is {quoted(risk)} each case's chance of failing?", answers):
        return None
    design = Design(RiskAdjusted(), CusumSpec(arl0=_ARL0_OF_CASES), title=capitalised(outcome))
    interview.wanted = wanted = wanted_by(design, None)
    interview.settle(lambda x: [d for d in doubts_among(read(x, wanted).caveats) if not d.weak])
    reasons = {
        "measure": f"{quoted(risk)} is taken as each case's own risk.",
        "model.odds_ratio": "Twice the odds of failing. Type the change that matters to you.",
        "arl0": "In cases. Type the spacing of false alarms that you can bear.",
    }
    return Proposal(replace(design, data=interview.whole(interview.source)), reasons)


def _ask_about_expected(interview: SeriesInterview) -> None:
    """Ask about a column such as "Nominal" that changes from row to row."""
    source = interview.source
    if source.expected is not None:
        return
    try:
        table = open_table(source)[1]
    except InputError:  # The survey asks about that, or reports it.
        return
    free = free_columns(table.layout, table.columns, source, Wanted())
    numeric = [x for x in free if len(set(x.numbers)) > 1 and x.name not in source.columns]
    named = next((x for x in numeric if _OF_EXPECTED.match(x.key)), None)
    values = [x for x in free if x is not named and x.type in NUMERIC and len(set(x.numbers)) > 2]
    if named is not None and values:
        answers = [
            Answer("Yes: compare each row with its own", {"expected": named.name}),
            Answer("No", {}),
        ]
        # Beside passes and failures it is more likely a risk, or the length of a life test.
        if any(x.type is ColumnType.TWO_WORDS or set(x.numbers) == {0, 1} for x in free):
            answers.reverse()
        interview.ask(f"Is {quoted(named.name)} each row's in-control value?", answers)


def _life_test(kind: DataKind, wanted: Wanted, source: DataSource) -> Proposal:
    """A test of round MTBFs near the log's own, which stand in for those of the contract."""
    reading = read_log(source, wanted)
    times = reading.samples.values
    total = reading.samples.total_time or float(np.nansum(times))
    if total <= 0:
        raise InputError("The log has no time on test.", "data")
    mtbf = significant(total / max(len(times), 1), 1)
    model = kind.example.rebased(mtbf).with_at1(mtbf / 2)
    spec = LifeTestSpec(alpha=_TEST_RISK, beta=_TEST_RISK, stand_ins=True)
    reasons = {
        "model.mean0": "Only a round number near the log's own MTBF. Type the contract's.",
        "model.mean1": "Half of that. Type the contract's, to get a verdict.",
        "alpha": "Both risks are the usual ones. Type the contract's.",
    }
    return Proposal(Design(model, spec, unit=reading.unit or wanted.unit, data=source), reasons)


def _chart(kind: DataKind, wanted: Wanted, source: DataSource) -> Proposal:
    """A two-sided CUSUM whose baseline is the first samples."""
    reading = read_log(source, wanted)
    assert isinstance(reading, Reading)
    samples, model = reading.samples, kind.example.adapter.resized(wanted.size)
    last, why = _marked_phase(reading) or _first_samples(model.adapter.measure(samples))
    fit = fit_baseline(model, samples, (1, last), source.estimator)
    if kind is LIFETIMES:
        fit = fit_baseline(model := model.like(fit.measures), samples, fit.span, source.estimator)
    if (end := end_before_step(model, samples, fit.span)) < last and end >= _BEFORE_A_STEP:
        with suppress(InputError):
            fit = fit_baseline(model, samples, (1, end), source.estimator)
            why = f"the first {end:,} samples, after which the data steps"
    plain_counts = kind is COUNTS and samples.sizes is None
    if plain_counts and any(x.kind == "dispersion" and (x.value or 0) > 1 for x in fit.findings):
        model = NegativeBinomial.like(fit.measures)
        fit = fit_baseline(model, samples, fit.span, source.estimator)
    elif kind is COUNTS:  # A baseline leaves an exposure as it is given.
        model = model.adapter.resized(model.adapter.commonest_size(fit.measures))
    model = model.adapter.rebased(model.adapter.rounded(fit.estimate))
    model, shift_unit = _with_change(model)
    design = Design(
        model,
        CusumSpec(two_sided=True, arl0=_ARL0, round_k=model.discrete),
        unit=(reading.unit or wanted.unit) if model.words.parameter_has_unit else "",
        shift_unit=shift_unit,
        data=structs.replace(source, baseline=fit.span),
    )
    return Proposal(design, _reasons(design, why))


def _marked_phase(reading: Reading) -> tuple[int, str] | None:
    """The baseline that a column such as "trial"/"production" marks: its end, and in words."""
    samples = reading.samples
    if samples.rows is None or (np.diff(samples.rows) < 0).any():
        return None
    for column in reading.table.columns:
        if column.type is ColumnType.TWO_WORDS and column.name not in reading.source.columns:
            words = column.fill_down(column.cells)
            lengths = [len(list(same)) for _, same in groupby(words)]
            if len(lengths) == 2 and lengths[0] < len(reading.rows):
                last = int((samples.rows[samples.starts] < reading.rows[lengths[0]]).sum())
                if last >= _SHORT_BASELINE:
                    return last, f"the first {last:,} samples, after which “{column.name}” changes"
    return None


def _first_samples(measures: Measures) -> tuple[int, str]:
    """The default baseline's end, and in words. A long series or rare events get a longer one."""
    if (present := int(measures.present.sum())) < FEWEST_SAMPLES:
        raise InputError(
            f"The data has {counted(present, 'sample')}, and a baseline needs "
            f"{FEWEST_SAMPLES} at the least.",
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


def _reasons(design: Design, stretch: str) -> dict[str, str]:
    model = design.model
    reasons = {
        f"model.{model.baseline}": f"Estimated from the baseline, {stretch}.",
        "shift" if design.shift_unit else f"model.{model.changed}": (
            "About the scatter of one sample. Type the change that matters to you."
        ),
        "direction": "Either way, until you know which one matters.",
        "arl0": "The nominal target: that of the usual 3-sigma chart.",
    }
    if (size := model.subgroup_size) is not None:
        means = design.data is not None and design.data.summarised
        one = "Each mean counts as one value." if means else "The data has no subgroups."
        reasons["model.n"] = f"Most samples in the data have {size:,}." if size > 1 else one
    return reasons
