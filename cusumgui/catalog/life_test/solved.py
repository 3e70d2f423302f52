"""A solved life test: its figures, its words, and the sections that it alone has."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, lru_cache

import numpy as np

from cusumgui.catalog.life_test.spec import LifeTestSpec
from cusumgui.content.blocks import Axis, Block, Column, Figure, ReferenceLine, Table
from cusumgui.content.tables import Row, column
from cusumgui.content.wording import counted, format_number, percent_text, result_text, setting_text
from cusumgui.errors import AccuracyError, InputError
from cusumgui.procedures import LifeTest, LifeTestResult
from cusumgui.procedures.life_test import handbook
from cusumgui.results.section import SectionSpec
from cusumgui.results.sections import operating, regions
from cusumgui.results.solved.base import MainFigures, Result
from cusumgui.results.solved.clock import Clock
from cusumgui.results.solved.curves import result_of
from cusumgui.results.solved.decision import LengthName, OperatingCurves, SolvedTableTest

_MOST_FIXED_FAILURES = 10_000
"""A test of fixed length that needs more failures than these is not offered for comparison."""


class SolvedLifeTest(SolvedTableTest):
    procedure: LifeTest
    spec: LifeTestSpec
    asked: LifeTestSpec

    category = "Life tests"
    caps = ("max_time", "max_failures")
    figure_titles = ("True α", "True β", "Mean time, acceptable MTBF", "Mean time, lower MTBF")
    mean_length = LengthName("Mean test time", "Mean total time on test")

    @cached_property
    def result(self) -> LifeTestResult:
        return result_of(self.procedure)

    @property
    def curves(self) -> OperatingCurves:
        return OperatingCurves(self.procedure.oc, self.procedure.mean_time)

    def figures_by(self, method: str | None, seed: int | None = None) -> MainFigures:
        result = self.procedure.evaluate(method, seed) if method else self.result
        return MainFigures([result.alpha, result.beta, result.time0, result.time1], result.error)

    def make_clock(self) -> Clock:
        return Clock(self.model, self.design.unit or "hours", alone=True)

    @property
    def title(self) -> str:
        name = self.asked.standard
        title = "Life test" if name is None else f"Life test {name}"
        return f"{title} with stand-in MTBFs" if self.asked.stand_ins else title

    @cached_property
    def shown_rows(self) -> int:
        """The number of the table's rows to show: all, unless the lines go on for ever."""
        rows, result = len(self.procedure.accept), self.result
        enough = math.ceil(4 * max(result.failures0, result.failures1, 2))
        return min(rows, enough) if self.asked.endless else rows

    @property
    def time_digits(self) -> int:
        """The digits of the table's times. Only Wald's were neither typed nor rounded."""
        return 6 if self.asked.wald else 12

    def time_text(self, time: float) -> str:
        """A time of the table or of a log, with its unit."""
        return f"{setting_text(time, 5)} {self.clock.unit}"

    def results(self) -> list[Result]:
        result, model = self.result, self.model
        tip = "The mean total time on test, of all units together, until the decision."
        return [
            *self.risks(),
            Result(f"Mean time, MTBF {setting_text(model.at0)}", result.time0, tip, model.at0),
            Result(f"Mean time, MTBF {setting_text(model.at1)}", result.time1, tip, model.at1),
        ]

    def sentence(self) -> str:
        test = self.procedure
        end = "It has no longest time."
        if not self.asked.endless:
            end = f"It ends by {self.time_text(test.longest_time)} at the latest."
        alpha, beta = (percent_text(risk.value, self.result.error) for risk in self.risks())
        return (
            f"An MTBF of {self.time_text(self.model.at0)} is rejected with a chance of {alpha}, "
            f"and one of {self.time_text(self.model.at1)} is accepted with a chance of {beta}. "
            "With no failure the test accepts at "
            f"{self.time_text(test.accept[0])} in total. {end}"
        )

    @property
    def fields_note(self) -> str:
        return "The times are total times on test, each at the MTBFs of its own design."

    @property
    def cautions(self) -> tuple[str, ...]:
        found = []
        if self.asked.stand_ins:
            found.append(
                "This plan's MTBFs are only stand-ins, made from the log. Type the contract's."
            )
        if self.asked.standard is not None:
            found.append(
                "The handbook's figures are second-hand here: check the table against the copy "
                "that your contract names."
            )
        return tuple(found)

    def warnings(self) -> Iterator[str]:
        yield from super().warnings()
        if (name := self.asked.standard) is not None:
            upper = handbook.PLANS[name].ratio * self.model.at1
            if not math.isclose(upper, self.model.at0):
                yield (
                    f"Plan {name} is made for an acceptable MTBF of {self.time_text(upper)}. The "
                    f"producer's risk shown is that at your {self.time_text(self.model.at0)}."
                )
        elif self.asked.wald and self.exceeds_nominal:
            yield "With Wald's lines a true risk is above the one that you asked for."
        elif self.asked.mode.outright and self.result.oc1 > 0.9:
            yield "The table accepts nearly all. Are its times multiples of the lower MTBF?"

    def numbers(self) -> dict[str, float]:
        known = super().numbers()
        return known if self.asked.endless else known | {"max_time": self.procedure.longest_time}

    def settings_table(self) -> Table:
        test, unit = self.procedure, self.clock.unit
        rows: list[Row] = [(f"Accepts with no failure at ({unit})", test.accept[0])]
        if not self.asked.endless:
            rows.append((f"Longest total time ({unit})", test.longest_time))
            rows.append(("Failure that always rejects", len(test.accept)))
        if self.spec.units is not None:
            rows.append(("Units on test", self.spec.units))
        columns = (Column("Setting"), Column("Value", self.time_digits))
        return Table("Settings", columns, tuple(rows))

    def settings_text(self, digits: int = 4) -> str:
        test = self.procedure
        first, last = (format_number(t, 6) for t in (test.accept[0], test.longest_time))
        return self.asked.standard or (
            "by Wald's lines" if self.asked.endless else f"accepting from {first} to {last}"
        )

    def rule(self) -> str:
        rule = (
            "Add up the running time of all units on test. Accept the moment that this total "
            "reaches the table's accept time for the failures so far. At each failure, reject if "
            "the total is at or below the reject time for that number of failures."
        )
        if self.asked.endless:
            return rule
        return f"{rule} Reject in any case at failure {len(self.procedure.accept)}."

    def method(self) -> str:
        text = (
            "Between two neighbouring times of the table the rule is fixed, so the distribution of "
            "the failures moves by Poisson steps. The risks and mean times come from following it "
            "through all of them, with no grid and no approximation."
        )
        if self.asked.mode_name == "risks":
            text += (
                " The plan comes from backward induction over failures and time. Among plans with "
                "these risks and caps it has the least sum of the two mean times, to about 0.03%, "
                "unless a cap leaves almost no room."
            )
        if self.asked.standard is not None:
            text += (
                " The table was taken from a public transcription, matched to MIL-HDBK-781A by its "
                "ratio and risks, and not checked against the handbook. No conformance is claimed."
            )
        return text

    def assumptions(self) -> str:
        return (
            "The figures assume that failures come independently at a constant rate, the same for "
            "all units. Early failures, wear-out or a change of design during the test make the "
            "risks other than those shown."
        )

    def design_rules(self) -> tuple[ReferenceLine, ...]:
        return ReferenceLine("x", self.model.at0, "Acceptable"), ReferenceLine(
            "x", self.model.at1, "Lower"
        )


