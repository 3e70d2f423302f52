"""The units in which a chart's statistic is shown."""

from dataclasses import dataclass, replace

import numpy as np

from cusumgui.content.wording import capitalised, digits_beside, with_unit
from cusumgui.numerics.arrays import Array
from cusumgui.procedures.on_data.run import StatisticPath
from cusumgui.results.solved.base import SolvedDesign


@dataclass(frozen=True)
class StatisticScale:
    """A track's values are shown as `centre` + `factor`·value. `symbol` names its limit."""

    name: str
    unit: str = ""
    symbol: str = "Limit"
    factor: float = 1.0
    centre: float = 0.0
    log: bool = False
    carries: bool = True
    """Whether the statistic keeps its value over a gap."""

    @classmethod
    def of_x(
        cls, name: str, solved: SolvedDesign, process: bool, *, level: bool = False
    ) -> "StatisticScale":
        """For a statistic in the units of X: an amount of it, or with `level` a value of it."""
        model = solved.model
        if not process or model.process_scale is None:
            return cls(name, model.words.unit)
        centre = model.reference_value(0.0) if level else 0.0
        return cls(
            name, model.plotted_unit(solved.design.unit), "Limit", model.process_scale, centre
        )

    @classmethod
    def of_sample(cls, solved: SolvedDesign, process: bool) -> "StatisticScale":
        """For each sample's own X, in standard deviations from its in-control mean."""
        model = solved.model
        name = capitalised(model.words.plotted)
        if not (process and (model.discrete or model.process_scale)):
            return cls(name, "standard deviations from control", carries=False)
        x = cls(name) if model.discrete else cls.of_x(name, solved, process, level=True)
        centre = x.centre + x.factor * model.distribution(model.at0).mean
        return replace(x, factor=x.factor * model.step_sd, centre=centre, carries=False)

    @property
    def title(self) -> str:
        """The name with its unit."""
        return with_unit(self.name, self.unit)

    def shown(self, path: StatisticPath, values: Array | float) -> Array:
        """A track's values in these units, with the sign that people know them by."""
        factor = path.statistic.sign * self.factor
        if (factor, self.centre) == (1, 0):
            return np.asarray(values)
        return np.asarray(self.centre + factor * np.asarray(values))

    def digits(self, path: StatisticPath) -> int:
        """Enough to tell values near the limit apart."""
        return digits_beside(self.centre, self.factor * path.limit)
