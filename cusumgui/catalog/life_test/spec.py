"""How a life test is asked for: its keys in the design file, and its form."""

from collections.abc import Mapping
from typing import ClassVar, Self

import msgspec

from cusumgui.content.wording import counted
from cusumgui.design.decision_spec import DecisionSpec
from cusumgui.design.spec import Key, Mode, relabelled
from cusumgui.errors import InputError
from cusumgui.form.entries import text_of
from cusumgui.form.table import TableCells, TableForm, align_columns
from cusumgui.models.base import Model
from cusumgui.models.checks import whole
from cusumgui.models.fields import Field
from cusumgui.numerics.decimals import significant
from cusumgui.procedures import LifeTest
from cusumgui.procedures.life_test import handbook, tables
from cusumgui.procedures.procedure import Procedure
from cusumgui.results.headline import Headline
from cusumgui.text import parse_number, quoted

_ALWAYS = ("units", "stand_ins")
_CAPS = ("max_time", "max_failures", *_ALWAYS)


class LifeTestSpec(DecisionSpec, frozen=True, kw_only=True):
    kind: ClassVar[str] = "life-test"
    name: ClassVar[str] = "Life test"
    label: ClassVar[str] = "Life test (MTBF)"
    takes_baseline: ClassVar[bool] = False
    supersedes: ClassVar[tuple[str, ...]] = ("sprt",)
    turns: ClassVar[bool] = False
    keys: ClassVar[Mapping[str, Key]] = {
        "alpha": Key(
            "Producer's risk α",
            "The chance of rejecting equipment of the acceptable MTBF, such as 10% or 0.1.",
            "chance",
            start="0.1",
        ),
        "beta": Key(
            "Consumer's risk β",
            "The chance of accepting equipment of the lower MTBF, such as 10% or 0.1.",
            "chance",
            start="0.1",
        ),
        "name": Key(
            "Plan",
            "The handbook's plan, with its ratio of the two MTBFs and its nominal risks.",
            "choice",
            start="III-D",
            choices=tuple(
                (name, f"{name}: ratio {plan.ratio:g}, risks {plan.risk:.0%}")
                for name, plan in handbook.PLANS.items()
            ),
        ),
        "accept": Key(
            "Table",
            "Type or paste a row for each number of failures from 0 on: the failures, the time "
            "up to which they reject, and the time from which they accept.",
            "text",
            start="failures  reject  accept\n",
        ),
        "reject": Key("Reject times", "The table's other column.", "text"),
        "multiples": Key(
            "The times are multiples of the lower MTBF",
            "Handbooks state their plans so.",
            "flag",
        ),
        "max_time": Key(
            "Longest time",
            "The total time on test, of all units together, by which the test must end.",
            "large",
            empty="no limit",
        ),
        "max_failures": Key(
            "Most failures",
            "This failure rejects, whenever it comes.",
            "whole",
            empty="no limit",
        ),
        "units": Key(
            "Units on test",
            "How many run at once, which gives the calendar time.",
            "whole",
            empty="1",
        ),
        "stand_ins": Key(
            "The MTBFs are only stand-ins",
            "A log gets no verdict until you type the contract's MTBFs, or clear this box.",
            "flag",
        ),
    }
    modes: ClassVar[Mapping[str, Mode]] = {
        "risks": Mode("Risks: the shortest plan", ("alpha", "beta"), _CAPS),
        "wald": Mode("Risks: Wald's lines", ("alpha", "beta"), _CAPS, flags=("wald",)),
        "standard": Mode("A handbook plan", ("name",), _ALWAYS),
        "table": Mode(
            "A table that I give", ("accept", "reject"), ("multiples", *_ALWAYS), outright=True
        ),
    }

    wald: bool = False
    standard: str | None = msgspec.field(default=None, name="name")
    mean1: float | None = None
    """The lower MTBF, as `LifeTest.standard` takes it. It can only repeat the model's."""
    accept: tuple[float, ...] | None = None
    reject: tuple[float, ...] | None = None
    multiples: bool = False
    max_failures: int | None = None
    max_time: float | None = None
    units: int | None = None
    stand_ins: bool = False
    """Whether the MTBFs were proposed from the log itself, and so are no contract's."""

    def build(self, model: Model) -> LifeTest:
        if self.alpha is not None and self.beta is not None:
            make = LifeTest.wald if self.wald else LifeTest.design
            return make(model, self.alpha, self.beta, self.max_failures, self.max_time)
        if self.standard is not None:
            test = LifeTest.standard(self.standard, model.at1)
            return LifeTest(model, test.accept, test.reject)
        test = LifeTest(model, self.accept or (), self.reject or ())
        if not self.multiples:
            return test
        accept, reject = (
            [significant(time * model.at1, 14) for time in column]
            for column in (test.accept, test.reject)
        )
        return LifeTest(model, accept, reject)

    def solved(self, procedure: Procedure, rising: bool) -> tuple[Model, Self]:
        assert isinstance(procedure, LifeTest)
        table = type(self)(
            accept=tuple(procedure.accept), reject=tuple(procedure.reject), units=self.units
        )
        return procedure.model, table

    def check(self, model: Model) -> None:
        super().check(model)
        if self.units is not None:
            whole("units", self.units)
        if self.mean1 not in (None, model.at1):
            raise InputError(f"mean1 must be the model's, {model.at1:.10g}, or left out.", "mean1")

    @property
    def endless(self) -> bool:
        """Whether its lines go on for ever, though its table cannot."""
        return self.wald and self.max_failures is None and self.max_time is None

    @property
    def nominal(self) -> tuple[float, float] | None:
        """The risks that were asked for, or that the handbook names."""
        if self.standard is not None:
            return (handbook.PLANS[self.standard].risk,) * 2
        return super().nominal

    @classmethod
    def suits(cls, model_type: type[Model]) -> bool:
        return LifeTest.suits(model_type)

    @classmethod
    def model_fields(cls, model_type: type[Model]) -> tuple[Field, ...]:
        return relabelled(
            model_type.fields,
            mean0=("Acceptable MTBF", "The upper test MTBF θ0, which should be accepted."),
            mean1=("Lower MTBF", "The lower test MTBF θ1, which should be rejected."),
        )


