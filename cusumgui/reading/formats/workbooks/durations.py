"""A workbook whose formats of time are all of elapsed time.

The workbook library takes 1,500 hours in a cell formatted h:mm for a day in March 1900, and gives
days 59 and 60 the same date. Only under a format such as [h]:mm does it keep the cell's own number.
"""

import io
import re
import struct
import zipfile

from cusumgui.reading.formats.workbooks.markup import tags

_ELAPSED = 46
"""The number of the built-in format [h]:mm:ss."""
_BUILT_IN = frozenset({18, 19, 20, 21, 32, 33, 45, 47})
"""The numbers of the other built-in formats that show a time and no date."""
_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|am?/pm?')
_OF_TIME = re.compile(r"(?=.*[hs])(?!.*mmm)[dhms0:.,;@ -]+")
_STYLES = "xl/styles.xml"
_XLSX_STYLE = re.compile(rb'(<(?:\w+:)?xf\b[^<>]{0,500}?numFmtId=")(\d{1,5})')
_XLS_FORMAT = re.compile(rb"\x1e\x04.[\x00-\x02](..)(.)\x00([\x00\x01])", re.DOTALL)
_XLS_STYLE = re.compile(rb"(\xe0\x00\x14\x00..)(..)", re.DOTALL)


def _time_formats(codes: dict[int, str]) -> frozenset[int]:
    """The numbers of the formats that show a time and no year, given the workbook's own `codes`."""
    own = {n for n, code in codes.items() if _OF_TIME.fullmatch(_LITERAL.sub("", code.lower()))}
    return _BUILT_IN.difference(codes) | own


def xlsx_with_elapsed_times(content: bytes) -> bytes:
    """A copy in which each format of time is [h]:mm:ss; `content` itself if it has none."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        xml = archive.read(_STYLES)
    own = tags(b"numFmt", xml.partition(b"cellXfs")[0])
    times = _time_formats({int(tag["numFmtId"]): tag["formatCode"] for tag in own})
    changed = _XLSX_STYLE.sub(
        lambda style: b"%s%d" % (style[1], _ELAPSED) if int(style[2]) in times else style[0], xml
    )
    if changed == xml:
        return content
    with zipfile.ZipFile(copy := io.BytesIO(content), "a") as archive:
        # Only the list of parts forgets the old one, so that no sheet need be packed again.
        archive.filelist.remove(archive.NameToInfo.pop(_STYLES))
        archive.writestr(_STYLES, changed)
    return copy.getvalue()


def xls_with_elapsed_times(content: bytes) -> bytes:
    """A copy in which each XF record with a format of time has [h]:mm:ss instead."""
    codes = {}
    for record in _XLS_FORMAT.finditer(content):
        encoding, width = ("utf-16-le", 2) if record[3] == b"\x01" else ("latin-1", 1)
        code = content[record.end() : record.end() + width * record[2][0]]
        codes[int.from_bytes(record[1], "little")] = code.decode(encoding, "replace")
    times = {struct.pack("<H", number) for number in _time_formats(codes)}
    elapsed = struct.pack("<H", _ELAPSED)
    return _XLS_STYLE.sub(lambda xf: xf[1] + elapsed if xf[2] in times else xf[0], content)
