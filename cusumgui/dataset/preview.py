"""What was understood of a source, as far as it could be read, and the clicks that change it."""

from dataclasses import dataclass, field

from cusumgui.reading.asking import Answer, Caveat, Doubt
from cusumgui.reading.cells.text import Row, is_blank, letter, tidy
from cusumgui.reading.reader import Findings, examine
from cusumgui.reading.source import EVERY, DataSource, Separator
from cusumgui.reading.structure.body import skip_rows_answer
from cusumgui.reading.structure.columns import WORDED, ColumnType, DataColumn
from cusumgui.reading.structure.header import is_blank_or_comment, is_units
from cusumgui.reading.structure.layout import Layout
from cusumgui.reading.structure.ledger import RowRole
from cusumgui.reading.structure.roles import ColumnRoles
from cusumgui.reading.structure.runs import is_monotone
from cusumgui.reading.structure.table import conditions, with_condition
from cusumgui.reading.wanted import Wanted

_MOST_COLUMNS = 60
_MOST_SERIES = 30
_LONGEST_CELL = 80
"""The preview's limits, in columns, choices in a menu and characters, keep it quick to draw."""
_FIRST_SAMPLES = 20
"""So many samples are shown even where they lie below the sheet's first rows."""


@dataclass(frozen=True)
class ShownRow:
    """A row of the sheet. `toggle` charts it or leaves it out, where that can be done."""

    number: int
    role: str
    charted: bool
    cells: tuple[str, ...]
    is_header: bool = False
    toggle: Answer | None = None
    others: tuple[Answer, ...] = ()


@dataclass(frozen=True)
class ShownColumn:
    """A column of the sheet, with its role, or else its type. `toggle` charts it."""

    title: str
    role: str = ""
    charted: bool = False
    used: bool = False
    toggle: Answer | None = None
    others: tuple[Answer, ...] = ()
    series: dict[str, Answer] = field(default_factory=dict)
    """For each of the values that a few rows share, the answer that takes only those."""
    numeric: bool = False
    names_series: bool = False
    """Its values could each name a series."""


@dataclass(frozen=True)
class Preview:
    """What could not be made out is None or empty.

    The `rows` are the sheet's first, the first of those that are left out, and its last.
    """

    wanted: Wanted
    sheets: tuple[str, ...] = ()
    sheet: str | None = None
    encoding: str | None = None
    separator: Separator | None = None
    header_row: int | None = None
    names: tuple[str, ...] = ()
    roles: ColumnRoles | None = None
    words: tuple[str, ...] = ()
    """The words in a column of two words that is read."""
    dated: bool = False
    """The values are dates."""
    hides_rows: bool = False
    columns: tuple[ShownColumn, ...] = ()
    rows: tuple[ShownRow, ...] = ()
    caveats: tuple[Caveat, ...] = ()


def preview(source: DataSource, wanted: Wanted) -> Preview:
    """What was understood of the source. It raises no `InputError`: `read` gives that."""
    found = examine(source, wanted)
    sheet, layout, roles = found.sheet, found.layout, found.roles
    sheets = found.book.names if found.book else ()
    if sheet is None:
        return Preview(wanted, sheets)
    rows = _rows_to_show(found)
    width = min(max(map(len, rows.values()), default=0), _MOST_COLUMNS)
    columns = found.table.columns if found.table else []
    read = [columns[i] for i in (*roles.values, roles.status) if i is not None] if roles else []
    worded = [each for each in read if len(each.words) <= 2 and each.type is not ColumnType.DATE]
    words = {tidy(cell).casefold(): tidy(cell) for each in worded[-1:] for cell in each.filled}
    left_out = found.row_roles(list(rows))
    return Preview(
        wanted,
        sheets,
        sheet.name,
        sheet.encoding,
        sheet.separator,
        layout.header_row if layout else None,
        layout.names if layout else (),
        roles,
        tuple(words.values()),
        bool(read) and read[0].type is ColumnType.DATE,
        bool(sheet.hidden),
        tuple(
            _column(columns[i], layout, roles, source, wanted)
            if layout and i < len(columns)
            else ShownColumn(letter(i))
            for i in range(width)
        ),
        tuple(
            _row(at, row, width, left_out.get(at) or _role(at, row, layout), source)
            for at, row in sorted(rows.items())
        ),
        tuple(x for x in found.caveats if not (isinstance(x, Doubt) and x.weak))
        if found.reading
        else (),
    )


