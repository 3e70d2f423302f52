"""A solved CUSUM: its figures, its words, and the sections that it alone has."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property, lru_cache

import numpy as np

from cusumgui.catalog.cusum.other_terms import TERMS, in_process_units
from cusumgui.catalog.cusum.spec import CusumSpec, settings_of, sides_of
from cusumgui.content.blocks import Axis, Block, Column, Table, Text
from cusumgui.content.round_numbers import round_steps, round_up
from cusumgui.content.tables import Row, column
from cusumgui.content.wording import (
    at_text,
    capitalised,
    digits_beside,
    format_number,
    result_text,
    without_roundoff,
)
from cusumgui.models.base import Model
from cusumgui.procedures import Chart, Cusum, TwoSided
from cusumgui.results.section import SectionSpec, never
from cusumgui.results.sections import method, operating, summary
from cusumgui.results.solved.chart import SolvedChart
from cusumgui.results.solved.decision import OperatingCurves
from cusumgui.results.solved.process_units import ProcessUnits

_NOTABLE_STEP = 1.05
"""An ARL0 on counts that is this many times its target needs explaining."""
_neighbours = lru_cache(maxsize=4)(CusumSpec.neighbours)


def k_range(chart: Cusum) -> tuple[float, float]:
    """Return the range between the means of X before and after the shift, widened to hold k."""
    model = chart.model
    means = (
        model.centre(float(model.distribution(at).mean)) + 0.0 for at in (model.at0, model.at1)
    )
    return min(ends := (*means, chart.k)), max(ends)


def top_h(chart: Cusum) -> float:
    """A round limit well above the chart's."""
    return round_up(1.6 * chart.h)


def side_name(chart: Cusum) -> str:
    return "upper" if chart.model.rising else "lower"


