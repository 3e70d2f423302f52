"""Reading the long lists and texts of a TOML file at the speed of JSON.

`tomllib` takes microseconds for each value, and a design can have millions. But a list or a text
as Save writes it is nearly JSON. So each long one is cut out, read by `json`, and replaced by a
random placeholder, which is swapped back once `tomllib` has parsed the short text that remains.
A value that `json` cannot read stays where it is.
"""

import json
import re
import secrets

from cusumgui.errors import InputError

# A text that is never closed matches too, so that no character is scanned twice.
TEXT_OR_COMMENT = re.compile(
    r'"""(?:[^"\\]++|\\.|"(?!""))*+(?:"{3,5})?'
    r"|'''(?:[^']++|'(?!''))*+(?:'{3,5})?"
    r'|(?P<path>\bpath[ \t]{0,40}=[ \t]{0,40})?"(?!"")(?P<inside>(?:[^"\\\n]++|\\[^\n])*+)"?'
    r"|'[^'\n]*+'?|#[^\n]*+",
    re.DOTALL,
)
_OPENING = re.compile(r"""["'#]|(?<== )\[|(?<=\n)\[\[""")
"""The start of a text, a comment, a list or a record."""
_STRING = r'"(?:[^"\\\n]++|\\.)*+"'
_RECORDS = re.compile(
    rf"(?=(\[\[\w+\.\w+\]\]\n))(?:\1(?:\w+ = (?:\d++|{_STRING})\n){{1,9}}+\n(?=\1))++"
)
"""Format 2's records, each under a heading such as [[data.anchors]]. The last of a run is left
to the parser, since tables further down may belong to it."""

_LONG = 2_000
"""A value of fewer characters is left to the parser."""

# These limits admit the largest design that can be saved, and bound the time for a damaged file.
_MOST_CHARACTERS = 4_500_000
"""The limit on one text, and on all that is left to the parser."""
_MOST_OPENINGS = 200_000
_LONGEST_VALUE = 64_000_000
"""The longest list of anchors has fewer characters."""
_MOST_IN_A_LIST = 2_000_000
_MOST_COST = 28_000_000
"""The whole numbers of two columns of a million rows, in a design and each pin, and its data."""
_EXTRA_COST = {"{": 25, "[": 25, ".": 5}
"""A record, an inner list and a fraction take as long to read as so many more whole numbers."""
TOO_MANY = "it has far too many keys or values"


class ShortenedToml:
    """`text` is the TOML with a placeholder for each long value."""

    def __init__(self, original: str) -> None:
        self._original = original
        self._values: dict[str, object] = {}
        self._cost = 0
        self._examined = 0
        """No list or record that starts before this position is tried again."""
        self._lines_lost: list[tuple[int, int]] = []
        """For each placeholder, its last line in `text` and the lines that it saved."""
        pieces: list[str] = []
        copied = position = size = 0
        line = 1
        for _ in range(_MOST_OPENINGS):
            opening = _OPENING.search(original, position, copied + _MOST_CHARACTERS - size)
            if opening is None:
                break
            start = opening.start()
            cut = {"[": self._cut_list, "[[": self._cut_records}.get(opening[0], self._cut_text)
            position, placeholder = cut(start)
            if placeholder:
                pieces.append(piece := original[copied:start] + placeholder)
                copied, size, line = position, size + len(piece), line + piece.count("\n")
                lost = original.count("\n", start, position) - placeholder.count("\n")
                self._lines_lost.append((line, lost))
        if size + len(original) - copied > _MOST_CHARACTERS:
            raise InputError(TOO_MANY)
        self.text = "".join([*pieces, original[copied:]])

    def restore(self, value: object) -> object:
        """Return a value parsed from `text`, with the long values in place of the placeholders."""
        if isinstance(value, str):
            return self._values.get(value, value)
        if isinstance(value, dict):
            return {key: self.restore(each) for key, each in value.items()}
        if not isinstance(value, list):
            return value
        items: list[object] = []
        for each in value:
            records = self._values.get(next(iter(each), "")) if isinstance(each, dict) else None
            items += records if isinstance(records, list) else [self.restore(each)]
        return items

    def original_line(self, number: int) -> int:
        """Return the line of the original that is line `number` of `text`."""
        return number + sum(lost for line, lost in self._lines_lost if line <= number)

    # Each of these three returns the position from which to search on, and the placeholder for
    # all from `start` to there, which is empty if nothing is cut out.

    def _cut_text(self, start: int) -> tuple[int, str]:
        found = TEXT_OR_COMMENT.match(self._original, start, start + _LONGEST_VALUE)
        assert found is not None
        text = found[0]
        if text[0] != '"' or len(text) < _LONG:
            return found.end(), ""
        if text.startswith('"""\n') and text.endswith('"""'):
            text = f'"{text[4:-2]}'
        self._charge(text.count("\\"))
        return found.end(), self._store(text)

    def _cut_list(self, start: int) -> tuple[int, str]:
        if start >= self._examined:
            text, limit = self._original, start + _LONGEST_VALUE
            closing = "\n]" if text.startswith("[\n", start) else "]"
            end = text.find(closing, start, limit)
            self._examined = limit if end < 0 else end + len(closing)
            if end - start >= _LONG and (name := self._store_list(text[start + 1 : end])):
                return self._examined, name
        return start + 1, ""

    def _cut_records(self, start: int) -> tuple[int, str]:
        """A run of records is replaced by one record, whose only key is the placeholder."""
        limit = start + _LONGEST_VALUE
        if start >= self._examined and (found := _RECORDS.match(self._original, start, limit)):
            self._examined, heading = found.end(), found[1]
            if found.end() - start >= _LONG:
                records = found[0][len(heading) :].rstrip().replace(f"\n\n{heading}", " },{ ")
                if name := self._store_list("{ " + records.replace("\n", ", ") + " }"):
                    return found.end(), f"{heading}{name} = 0\n"
        return start + 2, ""

    def _store_list(self, items: str) -> str:
        if (count := items.count(",")) > _MOST_IN_A_LIST:
            raise InputError(TOO_MANY)
        self._charge(count + sum(cost * items.count(sign) for sign, cost in _EXTRA_COST.items()))
        return self._store(_quote_keys(f"[{items.rstrip().removesuffix(',')}]"))

    def _charge(self, cost: int) -> None:
        self._cost += cost
        if self._cost > _MOST_COST:
            raise InputError(TOO_MANY)

    def _store(self, source: str) -> str:
        """Read and keep a JSON value. Return its placeholder, or "" if it is not JSON."""
        try:
            value = json.loads(source, strict=False)
        except (ValueError, RecursionError):
            return ""
        if len(value) > _MOST_CHARACTERS:
            raise InputError(f"it has a text of more than {_MOST_CHARACTERS:,} characters")
        self._values[name := secrets.token_hex(12)] = value
        return f'"{name}"'


def _quote_keys(items: str) -> str:
    """Turn each `{ key = 1 }` of a list into `{"key":1 }`, leaving its texts as they are."""
    if " = " not in items or "\0" in items:
        return items
    # What lies between the texts is joined by NULs, so that one substitution does it all.
    parts = re.split(f"({_STRING}?)", items, maxsplit=_MOST_IN_A_LIST)
    outside = re.sub(r"(?<=[{,]) (?=\w{1,40} = )", '"', "\0".join(parts[::2])).replace(" = ", '":')
    parts[::2] = outside.split("\0")
    return "".join(parts)
