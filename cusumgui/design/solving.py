"""Solving a plan, and keeping what is found: most edits leave most of it as it was."""

from functools import lru_cache

from cusumgui.design.conditions import Conditions
from cusumgui.design.spec import ProcedureSpec
from cusumgui.models.base import Model
from cusumgui.procedures.procedure import Procedure


def solve(model: Model, spec: ProcedureSpec, tuned_for: Conditions | None = None) -> Procedure:
    """`spec.build`, kept: most edits of a design leave its procedure, pins and stages alone."""
    return _solve(model, spec, tuned_for)


@lru_cache(maxsize=128)
def _solve(model: Model, spec: ProcedureSpec, tuned_for: Conditions | None) -> Procedure:
    return spec.tuned(spec.build(model), tuned_for) if tuned_for else spec.build(model)
