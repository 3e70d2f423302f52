"""Text as people save and read it, and numbers as people type them."""

import codecs
import locale
import math
import re
import sys

from cusumgui.errors import InputError

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SIGNS = str.maketrans("−–\u00a0\u202f\u2009’", "--   '")
_NUMBER = re.compile(r"([+-]?) ?([0-9.,' ]*[0-9][.,]?)([eE][+-]?[0-9]+)?")
_PLAIN = re.compile(r"[0-9]*[.,]?[0-9]*")
_GROUPED = re.compile(r"[1-9][0-9]{0,2}([.,' ])[0-9]{3}(?:\1[0-9]{3})*(?:(?!\1)[.,][0-9]*)?")
_AMBIGUOUS_COMMA = re.compile(r"[1-9][0-9]{0,2},[0-9]{3}")
_AMBIGUOUS_POINT = re.compile(r"[1-9][0-9]{0,2}\.[0-9]{2}0")
_LONGEST_NUMBER = 400
"""Enough characters for the largest float written out in full."""

_RTL = "\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc"
"""Hebrew, Arabic and the other scripts that run from right to left."""
_RTL_PHRASE = re.compile(
    rf"[{_RTL}](?:"
    rf"[-–/:,.'\"+& \u200c\u200d]{{0,3}}[{_RTL}]"  # The next letter or word.
    rf"| [A-Z][-A-Z0-9]{{0,20}}(?= [{_RTL}])"  # A code between two words.
    r"|[- ]?[0-9²³]+(?:[-.,/:][0-9]+)*"  # A number, unless a comma or a sign sets it apart.
    rf"| ?\([{_RTL}][^()]{{0,80}}\)"
    r")*"
)


def _encodings(data: bytes) -> tuple[str, ...]:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return (encoding,)
    head = data[:4096]
    even, odd = head[::2].count(0), head[1::2].count(0)
    # Digits, separators and line ends put a zero in every other byte of UTF-16.
    if max(even, odd) > max(len(head) // 16, 4 * min(even, odd)):
        return ("utf-16-le" if odd > even else "utf-16-be",)
    # A Japanese or a Russian Windows saves text in a code page of its own.
    own = [locale.getencoding()] if sys.platform == "win32" else []
    return tuple(dict.fromkeys(["utf-8", *own, "cp1252"]))


def decode(data: bytes) -> str:
    """The text of a file in Unicode or the system's code page, without its byte-order mark."""
    return decode_with_name(data)[0]


def decode_with_name(data: bytes) -> tuple[str, str]:
    """The text of a file, as `decode` gives it, and the name of the encoding that fitted."""
    for encoding in _encodings(data):
        try:
            text = data.decode(encoding)
        except (UnicodeDecodeError, LookupError):
            continue
        if "\0" not in text:
            return text.lstrip("\ufeff"), encoding
    raise InputError("The file is not text in UTF-8, UTF-16 or Windows-1252. It may be damaged.")


def quoted(text: str) -> str:
    """A user's text in quotation marks, cut short for a message."""
    return f"“{text}”" if len(text) <= 40 else f"“{text[:39]}…”"


def left_to_right(text: str) -> str:
    """An English text to display, in which each Arabic or Hebrew phrase is isolated.

    Such a phrase then neither turns a line that it opens nor draws in the numbers after it.
    """
    if text.isascii() or "\u2067" in text:
        return text
    return _RTL_PHRASE.sub("\u2067\\g<0>\u2069", text)


def parse_number(text: str, field: str, *, large: bool = False, percent: bool = False) -> float:
    """A finite number with a decimal point or comma, or an `InputError` at `field`.

    `1,000` could be one or a thousand, and is refused. So is `1.000` in a `large` field, where
    thousands are common. With `percent`, `5%` is 0.05.
    """
    typed = text.strip()
    if not typed:
        raise InputError(f"{field} needs a number.", field)
    plain = typed.translate(_SIGNS)
    hundredths = percent and plain.endswith("%")
    match = _NUMBER.fullmatch(plain[:-1].rstrip() if hundredths else plain)
    unreadable = InputError(
        f"{field} must be a number such as 1.5 or 1,5 or 1e-3, not {quoted(typed)}.", field
    )
    if match is None or len(plain) > _LONGEST_NUMBER:
        raise unreadable
    sign, body, exponent = match.groups("")
    ambiguous = _AMBIGUOUS_COMMA.fullmatch(body) or (large and _AMBIGUOUS_POINT.fullmatch(body))
    if ambiguous and not exponent and not hundredths:
        whole, decimals = body[:-4], body[-3:]
        raise InputError(
            f"{field} is unclear: {quoted(typed)} can be read in two ways. Type "
            f"{sign}{whole}{decimals} or {sign}{exact_text(float(f'{whole}.{decimals}'))}.",
            field,
        )
    if not _PLAIN.fullmatch(body):
        if (grouped := _GROUPED.fullmatch(body)) is None:
            raise unreadable
        body = body.replace(grouped[1], "")
    power = int(exponent[1:] or 0) - (2 if hundredths else 0)
    value = float(f"{sign}{body.replace(',', '.')}e{power}")
    if math.isinf(value) or (value == 0 and body.strip("0.,")):
        raise InputError(f"{field} is out of the range of numbers: {quoted(typed)}.", field)
    return value


def parse_numbers(text: str, field: str) -> tuple[float, ...]:
    """Numbers parted by spaces, semicolons, or commas that are followed by a space."""
    parts = re.split(r",?[\s;]+", text.strip().rstrip(","))
    return tuple(parse_number(part, field) for part in parts if part)


def exact_text(value: float) -> str:
    """The shortest text that `parse_number` reads as exactly `value`."""
    return repr(float(value)).removesuffix(".0")
