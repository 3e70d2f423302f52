"""The Robustness section. Its curves come one after another."""

import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace

from cusumgui.content.blocks import Action, Block, Column, Figure, Table, Text
from cusumgui.content.tables import NO_VALUE, Row, column
from cusumgui.content.wording import accuracy_text, every_text, listed, percent_text, result_text
from cusumgui.design.conditions import Conditions, false_alarms
from cusumgui.errors import AccuracyError, InputError
from cusumgui.numerics.decimals import rounded_up
from cusumgui.procedures.stressed import SKETCH, Arl
from cusumgui.progress import stage
from cusumgui.results.diagnosis.limits import ROUNDING, Limit, scaled_with_limit
from cusumgui.results.pins import Entrant, comparable
from cusumgui.results.robustness.curves import DEPARTURES, Drift, Sensitivity, skewed, tailed
from cusumgui.results.section import SectionSpec
from cusumgui.results.solved.base import has_baseline
from cusumgui.results.solved.chart import SolvedChart

_PAUSE = 0.4
"""The seconds after which the points found so far are worth showing."""
_MILD = Conditions(autocorrelation=0.25)
_LISTED: dict[str, Callable[[], Conditions]] = {
    "Independent and normal": Conditions,
    "Autocorrelation 0.25": lambda: Conditions(autocorrelation=0.25),
    "Autocorrelation 0.5": lambda: Conditions(autocorrelation=0.5),
    "Sigma 10% larger": lambda: Conditions(sigma_ratio=1.1),
    "Sigma 25% larger": lambda: Conditions(sigma_ratio=1.25),
    "Skewness 1": lambda: Conditions(shape=skewed(1.0)),
    "Skewness −1": lambda: Conditions(shape=skewed(-1.0)),
    "Excess kurtosis 2": lambda: Conditions(shape=tailed(2.0)),
}
"""The table's processes. To make one with a shape at import would load `scipy.stats` at launch."""


