"""Where the table lies in a sheet: its header, its first row of data and its columns' names."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from itertools import islice, pairwise

from cusumgui.errors import InputError
from cusumgui.reading.asking import Answer, Caveat, Doubt, NoRows, Question, listing
from cusumgui.reading.cells.text import (
    Row,
    folded,
    is_blank,
    letter,
    letter_index,
    quoted,
    texts,
    tidy,
)
from cusumgui.reading.cells.types import is_valued
from cusumgui.reading.formats.sheet import Worksheet
from cusumgui.reading.structure.header import (
    NEARBY_ROWS,
    Numbered,
    first_data_index,
    is_blank_or_comment,
    is_units,
    likeliest_header,
    names_by_number,
    row_with_names,
)

TRANSPOSE = Answer(
    "The samples run across", {"transposed": True, "header_row": None, "columns": ()}
)
_LONGEST_NAME = 200
"""Characters kept of a column's name, which messages and menus show."""
_FEWEST_ACROSS = 3
"""A name with fewer values after it is a detail, and no series that runs across."""
_FEWEST_REGULAR_BLANKS = 3
"""Fewer missing values may well be evenly spaced by chance."""


@dataclass(frozen=True, eq=False)
class Layout:
    """Where a table lies in its sheet. Rows count from 1; `header_row` is 0 for no header."""

    sheet: Worksheet
    header_row: int
    first_row: int
    names: tuple[str, ...]
    blanks_are_gaps: bool
    """In a single column an empty row is a missing value, unless such rows come regularly."""
    chosen: bool
    """The user has named the header's row, or a column in it."""

    @property
    def header(self) -> Row:
        """The header's cells, of full width; all empty where there is no header."""
        return self.fitted(self.sheet.head[self.header_row - 1] if self.header_row else [])

    @cached_property
    def units(self) -> Row:
        """The cells of the row of units under the header; all empty where there is none."""
        between = self.sheet.head[self.header_row : self.first_row - 1] if self.header_row else []
        return self.fitted(
            next((row for row in between if not is_blank_or_comment(row) and is_units(row)), [])
        )

    @cached_property
    def head(self) -> Numbered:
        """The first rows under the header that hold anything, all of full width."""
        numbered = islice(enumerate(self.sheet.head, 1), self.first_row - 1, None)
        return [(at, self.fitted(row)) for at, row in numbered if not is_blank_or_comment(row)]

    @property
    def runs_across(self) -> bool:
        """Whether the table is wider than high, with a name and then values in its rows."""
        rows = [texts(row) for _, row in self.head]
        named = [
            row
            for row in rows
            if row and not is_valued(row[0]) and 2 * sum(map(is_valued, row)) >= len(row) - 1
        ]
        longest = max(map(len, named), default=0)
        return 2 * len(named) >= len(rows) and longest > max(len(rows) + 1, _FEWEST_ACROSS)

    def offering_transposed(self, question: Question) -> Question:
        """The question about the values, with the advice to turn a table that runs across."""
        offered = any("transposed" in answer.changes for answer in question.answers)
        if offered or question.field != "columns" or not self.runs_across:
            return question
        message = f"{question} If the samples run across, choose transposed."
        return Question(message, "columns", (TRANSPOSE, *question.answers))

    def fitted(self, row: Row) -> Row:
        """The row, padded or cut to as many cells as there are columns."""
        return (row + [""] * len(self.names))[: len(self.names)]

    def find(self, name: str, field: str) -> int:
        """The index of the column of that name, whatever its case; or of that number or letter."""
        if places := self._places(name):
            return places[0]
        lack = "" if self.header_row else "no header row, and "
        message = (
            f"The data has {lack}no column {quoted(name)}. Its columns are {listing(self.names)}."
        )
        answers = [self.answer(field, known) for known in self.names] if field != "where" else []
        if any(folded(name) == folded(row[0]) for _, row in self.head):
            message += " A row has that name: if the samples run across, choose transposed."
            answers.insert(0, Answer(TRANSPOSE.label, {"transposed": True, "header_row": None}))
        if self.sheet.recodings and not name.isascii():
            message += " If those look wrong, choose the file's encoding."
            answers = list(self.sheet.recodings)
        raise Question(message, field, answers)

    @staticmethod
    def answer(field: str, name: str) -> Answer:
        """The answer that gives the column `name` the role `field`."""
        return Answer(name, {field: (name,) if field == "columns" else name})

    @cached_property
    def _margin(self) -> int:
        """The empty columns before a workbook's data, which the first release did not count."""
        rows = [row for row in self.sheet.head if not is_blank(row)]
        margin = min(next(i for i, cell in enumerate(row) if tidy(cell)) for row in rows)
        return 0 if self.sheet.name is None else margin

    def _places(self, name: str) -> list[int]:
        """The columns that `name` can mean, the likeliest first.

        Saved designs have "Column 2" and "x (2)" counted from where the data starts, and a bare
        number is counted from column A. An empty column is meant only if no other can be.
        """
        wanted, margin = folded(name), self._margin
        keys = [folded(known) for known in self.names]
        places = [i for i, known in enumerate(self.names) if known == name]
        places = places or [i for i, key in enumerate(keys) if key == wanted]
        if len(places) > 1:
            return []
        if found := re.fullmatch(r"(.*) \(([0-9]{1,4})\)", wanted):
            at = int(found[2]) - 1 + margin
            renamed = keys[at : at + 1] == [f"{found[1]} ({at + 1})"]
            if renamed and folded(self.header[at]) == found[1]:
                places.append(at)
        elif places:
            return places
        elif found := re.fullmatch(r"(column )?([0-9]{1,4})", wanted):
            at = int(found[2]) - 1
            places = [] if at < 0 else [at + margin, at] if found[1] else [at, at + margin]
        elif found := re.fullmatch(r"(?:column )?([a-z]{1,3})", wanted):
            places = [letter_index(found[1])]
        places = [at for at in dict.fromkeys(places) if at < len(self.names)]
        return [at for at in places if at >= margin] or places

    def counting_doubt(self, names: tuple[str, ...], field: str) -> Caveat | None:
        """A warning if the columns `names` of role `field` would be others if counted otherwise."""
        places = {name: self._places(name) for name in names}
        if not (doubtful := [name for name in names if len(places[name]) > 1]):
            return None
        taken, other = (
            tuple(f"Column {letter(places[name][way])}" for name in names) for way in (0, -1)
        )
        # All of a role's columns are counted in one way, so one that settles it settles all.
        if len(set(other)) < len(set(taken)):
            return None
        answers = [
            Answer(", ".join(way), {field: way if field == "columns" else way[0]})
            for way in (other, taken)
        ]
        message = (
            f"{quoted(doubtful[0])} may count from column A or from {letter(self._margin)}, where "
            "the data starts. Choose the column by its letter."
        )
        reading = f"column {letter(places[doubtful[0]][0])} is read"
        return Question(message, field, answers).presuming(
            reading, "Which column is meant?", answers[1]
        )

    def _numbers_as_names(self) -> list[Caveat]:
        """A header of numbers alone might be a wild first sample, unless it counts columns."""
        names = [tidy(cell) for cell in self.header]
        if self.chosen or not all(map(str.isdigit, names)) or names[0] in ("0", "1"):
            return []
        found = f"Row {self.header_row} ({quoted(', '.join(names))}) has only numbers."
        answers = (
            Answer("It is the header", {"header_row": self.header_row}),
            Answer("It is a sample", {"header_row": 0, "columns": ()}),
        )
        return [Doubt.of(found, answers, heading="What is the first row?")]

    def caveats(self) -> list[Caveat]:
        """Warnings about the rows around the header that might have been meant as data."""
        doubtful = list(enumerate(self.sheet.head, 1))[self.header_row : self.first_row - 1]
        if self.header_row > 1:
            # The header may be the row above, and the row taken for it a faulty first sample.
            above, header = self.sheet.head[self.header_row - 2 : self.header_row]
            if len(texts(above)) == len(texts(header)) > 1 and not any(map(is_valued, above)):
                doubtful.insert(0, (self.header_row - 1, above))
        return self._numbers_as_names() + [
            Caveat(
                f"Row {at} ({quoted(', '.join(texts(row)))}) was left out.",
                (Answer(f"Row {at} is the header", {"header_row": at, "columns": ()}),),
            )
            for at, row in doubtful
            if not (is_blank_or_comment(row) or is_units(row))
        ]


