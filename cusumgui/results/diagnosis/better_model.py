"""The model that fits a baseline where the design's own does not."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cusumgui.dataset.stages import prepare
from cusumgui.design.design import Design
from cusumgui.design.spec import ProcedureSpec
from cusumgui.errors import AccuracyError, InputError
from cusumgui.models import MODELS, Model
from cusumgui.monitoring.baseline import Fit
from cusumgui.results.register import solve_design
from cusumgui.results.solved.base import SolvedDesign

_OF_THE_DISTRIBUTION = frozenset({"shape", "dispersion"})
"""The findings that another model may be free of."""


class Better(NamedTuple):
    """The design under another model, solved, and that model's fit to the same baseline."""

    solved: SolvedDesign
    fit: Fit


def better_model(solved: SolvedDesign, fit: Fit) -> Better | None:
    """The closest of the models that are free of a finding of `fit`, that of `solved`."""
    failed = _OF_THE_DISTRIBUTION & _kinds(fit)
    # Values that are too coarse for a model are not tested against it at all.
    found = (
        each
        for each in (_alternatives(solved, fit) if failed else ())
        if not _kinds(each.fit) & {*failed, "rounding"} and each.fit.samples == fit.samples
    )
    return min(found, key=lambda each: _distance(each.fit), default=None)


def _kinds(fit: Fit) -> set[str]:
    return {finding.kind for finding in fit.findings}


def _alternatives(solved: SolvedDesign, fit: Fit) -> Iterator[Better]:
    for model_type in MODELS.values():
        if solved.model.kind in model_type.stands_in_for:
            with suppress(InputError, AccuracyError):
                model = model_type.like(fit.measures)  # Of two sides, the fit is the upper one's.
                model = model if model.rising == solved.model.rising else model.mirrored()
                prepared = prepare(_under(solved, model), lenient=False)
                if (own := prepared.stages[-1].fit) is not None:
                    yield Better(solve_design(prepared.design), own)


def _under(solved: SolvedDesign, model: Model) -> Design:
    """Return the design under another model. Only a limit in standard errors carries over."""
    design = solved.design
    if model.standard_normal and not (design.tuned_for and design.spec.mode.outright):
        return replace(design, tuned_for=None, shift_unit=None).with_model(model)
    spec = _requirements(solved)
    return replace(design, model=model, spec=spec, tuned_for=None, shift_unit=None, shifts=())


def _requirements(solved: SolvedDesign) -> ProcedureSpec:
    """Return the spec without its own numbers, or else one that asks for what they give."""
    spec = solved.asked
    keys = {k: x for k, x in spec.given.items() if k not in spec.settings and "." not in k}
    if spec.mode.outright:
        default_mode, numbers = next(iter(spec.modes.values())), solved.numbers()
        keys |= {key: numbers.get(key) for key in default_mode.needs}
    return type(spec)(**keys)


def _distance(fit: Fit) -> float:
    """Return Kolmogorov's distance between the baseline and its fitted distribution."""
    model, x = fit.measures.model, np.sort(fit.measures.x[fit.measures.present])
    return float(
        np.abs(model.distribution(model.at0).cdf(x) - (np.arange(len(x)) + 0.5) / len(x)).max()
    )
