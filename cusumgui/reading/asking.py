"""What the reader says where it cannot be sure, with the answers that would settle it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from cusumgui.errors import InputError
from cusumgui.reading.cells.text import Cell, quoted

MOST_ANSWERS = 12
"""Buttons that fit under a question."""
MOST_OFFERED = 8
"""Columns or series that a question names, which leaves room for its other answers."""
FEW_LISTED, MANY_LISTED, _SPANS_LISTED = 4, 20, 6
"""Names that a message lists in passing, or as its subject; and spans of rows."""


@dataclass(frozen=True)
class Answer:
    """The words on a button, and the fields of the `DataSource` that it sets."""

    label: str
    changes: Mapping[str, object]


class Question(InputError):
    """Nothing is charted until one of the `answers` is given, or the data is corrected."""

    def __init__(self, message: str, key: str, answers: Iterable[Answer]) -> None:
        super().__init__(message, key)
        self.answers = tuple(answers)[:MOST_ANSWERS]

    def presuming(self, reading: str, heading: str, taken: Answer) -> "Doubt":
        """The doubt under which the answer `taken` holds meanwhile, as `reading` says in words."""
        others = (each for each in self.answers if each.changes != taken.changes)
        return Doubt(f"{self} Until then, {reading}.", (taken, *others), heading, str(self))


class NoRows(InputError):
    """The data is empty, or has nothing but a header."""


@dataclass(frozen=True)
class Caveat:
    """A warning beside the chart, and the other ways in which the data could be read."""

    text: str
    answers: tuple[Answer, ...] = ()


@dataclass(frozen=True)
class Doubt(Caveat):
    """A question that the data leaves open. Its `answers` are the readings, in plain words.

    The first is the one by which the data was read. Each of them, the first too, changes the
    source so that the doubt is settled.
    """

    heading: str = "What is one row?"
    found: str = ""
    """What gave rise to it, without how the data was read."""
    weak: bool = False
    """The values only allow the other readings, so it matters only if one concludes otherwise."""
    likelier: int = 0
    """Until the reader has tried it, the index of an answer that is likelier than the first."""
    suggested: int = 0
    """The index of the answer that is preselected. It is never taken without being shown."""

    @classmethod
    def of(
        cls,
        found: str,
        readings: Sequence[Answer],
        likelier: int = 0,
        heading: str = heading,
        *,
        weak: bool = False,
    ) -> "Doubt":
        """The doubt about what was `found`, where the data was read by the first of `readings`."""
        label = readings[0].label
        text = f"{found} It was read so: {label[0].lower()}{label[1:]}."
        return cls(text, tuple(readings), heading, found, weak, likelier)

    def reordered(self) -> "Doubt":
        """This doubt, once the data has been read by the likelier answer."""
        others = list(self.answers)
        return self.of(self.found, (others.pop(self.likelier), *others), heading=self.heading)


def doubts_among(caveats: Iterable[Caveat]) -> tuple[Doubt, ...]:
    """Those of the `caveats` that wait for an answer."""
    return tuple(each for each in caveats if isinstance(each, Doubt))


def listing(cells: Iterable[Cell], most: int = MANY_LISTED) -> str:
    """The first few of some names, in quotation marks."""
    names = list(cells)
    return ", ".join(map(quoted, names[:most])) + (", …" if len(names) > most else "")


def row_listing(rows: Sequence[int], most: int = _SPANS_LISTED) -> str:
    """Rising row numbers, as in "rows 3, 7–9"."""
    spans: list[list[int]] = []
    for shown, row in enumerate(rows):
        if spans and row == spans[-1][1] + 1:
            spans[-1][1] = row
        elif len(spans) == most:
            return f"{row_listing(rows[:shown], most)} and {len(rows) - shown:,} more"
        else:
            spans.append([row, row])
    parts = (f"{first}–{last}" if last > first else f"{first}" for first, last in spans)
    return f"row{'s' if len(rows) > 1 else ''} {', '.join(parts)}"
