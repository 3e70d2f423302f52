"""Lines whose cells are set apart by spaces."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from cusumgui.reading.cells.numbers import number
from cusumgui.reading.cells.text import Row
from cusumgui.reading.cells.types import is_valued
from cusumgui.reading.cells.units import unit_of

_Span = tuple[int, int]
_QUOTED = r'"(?:[^"]|"")*"(?!\S)'
_WORDS = re.compile(rf"{_QUOTED}|\S+")
_PHRASES = re.compile(rf"{_QUOTED}|\S+(?: \S+)*")
_SIGNS = ("+", "-", "−")


@dataclass(frozen=True)
class Spacing:
    """How the lines of one text are split."""

    cell: re.Pattern[str] = _WORDS
    signs: bool = False
    """A sign stands apart from its number, as a balance prints it."""
    units: bool = False
    """A unit after a number belongs to that number's cell."""

    def spans(self, line: str) -> list[_Span]:
        """Where the line's cells start and end."""
        spans: list[_Span] = []
        last = ""
        for found in self.cell.finditer(line):
            text = found[0]
            if (self.signs and last in _SIGNS and text[0].isdigit()) or (
                self.units and last[-1:].isdigit() and unit_of(text)
            ):
                spans[-1] = spans[-1][0], found.end()
            else:
                spans.append(found.span())
            last = text
        return spans


def spacing_of(head: list[str]) -> Spacing:
    """The way of splitting that gives most lines, and the header above all, as many cells."""
    valued = [any(map(is_valued, line[:2000].split())) for line in head]
    if not any(valued):
        padded = sum("  " in line.strip() for line in head)
        return Spacing(_PHRASES if 2 * padded > len(head) else _WORDS)
    # Details above the header have numbers too, but most of the numbers lie under it.
    worded = [
        i
        for i, line in enumerate(head)
        if not valued[i] and any(map(str.isalpha, line)) and 2 * sum(valued[i:]) > sum(valued)
    ]
    start = worded[-1] + 1 if worded else 0
    header = head[start - 1] if start else None
    data = [line for line, is_data in zip(head[start:], valued[start:], strict=True) if is_data]
    tokens = [line[:2000].split() for line in data]
    has_plus = any("+" in words for words in tokens)
    has_sign = any(sign in words for words in tokens for sign in _SIGNS)

    def widths(spacing: Spacing) -> tuple[int, int]:
        """The usual count of cells, and the lines that have it."""
        return Counter(len(spacing.spans(line[:2000])) for line in data).most_common(1)[0]

    ways = [
        Spacing(cell, signs, units)
        for cell in ((_WORDS,) if header is None else (_WORDS, _PHRASES))
        for units in ((True,) if header is None else (False, True))
        for signs in ((True,) if has_plus else (False, True) if has_sign else (False,))
    ]
    # Where single spaces part the numbers, a line is no phrase.
    ways = [
        way
        for way in ways
        if way.cell is _WORDS or not (widths(way)[0] == 1 or _joins_numbers(way, data[-1][:2000]))
    ]
    found = {way: widths(way) for way in ways}
    most = max(lines for _, lines in found.values())

    def merit(way: Spacing) -> tuple[bool, bool, int, bool]:
        width, lines = found[way]
        as_header = header is not None and len(way.spans(header)) == width
        return lines >= 0.7 * most, as_header, lines, header is None and way.signs

    return max(ways, key=merit)


def _joins_numbers(spacing: Spacing, line: str) -> bool:
    cells = [line[start:end] for start, end in spacing.spans(line)]
    return any(
        not is_valued(cell) and sum(number(word) is not None for word in cell.split()) > 1
        for cell in cells
    )


def split(lines: Iterable[str], spacing: Spacing, head: list[str]) -> Iterator[Row]:
    """Where the columns line up, a line with too few cells has its gaps in their places."""
    columns = _columns([spacing.spans(line[:2000].expandtabs()) for line in head])
    plain = spacing == Spacing()
    for line in lines:
        if plain and '"' not in line and len(words := line.split()) >= len(columns):
            yield list(words)
            continue
        line = line.expandtabs()
        spans = spacing.spans(line)
        cells: Row = [_unquoted(line[start:end]) for start, end in spans]
        if 0 < len(spans) < len(columns) and (places := _places(spans, columns)):
            filled = dict(zip(places, cells, strict=True))
            cells = [filled.get(place, "") for place in range(len(columns))]
        yield cells


def _unquoted(text: str) -> str:
    return text[1:-1].replace('""', '"') if len(text) > 1 and text[0] == text[-1] == '"' else text


def _columns(lines: list[list[_Span]]) -> list[_Span]:
    """The span of each column over the full lines, or none if they do not line up."""
    counts = Counter(map(len, lines))
    width = max((count for count in counts if 4 * counts[count] >= len(lines)), default=0)
    full = [spans for spans in lines if len(spans) == width]
    # A title or a closing remark may have as many words by chance.
    for rows in (full, full[:-1], full[len(full) // 4 : len(full) * 3 // 4 + 1]):
        columns = [
            (min(start for start, _ in spans), max(end for _, end in spans))
            for spans in zip(*rows, strict=True)
        ]
        if all(columns[i][1] <= columns[i + 1][0] for i in range(width - 1)):
            return columns
    return []


def _places(spans: list[_Span], columns: list[_Span]) -> list[int] | None:
    """The column under which each cell stands, if the line's spaces leave no doubt of it."""
    under = [
        [i for i, (left, right) in enumerate(columns) if start < right and left < end]
        for start, end in spans
    ]
    places = [found[0] for found in under if len(found) == 1]
    padded = any(columns[i + 1][0] - columns[i][1] > 1 for i in range(len(columns) - 1))
    if len(set(places)) < len(spans) or not (padded or places[-1] >= len(spans)):
        return None
    return places
