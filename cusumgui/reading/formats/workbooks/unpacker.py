"""A program that turns a workbook into plain rows, run in a process of its own.

The workbook library lays out the whole rectangle around a sheet's cells, and aborts its process
when that does not fit. This file imports nothing of the project, so that it starts at once.

Standard input has the request, and standard output a series of (what, value), all by `marshal`.
"""

import datetime
import io
import marshal
import re
import sys
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, islice
from typing import Any

FLAG = "--unpack-workbook"
"""The argument with which the frozen program runs `main`."""

_Row = list[object]

_CHUNK = 4096
"""Rows to a message, so that the reader need never hold a whole sheet as objects."""
_LONGEST_TEXT = 500
"""Characters kept of a cell: more than any value or name that the reader uses."""
_DAY_ZERO = datetime.datetime(1899, 12, 30)
_LEAP_DAY = datetime.datetime(1900, 3, 1)
"""Excel counts a 29 February before it, so that its earlier dates count from a day later."""
_LONGEST_SPAN = datetime.timedelta(days=70 * 365)
"""More than this in a cell formatted h:mm is a date from 1970 on, with only its time shown."""


def _limit_memory(most: int) -> None:
    """Have allocation fail past `most` bytes, and the process end with no dialog or core file."""
    if sys.platform == "win32":
        import ctypes
        import struct

        kernel = ctypes.WinDLL("kernel32")
        kernel.SetErrorMode(0x0003)
        kernel.CreateJobObjectW.restype = ctypes.c_void_p
        job = ctypes.c_void_p(kernel.CreateJobObjectW(None, None))
        # JOBOBJECT_EXTENDED_LIMIT_INFORMATION, with PROCESS_MEMORY and DIE_ON_UNHANDLED_EXCEPTION.
        limits = struct.pack("16xI92xQ24x", 0x0100 | 0x0400, most)
        kernel.SetInformationJobObject(job, 9, limits, len(limits))
        kernel.AssignProcessToJobObject(job, ctypes.c_void_p(-1))
    else:
        import resource

        for which, limit in ((resource.RLIMIT_CORE, 0), (resource.RLIMIT_DATA, most)):
            with suppress(ValueError, OSError):  # A lower limit is in force.
                resource.setrlimit(which, (limit, limit))


def _plain(cell: object, excel: bool) -> str | float:
    if isinstance(cell, str):
        return cell[:_LONGEST_TEXT].replace("\0", "")
    if isinstance(cell, datetime.datetime):
        if cell.year <= 1900:  # A duration, in a cell formatted as a date.
            zero = _DAY_ZERO + datetime.timedelta(days=excel and cell < _LEAP_DAY)
            return _plain(cell - zero, excel)
        if cell.microsecond >= 500_000 and cell.year < datetime.MAXYEAR:
            cell += datetime.timedelta(seconds=1)
        return cell.isoformat(" ", "seconds" if cell.second else "minutes")
    if isinstance(cell, datetime.timedelta):
        minutes, seconds = divmod(round(abs(cell.total_seconds()), 3), 60)
        sign = "-" if cell.days < 0 else ""
        fraction = f"{seconds % 1:.3f}".strip("0").rstrip(".")
        return f"{sign}{minutes // 60:02.0f}:{minutes % 60:02.0f}:{int(seconds):02}{fraction}"
    if isinstance(cell, bool):
        return str(cell).upper()
    return float(cell) if isinstance(cell, int) else str(cell)


def _is_too_long(cell: object) -> bool:
    return isinstance(cell, datetime.timedelta) and cell > _LONGEST_SPAN


def _with_dates(rows: Iterator[_Row], original: bytes, name: str) -> Iterator[_Row]:
    """The `rows` of sheet `name`, with what is too long for a duration as the `original` has it."""
    import python_calamine as calamine

    for count, row in enumerate(rows):
        if not any(map(_is_too_long, row)):
            yield row
            continue
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(original))
        twins = islice(book.get_sheet_by_name(name).iter_rows(), count, None)
        for cells, others in zip(chain([row], rows), twins, strict=True):
            yield [b if _is_too_long(a) else a for a, b in zip(cells, others, strict=True)]


def _rows(rows: Iterator[_Row], first_column: int, excel: bool) -> Iterator[list[str | float]]:
    """The rows from column A on, with no empty cells at their ends."""
    margin: list[str | float] = [""] * first_column
    for row in rows:
        if row.count("") == len(row):
            yield []
            continue
        while row[-1] == "":
            row.pop()
        yield margin + [cell if type(cell) is float else _plain(cell, excel) for cell in row]


def _folded(name: str) -> list[str]:
    return unicodedata.normalize("NFKC", name).casefold().split()


def _unpacked(
    content: bytes, original: bytes | None, wanted: str | None, most_cells: int
) -> Iterator[tuple[str, Any]]:
    """The sheets' names, and then the rows of the wanted sheet or of all the visible ones.

    `original` is the workbook as it was saved, if `content` has had its formats of time changed.
    """
    import python_calamine as calamine

    try:
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
    except calamine.PasswordError:
        yield "refused", "password"
        return
    excel = b"opendocument" not in content[:100]  # An ODS file starts with its media type.
    listed = [s for s in book.sheets_metadata if s.typ == calamine.SheetTypeEnum.WorkSheet]
    names = [sheet.name for sheet in listed]
    yield "names", names
    if wanted is None:
        chosen = [s.name for s in listed if s.visible == calamine.SheetVisibleEnum.Visible] or names
    else:
        chosen = [name for name in names if _folded(name) == _folded(wanted)][:1]
    for name in chosen:
        yield "sheet", name
        sheet = book.get_sheet_by_name(name)
        height, width = (sheet.end[0] + 1, sheet.end[1] + 1) if sheet.end else (0, 0)
        if height * width > most_cells:
            yield "refused", "size"
            return
        cells: Iterator[Any] = sheet.iter_rows() if height else iter(())
        if original is not None:
            cells = _with_dates(cells, original, name)
        rows = _rows(cells, sheet.start[1] if sheet.start else 0, excel)
        while chunk := list(islice(rows, _CHUNK)):
            yield "rows", marshal.dumps(chunk)
        yield "height", height
        del sheet, cells, rows


def main() -> None:
    """Answer one request. A windowed program has no `sys.stdin`, so the streams are opened here."""
    with open(0, "rb", closefd=False) as given, open(1, "wb", closefd=False) as out:
        sys.path[:], most_bytes, *request = marshal.loads(given.read())
        _limit_memory(most_bytes)
        try:
            for message in _unpacked(*request):
                marshal.dump(message, out)
                out.flush()
        except BaseException as error:  # The Rust reader's panics are no `Exception`.
            too_large = isinstance(error, MemoryError) or re.search("limit|capacity", str(error))
            marshal.dump(("refused", "size" if too_large else "damage"), out)


if __name__ == "__main__":
    main()