class LifeTestForm(TableForm):
    """A row is its failures, which may be left out, and its two times in either order."""

    @classmethod
    def table_text(cls, spec: LifeTestSpec) -> str:
        rows = [
            (str(failures), text_of(reject or None), text_of(accept))
            for failures, (accept, reject) in enumerate(
                zip(spec.accept or (), spec.reject or (), strict=False)
            )
        ]
        return align_columns(("failures", "reject", "accept"), rows)

    def shown_keys(self) -> list[str]:
        return [key for key in super().shown_keys() if key != "stand_ins" or self.given.get(key)]

    def cleared_by(self, key: str) -> list[str]:
        return ["stand_ins"] if key == "model.mean1" else []

    def columns(self, cells: TableCells) -> tuple[list[float], list[float]]:
        width = max(map(len, cells.rows))
        if width not in (2, 3):
            raise InputError("Each row needs its failures, its reject time and its accept time.")
        counts = [row[0].removesuffix(".0") for row in cells.rows]
        # A plan that only its last failure rejects may have nothing but failures and accept times.
        numbered = width == 3 or counts == [str(n) for n in range(max(len(counts), 2))]
        # With no failure nothing can reject, so the first row shows which column is which.
        accept_first = len(cells.rows[0]) == width and _time(cells.rows[0][-1], 0) == 0
        accept_first |= 0 <= cells.heading.find("acc") < cells.heading.find("rej")
        accepts: list[float] = []
        rejects: list[float] = []
        for failures, row in enumerate(cells.rows):
            if numbered and counts[failures] != str(failures):
                raise InputError(
                    f"The {_row(failures)} is missing: the next one is for "
                    f"{quoted(row[0])}. The rows must count 0, 1, 2, …"
                )
            times = [_time(cell, failures) for cell in row[numbered:]]
            if len(times) == 2:
                accept, reject = times if accept_first else times[::-1]
            else:  # Spaces leave no trace of a blank cell.
                accept, reject = sum(times), 0.0
                if accepts and rejects[-1] and failures == len(cells.rows) - 1:
                    accept, reject = reject, accept
            closes = accepts and not accept and reject >= accepts[-1]
            if closes and failures == len(cells.rows) - 1:
                break
            if not accept:
                raise InputError(
                    f"The {_row(failures)} has no accept time, so the test might never end."
                )
            accepts.append(accept)
            rejects.append(reject)
        tables.checked(accepts, rejects)
        return accepts, rejects

    def changes_for_mode(
        self, new: Mode, solution: Headline | None
    ) -> dict[str, float | str | None]:
        changes = super().changes_for_mode(new, solution)
        if "accept" in changes:
            changes["multiples"] = None
        if solution is not None and "alpha" in changes and not new.flags:
            changes["max_time"] = significant(solution.numbers["max_time"], 10)
        return changes


def _row(failures: int) -> str:
    return f"row for {counted(failures, 'failure')}"


def _time(cell: str, failures: int) -> float:
    """Read a time from a cell, or 0 from a blank one."""
    try:
        return parse_number(cell, "a time", large=True) if cell else 0.0
    except InputError as error:
        raise InputError(f"In the {_row(failures)}, {error}") from None
