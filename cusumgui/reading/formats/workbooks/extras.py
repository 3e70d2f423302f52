"""What the workbook library does not tell: hidden rows, percentages and cells with no result."""

import html
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain

from cusumgui.progress import checkpoint
from cusumgui.reading.cells.text import letter_index
from cusumgui.reading.formats.sheet import HEAD_ROWS, MOST_COLUMNS

_BLOCK = 1 << 19
_ATTRIBUTE = re.compile(rb'([\w-]{1,40})="([^"]*)"')
_TAG = rb"([^<>]{0,2000})>"
_XLSX_HIDDEN = re.compile(rb'row r="(\d{1,7})"[^<>]{0,300}? hidden="(?:1|true)"')
_XLSX_CELL = re.compile(
    rb'<(?:\w+:)?c r="([A-Z]{1,3})(\d{1,7})"([^<>/]{0,200})>\s*'
    rb"(<(?:\w+:)?f\b[^<>]{0,200}>(?:([^<]*)</(?:\w+:)?f>)?)?\s*(?:<(?:\w+:)?v>([^<]*))?"
)
_ODS_PART = re.compile(rb"<table:table(-row)?(?=[\s>/])" + _TAG)
_ODS_CELL = re.compile(rb"<table:(?:covered-)?table-cell" + _TAG)
_XLS_SHEET = re.compile(rb"\x09\x08\x10\x00\x00\x06\x10\x00")
_XLS_ROW = re.compile(rb"\x08\x02\x10\x00(..).\x00.[\x00\x01].{6}(.)\x01", re.DOTALL)
_XLS_FILTER = b"\x9b\x00\x00\x00"


@dataclass
class Extras:
    """Of one sheet. Rows count from 1 and columns from 0."""

    hidden: list[int] = field(default_factory=list)
    filtered: bool = False
    percent: set[int] = field(default_factory=set)
    texts: dict[tuple[int, int], str] = field(default_factory=dict)
    """For the first rows: each formula that has no result, and each error such as #REF!."""


def _attributes(tag: bytes) -> dict[str, str]:
    pairs = _ATTRIBUTE.findall(tag)
    return {key.decode(): html.unescape(text.decode(errors="replace")) for key, text in pairs}


def _tags(name: bytes, xml: bytes) -> list[dict[str, str]]:
    return list(map(_attributes, re.findall(rb"<(?:\w+:)?" + name + rb"\b" + _TAG, xml)))


def _blocks(archive: zipfile.ZipFile, name: str, row_end: bytes) -> Iterator[bytes]:
    """A part of the archive in pieces that end with a row."""
    with archive.open(name) as file:
        rest = b""
        while block := file.read(_BLOCK):
            checkpoint()
            whole, end, more = block.rpartition(row_end)
            yield rest + whole + end
            rest = more
        yield rest


def xlsx_extras(archive: zipfile.ZipFile, names: list[str]) -> dict[str, Extras]:
    """Those of the sheets `names`."""
    book = archive.read("xl/workbook.xml")
    links = _tags(b"Relationship", archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link["Id"]: link["Target"].removeprefix("/").removeprefix("xl/") for link in links}
    parts = {sheet["name"]: f"xl/{targets[sheet['id']]}" for sheet in _tags(b"sheet", book)}
    styles = _percent_styles(archive)
    stale = re.search(rb'fullCalcOnLoad="(1|true)"', book) is not None
    return {name: _xlsx_sheet(archive, parts[name], styles, stale=stale) for name in names}


def _percent_styles(archive: zipfile.ZipFile) -> set[str]:
    if "xl/styles.xml" not in archive.namelist():
        return set()
    xml = archive.read("xl/styles.xml")
    formats = {"9", "10"} | {
        tag["numFmtId"]
        for tag in _tags(b"numFmt", xml)
        if "%" in re.sub(r'"[^"]*"|\\.', "", tag["formatCode"])
    }
    styles = _tags(b"xf", xml.partition(b"cellXfs")[2].partition(b"cellXfs")[0])
    return {str(i) for i, style in enumerate(styles) if style.get("numFmtId") in formats}


