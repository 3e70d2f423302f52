"""The type of each column, from the table's first rows."""

import re
from collections import Counter
from dataclasses import dataclass
from enum import Enum
from functools import cached_property, lru_cache

from cusumgui.models.adapters.samples import LARGEST
from cusumgui.reading.cells.numbers import amount, split_unit
from cusumgui.reading.cells.text import Cell, Row, folded, tidy
from cusumgui.reading.cells.times import date_orders, duration, is_month, parse_date
from cusumgui.reading.cells.types import AMOUNTS, CellType, cell_type
from cusumgui.reading.cells.units import DAY, name_and_unit
from cusumgui.reading.structure.layout import Layout
from cusumgui.reading.structure.runs import ditto_marks, is_monotone, is_running_number, steps

_WORD = re.compile(r"[^\W\d_]{2,}|(?=[^\x00-\u2e7f])[^\W\d_]")
_OF_A_DATE = re.compile(r"[ap]m|utc|gmt|st|nd|rd|th|uhr", re.IGNORECASE)
_MEANT_AS_NUMBER = re.compile(r"(?<![\w.])\d+[.,]\d+(?![.\d])|^[<>≤≥~≈] ?\d")
_WHOLE_SHARE = 0.6
"""Counts may have means and typing errors among them, but are the clear majority."""
_DISTINCT_SHARE = 0.7
"""With more distinct cells than this share, a column names rows and not groups."""
_UNPLACED_ONE_IN = 5
"""If more than one cell in so many is no date or number, the column gives no order."""
_READABLE_ONE_IN = 4
"""If one cell in so many is a number, the column was meant to hold numbers."""
_STRAY_SHARE, _ROWS_FOR_A_STRAY = 0.05, 8
"""A column of two words may have this share of typing errors, and from so many rows one more."""
_KEY_SHARE = 0.3
"""Summary rows may outnumber the samples, so this share of dates or numbers makes a key."""
_FEWEST_CLOCK_TIMES = 3
"""Two durations are always in order, so they cannot show a clock."""
_CLOCK_SHARE, _FEWEST_CLOCK_STEPS = 0.8, 4
"""A clock jumps back at midnight, but this share of its steps, and more than so many, go on."""
_COMPACT_DATES = 19500101, 20991231
"""Numbers in this range may be dates written as YYYYMMDD."""
_SERIAL_SPREAD = 10
"""Serial numbers lie within so many times their count of each other, and start beyond that."""
_SEARCHED_FOR_WORDS, _SEARCHED_FOR_NUMBER = 200, 80
"""Characters of a cell that are searched, so that a huge cell costs no time."""


class ColumnType(Enum):
    """The values are the words that the preview shows."""

    EMPTY = "empty"
    INDEX = "running number"
    DATE = "date"
    CLOCK = "time of day"
    DURATION = "duration"
    NUMBER = "number"
    QUANTITY = "number with a unit"
    TWO_WORDS = "two words"
    GROUP = "group"
    NAME = "name"
    FORMULA = "uncalculated"
    UNREADABLE = "unreadable"


KEYS = frozenset({ColumnType.INDEX, ColumnType.DATE, ColumnType.CLOCK})
"""A column of these types tells a sample from any other row."""
NUMERIC = frozenset({ColumnType.INDEX, ColumnType.NUMBER, ColumnType.QUANTITY})
WORDED = frozenset({ColumnType.TWO_WORDS, ColumnType.GROUP, ColumnType.NAME})


