"""A sheet of an XLSX, XLS or ODS workbook."""

import datetime
import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any

from cusumgui.errors import InputError
from cusumgui.progress import Cancelled, checkpoint
from cusumgui.reading.cells import Cell, folded, number, quoted
from cusumgui.reading.sheet import MOST_CELLS, MOST_ROWS, Row, Sheet, check_size

_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_MOST_UNPACKED = 1_500_000_000
_MOST_HELD = 100_000
"""A sheet of more rows is let go once it has been read, and unpacked again if need be."""
_DIMENSION = re.compile(rb'<(?:\w+:)?dimension ref="[A-Z]+\d+:([A-Z]{1,3})(\d{1,9})"')
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c r="([A-Z]{1,3})(\d{1,9})"[^>/]*>')


def is_workbook(content: bytes) -> bool:
    """By its first bytes, since many a ".xls" export is text."""
    return content.startswith((_ZIP, _COMPOUND))


def workbook_sheet(content: bytes, wanted: str | None) -> Sheet:
    """The sheet named `wanted`, or else the first visible one that holds a table of numbers."""
    import python_calamine as calamine

    with _damage_reported():
        if content.startswith(_ZIP):
            _check_unpacked_size(content)
        try:
            book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
        except calamine.PasswordError:
            raise InputError("The workbook has a password. Save a copy without it.") from None
    listed = [s for s in book.sheets_metadata if s.typ == calamine.SheetTypeEnum.WorkSheet]
    names = tuple(sheet.name for sheet in listed)
    if wanted is None:
        choices = [s.name for s in listed if s.visible == calamine.SheetVisibleEnum.Visible]
    elif not (choices := [name for name in names if folded(name) == folded(wanted)]):
        raise InputError(
            f"The workbook has no sheet {quoted(wanted)}. "
            f"Its sheets are {', '.join(map(quoted, names))}.",
            "sheet",
        )
    best: tuple[int, Sheet] | None = None
    for name in choices or names:
        checkpoint()
        with _damage_reported():
            sheet = _sheet(book, name, names)
            score = sum(any(number(cell) is not None for cell in row) for row in sheet.head)
        if score >= 5:
            return sheet
        if best is None or score > best[0]:
            best = score, sheet
    if best is None:
        raise InputError("The workbook has no sheet of cells.")
    return best[1]


@contextmanager
def _damage_reported() -> Iterator[None]:
    try:
        yield
    except (InputError, Cancelled, KeyboardInterrupt):
        raise
    except BaseException as error:  # The Rust reader's panics are no `Exception`.
        raise InputError(
            "The file is damaged, or is not an XLSX, XLS or ODS workbook. Save it again."
        ) from error


def _sheet(book: Any, name: str, names: tuple[str, ...]) -> Sheet:
    held = book.get_sheet_by_name(name)
    height = held.end[0] + 1 if held.end else 0
    check_size(height, MOST_ROWS, "rows")

    def rows() -> Iterator[Row]:
        nonlocal held
        if held is None:
            held = book.get_sheet_by_name(name)
        for row in held.iter_rows() if height else ():
            yield [cell if type(cell) in (float, str) else _plain(cell) for cell in row]
        if height > _MOST_HELD:
            held = None

    return Sheet(rows, height, name=name, names=names)


def _plain(cell: object) -> Cell:
    if isinstance(cell, datetime.datetime):
        return cell.isoformat(" ", "seconds" if cell.second else "minutes")
    if isinstance(cell, bool):
        return str(cell).upper()
    return float(cell) if isinstance(cell, int) else str(cell)


def _check_unpacked_size(content: bytes) -> None:
    """The reader lays out the rectangle around a sheet's cells, and aborts if that is too big."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = archive.infolist()
        check_size(sum(part.file_size for part in parts), _MOST_UNPACKED, "bytes when unpacked")
        for part in parts:
            if re.fullmatch(r"xl/worksheets/[^/]+\.xml", part.filename):
                with archive.open(part) as file:
                    area = _area(file)
                check_size(area, MOST_CELLS, "cells from its first to its furthest")


def _area(file: IO[bytes]) -> int:
    block = file.read(1 << 18)
    if declared := _DIMENSION.search(block):
        area = _column_number(declared[1]) * int(declared[2])
        if area <= MOST_CELLS:
            return area
    # The declared range counts cells that are only formatted, so look at the filled ones.
    width = height = 0
    while block:
        checkpoint()
        if found := _FILLED_CELL.findall(block):
            width = max(width, *map(_column_number, {letters for letters, _ in found}))
            height = max(height, int(found[-1][1]))
        block = (more := file.read(1 << 18)) and block[-200:] + more
    return width * height


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters)))
