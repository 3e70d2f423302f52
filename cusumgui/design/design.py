"""A design: all that is saved, as one frozen value."""

from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any, Literal, Self

import msgspec
import numpy as np

from cusumgui.design.conditions import Conditions
from cusumgui.design.spec import ProcedureSpec
from cusumgui.errors import InputError
from cusumgui.models.base import Model
from cusumgui.models.checks import number, store, whole
from cusumgui.numerics.decimals import DIGITS, round_to
from cusumgui.procedures.procedure import Procedure
from cusumgui.reading.source import DataSource

MOST_SHIFTS = 200
MOST_PINS = 12


class ReportSettings(msgspec.Struct, frozen=True, kw_only=True, omit_defaults=True):
    """The design file's [report] table. `sections` is None for the default ones."""

    author: str = ""
    process: str = ""
    notes: str = ""
    sections: tuple[str, ...] | None = None
    series_pages: Literal["alarms", "all", "none"] = "alarms"
    """Which of several series have a page of their own, after the overview."""
    paper: Literal["A4", "Letter"] = "A4"
    separator: Literal[",", ";", "\t"] = ","
    decimal: Literal[".", ","] = "."


@dataclass(frozen=True)
class Pin:
    """A design that is kept for comparison."""

    name: str
    model: Model
    spec: ProcedureSpec

    def __post_init__(self) -> None:
        self.spec.check(self.model)
        store(self, model=self.model.with_fixed_mix())


@dataclass(frozen=True)
class Design:
    """A model, what is asked of the procedure, and how the results are to be shown."""

    model: Model
    spec: ProcedureSpec
    title: str = ""
    unit: str = ""
    """The name of the process's unit, such as "g"."""
    shift_unit: str | None = None
    """The unit in which the form states the change to catch; None for the model's default."""
    interval: float | None = None
    """The time from one sample to the next, in `interval_unit`."""
    interval_unit: str = "hours"
    shifts: tuple[float, ...] = ()
    """The true values that the tables list; none for the model's own choice."""
    within: int | None = None
    """The n of "an alarm within n samples"; None for one that suits the design."""
    pins: tuple[Pin, ...] = ()
    report: ReportSettings = field(default_factory=ReportSettings)
    data: DataSource | None = None
    tuned_for: Conditions | None = None
    """The process on which a target and the headline hold. It lapses where it cannot apply."""

    def __post_init__(self) -> None:
        self.spec.check(self.model)
        if not (self.tuned_for and self.spec.tunable(self.model)):
            store(self, tuned_for=None)
        if self.interval is not None:
            number("interval", self.interval, least=1e-12, most=1e12)
        if self.within is not None:
            whole("alarm_within", self.within)
        if len(self.pins) > MOST_PINS:
            raise InputError(f"At most {MOST_PINS} designs can be pinned. Remove one first.")
        if len(self.shifts) > MOST_SHIFTS:
            raise InputError(f"shifts can list at most {MOST_SHIFTS} values.", "shifts")
        if self.shifts:
            try:
                self.model.checked_at(np.array(self.shifts))
            except InputError as error:
                raise InputError(f"shifts: {str(error).removeprefix('at ')}", "shifts") from None
        if self.shift_unit not in (None, *self.model.shift_units):
            known = ", ".join(self.model.shift_units) or "left out"
            raise InputError(f"shift_unit must be {known} for this model.", "shift_unit")

    @property
    def several(self) -> bool:
        """Whether its data has several series."""
        return self.data is not None and self.data.several

    @property
    def numbers(self) -> tuple[Model, ProcedureSpec, tuple[float, ...]]:
        """The parts of the design that a baseline's estimates can change."""
        return self.model, self.spec, self.shifts

    def with_model(self, model: Model, digits: int = DIGITS) -> Self:
        """Return the design around a rebased model; the spec and the tables' true values follow.

        Each keeps so many `digits` of its distance from the in-control value.
        """

        def rounded(at: float) -> float:
            scale = min(abs(at - end) for end in (model.at0, *model.domain))
            return round_to(at, scale, digits) if scale else at

        def rebased(at: float) -> float:
            if not model.standard_normal:
                return rounded(at * model.at0 / self.model.at0)
            share = (at - self.model.at0) / (self.model.at1 - self.model.at0)
            return rounded(model.at0 + share * (model.at1 - model.at0))

        model = model.with_at1(rounded(model.at1))
        design = replace(
            self, model=model, spec=self.spec.rebased(self.model, model, rebased), shifts=()
        )
        try:
            return replace(design, shifts=tuple(rebased(at) for at in self.shifts))
        except (InputError, ZeroDivisionError):
            return design


def model_table(model: Model) -> dict[str, Any]:
    """The design file's [model] table."""
    return {"kind": model.kind, **model.arguments()}


def tables_of(model: Model, spec: ProcedureSpec) -> dict[str, Any]:
    """The design file's [model] and [procedure] tables."""
    return {"model": model_table(model), "procedure": spec.table()}


def solve(model: Model, spec: ProcedureSpec, tuned_for: Conditions | None = None) -> Procedure:
    """Build and tune the procedure. It is cached, since most edits leave it as it was."""
    return _solve(model, spec, tuned_for)


@lru_cache(maxsize=128)
def _solve(model: Model, spec: ProcedureSpec, tuned_for: Conditions | None) -> Procedure:
    return spec.tuned(spec.build(model), tuned_for) if tuned_for else spec.build(model)
