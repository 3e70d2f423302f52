"""What stands between the cells of a text, and how lines are split where that is spaces."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise

from cusumgui.reading.asking import Answer, Caveat
from cusumgui.reading.cells.numbers import amount, is_gap, number, split_unit
from cusumgui.reading.cells.text import Row, quoted
from cusumgui.reading.cells.types import CellType, cell_type, is_valued
from cusumgui.reading.cells.units import unit_of
from cusumgui.reading.formats.sheet import SEARCHED_CHARACTERS
from cusumgui.reading.source import SEPARATOR_NAMES, Separator

_SURE_COUNT = 10
"""Values may rise by one a few times by chance, but not so often."""
_VALUED_ONE_IN = 3
"""If fewer than one line in so many has a value, the table is one of words."""
_PREFERRED_SHARE = 0.6
"""A separator earlier in the order of preference wins with this share of the best score."""
_DECIMAL_COMMA_SHARE = 0.7
"""Commas are decimal marks if this share of their lines also reads as spaced numbers."""
_Span = tuple[int, int]
_QUOTED = r'"(?:[^"]|"")*"(?!\S)'
_WORDS = re.compile(rf"{_QUOTED}|\S+")
_PHRASES = re.compile(rf"{_QUOTED}|\S+(?: \S+)*")
_SIGNS = ("+", "-", "−")
_EVEN_SHARE = 0.7
"""A way of splitting that fits this share of the best one's lines is judged by the header."""
_FULL_ONE_IN = 4
"""The most cells that one line in so many has are the table's width; the rest have gaps."""


