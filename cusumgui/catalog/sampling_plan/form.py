"""A sampling plan's table as it is typed, or pasted from a standard."""

import re

from cusumgui.catalog.sampling_plan.spec import (
    Numbers,
    SamplingPlanSpec,
    read_numbers,
    written_numbers,
)
from cusumgui.content.spans import Span, spans
from cusumgui.errors import InputError
from cusumgui.form.table import TableCells, TableForm, lined_up
from cusumgui.form.typed import text_of
from cusumgui.models.checks import whole
from cusumgui.procedures.sampling_plan import tables
from cusumgui.text import parse_number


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
        return lined_up(("sample", "accept", "reject"), rows)

    def read_keys(self) -> list[str]:
        unlimited = self.model is not None and self.model.subgroup_size is None
        return [key for key in super().read_keys() if not (unlimited and key == "lot_size")]

    def columns(self, cells: TableCells) -> tuple[Numbers, Numbers]:
        width, heading = len(cells.rows[0]), cells.heading
        turned = 0 <= heading.find("rej") < heading.find("acc")
        rows = []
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
        in_samples = re.match(r"\W*sample( no\.?| number)?[\s;,|]+(ac|re)", heading)
        if self.model is None:
            return (), ()
        tables.checked([r.accept for r in rows], [r.reject for r in rows], self.model.rising)
        size = 1 if in_samples or rows[0].first == 1 else self.model.subgroup_size or 1
        return _expanded(rows, size)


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
        problem = f"the items so far must be a multiple of the sample size, {size:,}"
    elif last > tables.MAX_ROWS * size:
        problem = f"there are more than the {tables.MAX_ROWS:,} samples that a plan can have"
    else:
        return
    raise InputError(f"In row {row}, {problem}.")
