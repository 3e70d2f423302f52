"""A solved SPRT: its figures, its words, and the sections that it alone has."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import islice
from typing import Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike

from cusumgui.catalog.sprt.spec import SprtSpec
from cusumgui.content.blocks import Axis, Block, Column, Figure, ReferenceLine, Series, Table
from cusumgui.content.spans import spans
from cusumgui.content.tables import NO_VALUE, Row, column, rows_of
from cusumgui.content.wording import comparison_words, result_text, saving_text, setting_text
from cusumgui.errors import AccuracyError, InputError
from cusumgui.numerics.arrays import Array
from cusumgui.procedures import SamplingPlan, Sprt, SprtResult
from cusumgui.results.section import SectionSpec
from cusumgui.results.sections import method, operating, regions
from cusumgui.results.sections.operating import OC_AXIS
from cusumgui.results.solved.curves import values_of
from cusumgui.results.solved.decision import SolvedAsnTest
from cusumgui.results.solved.process_units import ProcessUnits

_AT_ONCE = 1.1
"""An ASN below this means that the first sample nearly always decides."""


class SolvedSprt(SolvedAsnTest):
    procedure: Sprt
    spec: SprtSpec
    asked: SprtSpec

    other_sizes = "Where sizes differ, n is the total size so far divided by {}."

    @property
    def title(self) -> str:
        return "SPRT" if self.spec.max_n is None else "Truncated SPRT"

    @property
    def costly(self) -> bool:
        if self.model.discrete:  # A curve shares its matrices, unless the counts are large.
            return self.model.step_sd > 20
        return self.spec.max_n is not None or super().costly

    def warnings(self) -> Iterator[str]:
        yield from super().warnings()
        asked, result = self.asked.given, self.result
        if "wald" in asked:
            if result.alpha > asked["alpha"] or result.beta > asked["beta"]:
                yield "With Wald's bounds a true risk is above the one that you asked for."
        elif "alpha" in asked and self.model.discrete:
            yield "On counts the risks move in steps, so the true ones are below your targets."
        if self.spec.cut and "alpha" in asked:
            yield (
                f"To meet the risks within {self.spec.max_n:,} samples, the cut at the last one "
                f"has moved from 0 to {setting_text(self.spec.cut)}."
            )
        if max(result.asn0, result.asn1) < _AT_ONCE and self.spec.max_n != 1:
            yield self.plain_change()

    def settings_table(self) -> Table:
        note = "The bounds are in units of the log-likelihood ratio."
        return replace(super().settings_table(), note=note)

    def rule(self) -> str:
        test, words = self.procedure, ProcessUnits(self, digits=5)
        slope, accept, reject = test.decision_lines()
        low, high = comparison_words(accept < reject)
        rule = (
            f"{words.opening}At each sample add {words.figure} to a total. After n samples, accept "
            f"if the total is {low} {words.line(slope, accept)}, reject if the total is "
            f"{high} {words.line(slope, reject)}, and otherwise take another sample."
        )
        if test.max_n is not None:
            even = accept + (test.cut - test.a) / (test.b - test.a) * (reject - accept)
            total = even + test.max_n * (slope + words.origin / words.scale)
            rule += (
                f" Stop at sample {test.max_n} at the latest: accept if the total is then {low} "
                f"{words.amount(total)}, and otherwise reject."
            )
        if self.model.discrete:
            rule += " The accept and reject numbers give this rule exactly, in whole counts."
        return rule

    def method(self) -> str:
        subject = "The risks and average sample numbers"
        if self.model.discrete or self.model.has_atoms:
            return f"{subject} {method.how(self.model)}"
        if self.spec.max_n is not None:
            return f"{subject} come from following the test's distribution to its last sample."
        return f"{subject} {method.SOLVED} {method.IDENTITY}"


@lru_cache(maxsize=1)
def _fixed_size(test: Sprt) -> int | None:
    try:
        return test.fixed_sample_size()
    except (AccuracyError, InputError):
        return None


def _operating(solved: SolvedSprt) -> operating.Operating:
    test, size = solved.procedure, _fixed_size(solved.procedure)
    return operating.Operating(
        solved,
        {"": solved.curves},
        solved.points,
        solved.shifts,
        approximation=("Wald's", lambda at: (test.wald_oc(at), test.wald_asn(at))),
        sizes=[(f"Fixed-size test: n = {size}", size)] if size else [],
        note="Wald's approximation takes no account of the truncation." if test.max_n else "",
    )


def _savings(solved: SolvedSprt) -> Iterator[Block]:
    test, spec, result = solved.procedure, solved.asked, solved.result
    alpha, beta = spec.nominal or (result.alpha, result.beta)
    rivals = {"Exact bounds": Sprt.design, "Wald's bounds": Sprt.wald}
    own = {"risks": "Exact bounds", "wald": "Wald's bounds"}.get(spec.mode_name, "Your bounds")
    results: dict[str, tuple[Sprt, SprtResult]] = {own: (test, result)}
    problems = []
    for name, make in rivals.items():
        if name != own and (own, name) != ("Your bounds", "Exact bounds"):
            try:
                rival = make(solved.model, alpha, beta, test.max_n)
                results[name] = (rival, rival.evaluate())
            except (AccuracyError, InputError) as error:
                problems.append(f"{name}: {error}")
    rows: list[Row] = [
        (name, each.a, each.b, r.alpha, r.beta, r.asn0, r.asn1)
        for name, (each, r) in results.items()
    ]
    others = {name: (r.asn0, r.asn1) for name, (_, r) in results.items() if name != own}
    if (size := _fixed_size(test)) is not None:
        others["a fixed-size test"] = (size, size)
    rows.append(("Fixed size", None, None, None, None, size or NO_VALUE, size or NO_VALUE))
    savings = [
        f"Against {name.replace('Exact', 'exact')}, this test takes "
        f"{saving_text(result.asn0, asn0)} samples of {solved.qualities[0]} quality and "
        f"{saving_text(result.asn1, asn1)} of {solved.qualities[1]}."
        for name, (asn0, asn1) in others.items()
    ]
    worst = max(r.error for _, r in results.values())
    figures = (column(title, worst) for title in ("True α", "True β", "ASN0", "ASN1"))
    note = "The fixed-size test has at most this test's true risks."
    if cuts := [
        f"{name}: the last cut is at {each.cut:g}."
        for name, (each, _) in results.items()
        if each.cut
    ]:
        note += " " + " ".join(cuts)
    yield Table(
        "What the bounds save",
        (Column("Test"), Column("a"), Column("b"), *figures),
        tuple(rows),
        " ".join([*savings, note, *problems]),
        marked=(0,),
    )


OPERATING = operating.section_spec(_operating).plus({"The savings": _savings})


_MOST_SAMPLES = 200_000
_MOST_ROWS = 300


def _decision_figure(solved: SolvedSprt, columns: Sequence[Sequence[int | None]]) -> Figure:
    """The two lines, with marks at the samples where they alone would mislead: at the end of each
    group, and at a cap, where every total decides."""
    test, last = solved.procedure, len(columns[0])
    slope, *heights = test.decision_lines()
    top, capped = 1.05 * (slope * last + max(heights) + 1), last == test.max_n
    grouped = test.model.subgroup_size != 1 and last <= regions.MOST_MARKED
    first = 0 if grouped else last - 1 if capped else last
    accept, reject = (np.array(column[first:], dtype=float) for column in columns)
    marks = regions.marks(
        np.arange(first + 1.0, last + 1), accept, reject, top, rising=test.model.rising
    )
    n, colours = np.array([1.0, last]), (regions.ACCEPT_COLOUR, regions.REJECT_COLOUR)
    lines = (
        Series(f"{name} line", n, height + slope * n, colour, "dotted" if grouped else "line")
        for name, height, colour in zip(("Accept", "Reject"), heights, colours, strict=True)
    )
    note = "After each whole sample, go on if the total lies between the lines."
    return Figure(
        "Accept and reject lines",
        Axis("Sample", limits=(0.0, 1.04 * last)),
        Axis("Total count so far", limits=(-0.5, top)),
        (*lines, *marks),
        note=f"{note} At sample {last:,}, the last, every total decides." if capped else note,
    )


def _decision_numbers(solved: SolvedSprt) -> Iterator[Block]:
    test = solved.procedure
    enough = math.ceil(5 * max(solved.result.asn0, solved.result.asn1, 3))
    last = min(test.max_n or enough, _MOST_SAMPLES)
    columns = test.decision_numbers(last)
    listed = list(islice(spans(*columns), _MOST_ROWS))
    rows, first = [(span.text(), span.accept, span.reject) for span in listed], listed[-1].last + 1
    yield _decision_figure(solved, columns)
    note = "An empty cell means that this decision cannot be made yet."
    if test.max_n and first - 1 < test.max_n <= _MOST_SAMPLES:
        note += f" From sample {first:,} to the one before the last, follow the lines."
        rows.append((str(test.max_n), columns[0][-1], columns[1][-1]))
    elif first - 1 != test.max_n:
        note += f" The test can go on past sample {first - 1}: follow the lines."
    yield Table(
        "Accept and reject numbers",
        regions.columns("Sample", test.model.rising),
        tuple(rows),
        note,
    )


def _curtailed(solved: SolvedSprt) -> Iterator[Block]:
    """Where a capped test goes on after its decision is certain: the numbers that stop it then."""
    test, result = solved.procedure, solved.result
    if test.max_n is None or test.max_n > _MOST_SAMPLES:
        return
    try:
        plan = SamplingPlan(test.model, *test.decision_numbers(test.max_n)).curtailed()
    except InputError:  # The last sample can end only one way.
        return
    found = plan.evaluate()
    if found.asn0 + found.asn1 > (1 - 1e-9) * (result.asn0 + result.asn1):
        return
    rows = list(spans(plan.accept, plan.reject))[-_MOST_ROWS:]
    asn0, asn1 = (result_text(asn, found.error) for asn in (found.asn0, found.asn1))
    yield Table(
        "Stopping as soon as the decision is certain",
        regions.columns("Sample", test.model.rising),
        tuple((span.text(), span.accept, span.reject) for span in rows),
        "The test above goes on after its decision has become unavoidable. These numbers make the "
        f"same decisions, with the same risks, and an ASN of {asn0} and {asn1}. The procedure "
        "“Sampling plan” designs, runs and prints such a table.",
    )


DECISIONS = SectionSpec(
    "decisions",
    "Accept and reject",
    {"The accept and reject numbers": _decision_numbers, "The curtailed numbers": _curtailed},
    applies=lambda design: design.model.discrete,
)


_FRACTION_TITLE = "Fraction nonconforming (%)"
_ROUND_SHARES = np.outer(10.0 ** np.arange(-12, 0), [1, 1.5, 2, 3, 5, 7]).ravel().round(14)


@runtime_checkable
class AgainstLimit(Protocol):
    """What a model must have to get this section. `NormalLimit` has it."""

    p0: float
    p1: float
    n: int

    def share_past(self, at: ArrayLike) -> Array: ...

    def mean_at(self, share: ArrayLike) -> Array: ...


def _by_fraction(solved: SolvedSprt) -> Iterator[Block]:
    model, error = solved.design.model, solved.result.error
    assert isinstance(model, AgainstLimit)
    order = np.argsort(shares := model.share_past(solved.points))
    percent = 100 * shares[order]
    x = Axis(_FRACTION_TITLE, limits=(0.0, min(float(percent[-1]), 200 * max(model.p0, model.p1))))
    rules = (ReferenceLine("x", 100 * model.p0, "Good"), ReferenceLine("x", 100 * model.p1, "Bad"))
    oc, asn = (values_of(curve, solved.points)[order] for curve in solved.curves)
    yield Figure(
        "OC against the fraction", x, OC_AXIS, (Series("OC", percent, oc),), rules, small=True
    )
    y = Axis("ASN (measurements)", limits=(0.0, 1.12 * model.n * float(np.nanmax(asn))))
    yield Figure(
        "ASN against the fraction",
        x,
        y,
        (Series("ASN", percent, model.n * asn),),
        rules,
        small=True,
    )
    within = [share for share in _ROUND_SHARES if shares.min() <= share <= shares.max()]
    at = model.mean_at(listed := np.unique([*within, model.p0, model.p1]))
    yield Table(
        "OC and ASN by fraction nonconforming",
        (Column(_FRACTION_TITLE), solved.at_column(), column("OC", error), column(y.title, error)),
        rows_of(
            100 * listed,
            at,
            values_of(solved.procedure.oc, at),
            model.n * values_of(solved.procedure.asn, at),
        ),
        "The fraction is that of single measurements past the limit, if they are normal with the "
        "stated sigma.",
        solved.design_rows(at),
    )


FRACTIONS = SectionSpec(
    "fractions",
    "OC by fraction",
    {"The OC by fraction": _by_fraction},
    applies=lambda design: isinstance(design.model, AgainstLimit),
)
