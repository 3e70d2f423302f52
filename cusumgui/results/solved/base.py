"""The main figures of a solved design, and their names."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import Field, asdict
from typing import Any, ClassVar, NamedTuple, Protocol

import numpy as np

from cusumgui.content.blocks import Axis, Column, ReferenceLine, Table
from cusumgui.content.tables import Row
from cusumgui.content.wording import (
    at_text,
    digits_beside,
    format_number,
    percent_text,
    result_text,
    supported_digits,
    whole_digits,
    with_unit,
)
from cusumgui.design.design import Design, solve
from cusumgui.design.spec import ProcedureSpec
from cusumgui.models.base import Model
from cusumgui.numerics.arrays import Array
from cusumgui.numerics.decimals import significant
from cusumgui.procedures.procedure import Procedure
from cusumgui.results.solved.clock import Clock, Lengths

_APPROXIMATE = 1e-4
"""The relative error past which the headline's four digits are not all sure."""
_DIAGNOSED = 0.01
"""The error that leaves two digits, which is all that a baseline's departures support."""


class Result(NamedTuple):
    """A main figure: a mean number of samples at the true value `at`, or with no `at` a chance."""

    label: str
    value: float
    tip: str
    at: float | None = None


class Evaluation(Protocol):
    """The dataclass that a procedure's `evaluate` returns."""

    __dataclass_fields__: ClassVar[dict[str, Field[Any]]]

    @property
    def error(self) -> float: ...


class MainFigures(NamedTuple):
    """The figures that a solved design's `figure_titles` name, and their relative error."""

    values: list[float]
    error: float


class KeyFigure(NamedTuple):
    """A headline figure as it is shown, and one sentence on what it is."""

    label: str
    text: str
    tip: str


def has_baseline(design: Design) -> bool:
    """Whether the design has data, and a baseline for what may be its last stage."""
    data = design.data
    if data is None or not data.present or design.model.takes_case_mix:
        return False
    return any(stage.baseline is not None for stage in data.stages or [data])


