"""From a source to samples, with an account of what was understood."""

from collections.abc import Callable, Hashable, Iterator, Mapping
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from typing import Generic, TypeVar

from msgspec import structs

from cusumgui.errors import InputError
from cusumgui.models.adapters.samples import Samples
from cusumgui.numerics.arrays import Flags, Ints
from cusumgui.reading.asking import (
    MANY_LISTED,
    Caveat,
    Question,
    doubts_among,
    listing,
    row_listing,
)
from cusumgui.reading.cells.text import quoted
from cusumgui.reading.formats.opening import DataBook, content_of, open_book
from cusumgui.reading.formats.sheet import HEAD_ROWS, Worksheet
from cusumgui.reading.source import (
    EVERY,
    MARK_NAMES,
    SEPARATOR_NAMES,
    TABLE_KEYS,
    DataSource,
    DecimalMark,
)
from cusumgui.reading.structure.body import Body
from cusumgui.reading.structure.columns import ColumnType, columns_of
from cusumgui.reading.structure.header import Numbered
from cusumgui.reading.structure.layout import Layout
from cusumgui.reading.structure.ledger import RowRole
from cusumgui.reading.structure.roles import ColumnRoles, find_roles
from cusumgui.reading.structure.split import Part, Split, split_table
from cusumgui.reading.structure.table import DataTable, Selection, choose_sheet, lay_out, table_of
from cusumgui.reading.values.extraction import ColumnBeside, Extraction
from cusumgui.reading.values.numbers import STAND_INS
from cusumgui.reading.wanted import Wanted

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Reading:
    """The samples, and how they were read."""

    source: DataSource
    """The source that was given, with the answers that were presumed."""
    table: DataTable
    roles: ColumnRoles
    decimal: DecimalMark
    samples: Samples
    rows: Ints
    """The numbers of the rows that were used, in the file's order."""
    caveats: tuple[Caveat, ...]
    beside: Mapping[str, ColumnBeside] = field(default_factory=dict)
    """The further columns, by the keys of the source that name them."""
    unit: str = ""
    """The values' unit, from the cells or the header or as they were converted; or ""."""

    @property
    def failed(self) -> Flags | None:
        """With a column of status: for each value, whether its unit has failed."""
        return self.beside["status"].values == 1 if "status" in self.beside else None

    @property
    def layout(self) -> Layout:
        return self.table.layout

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(caveat.text for caveat in self.caveats)

    @property
    def label_name(self) -> str:
        """The heading for the samples' labels."""
        column = self.roles.label
        named = self.samples.labels and column is not None
        return self.layout.names[column or 0] if named else "Sample"

    @property
    def value_name(self) -> str:
        """The heading for the column or columns of values."""
        first, *others = (self.layout.names[i] for i in self.roles.values)
        return f"{first} to {others[-1]}" if others else first

    def account(self) -> str:
        """What was understood, in a sentence."""
        return "; ".join([*self._of_the_sheet(), *self._of_the_columns(), *self._of_the_rows()])

    def _of_the_sheet(self) -> list[str]:
        layout, sheet = self.layout, self.layout.sheet
        parts = [f"sheet {quoted(sheet.name)}"] if sheet.name is not None else []
        if sheet.encoding and not sheet.encoding.startswith("utf"):
            parts.append(f"encoding {sheet.encoding}")
        if self.source.transposed:
            parts.append("columns taken as rows")
        parts.append(f"header in row {layout.header_row}" if layout.header_row else "no header")
        if sheet.separator:
            parts.append(f"{SEPARATOR_NAMES[sheet.separator]} as separator")
        if sheet.separator is not None or self.decimal == ",":
            parts.append(f"decimal {MARK_NAMES[self.decimal]}")
        return parts

    def _of_the_columns(self) -> list[str]:
        roles, source = self.roles, self.source
        names = [quoted(name) for name in self.layout.names]
        several = len(roles.values) > 1
        values = f"column{'s' if several else ''} {', '.join(names[i] for i in roles.values)}"
        if self.table.columns[roles.values[0]].type is ColumnType.DATE:
            clock = "" if roles.time_of_day is None else f" and {names[roles.time_of_day]}"
            values = f"times between the dates of {values}{clock}"
        totals = "bench's clock" if source.clock else "running totals"
        start = f" from {source.start_reading:.15g}" if source.start_reading else ""
        parts = [f"steps of the {totals} in {values}{start}" if source.totalled else values]
        if source.bad is not None:
            parts.append(f"{quoted(source.bad)} as bad")
        if source.blank is not None:
            parts.append(f"empty cells as {'zero' if source.blank == 'zero' else 'gaps'}")
        if source.below is not None:
            parts.append(f"a value below a limit is {STAND_INS[source.below][1]}")
        if roles.subgroup is not None:
            parts.append(f"subgroups by {names[roles.subgroup]}")
        elif roles.run > 1:
            parts.append(f"subgroups of {roles.run} consecutive rows")
        elif several or roles.summarised:
            parts.append("one subgroup to a row" if several else "each row sums up a subgroup")
        return parts + [f"{key} in {names[index]}" for key, index in roles.beside.items()]

    def _of_the_rows(self) -> list[str]:
        source, first, last = self.source, int(self.rows[0]), int(self.rows[-1])
        span = row_listing([first]) if first == last else f"rows {first}–{last}"
        if len(self.rows) <= last - first:
            span = f"{len(self.rows):,} of {span}"
        if where := [each for each in source.where if not each.endswith(f"={EVERY}")]:
            span += f" with {listing(where)}"
        parts = [span]
        if source.skip_rows:
            parts.append(
                f"{row_listing(sorted(set(source.skip_rows)), MANY_LISTED)} left out by choice"
            )
        if source.hidden == "skip" and (hidden := self.layout.sheet.hidden):
            parts.append(f"hidden {row_listing(hidden)} left out")
        return [*parts, "newest first"] if source.newest_first else parts


