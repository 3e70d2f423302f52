"""Files that hold no table which can be read here: what each is, and how to get one out of it."""

import io
import re
import zipfile
from pathlib import PurePath
from typing import NamedTuple

from cusumgui.errors import InputError

_HEAD_BYTES = 512


class _Format(NamedTuple):
    """It is known by a pattern at its `start`, by a `member` of a ZIP archive, or by `suffixes`.

    A suffix counts only for a binary file, and a pattern must be no start of a table of text.
    """

    name: str
    advice: str
    start: bytes = b""
    suffixes: tuple[str, ...] = ()
    member: str = ""


def _export(program: str) -> str:
    return f"Open it in {program}, and save or export the table as CSV or XLSX, or copy its cells."


_UNPACK = "Unpack it, and open the table that is inside."
_COPY = "Copy the table and paste it here, or ask for the data as CSV or XLSX."
_FORMATS = (
    _Format("a Minitab file", _export("Minitab"), b"", (".mtw", ".mpj", ".mwx", ".mpx")),
    _Format("a JMP file", _export("JMP"), b"", (".jmp", ".jmpprj")),
    _Format(
        "a Q-DAS file",
        _export("qs-STAT"),
        rb"(\xef\xbb\xbf)?K0100 \d+\s+K\d{4}[ /]",
        (".dfq", ".dfd", ".dfx"),
    ),
    _Format(
        "an R data file",
        "Load it in R, and save the table with write.csv().",
        rb"RD[ABX][23]\n[ABX]\n|X\n\0\0\0[\x02\x03]",
        (".rds", ".rda", ".rdata"),
    ),
    _Format("an SPSS file", _export("SPSS"), rb"\$FL[23]@\(#\)", (".sav", ".zsav")),
    _Format(
        "a SAS file", _export("SAS"), rb"\0{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}", (".sas7bdat",)
    ),
    _Format("a Stata file", _export("Stata"), rb"<stata_dta>", (".dta",)),
    _Format("a MATLAB file", _export("MATLAB"), rb"MATLAB \d\.\d MAT-file", (".mat",)),
    _Format("a LabVIEW TDMS file", _export("LabVIEW or DIAdem"), b"", (".tdms",)),
    _Format("a Parquet file", _export("Power Query, R or Python"), rb"PAR1\x15", (".parquet",)),
    _Format("an Arrow file", _export("R or Python"), rb"ARROW1\0", (".feather",)),
    _Format("an HDF5 file", _export("the program that wrote it"), rb"\x89HDF\r\n"),
    _Format("a NumPy file", _export("Python"), rb"\x93NUMPY", (".npz",)),
    _Format("an SQLite database", _export("a database browser"), rb"SQLite format 3\0"),
    _Format("an Access database", _export("Access"), rb"\0\x01\0\0Standard (Jet|ACE) DB"),
    _Format("a Numbers spreadsheet", _export("Numbers"), member="Index/Document.iwa"),
    _Format("a PDF document", _COPY, rb"%PDF-\d"),
    _Format("a Word document", _COPY, rb"\{\\rtf", (".doc",), "word/document.xml"),
    _Format("an OpenDocument text", _COPY, b"", (".odt",)),
    _Format("a PowerPoint presentation", _COPY, b"", (".ppt",), "ppt/presentation.xml"),
    _Format(
        "a picture",
        "Type its numbers into a spreadsheet, or ask for the data as CSV or XLSX.",
        rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*",
    ),
    _Format("a gzip archive", _UNPACK, rb"\x1f\x8b"),
    _Format("a bzip2 archive", _UNPACK, rb"BZh\d1AY&SY"),
    _Format("an xz archive", _UNPACK, rb"\xfd7zXZ\0"),
    _Format("a Zstandard archive", _UNPACK, rb"\x28\xb5\x2f\xfd"),
    _Format("a 7-Zip archive", _UNPACK, rb"7z\xbc\xaf"),
    _Format("a RAR archive", _UNPACK, rb"Rar!\x1a\x07"),
    _Format("a tar archive", _UNPACK, rb"(?s).{257}ustar[ \0]{1,2}(00|\0)"),
)
_ZIP = _Format("a ZIP archive", _UNPACK)
_WORKBOOK_PARTS = ("xl/", "content.xml", "encrypted-package")


def refuse_other_formats(content: bytes, path: str) -> None:
    """Raise an `InputError` that names the file's format, if it is one that is not read."""
    head, members = content[:_HEAD_BYTES], _members(content)
    if any(member.startswith(_WORKBOOK_PARTS) for member in members):
        members = []
    utf16 = head.startswith((b"\xff\xfe", b"\xfe\xff"))
    suffix = PurePath(path).suffix.lower() if b"\0" in head and not utf16 else None
    known = (
        each
        for each in _FORMATS
        if suffix in each.suffixes
        or each.member in members
        or (each.start and re.match(each.start, head))
    )
    if found := next(known, _ZIP if members else None):
        raise InputError(f"The file is {found.name}, which cannot be read here. {found.advice}")


def _members(content: bytes) -> list[str]:
    if not content.startswith(b"PK"):
        return []
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return [name for name in archive.namelist() if name]
    except (zipfile.BadZipFile, OSError, RuntimeError, ValueError):
        return []