def detect_separator(lines: list[str]) -> tuple[Separator, tuple[Caveat, ...]]:
    """The separator that sets numbers free in most lines, and a caveat if that is in doubt."""
    scores = {mark: _score(lines, mark) for mark in SEPARATOR_NAMES if mark}
    best = max(scores.values())
    whole = [line for line in lines if _is_one_value(unquoted(line.strip()))]
    if _VALUED_ONE_IN * max(best, len(whole)) < len(lines) and (even := _in_most_lines(lines)):
        return even, ()
    if best == 0 and not whole:
        return "", ()
    separator = next(mark for mark, score in scores.items() if score >= _PREFERRED_SHARE * best)
    if separator == "," and _spaces_part_numbers(lines, scores[","]):
        separator = " "
    if separator not in (",", " "):
        ragged = best > 0 and any(separator in line for line in lines[: len(lines) // 2 + 1])
        return (separator if ragged or best > len(whole) else ""), ()
    # A comma or a space may be part of a number: 10,5 or 1 234.
    inside = [line for line in whole if separator in line.strip()]
    if len(whole) < best - len(inside):
        return separator, ()
    if not inside:
        return ("" if best < len(whole) else separator), ()
    if separator == " " and not any(number(line) is not None for line in inside):
        # A balance may leave the place of a plus empty, and such a line is no single value.
        signed = any(cell_type(line.strip()) is CellType.QUANTITY for line in inside)
        return ("" if len(whole) * (1 if signed else 2) >= best else separator), ()
    above = lines[: lines.index(whole[0])]
    if _counts_up(firsts := [line.strip().split(separator)[0] for line in inside]):
        if not above and len(set(firsts)) < _SURE_COUNT:
            doubt = (
                f"Each line, such as {quoted(inside[0])}, was read as two columns. "
                "If it is one number, set the separator to none."
            )
            return separator, (Caveat(doubt, (Answer("One number", {"separator": ""}),)),)
        if not above or separator in above[-1].strip():
            return separator, ()
    elif above and separator == "," and re.search(r",\S", _without_quoted(above[-1])):
        return separator, ()
    with_unit = not any(number(line) is not None for line in inside)
    if with_unit or (above and separator not in _without_quoted(above[-1]).strip()):
        return "", ()
    doubt = (
        f"Each line, such as {quoted(inside[0])}, was read as one number. "
        f"If it holds two columns, set the separator to {SEPARATOR_NAMES[separator]}."
    )
    return "", (Caveat(doubt, (Answer("Two columns", {"separator": separator}),)),)


def unquoted(text: str) -> str:
    """The text without quotation marks around the whole of it."""
    return text[1:-1] if len(text) > 1 and text[0] == text[-1] == '"' else text


def _is_one_value(text: str) -> bool:
    """Whether the text is one value. A word after a number must be a known unit for that."""
    if cell_type(text) in (CellType.DATE, CellType.DURATION):
        return re.search(r":\d\d,\d+$", text) is None
    if cell_type(text) is not CellType.QUANTITY:
        return is_valued(text)
    unit = split_unit(text)[1]
    return not unit or unit_of(unit) is not None


def _without_quoted(line: str) -> str:
    return re.sub(r'"[^"]*"', "x", line)


def _score(lines: list[str], separator: Separator) -> int:
    """The count of the lines that split into cells of which one is a value."""
    score = 0
    for line in lines:
        cells = _without_quoted(re.sub(r'"[-+\d., ]+"', "0", line[:SEARCHED_CHARACTERS])).strip(
            " \n"
        )
        if separator in cells:
            score += any(map(is_valued, cells.split(separator)))
    return score


def _in_most_lines(lines: list[str]) -> Separator:
    """For a table of words: the separator that most lines have equally often, or none."""
    for mark in filter(None, SEPARATOR_NAMES):
        pattern = r"(?<=\S)  +(?=\S)" if mark == " " else re.escape(mark)
        counts = Counter(len(re.findall(pattern, _without_quoted(line))) for line in lines)
        if (commonest := counts.most_common(1))[0][0] and 2 * commonest[0][1] > len(lines):
            return mark
    return ""


def _spaces_part_numbers(lines: list[str], score: int) -> bool:
    """Whether the commas are decimal marks in columns that spaces set apart."""

    def fits(line: str) -> bool:
        cells = line[:SEARCHED_CHARACTERS].split()
        commas = [cell for cell in cells if "," in cell]
        return bool(
            len(cells) > 1
            and number(line.strip()) is None
            and CellType.DATE not in map(cell_type, line.split(","))
            and all(amount(cell) is not None and cell[-1] != "," for cell in commas)
            and (
                is_valued(cells[-1])
                or is_gap(cells[-1])
                or bool(unit_of(cells[-1]))
                or "  " in line
            )
            and commas
        )

    # A header such as "no,weight" shows the commas to be separators.
    named = any(re.fullmatch(r"[^\d\s]+(,[^\d\s,][^,]*)+\s*", line) for line in lines[:1])
    return not named and sum(map(fits, lines)) >= _DECIMAL_COMMA_SHARE * score


def _counts_up(cells: list[str]) -> bool:
    """Whether the cells number the rows, or groups of rows from the first."""
    if len(cells) < 2 or not all(re.fullmatch(r"[0-9]{1,9}", cell) for cell in cells):
        return False
    steps = {later - earlier for earlier, later in pairwise(map(int, cells))}
    return steps == {1} or (steps == {0, 1} and cells[0] == "1" and int(cells[-1]) > 2)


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
    valued = [any(map(is_valued, line[:SEARCHED_CHARACTERS].split())) for line in head]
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
    tokens = [line[:SEARCHED_CHARACTERS].split() for line in data]
    has_plus = any("+" in words for words in tokens)
    has_sign = any(sign in words for words in tokens for sign in _SIGNS)

    def widths(spacing: Spacing) -> tuple[int, int]:
        """The commonest count of cells, and the lines that have it."""
        return Counter(len(spacing.spans(line[:SEARCHED_CHARACTERS])) for line in data).most_common(
            1
        )[0]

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
        if way.cell is _WORDS
        or not (widths(way)[0] == 1 or _joins_numbers(way, data[-1][:SEARCHED_CHARACTERS]))
    ]
    found = {way: widths(way) for way in ways}
    most = max(lines for _, lines in found.values())

    def merit(way: Spacing) -> tuple[bool, bool, int, bool]:
        width, lines = found[way]
        as_header = header is not None and len(way.spans(header)) == width
        return lines >= _EVEN_SHARE * most, as_header, lines, header is None and way.signs

    return max(ways, key=merit)


def _joins_numbers(spacing: Spacing, line: str) -> bool:
    cells = [line[start:end] for start, end in spacing.spans(line)]
    return any(
        not is_valued(cell) and sum(number(word) is not None for word in cell.split()) > 1
        for cell in cells
    )


def split_at_spaces(lines: Iterable[str], spacing: Spacing, head: list[str]) -> Iterator[Row]:
    """The lines' cells. Where the columns line up, a short line has its gaps in their places."""
    columns = _columns([spacing.spans(line[:SEARCHED_CHARACTERS].expandtabs()) for line in head])
    plain = spacing == Spacing()
    for line in lines:
        if plain and '"' not in line and len(words := line.split()) >= len(columns):
            yield list(words)
            continue
        line = line.expandtabs()
        spans = spacing.spans(line)
        cells: Row = [_unescaped(line[start:end]) for start, end in spans]
        if 0 < len(spans) < len(columns) and (places := _places(spans, columns)):
            filled = dict(zip(places, cells, strict=True))
            cells = [filled.get(place, "") for place in range(len(columns))]
        yield cells


def _unescaped(text: str) -> str:
    return text[1:-1].replace('""', '"') if len(text) > 1 and text[0] == text[-1] == '"' else text


def _columns(lines: list[list[_Span]]) -> list[_Span]:
    """The span of each column over the full lines, or none if they do not line up."""
    counts = Counter(map(len, lines))
    width = max(
        (count for count in counts if _FULL_ONE_IN * counts[count] >= len(lines)), default=0
    )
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
