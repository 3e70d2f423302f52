"""The remedies for a baseline. Each says all that it changes, and quotes the changed design."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Literal, NamedTuple

from cusumgui.content.blocks import Action, Text
from cusumgui.content.wording import (
    format_number,
    listed,
    result_text,
    setting_text,
    uncapitalised,
)
from cusumgui.dataset.marks import Marks
from cusumgui.errors import AccuracyError, InputError
from cusumgui.monitoring.rivals import LEAST_SAMPLES
from cusumgui.reading.source import DataSource
from cusumgui.results.diagnosis.assessment import Assessment
from cusumgui.results.diagnosis.better_model import better_model
from cusumgui.results.diagnosis.departures import with_chart
from cusumgui.results.register import solve_design
from cusumgui.results.solved.base import SolvedDesign
from cusumgui.results.solved.chart import SolvedChart

_TIP = "Change the design so. Undo takes it back."
_AMPLE_ARL0 = 150.0
"""The targets in common use lie above this."""


class Remedy(NamedTuple):
    """A button's `label`, the `words` that offer it, and the design that it leads to."""

    kind: Literal["marks", "model", "limit"]
    label: str
    words: str
    solved: SolvedDesign
    partial: bool = False
    """Whether it leaves a finding that another remedy might allow for."""

    @property
    def text(self) -> Text:
        return Text(self.words, action=Action(self.label, _TIP, self.solved.design))


def remedies(assessment: Assessment) -> list[Remedy]:
    """The remedies for what was found, the one for the likeliest cause first."""
    if assessment.draft or assessment.holds:
        return []
    marked = assessment.fit.findings[0].kind in ("step", "outlier")
    found: list[Remedy] = []
    for remedy in (_new_marks,) if marked else (_tuning, _other_model):
        with suppress(AccuracyError, InputError):
            found += remedy(assessment)
    return sorted(found, key=lambda each: (each.partial, each.kind != "model"))


def _other_model(assessment: Assessment) -> Iterator[Remedy]:
    if (better := better_model(assessment.solved, assessment.fit)) is not None:
        model, after = better.solved.model, Assessment(*better)
        consequences = _consequences(assessment.solved, after)
        words = f"The model “{model.words.measure}” fits better. It {consequences}"
        label = f"Use {model.kind.replace('-', ' ').title()}"
        yield Remedy("model", label, words, after.solved, partial=bool(after.fit.findings))


def _new_marks(assessment: Assessment) -> Iterator[Remedy]:
    """Keep the baseline to one side of its step, or leave out its outliers."""
    design, (first, last) = assessment.solved.design, assessment.fit.span
    findings, source = assessment.fit.findings, design.data or DataSource()
    samples = sorted(f.sample for f in findings if f.sample and f.kind == findings[0].kind)
    if findings[0].kind == "outlier":
        for sample in samples:
            source = Marks(source, last).exclude(sample, "An outlier in the baseline")
        which = f"sample{'s' if len(samples) > 1 else ''} {listed([f'{n:,}' for n in samples])}"
        label = f"Exclude {which.title()}" if len(samples) == 1 else "Exclude the Outliers"
        deed = f"If you know the cause, exclude {which}. That"
    elif (step := samples[0]) - first >= min(LEAST_SAMPLES, last + 1 - step):
        source = Marks(source, last).with_baseline(first, (first, step - 1))
        label, deed = f"End Baseline at {step - 1:,}", f"Ending the baseline at sample {step - 1:,}"
    else:
        source = Marks(source, last).with_baseline(first, (step, last))
        label, deed = f"Begin Baseline at {step:,}", f"Beginning the baseline at sample {step:,}"
    if (after := Assessment.of(replace(design, data=source))) is not None:
        words = f"{deed} {_consequences(assessment.solved, after)}"
        yield Remedy("marks", label, words, after.solved)


def _tuning(assessment: Assessment) -> Iterator[Remedy]:
    """Adjust the limit for the diagnosed process. Sigma and the shift to catch stay the user's."""
    diagnosis, now = assessment.diagnosis, assessment.diagnosed
    if diagnosis is None or now is None or assessment.as_promised:
        return
    tuned = diagnosis.adjusted
    words = (
        f"Tuning the design for this process sets {_changes(now, tuned)}. The ARL0 is then "
        f"{tuned.length_text(tuned.promise, tuned.model.at0)}, and {_delay(tuned, now)}."
    )
    label = f"Use {tuned.limit_name.title()} {format_number(tuned.limit)}"
    yield Remedy("limit", label, words, tuned)


def short_baseline_limit(assessment: Assessment) -> Remedy | None:
    """The limit with which 9 in 10 baselines of this size give at least the nominal ARL0.

    A given limit may have come from this very offer, and is left alone if its true ARL0 is ample.
    """
    found, solved = assessment.arl0_range, assessment.solved
    if found is None or (solved.asked.mode.outright and found.low >= _AMPLE_ARL0):
        return None
    if (chart := assessment.wider_chart) is not None:
        with suppress(AccuracyError, InputError):
            wider = solve_design(with_chart(solved.design, chart))
            changes = _changes(solved, wider)
            words = (
                "A longer baseline narrows the range of the true ARL0. "
                f"Until then, with {changes} the true ARL0 "
                f"is at least {result_text(found.nominal, solved.error, 3)} with 90% confidence, "
                f"and {_delay(wider, solved)}."
            )
            return Remedy("limit", "Allow for the Short Baseline", words, wider)
    return None


def _consequences(old: SolvedDesign, after: Assessment) -> str:
    """What becomes of the design's numbers, and the headline's ARL0 after that."""
    text = f"sets {_changes(old, after.solved)}."
    if after.fit.findings:
        return f"{text} Even so, the baseline {after.cause}."
    if not isinstance(after.solved, SolvedChart):
        return f"{text} The baseline then passes its checks."
    truly = f" (truly {after.range_text})" if after.range_text else ""
    arl0 = after.solved.length_text(after.solved.promise, after.solved.model.at0)
    return f"{text} The nominal ARL0 is then {arl0}{truly}, and {_delay(after.solved)}."


def _changes(old: SolvedDesign, new: SolvedDesign) -> str:
    """Each number that differs in the new design. The settings of unlike sides stay together."""
    model, values = new.model, new.model.form_values()
    before = old.model.form_values() if old.model.kind == model.kind else {}
    parts = [
        f"the {uncapitalised(field.label)} to "
        + (new.at_text(value) if field.name == model.changed else setting_text(value))
        for field in model.fields
        if isinstance(value := values[field.name], float) and value != before.get(field.name)
    ]
    settings, others = new.settings_text(), old.settings_text().split(", ")
    if len(new.models) == 1:
        parts += (each for each in settings.split(", ") if each not in others)
    elif settings != old.settings_text():
        parts.append(settings)
    return listed(parts or ["the same numbers"])


def _delay(new: SolvedDesign, old: SolvedDesign | None = None) -> str:
    """The new design's delay, beside that of an old one that has the same change to catch."""
    at = new.model.at1
    own, other = (each.length_text(each.results()[1].value, at) for each in (new, old or new))
    change = f"a shift to {new.at_text(at)}" if old else "that change"
    return f"{change} is caught in {own}" + (f", not {other}" if other != own else "")