class SolvedCusum(SolvedChart):
    procedure: Cusum | TwoSided
    spec: CusumSpec
    asked: CusumSpec

    @cached_property
    def charts(self) -> tuple[Cusum, ...]:
        """The one-sided charts, the main one first."""
        return sides_of(self.procedure, self.model.rising)

    @property
    def distinct(self) -> tuple[Cusum, ...]:
        """The one-sided charts, without one that only mirrors the other."""
        return self.charts[:1] if self.spec.other is None else self.charts

    @property
    def models(self) -> tuple[Model, ...]:
        return tuple(chart.model for chart in self.distinct)

    @property
    def slow(self) -> bool:
        return isinstance(self.procedure, TwoSided) and self.procedure.coarse

    @property
    def late_error(self) -> float:
        """Counts fall unevenly between the cells of the joint grid."""
        return 0.03 if self.slow and self.model.discrete else super().late_error

    @property
    def costly(self) -> bool:
        return super().costly or self.spec.shewhart is not None

    @property
    def neighbours(self) -> tuple[Chart | None, Chart] | None:
        """Where a limit on counts was found from a target: the charts either side of that."""
        asked = self.asked
        if self.model.discrete and asked.mode_name in ("arl0", "rate"):
            return _neighbours(asked, self.design.model)
        return None

    def warnings(self) -> Iterator[str]:
        if self.neighbours is not None and self.promise > _NOTABLE_STEP * (self.target or 0):
            note = "On counts ARL0 moves in steps, and this is the first step to reach the target."
            if (below := self.neighbours[0]) is not None:
                result = below.evaluate()
                note += f" The step below gives {result_text(result.arl0, result.error)}."
            yield note
        elif self.model.has_atoms and self.promise > 1.01 * (self.target or math.inf):
            yield "Here ARL0 moves in steps, and this is the first step to reach the target."
        elif not self.model.discrete and self.promise > 1.01 * (self.target or math.inf):
            yield (
                "Even the narrowest limit gives fewer false alarms than you allow. A smaller k "
                "would catch the shift sooner."
            )
        if self.asked.mode_name == "mask-risks":
            yield "A mask's α is only nominal. Judge the chart by its true ARL0."
        yield from super().warnings()

    @property
    def one_sample_suffices(self) -> bool:
        return self.procedure.one_sample_suffices or super().one_sample_suffices

    def in_other_terms(self, *modes: str) -> dict[str, float]:
        """The main side as the keys of those modes would state it, where they can."""
        chart, given = self.charts[0], self.asked.given
        suited = (TERMS[mode] for mode in modes if TERMS[mode].suits(self.model))
        stated = (terms.stated(chart, given, len(self.charts)) for terms in suited)
        return {key: value for values in stated for key, value in values.items()}

    def numbers(self) -> dict[str, float]:
        found = super().numbers() | self.in_other_terms(*TERMS)
        for prefix, chart in zip(("", "other."), self.charts, strict=False):
            found |= {prefix + key: value for key, value in settings_of(chart).items()}
        return found | ({"other.shift_to": chart.model.at1} if self.spec.two_sided else {})

    def ranges(self) -> dict[str, tuple[float, float]]:
        chart, top = self.charts[0], top_h(self.charts[0])
        return {"k": k_range(chart), "h": (top / 50, top), "headstart": (0.0, 0.95 * chart.h)}

    def input_rows(self) -> Iterator[Row]:
        for chart in self.charts[1:]:
            yield "To catch on the other side", at_text(chart.model, self.shown_at(chart.model.at1))
        yield from super().input_rows()

    def settings_text(self, digits: int = 4) -> str:
        return super().settings_text(digits) + "".join(
            f" ({side_name(chart)} side: k = {format_number(chart.k, digits)}, "
            f"h = {format_number(chart.h, digits)})"
            for chart in self.distinct[1:]
        )

    def settings_table(self) -> Table:
        model, scale, unit = self.model, self.model.process_scale, self.design.unit
        rows: tuple[Row, ...] = tuple(
            (
                self.spec.keys[key].label
                + (f", {side_name(chart)}" if len(self.distinct) > 1 else ""),
                without_roundoff(value),
                *([without_roundoff(in_process_units(chart.model, key, value))] if scale else []),
            )
            for chart in self.distinct
            for key, value in settings_of(chart).items()
        )
        digits, note = self.limit_digits, f"X = {model.words.statistic}."
        columns = [Column("Setting"), Column(capitalised(model.words.unit), digits)]
        if scale:
            name, target = model.plotted_unit(unit), model.reference_value(0.0)
            if target:
                note += " In process units, the allowance is a distance from the target."
            if target and self.spec.shewhart is not None:
                note += f" The Shewhart limit is a level of the {model.plotted}."
                digits = digits_beside(target, scale, digits)
            columns.append(Column(f"Process units ({name})" if unit else capitalised(name), digits))
        return Table("Settings", tuple(columns), rows, note)

    def rule(self) -> str:
        words, sums = ProcessUnits(self), []
        for chart in self.charts:
            rising = chart.model.rising
            reference = words.level(centre := chart.model.centre(chart.k))
            step = f"({words.excess(centre)})" if rising else f"({reference} − {words.name})"
            step = words.figure if rising and reference == "0" else step
            name = f"{'an upper' if rising else 'a lower'} sum" if self.spec.two_sided else "a sum"
            start = words.amount(chart.headstart) if chart.headstart else "0"
            sums.append(
                f"Start {name} at {start}; at each sample add {step}, set it back to 0 if it falls "
                f"below 0, and raise an alarm when it reaches {words.amount(chart.h)}."
            )
        leaps = [
            f"at or {'above' if chart.model.rising else 'below'} "
            + words.level(chart.model.centre(chart.shewhart))
            for chart in self.charts
            if chart.shewhart is not None
        ]
        if self.model.own_scores and self.spec.two_sided:
            ratios = " and ".join(self.at_text(chart.model.at1) for chart in self.charts)
            sums.append(f"Each sum has its own X, for {ratios} in turn.")
        if leaps:
            sums.append(f"Also raise an alarm whenever {words.figure} is {', or '.join(leaps)}.")
        return words.opening + " ".join(sums)

    def method(self) -> str:
        how = method.how(self.model)
        text = (
            f"The run lengths {how} A CUSUM is a sequential test that starts again after each "
            "acceptance, and Page's relation turns that test's OC and ASN into the ARL."
        )
        if any(chart.shewhart is not None for chart in self.charts):
            text += " A sample past a Shewhart limit ends that test at once."
        if isinstance(self.procedure, TwoSided) and not self.procedure.exact:
            return (
                f"{text} The usual formula for combining the sides takes one sum to be at zero "
                "when the other alarms. "
            ) + (
                "That can fail here, and the stated error allows for it."
                if self.model.own_scores
                else "Wherever that can fail here, both are followed together."
            )
        both = " Here one sum is at zero whenever the other alarms, so the sides combine exactly."
        return text + (both if self.spec.two_sided else "")

    @property
    def limit_axis(self) -> Axis:
        axis = super().limit_axis
        return replace(axis, title=f"{axis.title} ({self.model.words.unit})")

    def table_limits(self) -> list[float]:
        return round_steps(self.limit, *((4, 2) if self.slow else (8, 4)))

    def table_headstarts(self) -> list[float]:
        (own,), defaults = super().table_headstarts(), (0.0,) if self.slow else (0.0, 0.25, 0.5)
        return sorted({own, *(each for each in defaults if abs(each - own) > 1e-9)})

    def table_row(self, limit: float, fractions: list[float]) -> list[tuple[list[float], float]]:
        if len({round(side.headstart / side.h, 9) for side in self.charts}) > 1:
            return super().table_row(limit, fractions)
        at = (self.model.at0, *(model.at1 for model in self.models))
        return _table_row(self.model, self.spec.with_limit(limit), at, tuple(fractions))