@dataclass(frozen=True, eq=False)
class DataColumn:
    """One column. Its `cells` are those of the first rows that keep to the table's pattern."""

    index: int
    name: str
    type: ColumnType
    cells: list[Cell]
    named: bool
    """The header has a name for it."""
    unit_cell: str = ""

    @cached_property
    def key(self) -> str:
        """The column's name, folded for comparison."""
        return folded(self.name)

    @cached_property
    def dittos(self) -> frozenset[str]:
        """The folded cells that mean "as above"."""
        return ditto_marks(self.cells)

    @cached_property
    def filled(self) -> list[Cell]:
        """The cells that are neither gaps nor ditto marks."""
        return _filled(self.cells, self.dittos)

    @cached_property
    def numbers(self) -> list[float]:
        """The numbers of the cells that have one, whatever their units."""
        return _amounts(self.cells)

    @cached_property
    def words(self) -> Counter[str]:
        """How often each folded cell comes."""
        return Counter(map(folded, self.filled))

    @cached_property
    def whole(self) -> bool:
        """Whether it holds counts, but for the odd mistake or mean."""
        counts = sum(x >= 0 and x.is_integer() for x in self.numbers)
        return counts >= _WHOLE_SHARE * len(self.numbers) > 0

    @property
    def distinct(self) -> bool:
        """Whether nearly every row has a cell of its own."""
        return len(self.words) > _DISTINCT_SHARE * len(self.cells)

    @cached_property
    def unit(self) -> str:
        """The unit that most cells give, or else the row of units, or else the column's name."""
        units = Counter(
            "" if type_ is CellType.NUMBER else split_unit(cell)[1]
            for cell in self.filled
            if (type_ := cell_type(cell)) in AMOUNTS
        )
        in_cells = units.most_common(1)[0][0] if units else ""
        return in_cells or self.unit_cell.strip("()[]-") or name_and_unit(self.name)[1]

    @cached_property
    def _commonest_word_count(self) -> int:
        cells = [text for text in map(tidy, self.filled) if any(map(str.isdigit, text))]
        return Counter(map(self._word_count, cells)).most_common(1)[0][0] if cells else 0

    def _word_count(self, text: str) -> int:
        """The number of words that are no part of a date or of a code."""
        if self.type not in KEYS:
            return sum(part.isalpha() for part in text.split())
        words = _WORD.findall(text[:_SEARCHED_FOR_WORDS])
        return sum(not (_OF_A_DATE.fullmatch(word) or is_month(word)) for word in words)

    def is_out_of_pattern(self, cell: Cell) -> bool:
        """Whether the cell is a word among this column's running numbers, dates or codes."""
        if (
            cell_type(cell) in (CellType.EMPTY, CellType.GAP, CellType.NUMBER)
            or folded(cell) in self.dittos
        ):
            return False
        text = tidy(cell)
        if not any(map(str.isdigit, text)) or self._word_count(text) > self._commonest_word_count:
            return True
        if self.type not in KEYS or cell_type(cell) in (CellType.DATE, CellType.DURATION):
            return False
        return text[0].isalpha() or text[0] in "+±" or text.endswith(("%", "σ"))

    @cached_property
    def strays(self) -> frozenset[Cell]:
        """Those of its cells that are out of its pattern."""
        return frozenset(filter(self.is_out_of_pattern, set(self.cells)))

    def fill_down(self, cells: list[Cell]) -> list[str]:
        """The folded `cells`, with each ditto mark and empty cell as the one above."""
        keys = [""]
        for key in map(folded, cells):
            keys.append(key if key and key not in self.dittos else keys[-1])
        return keys[1:]

    def positions(self, cells: list[Cell]) -> list[list[float]]:
        """Each way in which the `cells` can be put on a scale, such as day or month first."""
        return [list(way) for way in _positions(self, tuple(cells))]


@lru_cache(maxsize=4)
def _positions(column: DataColumn, cells: tuple[Cell, ...]) -> list[list[float]]:
    """It is cached, since the series of one file mostly have their dates in common."""
    texts = column.fill_down(list(cells))
    if column.type is ColumnType.DATE:
        orders = date_orders(texts[-1])
        ways = [[parse_date(text, order) for text in texts] for order in orders]
        if not any(ways[0]):  # Weeks or months of a year.
            ways = [[_period(text) for text in texts]]
    elif column.type is ColumnType.CLOCK:
        ways = [list(map(duration, texts))]
    else:
        ways = [list(map(amount if column.type in NUMERIC else _code, texts))]
    fewest = min(way.count(None) for way in ways)
    if _UNPLACED_ONE_IN * fewest > len(texts):
        return []
    return [_completed(way) for way in ways if way.count(None) == fewest]


def _period(text: str) -> float | None:
    parts = sorted(re.findall(r"\d+", text), key=len, reverse=True)
    return 100.0 * int(parts[0]) + int(parts[1]) if len(parts) == 2 and len(parts[0]) == 4 else None


def _code(text: str) -> float | None:
    return float(found[1]) if (found := re.fullmatch(r"\D*(\d{1,15})", text)) else None


def _completed(way: list[float | None]) -> list[float]:
    known = [next(x for x in way if x is not None)]
    for x in way:
        known.append(known[-1] if x is None else x)
    return known[1:]


def _filled(cells: list[Cell], dittos: frozenset[str]) -> list[Cell]:
    void = {
        cell
        for cell in set(cells)
        if cell_type(cell) in (CellType.EMPTY, CellType.GAP) or (dittos and folded(cell) in dittos)
    }
    return [cell for cell in cells if cell not in void]


def _amounts(cells: list[Cell], types: frozenset[CellType] = AMOUNTS) -> list[float]:
    found = {cell: amount(cell) for cell in set(cells) if cell_type(cell) in types}
    known = {cell: max(-LARGEST, min(x, LARGEST)) for cell, x in found.items() if x is not None}
    return [known[cell] for cell in cells if cell in known]


def columns_of(layout: Layout, rows: list[Row]) -> list[DataColumn]:
    """The table's columns, as those of its first `rows` show them that keep to its pattern."""
    header = layout.header
    edge = next((i for i in range(len(header)) if any(tidy(row[i]) for row in rows)), 0)

    def column(i: int, rows: list[Row]) -> DataColumn:
        cells, named = tuple([row[i] for row in rows]), bool(tidy(header[i]))
        return _column(i, layout.names[i], cells, i == edge, named, tidy(layout.units[i]))

    columns = [column(i, rows) for i in range(len(header))]
    key = next((each for each in columns if each.type in KEYS), None)
    if key is None or not key.strays:
        return columns
    kept = [row for row in rows if row[key.index] not in key.strays]
    return [column(i, kept) for i in range(len(header))]


