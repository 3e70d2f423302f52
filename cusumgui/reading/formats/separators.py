"""What stands between the cells of a text."""

import re
from collections import Counter
from itertools import pairwise

from cusumgui.reading.asking import Answer, Caveat
from cusumgui.reading.cells.numbers import amount, is_gap, number, undressed
from cusumgui.reading.cells.text import quoted
from cusumgui.reading.cells.types import CellType, cell_type, is_valued
from cusumgui.reading.cells.units import unit_of
from cusumgui.reading.source import SEPARATOR_NAMES, Separator

_SURE_COUNT = 10
"""Values may rise by one a few times by chance, but not so often."""


def detected(lines: list[str]) -> tuple[Separator, tuple[Caveat, ...]]:
    """The separator that sets numbers free in most lines, and a caveat if that is in doubt."""
    scores = {mark: _score(lines, mark) for mark in SEPARATOR_NAMES if mark}
    best = max(scores.values())
    whole = [line for line in lines if _is_one_value(unquoted(line.strip()))]
    if 3 * max(best, len(whole)) < len(lines) and (even := _in_most_lines(lines)):
        return even, ()
    if best == 0 and not whole:
        return "", ()
    separator = next(mark for mark, score in scores.items() if score >= 0.6 * best)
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
    dressed = not any(number(line) is not None for line in inside)
    if dressed or (above and separator not in _without_quoted(above[-1]).strip()):
        return "", ()
    doubt = (
        f"Each line, such as {quoted(inside[0])}, was read as one number. "
        f"If it holds two columns, set the separator to {SEPARATOR_NAMES[separator]}."
    )
    return "", (Caveat(doubt, (Answer("Two columns", {"separator": separator}),)),)


def unquoted(text: str) -> str:
    """Without the quotation marks around the whole of it."""
    return text[1:-1] if len(text) > 1 and text[0] == text[-1] == '"' else text


def _is_one_value(text: str) -> bool:
    """A word after a number is its unit only if it is a known one, and may else be a column."""
    if cell_type(text) in (CellType.DATE, CellType.DURATION):
        return re.search(r":\d\d,\d+$", text) is None
    if cell_type(text) is not CellType.QUANTITY:
        return is_valued(text)
    unit = undressed(text)[1]
    return not unit or unit_of(unit) is not None


def _without_quoted(line: str) -> str:
    return re.sub(r'"[^"]*"', "x", line)


def _score(lines: list[str], separator: Separator) -> int:
    """The count of the lines that split into cells of which one is a value."""
    score = 0
    for line in lines:
        cells = _without_quoted(re.sub(r'"[-+\d., ]+"', "0", line[:2000])).strip(" \n")
        if separator in cells:
            score += any(map(is_valued, cells.split(separator)))
    return score


def _in_most_lines(lines: list[str]) -> Separator:
    """For a table of words: the separator that most lines have equally often, or none."""
    for mark in filter(None, SEPARATOR_NAMES):
        pattern = r"(?<=\S)  +(?=\S)" if mark == " " else re.escape(mark)
        counts = Counter(len(re.findall(pattern, _without_quoted(line))) for line in lines)
        if (usual := counts.most_common(1))[0][0] and 2 * usual[0][1] > len(lines):
            return mark
    return ""


def _spaces_part_numbers(lines: list[str], score: int) -> bool:
    """Whether the commas are decimal marks in columns that spaces set apart."""

    def fits(line: str) -> bool:
        cells = line[:2000].split()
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
    return not named and sum(map(fits, lines)) >= 0.7 * score


def _counts_up(cells: list[str]) -> bool:
    """Whether the cells number the rows, or groups of rows from the first."""
    if len(cells) < 2 or not all(re.fullmatch(r"[0-9]{1,9}", cell) for cell in cells):
        return False
    steps = {later - earlier for earlier, later in pairwise(map(int, cells))}
    return steps == {1} or (steps == {0, 1} and cells[0] == "1" and int(cells[-1]) > 2)
