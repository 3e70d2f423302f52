"""A column of two words, as 1 for a defective and 0 for a good item."""

from array import array

import numpy as np

from cusumgui.models.sampling.samples import Floats
from cusumgui.reading.asking import Answer, Note, Question, listing
from cusumgui.reading.cells.numbers import is_gap
from cusumgui.reading.cells.text import Cell, Row, folded, quoted, tidy
from cusumgui.reading.cells.verdicts import bad_words, is_bad
from cusumgui.reading.source import DataSource, DecimalMark
from cusumgui.reading.structure import hints
from cusumgui.reading.structure.body import skipping
from cusumgui.reading.structure.columns import Column
from cusumgui.reading.values.faults import Place

_MOST_WORDS = 20
_BLANK, _GAP = 0, 1


class WordColumns:
    """Reads chunks of rows. `what` is the name of the bad outcome, as in "a defective"."""

    mark: DecimalMark = "."

    def __init__(self, columns: list[Column], source: DataSource, what: str) -> None:
        self._columns, self._source, self._what = columns, source, what
        self._bad = None if source.bad is None else folded(source.bad)
        self._codes = array("B")
        self._known: dict[Cell, int] = {}
        self._words: dict[str, Place] = {}

    def add(self, numbers: list[int], rows: list[Row]) -> None:
        """Take in `rows`, whose row numbers are `numbers`."""
        for at, row in zip(numbers, rows, strict=True):
            for column in self._columns:
                if (cell := row[column.index]) not in self._known:
                    self._known[cell] = self._code(Place(at, column.name, cell))
                self._codes.append(self._known[cell])

    def _code(self, place: Place) -> int:
        word = folded(place.cell)
        if word != self._bad and is_gap(word):
            return _GAP if word else _BLANK
        self._words.setdefault(word, place)
        if len(self._words) > _MOST_WORDS:
            raise self._too_many()
        return 2 + list(self._words).index(word)

    def finish(self, notes: list[Note]) -> Floats:
        """The verdicts, a row of them for each row, with NaN for a gap."""
        bad = self._bad_words(notes)
        # Where only the defectives are marked, an empty cell is a good item.
        blank = 0.0 if self._bad is not None and set(self._words) == bad else np.nan
        meanings = np.array([blank, np.nan, *(word in bad for word in self._words)])
        return np.asarray(meanings[np.array(self._codes)].reshape(-1, len(self._columns)))

    def _bad_words(self, notes: list[Note]) -> set[str]:
        words, name = self._words, quoted(self._columns[0].name)
        written = [tidy(place.cell) for place in words.values()]
        if self._bad is None:
            marks_only = _BLANK in self._known.values() and len(words) == 1 and is_bad(*words)
            if not marks_only and (known := bad_words(words)) is not None:
                return known
            if set(words) <= {"0", "1"} and not hints.SURVIVAL.search(self._columns[0].key):
                notes.append(Note(f"In {name}, 1 was read as {self._what}.", (Answer("It is 0", {"bad": "0"}),)))
                return {"1"}
        if len(words) > 2:
            raise self._too_many()
        if self._bad is not None and (self._bad in words or len(words) < 2):
            if self._bad not in words and bad_words(words) != set():
                notes.append(Note(f"No cell of {name} says {quoted(self._bad)}, only {listing(written)}."))
            return {self._bad}
        lack = "" if self._bad is None else f", and no {quoted(self._bad)}"
        raise Question(
            f"{name} holds {listing(written)}{lack}. Choose the word that marks {self._what}.",
            "bad",
            [Answer(word, {"bad": word}) for word in written],
        )

    def _too_many(self) -> Question:
        counts = np.bincount(np.array(self._codes), minlength=2 + len(self._words))[2:]
        places = [place for _, place in sorted(zip(-counts, self._words.values(), strict=True), key=lambda pair: pair[0])]
        return Question(
            f"{places[2]} is neither {quoted(places[0].cell)} nor {quoted(places[1].cell)}. "
            "Correct it, or empty it for a gap.",
            "columns",
            [skipping(self._source, [places[2].row])],
        )
