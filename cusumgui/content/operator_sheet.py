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


def number_text(value: float) -> str:
    """A round constant, written out."""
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
class Worked(Term):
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
        """`step` gives its formula from its last value."""
        return cls(title, step(last := Term()), decimals, start, last)

    def text(self, value: float | str) -> str:
        if isinstance(value, str):
            return value
        value = round(value, self.decimals) + 0.0
        if self.decimals > MOST_DECIMALS:
            return number_text(value)
        return f"{value:.{self.decimals}f}".replace("-", "−")


class Plot(NamedTuple):
    """What the workbook draws against the row's number."""

    title: str
    curves: tuple[Worked | LogEntry, ...]
    limits: tuple[Worked | Constant, ...]
    log: bool = False


@dataclass(frozen=True)
class Log:
    """A row for each sample. The last of `worked` is the verdict, which is `calm` or stands out.

    Where it `decides`, the row after a decision starts afresh; else the operator says when.
    """

    entries: tuple[LogEntry, ...]
    worked: tuple[Worked, ...]
    examples: tuple[tuple[float, ...], ...]
    """The entries of the worked rows."""
    plots: tuple[Plot, ...] = ()
    decides: bool = False
    rows: int = 1000
    """In the workbook."""

    @property
    def calm(self) -> str:
        return GO_ON if self.decides else ""

    @property
    def constants(self) -> list[Constant]:
        """All that the formulas use, in the order of their use."""
        used = (term for each in self.worked for term in (each.start, *each.formula.terms()))
        return list(dict.fromkeys(term for term in used if isinstance(term, Constant)))

    def run(self, samples: Sequence[Sequence[float]]) -> Iterator[dict[Term, Any]]:
        """Each sample's row, as the workbook would have it."""
        starts = {each.last: each.start.given for each in self.worked if each.start}
        carried: dict[Term, Any] = starts
        for sample in samples:
            row: dict[Term, Any] = carried | dict(zip(self.entries, sample, strict=True))
            for each in self.worked:
                row[each] = each.formula.value(row)
            yield row
            ended = self.decides and row[self.worked[-1]] != self.calm
            carried = starts if ended else {w.last: row[w] for w in self.worked if w.start}


@dataclass(frozen=True)
class OperatorSheet:
    """`procedure` is the rule as it stands on the sheet, and `promise` says how that performs.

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
        """Its words."""
        texts = (self.promise, *self.steps, *(each.title for each in self.log.worked))
        return Report(self.title, self.details, (Section("", "", tuple(map(Text, texts))),))
