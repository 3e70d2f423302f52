"""A sampling plan's OC and ASN, and what it saves over the single plan."""

from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache

from cusumgui.catalog.sampling_plan.solved import SolvedSamplingPlan
from cusumgui.content.blocks import Block, Column, Table
from cusumgui.content.tables import Row, column
from cusumgui.content.wording import counted, directions, saving_text
from cusumgui.errors import AccuracyError, InputError
from cusumgui.procedures import SamplingPlan
from cusumgui.results.sections import operating
from cusumgui.results.solved.curves import result_of


@lru_cache(maxsize=1)
def _single(spec: SamplingPlan) -> SamplingPlan | None:
    with suppress(AccuracyError, InputError):
        return spec.single_plan()
    return None


def _size(spec: SamplingPlan) -> int:
    return spec.model.subgroup_size or 1


def _operating(solved: SolvedSamplingPlan) -> operating.Operating:
    sizes = []
    if (single := _single(solved.procedure)) is not None:
        amount = _size(single) * single.max_n
        sizes.append((f"Single plan: {counted(amount, solved.piece)}", amount / solved.size))
    return operating.Operating(
        solved, {"": solved.curves}, solved.points, solved.shifts, sizes=sizes
    )


def _savings(solved: SolvedSamplingPlan) -> Iterator[Block]:
    spec, result, size = solved.procedure, solved.result, solved.size
    plans, notes = {"This plan": spec}, []
    if (single := _single(spec)) is not None:
        plans["Single plan"], n = single, _size(single) * single.max_n
        notes.append(
            f"The smallest single plan with at most these true risks inspects "
            f"{counted(n, solved.piece)}, and accepts {directions(solved.model.rising)[0]} "
            f"{single.accept[-1]}. "
            f"Against it, this plan takes {saving_text(result.asn0 * size, n)} "
            f"{solved.piece}s of good quality and {saving_text(result.asn1 * size, n)} of bad."
        )
    if result_of(short := spec.curtailed()).asn1 < 0.999 * result.asn1:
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


SECTION = operating.section_spec(_operating).plus({"The savings": _savings})
