"""TOML written compactly, and parsed as people type it, in a bounded time."""

import json
import re
import secrets
import tomllib
from collections.abc import Mapping, Sequence
from typing import Any

import tomli_w

from cusumgui.errors import InputError
from cusumgui.study.long_values import TEXT_OR_COMMENT, TOO_MANY, ShortenedToml

_ITEMS_PER_LINE = 10
_MOST_OUTSIDE_TEXTS = 500_000
"""The most characters outside quotation marks: `tomllib` is slow for many keys."""
_MEANT_ESCAPE = re.compile(r'\\(?:[\\"]|u[0-9a-fA-F]{4})')
_DEEP_KEY = re.compile(r"(?:\.[^.\n=,]*+){32}")
"""The time that `tomllib` takes for a dotted key grows as the square of its depth."""
_HINTS = {
    r"=\s{0,40}-?\d+,\d": (
        "Numbers in a design file take a decimal point, and no thousands separator."
    ),
    r"=\s{0,40}[“„‘]": 'Text in a design file stands between straight quotation marks (").',
}
_DAMAGED = "The file is damaged or is not a design file"
_json_text = json.JSONEncoder(ensure_ascii=False).encode


def toml_text(table: Mapping[str, object]) -> str:
    """Return the TOML that `parse_toml` reads as `table`.

    `tomli_w` gives each item of a list a line, and drops a text's carriage returns. So it is
    handed a numbered mark for each such value, which is then written here.
    """
    # The mark is longer than a line, so that a record with a long value gets its own heading.
    mark, long = secrets.token_hex(60), []

    def with_marks(value: object) -> object:
        if isinstance(value, Mapping):
            return {key: with_marks(each) for key, each in value.items()}
        if isinstance(value, list | tuple):
            if len(value) <= _ITEMS_PER_LINE or _has_inner_table(value[0]):
                return list(map(with_marks, value))
            long.append(_long_list(value))
        elif isinstance(value, str) and "\r" in value:
            long.append(_inline(value))
        else:
            return value
        return f"{mark}{len(long) - 1}"

    text = tomli_w.dumps({key: with_marks(table[key]) for key in table}, multiline_strings=True)
    return re.sub(rf'"{mark}(\d+)"', lambda found: long[int(found[1])], text)


def _has_inner_table(item: object) -> bool:
    return isinstance(item, Mapping) and dict in map(type, item.values())


def _long_list(items: Sequence[object]) -> str:
    """Write a list with ten numbers, or one record, to a line."""
    step = 1 if isinstance(items[0], Mapping) else _ITEMS_PER_LINE
    cells = [_inline(each) for each in items]
    lines = (", ".join(cells[first : first + step]) for first in range(0, len(cells), step))
    return "[\n  " + ",\n  ".join(lines) + ",\n]"


def _inline(value: object) -> str:
    if type(value) in (int, float):
        return repr(value)
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{key} = {_inline(each)}" for key, each in value.items()) + " }"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_inline, value))}]"
    return _json_text(value).replace("\x7f", r"\u007f")


def parse_toml(text: str) -> dict[str, Any]:
    """The tables of a design file's text, or an `InputError` that says what is wrong."""
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    try:
        short = ShortenedToml(text)
    except InputError as error:
        raise InputError(f"{_DAMAGED}: {error}.") from None
    bare = TEXT_OR_COMMENT.sub("_", short.text, _MOST_OUTSIDE_TEXTS)
    if len(bare) > _MOST_OUTSIDE_TEXTS:
        raise InputError(f"{_DAMAGED}: {TOO_MANY}.")
    if _DEEP_KEY.search(bare):
        raise InputError(f"{_DAMAGED}: it has a key with too many dots, nested too deep.")
    try:
        table = tomllib.loads(TEXT_OR_COMMENT.sub(_with_windows_path, short.text))
        return {key: short.restore(value) for key, value in table.items()}
    except (ValueError, RecursionError) as error:
        hint = next((hint for sign, hint in _HINTS.items() if re.search(sign, bare)), "")
        if re.search("Unescaped|hex value|Escaped character", str(error)):
            hint = "Between double quotation marks, write each backslash twice (\\\\)."
        fault = str(error)[:200]  # It may quote a key of any length.
        fault = re.sub(r"(?<=at line )\d+", lambda n: str(short.original_line(int(n[0]))), fault)
        raise InputError(f"{_DAMAGED}: {fault}. {hint}".strip()) from None


def _with_windows_path(found: re.Match[str]) -> str:
    r"""In `path = "C:\data\new.csv"` the backslashes are meant as they stand."""
    if found["path"] and found[0].endswith('"') and "\\" in _MEANT_ESCAPE.sub("", found["inside"]):
        return found["path"] + json.dumps(found["inside"], ensure_ascii=False)
    return found[0]
