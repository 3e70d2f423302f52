"""What a cell holds, by its form alone: its type, and the verdict in a word such as "pass"."""

import re
from enum import Enum, auto
from functools import lru_cache

from cusumgui.reading.cells.numbers import LONGEST, amount, is_gap, number
from cusumgui.reading.cells.text import Cell, tidy
from cusumgui.reading.cells.times import duration, is_date


class CellType(Enum):
    """What a cell holds. A quantity is a number with a unit, or with its sign in an odd place."""

    EMPTY = auto()
    GAP = auto()
    NUMBER = auto()
    QUANTITY = auto()
    DATE = auto()
    DURATION = auto()
    FORMULA = auto()
    WORD = auto()


AMOUNTS = frozenset({CellType.NUMBER, CellType.QUANTITY})
VALUED = AMOUNTS | {CellType.DATE, CellType.DURATION}


def cell_type(cell: Cell) -> CellType:
    if isinstance(cell, float):
        return CellType.NUMBER
    return (
        _type_of_text(cell)
        if len(cell) <= LONGEST
        else CellType.WORD
        if tidy(cell)
        else CellType.EMPTY
    )


@lru_cache(maxsize=1 << 14)
def _type_of_text(cell: str) -> CellType:
    if not (text := tidy(cell)):
        return CellType.EMPTY
    if number(text) is not None:
        return CellType.NUMBER
    if is_gap(text):
        return CellType.GAP
    if re.match(r"=[^=]", text):
        return CellType.FORMULA
    if not any(map(str.isdecimal, text)):
        return CellType.WORD
    if is_date(text):
        return CellType.DATE
    if duration(text) is not None:
        return CellType.DURATION
    return CellType.WORD if amount(text) is None else CellType.QUANTITY


def is_valued(cell: Cell) -> bool:
    """Whether the cell is a number, with or without a unit, a date or a duration."""
    return cell_type(cell) in VALUED


_GOOD = re.compile(
    r"ok(ay)?|pass(ed)?|good|go|accept(ed|able)?|conform(ing|e|s)?|inspec|io|gut|bestanden|bon(ne)?"
    r"|buen[oa]|buono|bom|aprovado|aprobado|goed(gekeurd)?|годен|合格|良品?|[✓✔○]"
    r"|(still)?running|survived|working|suspended|suspension|censored"
)
_BAD = re.compile(
    r"ng|ko|nc|fail(ed|ure)?|bad|reject(ed)?|defect(ive)?|scrap|schlecht|ausschuss|defekt|mauvais"
    r"|rebut|malo|rechazado|reprovado|scarto|fout|afgekeurd|брак|[✗✘×]|broken|ausgefallen"
    r"|ausfall|gefaald|uitgevallen|défaillant|(en)?panne"
)
_YES = frozenset({"f", "1", "x", "true", "yes", "y", "ja", "oui", "sí", "wahr", "waar", "vrai"})
_NO = frozenset(
    {"s", "c", "0", "false", "no", "n", "nein", "nee", "non", "falsch", "onwaar", "faux"}
    | {"r", "run", "runs", "removed", "läuft", "intakt", "loopt", "en marche"}
)
_NEGATIONS = ("", "not", "non", "nicht", "niet", "não", "no", "un", "n", "не", "不")


def is_bad(word: str) -> bool | None:
    """Whether a folded word says that an item failed; None for one such as "true" or "A"."""
    word = re.sub(r"[-. _/]", "", word)
    for negation in filter(word.startswith, _NEGATIONS):
        rest = word.removeprefix(negation)
        if _GOOD.fullmatch(rest) or _BAD.fullmatch(rest):
            return bool(_BAD.fullmatch(rest)) != bool(negation)
    return None


def has_failed(word: str) -> bool | None:
    """Whether a folded word in a column of status says that a unit failed; None if unknown."""
    if word in _YES or word in _NO:
        return word in _YES
    return is_bad(word)
