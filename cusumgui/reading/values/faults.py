"""The error for a cell that cannot be read."""

from typing import NamedTuple

from cusumgui.reading.asking import Question
from cusumgui.reading.cells.text import Cell, quoted
from cusumgui.reading.cells.types import CellType, cell_type
from cusumgui.reading.source import DataSource
from cusumgui.reading.structure.body import skip_rows_answer


class Place(NamedTuple):
    """A cell, with its row's number and its column's name."""

    row: int
    column: str
    cell: Cell

    @property
    def where(self) -> str:
        """Its row and column, for a message."""
        return f"Row {self.row}, column {quoted(self.column)}"

    def __str__(self) -> str:
        return f"{self.where}: {quoted(self.cell)}"


def unreadable(place: Place, what: str, source: DataSource, more: int | None = 0) -> Question:
    """The error that a cell is not `what` it should be, nor so many `more` (None: countless)."""
    if cell_type(place.cell) is CellType.FORMULA:
        message = (
            f"{place} is a formula that was never calculated. Open the file in a spreadsheet and "
            "save it."
        )
        return Question(message, "columns", ())
    others = f" {more} more cells are not either." if more and more > 1 else ""
    message = f"{place} is not {what}.{others} Correct it, or empty it for a gap."
    return Question(
        message, "columns", [] if more is None else [skip_rows_answer(source, [place.row])]
    )
