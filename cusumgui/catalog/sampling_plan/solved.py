"""A solved sampling plan: its figures, its words, and the sections that it alone has."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, lru_cache

import numpy as np

from cusumgui.catalog.sampling_plan.spec import SamplingPlanSpec
from cusumgui.content.blocks import Axis, Block, Column, Figure, ReferenceLine, Series, Table, Text
from cusumgui.content.spans import Span, spans
from cusumgui.content.tables import Row, column, rows_of
from cusumgui.content.wording import comparison_words, counted, percent_text, saving_text
from cusumgui.design.design import Design
from cusumgui.errors import AccuracyError, InputError
from cusumgui.numerics.arrays import Array, Ints
from cusumgui.numerics.decimals import significant
from cusumgui.procedures import SamplingPlan, Sprt
from cusumgui.results.section import SectionSpec
from cusumgui.results.sections import operating, regions
from cusumgui.results.solved.base import SolvedDesign
from cusumgui.results.solved.clock import Clock, Lengths
from cusumgui.results.solved.curves import result_of, values_of
from cusumgui.results.solved.decision import SolvedAsnTest, SolvedTableTest

_MOST_STAGES = 7
"""A plan of more stages than the standards' multiple plans have is called "sequential"."""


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
        """The unit in which the amount of inspection is counted."""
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
        plan = self.procedure
        found = spans(plan.accept[: plan.max_n], plan.reject[: plan.max_n])
        return [span for span in found if (span.accept, span.reject) != (None, None)]

    @property
    def title(self) -> str:
        stages = sum(span.last - span.first + 1 for span in self.spans)
        few = stages <= _MOST_STAGES and self.procedure.max_n * self.size > stages
        names = {1: "Single", 2: "Double"} if few or stages == 1 else {}
        return f"{names.get(stages, 'Multiple' if few else 'Sequential')} sampling plan"

    def amount(self, samples: int) -> str:
        """Write a number of samples as an amount of inspection, such as "65 items"."""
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
        """Add Wald's lines for the true risks, as a start for parameters of the user's own."""
        known = super().numbers() | {"max_n": self.procedure.max_n}
        with suppress(InputError):
            lines = Sprt.wald(self.model, self.result.alpha, self.result.beta).decision_lines()
            sizes = (significant(abs(x), 4) for x in lines)
            known |= dict(zip(("slope", "h_accept", "h_reject"), sizes, strict=True))
        return known | {"last_accept": self.spans[-1].accept or 0}

    def settings_table(self) -> Table:
        plan, last = self.procedure, self.spans[-1]
        rows: list[Row] = [
            (f"Most {self.piece}s", plan.max_n * self.size),
            ("Last accept number", last.accept),
        ]
        if plan.lot_size is not None:
            rows.append(("Lot size", plan.lot_size))
        return Table("Settings", (Column("Setting"), Column("Value")), tuple(rows))

    def settings_text(self, digits: int = 4) -> str:
        lot = f", lot of {self.spec.lot_size:,}" if self.spec.lot_size else ""
        return f"up to {self.amount(self.procedure.max_n)}{lot}"

    def rule(self) -> str:
        low, high = comparison_words(self.model.rising)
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
        listed = super().shifts
        return listed if self.design.shifts else self._in_whole_defectives(listed)

    @cached_property
    def points(self) -> Array:
        return np.union1d(self._in_whole_defectives(super().points), self.shifts)

    @property
    def costly(self) -> bool:
        return self.procedure.max_n > 2000


def _axis_top(solved: SolvedSamplingPlan) -> float:
    """Return the upper end of the axis of totals."""
    return 1.08 * max(max(s.accept or 0, s.reject or 0) for s in solved.spans) + 1


def acceptance_chart(
    solved: SolvedSamplingPlan, rows: Ints, step: int, x: Axis, highest: float = 0.0
) -> Figure:
    """The totals that decide at these rows of the table, which stand `step` apart.

    A plan in stages has a line at each. Only one that decides item by item, or whose stages are
    too many to tell apart, has regions. The axis of totals reaches at least `highest`.
    """
    plan, rising, title = solved.procedure, solved.model.rising, "Acceptance chart"
    accept, reject = (np.array(column, dtype=float)[rows] for column in (plan.accept, plan.reject))
    ceiling = max(_axis_top(solved), highest)
    y = Axis("Total count so far", limits=(-0.5, ceiling))
    stages = np.count_nonzero(~(np.isnan(accept) & np.isnan(reject)))
    by_item = solved.model.subgroup_size == 1 and 2 * stages > max(len(rows), rows.max())
    if not by_item and stages <= regions.MOST_MARKED:
        places = step * np.arange(1.0, len(rows) + 1)
        series = regions.marks(places, accept, reject, ceiling, rising=rising)
        note = (
            "Decide only where the total lies on a mark or its line. Elsewhere, go on inspecting."
        )
        return Figure(title, x, y, tuple(series), note=note)
    stairs = []
    lower, upper = (accept, reject) if rising else (reject, accept)
    for totals, half, beyond in ((lower, 0.5, -1.0), (upper, -0.5, 1.9 * ceiling)):
        levels = np.nan_to_num(totals + half, nan=beyond)
        starts = np.flatnonzero(np.diff(levels, prepend=np.inf))
        # A region reaches half an item to each side of its rows, so that they lie within it.
        stairs.append(
            regions.stair(
                (starts + 1).astype(float) * step - 0.5, levels[starts], len(rows) * step + 0.5
            )
        )
    note = "Go on inspecting while the total stays between the two regions." + _whole_samples(
        solved
    )
    return replace(regions.figure(title, x, y, *stairs, rising=rising), note=note)


