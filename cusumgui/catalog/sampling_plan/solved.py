"""A solved sampling plan in words."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property

import numpy as np

from cusumgui.catalog.sampling_plan.spec import SamplingPlanSpec
from cusumgui.content.blocks import Column, Table
from cusumgui.content.spans import Span, spans
from cusumgui.content.tables import Row
from cusumgui.content.wording import counted, directions, percent_text
from cusumgui.errors import InputError
from cusumgui.numerics.arrays import Array
from cusumgui.numerics.decimals import significant
from cusumgui.procedures import SamplingPlan, Sprt
from cusumgui.results.solved.base import SolvedDesign
from cusumgui.results.solved.clock import Clock, Lengths
from cusumgui.results.solved.decision import SolvedAsnTest, SolvedTableTest


class SolvedSamplingPlan(SolvedTableTest, SolvedAsnTest):
    procedure: SamplingPlan
    spec: SamplingPlanSpec

    caps = ("max_n",)

    @property
    def size(self) -> int:
        """The items in a sample; 1 where counts are of defects."""
        return self.model.subgroup_size or 1

    @property
    def piece(self) -> str:
        """That in which the amount of inspection is counted."""
        return "sample" if self.model.subgroup_size is None else "item"

    def make_clock(self) -> Clock:
        if self.design.interval is not None or self.model.subgroup_size is None:
            return super().make_clock()
        return Clock(self.model, "items", self.size, alone=True)

    def process_of(self, other: SolvedDesign) -> dict[str, object]:
        """Counted in items, plans can be ranked whatever the size of their samples."""
        return super().process_of(other) | ({"n": 1} if self.clock.alone else {})

    def span_of(self, other: SolvedDesign, samples: Lengths) -> Lengths:
        if not self.clock.alone:
            return super().span_of(other, samples)
        return samples * (other.model.subgroup_size or 1)

    def figures_of(self, other: SolvedDesign) -> list[float]:
        alpha, beta, *lengths = other.own_figures()
        size = self.span_of(other, 1) if self.clock.alone else 1
        return [alpha, beta, *(size * length for length in lengths)]

    @cached_property
    def spans(self) -> list[Span]:
        """The table in spans of samples, without those at which nothing can be decided."""
        spec = self.procedure
        found = spans(spec.accept[: spec.max_n], spec.reject[: spec.max_n])
        return [span for span in found if (span.accept, span.reject) != (None, None)]

    @property
    def title(self) -> str:
        stages = sum(span.last - span.first + 1 for span in self.spans)
        few = stages <= 7 and self.procedure.max_n * self.size > stages
        names = {1: "Single", 2: "Double"} if few or stages == 1 else {}
        return f"{names.get(stages, 'Multiple' if few else 'Sequential')} sampling plan"

    def amount(self, samples: int) -> str:
        """Such as "65 items"."""
        return counted(samples * self.size, self.piece)

    def sentence(self) -> str:
        return f"{super().sentence()} It never takes more than {self.amount(self.procedure.max_n)}."

    def warnings(self) -> Iterator[str]:
        yield from super().warnings()
        if (lot := self.spec.lot_size) is None:
            return
        levels = self.model.at0, self.model.at1
        held = [round(level * lot) for level in levels]
        if any(
            abs(n - level * lot) > 0.02 * level * lot for n, level in zip(held, levels, strict=True)
        ):
            good, bad = (f"{n:,} ({percent_text(n / lot)})" for n in held)
            yield (
                f"A lot holds a whole number of defectives, so the risks are those for {good} and "
                f"for {bad} among its {lot:,} items."
            )

    def numbers(self) -> dict[str, float]:
        """With Wald's lines for the true risks, as a start for parameters of the user's own."""
        known = super().numbers() | {"max_n": self.procedure.max_n}
        with suppress(InputError):
            lines = Sprt.wald(self.model, self.result.alpha, self.result.beta).decision_lines()
            sizes = (significant(abs(x), 4) for x in lines)
            known |= dict(zip(("slope", "h_accept", "h_reject"), sizes, strict=True))
        return known | {"last_accept": self.spans[-1].accept or 0}

    def settings_table(self) -> Table:
        spec, last = self.procedure, self.spans[-1]
        rows: list[Row] = [
            (f"Most {self.piece}s", spec.max_n * self.size),
            ("Last accept number", last.accept),
        ]
        if spec.lot_size is not None:
            rows.append(("Lot size", spec.lot_size))
        return Table("Settings", (Column("Setting"), Column("Value")), tuple(rows))

    def settings_text(self, digits: int = 4) -> str:
        lot = f", lot of {self.spec.lot_size:,}" if self.spec.lot_size else ""
        return f"up to {self.amount(self.procedure.max_n)}{lot}"

    def rule(self) -> str:
        low, high = directions(self.model.rising)
        taken = "samples" if self.piece == "sample" else "items"
        taken += " one at a time" if self.size == 1 else f" in samples of {self.size:,}"
        return (
            f"Inspect {taken}, drawn at random, and add up the {self.model.plotted}. Accept as "
            f"soon as the total is {low} the table's accept number, and reject as soon as it is "
            f"{high} the reject number. Otherwise go on."
        )

    def method(self) -> str:
        text = (
            "The risks and average sample numbers come from following the distribution of the "
            "total count through the table, with no approximation."
        )
        if (lot := self.spec.lot_size) is not None:
            text += (
                f" Items are drawn without replacement from a lot of {lot:,}, whose number of "
                "defectives is its quality times its size, rounded."
            )
        if self.asked.mode_name == "risks":
            text += (
                " The plan is the shortest that a search found to keep both risks, and it stops as "
                "soon as its decision is certain."
            )
        if self.asked.mode_name == "lines":
            text += " The five parameters are named as in ISO 28591. No conformance is claimed."
        return text

    def assumptions(self) -> str:
        source = "independent and follow the stated model"
        if self.spec.lot_size is not None:
            source = "drawn at random from the whole lot"
        return (
            f"The figures assume that the {self.piece}s are {source}, and that inspection makes no "
            "mistakes. Defects that come in clusters make the risks larger than those shown."
        )

    def _in_whole_defectives(self, at: Array) -> Array:
        """Those true values that a lot can have, besides the two quality levels."""
        if (lot := self.spec.lot_size) is None:
            return at
        levels = {round(level * lot): level for level in (self.model.at0, self.model.at1)}
        held = dict.fromkeys(round(each * lot) for each in at.tolist())
        return np.array([levels.get(n, significant(n / lot, len(str(lot)) + 1)) for n in held])

    @cached_property
    def shifts(self) -> Array:
        usual = super().shifts
        return usual if self.design.shifts else self._in_whole_defectives(usual)

    @cached_property
    def points(self) -> Array:
        return np.union1d(self._in_whole_defectives(super().points), self.shifts)

    @property
    def costly(self) -> bool:
        return self.procedure.max_n > 2000
