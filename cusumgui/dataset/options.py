"""The options of `cusumgui monitor`, as a source, and as the answers to the reader's questions."""

from collections.abc import Iterable, Mapping
from typing import Any

import msgspec

from cusumgui.errors import InputError
from cusumgui.files import same_file
from cusumgui.models.checks import whole
from cusumgui.monitoring.anchors import span_length
from cusumgui.reading.asking import Answer
from cusumgui.reading.formats.sheet import MOST_ROWS
from cusumgui.reading.marks import parse_spans
from cusumgui.reading.source import (
    FILE_KEYS,
    MARK_NAMES,
    NUMBER_LIST_KEYS,
    SEPARATOR_NAMES,
    SERIES_KEYS,
    DataSource,
)
from cusumgui.text import quoted

_GROUPING = ("subgroup", "run", "summarised")
_CHOICES: dict[str, dict[str, str]] = {
    "separator": dict(SEPARATOR_NAMES.items()),
    "decimal": dict(MARK_NAMES.items()),
}


def is_own_file(remembered: DataSource, path: str) -> bool:
    """Whether the file is the one that the design remembers, by whatever name."""
    return remembered.path is not None and same_file(remembered.path, path)


def command_source(remembered: DataSource, path: str, options: Mapping[str, Any]) -> DataSource:
    """The remembered source, overridden by those options that are not None."""
    given = {key: value for key, value in options.items() if value is not None}
    if "column" in given:
        given["columns"] = tuple(given.pop("column"))
    given |= {key: tuple(given[key]) for key in ("where", "by") if key in given}
    if "baseline" in given:
        given["baseline"] = 1, whole("baseline", given["baseline"])
    given |= {key: parse_numbers(key, given[key]) for key in NUMBER_LIST_KEYS if key in given}
    given |= {key: _parse_choice(key, given[key]) for key in _CHOICES if key in given}
    if sum(key in given for key in _GROUPING) > 1:
        raise InputError("Give only one of --subgroup, --run and --summarised.")
    dropped: tuple[str, ...] = () if is_own_file(remembered, path) else tuple(FILE_KEYS)
    if any(key in given for key in _GROUPING):
        dropped = (*dropped, *_GROUPING)
    split = remembered.by, remembered.each
    if (given.get("by", split[0]), given.get("each", split[1])) != split:
        # Other series have other samples, and what picked one series would hide the rest.
        dropped = (*dropped, *(key for key in SERIES_KEYS if key != "baseline"), "series")
        dropped += ("columns",) if given.get("each") else ()
        by = [name.casefold() for name in given.get("by", ())]
        where = (x for x in remembered.where if x.partition("=")[0].casefold() not in by)
        given.setdefault("where", tuple(where))
    if "baseline" in given:
        dropped = (*dropped, "estimated")
    kept = {k: v for k, v in msgspec.structs.asdict(remembered).items() if k not in dropped}
    # The options number the samples as they are now, not as they were when others were marked.
    singles = *given.get("baseline", ()), *given.get("reset", ())
    spans = [*parse_spans(given.get("exclude", "")), *((n, n) for n in singles)]
    kept["anchors"] = tuple(
        anchor
        for anchor in kept.get("anchors", ())
        if not any(
            first - span_length(anchor.digest) < anchor.sample <= last for first, last in spans
        )
    )
    return DataSource(**{**kept, **given, "path": path})


def _parse_choice(key: str, typed: str) -> str:
    typed, names = "\t" if typed == r"\t" else typed, _CHOICES[key]
    if not (marks := [mark for mark, name in names.items() if typed in (mark, name)]):
        known = ", ".join(names.values())
        raise InputError(f"{key} must be one of {known}, not {quoted(typed)}.", key)
    return marks[0]


def parse_numbers(key: str, typed: str) -> tuple[int, ...]:
    """The rows or samples in a text such as "3,7-9"."""
    try:
        spans = parse_spans(typed)
    except InputError:
        what = "samples" if key == "reset" else "rows"
        raise InputError(f"{key} must be {what} such as 3,7-9, not {quoted(typed)}.", key) from None
    return tuple(row for first, last in spans for row in range(first, min(last, MOST_ROWS) + 1))


def option_hint(answers: Iterable[Answer]) -> str:
    """The options that give these answers, as a sentence to follow a message; or nothing.

    The first of an answer's changes is the one that matters.
    """
    keys = dict.fromkeys(next(iter(answer.changes)) for answer in answers)
    names = {"columns": "column", "where": "where NAME=VALUE", "by": "by NAME"}
    flags = [f"--{names.get(key, key).replace('_', '-')}" for key in keys]
    if not flags:
        return ""
    return f" The option{' is' if len(flags) == 1 else 's are'} {' and '.join(flags)}."
