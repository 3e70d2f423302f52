"""The Robustness section. Its curves come one after another."""

import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from cusumgui.content.blocks import Action, Block, Column, Figure, Row, Table, Text, column
from cusumgui.content.gaps import NO_VALUE
from cusumgui.content.wording import accuracy_text, every_text, listed, percent_text, result_text
from cusumgui.design.conditions import Conditions, false_alarms
from cusumgui.design.design import Design
from cusumgui.errors import AccuracyError, InputError
from cusumgui.numerics.decimals import rounded_up
from cusumgui.procedures.stressed import SKETCH, Arl
from cusumgui.progress import stage
from cusumgui.results.diagnosis.limits import ROUNDING, Limit, carried_along
from cusumgui.results.pins import Entrant, comparable
from cusumgui.results.robustness.curves import DEPARTURES, Drift, Sensitivity, skewed, tailed
from cusumgui.results.section import Chapter
from cusumgui.results.solved.chart import ChartCase

_PAUSE = 0.4
"""The seconds after which the points found so far are worth showing."""
_MILD = Conditions(autocorrelation=0.25)
_LISTED: dict[str, dict[str, Any]] = {
    "Independent and normal": {},
    "Autocorrelation 0.25": {"autocorrelation": 0.25},
    "Autocorrelation 0.5": {"autocorrelation": 0.5},
    "Sigma 10% larger": {"sigma_ratio": 1.1},
    "Sigma 25% larger": {"sigma_ratio": 1.25},
    "Skewness 1": {"shape": skewed(1.0)},
    "Skewness −1": {"shape": skewed(-1.0)},
    "Excess kurtosis 2": {"shape": tailed(2.0)},
}
"""The keys of `Conditions`. To make one with a shape here would load `scipy.stats` at launch."""


def _has_baseline(design: Design) -> bool:
    return design.data is not None and design.data.present and design.data.baseline is not None


