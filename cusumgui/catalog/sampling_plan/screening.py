"""What goes out, and what is inspected, when every rejected lot is screened."""

from collections.abc import Iterator

import numpy as np

from cusumgui.catalog.sampling_plan.solved import SamplingCase
from cusumgui.content.blocks import Axis, Block, Figure, Rule, Series, Table, Text, column, rows_of
from cusumgui.content.wording import percent_text
from cusumgui.design.design import Design
from cusumgui.results.section import Chapter


def _blocks(case: SamplingCase) -> Iterator[Block]:
    plan, error = case.procedure, case.result.error
    lot = plan.lot_size or 1
    worst, limit = plan.outgoing_limit()
    yield Text(
        f"Whatever comes in, on average at most {percent_text(limit, error)} of what goes out is "
        f"defective (the AOQL). That is reached when {percent_text(worst)} of a lot is.",
        "lead",
    )
    reach = min(1.0, max(case.points[-1], 2 * worst))
    at = np.unique([*np.round(np.linspace(0, reach, 21 if case.costly else 61) * lot) / lot, worst])
    rules = case.design_rules()
    yield Figure(
        "Average outgoing quality (AOQ)",
        case.at_axis,
        Axis("Outgoing proportion defective", limits=(0.0, 1.15 * limit or 1.0)),
        (Series("AOQ", at, case.values("outgoing_quality", at)),),
        (*rules, Rule("y", limit, "AOQL")),
        small=True,
    )
    yield Figure(
        "Average total inspection (ATI)",
        case.at_axis,
        Axis("Items inspected in a lot", limits=(0.0, 1.04 * lot)),
        (Series("ATI", at, case.values("total_inspection", at)),),
        rules,
        small=True,
    )
    at = case.shifts
    figures = {"OC": "oc", "AOQ": "outgoing_quality", "ATI (items)": "total_inspection"}
    yield Table(
        "Outgoing quality and total inspection by true value",
        (
            case.at_column(),
            column("Defectives in the lot", 0),
            *(column(t, error) for t in figures),
        ),
        rows_of(
            at, np.round(at * lot).astype(int), *(case.values(f, at) for f in figures.values())
        ),
        "A rejected lot is inspected in full, and every defective that is found is replaced.",
        case.design_rows(at),
    )


def _applies(design: Design) -> bool:
    return "lot_size" in design.plan.given and design.model.rising


CHAPTER = Chapter(
    "screening",
    "Outgoing quality",
    {"The screening": _blocks},
    applies=_applies,
    entries=("shifts",),
)