def _rows_to_show(found: Findings) -> dict[int, Row]:
    assert found.sheet is not None
    rows = dict(enumerate(found.sheet.first_rows(), 1))
    if (body := found.body) is not None:
        far = body.seen[:_FIRST_SAMPLES] + (body.tail if found.reading else [])
        rows = dict(far) | body.ledger.cells | rows
    return rows


def _role(at: int, row: Row, layout: Layout | None) -> RowRole:
    """The role of a row that is not in the ledger."""
    if layout is None:
        return RowRole.BLANK if is_blank(row) else RowRole.TITLE
    if at >= layout.first_row:
        return RowRole.BLANK if is_blank(row) and not layout.blanks_are_gaps else RowRole.SAMPLE
    if at == layout.header_row:
        return RowRole.HEADER
    if is_blank_or_comment(row):
        return RowRole.BLANK if is_blank(row) else RowRole.COMMENT
    return RowRole.UNITS if at > layout.header_row and is_units(row) else RowRole.TITLE


def _row(at: int, row: Row, width: int, role: RowRole, source: DataSource) -> ShownRow:
    cells = (*(tidy(cell)[:_LONGEST_CELL] for cell in row[:width]), *[""] * (width - len(row)))
    toggle = None
    if role is RowRole.SAMPLE:
        toggle = skip_rows_answer(source, [at])
    elif role is RowRole.SKIPPED:
        rest = tuple(other for other in source.skip_rows if other != at)
        toggle = Answer(f"Chart row {at}", {"skip_rows": rest})
    elif role in (RowRole.SUMMARY, RowRole.REMARK, RowRole.CUT, RowRole.BEYOND, RowRole.REPEAT):
        toggle = Answer(f"Chart row {at}", {"keep_rows": (*source.keep_rows, at)})
    anew = {"columns": (), "subgroup": None, "sizes": None, "label": None, "where": ()}
    others = (
        Answer("There is no header", {**anew, "header_row": 0})
        if role is RowRole.HEADER
        else Answer(f"Row {at} is the header", {**anew, "header_row": at})
    )
    return ShownRow(
        at, role.value, role is RowRole.SAMPLE, cells, role is RowRole.HEADER, toggle, (others,)
    )


def _column(
    column: DataColumn,
    layout: Layout,
    roles: ColumnRoles | None,
    source: DataSource,
    wanted: Wanted,
) -> ShownColumn:
    index, name = column.index, column.name
    uses: dict[int | None, str] = {}
    if roles is not None:
        uses = dict.fromkeys(conditions(layout, source.where), "series")
        uses |= {i: "series" for i, each in enumerate(layout.names) if each in source.by}
        uses |= {roles.label: "labels", roles.subgroup: "subgroups"}
        uses |= {index: key for key, index in roles.beside.items()} | {roles.time_of_day: "values"}
        uses |= dict.fromkeys(roles.values, "values")
    counts_rows = column.type is ColumnType.INDEX and is_monotone(column.numbers)
    values = [layout.names[i] for i in roles.values] if roles else []
    several = (wanted.size > 1 and wanted.summary is not None) or len(values) > 1
    chosen = [each for each in layout.names if (each in values) != (each == name)]
    toggle = Answer(
        f"Leave out {name}" if several and name in values else f"Chart {name}",
        {"columns": tuple(chosen) if several else (name,)},
    )
    others = [Answer(f"Label the samples by {name}", {"label": name})]
    if wanted.summary or wanted.values == "defectives":
        grouping = {"subgroup": name, "run": None, "summarised": False}
        others.append(Answer(f"Make subgroups by {name}", grouping))
    if wanted.values in ("counts", "defectives") or source.summarised:
        others.append(Answer(f"Take the sizes from {name}", {"sizes": name}))
    return ShownColumn(
        f"{letter(index)}  {name}" if column.named else letter(index),
        uses.get(index, column.type.value),
        uses.get(index) == "values",
        index in uses,
        toggle,
        () if name in values else tuple(others),
        {} if name in values else _series(index, layout, source),
        column.type is not ColumnType.DATE and bool(column.numbers) and not counts_rows,
        name not in values and (column.type in WORDED or (column.whole and not column.distinct)),
    )


def _series(index: int, layout: Layout, source: DataSource) -> dict[str, Answer]:
    cells = [text for _, row in layout.head if (text := tidy(row[index])) not in ("", EVERY)]
    values = dict.fromkeys(cells)
    if not 1 < len(values) <= min(_MOST_SERIES, len(cells) // 2):
        return {}
    known = [each for each in source.where if any(each.startswith(f"{x}=") for x in layout.names)]
    return {
        value: Answer(
            f"{layout.names[index]} = {value}",
            {"where": with_condition(layout, tuple(known), index, value)},
        )
        for value in values
    }
