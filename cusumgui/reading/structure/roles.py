"""Which columns hold the values, the subgroups, the sizes and the labels."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from cusumgui.errors import InputError
from cusumgui.reading.asking import FEW_LISTED, Answer, Caveat, listing
from cusumgui.reading.cells.numbers import number
from cusumgui.reading.cells.text import is_blank, quoted, tidy
from cusumgui.reading.source import BESIDE_KEYS, DataSource
from cusumgui.reading.structure import candidates, hints
from cusumgui.reading.structure.columns import NUMERIC, WORDED, ColumnType, DataColumn
from cusumgui.reading.structure.layout import Layout
from cusumgui.reading.structure.runs import run_lengths
from cusumgui.reading.structure.table import conditions
from cusumgui.reading.wanted import Wanted


@dataclass(frozen=True)
class ColumnRoles:
    """Indices of columns. Rows are grouped by `subgroup` if there is one, else in runs."""

    values: tuple[int, ...]
    subgroup: int | None = None
    run: int = 1
    summarised: bool = False
    label: int | None = None
    time_of_day: int | None = None
    """The times of day that go with values that are dates."""
    beside: Mapping[str, int] = field(default_factory=dict)
    """The columns that are read beside the values, by their keys in `BESIDE_KEYS`."""
    caveats: tuple[Caveat, ...] = ()

    @property
    def sizes(self) -> int | None:
        return self.beside.get("sizes")

    @property
    def status(self) -> int | None:
        return self.beside.get("status")


def free_columns(
    layout: Layout, columns: list[DataColumn], source: DataSource, wanted: Wanted
) -> list[DataColumn]:
    """The columns to which the source gives no role."""
    taken = {*_chosen(layout, source, wanted).values(), *conditions(layout, source.where)}
    taken |= {layout.find(name, "by") for name in source.by}
    return [each for each in columns if each.index not in taken]


def _named_roles(source: DataSource) -> dict[str, str | None]:
    return {key: getattr(source, key) for key in ("subgroup", "label", *BESIDE_KEYS)}


def _chosen(layout: Layout, source: DataSource, wanted: Wanted) -> dict[str, int]:
    names = _named_roles(source)
    if wanted.values != "times":
        del names["status"], names["quantity"], names["serial"], names["failures"]
    return {key: layout.find(name, key) for key, name in names.items() if name}


def find_roles(
    layout: Layout, columns: list[DataColumn], source: DataSource, wanted: Wanted
) -> ColumnRoles:
    """The roles that `source` gives, and the others as the columns suggest for what is `wanted`."""
    chosen = _chosen(layout, source, wanted)
    free = free_columns(layout, columns, source, wanted)
    values = [columns[i] for i in dict.fromkeys(layout.find(x, "columns") for x in source.columns)]
    caveats = _counted_in_doubt(layout, source)
    values = values or candidates.value_columns(layout, free, wanted, source, caveats)
    first = values[0]
    caveats += [] if source.columns or len(values) > 1 else _passed_over(free, first)
    dated = first.type is ColumnType.DATE and wanted.values == "times"
    clock = _clock(values, free, caveats) if dated else None
    values = values[:1] if clock else values
    if any(each.index == chosen.get("subgroup") for each in values):
        raise InputError("The subgroup column must be another than the values'.", "subgroup")
    roles = ColumnRoles(
        values=tuple(each.index for each in values),
        subgroup=chosen.get("subgroup"),
        run=source.run or 1,
        summarised=source.summarised and wanted.summary is not None,
        label=chosen.get("label"),
        time_of_day=None if clock is None else clock.index,
        beside={key: chosen[key] for key in BESIDE_KEYS if key in chosen},
        caveats=tuple(caveats),
    )
    ungrouped = roles.subgroup is None and source.run is None and not roles.summarised
    if ungrouped and len(values) == 1 and wanted.size > 1:
        roles = _with_subgroups(roles, columns, wanted)
    if source.sizes is None and (roles.summarised or wanted.values == "defectives"):
        for each in free:
            if each not in values and each.type in NUMERIC and hints.SIZE.fullmatch(each.key):
                roles = replace(roles, beside={"sizes": each.index, **roles.beside})
    if source.label is None:
        labels = [x for x in columns if x.index != roles.sizes and (x not in values or dated)]
        roles = replace(roles, label=_label_column(labels, roles.subgroup))
    return roles


def _counted_in_doubt(layout: Layout, source: DataSource) -> list[Caveat]:
    """A warning for each column that is chosen by a number that could be counted in two ways."""
    named = {key: (name,) for key, name in _named_roles(source).items() if name}
    doubts = (
        layout.counting_doubt(names, key)
        for key, names in {"columns": source.columns, **named}.items()
        if all(names)
    )
    return [doubt for doubt in doubts if doubt is not None]


def _with_subgroups(roles: ColumnRoles, columns: list[DataColumn], wanted: Wanted) -> ColumnRoles:
    """How a single column of values makes samples of several items."""
    values = columns[roles.values[0]]
    if wanted.summary and hints.FINISHED[wanted.summary].fullmatch(values.key):
        return replace(roles, summarised=True)
    of_items = bool(wanted.summary) or (wanted.values == "defectives" and values.type in WORDED)
    # Noughts and ones are single items only where a column puts them into samples.
    if not (of_items or (wanted.values == "defectives" and set(values.numbers) <= {0, 1})):
        return roles
    subgroup = subgroup_column([each for each in columns if each is not values], wanted.size)
    return replace(
        roles, subgroup=subgroup, run=wanted.size if of_items and subgroup is None else 1
    )


def _passed_over(free: list[DataColumn], taken: DataColumn) -> list[Caveat]:
    """A warning about empty columns before the one that was taken, which may be the one meant."""
    before = [each for each in free if each.index < taken.index]
    empty = [
        x.name for x in before if x.named and is_blank(x.cells) and not hints.names_rows(x.key)
    ]
    if not empty or taken.type is ColumnType.EMPTY:
        return []
    text = (
        f"{quoted(taken.name)} was read, since there is nothing under {listing(empty, FEW_LISTED)}."
    )
    return [Caveat(text, (Answer(f"{taken.name} is right", {"columns": (taken.name,)}),))]


def _clock(
    values: list[DataColumn], free: list[DataColumn], caveats: list[Caveat]
) -> DataColumn | None:
    date = values[0]
    if len(values) == 2 and values[1].type in (ColumnType.DURATION, ColumnType.CLOCK):
        return values[1]
    if (clock := candidates.clock_of(date, free)) is None:
        for each in free:
            if each.index == date.index + 1 and candidates.may_be_clock(each, date):
                both = Answer(f"Add {each.name}", {"columns": (date.name, each.name)})
                text = (
                    f"Only whole days count. If {quoted(each.name)} has the times of day, add it."
                )
                caveats.append(Caveat(text, (both,)))
    return clock


def commonest_run_length(column: DataColumn) -> int:
    """The commonest number of rows for which the column stays the same; 0 if it cannot group."""
    keys = column.fill_down(column.cells)
    lengths = run_lengths(keys)
    if len(lengths) < 2 or any("." in key and number(key) not in (None, 0) for key in keys):
        return 0
    return Counter(lengths[:-1]).most_common(1)[0][0]


def subgroup_column(columns: list[DataColumn], size: int) -> int | None:
    """A column that changes every `size` rows, or that is called a subgroup and repeats itself."""
    found = []
    for column in columns:
        length, named = commonest_run_length(column), hints.GROUP.fullmatch(column.key) is not None
        if length == size or (named and length > 1 and not hints.LOT.match(column.key)):
            found.append((length != size, not named, column.index))
    return min(found)[2] if found else None


def _looks_dated(column: DataColumn) -> bool:
    dated = (re.search(r"\d[-/.:]\d|\d{4}", tidy(cell)) is not None for cell in column.filled)
    return 2 * sum(dated) > len(column.filled)


def _label_column(columns: list[DataColumn], subgroup: int | None) -> int | None:
    """Dates or times; else the samples' own names or numbers; else text that tells rows apart."""
    ranked = []
    for column in columns:
        if len(column.words) < 2:
            continue
        worded = column.type not in NUMERIC
        if column.type is ColumnType.DATE or (worded and _looks_dated(column)):
            ranked.append((0, column.index))
        elif column.index == subgroup:
            ranked.append((1, column.index))
        elif hints.INDEX.fullmatch(column.key):
            ranked.append((2, column.index))
        elif worded and len(column.words) == len(column.cells):
            ranked.append((3, column.index))
        elif column.type is ColumnType.INDEX and column.distinct and column.named:
            ranked.append((4, column.index))
    return min(ranked)[1] if ranked else None
