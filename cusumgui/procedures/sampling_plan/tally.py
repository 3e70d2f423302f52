"""A sampling plan's running total, set against its table."""

from array import array
from dataclasses import dataclass

from cusumgui.errors import InputError
from cusumgui.models.adapters.measures import Measures
from cusumgui.numerics.sampling_plans.windows import AcceptanceTable
from cusumgui.procedures.on_data.recursions import ACCEPT, ALARM, Stepper


@dataclass(frozen=True, eq=False)
class Tally:
    """A sample must have the plan's size, unless it was broken off at the upper number."""

    table: AcceptanceTable
    measures: Measures

    def stepper(self, path: "array[float]") -> Stepper:
        """See `Recursion`."""
        measures = self.measures
        lower, upper = (column.tolist() for column in self.table)
        low, high = (ACCEPT, ALARM) if measures.model.rising else (ALARM, ACCEPT)
        total, row = 0.0, 0
        fresh = yield 0
        for index, (count, share) in enumerate(zip(measures.x.data, measures.shares, strict=True)):
            if fresh:
                total, row = 0.0, 0
            outcome = 0
            if count == count:
                total += count
                outcome = high if total >= upper[row] else low if total <= lower[row] else 0
                row += 1
                if share > 1 or (share < 1 and outcome != high):
                    raise InputError(
                        f"Sample {index + 1} has a size of {measures.sizes[index]:.10g}, but the "
                        f"plan's numbers hold only for samples of {measures.per:.10g}.",
                        "sizes",
                    )
            path.append(total)
            fresh = yield outcome