class _Sheet:
    """The section's blocks as they stand, and the work that fills them."""

    def __init__(self, case: ChartCase) -> None:
        self.case = case
        self.opening = [Text("Working out what this chart does on other processes…", "lead")]
        self.figures = [Sensitivity(case, departure) for departure in DEPARTURES]
        self.all: list[Sensitivity | Drift] = [*self.figures, Drift(case)]
        self.rows: list[Row] = []
        self.shifts: dict[float, Arl] = {}
        self.error = 0.0
        self.limits: list[Limit] = []

    def work(self) -> Iterator[None]:
        """Pauses after each point. The first curve comes first, and the pinned designs' last."""
        own = Entrant("This design", self.case)
        rivals = [each for each in comparable(self.case) if _is_rival(self.case, each)]
        yield from self.figures[0].trace(own)
        self.opening = self._diagnosis() if _has_baseline(self.case.design) else self._example()
        self.opening += self._tuning()
        jobs = [figure.trace(own) for figure in self.all]
        jobs += (self._tabulate(), self._tabulate_shifts())
        jobs += (each.trace(rival) for rival in rivals for each in self.all)
        for index, job in enumerate(jobs):
            yield
            # A stage must not stay open over a pause.
            while True:
                with stage(index, len(jobs)):
                    if next(job, True):
                        break
                yield

    def _diagnosis(self) -> list[Text]:
        # The readers of data files are not needed on the way to the first plot.
        from cusumgui.results.diagnosis.departures import Diagnosis

        try:
            diagnosis = Diagnosis.of(self.case.design)
        except (InputError, AccuracyError) as error:
            return [*self._example(), Text(f"The baseline cannot be marked. {error}", "warning")]
        for figure in self.figures:
            figure.mark = getattr(diagnosis.found, figure.departure.name)
        return list(diagnosis.texts())

    def _example(self) -> list[Text]:
        case = self.case
        if case.design.tuned_for:
            return []
        try:
            arl, error, _ = _MILD.stress(case.procedure, SKETCH).estimate(case.model.at0)
        except AccuracyError:
            return []
        text = (
            f"At an autocorrelation of only {_MILD.autocorrelation}, expect "
            f"{false_alarms(arl, error)}, not {result_text(case.promise, case.error, 3)}."
        )
        if _has_baseline(case.design):
            return [Text(text, "lead")]
        hint = " With a baseline from your data, this shows where your own process lies."
        action = Action("Show the Data Tab", "Load data there, and tick Baseline.", tab="data")
        return [Text(text + hint, "lead", action)]

    def _tuning(self) -> Iterator[Text]:
        if self.case.caveat:
            tip = "Go back to a design for independent normal samples."
            untuned = replace(self.case.design, tuned_for=None)
            yield Text(self.case.caveat, action=Action("Remove Tuning", tip, untuned))

    def _tabulate(self) -> Iterator[None]:
        case, span = self.case, self.case.clock.span
        for name, keys in _LISTED.items():
            conditions = Conditions(**keys)
            cells: list[float] = []
            with suppress(AccuracyError, InputError):
                stressed = conditions.stress(case.procedure, SKETCH)
                found = [stressed.estimate(at) for at in (case.model.at0, case.model.at1)]
                self.error = max(self.error, *(each.error for each in found))
                cells += (span(each.arl) for each in found)
                chart = stressed.retuned(case.promise)
                self.limits.append(limit := Limit.of(case, chart, conditions))
                cells.append(limit.value)
                delay = conditions.stress(chart, SKETCH).estimate(case.model.at1)
                self.error = max(self.error, delay.error)
                cells.append(span(delay.arl))
            self.rows.append((name, *cells, *[NO_VALUE] * (4 - len(cells))))
            yield

    def _tabulate_shifts(self) -> Iterator[None]:
        """The other sections have these only for the model's own process."""
        case = self.case
        for at in case.shifts.tolist() if case.conditions else ():
            with suppress(AccuracyError):
                self.shifts[at] = case.conditions.stress(case.procedure, SKETCH).estimate(at)
            yield

    def _shift_table(self) -> Iterator[Table]:
        case = self.case
        if self.shifts:
            error = max(each.error for each in self.shifts.values())
            yield Table(
                "ARL on the tuned process",
                (case.at_column(), column(case.clock.title("ARL"), error, 3)),
                tuple((at, case.clock.span(each.arl)) for at, each in self.shifts.items()),
            )

    def _table(self) -> Iterator[Table]:
        if not self.rows:
            return
        arl0, arl1, after = (column(title, self.error, 3) for title in ("ARL0", "ARL1", "Its ARL1"))
        digits = max((each.digits for each in self.limits), default=3)
        note = (
            f"Each process differs from the first in one way. ARLs are in "
            f"{self.case.clock.span_unit}.{self._promise()}"
        )
        if any(NO_VALUE in row for row in self.rows):
            note += f" Where it is {NO_VALUE}, no limit could be found."
        yield Table(
            "The limit that restores the ARL0",
            (Column("Process"), arl0, arl1, Column("Adjusted limit", digits, solved=True), after),
            tuple(self.rows),
            note,
        )

    def _promise(self) -> str:
        """What the limits give as they are printed, and how to put one in."""
        if not self.limits:
            return ""
        case = self.case
        within = ROUNDING + max(each.arl0_error for each in self.limits)
        error = max(1e-4, *(each.error for each in self.limits))
        text = (
            " With the adjusted limit a false alarm comes "
            f"{every_text(result_text(case.promise, case.error, 3))} samples on that process, to "
            f"within {percent_text(rounded_up(within, 1))}. Before rounding, the limit itself is "
            f"good to {percent_text(rounded_up(error, 1))}."
        )
        if others := carried_along(case):
            text += f" Change the {listed(others)} by the same factor as the limit."
        return text

    def _closing(self) -> Text:
        curves = [curve for figure in self.all for curve in figure.curves]
        error = max([self.error, *(curve.error for curve in curves)])
        simulated = any(p.method == "simulation" for c in curves for p in c.points.values())
        case = self.case
        base = f"the process with {case.conditions.words}" if case.conditions else "the model"
        return Text(
            f"Each figure changes one thing alone, from {base}. The broken curves are ARL1s, "
            f"{case.when(case.model.at1)}. "
            f"{accuracy_text(error)}{', by simulation with a fixed seed' * simulated}."
            + " Where a curve stops short, the ARL is too long to be had."
            * (not all(curve.whole for curve in curves))
        )

    def blocks(self) -> tuple[Block, ...]:
        figures = (replace(figure.figure(), small=True) for figure in self.all)
        return (*self.opening, *figures, *self._table(), *self._shift_table(), self._closing())


def _is_rival(case: ChartCase, entrant: Entrant) -> bool:
    other = entrant.case
    return case.process_of(case) == case.process_of(other) and other.plan.tunable(other.model)


def _stages(case: ChartCase, keep: Figure | None) -> Iterator[tuple[Block, ...]]:
    sheet, shown = _Sheet(case), time.monotonic()
    try:
        for _ in sheet.work():
            if time.monotonic() - shown > _PAUSE:
                yield sheet.blocks()
                shown = time.monotonic()
    except InputError as error:
        yield (Text(f"The robustness cannot be shown. {error}", "warning"),)
    else:
        yield sheet.blocks()


CHAPTER = Chapter(
    "robustness",
    "Robustness",
    refining=_stages,
    applies=lambda design: design.plan.tunable(design.model),
    usual=lambda design: bool(design.tuned_for) or _has_baseline(design),
    brief=lambda design: bool(design.tuned_for),
    entries=("autocorrelation",),
)
