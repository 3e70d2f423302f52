"""Long lists and texts in TOML, read and written at the speed of JSON.

`tomllib` takes microseconds for each value, and a design can have millions. But TOML as a program
writes it is all but JSON, so a long value is read as that, and the parser sees a stand-in.
"""

import json
import re
import secrets
from collections.abc import Mapping, Sequence

from cusumgui.errors import InputError

# A text that is never closed matches too, so that no character is gone over twice.
TEXT_OR_COMMENT = re.compile(
    r'"""(?:[^"\\]++|\\.|"(?!""))*+(?:"{3,5})?'
    r"|'''(?:[^']++|'(?!''))*+(?:'{3,5})?"
    r'|(?P<path>\bpath[ \t]{0,40}=[ \t]{0,40})?"(?!"")(?P<inside>(?:[^"\\\n]++|\\[^\n])*+)"?'
    r"|'[^'\n]*+'?|#[^\n]*+",
    re.DOTALL,
)
MOST_CHARACTERS = 4_500_000
"""In one text, and in all that is left to the parser."""
_MOST_OPENINGS = 200_000
_LONG = 2_000
_LONGEST = 64_000_000
"""Characters of a value that is worth lifting out, and of the longest list of anchors."""
_MOST_IN_A_LIST = 2_000_000
_MOST_VALUES = 28_000_000
"""Two columns of a million rows, in a design and each of its pins, and the design's data."""
_COSTS = {"{": 25, "[": 25, ".": 5}
"""A record, an inner list and a fraction take as much to read as so many more whole numbers."""
_TO_A_LINE = 10

_OPENING = re.compile(r"""["'#]|(?<== )\[|(?<=\n)\[\[""")
_STRING = r'"(?:[^"\\\n]++|\\.)*+"'
_BLOCKS = re.compile(
    rf"(?=(\[\[\w+\.\w+\]\]\n))(?:\1(?:\w+ = (?:\d++|{_STRING})\n){{1,9}}+(?:\n(?=\[)|\Z))++"
)
"""Records as format 2 has them, each under a heading such as [[data.anchors]]."""


class Lifted:
    """`rest` is the TOML with its long values taken out. Any that is not JSON stays in it."""

    def __init__(self, text: str) -> None:
        self._text = text
        self._values: dict[str, object] = {}
        self._spent = self._tried = 0
        self._lines_lost: list[tuple[int, int]] = []
        kept: list[str] = []
        done = place = size = 0
        line = 1
        for _ in range(_MOST_OPENINGS):
            opening = _OPENING.search(text, place, done + MOST_CHARACTERS - size)
            if opening is None:
                break
            start = opening.start()
            place, stand_in = self._lift(opening[0], start)
            if stand_in:
                kept.append(text[done:start] + stand_in)
                done, size, line = place, size + len(kept[-1]), line + kept[-1].count("\n")
                lost = text.count("\n", start, place) - stand_in.count("\n")
                self._lines_lost.append((line, lost))
        if size + len(text) - done > MOST_CHARACTERS:
            raise InputError("it has far too many keys or values")
        self.rest = "".join([*kept, text[done:]])

    def restored(self, value: object) -> object:
        """What the parser has made of `rest`, with the long values in their places."""
        if isinstance(value, dict):
            return {key: self.restored(each) for key, each in value.items()}
        if not isinstance(value, list):
            return self._values.get(value, value) if isinstance(value, str) else value
        items = []
        for each in map(self.restored, value):
            name = next(iter(each), "") if isinstance(each, dict) else ""
            if isinstance(each, dict) and isinstance(records := self._values.get(name), list):
                del each[name]
                items += records
                if each:  # Tables further down belong to the last record.
                    items[-1] |= each
            else:
                items.append(each)
        return items

    def line(self, number: int) -> int:
        """The line of the whole text, for one of `rest`."""
        return number + sum(lost for line, lost in self._lines_lost if line <= number)

    def _lift(self, opening: str, start: int) -> tuple[int, str]:
        """Where to look on from, and the stand-in for all up to there, if it has one."""
        text, limit = self._text, start + _LONGEST
        if opening[0] != "[":
            found = TEXT_OR_COMMENT.match(text, start, limit)
            assert found is not None
            if opening != '"' or found.end() - start < _LONG:
                return found.end(), ""
            several = found[0].startswith('"""\n') and found[0].endswith('"""')
            return found.end(), self._stand_in(f'"{found[0][4:-2]}' if several else found[0])
        if start >= self._tried and opening == "[":
            closing = "\n]" if text.startswith("[\n", start) else "]"
            end = text.find(closing, start, limit)
            self._tried = limit if end < 0 else end + len(closing)
            if end - start >= _LONG and (name := self._stand_in(text[start:end])):
                return self._tried, name
        elif start >= self._tried and (found := _BLOCKS.match(text, start, limit)):
            self._tried, heading = found.end(), found[1]
            if found.end() - start >= _LONG:
                records = found[0][len(heading) :].rstrip().replace(f"\n\n{heading}", " },{ ")
                if name := self._stand_in("[{ " + records.replace("\n", ", ") + " }"):
                    return found.end(), f"{heading}{name} = 0\n"
        return start + len(opening), ""

    def _stand_in(self, value: str) -> str:
        """For a text, or a list without its last bracket; empty if JSON cannot read it."""
        is_list = value[0] == "["
        count = value.count("," if is_list else "\\")
        costs = _COSTS.items() if is_list else ()
        self._spent += count + sum(cost * value.count(sign) for sign, cost in costs)
        if self._spent > _MOST_VALUES or (is_list and count > _MOST_IN_A_LIST):
            raise InputError("it has far too many keys or values")
        try:
            read = json.loads(_as_json(value) if is_list else value, strict=False)
        except (ValueError, RecursionError):
            return ""
        if len(read) > MOST_CHARACTERS:
            raise InputError(f"it has a text of more than {MOST_CHARACTERS:,} characters")
        self._values[name := secrets.token_hex(12)] = read
        return f'"{name}"'


def _as_json(items: str) -> str:
    """The list closed, with the keys of its records in quotation marks."""
    items = items.rstrip().removesuffix(",") + "]"
    if " = " not in items or "\0" in items:
        return items
    parts = re.split(f"({_STRING}?)", items, maxsplit=_MOST_IN_A_LIST)
    outside = re.sub(r"(?<=[{,]) (?=\w{1,40} = )", '"', "\0".join(parts[::2])).replace(" = ", '":')
    parts[::2] = outside.split("\0")
    return "".join(parts)


def is_long(value: str | Sequence[object]) -> bool:
    """Whether `written` should write it: `tomli_w` gives each item a line, and drops a CR."""
    if isinstance(value, str):
        return "\r" in value
    nested = value and isinstance(value[0], Mapping) and dict in map(type, value[0].values())
    return len(value) > _TO_A_LINE and not nested


def written(value: str | Sequence[object]) -> str:
    """A text on one line, or a list with ten numbers or one record to a line."""
    if isinstance(value, str):
        return _inline(value)
    step = 1 if isinstance(value[0], Mapping) else _TO_A_LINE
    cells = [_inline(each) for each in value]
    lines = (", ".join(cells[first : first + step]) for first in range(0, len(cells), step))
    return "[\n  " + ",\n  ".join(lines) + ",\n]"


def _inline(value: object) -> str:
    if type(value) in (int, float):
        return repr(value)
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{key} = {_inline(each)}" for key, each in value.items()) + " }"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_inline, value))}]"
    return _quoted(value).replace("\x7f", r"\u007f")


_quoted = json.JSONEncoder(ensure_ascii=False).encode
