"""A sampling plan for the inspector: the table to tick off."""

from dataclasses import replace

from cusumgui.catalog.sampling_plan.solved import SamplingCase
from cusumgui.content.operator_sheet import Sheet
from cusumgui.results.sheet.counted import counted_sheet


def sheet(case: SamplingCase) -> Sheet:
    plan = case.procedure
    made = counted_sheet(case, plan.accept[: plan.max_n], plan.reject[: plan.max_n])
    lot = "the whole lot" if plan.lot_size is None else f"the lot of {plan.lot_size:,}"
    return replace(made, steps=(f"Draw each sample at random from {lot}.", *made.steps))
