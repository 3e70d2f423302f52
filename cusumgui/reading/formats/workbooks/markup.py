"""What the workbook library does not tell, found in the file itself.

That is each sheet's extent, hidden rows, percentages and cells with no result. The XML is searched
by patterns, which is far faster than parsing it.
"""

import html
import re
import zipfile
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain, islice

from cusumgui.progress import checkpoint
from cusumgui.reading.cells.text import letter_index
from cusumgui.reading.formats.sheet import HEAD_ROWS, MOST_COLUMNS

_BLOCK = 1 << 19
"""Bytes of XML that are searched at once. The first block holds a sheet's first rows."""
_ATTRIBUTE = re.compile(rb'([\w-]{1,40})="([^"]*)"')
_TAG = rb"([^<>]{0,2000})>"
_ODS_PART = re.compile(rb"<table:table(-row)?(?=[\s>/])" + _TAG)
_ODS_CELL = re.compile(rb"<table:(?:covered-)?table-cell" + _TAG)
_ODS_ROW_END = b"</table:table-row>"
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c r="([A-Z]{1,3})(\d{1,9})"[^<>/]{0,200}>')
_XLSX_HIDDEN = re.compile(rb'row r="(\d{1,7})"[^<>]{0,300}? hidden="(?:1|true)"')
_XLSX_CELL = re.compile(
    rb'<(?:\w+:)?c r="([A-Z]{1,3})(\d{1,7})"([^<>/]{0,200})>\s*'
    rb"(<(?:\w+:)?f\b[^<>]{0,200}>(?:([^<]*)</(?:\w+:)?f>)?)?\s*(?:<(?:\w+:)?v>([^<]*))?"
)
_XLS_SHEET = re.compile(rb"\x09\x08\x10\x00\x00\x06\x10\x00")
_XLS_ROW = re.compile(rb"\x08\x02\x10\x00(..).\x00.[\x00\x01].{6}(.)\x01", re.DOTALL)
_XLS_HIDDEN_FLAG = 0x20
"""The bit of a ROW record's flags that hides the row."""
_PERCENT_FORMATS = {"9", "10"}
"""The numbers of the built-in formats 0% and 0.00%."""


def attributes(tag: bytes) -> dict[str, str]:
    """A tag's attributes, by their names without a prefix."""
    pairs = _ATTRIBUTE.findall(tag)
    return {key.decode(): html.unescape(text.decode(errors="replace")) for key, text in pairs}


def tags(name: bytes, xml: bytes) -> list[dict[str, str]]:
    """The attributes of each element of that name."""
    return list(map(attributes, re.findall(rb"<(?:\w+:)?" + name + rb"\b" + _TAG, xml)))


def blocks(archive: zipfile.ZipFile, name: str, row_end: bytes = b"row>") -> Iterator[bytes]:
    """A part of the archive in pieces that end with a row."""
    with archive.open(name) as file:
        rest = b""
        while block := file.read(_BLOCK):
            checkpoint()
            whole, end, more = block.rpartition(row_end)
            yield rest + whole + end
            rest = more
        yield rest


def is_ods(archive: zipfile.ZipFile) -> bool:
    return "content.xml" in archive.namelist()


def xlsx_parts(archive: zipfile.ZipFile) -> dict[str, str]:
    """The name in the archive of each sheet."""
    links = tags(b"Relationship", archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link["Id"]: link["Target"].removeprefix("/").removeprefix("xl/") for link in links}
    sheets = tags(b"sheet", archive.read("xl/workbook.xml"))
    return {sheet["name"]: f"xl/{targets[sheet['id']]}" for sheet in sheets}


def ods_rows(archive: zipfile.ZipFile) -> Iterator[tuple[str, range, bytes, bytes]]:
    """For each element of a row: its sheet, the rows that it stands for, its tag and content."""
    name, row = "", 1
    for block in blocks(archive, "content.xml", _ODS_ROW_END):
        parts = list(_ODS_PART.finditer(block))
        ends = [*(part.start() for part in parts[1:]), len(block)]
        for part, end in zip(parts, ends, strict=False):
            if not part[1]:
                name, row = attributes(part[2]).get("name", ""), 1
                continue
            count = _repeats(part[2], "number-rows-repeated")
            yield name, range(row, row + count), part[2], block[part.end() : end]
            row += count


def ods_cells(xml: bytes) -> Iterator[tuple[range, bytes]]:
    """For each element of a cell in a row: the columns that it stands for, and its tag."""
    first = 0
    for tag in _ODS_CELL.findall(xml):
        count = _repeats(tag, "number-columns-repeated")
        yield range(first, first + count), tag
        first += count


def _repeats(tag: bytes, key: str) -> int:
    return max(int(attributes(tag).get(key, 1)), 1) if b"repeated" in tag else 1


def extents(archive: zipfile.ZipFile) -> dict[str, tuple[int, int]]:
    """The rows and columns from A1 to the furthest cells that hold anything."""
    if not is_ods(archive):
        return {name: _xlsx_extent(archive, part) for name, part in xlsx_parts(archive).items()}
    found: dict[str, tuple[int, int]] = {}
    for name, rows, _, xml in ods_rows(archive):
        height, width = found.get(name, (0, 0))
        filled = [columns.stop for columns, tag in ods_cells(xml) if b"value-type" in tag]
        found[name] = (rows[-1], max(width, filled[-1])) if filled else (height, width)
    return found


