"""A cell as text."""

import re
import unicodedata
from operator import itemgetter

from cusumgui.text import quoted as in_quotes

Cell = str | float
"""A workbook's numbers arrive as floats, and everything else as text."""
Row = list[Cell]

_UNSEEN = re.compile("[\x00-\x08\x0e-\x1f\x7f\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]")
_ONES = bytes.maketrans(b"0123456789", b"1" * 10)


def tidy(cell: Cell) -> str:
    """A cell as one line of text, with no spaces around it and no invisible characters."""
    if isinstance(cell, float):
        return f"{cell:.15g}"
    if cell.isascii() and cell.isprintable():
        return cell.strip()
    return " ".join(_UNSEEN.sub("", unicodedata.normalize("NFC", cell)).split())


def folded(cell: Cell) -> str:
    """A name in the form in which spaces and letter case make no difference."""
    if isinstance(cell, str) and cell.isascii() and cell.isprintable():
        return " ".join(cell.lower().split()) if " " in cell else cell.lower()
    return " ".join(unicodedata.normalize("NFKC", tidy(cell)).casefold().split())


def quoted(cell: Cell) -> str:
    """A cell as a message shows it."""
    return in_quotes(tidy(cell))


def texts(row: Row) -> list[str]:
    """The cells that hold anything."""
    return [text for cell in row if (text := tidy(cell))]


def is_blank(row: Row) -> bool:
    """Whether no cell of the row holds anything."""
    return not any(map(tidy, row))


def column_of(rows: list[Row], index: int) -> list[Cell]:
    return list(map(itemgetter(index), rows))


def shapes(cells: list[Cell]) -> list[str]:
    """The cells with every digit as 1, so that a long column has only a few to look at."""
    try:
        joined = "\0".join(cells)  # type: ignore[arg-type]
    except TypeError:
        joined = "\0".join([cell if isinstance(cell, str) else "1" for cell in cells])
    forms = joined.encode(errors="replace").translate(_ONES).decode()
    first = forms.partition("\0")[0]
    alike = len(forms) + 1 == (len(first) + 1) * len(cells) and forms == "\0".join(
        [first] * len(cells)
    )
    return [first] * len(cells) if alike else forms.split("\0")


def letter(index: int) -> str:
    """A spreadsheet's name for the column `index`, counted from 0."""
    return (letter(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def letter_index(letters: str) -> int:
    """The index of the column that a spreadsheet names so."""
    return sum((ord(sign) - 64) * 26**power for power, sign in enumerate(letters.upper()[::-1])) - 1