def staircase_figure(solved: SolvedLifeTest, rows: int) -> Figure:
    """The three regions, with so many rows of the table in view."""
    test = solved.procedure
    accept, reject = np.array(test.accept), np.maximum.accumulate(test.reject)
    end, levels = 1.06 * accept[rows - 1], np.arange(0.5, len(accept))
    far = max(end, accept[-1])
    # Each region reaches half a failure past its counts, so that they lie clearly within it.
    x, y = regions.stair(accept, levels, far)
    kept = np.append(np.diff(reject) > 0, True)
    drawn = regions.figure(
        "Failures against time",
        Axis(solved.clock.title("Total time on test"), limits=(0.0, end)),
        Axis("Failures so far", limits=(-0.5, rows * 1.04 + 0.5)),
        (np.append(x[0], x), np.append(-1.0, y)),
        regions.stair(reject[kept], levels[kept], far),
        rising=True,
    )
    return replace(drawn, note="Go on testing while the log stays between the two regions.")


def _times_table(solved: SolvedLifeTest) -> Table:
    test, shown, title = solved.procedure, solved.shown_rows, solved.clock.title
    rows: list[Row] = [(r, test.reject[r] or None, test.accept[r]) for r in range(shown)]
    note = "The times are total times on test. An empty cell means that this decision cannot come."
    if shown == len(test.accept):
        rows.append((shown, "any time", None))
    else:
        step = solved.time_text(test.accept[1] - test.accept[0])
        note += f" The lines go on: each further failure adds {step} to both times."
    columns = [Column(title(t), solved.time_digits) for t in ("Reject at or before", "Accept at")]
    if solved.asked.standard is not None or solved.asked.multiples:
        columns += [Column("Reject (× lower MTBF)", 10), Column("Accept (× lower MTBF)", 10)]
        rows = [
            (*row, *(t / solved.model.at1 if isinstance(t, float) else t for t in row[1:]))
            for row in rows
        ]
    return Table(
        "Accept and reject times",
        (Column("Failures"), *columns),
        tuple(rows),
        " ".join([note, *solved.cautions]),
    )


