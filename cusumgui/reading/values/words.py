"""A column of two words, as 1 for a defective and 0 for a good item."""

import math
from array import array
from collections.abc import Sequence

import numpy as np

from cusumgui.numerics.arrays import Array, Ints
from cusumgui.reading.asking import Answer, Caveat, Doubt, Question, listing
from cusumgui.reading.cells.numbers import is_gap
from cusumgui.reading.cells.text import Cell, Row, folded, quoted, tidy
from cusumgui.reading.cells.types import has_failed, is_bad
from cusumgui.reading.source import DataSource, DecimalMark
from cusumgui.reading.structure import hints
from cusumgui.reading.structure.body import skip_rows_answer
from cusumgui.reading.structure.columns import DataColumn
from cusumgui.reading.values.faults import Place

_MOST_WORDS = 20
"""A column with more words than this holds no verdicts, and is not read to its end."""
_BLANK, _GAP, _FIRST_WORD = 0, 1, 2
"""The codes of cells. Each word gets the next one."""


class WordColumns:
    """Reads chunks of rows of verdicts on items."""

    mark: DecimalMark = "."
    unit = ""
    what = "a defective"

    def __init__(self, columns: list[DataColumn], source: DataSource) -> None:
        self._columns, self._source = columns, source
        self._bad = None if source.bad is None else folded(source.bad)
        self._codes = array("B")
        self._known: dict[Cell, int] = {}
        self._words: dict[str, Place] = {}

    def add(self, numbers: Sequence[int], rows: list[Row]) -> None:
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
        return _FIRST_WORD + list(self._words).index(word)

    def finish(self, caveats: list[Caveat]) -> Array:
        """The verdicts, a row of them for each row, with NaN for a gap."""
        bad = self._bad_words(caveats)
        blank = 0.0 if self._blank_is_good(bad) else np.nan
        meanings = np.array([blank, np.nan, *(word in bad for word in self._words)])
        return np.asarray(meanings[np.array(self._codes)].reshape(-1, len(self._columns)))

    def _blank_is_good(self, bad: set[str]) -> bool:
        """Where only the defectives are marked, an empty cell is a good item."""
        return set(self._words) == bad

    def _verdict(self, word: str) -> bool | None:
        return is_bad(word)

    def _bad_words(self, caveats: list[Caveat]) -> set[str]:
        words, name = self._words, quoted(self._columns[0].name)
        written = [tidy(place.cell) for place in words.values()]
        verdicts = {word: self._verdict(word) for word in words}
        if self._bad is None and None not in verdicts.values():
            return {word for word in words if verdicts[word]}
        unexplained = sum(word != self._bad and verdicts[word] is not False for word in words)
        if unexplained > 1 and len(words) > 2:
            raise self._too_many()
        if self._bad is not None and (self._bad in words or len(words) < 2):
            if self._bad not in words and set(verdicts.values()) != {False}:
                caveats.append(
                    Caveat(
                        f"No cell of {name} says {quoted(self._source.bad or '')}, "
                        f"only {listing(written)}."
                    )
                )
            return {self._bad}
        rarest_first = self._counts().argsort(kind="stable")
        lack = "" if self._bad is None else f", and no {quoted(self._source.bad or '')}"
        raise Question(
            f"{name} holds {listing(written)}{lack}. Choose the word that marks {self.what}.",
            "bad",
            [Answer(written[i], {"bad": written[i]}) for i in rarest_first],
        )

    def _counts(self) -> Ints:
        """How often each word has come."""
        counts = np.bincount(np.array(self._codes), minlength=_FIRST_WORD + len(self._words))
        return counts[_FIRST_WORD:]

    def _too_many(self) -> Question:
        counts = self._counts()
        places = [
            place
            for _, place in sorted(
                zip(-counts, self._words.values(), strict=True), key=lambda pair: pair[0]
            )
        ]
        return Question(
            f"{places[2]} is neither {quoted(places[0].cell)} nor {quoted(places[1].cell)}. "
            "Correct it, or empty it for a gap.",
            "columns",
            [skip_rows_answer(self._source, [places[2].row])],
        )


class NameColumn:
    """Gives each of a column's names a number, and an empty cell NaN."""

    mark: DecimalMark = "."
    unit = ""

    def __init__(self, column: DataColumn) -> None:
        self._column, self._codes, self._values = column, {"": math.nan}, array("d")

    def add(self, numbers: Sequence[int], rows: list[Row]) -> None:
        """Take in `rows`, whose row numbers are `numbers`."""
        names = (folded(row[self._column.index]) for row in rows)
        self._values.extend(self._codes.setdefault(name, len(self._codes)) for name in names)

    def finish(self, caveats: list[Caveat]) -> Array:
        return np.reshape(self._values, (-1, 1))


class StatusColumn(WordColumns):
    """Reads whether each unit of a life test has failed."""

    what = "a failure"

    def finish(self, caveats: list[Caveat]) -> Array:
        if not self._words and self._source.blank != "zero":
            answers = (
                Answer("No unit has failed yet", {"blank": "zero"}),
                Answer("Each row is a failure", {"status": ""}),
            )
            found = f"The status column {quoted(self._columns[0].name)} is empty."
            caveats.append(Doubt.of(found, answers, 1))
        return super().finish(caveats)

    def _blank_is_good(self, bad: set[str]) -> bool:
        return True

    def _verdict(self, word: str) -> bool | None:
        # A "yes" under "Suspended" means the opposite of one under "Failed".
        return is_bad(word) if hints.SURVIVAL.search(self._columns[0].key) else has_failed(word)
