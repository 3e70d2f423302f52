"""An SPRT's OC and ASN beside Wald's approximation, and what its bounds save."""

from collections.abc import Iterator
from functools import lru_cache

from cusumgui.catalog.sprt.solved import SolvedSprt
from cusumgui.content.blocks import Block, Column, Table
from cusumgui.content.gaps import NO_VALUE
from cusumgui.content.tables import Row, column
from cusumgui.content.wording import saving_text
from cusumgui.errors import AccuracyError, InputError
from cusumgui.procedures import Sprt, SprtResult
from cusumgui.results.sections import operating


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
        f"{saving_text(result.asn0, asn0)} samples of good quality and "
        f"{saving_text(result.asn1, asn1)} of bad."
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


SECTION = operating.section_spec(_operating).plus({"The savings": _savings})
