"""A solved life test in words."""

import math
from collections.abc import Iterator
from functools import cached_property

from cusumgui.catalog.life_test.spec import LifeTestSpec
from cusumgui.content.blocks import Column, ReferenceLine, Table
from cusumgui.content.digits import format_number
from cusumgui.content.tables import Row
from cusumgui.content.wording import percent_text, setting_text
from cusumgui.procedures import LifeTest, LifeTestResult
from cusumgui.procedures.life_test import handbook
from cusumgui.results.solved.base import Figures, Result
from cusumgui.results.solved.clock import Clock
from cusumgui.results.solved.curves import result_of
from cusumgui.results.solved.decision import LengthName, OperatingCurves, SolvedTableTest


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

    def figures_by(self, method: str | None, seed: int | None = None) -> Figures:
        result = self.procedure.evaluate(method, seed) if method else self.result
        return Figures([result.alpha, result.beta, result.time0, result.time1], result.error)

    def make_clock(self) -> Clock:
        return Clock(self.model, self.design.unit or "hours", alone=True)

    @property
    def title(self) -> str:
        name = self.asked.standard
        return "Life test" if name is None else f"Life test {name}"

    @cached_property
    def shown_rows(self) -> int:
        """Of the table: all, unless the lines go on for ever."""
        rows, result = len(self.procedure.accept), self.result
        usual = math.ceil(4 * max(result.failures0, result.failures1, 2))
        return min(rows, usual) if self.asked.endless else rows

    @property
    def time_digits(self) -> int:
        """Of the table's times. Only Wald's were neither typed nor rounded."""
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
        caution = (
            "The handbook's figures are second-hand here: check the table against the copy that "
            "your contract names."
        )
        return (caution,) * (self.asked.standard is not None)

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
            "the failures moves by a Poisson distribution. The risks and mean times come from following it "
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
