"""Running the unpacker, so that nothing that the workbook library does can end this process."""

import io
import marshal
import os
import subprocess
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from typing import Any

from cusumgui.errors import InputError
from cusumgui.progress import checkpoint
from cusumgui.reading.formats.sheet import MOST_CELLS
from cusumgui.reading.formats.workbooks import unpacker

_BYTES, _BYTES_A_BYTE = 350_000_000, 4
_SECONDS, _SECONDS_A_BYTE = 30.0, 1e-6
_CELLS, _CELLS_A_BYTE = 8_000_000, 1
"""What the unpacker may take: a fixed part, and a part for each byte of the unzipped workbook."""


def _command() -> list[str]:
    if getattr(sys, "frozen", False):
        return [sys.executable, unpacker.FLAG]
    return [sys.executable, "-P", unpacker.__file__]


def most_cells(size: int) -> int:
    """From A1 to the furthest, in a workbook of `size` bytes when unzipped."""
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
    deadline = time.monotonic() + _SECONDS + _SECONDS_A_BYTE * size
    with process, ThreadPoolExecutor(1) as pool:
        running = pool.submit(process.communicate, request)
        try:
            while (late := not wait([running], 0.05).done) and time.monotonic() < deadline:
                checkpoint()
        finally:
            if not running.done():
                process.kill()
        output, complaint = running.result()
    stream = io.BytesIO(output)
    with suppress(EOFError, ValueError):
        while True:
            yield marshal.load(stream)
    if process.returncode:
        yield "refused", "time" if late else "size" if b"alloc" in complaint else "damage"
