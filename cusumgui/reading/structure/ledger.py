"""The account of the rows that are not charted."""

from array import array
from collections.abc import Iterable
from enum import Enum

from cusumgui.reading.asking import FEW_LISTED, Answer, Caveat, listing, row_listing
from cusumgui.reading.cells.text import Row, texts
from cusumgui.reading.cells.types import is_valued

_MOST_HELD = 500
"""Rows whose cells are kept for the preview, and that one click can take back."""
_SEARCHED_FOR_LABELS = 50
"""So many rows give more labels than a warning lists."""


class RowRole(Enum):
    """What a row is. The values are the words that the preview shows."""

    SAMPLE = "sample"
    TITLE = "title"
    HEADER = "header"
    UNITS = "units"
    COMMENT = "comment"
    BLANK = "empty"
    REPEAT = "repeated header"
    SUMMARY = "summary or limit"
    REMARK = "remark"
    CUT = "cut short"
    BEYOND = "another table"
    FILTERED = "another series"
    HIDDEN = "hidden"
    SKIPPED = "left out by you"


_SAID = {
    RowRole.REPEAT: ("repeats the header", "repeat the header"),
    RowRole.SUMMARY: ("is a summary or limit", "are summaries or limits"),
    RowRole.REMARK: ("is a remark", "are remarks"),
    RowRole.CUT: ("is cut short", "are cut short"),
    RowRole.BEYOND: ("lies apart from the table", "lie apart from the table"),
}
"""The roles that the reader gave of its own accord, and so must tell of."""


class Ledger:
    """The numbers of the rows in each role, and the cells of the first of them."""

    def __init__(self) -> None:
        self.rows: dict[RowRole, array[int]] = {}
        self.cells: dict[int, Row] = {}

    def add(self, role: RowRole, at: int, row: Row | None) -> None:
        """Leave out row `at`."""
        if role not in self.rows:
            self.rows[role] = array("i")
        self.rows[role].append(at)
        if row and role is not RowRole.FILTERED and len(self.cells) < _MOST_HELD:
            self.cells[at] = row

    def roles(self, wanted: Iterable[int]) -> dict[int, RowRole]:
        """The roles of those `wanted` rows that are left out."""
        among = set(wanted)
        return {at: role for role, rows in self.rows.items() for at in among.intersection(rows)}

    def caveats(self, kept: tuple[int, ...]) -> list[Caveat]:
        """What was left out, with its rows. `kept` are those that the user has taken back."""
        caveats = []
        for role, (one, many) in _SAID.items():
            if not (rows := sorted(self.rows.get(role, ()))):
                continue
            labels = dict.fromkeys(
                label_of(self.cells[at]) for at in rows[:_SEARCHED_FOR_LABELS] if at in self.cells
            )
            named = (
                f" ({listing(labels, FEW_LISTED)})" if labels and role is not RowRole.REPEAT else ""
            )
            what = f"{many}, and were" if len(rows) > 1 else f"{one}, and was"
            label = "Chart them too" if len(rows) > 1 else "Chart it too"
            undo = Answer(label, {"keep_rows": (*kept, *rows[:_MOST_HELD])})
            answers = (undo,) if role in (RowRole.SUMMARY, RowRole.CUT) else ()
            caveats.append(
                Caveat(f"{row_listing(rows).capitalize()}{named} {what} left out.", answers)
            )
        return caveats


def label_of(row: Row) -> str:
    """What a message calls a row: its first word, or else its cells."""
    cells = texts(row)
    return next((cell for cell in cells if not is_valued(cell)), ", ".join(cells))
