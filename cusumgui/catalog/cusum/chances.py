"""What a CUSUM's verdict on its data is worth: the chances of an alarm in these very samples."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

from cusumgui.catalog.cusum.solved import SolvedCusum
from cusumgui.content.wording import counted, percent_text
from cusumgui.monitoring.chances import chance_of_alarm, needs_stepping
from cusumgui.numerics.atoms.varying import Chance
from cusumgui.numerics.decimals import significant

if TYPE_CHECKING:  # It would load the readers of data files at launch.
    from cusumgui.results.data_views.analysis import Analysis

_MOST_STEPPED = 5000
"""More unlike samples than these would take seconds."""
_SURE = 0.001
"""A chance this near to 0 or 1 is given only as that."""
_EVEN = 0.5
"""A change that is caught less often than this is more likely missed."""


@dataclass(frozen=True, eq=False)
class Chances:
    """Those of the last stage of `analysis`, whose design is `solved`."""

    analysis: "Analysis"
    solved: SolvedCusum

    @cached_property
    def apply(self) -> bool:
        """Whether nothing is known that would make them untrue, and they can be had quickly."""
        fit, measures = self.analysis.fit, self.analysis.run.measures
        if self.solved.design.tuned_for or (fit is not None and fit.findings):
            return False
        short = measures.present.sum() <= _MOST_STEPPED
        return bool(short or not needs_stepping(self.solved.procedure, measures))

    def _at(self, at: float) -> Chance | None:
        chart, measures = self.solved.procedure, self.analysis.run.measures
        return chance_of_alarm(chart, measures, at) if self.apply else None

    @cached_property
    def false_alarm(self) -> Chance | None:
        return self._at(self.solved.model.at0)

    @cached_property
    def detection(self) -> Chance | None:
        return self._at(self.solved.model.at1)

    def summary(self) -> dict[str, object]:
        found = {"false_alarm_chance": self.false_alarm, "detection_chance": self.detection}
        return {key: chance and chance.value for key, chance in found.items()}

    def sentence(self) -> str:
        analysis, parts = self.analysis, []
        if self.false_alarm is not None:
            parts.append(f"{_text(self.false_alarm)} if the process was in control")
        if self.detection is not None:
            parts.append(f"{_text(self.detection)} if {self._change_text()} throughout")
            if self.detection.value < _EVEN and not len(analysis.run.alarms):
                parts[-1] += ", so the lack of one does not show that all is well"
        if not parts:
            return ""
        count = int(analysis.run.measures.present.sum())
        where = f"just these {count:,} samples" if count > 1 else "just this sample"
        if len(analysis.stages) > 1:
            where = f"the last stage's {counted(count, 'sample')}"
        opening = "Taking the estimates as exact, the" if analysis.fit else "The"
        return f"{opening} chance of an alarm in {where} is {', and '.join(parts)}."

    def _change_text(self) -> str:
        model, measures = self.solved.model, self.analysis.run.measures
        if not model.has_axis:
            return "it had the changed distribution"
        alike = [model.at1, model.mirrored().at1] if self.solved.mirrored else [model.at1]
        levels = " or ".join(map(self._level_text, alike))
        return f"the {measures.parameter} was {levels}"

    def _level_text(self, at: float) -> str:
        measures = self.analysis.run.measures
        if measures.expectation is None:
            return self.solved.at_text(at)
        unit = self.solved.at_unit if measures.expectation.has_unit else ""
        return f"{significant(measures.level_at(at), 3):g} {unit}".rstrip()


def _text(chance: Chance) -> str:
    """The chance to two digits, or its range where the second is in doubt."""
    value, error = chance
    if value + error < _SURE:
        return f"under {percent_text(_SURE)}"
    if value - error > 1 - _SURE:
        return f"over {percent_text(1 - _SURE)}"
    if value + error >= 0.995:
        return f"over {int(100 * (value - error))}%"
    if error <= 10.0 ** (math.floor(math.log10(max(value, _SURE))) - 1) / 2:
        return f"{significant(100 * value, 2):g}%"
    ends = (f"{significant(100 * max(end, 0), 2):g}%" for end in (value - error, value + error))
    return " to ".join(dict.fromkeys(ends))