@lru_cache(maxsize=64)
def _table_row(
    model: Model, spec: CusumSpec, at: tuple[float, ...], fractions: tuple[float, ...]
) -> list[tuple[list[float], float]]:
    """One solve serves all the headstarts. It is kept, since a new target leaves most rows."""
    chart = spec.build(model)
    if isinstance(chart, TwoSided):
        rows = chart.arls_with_headstarts(list(at), list(fractions))
        return [(arls.tolist(), float(errors.max())) for arls, errors in rows]
    results = chart.evaluate_headstarts([fraction * chart.h for fraction in fractions])
    return [([result.arl0, result.arl1], result.error) for result in results]


def _nearest(solved: SolvedCusum) -> Iterator[Block]:
    if solved.neighbours is None:
        return
    rows: list[Row] = []
    error = 0.0
    names = ("Just short of the target", "This design")
    for name, chart in zip(names, solved.neighbours, strict=True):
        if chart is not None:
            result = chart.evaluate()
            error = max(error, result.error)
            rows.append((name, *(side.h for side in sides_of(chart)), *solved.arls(chart, result)))
    limits = ("Upper h", "Lower h") if solved.spec.two_sided else ("Limit h",)
    figures = [each.label for each in solved.results()[1:]] if solved.spec.two_sided else ["ARL1"]
    yield Table(
        "Nearest designs",
        (
            Column("Design"),
            *(Column(title, 10) for title in limits),
            *(column(title, error) for title in ("ARL0", *figures)),
        ),
        tuple(rows),
        "On counts no limit gives an ARL0 between these.",
        marked=(len(rows) - 1,),
    )


def _other_terms(solved: SolvedCusum) -> Iterator[Block]:
    """Tabulate the other terms of a design that is not given by k and h."""
    design, keys = solved.design, solved.spec.keys
    if design.spec.mode_name not in TERMS:
        return
    values = solved.in_other_terms("mask", "mask-risks", "log-likelihood")
    values |= {key: x for key, x in design.spec.given.items() if key == "mask_beta"}
    side = (
        f"These state the {side_name(solved.charts[0])} side. " if len(solved.distinct) > 1 else ""
    )
    scale = "The scale is in standard errors to the width of one sample, and α is only nominal."
    if values:
        yield Table(
            "The same chart in other terms",
            (Column("Setting"), Column("Value", 5)),
            tuple((keys[key].label, value) for key, value in values.items()),
            (side + (scale if "angle" in values else "")).strip(),
        )


def _introduction(solved: SolvedCusum) -> Iterator[Block]:
    subject = f"The {side_name(solved.charts[0])} CUSUM" if solved.mirrored else "The CUSUM"
    yield Text(
        f"{'Each side' if len(solved.distinct) > 1 else subject} repeats one sequential test, "
        "which accepts when the sum falls to 0 and rejects when it reaches h."
    )


def _operating(solved: SolvedCusum) -> operating.Operating:
    named = len(solved.distinct) > 1
    walks = {side_name(chart).title(): chart.underlying_test() for chart in solved.distinct}
    tests = {
        f"{side} " if named else "": OperatingCurves(walk.oc, walk.asn)
        for side, walk in walks.items()
    }
    bend = (0.875, 1.125, 1.375, 1.75, 2.25) if solved.costly else ()
    points = [*solved.points, *(model.at_share(share) for model in solved.models for share in bend)]
    return operating.Operating(solved, tests, np.unique(points), solved.shifts)


_SUMMARY: SectionSpec[SolvedCusum] = summary.SECTION
SUMMARY = _SUMMARY.plus({"The nearest designs": _nearest, "The other terms": _other_terms})
OPERATING = replace(
    operating.section_spec(_operating, {"The introduction": _introduction}), brief=never
)
