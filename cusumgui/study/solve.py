"""From a plan to the procedure that meets it, and back."""

from functools import lru_cache
from typing import Any

from cusumgui.errors import InputError
from cusumgui.models.base import Model
from cusumgui.procedures import (
    Chart,
    Cusum,
    Ewma,
    Shewhart,
    ShiryaevRoberts,
    Sprt,
    TwoSided,
    best_cusum,
    smallest_subgroup,
)
from cusumgui.study.plan import KINDS, Plan, Side

Procedure = Chart | Sprt

_CLASSES: dict[str, Any] = {"shiryaev-roberts": ShiryaevRoberts, "ewma": Ewma, "shewhart": Shewhart}


def other_model(model: Model, plan: Plan) -> Model:
    """The model of the side opposite to `model`'s."""
    if plan.other is None or plan.other.shift_to is None:
        return model.mirrored()
    try:
        other = model.with_at1(plan.other.shift_to)
    except InputError as error:
        message = str(error).replace(model.changed, "shift_to", 1)
        raise InputError(message, "other.shift_to") from None
    if other.rising == model.rising:
        side = "below" if model.rising else "above"
        raise InputError(
            f"shift_to must be {side} {model.at0:.10g}, not {other.at1:.10g}.", "other.shift_to"
        )
    return other


def _other_k(model: Model, plan: Plan) -> float | None:
    other = plan.other or Side()
    mirrors = model.symmetric and other.shift_to is None
    return plan.k if other.k is None and mirrors else other.k


def _given_cusum(model: Model, plan: Plan, h: float) -> Chart:
    main = Cusum(model, h, plan.k, plan.headstart or plan.headstart_fraction * h)
    if not plan.two_sided:
        return main
    side, opposite = plan.other or Side(), other_model(model, plan)
    h = h if side.h is None else side.h
    headstart = plan.headstart or plan.headstart_fraction * h
    try:
        other = Cusum(
            opposite,
            h,
            _other_k(model, plan),
            headstart if side.headstart is None else side.headstart,
        )
    except InputError as error:
        raise InputError(str(error), f"other.{error.field}") from None
    return TwoSided(main, other) if model.rising else TwoSided(other, main)


def _designer(model: Model, plan: Plan) -> tuple[Any, dict[str, Any]]:
    """The class that designs this CUSUM, and the keywords that all its solvers take."""
    options: dict[str, Any] = {"k": plan.k, "headstart_fraction": plan.headstart_fraction}
    if plan.headstart:
        options["headstart"] = plan.headstart
    if not plan.two_sided:
        return Cusum, options
    return TwoSided, {
        **options,
        "other": other_model(model, plan),
        "other_k": _other_k(model, plan),
    }


def _cusum(model: Model, plan: Plan) -> Chart:
    if plan.h is not None:
        return _given_cusum(model, plan, plan.h)
    if plan.arl0 is not None and plan.best_k:
        return best_cusum(model, plan.arl0, plan.two_sided, plan.headstart_fraction)
    if plan.arl0 is not None and plan.arl1 is not None:
        return smallest_subgroup(
            model, plan.arl0, plan.arl1, plan.two_sided, plan.headstart_fraction
        )
    designer, options = _designer(model, plan)
    chart: Chart = (
        designer.design(model, plan.arl0, **options)
        if plan.arl0 is not None
        else designer.design_false_alarm(model, plan.false_alarm, plan.within, **options)
    )
    return chart


def _sprt(model: Model, plan: Plan) -> Sprt:
    if plan.alpha is not None and plan.beta is not None:
        return (Sprt.wald if plan.wald else Sprt.design)(model, plan.alpha, plan.beta, plan.max_n)
    assert plan.a is not None
    assert plan.b is not None
    return Sprt(model, plan.a, plan.b, plan.start, plan.max_n)


def build(model: Model, plan: Plan) -> Procedure:
    """The procedure that a plan asks for."""
    plan.check(model)
    if plan.kind == "cusum":
        return _cusum(model, plan)
    if plan.kind == "sprt":
        return _sprt(model, plan)
    make = _CLASSES[plan.kind].design if plan.mode == "arl0" else _CLASSES[plan.kind]
    chart: Chart = make(model, **{key: getattr(plan, key) for key in {"two_sided", *plan.given}})
    return chart


solve = lru_cache(maxsize=32)(build)
"""As `build`, but kept: most edits of a design leave its procedure, and its pins, as they were."""


@lru_cache(maxsize=4)
def neighbours(model: Model, plan: Plan) -> tuple[Chart | None, Chart]:
    """The CUSUMs on counts just short of the plan's ARL0, and just at or past it."""
    designer, options = _designer(model, plan)
    below, above = designer.design_neighbours(model, plan.arl0, **options)
    return below, above


@lru_cache(maxsize=32)
def result_of(procedure: Procedure) -> Any:
    """What a procedure's `evaluate` gives."""
    return procedure.evaluate()


def sides(procedure: Procedure, rising: bool = True) -> tuple[Cusum, ...]:
    """The one-sided CUSUMs of a procedure, with the upper one first if `rising`."""
    if isinstance(procedure, TwoSided):
        return (procedure.upper, procedure.lower)[:: 1 if rising else -1]
    return (procedure,) if isinstance(procedure, Cusum) else ()


def fixed_plan(procedure: Procedure, rising: bool = True) -> Plan:
    """The plan that gives a procedure's numbers outright.

    A two-sided CUSUM's main side is the upper one if `rising`; `main_model` goes with it.
    """
    if charts := sides(procedure, rising):
        main, other = charts[0], None
        if len(charts) == 2:
            last = charts[1]
            own = (last.k, last.h, last.headstart) != (main.k, main.h, main.headstart)
            if own or not main.model.symmetric or last.model != main.model.mirrored():
                other = Side(shift_to=last.model.at1, k=last.k, h=last.h, headstart=last.headstart)
        return Plan(
            kind="cusum",
            two_sided=len(charts) == 2,
            k=main.k,
            h=main.h,
            headstart=main.headstart,
            other=other,
        )
    name = next((name for name, cls in _CLASSES.items() if isinstance(procedure, cls)), "sprt")
    kind = KINDS[name]
    keys = {*kind.modes["bounds" if name == "sprt" else "limit"], *kind.options}
    return Plan(kind=name, **{key: getattr(procedure, key) for key in keys})


def main_model(procedure: Procedure, rising: bool = True) -> Model:
    """The model that goes with `fixed_plan`."""
    return (sides(procedure, rising) or (procedure,))[0].model
