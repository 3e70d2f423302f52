"""A cell as a number under either decimal mark, with or without a unit, or as a gap."""

import math
import re

from cusumgui.reading.cells.text import Cell, tidy
from cusumgui.reading.source import DecimalMark

DECIMAL_MARKS: tuple[DecimalMark, ...] = (".", ",")
LONGEST = 400
"""A cell of more characters is a word, whatever it holds: matching it would take too long."""

_GAP = re.compile(
    r"|n/?a|n\.a\.?|<na>|[-+]?nan|nat|null|none|missing|k\.a\.|[-*.?–—]|-{2,3}|\*{2,3}"
    r"|#(n/a|nv|n/d|n/b|div/0!|value!|wert!|num!|zahl!|ref!|bezug!|name\?|null!)"
    r"|#[^\W\d_]{3,10}(/0)?[!?]|#н/д"
)
_POWER = r"(?:[eE][-+]?[0-9]+)?"
_PLAIN = {
    mark: re.compile(rf"[-+]?(?:[0-9]+(?:[{mark}][0-9]*)?|[{mark}][0-9]+){_POWER}")
    for mark in DECIMAL_MARKS
}
_SIMPLE = re.compile(r"-?[0-9]+(?:\.[0-9]+)?")
_GROUPED = {
    mark: re.compile(
        rf"[-+]?(?:[1-9][0-9]{{0,2}}([{other} '’])[0-9]{{3}}(?:\1[0-9]{{3}})*"
        rf"|[1-9][0-9]?(?:[{other}][0-9]{{2}})+[{other}][0-9]{{3}})(?:[{mark}][0-9]+)?"
    )
    for mark, other in (DECIMAL_MARKS, DECIMAL_MARKS[::-1])
}
_PLAIN_FORMS = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | dict.fromkeys(
    map(ord, "−–‒‐‑△▲"), ord("-")
)
_UNIT = r"(?:[^\W\d_]|[%‰°℃℉€$£¥\"″])(?:[^\W\d_]|[/·°%]|(?<=m)[23]){0,11}\.?"
_NUMBER_WITH_UNIT = re.compile(
    r"(?:[A-Z]{1,2} +(?=[-+]))?"  # A balance's mark for net or gross.
    r"(?P<open>\()? *(?P<sign>[-+])? *(?P<money>[€$£¥])? *"
    rf"(?P<digits>[.,]?[0-9](?:[0-9.,'’ ]*[0-9])?{_POWER})(?P<after>-(?!\w))?"
    rf" *(?P<shut>\))? *(?P<unit>{_UNIT})?(?P<late>\))?"
)
_LONGEST_SIMPLE = 20
"""A shorter run of digits cannot overflow, and so needs no further check."""
EXACT_POWER = 22
"""The largest power of ten that a float holds exactly, and so the most decimals to round to."""


def _plain_text(cell: str) -> str:
    text = tidy(cell)
    return text if text.isascii() else text.translate(_PLAIN_FORMS)


def value(cell: Cell, mark: DecimalMark) -> float:
    """The cell's number; NaN for a gap, and an infinity for what is neither."""
    if isinstance(cell, float):
        return cell
    if len(cell) > LONGEST and len(cell.strip()) > LONGEST:
        return math.inf
    text = _plain_text(cell)
    if _PLAIN[mark].fullmatch(text):
        return float(text.replace(",", "."))
    if _GROUPED[mark].fullmatch(text):
        return float(re.sub(f"[^-0-9{mark}]", "", text).replace(",", "."))
    return math.nan if _GAP.fullmatch(text.lower()) else math.inf


def number(cell: Cell) -> float | None:
    """The cell's number under the first decimal mark that gives one."""
    if isinstance(cell, str) and len(cell) < _LONGEST_SIMPLE and _SIMPLE.fullmatch(cell):
        return float(cell)
    return next((x for mark in DECIMAL_MARKS if math.isfinite(x := value(cell, mark))), None)


def is_gap(cell: Cell) -> bool:
    """Whether the cell is empty, or says that a value is missing."""
    return math.isnan(value(cell, "."))


def split_unit(cell: Cell) -> tuple[Cell, str]:
    """The bare number and the unit of "10.1 g", "(0.15)", "0.15-" or "N - 0.150 g".

    Any other cell comes back as it is, with no unit.
    """
    if isinstance(cell, float) or len(cell) > LONGEST:
        return cell, ""
    if (found := _NUMBER_WITH_UNIT.fullmatch(_plain_text(cell))) is None:
        return cell, ""
    opened, sign, money, digits, after, shut, unit, late = found.groups("")
    signs = opened + sign + after
    if len(signs) > 1 or len(opened) != len(shut + late) or unit in ("st", "nd", "rd", "th"):
        return cell, ""
    return ("-" if signs.strip("+") else "") + digits, money + unit


def amount(cell: Cell) -> float | None:
    """The cell's number, whatever its unit."""
    return number(split_unit(cell)[0]) if (plain := number(cell)) is None else plain
