"""What the workbook library does not tell: hidden rows, percentages and cells with no result."""

import html
import re
import zipfile
from collections import Counter
from dataclasses import dataclass, field
from itertools import chain, islice

from cusumgui.reading.cells.text import letter_index
from cusumgui.reading.formats.sheet import HEAD_ROWS, MOST_COLUMNS
from cusumgui.reading.formats.workbooks.parts import (
    attributes,
    blocks,
    ods_cells,
    ods_rows,
    tags,
    xlsx_parts,
)

_XLSX_HIDDEN = re.compile(rb'row r="(\d{1,7})"[^<>]{0,300}? hidden="(?:1|true)"')
_XLSX_CELL = re.compile(
    rb'<(?:\w+:)?c r="([A-Z]{1,3})(\d{1,7})"([^<>/]{0,200})>\s*'
    rb"(<(?:\w+:)?f\b[^<>]{0,200}>(?:([^<]*)</(?:\w+:)?f>)?)?\s*(?:<(?:\w+:)?v>([^<]*))?"
)
_XLS_SHEET = re.compile(rb"\x09\x08\x10\x00\x00\x06\x10\x00")
_XLS_ROW = re.compile(rb"\x08\x02\x10\x00(..).\x00.[\x00\x01].{6}(.)\x01", re.DOTALL)
_XLS_FILTER = b"\x9b\x00\x00\x00"


@dataclass
class Extras:
    """Of one sheet. Rows count from 1 and columns from 0."""

    hidden: list[int] = field(default_factory=list)
    filtered: bool = False
    shares: Counter[int] = field(default_factory=Counter)
    """For each column, how many more of its first numbers are shown as percentages than not."""
    texts: dict[tuple[int, int], str] = field(default_factory=dict)
    """For the first rows: each formula that has no result, and each error such as #REF!."""


def xlsx_extras(archive: zipfile.ZipFile, names: list[str]) -> dict[str, Extras]:
    """Those of the sheets `names`."""
    parts, styles = xlsx_parts(archive), _percent_styles(archive)
    stale = re.search(rb'fullCalcOnLoad="(1|true)"', archive.read("xl/workbook.xml")) is not None
    return {name: _xlsx_sheet(archive, parts[name], styles, stale=stale) for name in names}


def _percent_styles(archive: zipfile.ZipFile) -> set[str]:
    if "xl/styles.xml" not in archive.namelist():
        return set()
    xml = archive.read("xl/styles.xml")
    formats = {"9", "10"} | {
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
        extras.filtered |= b"filterColumn" in block or b'filterMode="' in block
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
    """Those of the sheets whose `heights` are given."""
    found = {name: Extras() for name in heights}
    for name, rows, tag, xml in ods_rows(archive):
        if (extras := found.get(name)) is None:
            continue
        if b"visibility" in tag and (how := attributes(tag).get("visibility")) != "visible":
            extras.hidden += rows[: max(heights[name] + 1 - rows.start, 0)]
            extras.filtered |= how == "filter"
        if rows.start <= HEAD_ROWS:
            _ods_row(xml, rows.start, extras)
    return found


def _ods_row(xml: bytes, row: int, extras: Extras) -> None:
    for columns, tag in islice(ods_cells(xml), MOST_COLUMNS):
        known = attributes(tag)
        kind = known.get("value-type")
        for column in range(columns.start, min(columns.stop, MOST_COLUMNS)):
            if kind == "error":
                extras.texts[row, column] = "#VALUE!"
            elif kind is None and "formula" in known and tag.endswith(b"/"):
                extras.texts[row, column] = "=" + known["formula"].partition("=")[2]
            elif "value" in known:
                extras.shares[column] += 1 if kind == "percentage" else -1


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