def _xlsx_extent(archive: zipfile.ZipFile, part: str) -> tuple[int, int]:
    height = width = 0
    for block in blocks(archive, part):
        if cells := _FILLED_CELL.findall(block):
            columns = {letters for letters, _ in cells}
            width = max(width, *(letter_index(letters.decode()) + 1 for letters in columns))
            height = max(height, int(cells[-1][1]))
    return height, width


@dataclass
class Extras:
    """What the library does not tell of one sheet. Rows count from 1 and columns from 0."""

    hidden: list[int] = field(default_factory=list)
    shares: Counter[int] = field(default_factory=Counter)
    """For each column, how many more of its first numbers are shown as percentages than not."""
    texts: dict[tuple[int, int], str] = field(default_factory=dict)
    """For the first rows: each formula that has no result, and each error such as #REF!."""


def xlsx_extras(archive: zipfile.ZipFile, names: list[str]) -> dict[str, Extras]:
    parts, styles = xlsx_parts(archive), _percent_styles(archive)
    stale = re.search(rb'fullCalcOnLoad="(1|true)"', archive.read("xl/workbook.xml")) is not None
    return {name: _xlsx_sheet(archive, parts[name], styles, stale=stale) for name in names}


def _percent_styles(archive: zipfile.ZipFile) -> set[str]:
    if "xl/styles.xml" not in archive.namelist():
        return set()
    xml = archive.read("xl/styles.xml")
    formats = _PERCENT_FORMATS | {
        tag["numFmtId"]
        for tag in tags(b"numFmt", xml)
        if "%" in re.sub(r'"[^"]*"|\\.', "", tag["formatCode"])
    }
    styles = tags(b"xf", xml.partition(b"cellXfs")[2].partition(b"cellXfs")[0])
    return {str(i) for i, style in enumerate(styles) if style.get("numFmtId") in formats}


def _xlsx_sheet(archive: zipfile.ZipFile, part: str, styles: set[str], *, stale: bool) -> Extras:
    extras, pieces = Extras(), blocks(archive, part)
    head = next(pieces)
    for block in chain([head], pieces):
        if b"hidden=" in block:
            extras.hidden += map(int, _XLSX_HIDDEN.findall(block))
    formulas: dict[tuple[int, int], str] = {}
    results = set[bytes]()
    for letters, row, tag, has_formula, formula, result in _XLSX_CELL.findall(head):
        place, known = (int(row), letter_index(letters.decode())), attributes(tag)
        if known.get("t") == "e":
            extras.texts[place] = result.decode(errors="replace")
        elif known.get("t", "n") == "n" and result:
            extras.shares[place[1]] += 1 if known.get("s") in styles else -1
        if has_formula:
            formulas[place] = "=" + (html.unescape(formula.decode(errors="replace")) or "…")
            results.add(result)
            if not result and known.get("t") != "str":
                extras.texts[place] = formulas[place]
    # Some programs write 0 for every result, and leave the calculation to whoever opens the file.
    if stale and results == {b"0"}:
        extras.texts |= formulas
    return extras


def ods_extras(archive: zipfile.ZipFile, heights: dict[str, int]) -> dict[str, Extras]:
    found = {name: Extras() for name in heights}
    for name, rows, tag, xml in ods_rows(archive):
        if (extras := found.get(name)) is None:
            continue
        if b"visibility" in tag and attributes(tag).get("visibility") != "visible":
            extras.hidden += rows[: max(heights[name] + 1 - rows.start, 0)]
        if rows.start <= HEAD_ROWS:
            _ods_row(xml, rows.start, extras)
    return found


def _ods_row(xml: bytes, row: int, extras: Extras) -> None:
    for columns, tag in islice(ods_cells(xml), MOST_COLUMNS):
        known = attributes(tag)
        value_type = known.get("value-type")
        for column in range(columns.start, min(columns.stop, MOST_COLUMNS)):
            if value_type == "error":
                extras.texts[row, column] = "#VALUE!"
            elif value_type is None and "formula" in known and tag.endswith(b"/"):
                extras.texts[row, column] = "=" + known["formula"].partition("=")[2]
            elif "value" in known:
                extras.shares[column] += 1 if value_type == "percentage" else -1


def xls_extras(content: bytes, names: list[str]) -> dict[str, Extras]:
    """The hidden rows alone, from the ROW records, and only where the sheets lie in order."""
    parts = _XLS_SHEET.split(content)[1:]
    if len(parts) != len(names):
        return {}
    found = {}
    for name, part in zip(names, parts, strict=True):
        rows = _XLS_ROW.findall(part)
        hidden = sorted(
            {
                int.from_bytes(row, "little") + 1
                for row, flags in rows
                if flags[0] & _XLS_HIDDEN_FLAG
            }
        )
        found[name] = Extras(hidden)
    return found
