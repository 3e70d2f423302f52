"""The form of a test whose accept and reject columns are typed, or pasted, as one table."""

import re
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any, ClassVar, NamedTuple

import msgspec

from cusumgui.design.spec import Mode, ProcedureSpec
from cusumgui.errors import InputError
from cusumgui.form.entries import Entry
from cusumgui.form.procedure import FormContext, ProcedureForm
from cusumgui.results.headline import Headline

MOST_LINES = 100_100
"""A typed table has room for the rows of the longest life test, and a heading."""
MOST_CHARACTERS = 6_500_000
"""That allows 65 characters to each row. The other limits bound the time for a wrong paste."""
_LONGEST_LINE = 1_000
_MOST_CELLS = 1_000_000

_Columns = tuple[Sequence[float | str], Sequence[float | str]]

_BLANKS = frozenset(["", "-", "--", "–", "—", "#", "*", "+", "n/a", "na", "n.a.", "none"])
_WORDS = re.compile(r"[^\W\d_]{2,}")
_SYMBOLS = re.compile(r"\W*[a-zA-Z]([\s;,|\"]+[a-zA-Z])+\W*")
_SPANS = re.compile(r"(?<=\d) *(?:to|-|–|—|\.\.)(?=\d)|(?<=\d) +(?:to|\.\.) +(?=\d)")


class TableCells(NamedTuple):
    """A typed table: its heading in lower case, and its rows, with "" for a cell that is blank."""

    heading: str
    rows: list[list[str]]


class _TooLongToShow(str):
    """The text of a plan's table that is past the limits for typing, with its columns."""

    columns: _Columns


@lru_cache(maxsize=1)
def cells_of(text: str) -> TableCells:
    """Split a table at tabs, semicolons, bars, spaces or commas. A span is kept as "24..27"."""
    lines = [line for line in _lines(text) if line.strip(" \t;,|-:")]
    separator = next((mark for mark in "\t;|" if mark in text), None)
    first = next((i for i, line in enumerate(lines) if not _is_heading(line)), len(lines))
    heading, lines = " ".join(lines[:first]).lower(), lines[first:]
    if not lines:
        raise InputError("The table has no rows of numbers yet.", "accept")
    lines = [_SPANS.sub("..", line) for line in lines]
    if separator is None and all(re.fullmatch(r"[^ ]*(, *[^ ,]*)+ *", line) for line in lines):
        separator = ","
    rows, count = [], 0
    for line in lines:
        parted = line.split(separator) if separator and separator in line else line.split()
        if (count := count + len(parted)) > _MOST_CELLS:
            raise InputError(f"The table has over {_MOST_CELLS:,} cells. Leave out other columns.")
        cells = (cell.strip().strip('"').rstrip(":") for cell in parted)
        rows.append(["" if cell.lower() in _BLANKS else cell for cell in cells])
    for edge in (-1, 0):
        while all(len(row) > 3 and not row[edge] for row in rows):
            for row in rows:
                del row[edge]
    return TableCells(heading, rows)


def _lines(text: str) -> list[str]:
    if len(text) > MOST_CHARACTERS or len(lines := text.splitlines()) > MOST_LINES:
        raise InputError(
            f"The table is too long: it can have {MOST_LINES:,} lines and {MOST_CHARACTERS:,} "
            "characters."
        )
    for number, line in enumerate(lines, 1):
        if len(line) > _LONGEST_LINE:
            raise InputError(f"Line {number:,} is too long for a row. Give each row its own line.")
    return lines


def _is_heading(line: str) -> bool:
    """A heading has words, and fewer numbers than a row that begins with a stage's name."""
    numbers = [cell for cell in re.split(r"[\s;,|]+", line) if re.fullmatch(r"[\d.]+|#", cell)]
    worded = any(word.lower() not in ("to", "na", "none") for word in _WORDS.findall(line))
    worded = worded or bool(_SYMBOLS.fullmatch(line))
    return worded and len(numbers) < 2 and not re.match(r"\W*\d", line)


def align_columns(heading: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    """A table's text, in columns."""
    table = [heading, *([cell or "-" for cell in row] for row in rows)]
    widths = [max(map(len, column)) + 2 for column in zip(*table, strict=True)]
    return "\n".join("".join(map(str.ljust, row, widths)).rstrip() for row in table)


class TableForm(ProcedureForm, ABC):
    """A form whose entry "accept" holds both columns, shown only in the mode that reads it."""

    reading_key: ClassVar[str] = "table_reading"
    """The entry, if any, that chooses between ways to read the table. It is no key of the spec."""
    _last: ClassVar[tuple[object, _Columns] | None] = None

    @classmethod
    @abstractmethod
    def table_text(cls, spec: Any) -> str:
        """Write the accept and reject columns of a spec as a table."""

    @abstractmethod
    def columns(self, cells: TableCells) -> _Columns:
        """The plan's `accept` and `reject`, or an `InputError` that names a row."""

    @classmethod
    def _text(cls, spec: ProcedureSpec) -> str:
        text = cls.table_text(spec)
        if len(text) > MOST_CHARACTERS or text.count("\n") >= MOST_LINES:
            text = _TooLongToShow(text)
            text.columns = spec.given["accept"], spec.given["reject"]
        return text

    @classmethod
    def values_of(cls, spec: ProcedureSpec) -> dict[str, str | bool]:
        values = super().values_of(msgspec.structs.replace(spec, accept=None, reject=None))
        return values | {"accept": cls._text(spec)} if "accept" in spec.given else values

    def read_keys(self) -> list[str]:
        return [key for key in self.mode.keys if key != "reject"]

    def read(self, key: str) -> dict[str, Any]:
        if key != "accept":
            return super().read(key)
        try:
            accept, reject = self._columns_of(self.typed.values.get(key, ""))
        except InputError as error:
            self.typed.errors[key] = InputError(str(error))
            return {}
        return {"accept": accept, "reject": reject}

    def _columns_of(self, text: str | bool) -> _Columns:
        """Every edit of the form reads all its entries, so the last table is kept."""
        if isinstance(text, _TooLongToShow):
            return text.columns
        asked = type(self), self.model, text, self.typed.text(self.reading_key)
        last = TableForm._last
        if last is None or last[0] != asked:
            TableForm._last = last = asked, self.columns(cells_of(str(text)))
        return last[1]

    def shown_keys(self) -> list[str]:
        return self.read_keys()

    def entry(self, key: str, view: FormContext) -> Entry:
        shown = super().entry(key, view)
        if isinstance(shown.value, _TooLongToShow):
            why = "This table is too long to edit here. The Plan tab shows it."
            shown = replace(shown, value="", placeholder=why)
        return replace(shown, kind="table") if key == "accept" else shown

    def entry_of(self, field: str) -> str:
        return super().entry_of("accept" if field == "reject" else field)

    def changes_for_mode(
        self, new: Mode, solution: Headline | None
    ) -> dict[str, float | str | None]:
        changes = super().changes_for_mode(new, solution)
        if "accept" in new.needs and solution is not None:
            changes["accept"] = self._text(solution.spec)
        return changes