def _xlsx_sheet(archive: zipfile.ZipFile, part: str, styles: set[str], *, stale: bool) -> Extras:
    extras, blocks = Extras(), _blocks(archive, part, b"row>")
    head = next(blocks)
    for block in chain([head], blocks):
        if b"hidden=" in block:
            extras.hidden += map(int, _XLSX_HIDDEN.findall(block))
        extras.filtered |= b"filterColumn" in block or b'filterMode="' in block
    formulas: dict[tuple[int, int], str] = {}
    results, shares = set[bytes](), dict[int, int]()
    for letters, row, tag, has_formula, formula, result in _XLSX_CELL.findall(head):
        place, known = (int(row), letter_index(letters.decode())), _attributes(tag)
        if known.get("t") == "e":
            extras.texts[place] = result.decode(errors="replace")
        elif known.get("t", "n") == "n" and result:
            shares[place[1]] = shares.get(place[1], 0) + (1 if known.get("s") in styles else -1)
        if has_formula:
            formulas[place] = "=" + (html.unescape(formula.decode(errors="replace")) or "…")
            results.add(result)
            if not result and known.get("t") != "str":
                extras.texts[place] = formulas[place]
    # Some programs write 0 for every result, and leave the calculation to whoever opens the file.
    if stale and results == {b"0"}:
        extras.texts |= formulas
    extras.percent = {column for column, share in shares.items() if share > 0}
    return extras


def ods_extras(archive: zipfile.ZipFile, heights: dict[str, int]) -> dict[str, Extras]:
    """Those of the sheets whose `heights` are given."""
    found: dict[str, Extras] = {}
    extras, row, shares = Extras(), 1, dict[int, int]()
    height = 0
    for block in _blocks(archive, "content.xml", b"</table:table-row>"):
        for part in _ODS_PART.finditer(block):
            if not part[1]:
                name = _attributes(part[2]).get("name", "")
                extras = found[name] = Extras()
                row, shares, height = 1, {}, heights.get(name, 0)
                continue
            known = _attributes(part[2]) if b"repeated" in part[2] or b"visib" in part[2] else {}
            count = max(int(known.get("number-rows-repeated", 1)), 1)
            if known.get("visibility", "visible") != "visible":
                extras.hidden += range(row, min(row + count, height + 1))
                extras.filtered |= known["visibility"] == "filter"
            if row <= HEAD_ROWS and not part[2].endswith(b"/"):
                end = block.find(b"</table:table-row>", part.end())
                _ods_row(block[part.end() : max(end, 0)], row, extras, shares)
            row += count
    return found


def _ods_row(xml: bytes, row: int, extras: Extras, shares: dict[int, int]) -> None:
    first = 0
    for tag in _ODS_CELL.findall(xml)[:MOST_COLUMNS]:
        known = _attributes(tag)
        after = first + int(known.get("number-columns-repeated", 1))
        kind = known.get("value-type")
        for column in range(first, min(after, MOST_COLUMNS)):
            if kind == "error":
                extras.texts[row, column] = "#VALUE!"
            elif kind is None and "formula" in known and tag.endswith(b"/"):
                extras.texts[row, column] = "=" + known["formula"].partition("=")[2]
            elif "value" in known:
                shares[column] = shares.get(column, 0) + (1 if kind == "percentage" else -1)
        first = after
    extras.percent = {column for column, share in shares.items() if share > 0}


def xls_extras(content: bytes, names: list[str]) -> dict[str, Extras]:
    """Only the hidden rows, from the ROW records, and only where the sheets lie in order."""
    parts = _XLS_SHEET.split(content)[1:]
    if len(parts) != len(names):
        return {}
    found = {}
    for name, part in zip(names, parts, strict=True):
        rows = _XLS_ROW.findall(part)
        hidden = sorted(
            {int.from_bytes(row, "little") + 1 for row, flags in rows if flags[0] & 0x20}
        )
        found[name] = Extras(hidden, filtered=_XLS_FILTER in part)
    return found
