"""An operator's sheet as plain values, for a page to print and a workbook that calculates."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, NamedTuple, Self

from cusumgui.content.blocks import Report, Section, Table, Text
from cusumgui.formulas import Constant, Term
from cusumgui.procedures.procedure import Procedure

ACCEPT, REJECT, GO_ON = "ACCEPT", "REJECT", "go on"
MOST_DECIMALS = 8
"""A column that would need more decimals is written in general format."""


def number_text(value: float) -> str:
    """Write a rounded constant in full, with a true minus sign."""
    text = f"{Decimal(f'{value:.15g}'):{'f' if 1e-6 <= abs(value) < 1e15 else 'e'}}"
    return text.replace("-", "−") if value else "0"


@dataclass(frozen=True, eq=False)
class LogEntry(Term):
    """A column of the log that the operator fills in with a number from `least` to `most`."""

    title: str
    least: float = -1e100
    most: float = 1e100
    whole: bool = False

    def text(self, value: float) -> str:
        return number_text(value)


@dataclass(frozen=True, eq=False)
class FormulaColumn(Term):
    """A column of the log that follows from those before it.

    One that has a `start` is carried from row to row: `last` is its value in the row before.
    """

    title: str
    formula: Term
    decimals: int = 0
    start: Constant | None = None
    last: Term = field(default_factory=Term)

    @classmethod
    def running(
        cls, title: str, start: Constant, step: Callable[[Term], Term], decimals: int = 0
    ) -> Self:
        """Make a column whose formula, `step`, is a function of its value in the row before."""
        return cls(title, step(last := Term()), decimals, start, last)

    def text(self, value: float | str) -> str:
        if isinstance(value, str):
            return value
        value = round(value, self.decimals) + 0.0
        if self.decimals > MOST_DECIMALS:
            return number_text(value)
        return f"{value:.{self.decimals}f}".replace("-", "−")


class LogPlot(NamedTuple):
    """What the workbook draws against the row's number."""

    title: str
    curves: tuple[FormulaColumn | LogEntry, ...]
    limits: tuple[FormulaColumn | Constant, ...]
    log: bool = False


@dataclass(frozen=True)
class Log:
    """The table that the operator keeps, with a row for each sample.

    The last column of `worked` is the verdict. A test's log `decides`, and starts afresh after each
    decision; a chart's starts afresh when the operator says so.
    """

    entries: tuple[LogEntry, ...]
    worked: tuple[FormulaColumn, ...]
    examples: tuple[tuple[float, ...], ...]
    """The entries of the example rows."""
    plots: tuple[LogPlot, ...] = ()
    decides: bool = False
    rows: int = 1000
    """The number of rows in the workbook."""

    @property
    def calm(self) -> str:
        """The verdict of a row that calls for no action."""
        return GO_ON if self.decides else ""

    @property
    def constants(self) -> list[Constant]:
        """The constants of the formulas, in the order of their first use."""
        used = (term for each in self.worked for term in (each.start, *each.formula.terms()))
        return list(dict.fromkeys(term for term in used if isinstance(term, Constant)))

    def run(self, samples: Sequence[Sequence[float]]) -> Iterator[dict[Term, Any]]:
        """Each sample's row, as the workbook would have it."""
        starts = {each.last: each.start.given for each in self.worked if each.start}
        previous: dict[Term, Any] = starts
        for sample in samples:
            row: dict[Term, Any] = previous | dict(zip(self.entries, sample, strict=True))
            for each in self.worked:
                row[each] = each.formula.value(row)
            yield row
            ended = self.decides and row[self.worked[-1]] != self.calm
            previous = starts if ended else {w.last: row[w] for w in self.worked if w.start}


@dataclass(frozen=True)
class OperatorSheet:
    """The rule for the shop floor, with its figures and its log.

    `procedure` has the sheet's rounded constants, and `promise` says how that performs.
    A `checklist` takes the place of the log's blank rows on paper. Its last column is empty.
    """

    procedure: Procedure
    steps: tuple[str, ...]
    promise: str
    figures: Table
    log: Log
    checklist: Table | None = None
    title: str = ""
    details: tuple[tuple[str, str], ...] = ()

    @property
    def report(self) -> Report:
        """The sheet's texts as a report."""
        texts = (self.promise, *self.steps, *(each.title for each in self.log.worked))
        return Report(self.title, self.details, (Section("", "", tuple(map(Text, texts))),))
