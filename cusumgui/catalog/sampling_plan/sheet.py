"""A sampling plan for the inspector: the table to tick off."""

from dataclasses import replace

from cusumgui.catalog.sampling_plan.solved import SolvedSamplingPlan
from cusumgui.content.operator_sheet import OperatorSheet
from cusumgui.results.sheet.counted import counted_sheet


def sheet(solved: SolvedSamplingPlan) -> OperatorSheet:
    spec = solved.procedure
    made = counted_sheet(solved, spec.accept[: spec.max_n], spec.reject[: spec.max_n])
    lot = "the whole lot" if spec.lot_size is None else f"the lot of {spec.lot_size:,}"
    return replace(made, steps=(f"Draw each sample at random from {lot}.", *made.steps))
