"""The model that fits a baseline where the design's own does not."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cusumgui.content.blocks import Action, Text
from cusumgui.content.wording import setting_text, uncapitalised
from cusumgui.dataset.stages import prepare
from cusumgui.design.design import Design
from cusumgui.design.spec import Plan
from cusumgui.errors import AccuracyError, InputError
from cusumgui.models import MODELS, Model
from cusumgui.monitoring.baseline import Fit
from cusumgui.results.register import case_of
from cusumgui.results.solved.base import Case

_OF_THE_LAW = frozenset({"shape", "dispersion"})
"""The tests of fit that another model may pass."""


class Better(NamedTuple):
    """The design under another model, solved, and that model's fit to the same baseline."""

    case: Case
    fit: Fit

    @property
    def text(self) -> Text:
        """The offer."""
        case, model = self.case, self.case.model
        name, values = model.words.measure, model.form_values()
        numbers = [
            f"{uncapitalised(field.label)} {setting_text(values[field.name])}"
            for field in model.fields
            if field.kind != "integer" and field.name != model.changed
        ]
        doubt = ", though not well" * bool(_OF_THE_LAW & self.fit.failed.keys())
        text = (
            f"The model “{name}” fits the baseline better{doubt} ({', '.join(numbers)}). With it "
            f"and {case.settings_text()}, {uncapitalised(case.sentence())}"
        )
        tip = f"Change the model to “{name}”, and keep the requirements."
        label = f"Use {model.kind.replace('-', ' ').title()}"
        return Text(text, action=Action(label, tip, case.design))


def better_model(case: Case, fit: Fit) -> Better | None:
    """The closest of the models that pass a test which `fit`, that of `case`, fails."""
    failed = _OF_THE_LAW & fit.failed.keys()
    # Values that are too coarse for a model are not tested against it at all.
    found = (
        each
        for each in (_alternatives(case, fit) if failed else ())
        if not each.fit.failed.keys() & {*failed, "rounding"} and each.fit.samples == fit.samples
    )
    return min(found, key=lambda each: _distance(each.fit), default=None)


def _alternatives(case: Case, fit: Fit) -> Iterator[Better]:
    for family in MODELS.values():
        if case.model.kind in family.stands_in_for:
            with suppress(InputError, AccuracyError):
                prepared = prepare(_under(case, family.like(fit.measures)), lenient=False)
                if (own := prepared.settings[-1].fit) is not None:
                    yield Better(case_of(prepared.design), own)


def _under(case: Case, model: Model) -> Design:
    """A limit in standard errors holds for any normal mean. Any other must be found again."""
    design = case.design
    if model.symmetric and not (design.tuned_for and design.plan.mode.outright):
        return replace(design, tuned_for=None, shift_unit=None).with_model(model)
    plan = _requirements(case)
    return replace(design, model=model, plan=plan, tuned_for=None, shift_unit=None, shifts=())


def _requirements(case: Case) -> Plan:
    """The plan without its own numbers. If it has nothing else, it asks for what they give."""
    plan = case.asked
    keys = {k: x for k, x in plan.given.items() if k not in plan.settings and "." not in k}
    if plan.mode.outright:
        usual, numbers = next(iter(plan.modes.values())), case.numbers()
        keys |= {key: numbers.get(key) for key in usual.needs}
    return type(plan)(**keys)


def _distance(fit: Fit) -> float:
    """Kolmogorov's, between the baseline and its fitted law."""
    model, x = fit.measures.model, np.sort(fit.measures.x[fit.measures.present])
    return float(np.abs(model.law(model.at0).cdf(x) - (np.arange(len(x)) + 0.5) / len(x)).max())
