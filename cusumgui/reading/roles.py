"""Which columns hold the values, the subgroups, the sizes and the labels."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import groupby, pairwise

from cusumgui.errors import InputError
from cusumgui.reading.cells import Cell, folded, is_gap, number, quoted, tidy
from cusumgui.reading.labels import run_backwards
from cusumgui.reading.layout import Layout
from cusumgui.reading.source import DataSource

_TAG = r"[ _.]*(no|nr|number|id|#)?\.?"
_GROUP = re.compile(rf"(sample|sub[ _-]?group|group|batch|lot|stichprobe|probe|charge){_TAG}")
_LOT = re.compile(r"batch|lot|charge")
"""One of these may hold many subgroups."""
_INDEX = re.compile(
    rf"{_GROUP.pattern}|(id|no|nr|#|index|row|obs|observation|item|part|serial|run|date|datum"
    rf"|timestamp|week|month|year|shift){_TAG}"
)
_SIZE = re.compile(r"n|size|(sample|subgroup)[ _]?size|inspected|tested|checked")
_SUMMARY = {
    "mean": re.compile(r"(subgroup |sample )?(mean|average|avg|x[ _-]?bar|mittelwert)\b.*"),
    "variance": re.compile(r"(subgroup |sample )?(variance|var|s\^?2|varianz)\b.*"),
}


@dataclass(frozen=True)
class Roles:
    """Indices of columns. Rows are grouped by `subgroup` if there is one, else in runs."""

    values: tuple[int, ...]
    subgroup: int | None = None
    run: int = 1
    summarised: bool = False
    sizes: int | None = None
    label: int | None = None
    warnings: tuple[str, ...] = ()


def find_roles(layout: Layout, source: DataSource, kind: str, size: int) -> Roles:
    """What `source` chooses, and the rest as it looks for data of `kind` in subgroups of `size`."""
    rows = [row for _, row in layout.preview()]
    columns = [[row[i] for row in rows] for i in range(len(layout.names))]
    names = [folded(name) for name in layout.names]
    subgroup, sizes, label = (
        layout.find(name, field) if (name := getattr(source, field)) else None
        for field in ("subgroup", "sizes", "label")
    )
    grouped = kind in _SUMMARY
    values = tuple(dict.fromkeys(layout.find(name, "columns") for name in source.columns))
    if not values:
        free = [i for i in range(len(names)) if i not in (subgroup, sizes, label)]
        values = _value_columns(layout, {i: columns[i] for i in free}, size if grouped else 1)
    if subgroup in values:
        raise InputError("The subgroup column must be another than the values'.", "subgroup")
    others = [i for i in range(len(names)) if i not in values]
    run, summarised = source.run or 1, source.summarised and grouped
    if len(values) == 1 and subgroup is None and source.run is None and not summarised:
        if grouped and size > 1 and _SUMMARY[kind].fullmatch(names[values[0]]):
            summarised = True
        elif size > 1 and (grouped or (kind == "proportion" and _is_items(columns, values[0]))):
            subgroup = _subgroup_column({i: columns[i] for i in others}, names, size)
            run = size if grouped and subgroup is None else 1
    sized = [i for i in others if _SIZE.fullmatch(names[i]) and _is_numeric(columns[i])]
    if source.sizes is None and sized and (summarised or kind == "proportion"):
        sizes = sized[0]
    if source.label is None:
        label = _label_column({i: columns[i] for i in others if i != sizes}, names, subgroup)
    warnings = [
        f"The sizes in {quoted(layout.names[i])} differ, but the counts are charted as if all "
        "samples were of one size."
        for i in sized
        if kind == "count" and sizes is None and _varies_as_a_size(columns[i])
    ]
    if label is not None and run_backwards(columns[label]):
        warnings.append(
            f"The dates in {quoted(layout.names[label])} run backwards. Rows are charted in the "
            "file's order, so sort them with the oldest first."
        )
    return Roles(values, subgroup, run, summarised, sizes, label, tuple(warnings))


def _varies_as_a_size(cells: list[Cell]) -> bool:
    return len(set(map(number, cells)) - {None}) > 1 and not _counts_up(cells)


def _is_numeric(cells: list[Cell]) -> bool:
    filled = [cell for cell in cells if not is_gap(cell)]
    return bool(filled) and 2 * sum(number(cell) is not None for cell in filled) >= len(filled)


def _is_items(columns: list[list[Cell]], index: int) -> bool:
    """Whether the column may hold single items that pass (0) or fail (1)."""
    return all(number(cell) in (0, 1, None) for cell in columns[index])


def _counts_up(cells: list[Cell]) -> bool:
    """Whether the column numbers the rows, or groups of them."""
    numbers = [x for cell in cells if (x := number(cell)) is not None]
    steps = {later - earlier for earlier, later in pairwise(numbers)}
    if not (1 in steps and steps <= {0, 1} and numbers[0].is_integer()):
        return False
    # A few whole values, such as 11, 12, 12, may rise like that by chance.
    return numbers[-1] - numbers[0] > 2 or numbers[0] == 1 or (numbers[0], steps) == (0, {1})


def _value_columns(layout: Layout, columns: dict[int, list[Cell]], size: int) -> tuple[int, ...]:
    used = [i for i, cells in columns.items() if any(map(tidy, cells))]
    if len(used) == 1:
        return tuple(used)
    numeric = [i for i in used if _is_numeric(columns[i])]
    names = {i: folded(layout.names[i]) for i in used}
    likely = [i for i in numeric if not (_INDEX.fullmatch(names[i]) or _SIZE.fullmatch(names[i]))]
    likely = [i for i in likely if not _counts_up(columns[i])] or likely
    if len(likely) == 1:
        return tuple(likely)
    if size > 1:
        # One subgroup to a row: columns that differ in a number alone, such as x1 to x5.
        stems = {i: re.sub(r"\d+|(?<=\d)(st|nd|rd|th)", "", names[i]) for i in numeric}
        members = [i for i in numeric if stems[i] != names[i]]
        if not layout.header_row and members and _counts_up(columns[members[0]]):
            del members[0]
        elif len({stems[i] for i in members}) > 1:
            members = [i for i in members if not _counts_up(columns[i])]
        if len(members) > 1 and len({stems[i] for i in members}) == 1:
            return tuple(members)
        if len(likely) == size:
            return tuple(likely)
    if not numeric:
        other = "other " * (len(columns) < len(layout.names))
        raise InputError(
            f"No {other}column holds numbers. Check the separator and the header row.", "columns"
        )
    listed = ", ".join(quoted(layout.names[i]) for i in numeric[:20])
    raise InputError(f"Choose the column of values. Those with numbers are {listed}.", "columns")


def _subgroup_column(columns: dict[int, list[Cell]], names: list[str], size: int) -> int | None:
    """A column that changes every `size` rows, or that is called a subgroup and repeats itself."""
    found = []
    for i, cells in columns.items():
        keys = [""]
        for cell in cells:
            keys.append(folded(cell) or keys[-1])
        lengths = [len(list(run)) for _, run in groupby(keys[1:])]
        if len(lengths) > 1 and not any(
            number(key) not in (None, 0) and "." in key for key in keys
        ):
            usual = Counter(lengths[:-1]).most_common(1)[0][0]
            named = _GROUP.fullmatch(names[i]) is not None
            if usual == size or (named and usual > 1 and not _LOT.match(names[i])):
                found.append((usual != size, not named, i))
    return min(found)[2] if found else None


def _label_column(
    columns: dict[int, list[Cell]], names: list[str], subgroup: int | None
) -> int | None:
    """Dates or times; else the samples' own names or numbers; else text that tells rows apart."""
    ranked = []
    for i, cells in columns.items():
        texts = [text for cell in cells if (text := tidy(cell))]
        if len(set(texts)) < 2:
            continue
        words = not _is_numeric(cells)
        if words and 2 * sum(bool(re.search(r"\d[-/.:]\d|\d{4}", t)) for t in texts) > len(texts):
            ranked.append((0, i))
        elif i == subgroup or _INDEX.fullmatch(names[i]):
            ranked.append((1 if i == subgroup else 2, i))
        elif words and len(set(texts)) == len(cells):
            ranked.append((3, i))
    return min(ranked)[1] if ranked else None
