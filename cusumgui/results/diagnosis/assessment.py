"""How far a design's figures hold for the process of its baseline.

The headline, the sections, the report, the operator's sheet and the commands all speak from this.
"""

import threading
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

from cusumgui.content.blocks import Column
from cusumgui.content.operator_sheet import OperatorSheet
from cusumgui.content.wording import counted, format_number, uncapitalised
from cusumgui.dataset.stages import prepare
from cusumgui.design.design import Design
from cusumgui.errors import AccuracyError, InputError
from cusumgui.monitoring.arl0_range import Arl0Range, arl0_range
from cusumgui.monitoring.baseline import Fit
from cusumgui.monitoring.findings import FindingKind
from cusumgui.numerics.decimals import significant
from cusumgui.procedures import Chart
from cusumgui.results.diagnosis.departures import Diagnosis
from cusumgui.results.register import solve_design
from cusumgui.results.solved.base import KeyFigure, SolvedDesign
from cusumgui.results.solved.chart import SolvedChart

_CAUSES: dict[FindingKind, str] = {
    "step": "has a step",
    "outlier": "has an outlier",
    "autocorrelation": "is autocorrelated",
    "shape": "does not have the model's shape",
    "dispersion": "does not scatter as the model says",
    "rounding": "is too coarsely rounded",
    "between-subgroups": "varies more between subgroups than within them",
}
_AS_PROMISED = 1.05
"""The ratio within which an ARL0 needs no adjusting."""
_TO_COME, _UNKNOWN = "…", "Unknown"
_RANGE_TIP = (
    "A baseline's estimates are a little off. One baseline in 10 of this size gives a true ARL0 "
    "below this range, and one in 10 gives one above it."
)
_SOLVING = threading.RLock()
"""The headline and the Data tab ask at once. The later waits, and finds the solves cached."""


def _rough(value: float) -> str:
    rounded = significant(value, 2)
    return f"{rounded:,.0f}" if 10 <= rounded < 1e7 else format_number(value, 2)


