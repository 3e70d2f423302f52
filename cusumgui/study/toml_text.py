"""TOML written compactly, and parsed as people type it, in a bounded time."""

import json
import re
import secrets
import tomllib
from collections.abc import Mapping
from typing import Any

import tomli_w

from cusumgui.errors import InputError
from cusumgui.study.long_values import TEXT_OR_COMMENT, Lifted, is_long, written

_MOST_OUTSIDE_TEXTS = 500_000
_MEANT_ESCAPE = re.compile(r'\\(?:[\\"]|u[0-9a-fA-F]{4})')
_DEEP_KEY = re.compile(r"(?:\.[^.\n=,]*+){32}")
_HINTS = {
    r"=\s{0,40}-?\d+,\d": (
        "Numbers in a design file take a decimal point, and no thousands separator."
    ),
    r"=\s{0,40}[“„‘]": 'Text in a design file stands between straight quotation marks (").',
}
_DAMAGED = "The file is damaged or is not a design file"


def toml_text(table: Mapping[str, object]) -> str:
    """The TOML that `parse_toml` reads as `table`."""
    # The mark is longer than a line, so that a record with a long value gets its own heading.
    mark, long = secrets.token_hex(60), []

    def shortened(value: object) -> object:
        if isinstance(value, str | list | tuple) and is_long(value):
            long.append(written(value))
            return f"{mark}{len(long) - 1}"
        if isinstance(value, Mapping):
            return {key: shortened(each) for key, each in value.items()}
        return list(map(shortened, value)) if isinstance(value, list | tuple) else value

    text = tomli_w.dumps({key: shortened(table[key]) for key in table}, multiline_strings=True)
    return re.sub(rf'"{mark}(\d+)"', lambda found: long[int(found[1])], text)


def parse_toml(text: str) -> dict[str, Any]:
    """The tables of a design file's text, or an `InputError` that says what is wrong."""
    try:
        lifted = Lifted(text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n"))
    except InputError as error:
        raise InputError(f"{_DAMAGED}: {error}.") from None
    # The parser is slow for many keys, and takes the square of a dotted key's depth.
    bare = TEXT_OR_COMMENT.sub("_", lifted.rest, _MOST_OUTSIDE_TEXTS)
    if len(bare) > _MOST_OUTSIDE_TEXTS:
        raise InputError(f"{_DAMAGED}: it has far too many keys or values.")
    if _DEEP_KEY.search(bare):
        raise InputError(f"{_DAMAGED}: it has a key with too many dots, nested too deep.")
    try:
        table = tomllib.loads(TEXT_OR_COMMENT.sub(_with_windows_path, lifted.rest))
        return {key: lifted.restored(value) for key, value in table.items()}
    except (ValueError, RecursionError) as error:
        hint = next((hint for sign, hint in _HINTS.items() if re.search(sign, bare)), "")
        if re.search("Unescaped|hex value|Escaped character", str(error)):
            hint = "Between double quotation marks, write each backslash twice (\\\\)."
        fault = re.sub(r"(?<=at line )\d+", lambda n: str(lifted.line(int(n[0]))), str(error)[:200])
        raise InputError(f"{_DAMAGED}: {fault}. {hint}".strip()) from None


def _with_windows_path(found: re.Match[str]) -> str:
    r"""In `path = "C:\data\new.csv"` the backslashes are meant as they stand."""
    if found["path"] and found[0].endswith('"') and "\\" in _MEANT_ESCAPE.sub("", found["inside"]):
        return found["path"] + json.dumps(found["inside"], ensure_ascii=False)
    return found[0]
