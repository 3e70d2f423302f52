"""What the commands print, and the status with which they fail."""

import io
import json
import os
import re
import sys
from typing import TextIO

FAILED = 1
BAD_INPUT = 2
IN_ALARM = 3


def json_text(value: object) -> str:
    """Return JSON text. Infinity is written 1e999, a valid number that readers take as infinite."""
    import msgspec  # --help does without it.

    if isinstance(value, dict):
        return "{" + ", ".join(f"{json.dumps(k)}: {json_text(v)}" for k, v in value.items()) + "}"
    if isinstance(value, list) and set(map(type, value)) == {float}:
        quick = msgspec.json.encode(value)  # Ten times as fast, but to it infinity is null.
        if b"null" not in quick:
            return quick.replace(b",", b", ").decode()
    text = json.dumps(value)
    if "Infinity" not in text:
        return text
    return re.sub(r'("(?:[^"\\]|\\.)*")|Infinity', lambda match: match[1] or "1e999", text)


def complain(message: str, status: int = FAILED) -> int:
    if sys.stderr is not None:  # A windowed program on Windows has none.
        try:
            print(f"cusumgui: {message}", file=sys.stderr)
        except OSError:
            silence(sys.stderr)
    return status


def silence(stream: TextIO) -> None:
    """Give up on a stream that has failed, or Python would fail again as it flushes at exit."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def prepare_streams() -> None:
    """Have a pipe or a file get UTF-8 whatever the code page, and a console what it can show."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="replace")
