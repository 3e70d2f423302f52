"""The rows under the header, sorted into samples and the rest as they stream by."""

from collections.abc import Iterator, Sequence

from cusumgui.progress import checkpoint
from cusumgui.reading.asking import Answer, Caveat, Doubt, Question, row_listing
from cusumgui.reading.cells.text import Row, is_blank, quoted, shapes, tidy
from cusumgui.reading.source import DataSource
from cusumgui.reading.structure.columns import NUMERIC, DataColumn
from cusumgui.reading.structure.header import (
    SHORTEST_RULER,
    Numbered,
    is_blank_or_comment,
    is_ruler,
)
from cusumgui.reading.structure.layout import Layout
from cusumgui.reading.structure.ledger import Ledger, RowRole
from cusumgui.reading.structure.pattern import Oddity, Oddness, Pattern
from cusumgui.reading.structure.table import Selection

_CHUNK = 2048
"""Rows handled at once: enough for whole-column checks to pay, few enough to cancel promptly."""
_MOST_BLANKS = 1000
"""So many empty rows end a table."""
_MOST_ODD = 20_000
"""More odd rows than this are a pattern of their own."""
_SEEN = 4
"""Rows kept from each later chunk, so that checks of the order see the whole file."""
_TAIL = 15
"""Last rows kept, for the preview and to name the summaries under a table."""
_EVEN_SHARE = 0.8
"""Where this share of lines has every cell, a shorter line has been cut."""
_FEWEST_WITH_DECIMALS = 4
"""So many values with decimals make a last one without them look cut off."""


