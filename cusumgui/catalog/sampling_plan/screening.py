"""What goes out, and what is inspected, when every rejected lot is screened."""

from collections.abc import Iterator

import numpy as np

from cusumgui.catalog.sampling_plan.solved import SolvedSamplingPlan
from cusumgui.content.blocks import Axis, Block, Figure, ReferenceLine, Series, Table, Text
from cusumgui.content.tables import column, rows_of
from cusumgui.content.wording import percent_text
from cusumgui.design.design import Design
from cusumgui.results.section import SectionSpec
from cusumgui.results.solved.curves import values_of


def _blocks(solved: SolvedSamplingPlan) -> Iterator[Block]:
    spec, error = solved.procedure, solved.result.error
    lot = spec.lot_size or 1
    worst, limit = spec.outgoing_limit()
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
        (Series("AOQ", at, values_of(spec.outgoing_quality, at)),),
        (*rules, ReferenceLine("y", limit, "AOQL")),
        small=True,
    )
    yield Figure(
        "Average total inspection (ATI)",
        solved.at_axis,
        Axis("Items inspected in a lot", limits=(0.0, 1.04 * lot)),
        (Series("ATI", at, values_of(spec.total_inspection, at)),),
        rules,
        small=True,
    )
    at = solved.shifts
    figures = {"OC": spec.oc, "AOQ": spec.outgoing_quality, "ATI (items)": spec.total_inspection}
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


def _applies(design: Design) -> bool:
    return "lot_size" in design.spec.given and design.model.rising


SECTION = SectionSpec(
    "screening",
    "Outgoing quality",
    {"The screening": _blocks},
    applies=_applies,
    entries=("shifts",),
)
