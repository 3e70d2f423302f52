"""How a sampling plan is asked for: its keys in the design file, and its form."""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import accumulate, pairwise
from typing import Any, ClassVar, Self

import numpy as np

from cusumgui.content.spans import Span, spans
from cusumgui.design.decision_spec import RISK_KEYS, DecisionSpec
from cusumgui.design.spec import Key, Mode, needed
from cusumgui.errors import InputError
from cusumgui.form.entries import Entry, Group, text_of
from cusumgui.form.procedure import FormContext
from cusumgui.form.table import TableCells, TableForm, align_columns, cells_of
from cusumgui.models.adapters.samples import listed
from cusumgui.models.base import Model
from cusumgui.models.checks import whole
from cusumgui.procedures import SamplingPlan
from cusumgui.procedures.procedure import Procedure
from cusumgui.procedures.sampling_plan import tables
from cusumgui.text import parse_number

NO_NUMBER = "-"
"""What stands for no accept or reject number in TOML, which has no word for None."""
_NO_NUMBERS = (NO_NUMBER, "#", "*", "", "none", "None", -1)
_LINES = ("slope", "h_accept", "h_reject", "max_n", "last_accept")
_SAMPLES = re.compile(r"\W*sample( no\.?| number)?[\s;,|]+(ac|re)")
_TOTALS = re.compile(r"cum|total|so far|combined")
_SIZES = re.compile(r"size|\bn\W+[cr]\b|stage\W+n\b")
_REJECT_FIRST = re.compile(r"^(?!.*acc.*rej).*(rej|\bre?\b).*(acc|\b(ac?|c)\b)")
_MOST_RISING_STAGES = 3
"""A longer table whose counts rise from the start has totals: stages are mostly of one size."""
_READING = Key(
    "The table counts",
    "With 40 and 80, the second stage ends after 80 items, or it takes 80 more.",
    "choice",
    choices=(("totals", "Items so far"), ("sizes", "Each stage's items")),
)

Numbers = tuple[int | str, ...]


def read_numbers(column: Numbers | None) -> list[Any]:
    return [None if cell in _NO_NUMBERS else cell for cell in column or ()]


def written_numbers(column: Iterable[int | None]) -> Numbers:
    return tuple(NO_NUMBER if cell is None else cell for cell in column)


class SamplingPlanSpec(DecisionSpec, frozen=True, kw_only=True):
    kind: ClassVar[str] = "sampling-plan"
    name: ClassVar[str] = "Sampling plan"
    label: ClassVar[str] = "Sampling plan (accept or reject)"
    takes_baseline: ClassVar[bool] = False
    takes_expected: ClassVar[bool] = False
    turns: ClassVar[bool] = False
    keys: ClassVar[Mapping[str, Key]] = RISK_KEYS | {
        "slope": Key("Slope g", "By how much both lines rise with each sample.", start="0.0394"),
        "h_accept": Key(
            "Accept intercept hA", "The accept line starts this far below 0.", start="0.931"
        ),
        "h_reject": Key(
            "Reject intercept hR", "The reject line starts this far above 0.", start="0.922"
        ),
        "max_n": Key(
            "Most samples",
            "The plan decides at this sample at the latest: the nt of ISO 28591.",
            "whole",
            start="65",
            empty="automatic",
        ),
        "last_accept": Key(
            "Last number Act",
            "The greatest total that is accepted at the last sample.",
            "count",
            start="2",
        ),
        "accept": Key(
            "Table",
            "Type or paste a row for each stage: its items, those so far, or a span such as 24 to "
            "27, then the accept and the reject number, with # where there is none.",
            "text",
            start="sample  accept  reject\n",
        ),
        "reject": Key("Reject numbers", "The table's other column.", "text"),
        "lot_size": Key(
            "Lot size",
            "The items in one lot. With it, the figures are for drawing without replacement.",
            "whole",
            empty="very large",
        ),
    }
    modes: ClassVar[Mapping[str, Mode]] = {
        "risks": Mode("Risks", ("alpha", "beta"), ("max_n", "lot_size")),
        "lines": Mode("ISO 28591's parameters", _LINES, ("lot_size",)),
        "table": Mode("A table that I give", ("accept", "reject"), ("lot_size",), outright=True),
    }

    slope: float | None = None
    h_accept: float | None = None
    h_reject: float | None = None
    max_n: int | None = None
    last_accept: int | None = None
    accept: Numbers | None = None
    reject: Numbers | None = None
    lot_size: int | None = None

    def build(self, model: Model) -> SamplingPlan:
        if self.mode.outright:
            accept, reject = read_numbers(self.accept), read_numbers(self.reject)
            return SamplingPlan(model, accept, reject, self.lot_size)
        if self.slope is None:
            alpha, beta = needed(self.nominal)
            return SamplingPlan.design(model, alpha, beta, self.max_n, self.lot_size)
        lines = self.slope, needed(self.h_accept), needed(self.h_reject)
        last = needed(self.max_n), needed(self.last_accept)
        return SamplingPlan.from_lines(model, *lines, *last, self.lot_size)

    def solved(self, procedure: Procedure, rising: bool) -> tuple[Model, Self]:
        assert isinstance(procedure, SamplingPlan)
        accept, reject = (
            written_numbers(column[: procedure.max_n])
            for column in (procedure.accept, procedure.reject)
        )
        return procedure.model, type(self)(accept=accept, reject=reject, lot_size=self.lot_size)

    @classmethod
    def suits(cls, model_type: type[Model]) -> bool:
        return model_type.discrete