class Body:
    """The rows under the header, read once.

    `chunks` gives the samples' rows. The other attributes are complete once it has ended.
    """

    def __init__(
        self,
        layout: Layout,
        columns: list[DataColumn],
        values: tuple[int, ...],
        source: DataSource,
        selection: Selection,
    ) -> None:
        self._layout, self._columns, self._values = layout, columns, values
        self._source, self._selection = source, selection
        self.pattern = Pattern(layout, columns, values)
        self.ledger = Ledger()
        self.odd: dict[int, Oddity] = {}
        """By row number, those of the rows given that may yet be no samples."""
        self.seen: Numbered = []
        """The first rows given, and a few from all the way down."""
        self.tail: Numbered = []
        self._kept = set(source.keep_rows)
        self._skipped = dict.fromkeys(
            layout.sheet.hidden if source.hidden == "skip" else (), RowRole.HIDDEN
        )
        self._skipped |= dict.fromkeys(source.skip_rows, RowRole.SKIPPED)
        self._waiting: Numbered = []
        """Empty rows and sentences, which are samples only if another sample follows them."""
        self._blanks = 0
        self._ended = False
        self._short: list[Caveat] = []
        """The warning about the first row that lacks a cell, where the spaces do not show which."""
        lengths = [
            len(row)
            for row in layout.sheet.head[layout.first_row - 1 :]
            if not is_blank_or_comment(row)
        ]
        full = sum(length >= len(layout.names) for length in lengths)
        self._even = layout.sheet.name is None and full >= max(_EVEN_SHARE * (len(lengths) - 1), 2)

    def chunks(self) -> Iterator[tuple[Sequence[int], list[Row]]]:
        """The rows of full width with their numbers, a few at a time."""
        for given in self._selection.chunks(_CHUNK):
            checkpoint(min(given[0][0] / max(self._layout.sheet.height, 1), 1))
            numbers, rows = self._keep_samples(*given)
            if rows:
                count = _CHUNK if len(self.seen) < _CHUNK else _SEEN
                self.seen += zip(numbers[:count], rows[:count], strict=True)
                self.tail += zip(numbers[-_TAIL:], rows[-_TAIL:], strict=True)
                del self.tail[:-_TAIL]
                yield numbers, rows
        self._leave_waiting()
        if len(self.odd) >= _MOST_ODD:
            self.odd.clear()

    def caveats(self) -> list[Caveat]:
        """Warnings about the rows that were left out, and about hidden rows that were not."""
        caveats = self.ledger.caveats(self._source.keep_rows) + self._short
        sheet = self._layout.sheet
        hidden = [at for at in sheet.hidden if at >= self._layout.first_row]
        if hidden and self._source.hidden is None:
            rows = row_listing(hidden)
            answers = (
                Answer("All rows", {"hidden": "keep"}),
                Answer("Only the visible rows", {"hidden": "skip"}),
            )
            found = f"The workbook keeps {rows} hidden."
            caveats.append(Doubt.of(found, answers, heading="Which rows count?"))
        return caveats

    def _keep_samples(
        self, numbers: Sequence[int], given: list[Row]
    ) -> tuple[Sequence[int], list[Row]]:
        width = len(self._layout.names)
        void = is_blank(given[0]) and given.count(given[0]) == len(given)
        if void and (self._ended or self._blanks > _MOST_BLANKS):
            return [], []
        rows, suspects = given, set[int]()
        if set(map(len, given)) != {width}:
            rows = [row if len(row) == width else self._layout.fitted(row) for row in given]
            if self._layout.sheet.name is None:
                least = width if self._even or self._layout.sheet.separator == " " else 0
                suspects = {i for i, row in enumerate(given) if not least <= len(row) <= width}
        suspects |= self.pattern.suspect_rows(rows)
        if self._layout.sheet.ends_open and numbers[-1] == self._layout.sheet.height:
            suspects.add(len(rows) - 1)
        interrupted = self._blanks or self._waiting or self._ended
        if not (suspects or interrupted or self._selection or self._skipped):
            return numbers, rows
        taken: Numbered = []
        for index, (at, row) in enumerate(zip(numbers, rows, strict=True)):
            role = RowRole.SAMPLE
            if index in suspects or self._ended or self._blanks > _MOST_BLANKS:
                role = self._role(at, given[index], row)
            else:
                self._blanks = 0
            if role is RowRole.SAMPLE and self._selection and not self._selection.takes(row):
                role = RowRole.FILTERED
            role = self._skipped.get(at, role)
            if role is RowRole.SAMPLE:
                if index in suspects and at not in self._kept and self.pattern.is_sentence(row):
                    self._waiting.append((at, row))
                    continue
                if self._waiting:
                    taken += self._waiting
                    self._waiting = []
                taken.append((at, row))
            elif role is not RowRole.BLANK:
                self.odd.pop(at, None)
                self.ledger.add(role, at, given[index])
            elif self._layout.blanks_are_gaps and self._blanks <= _MOST_BLANKS and not self._ended:
                self._waiting.append((at, row))
        return [at for at, _ in taken], [row for _, row in taken]

    def _leave_waiting(self) -> None:
        for at, row in self._waiting:
            self.odd.pop(at, None)
            if not is_blank(row):
                self.ledger.add(RowRole.REMARK, at, row)
        self._waiting = []

    def _role(self, at: int, given: Row, row: Row) -> RowRole:
        if is_blank(given):
            self._blanks += 1
            return RowRole.BLANK
        blanks, self._blanks = self._blanks, 0
        if at in self._kept or at in self._skipped:
            return RowRole.SAMPLE
        if self._ended or blanks > _MOST_BLANKS:
            self._ended = True
            return RowRole.BEYOND
        if is_blank_or_comment(given) or (
            is_ruler(given) and len(tidy(given[0])) >= SHORTEST_RULER
        ):
            return RowRole.COMMENT
        if is_blank(row) and self._layout.sheet.separator not in (",", " "):
            return RowRole.REMARK
        verdict = self.pattern.classify(row, after_blank=blanks > 0)
        self._ended = verdict is RowRole.BEYOND
        if isinstance(verdict, RowRole) and verdict is not RowRole.SAMPLE:
            return verdict
        if self._is_cut(at, given):
            return RowRole.CUT
        if verdict is RowRole.SAMPLE and not self.pattern.is_sentence(row):
            self._check_width(at, given)
            if self._lacks_decimals(at, row):
                verdict = Oddity(Oddness.OPEN_END, row)
        if isinstance(verdict, Oddity) and len(self.odd) < _MOST_ODD:
            if not is_blank(given[len(row) :]) and verdict.doubt >= Oddness.ODD_NAME:
                return RowRole.REMARK
            if verdict.keyed or len(given) > len(row):
                self._check_width(at, given)
            self.odd[at] = verdict
        return RowRole.SAMPLE

    def _is_open_end(self, at: int) -> bool:
        return self._layout.sheet.ends_open and at == self._layout.sheet.height

    def _is_cut(self, at: int, given: Row) -> bool:
        """Whether the line stops early, at or before a value that may then be incomplete."""
        last, values = len(given) - 1, self._values
        if not (self._even and values) or last >= len(self._columns) - 1 or last > max(values):
            return False
        if len(values) > 1:  # The last subgroup may well be smaller.
            whole_row = len(self._columns) - 1 in values
            return not whole_row and self._is_open_end(at)
        if self._is_open_end(at):
            return True
        if last != values[0] or self._layout.sheet.separator == " ":
            return False
        lengths = sorted(len(tidy(cell)) for cell in self._columns[last].filled)
        return len(lengths) > 2 and len(tidy(given[last])) < lengths[1]

    def _lacks_decimals(self, at: int, row: Row) -> bool:
        if not self._is_open_end(at) or len(self._columns) - 1 not in self._values:
            return False
        *others, last = shapes([*self._columns[-1].filled[:-1], row[-1]])
        return (
            len(others) >= _FEWEST_WITH_DECIMALS
            and last.strip("-").isdigit()
            and not any(form.strip("-").isdigit() for form in others)
        )

    def _check_width(self, at: int, given: Row) -> None:
        """Refuse a row with too many cells, and doubt one with too few: they may have slipped."""
        width, separator = len(self._columns), self._layout.sheet.separator
        if not is_blank(given[width:]) and (separator in (",", " ") or not self._layout.header_row):
            advice = (
                "A cell that holds the separator, such as a number with a decimal comma, needs "
                "quotation marks."
            )
        elif (
            separator == " "
            and 1 < len(given) < width
            and len(self._values) == 1
            and any(column.type in NUMERIC for column in self._columns[len(given) :])
        ):
            advice = "The spaces do not show which is missing. Write NA in its place."
        else:
            return
        question = Question(
            f"Row {at} has {len(given)} cells, and the first row has {width}: "
            f"{quoted((separator or ' ').join(map(str, given)))}. {advice}",
            "separator",
            [skip_rows_answer(self._source, [at])],
        )
        if len(given) > width:
            raise question
        text = f"{question} Until then, any such row lacks its last cells."
        self._short = self._short or [Caveat(text, question.answers)]


def skip_rows_answer(source: DataSource, rows: list[int]) -> Answer:
    """The answer that leaves those rows out."""
    kept = tuple(at for at in source.keep_rows if at not in rows)
    changes = {"skip_rows": (*source.skip_rows, *rows), "keep_rows": kept}
    return Answer(f"Leave out {row_listing(rows)}", changes)
