"""The text of a data file, in the encoding that the user names or that the file shows."""

import codecs
import re
from typing import NamedTuple

from cusumgui.errors import InputError
from cusumgui.reading.asking import Answer, Caveat, Question
from cusumgui.reading.formats.sheet import SEARCHED_CHARACTERS
from cusumgui.text import decode_with_name, quoted

ENCODING_NAMES = {
    "utf-8": "Unicode (UTF-8)",
    "utf-16": "Unicode (UTF-16)",
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp932": "Japanese",
    "gbk": "Simplified Chinese",
    "cp950": "Traditional Chinese",
    "cp949": "Korean",
    "cp850": "Western European (DOS)",
}
_NOT_FOR_FILES = ("idna", "punycode", "unicode-escape", "raw-unicode-escape", "undefined")
_GARBLED = re.compile(r"[À-ÿ]{3,}|[^\x00-\x7f]{4,}")
"""Western languages never have so many accented letters in a row."""
_TRIED_BYTES = 4000
"""So much of a file is decoded in each encoding that is offered."""


class Decoded(NamedTuple):
    """A text and its encoding; if that was presumed, the others that fit and any doubt."""

    text: str
    encoding: str
    others: tuple[Answer, ...] = ()
    caveats: tuple[Caveat, ...] = ()


def decoded(content: bytes, encoding: str | None) -> Decoded:
    """The text in the given `encoding`, or else in the one that the file shows."""
    if encoding is not None:
        return Decoded(_as_named(content, encoding), encoding)
    try:
        text, encoding = decode_with_name(content)
    except InputError:
        if b"\0" in content or not (answers := _possible(content)):
            raise
        message = "The file is not in Unicode or this computer's code page. Choose its encoding."
        raise Question(message, "encoding", answers) from None
    if encoding.startswith("utf"):
        return Decoded(text, encoding)
    others = _possible(content)
    if encoding == "cp1252" and (garbled := _GARBLED.search(text, 0, SEARCHED_CHARACTERS)):
        doubt = f"If {quoted(garbled[0])} is not what the file says, choose its encoding."
        return Decoded(text, encoding, others, (Caveat(doubt, others),))
    return Decoded(text, encoding, others)


def _as_named(content: bytes, encoding: str) -> str:
    try:
        if codecs.lookup(encoding).name in _NOT_FOR_FILES:
            raise LookupError
        if "\0" not in (text := content.decode(encoding)):
            return text
    except UnicodeError:
        pass
    except (LookupError, ValueError):
        raise InputError(
            f"encoding must be a name such as utf-8, cp1251 or shift_jis, not {quoted(encoding)}.",
            "encoding",
        ) from None
    raise Question(
        f"The file is not text in {quoted(encoding)}. Choose another encoding.",
        "encoding",
        _possible(content),
    )


def _possible(content: bytes) -> tuple[Answer, ...]:
    """The encodings that fit the file's start, each with a word as it would read."""
    answers = []
    for encoding, name in ENCODING_NAMES.items():
        try:
            text = codecs.getincrementaldecoder(encoding)().decode(content[:_TRIED_BYTES])
        except UnicodeError:
            continue
        word = re.search(r"\w{0,6}[^\x00-\x7f]\w{0,6}", text)
        answers.append(Answer(f"{name}: {word[0]}" if word else name, {"encoding": encoding}))
    return tuple(answers)
