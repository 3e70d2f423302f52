"""The table that a source means: its sheet, its layout and its columns."""

from contextlib import suppress
from dataclasses import dataclass
from typing import get_args

from cusumgui.errors import InputError
from cusumgui.models.adapters.samples import ValueType
from cusumgui.progress import checkpoint
from cusumgui.reading.asking import Answer, Caveat, Question, listing
from cusumgui.reading.cells.text import quoted
from cusumgui.reading.cells.types import AMOUNTS, cell_type
from cusumgui.reading.formats.sheet import Worksheet
from cusumgui.reading.formats.workbooks.book import sheet_answers
from cusumgui.reading.source import DataSource
from cusumgui.reading.structure.columns import KEYS, ColumnType, DataColumn, columns_of
from cusumgui.reading.structure.layout import Layout, find_layout
from cusumgui.reading.structure.likely import rivals
from cusumgui.reading.structure.selection import Selection
from cusumgui.reading.wanted import Wanted

_SHORT = 5
"""A table of fewer rows, after a longer one, is taken for a note about it."""


@dataclass(frozen=True, eq=False)
class DataTable:
    """`columns` are as the rows that the source asks for show them, and `whole` as all rows do."""

    layout: Layout
    columns: list[DataColumn]
    whole: list[DataColumn]


def lay_out(sheet: Worksheet, source: DataSource) -> Layout:
    """Where the table lies in the sheet."""
    named = (*source.columns, source.subgroup, source.label, source.sizes, source.status)
    return find_layout(sheet, source.header_row, tuple(filter(None, named)))


def table_of(layout: Layout, source: DataSource) -> DataTable:
    """With the types of its columns."""
    rows = [row for at, row in layout.head if at not in source.skip_rows]
    whole = columns_of(layout, rows or [row for _, row in layout.head])
    selection = Selection(layout, whole, source.where)
    return DataTable(layout, columns_of(layout, selection.head()) if selection else whole, whole)


def choose_sheet(
    sheets: list[Worksheet], source: DataSource, wanted: Wanted | None
) -> tuple[Worksheet, list[Caveat]]:
    """The first sheet with a table of what is `wanted`; a `Question` if that is left open."""
    if len(sheets) == 1:
        return sheets[0], []
    kinds = [Wanted(values) for values in get_args(ValueType)] if wanted is None else [wanted]
    rated = {sheet: max(_rating(sheet, source, each) for each in kinds) for sheet in sheets}
    best = max(rank for rank, _ in rated.values())
    first, *others = [sheet for sheet in sheets if rated[sheet][0] == best]
    if not best:
        return max(sheets, key=lambda sheet: rated[sheet][1]), []
    if any(rated[other][1] >= min(_SHORT, rated[first][1]) for other in others):
        names = [str(sheet.name) for sheet in (first, *others)]
        taken = max((first, *others), key=lambda sheet: min(rated[sheet][1], _SHORT))
        message = f"Choose the sheet. The data may be in {listing(names)}."
        if wanted is None:
            raise Question(message, "sheet", sheet_answers(names))
        names.sort(key=lambda name: name == taken.name)
        question = Question(message, "sheet", sheet_answers(names))
        return taken, [question.presuming(f"{quoted(str(taken.name))} is read")]
    passed = [
        str(x.name) for x in sheets[: sheets.index(first)] if rated[x][0] and rated[x][1] >= _SHORT
    ]
    if not passed:
        return first, []
    text = f"Sheet {quoted(str(first.name))} was read. There are numbers in {listing(passed)} too."
    keep = Answer(f"Keep {first.name}", {"sheet": first.name})
    return first, [Caveat(text, (keep, *sheet_answers(passed)))]


def _rating(sheet: Worksheet, source: DataSource, wanted: Wanted) -> tuple[int, int]:
    """2 for a table of what is wanted, 1 for a list of details, or 0; and the count of its rows."""
    checkpoint()
    count = 0
    with suppress(InputError):
        layout = lay_out(sheet.transposed() if source.transposed else sheet, source)
        count = len(layout.head)
        columns = table_of(layout, source).columns
        likely = [columns[layout.find(name, "columns")] for name in source.columns]
        likely = (
            [each for each in likely if each.type is not ColumnType.EMPTY]
            if likely
            else rivals(columns, wanted, source)
        )
        if likely and layout.runs_across:
            return 2, max(count, len(likely))
        if likely:
            return 1 if count < 2 or _lists_details(columns, likely, wanted) else 2, count
    return 0, count


def _lists_details(columns: list[DataColumn], likely: list[DataColumn], wanted: Wanted) -> bool:
    """Whether the rows are such as "Revision, 3" and "Nominal, 10", each about another thing."""
    if any(each.type in KEYS for each in columns) or all(
        x.type is not ColumnType.NAME for x in columns
    ):
        return False
    values = likely[0]
    sizes = [abs(x) for x in values.numbers if x]
    mixed = len({cell_type(cell) in AMOUNTS for cell in values.filled}) > 1
    spread = wanted.values == "measurements" and max(sizes, default=0) > 10 * min(sizes, default=0)
    return mixed or spread or not values.named
