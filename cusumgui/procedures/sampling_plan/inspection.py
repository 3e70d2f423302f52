"""What a sampling plan inspects, from a process or from one lot, and its tally on data."""

import math
from array import array
from dataclasses import dataclass
from typing import TypeVar

from cusumgui.errors import InputError
from cusumgui.models import Model
from cusumgui.models.base import Measures
from cusumgui.models.checks import whole
from cusumgui.numerics.distributions.counts import CountDistribution
from cusumgui.numerics.sampling_plans.populations import InfinitePopulation, Lot, Population
from cusumgui.numerics.sampling_plans.windows import AcceptanceTable
from cusumgui.procedures.arguments import checked_model
from cusumgui.procedures.recursions import ACCEPT, ALARM, Outcomes

_T = TypeVar("_T")


def oriented(model: Model, first: _T, second: _T) -> tuple[_T, _T]:
    """What belongs to (accept, reject) in the order (low total, high total), or the reverse."""
    return (first, second) if model.rising else (second, first)


class Inspection:
    """Checks its arguments, and gives the lot or process at any quality."""

    def __init__(self, model: Model, lot_size: int | None) -> None:
        self._model = checked_model(model)
        self.items = self._distribution(model.at0).support[1]
        """The items in one sample, or inf for counts that have no limit."""
        if lot_size is not None:
            if math.isinf(self.items):
                raise InputError(
                    "lot_size is for defective items, not for counts of defects.", "lot_size"
                )
            lot_size = whole("lot_size", lot_size, least=int(self.items))
        self.lot_size = lot_size

    def _distribution(self, at: float) -> CountDistribution:
        if not isinstance(distribution := self._model.distribution(at), CountDistribution):
            raise InputError(
                "A sampling plan needs a model of counts, such as Binomial(0.01, 0.1), not "
                f"{self._model!r}.",
                "model",
            )
        return distribution

    @property
    def available(self) -> int:
        """The samples that can be taken."""
        return 10**12 if self.lot_size is None else self.lot_size // int(self.items)

    def lot(self, at: float) -> Lot:
        assert self.lot_size is not None
        return Lot(self.lot_size, round(at * self.lot_size), int(self.items))

    def population(self, at: float) -> Population:
        return InfinitePopulation(self._distribution(at)) if self.lot_size is None else self.lot(at)

    @property
    def populations(self) -> tuple[Population, Population]:
        """The supplies at the lower quality level and at the higher."""
        model = self._model
        return oriented(model, self.population(model.at0), self.population(model.at1))


@dataclass(frozen=True, eq=False)
class Tally:
    """The running total. A sample has the plan's size, unless broken off at the upper number."""

    table: AcceptanceTable
    measures: Measures

    def stepper(self, path: "array[float]") -> Outcomes:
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
