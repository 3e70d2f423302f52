"""A design with its solved procedure: what every section is made from."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cached_property, lru_cache
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from cusumgui.errors import AccuracyError, InputError
from cusumgui.models.base import Model
from cusumgui.procedures import Chart, ShiryaevRoberts, Sprt, TwoSided
from cusumgui.progress import stage
from cusumgui.study.content import Axis, Block, Cell, Column, Figure, Rule, Text
from cusumgui.study.design import Design
from cusumgui.study.gaps import NO_VALUE as NO_VALUE
from cusumgui.study.gaps import closed, gap_warnings, note_gap, noting_gaps, with_gaps
from cusumgui.study.plan import Plan
from cusumgui.study.solve import Procedure, fixed_plan, main_model, result_of, sides, solve
from cusumgui.study.wording import at_text, digits_beside, supported

Array = NDArray[np.float64]
Part = Callable[["Case"], Iterable[Block]]
"""Makes one or a few blocks of a section."""

Quantity = Literal["arl", "arl_error", "steady_state_arl", "oc", "asn"]

_WIDEST_LINEAR_RATIO = 30
_STEEP_SHARES = (0.125, 0.375, 0.625, 1.25)
"""Of the shift: where an ARL curve needs points between those of its table."""


def is_slow(procedure: Procedure) -> bool:
    """Whether a procedure's results need a joint grid, or a fine chain."""
    if isinstance(procedure, TwoSided):
        return not procedure.exact
    return isinstance(procedure, ShiryaevRoberts) and (
        procedure.two_sided or procedure.model.discrete
    )


def late_error(procedure: Procedure) -> float:
    """The least error of a delay. A joint grid or a fine chain gives it three digits."""
    return 5e-4 if is_slow(procedure) else 0.0


def curve_digits(procedure: Procedure) -> int:
    """The digits that the read-out shows of a procedure's curves."""
    return supported(max(result_of(procedure).error, late_error(procedure)))


@lru_cache(maxsize=128)
def _values(source: Any, quantity: Quantity, at: tuple[float, ...]) -> tuple[Array, str]:
    return with_gaps(getattr(source, quantity), np.array(at))


def values_of(source: Any, quantity: Quantity, at: Array) -> Array:
    """A procedure's ARL, OC or the like. It is kept, since most edits leave the pins alone.

    A true value that the engine refuses gives NaN, which `assemble` takes out and explains.
    """
    values, refusal = _values(source, quantity, tuple(at.tolist()))
    if refusal:
        note_gap(refusal)
    return values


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
        return result_of(self.procedure)

    @property
    def slow(self) -> bool:
        """Whether each point takes so long that curves should have the fewest."""
        return is_slow(self.procedure)

    @property
    def costly(self) -> bool:
        """Whether each point of a curve needs a solve of its own."""
        if self.plan.kind == "shiryaev-roberts" or self.plan.max_n is not None or self.slow:
            return True
        if any(
            pin.plan.kind == "shiryaev-roberts" and pin.plan.two_sided for pin in self.design.pins
        ):
            # Pinned curves share this design's points, and this one needs a joint grid at each.
            return True
        if self.model.discrete:
            # Rare defects make long walks, and large counts wide ones.
            return not 0.1 < self.model.step_sd < 20
        return not self.model.symmetric

    def values(self, quantity: Quantity, at: Array) -> Array:
        """The procedure's ARL, OC or the like, computed once for all the parts that show it."""
        return values_of(self.procedure, quantity, at)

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

    @cached_property
    def points(self) -> Array:
        """The true values of a chart's curves, in order. The tables' are among them."""
        at = [*self.shifts, self.model.at0]
        for model in self.models:
            at += model.shifts()
            if not self.costly:
                at += model.curve(61 if model.symmetric else 25).tolist()
            elif not self.slow:
                at += map(model.at_share, _STEEP_SHARES)
        usual = [value for model in self.models for value in model.shifts()]
        for end, beyond in ((min(usual), min(at)), (max(usual), max(at))):
            at += np.linspace(end, beyond, 6 if self.costly else 30).tolist()
        return np.unique(at)

    def design_rows(self, at: Array) -> tuple[int, ...]:
        """The positions in `at` of the in-control value and of the shifts to catch."""
        points = np.array([self.model.at0, *(model.at1 for model in self.models)])
        near = np.abs(at[:, None] - points) <= 1e-9 * abs(self.model.at1 - self.model.at0)
        return tuple(np.flatnonzero(near.any(axis=1)).tolist())

    def at_text(self, at: float) -> str:
        """A true value with its unit."""
        return at_text(self.model, at, self.at_unit)

    def when(self, at: float) -> str:
        """Such as "at 502 g". A place between two given distributions has no value to name."""
        if self.model.data_kind == "value":
            return "in control" if at == self.model.at0 else "after the change"
        return f"at {self.at_text(at)}"

    @property
    def at_axis(self) -> Axis:
        """The axis of true values."""
        unit = f" ({self.at_unit})" if self.at_unit else ""
        return Axis(f"True {self.model.words.parameter}{unit}", log=self._spans_decades)

    @cached_property
    def _spans_decades(self) -> bool:
        """Whether a linear axis would crowd the design's own values into its first sliver."""
        if self.plan.kind == "sprt" or self.model.symmetric or self.model.data_kind == "value":
            return False
        return bool(0 < _WIDEST_LINEAR_RATIO * self.points[0] < self.points[-1])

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


def missing(problems: Iterable[str]) -> list[Text]:
    """Why some cells of a table have no value."""
    reasons = list(dict.fromkeys(problems))[:2]
    return [Text(f"The cells marked {NO_VALUE} cannot be had. {why}", "warning") for why in reasons]


def _limited(block: Block, digits: int) -> Block:
    """With no curve read out to more than these digits."""
    if not isinstance(block, Figure):
        return block
    return replace(
        block,
        series=tuple(replace(s, digits=min(s.digits or digits, digits)) for s in block.series),
    )


def assemble(case: Case, parts: dict[str, Part]) -> tuple[Block, ...]:
    """The blocks of the named parts. One that cannot be had gives a warning in its place."""
    blocks: list[Block] = []
    with noting_gaps() as gaps:
        for index, (name, part) in enumerate(parts.items()):
            with stage(index, len(parts)):
                try:
                    for block in part(case):
                        blocks.append(_limited(block, curve_digits(case.procedure)))
                except (AccuracyError, InputError) as error:
                    blocks.append(Text(f"{name} cannot be shown. {error}", "warning"))
    return (*gap_warnings(gaps), *map(closed, blocks)) if gaps else tuple(blocks)
