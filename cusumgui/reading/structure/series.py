"""Whether the rows are one series, with its oldest sample first."""

from collections import Counter, defaultdict
from itertools import groupby, pairwise
from statistics import fmean, median

import numpy as np
from scipy.special import betainc

from cusumgui.reading.asking import (
    MOST_ANSWERS,
    MOST_OFFERED,
    Answer,
    Caveat,
    Doubt,
    listing,
)
from cusumgui.reading.cells.numbers import amount
from cusumgui.reading.cells.text import folded, quoted, tidy
from cusumgui.reading.source import EVERY, DataSource
from cusumgui.reading.structure import hints
from cusumgui.reading.structure.candidates import holds_verdicts
from cusumgui.reading.structure.columns import KEYS, WORDED, ColumnType, DataColumn
from cusumgui.reading.structure.header import Numbered
from cusumgui.reading.structure.layout import Layout
from cusumgui.reading.structure.roles import ColumnRoles
from cusumgui.reading.structure.runs import is_monotone, run_lengths, steps
from cusumgui.reading.structure.table import conditions, with_condition
from cusumgui.reading.wanted import Wanted

_APART = 10
"""Groups whose medians differ by so many times their mean deviations are not one process."""
_BY_CHANCE, _UNEXPLAINED = 1e-4, 0.8
"""Groups that take turns are series if they differ beyond chance, and by a sigma or so."""
MOST_COMPARED_SERIES = 50
"""A column with more values than this names samples, and no series."""
_MOST_COLUMNS = 12
"""Columns that are tried as naming series, so that a wide table stays quick."""
_MOST_KEYS, _MOST_PAIRED_ROWS = 4, 1000
"""Columns that are tried as giving the order, and rows that are paired with them, for speed."""
_FEWEST_TO_COMPARE = 6
"""Fewer values say too little of the groups' spread."""
_UNIQUE_PAIR_SHARE, _MOST_KEY_SHARE = 0.9, 0.6
"""Interleaved series have each date about once each, so at most about half the dates differ."""
_BACKWARD_SHARE = 0.9
"""Dates run backwards if this share of their steps does: a few may be mistyped."""
_SHORTEST_SERIES = 3
"""A count that starts again sooner is a slip."""
_FEWEST_CODES = 4
"""Fewer codes with one stem show no order."""


