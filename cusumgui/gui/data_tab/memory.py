"""Keeping long data within its memory. The GNU C library holds on to what a thread has freed."""

import ctypes
import os
import sys
from contextlib import suppress

_LONG_FILE = 1_000_000
_MMAP_THRESHOLD, _TRIM_THRESHOLD = -3, -1
"""The parameters of `mallopt`."""


def prepare_for(path: str | None) -> None:
    """For a long file, have each long array mapped on its own, so that it is given back whole."""
    with suppress(OSError, ValueError):
        if path is not None and os.path.getsize(path) > _LONG_FILE:
            _call("mallopt", _MMAP_THRESHOLD, 4_000_000)
            _call("mallopt", _TRIM_THRESHOLD, 16_000_000)


def release() -> None:
    """Give back the rest, since the next job runs in another thread."""
    _call("malloc_trim", 0)


def _call(name: str, *arguments: int) -> None:
    if sys.platform == "linux" and (function := getattr(ctypes.CDLL(None), name, None)):
        function(*arguments)
