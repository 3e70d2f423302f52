"""A sampling plan's OC and ASN, and what it saves over the single plan."""

from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache

from cusumgui.catalog.sampling_plan.solved import SamplingCase
from cusumgui.content.blocks import Block, Column, Row, Table, column
from cusumgui.content.wording import counted, directions, saving_text
from cusumgui.design.solving import result_of
from cusumgui.errors import AccuracyError, InputError
from cusumgui.procedures import SamplingPlan
from cusumgui.results.sections import operating


@lru_cache(maxsize=1)
def _single(plan: SamplingPlan) -> SamplingPlan | None:
    with suppress(AccuracyError, InputError):
        return plan.single_plan()
    return None


def _size(plan: SamplingPlan) -> int:
    return plan.model.subgroup_size or 1


def _operating(case: SamplingCase) -> operating.Operating:
    sizes = []
    if (single := _single(case.procedure)) is not None:
        amount = _size(single) * single.max_n
        sizes.append((f"Single plan: {counted(amount, case.piece)}", amount / case.size))
    return operating.Operating(case, {"": case.procedure}, case.points, case.shifts, sizes=sizes)


def _savings(case: SamplingCase) -> Iterator[Block]:
    plan, result, size = case.procedure, case.result, case.size
    plans, notes = {"This plan": plan}, []
    if (single := _single(plan)) is not None:
        plans["Single plan"], n = single, _size(single) * single.max_n
        notes.append(
            f"The smallest single plan with at most these true risks inspects "
            f"{counted(n, case.piece)}, and accepts {directions(case.model.rising)[0]} "
            f"{single.accept[-1]}. "
            f"Against it, this plan takes {saving_text(result.asn0 * size, n)} "
            f"{case.piece}s of good quality and {saving_text(result.asn1 * size, n)} of bad."
        )
    if result_of(short := plan.curtailed()).asn1 < 0.999 * result.asn1:
        plans["Curtailed"] = short
        notes.append("Curtailed, it would make the same decisions as soon as they are certain.")
    rows: list[Row] = []
    for name, each in plans.items():
        found = result_of(each)
        lengths = (_size(each) * length for length in (found.asn0, found.asn1, each.max_n))
        rows.append((name, found.alpha, found.beta, *lengths))
    titles = ("True α", "True β", *(f"ASN{i} ({case.piece}s)" for i in "01"))
    yield Table(
        "Beside the single plan",
        (Column("Plan"), *(column(t, result.error) for t in titles), Column(f"Most {case.piece}s")),
        tuple(rows),
        " ".join(notes),
        marked=(0,),
    )


CHAPTER = operating.chapter(_operating).plus({"The savings": _savings})