@dataclass(eq=False)
class Findings:
    """As much as could be made out of a source, up to a `reading` or an `error`."""

    book: DataBook | None = None
    sheet: Worksheet | None = None
    layout: Layout | None = None
    table: DataTable | None = None
    roles: ColumnRoles | None = None
    body: Body | None = None
    reading: Reading | None = None
    error: InputError | None = None
    caveats: list[Caveat] = field(default_factory=list)

    def row_roles(self, rows: list[int]) -> dict[int, RowRole]:
        """The roles of those `rows` under the header that are left out."""
        return {} if self.body is None else self.body.ledger.roles(rows)


class _LastValueCache(Generic[T]):
    """The last value that was made, so that an edit of the design parses no file again."""

    def __init__(self) -> None:
        self._held: tuple[Hashable, T] | None = None

    def get(self, key: Hashable, make: Callable[[], T]) -> T:
        held = self._held
        if held is None or held[0] != key:
            held = self._held = None  # Two large files must not be in memory together.
            held = self._held = key, make()
        return held[1]


_books, _findings = _LastValueCache[DataBook](), _LastValueCache[Findings]()
_part_findings = _LastValueCache[Findings]()
"""Kept apart, so that charting each series does not displace a reading of the whole file."""
_splits = _LastValueCache[Split]()
_part: ContextVar[tuple[Split, Part] | None] = ContextVar("part", default=None)


def split_of(source: DataSource, wanted: Wanted) -> Split:
    """The series of a source that has several."""
    content = content_of(source)

    def make() -> Split:
        sheet, caveats = choose_sheet(_book(content, source).sheets, source, wanted)
        layout = lay_out(sheet.transposed() if source.transposed else sheet, source)
        split = split_table(table_of(layout, source), source, wanted)
        return replace(split, caveats=(*caveats, *split.caveats))

    choices = tuple(getattr(source, name) for name in (*TABLE_KEYS, "each"))
    return _splits.get((_signature(content, source), choices, wanted), make)


@contextmanager
def reading_part(split: Split, part: Part) -> Iterator[None]:
    """Have this thread read one series from the rows that are split off, and not from the file."""
    token = _part.set((split, part))
    try:
        yield
    finally:
        _part.reset(token)


def read(source: DataSource, wanted: Wanted) -> Reading:
    """The source's samples, or an `InputError`: a `Question` if a choice would settle it."""
    found = examine(source, wanted)
    if found.error is not None:
        raise found.error.with_traceback(None)
    assert found.reading is not None
    # The reading may be one that was kept, of a source that differs in its other keys.
    choices = {key: getattr(found.reading.source, key) for key in TABLE_KEYS}
    return replace(found.reading, source=structs.replace(source, **choices))


