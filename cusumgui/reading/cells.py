"""What the text of one cell is: a number under either decimal mark, a gap, or a word."""

import math
import re
import unicodedata

from cusumgui.reading.source import DecimalMark
from cusumgui.text import quoted as in_quotes

Cell = str | float
"""A workbook's numbers arrive as floats, and everything else as text."""

MARKS: tuple[DecimalMark, ...] = (".", ",")

_GAP = re.compile(
    r"|n/?a|n\.a\.?|<na>|[-+]?nan|null|none|missing|k\.a\.|[-*.?–—]|-{2,3}|\*{2,3}"
    r"|#(n/a|nv|n/d|n/b|div/0!|value!|wert!|num!|zahl!|ref!|bezug!|name\?|null!)"
)
_POWER = r"(?:[eE][-+]?[0-9]+)?"
PLAIN = {
    mark: re.compile(rf" *[-+]?(?:[0-9]+(?:[{mark}][0-9]*)?|[{mark}][0-9]+){_POWER} *")
    for mark in MARKS
}
"""Numbers with no thousands separator."""
_GROUPED = {
    mark: re.compile(
        rf"[-+]?(?:[1-9][0-9]{{0,2}}([{other} '’])[0-9]{{3}}(?:\1[0-9]{{3}})*"
        rf"|[1-9][0-9]?(?:[{other}][0-9]{{2}})+[{other}][0-9]{{3}})(?:[{mark}][0-9]+)?"
    )
    for mark, other in (MARKS, MARKS[::-1])
}
_UNSEEN = re.compile("[\x00-\x08\x0e-\x1f\x7f\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]")
_WIDE_FORMS = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | {ord("−"): ord("-")}


def tidy(cell: Cell) -> str:
    """A cell as one line of text, with no spaces around it and no invisible characters."""
    if isinstance(cell, float):
        return f"{cell:.15g}"
    if cell.isascii() and cell.isprintable():
        return cell.strip()
    return " ".join(_UNSEEN.sub("", unicodedata.normalize("NFC", cell)).split())


def folded(cell: Cell) -> str:
    """A name in the form in which spaces and letter case make no difference."""
    return " ".join(unicodedata.normalize("NFKC", tidy(cell)).casefold().split())


def quoted(cell: Cell) -> str:
    """A cell as a message shows it."""
    return in_quotes(tidy(cell))


def value(cell: Cell, mark: DecimalMark) -> float:
    """The cell's number; NaN for a gap, and an infinity for what is neither."""
    if isinstance(cell, float):
        return cell
    text = tidy(cell)
    if not text.isascii():
        text = text.translate(_WIDE_FORMS)
    if PLAIN[mark].fullmatch(text):
        return float(text.replace(",", "."))
    if _GROUPED[mark].fullmatch(text):
        return float(re.sub(f"[^-0-9{mark}]", "", text).replace(",", "."))
    return math.nan if _GAP.fullmatch(text.lower()) else math.inf


def number(cell: Cell) -> float | None:
    """The cell's number under the first decimal mark that gives one."""
    return next((x for mark in MARKS if math.isfinite(x := value(cell, mark))), None)


def is_gap(cell: Cell) -> bool:
    """Whether the cell is empty, or says that a value is missing."""
    return math.isnan(value(cell, "."))


def is_blank(row: list[Cell]) -> bool:
    """Whether no cell of the row holds anything."""
    return not any(map(tidy, row))
