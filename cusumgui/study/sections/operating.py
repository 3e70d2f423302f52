"""OC and ASN: of an SPRT, or of the test that a CUSUM repeats."""

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

import numpy as np

from cusumgui.errors import AccuracyError, InputError
from cusumgui.procedures import Sprt
from cusumgui.study.case import NO_VALUE, Array, Case, Part, column, rows_of, values_of
from cusumgui.study.content import Axis, Block, Cell, Column, Figure, Rule, Series, Table, Text
from cusumgui.study.pins import overlays
from cusumgui.study.wording import percent_text, rounded_at


def table_points(case: Case) -> Array:
    """The user's true values, or else round ones. A test's lie on both sides of its hypotheses."""
    model = case.model
    if case.design.shifts or case.sides:
        return np.array(case.design.shifts or model.shifts())
    exact = {0: model.at0, 4: model.at1}
    at = (exact.get(n, rounded_at(model, model.at_share(n / 4))) for n in range(-2, 7))
    return np.array(list(dict.fromkeys(at)))


def curve_points(case: Case) -> Array:
    """The true values of the curves, in order. The table's are among them."""
    if case.sides and case.plan.other is None:
        bend = (0.875, 1.125, 1.375, 1.75, 2.25) if case.costly else ()
        return np.unique([*case.points, *map(case.model.at_share, bend)])
    low, high = (0.0, 3.0) if case.sides else (-0.5, 1.5)
    shares = np.linspace(low, high, 17 if case.costly else 49)
    # The default table already has every other point of the short curve.
    shares = shares[1::2] if case.costly and not case.design.shifts else shares
    return np.unique([*map(case.model.at_share, shares.tolist()), *table_points(case)])


def _tested(case: Case) -> Any:
    return case.test if case.plan.kind == "sprt" else case.sides[0].underlying_test()


def _introduction(case: Case) -> Iterator[Block]:
    if case.sides:
        side = ("upper " if case.model.rising else "lower ") if case.plan.two_sided else ""
        yield Text(
            f"The {side}CUSUM repeats one sequential test, which accepts when the sum falls to 0 "
            "and rejects when it reaches h."
        )


@lru_cache(maxsize=1)
def _fixed_size(test: Sprt) -> int | None:
    try:
        return test.fixed_sample_size()
    except (AccuracyError, InputError):
        return None


def _curves(case: Case) -> Iterator[Block]:
    """The OC and ASN figures, with the pinned tests on them."""
    test, at = _tested(case), curve_points(case)
    oc = [Series("Exact OC", at, values_of(test, "oc", at))]
    asn = [Series("Exact ASN", at, case.span(values_of(test, "asn", at)))]
    rules = case.design_rules()[:2]
    sizes: tuple[Rule, ...] = ()
    note = ""
    if isinstance(case.procedure, Sprt):
        wald = "Wald's approximation"
        oc += [Series(wald, at, test.wald_oc(at), 1, "dashed"), *overlays(case, "oc", at)]
        asn.append(Series(wald, at, case.span(test.wald_asn(at)), 1, "dashed"))
        asn += overlays(case, "asn", at)
        if (size := _fixed_size(test)) is not None:
            sizes = (Rule("y", float(case.span(size)), f"Fixed-size test: n = {size}"),)
        if test.max_n is not None:
            note = "Wald's approximation takes no account of the truncation."
    top = 1.12 * max([*(float(np.nanmax(s.y)) for s in asn), *(rule.value for rule in sizes)])
    y = Axis("Chance of accepting", limits=(0.0, 1.02))
    yield Figure("Operating characteristic (OC)", case.at_axis, y, tuple(oc), rules, note=note)
    y = Axis(case.span_title("ASN"), limits=(0.0, top))
    yield Figure("Average sample number (ASN)", case.at_axis, y, tuple(asn), rules + sizes)


def _table(case: Case) -> Iterator[Block]:
    test, at, error = _tested(case), table_points(case), case.result.error
    columns = [case.at_column(), column("OC", error), column("ASN (samples)", error)]
    points = curve_points(case)
    rows = np.searchsorted(points, at)
    values = [at, values_of(test, "oc", points)[rows], values_of(test, "asn", points)[rows]]
    if case.design.interval is not None:
        columns.append(column(case.span_title("ASN"), error))
        values.append(case.span(values[-1]))
    if isinstance(case.procedure, Sprt):
        columns += [Column("Wald's OC"), Column("Wald's ASN (samples)")]
        values += [test.wald_oc(at), test.wald_asn(at)]
    note = "OC is the chance of accepting the process as in control."
    if isinstance(case.procedure, Sprt):
        note += " Wald's figures are his approximation for these same bounds."
    yield Table(
        "OC and ASN by true value", tuple(columns), rows_of(*values), note, case.design_rows(at)
    )


def _savings(case: Case) -> Iterator[Block]:
    if not isinstance(test := case.procedure, Sprt):
        return
    plan, result = case.design.plan, case.result
    alpha, beta = plan.alpha or result.alpha, plan.beta or result.beta
    rivals: dict[str, Any] = {"Exact bounds": Sprt.design, "Wald's bounds": Sprt.wald}
    own = {"risks": "Exact bounds", "wald": "Wald's bounds"}.get(plan.mode, "Your bounds")
    results: dict[str, tuple[Sprt, Any]] = {own: (test, result)}
    problems = []
    for name, make in rivals.items():
        if name != own and (own, name) != ("Your bounds", "Exact bounds"):
            try:
                rival = make(case.model, alpha, beta, test.max_n)
                results[name] = (rival, rival.evaluate())
            except (AccuracyError, InputError) as error:
                problems.append(f"{name}: {error}")
    rows: list[tuple[Cell, ...]] = [
        (name, each.a, each.b, r.alpha, r.beta, r.asn0, r.asn1)
        for name, (each, r) in results.items()
    ]
    others = {name: (r.asn0, r.asn1) for name, (_, r) in results.items() if name != own}
    if (size := _fixed_size(test)) is not None:
        others["a fixed-size test"] = (size, size)
    rows.append(("Fixed size", None, None, None, None, size or NO_VALUE, size or NO_VALUE))
    savings = [
        f"Against {name.replace('Exact', 'exact')}, this test takes "
        f"{_saving(result.asn0, asn0)} samples in control and {_saving(result.asn1, asn1)} "
        "after the shift."
        for name, (asn0, asn1) in others.items()
    ]
    worst = max(r.error for _, r in results.values())
    figures = (column(title, worst) for title in ("True α", "True β", "ASN0", "ASN1"))
    note = "The fixed-size test has at most this test's true risks."
    yield Table(
        "What the bounds save",
        (Column("Test"), Column("a"), Column("b"), *figures),
        tuple(rows),
        " ".join([*savings, note, *problems]),
        marked=(0,),
    )


def _saving(own: float, other: float) -> str:
    change = round(own / other - 1, 3)
    if not change or not math.isfinite(change):
        return "as many"
    return f"{percent_text(abs(change))} {'fewer' if change < 0 else 'more'}"


PARTS: dict[str, Part] = {
    "The introduction": _introduction,
    "The curves": _curves,
    "The table": _table,
    "The savings": _savings,
}