class _Page:
    """The section's blocks as they stand, and the work that fills them."""

    def __init__(self, solved: SolvedChart) -> None:
        self.solved = solved
        self.opening = [Text("Working out what this chart does on other processes…", "lead")]
        self.figures = [Sensitivity(solved, departure) for departure in DEPARTURES]
        self.all: list[Sensitivity | Drift] = [*self.figures, Drift(solved)]
        self.rows: list[Row] = []
        self.shifts: dict[float, Arl] = {}
        self.error = 0.0
        self.limits: list[Limit] = []

    def work(self) -> Iterator[None]:
        """Fill the section, yielding after each point. The pinned designs' curves come last."""
        own = Entrant[SolvedChart]("This design", self.solved)
        rivals = [each for each in comparable(self.solved) if _is_rival(self.solved, each)]
        yield from self.figures[0].trace(own)
        self.opening = self._diagnosis() if self.solved.estimated else self._example()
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
        from cusumgui.results.diagnosis.assessment import Assessment
        from cusumgui.results.diagnosis.offers import remedies

        if (assessment := Assessment.of(self.solved.design)) is None:
            return self._example()
        texts = [Text(assessment.sentence(), "lead"), *(each.text for each in remedies(assessment))]
        if (diagnosis := assessment.diagnosis) is not None:
            for figure in self.figures:
                figure.mark = figure.departure.estimate(diagnosis.found)
            texts += diagnosis.details()
        elif not assessment.fit.findings:
            texts.append(Text("The baseline is too coarse or too short to tell where it lies."))
        return texts

    def _example(self) -> list[Text]:
        solved = self.solved
        if solved.design.tuned_for:
            return []
        try:
            arl, error, _ = _MILD.stress(solved.procedure, SKETCH).estimate(solved.model.at0)
        except AccuracyError:
            return []
        text = (
            f"At an autocorrelation of only {_MILD.autocorrelation}, expect "
            f"{false_alarms(arl, error)}, not {result_text(solved.promise, solved.error, 3)}."
        )
        if has_baseline(solved.design):
            return [Text(text, "lead")]
        hint = " With a baseline from your data, this shows where your own process lies."
        action = Action("Show the Data Tab", "Load data there, and tick Baseline.", tab="data")
        return [Text(text + hint, "lead", action)]

    def _tuning(self) -> Iterator[Text]:
        if self.solved.caveat:
            tip = "Go back to a design for independent normal samples."
            untuned = replace(self.solved.design, tuned_for=None)
            yield Text(self.solved.caveat, action=Action("Remove Tuning", tip, untuned))

    def _tabulate(self) -> Iterator[None]:
        solved, span = self.solved, self.solved.clock.span
        for name, make in _LISTED.items():
            conditions = make()
            cells: list[float] = []
            with suppress(AccuracyError, InputError):
                stressed = conditions.stress(solved.procedure, SKETCH)
                found = [stressed.estimate(at) for at in (solved.model.at0, solved.model.at1)]
                self.error = max(self.error, *(each.error for each in found))
                cells += (span(each.arl) for each in found)
                chart = stressed.retuned(solved.promise)
                self.limits.append(limit := Limit.of(solved, chart, conditions))
                cells.append(limit.value)
                delay = conditions.stress(chart, SKETCH).estimate(solved.model.at1)
                self.error = max(self.error, delay.error)
                cells.append(span(delay.arl))
            self.rows.append((name, *cells, *[NO_VALUE] * (4 - len(cells))))
            yield

    def _tabulate_shifts(self) -> Iterator[None]:
        """Find the ARLs on the tuned process, which the other sections do not have."""
        solved = self.solved
        for at in solved.shifts.tolist() if solved.conditions else ():
            with suppress(AccuracyError):
                self.shifts[at] = solved.conditions.stress(solved.procedure, SKETCH).estimate(at)
            yield

    def _shift_table(self) -> Iterator[Table]:
        solved = self.solved
        if self.shifts:
            error = max(each.error for each in self.shifts.values())
            yield Table(
                "ARL on the tuned process",
                (solved.at_column(), column(solved.clock.title("ARL"), error, 3)),
                tuple((at, solved.clock.span(each.arl)) for at, each in self.shifts.items()),
            )

    def _table(self) -> Iterator[Table]:
        if not self.rows:
            return
        arl0, arl1, after = (column(title, self.error, 3) for title in ("ARL0", "ARL1", "Its ARL1"))
        digits = max((each.digits for each in self.limits), default=3)
        note = (
            f"Each process differs from the first in one way. ARLs are in "
            f"{self.solved.clock.span_unit}.{self._promise()}"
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
        solved = self.solved
        within = ROUNDING + max(each.arl0_error for each in self.limits)
        error = max(1e-4, *(each.error for each in self.limits))
        text = (
            " With the adjusted limit a false alarm comes "
            f"{every_text(result_text(solved.promise, solved.error, 3))} samples on that process, "
            f"to within {percent_text(rounded_up(within, 1))}. Before rounding, the limit "
            f"itself is good to {percent_text(rounded_up(error, 1))}."
        )
        if others := scaled_with_limit(solved):
            text += f" Change the {listed(others)} by the same factor as the limit."
        return text

    def _closing(self) -> Text:
        curves = [curve for figure in self.all for curve in figure.curves]
        error = max([self.error, *(curve.error for curve in curves)])
        simulated = any(p.method == "simulation" for c in curves for p in c.points.values())
        solved = self.solved
        base = f"the process with {solved.conditions.words}" if solved.conditions else "the model"
        return Text(
            f"Each figure changes one thing alone, from {base}. The broken curves are ARL1s, "
            f"{solved.when(solved.model.at1)}. "
            f"{accuracy_text(error)}{', by simulation with a fixed seed' if simulated else ''}."
            + (
                " Where a curve stops short, the ARL is too long to be had."
                if not all(curve.whole for curve in curves)
                else ""
            )
        )

    def blocks(self) -> tuple[Block, ...]:
        figures = (replace(figure.figure(), small=True) for figure in self.all)
        return (*self.opening, *figures, *self._table(), *self._shift_table(), self._closing())


def _is_rival(solved: SolvedChart, entrant: Entrant[SolvedChart]) -> bool:
    other = entrant.solved
    return solved.process_of(solved) == solved.process_of(other) and other.spec.tunable(other.model)


def _stages(solved: SolvedChart, keep: Figure | None) -> Iterator[tuple[Block, ...]]:
    page, shown = _Page(solved), time.monotonic()
    try:
        for _ in page.work():
            if time.monotonic() - shown > _PAUSE:
                yield page.blocks()
                shown = time.monotonic()
    except InputError as error:
        yield (Text(f"The robustness cannot be shown. {error}", "warning"),)
    else:
        yield page.blocks()


SECTION = SectionSpec(
    "robustness",
    "Robustness",
    refining=_stages,
    applies=lambda design: design.spec.tunable(design.model),
    by_default=lambda design: bool(design.tuned_for) or has_baseline(design),
    brief=lambda design: bool(design.tuned_for),
    entries=("autocorrelation",),
)