def examine(source: DataSource, wanted: Wanted) -> Findings:
    """Read the source as far as that goes."""
    try:
        content = content_of(source)
    except InputError as error:
        return Findings(error=error)
    choices = (*(getattr(source, name) for name in TABLE_KEYS), _part.get())
    kept = _findings if _part.get() is None else _part_findings
    found = kept.get(
        (_signature(content, source), choices, wanted), lambda: _likeliest(content, source, wanted)
    )
    if found.book is None:  # A workbook that ran out of time or memory may open the next time.
        kept.get(object(), Findings)
    return found


def _likeliest(content: bytes | str, source: DataSource, wanted: Wanted) -> Findings:
    """Read the source as it stands, and again where a doubt has a likelier answer that works."""
    found = Findings()
    try:
        _fill(found, _book(content, source), source, wanted)
    except InputError as error:
        found.error = error.with_traceback(None)
        if isinstance(error, Question) and found.layout and not source.transposed:
            found.error = found.layout.offering_transposed(error)
        _sort_head(found, source)
        return found
    # Several series would be results of another form, so that is only ever offered.
    likely = (each for each in doubts_among(found.caveats) if each.likelier)
    doubt = next((x for x in likely if "by" not in x.answers[x.likelier].changes), None)
    if doubt is not None and wanted.presumes:
        presumed = structs.replace(source, **doubt.answers[doubt.likelier].changes)
        if (other := _likeliest(content, presumed, wanted)).reading is not None:
            other.caveats.insert(0, doubt.reordered())
            other.reading = replace(other.reading, caveats=tuple(other.caveats))
            return other
    return found


def open_table(source: DataSource) -> tuple[DataBook, DataTable]:
    """The table with the types of its columns, from its first rows alone."""
    book = _book(content_of(source), source)
    sheet, _ = choose_sheet(book.sheets, source, None)
    return book, table_of(
        lay_out(sheet.transposed() if source.transposed else sheet, source), source
    )


def _book(content: bytes | str, source: DataSource) -> DataBook:
    return _books.get(_signature(content, source), lambda: open_book(content, source))


def _signature(content: bytes | str, source: DataSource) -> Hashable:
    return source.path, source.sheet, source.separator, source.encoding, source.transposed, content


def _fill(found: Findings, book: DataBook, source: DataSource, wanted: Wanted) -> None:
    found.book = book
    among = None
    if (known := _part.get()) is None:
        sheet, caveats = choose_sheet(book.sheets, source, wanted)
        found.sheet = sheet = sheet.transposed() if source.transposed else sheet
        found.caveats = [*sheet.caveats, *caveats]
        found.layout = lay_out(sheet, source)
        table = table_of(found.layout, source)
    else:
        table, among = known[0].table, known[1].rows
        found.caveats = list(table.layout.sheet.caveats)
        if not known[1].has_all_rows:
            head = [table.layout.fitted(row) for _, row in among[:HEAD_ROWS]]
            table = replace(table, columns=columns_of(table.layout, head))
    found.table, layout = table, table.layout
    found.roles = roles = find_roles(layout, table.columns, source, wanted)
    found.body = body = _body(table, roles.values, source, among)
    extract = Extraction(table, roles, body, source, wanted).run()
    found.caveats += [*layout.caveats(), *roles.caveats, *extract.caveats]
    found.reading = Reading(
        source,
        table,
        roles,
        extract.decimal,
        extract.samples,
        extract.rows,
        tuple(found.caveats),
        extract.beside,
        extract.unit,
    )


def _body(
    table: DataTable, values: tuple[int, ...], source: DataSource, among: Numbered | None = None
) -> Body:
    selection = Selection(table.layout, table.whole, source.where if among is None else (), among)
    return Body(table.layout, table.columns, values, source, selection)


def _sort_head(found: Findings, source: DataSource) -> None:
    """Give the first rows their roles, although the column of values is still in question."""
    if found.table is not None and found.body is None:
        found.body = _body(found.table, (), source)
        with suppress(InputError):
            next(found.body.chunks(), None)
