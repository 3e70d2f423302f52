"""Solving a spec for its procedure, with a cache."""

from functools import lru_cache

from cusumgui.design.conditions import Conditions
from cusumgui.design.spec import ProcedureSpec
from cusumgui.models.base import Model
from cusumgui.procedures.procedure import Procedure


def solve(model: Model, spec: ProcedureSpec, tuned_for: Conditions | None = None) -> Procedure:
    """Build and tune the procedure. It is cached, since most edits leave it as it was."""
    return _solve(model, spec, tuned_for)


@lru_cache(maxsize=128)
def _solve(model: Model, spec: ProcedureSpec, tuned_for: Conditions | None) -> Procedure:
    return spec.tuned(spec.build(model), tuned_for) if tuned_for else spec.build(model)