def _plan(solved: SolvedLifeTest) -> Iterator[Block]:
    yield staircase_figure(solved, solved.shown_rows)
    yield _times_table(solved)


PLAN = SectionSpec("plan", "Plan", {"The plan": _plan})


_HOURS = ("h", "hr", "hrs", "hour", "hours")
_WORTH_SAYING = 0.002
"""The least share of the mean time that a shorter plan must save to be mentioned."""


@lru_cache(maxsize=1)
def _fixed(test: LifeTest) -> LifeTest | None:
    """The test of fixed length with the same true risks."""
    with suppress(AccuracyError, InputError):
        time, failures = test.fixed_length()
        if failures <= _MOST_FIXED_FAILURES:
            return LifeTest(test.model, [time] * failures, [0.0] * failures)
    return None


def _operating(solved: SolvedLifeTest) -> operating.Operating:
    sizes = []
    if (fixed := _fixed(solved.procedure)) is not None:
        label = f"Fixed length: {result_text(fixed.longest_time, 0)} {solved.clock.unit}"
        sizes.append((label, fixed.longest_time))
    return operating.Operating(
        solved,
        {"": solved.curves},
        solved.points,
        solved.shifts,
        sizes=sizes,
        length=solved.mean_length,
    )


def _savings(solved: SolvedLifeTest) -> Iterator[Block]:
    test, result, title = solved.procedure, solved.result, solved.clock.title
    cap = None if solved.asked.endless else test.longest_time
    plans, notes = {"This plan": test}, []
    if solved.asked.mode_name != "risks":
        with suppress(AccuracyError, InputError):
            best = LifeTest.design(solved.model, result.alpha, result.beta, max_time=cap)
            found = result_of(best)
            gain = 1 - (found.time0 + found.time1) / (result.time0 + result.time1)
            if gain > _WORTH_SAYING:
                plans["Shortest plan"] = best
                notes.append(
                    f"At the same true risks and longest time, the shortest plan takes "
                    f"{percent_text(round(gain, 3))} less time on average. To get it, design from "
                    f"“{solved.spec.modes['risks'].label}”."
                )
    if (fixed := _fixed(test)) is not None:
        plans["Fixed length"] = fixed
        notes.append(
            "The test of fixed length has at most this plan's true risks. It accepts at "
            f"{solved.time_text(fixed.longest_time)}, unless "
            f"{counted(len(fixed.accept), 'failure')} "
            f"{'has' if len(fixed.accept) == 1 else 'have'} stopped it."
        )
    rows: list[Row] = []
    for name, plan in plans.items():
        found = result_of(plan)
        figures = found.alpha, found.beta, found.time0, found.time1
        endless = cap is None and plan is test
        rows.append((name, *figures, "no limit" if endless else plan.longest_time))
    titles = ("True α", "True β", *(title(f"Mean time, {q}") for q in ("acceptable", "lower")))
    yield Table(
        "Beside other plans",
        (
            Column("Plan"),
            *(column(t, result.error, 5) for t in titles),
            Column(title("Longest"), 6),
        ),
        tuple(rows),
        " ".join(notes),
        marked=(0,),
    )


def _durations(solved: SolvedLifeTest) -> Iterator[Block]:
    test, result, units = solved.procedure, solved.result, solved.spec.units or 1
    times: list[tuple[str, float, float | None]] = [
        ("Soonest acceptance", test.accept[0], 0),
        ("Mean at the acceptable MTBF", result.time0, result.failures0),
        ("Mean at the lower MTBF", result.time1, result.failures1),
    ]
    if not solved.asked.endless:
        times.append(("Longest", test.longest_time, None))
    divisors = {solved.clock.title("Total time"): 1}
    if units > 1:
        divisors[solved.clock.title("Calendar time")] = units
    if solved.clock.unit.lower() in _HOURS:
        divisors["Calendar days"] = 24 * units
    yield Table(
        f"How long it takes with {counted(units, 'unit')} on test",
        (Column("Duration"), *(Column(title, 5) for title in divisors), Column("Failures", 3)),
        tuple((name, *(t / d for d in divisors.values()), n) for name, t, n in times),
        "Calendar time assumes that the units run day and night, and that one which fails is "
        "repaired or replaced at once.",
    )


OPERATING = operating.section_spec(_operating, title="OC and test time").plus(
    {"The durations": _durations, "The savings": _savings}
)
