"""The sheets of a workbook, which `unpacker` reads in a process that can fail without harm."""

import io
import marshal
import os
import subprocess
import sys
import threading
import time
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain
from typing import Any

from cusumgui.errors import InputError
from cusumgui.progress import checkpoint
from cusumgui.reading.asking import Answer, Question, listing
from cusumgui.reading.cells.text import Row, folded, letter, quoted
from cusumgui.reading.formats.sheet import (
    MOST_CELLS,
    MOST_COLUMNS,
    MOST_ROWS,
    Worksheet,
    check_size,
)
from cusumgui.reading.formats.workbooks import unpacker
from cusumgui.reading.formats.workbooks.durations import (
    xls_with_elapsed_times,
    xlsx_with_elapsed_times,
)
from cusumgui.reading.formats.workbooks.markup import (
    Extras,
    extents,
    is_ods,
    ods_extras,
    xls_extras,
    xlsx_extras,
)

_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_MOST_UNZIPPED = 1_500_000_000
"""Bytes: room for the XML of a sheet at the limit of cells."""
_MOST_SWELLING, _HARMLESS = 150, 20_000_000
"""A workbook unzips to about 10 times its size, and an ODS file to about 50 times."""
_SMALL = 10_000_000
"""A workbook of so few bytes, unzipped, is searched for stray cells before it is unpacked."""
_ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError)
_REFUSALS = {
    "password": "The workbook has a password. Save a copy without it.",
    "damage": "The file is damaged, or is not an XLSX, XLS or ODS workbook. Save it again.",
    "time": "{} takes too long to unpack. Save it as CSV.",
    "size": "{} is past the limit of cells from its first to its furthest. Look for a stray cell "
    "far from the data (Ctrl+End goes there) and delete it, or save the data as CSV.",
}
_XML_BYTES_AN_XLS_BYTE = 4
"""An XLS file's records are about so much denser than XML."""
_BYTES, _BYTES_A_BYTE = 350_000_000, 4
_SECONDS, _SECONDS_A_BYTE = 30.0, 1e-6
_CELLS, _CELLS_A_BYTE = 8_000_000, 1
"""What the unpacker may take: a fixed part, and a part for each byte of the unzipped workbook."""
_POLL_SECONDS = 0.05
"""The wait between two chances to cancel."""
_DYING_SECONDS = 1.0
"""The wait for what a killed unpacker has written, which names the sheet at fault."""


def is_workbook(content: bytes) -> bool:
    """Whether the first bytes are a workbook's. Many an export named ".xls" is text."""
    return content.startswith((_ZIP, _COMPOUND))


def workbook_sheets(content: bytes, wanted: str | None) -> tuple[tuple[str, ...], list[Worksheet]]:
    """The names of all sheets, and the cells of the one `wanted` or else of the visible ones."""
    names: list[str] = []
    chunks: dict[str, list[bytes]] = {}
    heights: dict[str, int] = {}
    name = None
    if (size := _unzipped_size(content)) <= _SMALL:
        _check_extents(content, size, wanted)
    for what, value in unpack(content, _with_elapsed_times(content), size, wanted):
        if what == "refused":
            _check_extents(content, size, wanted)
            subject = "The workbook" if name is None else f"Sheet {quoted(name)}"
            raise _refusal(value, subject, [other for other in names if other != name])
        if what == "names":
            names = value
        elif what == "sheet":
            chunks[name := value] = []
        elif what == "rows":
            chunks[str(name)].append(value)
        else:
            check_size(heights.setdefault(str(name), value), MOST_ROWS, "rows")
    if not names:
        raise InputError("The workbook has no sheet of cells.")
    if not heights:
        lack = f"The workbook has no sheet {quoted(wanted or '')}. Its sheets are {listing(names)}."
        raise Question(lack, "sheet", sheet_answers(names))
    extras = _extras(content, names, heights)
    return tuple(names), [
        _sheet(name, chunks[name], height, extras.get(name, Extras()))
        for name, height in heights.items()
    ]


def sheet_answers(names: list[str]) -> list[Answer]:
    return [Answer(name, {"sheet": name}) for name in names]


def _refusal(why: str, subject: str, others: list[str]) -> InputError:
    message = _REFUSALS[why].format(subject)
    if others:
        return Question(f"{message} Or choose another sheet.", "sheet", sheet_answers(others))
    return InputError(message)


def _check_extents(content: bytes, size: int, wanted: str | None) -> None:
    """Refuse a sheet with a far stray cell, and name its place.

    Not every system holds the unpacker to its limit of memory.
    """
    found, at_once = {}, False
    with suppress(KeyError, *_ZIP_ERRORS), zipfile.ZipFile(io.BytesIO(content)) as archive:
        found = extents(archive)
        at_once = is_ods(archive)  # No other sheet of such a file can be read either.
    for name, (height, width) in found.items():
        if height * width > most_cells(size) and (
            at_once or folded(wanted or name) == folded(name)
        ):
            corner = f"row {height:,} and column {letter(width - 1)}"
            sheet = f"Sheet {quoted(name)}, which reaches {corner},"
            raise _refusal(
                "size", sheet, [] if at_once else [other for other in found if other != name]
            )


