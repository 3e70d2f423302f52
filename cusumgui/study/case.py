"""A design with its solved procedure: what every section is made from."""

from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cusumgui.errors import AccuracyError, InputError
from cusumgui.models.base import Model
from cusumgui.procedures import Chart, Sprt, TwoSided
from cusumgui.progress import stage
from cusumgui.study.content import Axis, Block, Cell, Column, Rule, Text
from cusumgui.study.design import Design
from cusumgui.study.plan import Plan
from cusumgui.study.solve import Procedure, fixed_plan, main_model, sides, solve
from cusumgui.study.wording import at_text, digits_beside, supported

Array = NDArray[np.float64]
Part = Callable[["Case"], Iterable[Block]]
"""Makes one or a few blocks of a section."""

NO_VALUE = "n/a"


class Case:
    """A design, its procedure, and the words and axes that its sections share."""

    def __init__(self, design: Design) -> None:
        self.design = design
        self.procedure: Procedure = solve(design.model, design.plan)
        rising = design.model.rising
        self.model: Model = main_model(self.procedure, rising)
        self.plan: Plan = fixed_plan(self.procedure, rising)
        """With `model`, the procedure's numbers as they were solved."""
        self.sides = sides(self.procedure, rising)
        self.mirrored = self.plan.two_sided and self.plan.other is None
        """Whether a shift either way is caught alike."""
        self.span_unit = "samples" if design.interval is None else design.interval_unit
        """The unit in which run lengths are shown."""
        self.at_unit = "" if self.model.data_kind in ("proportion", "value") else design.unit

    @property
    def chart(self) -> Chart:
        """The procedure, where it is known to be a chart."""
        assert not isinstance(self.procedure, Sprt)
        return self.procedure

    @property
    def test(self) -> Sprt:
        """The procedure, where it is known to be a test."""
        assert isinstance(self.procedure, Sprt)
        return self.procedure

    @cached_property
    def result(self) -> Any:
        """What the procedure's `evaluate` gives."""
        return self.procedure.evaluate()

    @property
    def slow(self) -> bool:
        """Whether each point costs so much that curves should have few."""
        if isinstance(self.procedure, TwoSided):
            return not self.procedure.exact
        return self.plan.kind == "shiryaev-roberts" and self.plan.two_sided

    @cached_property
    def models(self) -> tuple[Model, ...]:
        """The main side's model, and the other's unless it is the mirror image."""
        return (self.model,) if self.plan.other is None else tuple(s.model for s in self.sides)

    @cached_property
    def shifts(self) -> Array:
        """The true values that the tables list."""
        if self.design.shifts:
            return np.array(self.design.shifts, dtype=float)
        if len(self.models) == 1:
            return np.array(self.model.shifts(), dtype=float)
        return np.unique(np.concatenate([model.shifts() for model in self.models]))

    def curve(self, count: int) -> Array:
        """About `count` true values for a plot, through the design's own and the tables'."""
        count = (count // 3 if self.slow else count) // len(self.models)
        at = np.concatenate([model.curve(count) for model in self.models])
        own = self.design.shifts
        if own and (min(own) < at.min() or max(own) > at.max()):
            at = np.linspace(min(*own, at.min()), max(*own, at.max()), len(at))
        return np.unique([*at, self.model.at0, *(model.at1 for model in self.models)])

    def design_rows(self, at: Array) -> tuple[int, ...]:
        """The positions in `at` of the in-control value and of the shifts to catch."""
        points = np.array([self.model.at0, *(model.at1 for model in self.models)])
        near = np.abs(at[:, None] - points) <= 1e-9 * abs(self.model.at1 - self.model.at0)
        return tuple(np.flatnonzero(near.any(axis=1)).tolist())

    def at_text(self, at: float) -> str:
        """A true value with its unit."""
        return at_text(self.model, at, self.at_unit)

    @property
    def at_axis(self) -> Axis:
        """The axis of true values."""
        unit = f" ({self.at_unit})" if self.at_unit else ""
        return Axis(f"True {self.model.words.parameter}{unit}")

    def at_column(self) -> Column:
        """The column of true values."""
        digits = digits_beside(self.model.at0, self.model.at1 - self.model.at0)
        if self.design.shifts:
            digits = max(digits, 10)
        return Column(self.at_axis.title, digits)

    def design_rules(self) -> tuple[Rule, ...]:
        """Lines at the in-control value and at the shifts to catch."""
        shifts = (Rule("x", model.at1, "Shift") for model in self.models)
        return (Rule("x", self.model.at0, "In control"), *shifts)

    def span(self, samples: Any) -> Any:
        """Run lengths in `span_unit`."""
        if self.design.interval is None:
            return samples
        with np.errstate(over="ignore"):
            return samples * self.design.interval

    def span_title(self, title: str) -> str:
        """The title of a run length, with its unit."""
        return f"{title} ({self.span_unit})"

    def quantile_cell(self, samples: float, error: float) -> Cell:
        """A quantile: a whole number of samples where the error leaves no doubt of it."""
        exact = samples * error < 0.1 and self.design.interval is None
        return int(samples) if exact and np.isfinite(samples) else self.span(float(samples))


def column(title: str, error: float, digits: int = 4) -> Column:
    """A column that shows no more digits than a relative error supports."""
    return Column(title, supported(error, digits))


def rows_of(*columns: Iterable[Any]) -> tuple[tuple[Cell, ...], ...]:
    """Columns of values as rows of plain cells."""
    plain = (each.tolist() if isinstance(each, np.ndarray) else each for each in columns)
    return tuple(zip(*plain, strict=True))


def assemble(case: Case, parts: dict[str, Part]) -> tuple[Block, ...]:
    """The blocks of the named parts. One that cannot be had gives a warning in its place."""
    blocks: list[Block] = []
    for index, (name, part) in enumerate(parts.items()):
        with stage(index, len(parts)):
            try:
                for block in part(case):
                    blocks.append(block)
            except (AccuracyError, InputError) as error:
                blocks.append(Text(f"{name} cannot be shown. {error}", "warning"))
    return tuple(blocks)