def find_layout(sheet: Worksheet, header_row: int | None, expected: tuple[str, ...] = ()) -> Layout:
    """The table in `sheet`. The names that are `expected` help to find its header."""
    head = sheet.head
    filled = [(at, row) for at, row in enumerate(head, 1) if not is_blank_or_comment(row)]
    if not filled:
        raise NoRows("The data is empty.")
    if header_row is not None and header_row > len(head):
        raise InputError(f"header_row must be at most {len(head)}, not {header_row}.", "header_row")
    if header_row is None and names_by_number(filled[0][1], expected):
        header_row = filled[0][0]
    chosen = header_row is not None
    below = [(at, row) for at, row in filled if at > (header_row or 0)]
    start = first_data_index(below, named=chosen)
    if header_row is None:
        nearby = [row for _, row in below[start : start + NEARBY_ROWS]]
        header_row = likeliest_header(below[:start], nearby, expected)
        if not header_row and nearby and (at := below[start][0] - 1) and sheet.separator != " ":
            # A line such as "# of run,weight" is no comment if it has a name for each column.
            header_row = at if len(texts(head[at - 1])) == len(nearby[0]) > 1 else 0
        # A number in the title, such as a year, can pass for the first value.
        if (named := row_with_names(filled, expected)) > header_row:
            return find_layout(sheet, named)
    between = [(at, row) for at, row in below[:start] if header_row and at > header_row]
    header = head[header_row - 1] if header_row else []
    # A word under the header of a single column is a bad value, unless it is a unit.
    stray = [at for at, row in between if len(texts(row)) == 1 and not is_units(row)]
    if start >= len(below) and not stray:
        raise NoRows("The data has a header but no rows of values.")
    first_row = stray[0] if stray else below[start][0]
    data = [row for at, row in filled if at >= first_row]
    if not is_blank(header) and sheet.separator in (",", " "):
        width = len(header)
    else:
        width = max(map(len, [header, *data]))
    used = {i for row in (header, *data) for i, cell in enumerate(row) if tidy(cell)}
    gaps = len(used) == 1 and not _blanks_are_regular(head[first_row - 1 :])
    return Layout(sheet, header_row, first_row, _names(header, width, sheet), gaps, chosen)


def _names(header: Row, width: int, sheet: Worksheet) -> tuple[str, ...]:
    given = [tidy(cell)[:_LONGEST_NAME] for cell in (header + [""] * width)[:width]]
    repeats = Counter(map(folded, given))
    return tuple(
        f"Column {i + 1 if sheet.name is None else letter(i)}"
        if not name
        else f"{name} ({i + 1})"
        if repeats[folded(name)] > 1
        else name
        for i, name in enumerate(given)
    )


def _blanks_are_regular(rows: list[Row]) -> bool:
    """Whether empty rows space the values out, or set subgroups apart, from start to end."""
    last = max(i for i, row in enumerate(rows) if not is_blank(row))
    blanks = [i for i, row in enumerate(rows[:last]) if is_blank(row)]
    periods = {later - earlier for earlier, later in pairwise([-1, *blanks])}
    return (
        len(blanks) >= _FEWEST_REGULAR_BLANKS
        and len(periods) == 1
        and last - blanks[-1] <= min(periods)
    )