@lru_cache(maxsize=16)
def _column(
    index: int, name: str, cells: tuple[Cell, ...], first: bool, named: bool, unit_cell: str
) -> DataColumn:
    """It is cached, since the series of one file mostly have their dates in common."""
    return DataColumn(index, name, _type(list(cells), first=first), list(cells), named, unit_cell)


def _type(cells: list[Cell], *, first: bool) -> ColumnType:
    filled = _filled(cells, frozenset())
    if not filled:
        errors = sum(tidy(cell).startswith("#") for cell in cells)
        return ColumnType.UNREADABLE if 2 * errors > len(cells) else ColumnType.EMPTY
    types = _types(filled)
    if types[CellType.WORD]:
        filled = _filled(cells, ditto_marks(cells))
        types = _types(filled)
    if key := _key_type(filled, types, first=first):
        return key
    amounts = types[CellType.NUMBER] + types[CellType.QUANTITY]
    if 2 * types[CellType.FORMULA] >= len(filled) > 0:
        return ColumnType.FORMULA
    if 2 * types[CellType.DURATION] >= len(filled) > 0:
        return ColumnType.DURATION
    if 2 * types[CellType.NUMBER] >= len(filled) > 0:
        return ColumnType.NUMBER
    if 2 * amounts >= len(filled) > 0 and not _are_codes(filled):
        return ColumnType.QUANTITY
    # Such as "<0.1", "ca. 10.2" or "10.1 ± 0.2": meant as numbers, and not to be passed over.
    meant = sum(
        count
        for cell, count in Counter(filled).items()
        if _MEANT_AS_NUMBER.search(tidy(cell)[:_SEARCHED_FOR_NUMBER])
    )
    if 2 * meant >= len(cells) or (
        not first and _READABLE_ONE_IN * types[CellType.NUMBER] >= len(cells)
    ):
        return ColumnType.UNREADABLE
    words = Counter(map(folded, filled))
    strays = _STRAY_SHARE * len(filled) + (1 if len(filled) >= _ROWS_FOR_A_STRAY else 0)
    in_two_commonest = sum(count for _, count in words.most_common(2))
    if len(words) > 1 and len(filled) > 2 and len(filled) - in_two_commonest <= strays:
        return ColumnType.TWO_WORDS
    return (
        ColumnType.NAME
        if len(words) > _DISTINCT_SHARE * len(cells) and len(words) > 1
        else ColumnType.GROUP
    )


def _types(cells: list[Cell]) -> Counter[CellType]:
    types = Counter[CellType]()
    for cell, count in Counter(cells).items():
        types[cell_type(cell)] += count
    return types


def _key_type(filled: list[Cell], types: Counter[CellType], *, first: bool) -> ColumnType | None:
    """The type of a column of dates, times of day or running numbers; None for any other."""
    enough = min(max(_KEY_SHARE * len(filled), 2), len(filled)) or 1
    if types[CellType.DATE] >= max(enough, types[CellType.NUMBER]):
        return ColumnType.DATE
    if types[CellType.DURATION] >= max(enough, _FEWEST_CLOCK_TIMES):
        times = [x for cell in filled if (x := duration(tidy(cell))) is not None]
        moves = steps(times)
        onward = max(sum(move >= 0 for move in moves), sum(move <= 0 for move in moves))
        if max(times) < DAY and (
            onward == len(moves) or onward >= _CLOCK_SHARE * len(moves) > _FEWEST_CLOCK_STEPS
        ):
            return ColumnType.CLOCK
    if types[CellType.NUMBER] < enough:
        return None
    numbers = _amounts(filled, frozenset({CellType.NUMBER}))
    earliest, latest = _COMPACT_DATES
    if numbers and all(earliest <= x <= latest and parse_date(tidy(x), "ymd") for x in numbers):
        return ColumnType.DATE
    serial = first and is_monotone(numbers) and all(x.is_integer() for x in numbers)
    serial = serial and max(numbers) - min(numbers) <= _SERIAL_SPREAD * len(numbers) <= min(numbers)
    return ColumnType.INDEX if serial or is_running_number(numbers, first=first) else None


def _are_codes(filled: list[Cell]) -> bool:
    """Whether cells such as "17A" and "12B" are names, and no numbers with a unit."""
    parts = [split_unit(cell) for cell in filled]
    if any(re.search(r"[.,]", str(digits)) for digits, _ in parts):
        return False
    units = Counter(unit for _, unit in parts if unit)
    return (
        bool(units)
        and all(unit.isupper() for unit in units)
        and (len(units) > 1 or not any(" " in tidy(cell) for cell in filled))
    )