class SolvedDesign(ABC):
    """A design, its procedure, and the words and axes that its sections share.

    `model` and `spec` hold the procedure's numbers as they were solved, and `asked` is the
    design's own spec. A subclass narrows the types of `procedure`, `spec` and `result`.
    """

    category: ClassVar[str]
    """The group, such as "Charts", within which designs can be compared."""
    figure_titles: ClassVar[tuple[str, ...]]
    """The titles of the figures by which designs are compared and solvers are cross-checked."""
    other_sizes: ClassVar[str] = ""
    """What becomes of the rule for counts in a sample whose size is not the design's, {}."""
    checks: ClassVar[Mapping[str, str]] = {"markov": "Markov chain", "simulation": "simulation"}
    """The names of the other methods of `evaluate`, with which the main solve is checked."""

    def __init__(self, design: Design, procedure: Procedure | None = None) -> None:
        self.design = design
        self.asked: ProcedureSpec = design.spec
        self.procedure: Procedure = procedure or solve(design.model, design.spec, design.tuned_for)
        model, spec = design.spec.solved(self.procedure, design.model.rising)
        self.model: Model = model
        self.spec: ProcedureSpec = spec
        self.estimated = design.spec.takes_baseline and has_baseline(design)
        """Whether the in-control values are to come from a baseline of the design's data."""
        self.has_expected = design.data is not None and design.data.expected is not None
        """Whether each sample of the design's data has its own in-control value."""
        self.clock = self.make_clock()
        self.at_unit = design.unit if model.words.parameter_has_unit else ""

    # What each procedure must bring

    @abstractmethod
    def results(self) -> list[Result]:
        """The figures that answer the design."""

    @abstractmethod
    def sentence(self) -> str:
        """The design's main figures in one or two sentences, in the engineer's words."""

    @abstractmethod
    def rule(self) -> str:
        """What to do with each sample, in the process's own units."""

    @abstractmethod
    def method(self) -> str:
        """How the figures are found."""

    @property
    @abstractmethod
    def result(self) -> Evaluation:
        """What the procedure's `evaluate` returns."""

    @abstractmethod
    def figures_by(self, method: str | None, seed: int | None = None) -> MainFigures:
        """Evaluate the procedure by one of the `checks`, or with None by its main solver."""

    @property
    @abstractmethod
    def shifts(self) -> Array:
        """The true values that the tables list."""

    @property
    @abstractmethod
    def points(self) -> Array:
        """The true values of the curves, in order. The tables' are among them."""

    # The figures

    @property
    def error(self) -> float:
        """The relative error of `results`."""
        return float(self.result.error)

    @property
    def shown_error(self) -> float:
        """The error that decides the digits of `results` in the headline and the sentences."""
        return max(self.error, _DIAGNOSED if self.estimated and self.design.tuned_for else 0.0)

    def reported(self) -> dict[str, float | str]:
        """The figures for a script, by name."""
        return asdict(self.result)

    def key_figures(self) -> Iterator[KeyFigure]:
        """The figures above the tabs."""
        for label, value, tip, at in self.results():
            yield KeyFigure(label, self._key_text(value, at), tip)
        if self.asked.mode.sizes:
            tip = "The smallest subgroup that meets both requirements."
            yield KeyFigure("Subgroup size", str(self.model.subgroup_size), tip)

    def _key_text(self, value: float, at: float | None) -> str:
        error, digits = self.shown_error, 3 if self.estimated else 4
        if at is None:
            return percent_text(value, error)
        if self.clock.alone:
            return f"{result_text(self.clock.span(value), error, digits)} ({self.clock.unit})"
        return result_text(value, error, digits) + self.clock.aside(value, at, error)

    @property
    def late_error(self) -> float:
        """The least error of a delay. A joint grid or a fine chain gives it three digits."""
        return 5e-4 if self.slow else 0.0

    @property
    def curve_digits(self) -> int:
        """The digits that the read-out shows of the curves."""
        return supported_digits(max(self.result.error, self.late_error))

    @property
    def models(self) -> tuple[Model, ...]:
        """The model of each change to catch, the design's own first. A mirror image is left out."""
        return (self.model,)

    @property
    def slow(self) -> bool:
        """Whether each point takes so long that curves should have the fewest."""
        return False

    @property
    def costly(self) -> bool:
        """Whether each point of a curve needs a solve of its own."""
        if self.model.discrete:
            # Rare defects make long walks, and large counts wide ones.
            return self.slow or not 0.1 < self.model.step_sd < 20
        return self.slow or not self.model.standard_normal

    # The words

    @property
    def title(self) -> str:
        """The procedure's full name, such as "Two-sided CUSUM"."""
        return self.spec.name

    @property
    def cautions(self) -> tuple[str, ...]:
        """The warnings that go wherever its figures or its decisions do."""
        return ()

    def warnings(self) -> Iterator[str]:
        """What the user should know before relying on the figures."""
        if self.error > _APPROXIMATE:
            yield "These figures are approximate, and only their sure digits are shown."
        yield from self.clock.warnings
        yield from self.cautions

    @property
    def caveat(self) -> str:
        """Where `results` are for another process than the model's, what holds on which."""
        return ""

    def plain_change(self) -> str:
        """Return the sentence that says that adding samples up gains nothing."""
        smaller = (self.model.subgroup_size or 1) > 1 and not self.asked.mode.sizes
        news = "The change is so plain that one sample at a time will do"
        return f"{news}, and a smaller subgroup might." if smaller else f"{news}."

    def assumptions(self) -> str:
        """What must hold for the figures to be right."""
        return (
            "The figures assume that samples are independent, that they follow the stated model, "
            "and that its in-control values are known. Autocorrelation, or values estimated from a "
            "short baseline, can change the rate of false alarms several times over."
        )

    def size_rule(self) -> str:
        """What follows the rule where samples differ in size, or in their expected values."""
        size, data = self.model.counted_in, self.design.data
        proportional = self.model.log_ratio_line(np.full(1, 2.0))[0].item() == 1
        if self.has_expected and not self.model.own_scores:
            at0, how = self.at_text(self.model.at0), "Each sample is set against its own instead."
            if self.model.discrete and proportional and self.other_sizes:
                how = self.other_sizes.format(at0).replace("size", "expected count")
            how += " Expected values are as the baseline adjusts them." if self.estimated else ""
            return f"The rule and all the figures are for an expected value of {at0}. {how}"
        if size is None or not (size != (self.model.subgroup_size or 1) or (data and data.sizes)):
            return ""
        text = f"{size:,.15g}"
        return (
            f"The rule and all the figures are for samples of size {text}. "
            + (self.other_sizes.format(text) if proportional else "")
        ).rstrip()

    def input_rows(self) -> Iterator[Row]:
        """What the summary lists of the process, besides the model's fields."""
        return iter(())

    def settings_table(self) -> Table:
        """The procedure's own numbers."""
        rows = tuple((self.spec.keys[key].label, x) for key, x in self.spec.settings.items())
        digits = 10 if self.model.discrete else 5
        return Table("Settings", (Column("Setting"), Column("Value", digits)), rows)

    def settings_text(self, digits: int = 4) -> str:
        """Return the settings as text, such as "k = 0.5, h = 4.774"."""
        return ", ".join(
            f"{self.spec.keys[key].symbol} = {format_number(significant(value), digits)}"
            for key, value in self.spec.settings.items()
        )

    def make_clock(self) -> Clock:
        return Clock.of(self.design, self.model)

    def length_text(self, samples: float, at: float) -> str:
        """A mean number of samples, such as "370 samples (185 hours)"."""
        return self.clock.length_text(samples, at, self.shown_error)

    # The form

    def numbers(self) -> dict[str, float]:
        """The solved value of each of the form's entries that has one."""
        return {key: x for key, x in self.spec.given.items() if isinstance(x, float | int)}

    def ranges(self) -> dict[str, tuple[float, float]]:
        """The values that are worth trying, for the entries that have a slider."""
        return {}

    # Beside other designs of the category

    def process_of(self, other: "SolvedDesign") -> dict[str, object]:
        """Those arguments of a design's model that must match for it to be ranked against this."""
        return {**other.model.arguments(), other.model.changed: 0}

    def span_of(self, other: "SolvedDesign", samples: Lengths) -> Lengths:
        """Convert another design's mean lengths to the unit of this one's."""
        return self.clock.span(samples)

    def own_figures(self) -> list[float]:
        """The figures that `figure_titles` name, at the design's own change."""
        return self.figures_by(None).values

    def figures_of(self, other: "SolvedDesign") -> list[float]:
        """The other design's `own_figures`, as they stand beside this one's."""
        return other.own_figures()

    @property
    def fields_note(self) -> str:
        unit = self.clock.unit if self.clock.alone else "samples"
        return f"In {unit}, and each at the shift for which it was designed."

    # The true values

    @property
    def at_axis(self) -> Axis:
        """The axis of true values."""
        return Axis(with_unit(f"True {self.model.words.parameter}", self.at_unit))

    def at_column(self) -> Column:
        """The column of true values."""
        least = 3 if self.estimated else 4
        digits = digits_beside(self.model.at0, self.model.at1 - self.model.at0, least)
        digits = whole_digits(abs(self.model.at1), digits) if self.estimated else digits
        return Column(self.at_axis.title, max(digits, 10) if self.design.shifts else digits)

    def shown_at(self, at: float) -> float:
        """A true value as it is shown. Beside an estimate, it has three digits of the shift."""
        digits = digits_beside(at, self.model.at1 - self.model.at0, 3)
        return significant(at, digits) if self.estimated else at

    def at_text(self, at: float) -> str:
        """A true value with its unit."""
        return at_text(self.model, self.shown_at(at), self.at_unit)

    def when(self, at: float) -> str:
        """Name a true value, as in "at 502 g". Two given distributions have no such values."""
        if not self.model.has_axis:
            return "in control" if at == self.model.at0 else "after the change"
        return f"at {self.at_text(at)}"

    def state(self, at: float) -> str:
        """Name a true value as `when` does, but the in-control one as "in control"."""
        return "in control" if at == self.model.at0 else self.when(at)

    def design_rows(self, at: Array) -> tuple[int, ...]:
        """The positions in `at` of the in-control value and of the shifts to catch."""
        points = np.array([self.model.at0, *(model.at1 for model in self.models)])
        near = np.abs(at[:, None] - points) <= 1e-9 * abs(self.model.at1 - self.model.at0)
        return tuple(np.flatnonzero(near.any(axis=1)).tolist())

    def design_rules(self) -> tuple[ReferenceLine, ...]:
        """Lines at the in-control value and at the shifts to catch."""
        shifts = (ReferenceLine("x", model.at1, "Shift") for model in self.models)
        return (ReferenceLine("x", self.model.at0, "In control"), *shifts)