class SeriesCheck:
    """Looks at the `rows` for what would make a chart of them all meaningless."""

    def __init__(
        self,
        layout: Layout,
        columns: list[DataColumn],
        roles: ColumnRoles,
        source: DataSource,
        rows: Numbered,
    ) -> None:
        self._layout, self._roles, self._source, self._rows = layout, roles, source, rows
        self._values = next(each for each in columns if each.index == roles.values[0])
        self._others = [
            x for x in columns if x.index not in (*roles.values, *roles.beside.values())
        ]
        keys = [
            x
            for x in columns
            if x.type is ColumnType.DATE or (x in self._others and _is_ordered(x))
        ]
        keys = keys or [x for x in self._others if x.whole and is_monotone(x.numbers)]
        keys.sort(key=lambda key: key.type is not ColumnType.DATE)
        ways = {
            key: key.positions([row[key.index] for _, row in rows])
            for key in keys[:_MOST_KEYS]
            if rows
        }
        self._keys = {key: min(found, key=_disorder) for key, found in ways.items() if found}

    def caveats(self, wanted: Wanted) -> list[Caveat]:
        """What looks wrong with their order, or with taking them as one series."""
        if len(self._rows) < 2:
            return []
        settled = {*conditions(self._layout, self._source.where)}
        settled |= {self._layout.find(name, "by") for name in self._source.by}
        for column in self._others[:_MOST_COLUMNS]:
            if column.index not in settled and (caveat := self._several_series(column, wanted)):
                return [caveat]
        return self._backwards() or ([] if settled else self._unmarked_restart())

    def _several_series(self, column: DataColumn, wanted: Wanted) -> Caveat | None:
        numbered = column.type in (ColumnType.INDEX, ColumnType.NUMBER) and column.whole
        if not (column.type in WORDED or numbered) or holds_verdicts(column):
            return None
        groups = column.fill_down([row[column.index] for _, row in self._rows])
        counts, runs = Counter(groups), len(run_lengths(groups))
        if not 1 < len(counts) <= min(MOST_COMPARED_SERIES, len(groups) // 2) or "" in counts:
            return None
        apart = wanted.values in ("measurements", "times") and self._lie_apart(groups)
        grouping = column.index == self._roles.subgroup and (numbered or not apart)
        of_samples = grouping or hints.GROUP.fullmatch(column.key) is not None
        if runs == len(counts):
            likely = self._restarts_with(column, groups, of_samples=of_samples)
            # With no dates, nothing says that one machine's rows came after another's.
            undated = not self._keys and min(counts.values()) >= _FEWEST_TO_COMPARE
            likely |= undated and not of_samples and hints.SERIES.fullmatch(column.key) is not None
        else:
            even = 2 * min(counts.values()) >= max(counts.values()) and not of_samples
            grouped = self._roles.subgroup is not None or self._roles.run > 1
            within = numbered or grouped or hints.SHIFT.fullmatch(column.key)
            named = hints.SERIES.fullmatch(column.key) is not None
            paired = (named or not within) and self._shares_keys(column, groups)
            likely = even and (apart or paired or self._differ_in_turn(groups))
        if not likely and (not apart or numbered or of_samples):
            return None
        names = self._names(column, counts)
        answers = [
            Answer(
                label,
                {"where": with_condition(self._layout, self._source.where, column.index, value)},
            )
            for label, value in (
                ("All as one series", EVERY),
                *zip(names, names[: MOST_ANSWERS - 2], strict=False),
            )
        ]
        apart_by: dict[str, object] = {"by": (*self._source.by, column.name)}
        if column.index == self._roles.subgroup:
            apart_by |= {"subgroup": None}
        answers.insert(1, Answer("Each is a series of its own", apart_by))
        found = (
            f"{quoted(column.name)} sets {len(names)} series apart: {listing(names, MOST_OFFERED)}."
        )
        return Doubt.of(found, answers, 1, "Which rows belong together?")

    def _names(self, column: DataColumn, groups: Counter[str]) -> list[str]:
        written = {
            folded(cell): tidy(cell)
            for _, row in self._rows[::-1]
            if (cell := row[column.index]) != ""
        }
        return [written[group] for group in groups]

    def _numbers(self, groups: list[str]) -> list[tuple[str, float]]:
        numbers = (amount(row[self._values.index]) for _, row in self._rows)
        return [(group, x) for group, x in zip(groups, numbers, strict=True) if x is not None]

    def _differ_in_turn(self, groups: list[str]) -> bool:
        """Whether groups that take turns differ, by an analysis of variance of the turns' means."""
        turns = groupby(self._numbers(groups), key=lambda pair: pair[0])
        means = [(group, fmean(x for _, x in turn)) for group, turn in turns]
        parts = _by_group(means)
        if not 1 < len(parts) <= len(means) // _SHORTEST_SERIES:
            return False
        with np.errstate(all="ignore"):
            total = np.var([x for _, x in means]) * len(means)
            unexplained = sum(np.var(part) * len(part) for part in parts) / total
        chance = betainc((len(means) - len(parts)) / 2, (len(parts) - 1) / 2, unexplained)
        return bool(0 < unexplained < _UNEXPLAINED and chance < _BY_CHANCE)

    def _lie_apart(self, groups: list[str]) -> bool:
        values = _by_group(self._numbers(groups))
        levels = [(median(each), each) for each in values if len(each) > 1]
        if len(levels) < 2 or sum(len(each) for _, each in levels) < _FEWEST_TO_COMPARE:
            return False
        spreads = [(level, fmean(abs(x - level) for x in each)) for level, each in levels]
        return any(b - a > _APART * (s + t) > 0 for (a, s), (b, t) in pairwise(sorted(spreads)))

    def _restarts_with(self, column: DataColumn, groups: list[str], *, of_samples: bool) -> bool:
        """Whether the dates or running numbers start again with each group."""
        starts = [i for i, (a, b) in enumerate(pairwise(groups)) if a != b]
        for key, positions in self._keys.items():
            if key is column or key.type is ColumnType.CLOCK:
                continue
            moves = steps(positions)
            onward = 1 if sum(move > 0 for move in moves) >= sum(move < 0 for move in moves) else -1
            back = {i for i, move in enumerate(moves) if move * onward < 0}
            restarts = 2 * len(back & set(starts)) > max(len(starts), len(back))
            if key.type is ColumnType.DATE:
                return restarts
            # Pieces are numbered afresh in each of many small lots, too.
            if restarts and not of_samples and (len(starts) + 1) ** 2 <= len(groups):
                return True
        return False

    def _shares_keys(self, column: DataColumn, groups: list[str]) -> bool:
        """Whether each date or running number comes once for each group."""
        keys = list(
            zip(
                *(
                    way
                    for key, way in self._keys.items()
                    if key is not column and key.type is not ColumnType.CLOCK
                ),
                strict=True,
            )
        )
        groups, keys = groups[:_MOST_PAIRED_ROWS], keys[:_MOST_PAIRED_ROWS]
        pairs = set(zip(keys, groups, strict=False))
        return len(pairs) >= _UNIQUE_PAIR_SHARE * len(groups) and 2 < len(
            set(keys)
        ) <= _MOST_KEY_SHARE * len(groups)

    def _backwards(self) -> list[Caveat]:
        if self._source.newest_first is not None or self._values.type is ColumnType.DATE:
            return []
        for key, positions in self._keys.items():
            moves = [move for move in steps(positions) if move]
            falling = sum(move < 0 for move in moves)
            if moves and falling >= _BACKWARD_SHARE * len(moves):
                what = {ColumnType.DATE: "dates", ColumnType.CLOCK: "times"}.get(
                    key.type, "numbers"
                )
                answers = (
                    Answer("The first row is the first sample", {"newest_first": False}),
                    Answer("The newest sample comes first", {"newest_first": True}),
                )
                found = f"The {what} in {quoted(key.name)} run backwards."
                return [Doubt.of(found, answers, heading="Which sample came first?")]
            if moves and not falling and key.type is ColumnType.DATE:
                break
        return []

    def _unmarked_restart(self) -> list[Caveat]:
        """A warning where another series begins, with no column to tell the two apart."""
        if not self._keys or self._roles.subgroup is not None:
            return []
        if any(min(steps(way)) >= 0 < way[-1] - way[0] for way in self._keys.values()):
            return []
        key, positions = next(iter(self._keys.items()))
        back = [i for i, move in enumerate(steps(positions), 1) if move < 0]
        grouped = any(
            each.type in WORDED and not each.distinct and len(each.words) > 1
            for each in self._others
        )
        if (
            key.type not in (ColumnType.DATE, ColumnType.INDEX)
            or not back
            or back[0] == self._roles.run
            or grouped
        ):
            return []
        if (
            (len(back) + 1) ** 2 > len(positions)
            or positions[back[0]] > positions[0]
            or back[0] < _SHORTEST_SERIES
            or back[0] > len(positions) - 2
        ):
            return []
        return [
            Caveat(
                f"{quoted(key.name)} starts again by row {self._rows[back[0]][0]}. If another "
                "series begins there, leave its rows out."
            )
        ]


def _by_group(pairs: list[tuple[str, float]]) -> list[list[float]]:
    values: dict[str, list[float]] = defaultdict(list)
    for group, x in pairs:
        values[group].append(x)
    return list(values.values())


def _is_ordered(column: DataColumn) -> bool:
    """Whether it has running numbers, dates, times, or codes such as SN-101, SN-102."""
    if column.type is ColumnType.NAME:
        stems = {word.rstrip("0123456789") for word in column.words if word[-1].isdigit()}
        return len(stems) == 1 and len(column.words) >= _FEWEST_CODES
    return column.type in KEYS


def _disorder(positions: list[float]) -> tuple[int, int]:
    """A key that prefers the reading of dates that is in order, and then the rising one."""
    moves = steps(positions)
    falls = sum(move < 0 for move in moves)
    return min(falls, sum(move > 0 for move in moves)), falls
