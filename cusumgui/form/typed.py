"""What is typed in the form, and reading it as numbers."""

from collections.abc import Mapping
from typing import Any

from cusumgui.content.digits import format_number
from cusumgui.design.spec import Reads
from cusumgui.errors import InputError
from cusumgui.models.checks import whole
from cusumgui.numerics.decimals import significant
from cusumgui.text import exact_text, parse_number

Values = Mapping[str, str | bool]
"""What each entry holds, by its key. Of two entries for one quantity, at most one holds text."""


def text_of(value: float | str | None) -> str:
    """The text of an optional number."""
    return "" if value is None else value if isinstance(value, str) else exact_text(value)


def short_text(value: float | None, digits: int = 4) -> str:
    """Format a computed number: in full if it could have been typed, and else rounded."""
    if value is None or significant(value, 7) == value:
        return text_of(value)
    return format_number(value, digits)


class Typed:
    """Reads the typed values, and collects the errors by the keys of their entries."""

    def __init__(self, values: Values) -> None:
        self.values = values
        self.errors: dict[str, InputError] = {}

    def text(self, key: str) -> str:
        return str(self.values.get(key, "")).strip()

    def read(self, key: str, reads: Reads = "number") -> Any:
        """Parse an entry's text, or record its error and return None."""
        if reads in ("text", "choice", "flag"):
            return bool(self.values.get(key)) if reads == "flag" else self.text(key)
        name, large = key.removeprefix("model."), reads in ("large", "whole", "count")
        try:
            value = parse_number(self.text(key), name, large=large, percent=reads == "chance")
            counts = reads in ("whole", "count")
            return whole(name, value, least=int(reads == "whole")) if counts else value
        except InputError as error:
            self.errors[key] = error
            return None

    def optional(self, key: str, reads: Reads = "number") -> Any:
        """As `read`, but an empty entry is None and no error."""
        return self.read(key, reads) if self.text(key) else None