@dataclass(frozen=True, eq=False)
class Assessment:
    """The design that runs on the data, `solved`, and the `fit` of its baseline.

    A `draft` leaves out what takes time to solve, and says that it is still to come.
    """

    solved: SolvedDesign
    fit: Fit
    draft: bool = False

    @classmethod
    def of(cls, design: Design) -> Self | None:
        """Assess the last stage of the design's data, if that has a baseline that can be read."""
        with suppress(InputError, AccuracyError):
            prepared = prepare(design, lenient=True, last_only=True)
            if (fit := prepared.stages[-1].fit) is not None:
                return cls(solve_design(prepared.design), fit)
        return None

    @cached_property
    def diagnosis(self) -> Diagnosis | None:
        """The baseline's departures, where the chart can be solved for all that was found."""
        return Diagnosis.of(self.solved, self.fit)

    @property
    def diagnosed(self) -> SolvedChart | None:
        """The same chart on the process that the findings describe, if it can be solved there."""
        return None if self.draft or not self.fit.findings else self._on_process

    @cached_property
    def _on_process(self) -> SolvedChart | None:
        with _SOLVING, suppress(AccuracyError, InputError):
            return self.diagnosis.on_process() if self.diagnosis else None
        return None

    @property
    def holds(self) -> bool:
        """Whether the baseline passes its checks, or the design is tuned for what they found."""
        if not self.fit.findings:
            return True
        if self.diagnosis is None or not self.solved.design.tuned_for:
            return False
        if self.diagnosis.conditions == self.solved.design.tuned_for:
            return True
        return self.as_promised

    @property
    def as_promised(self) -> bool:
        """Whether the ARL0 on the diagnosed process is as good as the design's own."""
        if self.diagnosis is None or self.diagnosed is None:
            return False
        ratio = self.diagnosed.promise / self.diagnosis.solved.promise
        return 1 / _AS_PROMISED < ratio < _AS_PROMISED

    @property
    def _has_range(self) -> bool:
        tuned = self.solved.design.tuned_for
        return isinstance(self.solved, SolvedChart) and not (tuned or self.fit.findings)

    @cached_property
    def _range_or_reason(self) -> Arl0Range | str:
        if not (self._has_range and isinstance(self.solved, SolvedChart)):
            return ""
        try:
            with _SOLVING:
                return arl0_range(self.solved.procedure, self.fit, widened=False)
        except (AccuracyError, InputError) as error:
            return str(error)

    @property
    def arl0_range(self) -> Arl0Range | None:
        """The range of the true ARL0, for a sound baseline and a chart that has one."""
        found = "" if self.draft else self._range_or_reason
        return None if isinstance(found, str) else found

    @property
    def wider_chart(self) -> Chart | None:
        """The chart whose limit allows for the short baseline, if there is one."""
        if self.arl0_range is None or not isinstance(self.solved, SolvedChart):
            return None
        with _SOLVING:
            return arl0_range(self.solved.procedure, self.fit).chart

    @property
    def range_text(self) -> str:
        """The range as in "57 to 3,800", or "" where there is none."""
        found = self.arl0_range
        return f"{_rough(found.low)} to {_rough(found.high)}" if found else ""

    @property
    def cause(self) -> str:
        """The likeliest finding, in words that follow "the baseline"."""
        return _CAUSES[self.fit.findings[0].kind]

    @property
    def _awaited(self) -> bool:
        return self.draft and self.diagnosis is not None

    def key_figures(self) -> tuple[KeyFigure, ...]:
        """The figures above the tabs."""
        figures, count = list(self.solved.key_figures()), len(self.solved.results())
        if self.diagnosed is not None:
            first, *others = self.diagnosed.key_figures()
            return first._replace(label="ARL0 on this process"), *others
        if self.fit.findings:
            text = _TO_COME if self._awaited else _UNKNOWN
            figures[:count] = (each._replace(text=text) for each in figures[:count])
        if isinstance(self.solved, SolvedChart):
            label = "ARL0 on this process" if self.fit.findings else "Nominal ARL0"
            figures[0] = figures[0]._replace(label=label)
        if self._has_range:
            text = _TO_COME if self.draft else self.range_text or _UNKNOWN
            figures.insert(1, KeyFigure("True ARL0, 80% range", text, _RANGE_TIP))
        return tuple(figures)

    def sentence(self, nominal: str = "") -> str:
        """What to expect of this process. `nominal` stands in for the design's own sentence."""
        samples = counted(self.fit.samples, "sample")
        if not self.fit.findings:
            doubt = f"That takes the estimates from {samples} as exact."
            if self.range_text:
                doubt = (
                    f"With estimates from {samples}, the true ARL0 is from {self.range_text}, "
                    "with 80% confidence."
                )
            elif not self.draft and self._range_or_reason:
                doubt += f" {self._range_or_reason}"
            return f"Nominally, {uncapitalised(nominal or self.solved.sentence())} {doubt}"
        if self.diagnosed is not None and self.diagnosis is not None:
            why = self.diagnosis.doubt(self.diagnosed) or f"it rests on estimates from {samples}"
            return f"{self.diagnosed.sentence()} That is only a guide: {why}."
        if self._awaited:
            return f"The baseline {self.cause}. Working out what the chart does on such a process…"
        what = "rate of false alarms" if isinstance(self.solved, SolvedChart) else "risks"
        return f"No {what} can be given for this process, since the baseline {self.cause}."

    @property
    def notice(self) -> str:
        """The warning over figures for the model's own process, where this is another."""
        if not self.fit.findings or self.solved.design.tuned_for:
            return ""
        return (
            f"These figures are for the model, and not for this process: its baseline {self.cause}."
        )

    def qualified(self, sheet: OperatorSheet) -> OperatorSheet:
        """The operator's sheet, promising only what its own rounded constants do here."""
        own = replace(self, solved=solve_design(self.solved.design, sheet.procedure))
        corner = Column("Nominal" if self.holds else "For the model, not this process")
        figures = replace(sheet.figures, columns=(corner, *sheet.figures.columns[1:]))
        return replace(sheet, promise=own.sentence(sheet.promise), figures=figures)
