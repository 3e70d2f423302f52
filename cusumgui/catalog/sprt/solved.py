"""A solved SPRT in words."""

from collections.abc import Iterator
from dataclasses import replace

from cusumgui.catalog.sprt.spec import SprtSpec
from cusumgui.content.blocks import Table
from cusumgui.content.wording import directions, setting_text
from cusumgui.procedures import Sprt
from cusumgui.results.sections import method
from cusumgui.results.solved.decision import SolvedAsnTest
from cusumgui.results.solved.process_units import ShopFloor


class SolvedSprt(SolvedAsnTest):
    procedure: Sprt
    spec: SprtSpec
    asked: SprtSpec

    other_sizes = "Where sizes differ, n is the total size so far divided by {}."

    @property
    def title(self) -> str:
        return "SPRT" if self.spec.max_n is None else "Truncated SPRT"

    @property
    def costly(self) -> bool:
        if self.model.discrete:  # A curve shares its matrices, unless the counts are large.
            return self.model.step_sd > 20
        return self.spec.max_n is not None or super().costly

    def warnings(self) -> Iterator[str]:
        yield from super().warnings()
        asked, result = self.asked.given, self.result
        if "wald" in asked:
            if result.alpha > asked["alpha"] or result.beta > asked["beta"]:
                yield "With Wald's bounds a true risk is above the one that you asked for."
        elif "alpha" in asked and self.model.discrete:
            yield "On counts the risks move in steps, so the true ones are below your targets."
        if self.spec.cut and "alpha" in asked:
            yield (
                f"To meet the risks within {self.spec.max_n:,} samples, the cut at the last one "
                f"has moved from 0 to {setting_text(self.spec.cut)}."
            )
        if max(result.asn0, result.asn1) < 1.1 and self.spec.max_n != 1:
            yield self.plain_change()

    def settings_table(self) -> Table:
        note = "The bounds are in units of the log-likelihood ratio."
        return replace(super().settings_table(), note=note)

    def rule(self) -> str:
        test, words = self.procedure, ShopFloor(self, digits=5)
        slope, accept, reject = test.decision_lines()
        low, high = directions(accept < reject)
        rule = (
            f"{words.opening}At each sample add {words.figure} to a total. After n samples, accept "
            f"if the total is {low} {words.line(slope, accept)}, reject if the total is "
            f"{high} {words.line(slope, reject)}, and otherwise take another sample."
        )
        if test.max_n is not None:
            even = accept + (test.cut - test.a) / (test.b - test.a) * (reject - accept)
            total = even + test.max_n * (slope + words.origin / words.scale)
            rule += (
                f" Stop at sample {test.max_n} at the latest: accept if the total is then {low} "
                f"{words.amount(total)}, and otherwise reject."
            )
        if self.model.discrete:
            rule += " The accept and reject numbers give this rule exactly, in whole counts."
        return rule

    def method(self) -> str:
        subject = "The risks and average sample numbers"
        if self.model.discrete:
            return f"{subject} {method.COUNTED}"
        if self.spec.max_n is not None:
            return f"{subject} come from following the test's distribution to its last sample."
        return f"{subject} {method.SOLVED} {method.IDENTITY}"
