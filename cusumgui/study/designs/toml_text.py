"""TOML as people type it, parsed in a time that its length bounds."""

import json
import re
import tomllib
from typing import Any

from cusumgui.errors import InputError

_MOST_CHARACTERS = 4_500_000
"""Twice the most data that can be pasted, for its escapes, and the rest of a design."""
_MOST_OUTSIDE_TEXTS = 500_000
# A text that is never closed matches too, so that no character is gone over twice.
_TEXT = re.compile(
    r'"""(?:[^"\\]++|\\.|"(?!""))*+(?:"{3,5})?'
    r"|'''(?:[^']++|'(?!''))*+(?:'{3,5})?"
    r'|(?P<path>\bpath[ \t]{0,40}=[ \t]{0,40})?"(?!"")(?P<inside>(?:[^"\\\n]++|\\[^\n])*+)"?'
    r"|'[^'\n]*+'?|#[^\n]*+",
    re.DOTALL,
)
_MEANT_ESCAPE = re.compile(r'\\(?:[\\"]|u[0-9a-fA-F]{4})')
_DEEP_KEY = re.compile(r"(?:\.[^.\n=,]*+){32}")
_HINTS = {
    r"=\s{0,40}-?\d+,\d": (
        "Numbers in a design file take a decimal point, and no thousands separator."
    ),
    r"=\s{0,40}[“„‘]": 'Text in a design file stands between straight quotation marks (").',
}
_DAMAGED = "The file is damaged or is not a design file"


def parse_toml(text: str) -> dict[str, Any]:
    """The tables of a design file's text, or an `InputError` that says what is wrong."""
    if len(text) > _MOST_CHARACTERS:
        raise InputError(f"{_DAMAGED}: it has more than {_MOST_CHARACTERS:,} characters.")
    text = re.sub(r"\r+\n?", "\n", text)
    # The parser is slow for many keys, and takes the square of a dotted key's depth.
    bare = _TEXT.sub("_", text, _MOST_OUTSIDE_TEXTS)
    if len(bare) > _MOST_OUTSIDE_TEXTS:
        raise InputError(f"{_DAMAGED}: it has far too many keys or values.")
    if _DEEP_KEY.search(bare):
        raise InputError(f"{_DAMAGED}: it has a key with too many dots, nested too deep.")
    try:
        return tomllib.loads(_TEXT.sub(_with_windows_path, text))
    except (ValueError, RecursionError) as error:
        hint = next((hint for sign, hint in _HINTS.items() if re.search(sign, bare)), "")
        if re.search("Unescaped|hex value|Escaped character", str(error)):
            hint = "Between double quotation marks, write each backslash twice (\\\\)."
        raise InputError(f"{_DAMAGED}: {str(error)[:200]}. {hint}".strip()) from None


def _with_windows_path(found: re.Match[str]) -> str:
    r"""In `path = "C:\data\new.csv"` the backslashes are meant as they stand."""
    if found["path"] and found[0].endswith('"') and "\\" in _MEANT_ESCAPE.sub("", found["inside"]):
        return found["path"] + json.dumps(found["inside"], ensure_ascii=False)
    return found[0]