def _unzipped_size(content: bytes) -> int:
    if content.startswith(_COMPOUND):
        if "EncryptedPackage".encode("utf-16-le") in content:
            raise InputError(_REFUSALS["password"])
        return _XML_BYTES_AN_XLS_BYTE * len(content)
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            parts = archive.infolist()
    except _ZIP_ERRORS:
        raise InputError(_REFUSALS["damage"]) from None
    if any(part.flag_bits & 1 or part.filename == "encrypted-package" for part in parts):
        raise InputError(_REFUSALS["password"])
    size = sum(part.file_size for part in parts)
    most = min(_HARMLESS + _MOST_SWELLING * len(content), _MOST_UNZIPPED)
    check_size(size, most, "bytes when unpacked")
    return size


def _with_elapsed_times(content: bytes) -> bytes:
    if content.startswith(_COMPOUND):
        return xls_with_elapsed_times(content)
    # An ODS file has no such styles, and needs none. Damage is for the library to name.
    with suppress(KeyError, *_ZIP_ERRORS):
        return xlsx_with_elapsed_times(content)
    return content


def _extras(content: bytes, names: list[str], heights: dict[str, int]) -> dict[str, Extras]:
    if content.startswith(_COMPOUND):
        return xls_extras(content, names)
    # The library has read the cells, so a part of another form means no more than no extras.
    with suppress(KeyError, *_ZIP_ERRORS), zipfile.ZipFile(io.BytesIO(content)) as archive:
        return (
            ods_extras(archive, heights) if is_ods(archive) else xlsx_extras(archive, list(heights))
        )
    return {}


def _sheet(name: str, chunks: list[bytes], height: int, extras: Extras) -> Worksheet:
    texts: dict[int, dict[int, str]] = {}
    for (at, column), text in extras.texts.items():
        if column < MOST_COLUMNS:
            texts.setdefault(at, {})[column] = text

    def rows() -> Iterator[Row]:
        stream: Iterator[Row] = chain.from_iterable(map(marshal.loads, chunks))
        for at in range(1, max(texts, default=0) + 1):
            row = next(stream, [])
            for column, text in texts.get(at, {}).items():
                row += [""] * (column + 1 - len(row))
                row[column] = text
            yield row
        yield from stream

    return Worksheet(
        rows,
        max(height, *texts, 0),
        name=name,
        hidden=[row for row in extras.hidden if row <= height],
        percent=frozenset(+extras.shares),
    )


def _command() -> list[str]:
    if getattr(sys, "frozen", False):
        return [sys.executable, unpacker.FLAG]
    return [sys.executable, "-P", unpacker.__file__]


def most_cells(size: int) -> int:
    """The limit on a sheet's cells, from A1 to the furthest, for `size` bytes unzipped."""
    return min(_CELLS + _CELLS_A_BYTE * size, MOST_CELLS)


def unpack(
    content: bytes, elapsed: bytes, size: int, wanted: str | None
) -> Iterator[tuple[str, Any]]:
    """The unpacker's messages. If it does not finish, the last is ("refused", why).

    `elapsed` is the workbook `content` with each format of time made one of elapsed time.
    """
    original = None if elapsed == content else content
    paths = [str(path) for path in sys.path]
    request = marshal.dumps(
        (paths, _BYTES + _BYTES_A_BYTE * size, elapsed, original, wanted, most_cells(size))
    )
    try:
        process = subprocess.Popen(
            _command(),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except OSError as error:
        raise InputError(
            f"The reader of workbooks cannot be started ({error}). Save the sheet as CSV."
        ) from None
    output, complaint, late = _answer(process, request, _SECONDS + _SECONDS_A_BYTE * size)
    stream = io.BytesIO(output)
    with suppress(EOFError, ValueError):
        while True:
            yield marshal.load(stream)
    if late or process.returncode or not output:
        yield "refused", "time" if late else "size" if b"alloc" in complaint else "damage"


def _answer(
    process: subprocess.Popen[bytes], request: bytes, seconds: float
) -> tuple[bytes, bytes, bool]:
    """The process's output and complaint, and whether it had to be killed for taking too long.

    A write to a killed process may never return. So the pipes are left to a thread that nothing
    waits for without a limit, not even the program's exit.
    """
    answer: list[tuple[bytes, bytes]] = []

    def exchange() -> None:
        with process:
            answer.append(process.communicate(request))

    thread, deadline = threading.Thread(target=exchange, daemon=True), time.monotonic() + seconds
    thread.start()
    try:
        while thread.is_alive() and time.monotonic() < deadline:
            checkpoint()
            thread.join(_POLL_SECONDS)
    finally:
        if late := thread.is_alive():
            process.kill()
            thread.join(_DYING_SECONDS)
    output, complaint = answer[0] if answer else (b"", b"")
    return output, complaint, late