def _whole_samples(solved: SolvedSamplingPlan) -> str:
    return (
        f" Decide only at the end of a sample of {solved.size:,} items." if solved.size > 1 else ""
    )


def _acceptance_table(solved: SolvedSamplingPlan) -> Table:
    note = "An empty cell means that this decision cannot be made yet." + _whole_samples(solved)
    return Table(
        "Acceptance table",
        regions.columns(f"{solved.piece.capitalize()}s so far", solved.model.rising),
        tuple((span.text(solved.size), span.accept, span.reject) for span in solved.spans),
        note,
    )


def _plan(solved: SolvedSamplingPlan) -> Iterator[Block]:
    rows, size = solved.procedure.max_n, solved.size
    x = Axis(f"{solved.piece.capitalize()}s so far", limits=(0.0, 1.04 * rows * size + 0.5))
    yield acceptance_chart(solved, np.arange(rows), size, x)
    yield _acceptance_table(solved)


PLAN = SectionSpec("plan", "Plan", {"The plan": _plan})


@lru_cache(maxsize=1)
def _single(plan: SamplingPlan) -> SamplingPlan | None:
    with suppress(AccuracyError, InputError):
        return plan.single_plan()
    return None


def _size(plan: SamplingPlan) -> int:
    return plan.model.subgroup_size or 1


def _operating(solved: SolvedSamplingPlan) -> operating.Operating:
    sizes = []
    if (single := _single(solved.procedure)) is not None:
        amount = _size(single) * single.max_n
        sizes.append((f"Single plan: {counted(amount, solved.piece)}", amount / solved.size))
    return operating.Operating(
        solved, {"": solved.curves}, solved.points, solved.shifts, sizes=sizes
    )


def _savings(solved: SolvedSamplingPlan) -> Iterator[Block]:
    plan, result, size = solved.procedure, solved.result, solved.size
    plans, notes = {"This plan": plan}, []
    if (single := _single(plan)) is not None:
        plans["Single plan"], n = single, _size(single) * single.max_n
        notes.append(
            f"The smallest single plan with at most these true risks inspects "
            f"{counted(n, solved.piece)}, and accepts {comparison_words(solved.model.rising)[0]} "
            f"{single.accept[-1]}. "
            f"Against it, this plan takes {saving_text(result.asn0 * size, n)} "
            f"{solved.piece}s of good quality and {saving_text(result.asn1 * size, n)} of bad."
        )
    if result_of(short := plan.curtailed()).asn1 < 0.999 * result.asn1:
        plans["Curtailed"] = short
        notes.append("Curtailed, it would make the same decisions as soon as they are certain.")
    rows: list[Row] = []
    for name, each in plans.items():
        found = result_of(each)
        lengths = (_size(each) * length for length in (found.asn0, found.asn1, each.max_n))
        rows.append((name, found.alpha, found.beta, *lengths))
    titles = ("True α", "True β", *(f"ASN{i} ({solved.piece}s)" for i in "01"))
    yield Table(
        "Beside the single plan",
        (
            Column("Plan"),
            *(column(t, result.error) for t in titles),
            Column(f"Most {solved.piece}s"),
        ),
        tuple(rows),
        " ".join(notes),
        marked=(0,),
    )


OPERATING = operating.section_spec(_operating).plus({"The savings": _savings})


def _screening(solved: SolvedSamplingPlan) -> Iterator[Block]:
    plan, error = solved.procedure, solved.result.error
    lot = plan.lot_size or 1
    worst, limit = plan.outgoing_limit()
    yield Text(
        f"Whatever comes in, on average at most {percent_text(limit, error)} of what goes out is "
        f"defective (the AOQL). That is reached when {percent_text(worst)} of a lot is.",
        "lead",
    )
    reach = min(1.0, max(solved.points[-1], 2 * worst))
    at = np.unique(
        [*np.round(np.linspace(0, reach, 21 if solved.costly else 61) * lot) / lot, worst]
    )
    rules = solved.design_rules()
    yield Figure(
        "Average outgoing quality (AOQ)",
        solved.at_axis,
        Axis("Outgoing proportion defective", limits=(0.0, 1.15 * limit or 1.0)),
        (Series("AOQ", at, values_of(plan.outgoing_quality, at)),),
        (*rules, ReferenceLine("y", limit, "AOQL")),
        small=True,
    )
    yield Figure(
        "Average total inspection (ATI)",
        solved.at_axis,
        Axis("Items inspected in a lot", limits=(0.0, 1.04 * lot)),
        (Series("ATI", at, values_of(plan.total_inspection, at)),),
        rules,
        small=True,
    )
    at = solved.shifts
    figures = {"OC": plan.oc, "AOQ": plan.outgoing_quality, "ATI (items)": plan.total_inspection}
    yield Table(
        "Outgoing quality and total inspection by true value",
        (
            solved.at_column(),
            column("Defectives in the lot", 0),
            *(column(t, error) for t in figures),
        ),
        rows_of(at, np.round(at * lot).astype(int), *(values_of(f, at) for f in figures.values())),
        "A rejected lot is inspected in full, and every defective that is found is replaced.",
        solved.design_rows(at),
    )


def _is_screened(design: Design) -> bool:
    return "lot_size" in design.spec.given and design.model.rising


SCREENING = SectionSpec(
    "screening",
    "Outgoing quality",
    {"The screening": _screening},
    applies=_is_screened,
    entries=("shifts",),
)
