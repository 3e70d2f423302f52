"""The XML inside an XLSX or ODS file, gone over by patterns, which is far faster than parsing."""

import html
import re
import zipfile
from collections.abc import Iterator

from cusumgui.progress import checkpoint

_BLOCK = 1 << 19
_ATTRIBUTE = re.compile(rb'([\w-]{1,40})="([^"]*)"')
_TAG = rb"([^<>]{0,2000})>"
_ODS_PART = re.compile(rb"<table:table(-row)?(?=[\s>/])" + _TAG)
_ODS_CELL = re.compile(rb"<table:(?:covered-)?table-cell" + _TAG)
_ODS_ROW_END = b"</table:table-row>"


def attributes(tag: bytes) -> dict[str, str]:
    """By their names without a prefix."""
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
    """Rather than XLSX."""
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