class SamplingPlanForm(TableForm):
    """A row is where it applies, which may be left out, and its accept and reject numbers.

    Where it applies is counted in items, or in samples if the heading or a first row of 1 says so.
    Columns before that, such as a standard's size of each sample, are passed over.
    """

    @classmethod
    def table_text(cls, spec: SamplingPlanSpec) -> str:
        rows = [
            (span.text(), text_of(span.accept), text_of(span.reject))
            for span in spans(read_numbers(spec.accept), read_numbers(spec.reject))
        ]
        return align_columns(("sample", "accept", "reject"), rows)

    def read_keys(self) -> list[str]:
        unlimited = self.model is not None and self.model.subgroup_size is None
        return [key for key in super().read_keys() if not (unlimited and key == "lot_size")]

    def groups(self, view: FormContext, opening: tuple[Entry, ...]) -> Iterator[Group]:
        for group in super().groups(view, opening):
            entries = (shown for entry in group.entries for shown in self._with_reading(entry))
            yield replace(group, entries=tuple(entries))

    def _with_reading(self, entry: Entry) -> Iterator[Entry]:
        """The entry, and after a table that can be read in two ways, the way that it was."""
        yield entry
        if entry.key != "accept":
            return
        with suppress(InputError):
            cells = cells_of(str(entry.value))
            rows = _rows(cells)
            if reading := self._reading(cells, rows):
                totals = [row.last for row in (_added_up(rows) if reading == "sizes" else rows)]
                places = listed(np.array(totals))
                shown = Entry.of(self.reading_key, _READING, {self.reading_key: reading})
                yield replace(shown, reason=f"Items so far at each stage: {places}.")

    def _reading(self, cells: TableCells, rows: list[Span]) -> str:
        """Whether the first column holds "totals" or "sizes"; "" where there is no such choice."""
        spanned = any(row.first != row.last for row in rows)
        if len(rows) < 2 or len(cells.rows[0]) < 3 or spanned or _in_samples(cells, rows):
            return ""
        if chosen := self.typed.text(self.reading_key):
            return chosen
        if _TOTALS.search(cells.heading):
            return "totals"
        rising = all(row.last < following.last for row, following in pairwise(rows))
        if len(rows) > _MOST_RISING_STAGES and rows[0].last < rows[1].last < rows[2].last:
            return "totals"
        return "sizes" if not rising or _SIZES.search(cells.heading) else "totals"

    def columns(self, cells: TableCells) -> tuple[Numbers, Numbers]:
        rows = _rows(cells)
        if self.model is None:
            return (), ()
        tables.checked([r.accept for r in rows], [r.reject for r in rows], self.model.rising)
        size = 1 if _in_samples(cells, rows) else self.model.subgroup_size or 1
        return _expanded(_added_up(rows) if self._reading(cells, rows) == "sizes" else rows, size)


def _rows(cells: TableCells) -> list[Span]:
    width, turned, rows = len(cells.rows[0]), _REJECT_FIRST.search(cells.heading), []
    for number, row in enumerate(cells.rows, 1):
        try:
            if len(row) != width or width < 2:
                raise InputError(
                    f"there must be {max(width, 2)} cells, not {len(row)}. Put # where there "
                    "is no number."
                )
            place = row[-3] if width > 2 else str(number)
            ends = [_whole(end, "the sample", 1) for end in place.split("..", 1)]
            numbers = [_whole(cell, "a number", 0) if cell else None for cell in row[-2:]]
        except InputError as error:
            raise InputError(f"In row {number}, {error}") from None
        accept, reject = numbers[:: -1 if turned else 1]
        rows.append(Span(ends[0], ends[-1], accept, reject))
    return rows


def _in_samples(cells: TableCells, rows: list[Span]) -> bool:
    """Whether the first column numbers the samples, and does not count their items."""
    equal_stages = len(rows) > 1 and rows[1].first == 1
    return (rows[0].first == 1 and not equal_stages) or bool(_SAMPLES.match(cells.heading))


def _added_up(stages: list[Span]) -> list[Span]:
    totals = accumulate(stage.last for stage in stages)
    return [row._replace(first=n, last=n) for row, n in zip(stages, totals, strict=True)]


def _expanded(rows: list[Span], size: int) -> tuple[Numbers, Numbers]:
    """A number for each sample, from rows that are counted in `size` parts of one."""
    accept: list[int | None] = []
    reject: list[int | None] = []
    for number, (first, last, *numbers) in enumerate(rows, 1):
        _check_place(number, first, last, len(accept) * size, size)
        skipped, held = first // size - 1 - len(accept), (last - first) // size + 1
        for column, total in zip((accept, reject), numbers, strict=True):
            column += [None] * skipped + [total] * held
    return written_numbers(accept), written_numbers(reject)


def _whole(cell: str, name: str, least: int) -> int:
    return whole(name, parse_number(cell, name, large=True), least=least, most=10**15)


def _check_place(row: int, first: int, last: int, done: int, size: int) -> None:
    if not done < first <= last:
        problem = f"the count must go on from the {done:,} before it: give the items so far"
    elif first % size or last % size:
        problem = (
            f"the items so far must be a multiple of the sample size, {size:,}. Make that size 1"
        )
    elif last > tables.MAX_ROWS * size:
        problem = f"there are more than the {tables.MAX_ROWS:,} samples that a plan can have"
    else:
        return
    raise InputError(f"In row {row}, {problem}.")
