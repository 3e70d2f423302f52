"""What else a row could be: each column is tried in each role that its values allow.

A name never gives a column a role. It only says which of the readings is the likeliest.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from statistics import fmean, median, pvariance

import numpy as np
from scipy.special import chdtr

from cusumgui.models.adapters.samples import LARGEST
from cusumgui.numerics.arrays import Array
from cusumgui.reading.asking import MOST_OFFERED, Answer, Doubt, listing
from cusumgui.reading.cells.numbers import amount
from cusumgui.reading.cells.text import folded, quoted, tidy
from cusumgui.reading.cells.types import has_failed
from cusumgui.reading.cells.units import seconds_in
from cusumgui.reading.source import EVERY, DataSource
from cusumgui.reading.structure import candidates, hints
from cusumgui.reading.structure.columns import NUMERIC, WORDED, ColumnType, DataColumn
from cusumgui.reading.structure.roles import ColumnRoles
from cusumgui.reading.structure.runs import run_lengths, steps
from cusumgui.reading.wanted import Wanted

_RARE = 0.001
"""A chance or a likelihood ratio below this rules a reading out."""
_EXPOSURE_RATIO = 1.5
"""Exposures that differ by less than this factor hardly show in the counts."""
_SURE_RISES = 4
"""Five values come in rising order by chance once in 120 times."""
_DAY_NUMBERS = 32874, 54789
"""A spreadsheet's numbers for 1990 and 2050."""
_MOST_FAILURES = 30
"""A test ends long before it has so many failures in each period."""
_MOST_STATUS_WORDS = 3
"""Failed, running and removed."""
_SMALL_COUNT = 3
"""Where a count is as low as this, another may well be 0."""


def blank_doubt(name: str, likely: bool, *, weak: bool = False) -> Doubt:
    """The doubt whether the empty cells in a column of counts mean 0, which may be `likely`."""
    readings = (
        Answer("An empty cell is a gap", {"blank": "gap"}),
        Answer("An empty cell is zero", {"blank": "zero"}),
    )
    found = f"The empty cells of {quoted(name)} may mean zero."
    return Doubt.of(found, readings, int(likely), "What is an empty cell?", weak=weak)


@dataclass(frozen=True, eq=False)
class Trial:
    """The `values` of the rows as they were read, and the columns that have no role.

    The cells of the `chosen` column and of the `unused` ones are those of the same first rows.
    """

    values: Array
    chosen: DataColumn
    unused: list[DataColumn]
    lots: list[DataColumn]
    """The columns that are named as lots, even if they make the samples, with later rows too."""
    roles: ColumnRoles
    source: DataSource
    wanted: Wanted

    def doubts(self) -> Iterator[Doubt]:
        """Each doubt that the source leaves open. The first answer is the reading as it stands."""
        source, wanted, roles = self.source, self.wanted, self.roles
        if len(roles.values) > 1 or self.chosen.type is ColumnType.DATE:
            yield from self._lots([])
            return
        if wanted.values == "times":
            yield from self._status() if source.status is None and not source.failures else ()
            if wanted.clocked or wanted.constant_rate:
                yield from self._failures() if roles.status is None and not source.quantity else ()
                yield from self._quantity() if not (source.failures or source.serial) else ()
            if wanted.decides and roles.status is not None and source.serial is None:
                yield from self._serials() if not (source.quantity or source.totalled) else ()
        if wanted.values in ("counts", "defectives") and self.chosen.type in NUMERIC:
            yield from self._sizes() if source.sizes is None and roles.sizes is None else ()
            yield from self._blanks() if source.blank is None and not source.totalled else ()
        if wanted.values != "measurements" and source.clock is None:
            yield from self._totals()
        if wanted.summary and roles.run > 1 and source.run is None:
            yield from self._finished()
        yield from self._lots(self.unused if wanted.values == "defectives" else [])

    @cached_property
    def _numbers(self) -> list[float | None]:
        return list(map(amount, self.chosen.cells))

    def _pairs(self, column: DataColumn, empty: float | None = None) -> list[tuple[float, float]]:
        """The values with the column's numbers beside them, which are `empty` where it has none."""
        beside = (amount(cell) if tidy(cell) else empty for cell in column.cells)
        pairs = zip(self._numbers, beside, strict=True) if column.type in NUMERIC else ()
        return [(x, y) for x, y in pairs if x is not None and y is not None and abs(y) < LARGEST]

    def _row(self, column: DataColumn, what: str) -> str:
        """A row as an example, such as "300 with 6 failures"."""
        rows = zip(self.chosen.cells, column.cells, strict=True)
        value, count = max(rows, key=lambda row: amount(row[1]) or 0)
        unit = self.wanted.unit if self.chosen.type is ColumnType.NUMBER else ""
        return " ".join(filter(None, (tidy(value), unit, what.format(tidy(count)))))

    def _status(self) -> Iterator[Doubt]:
        for column in self.unused:
            cells, words = list(map(folded, column.cells)), column.words
            coded = set(words) <= {"0", "1"} or (set(words) == {"1", "2"} and len(cells) > 2)
            if not (0 < len(words) <= _MOST_STATUS_WORDS and (coded or column.type in WORDED)):
                continue
            named = hints.STATUS.fullmatch(column.key) is not None
            known = all(has_failed(word) is not None for word in words)
            # These words are understood with no help. Under "Censored", a 1 is no failure.
            plain = candidates.holds_verdicts(column) or (
                known and named and not hints.SURVIVAL.search(column.key)
            )
            running = None if plain else self._running(cells)
            weak = not (plain or named or known or running is not None)
            if not (plain or named or len(set(cells)) == 2):
                continue
            if not self.wanted.decides and (weak or all(map(has_failed, cells))):
                continue
            written = {folded(cell): tidy(cell) for cell in column.filled}
            marks = [written[x] for x in words if (has_failed(x) if plain else x != running)]
            readings = [Answer("Each row is a failure", {"status": ""})]
            readings += self._status_readings(column.name, marks, plain=plain)
            sure = len(readings) == 2 and (plain or running is not None)
            found = f"{quoted(column.name)} may be a status, by which some units have not failed."
            yield Doubt.of(found, readings, int(sure), weak=weak)

    def _running(self, cells: list[str]) -> str | None:
        """Of two statuses, the one whose units have mostly run equally long, and the longest."""
        longest = max(filter(None, self._numbers), default=0)
        last = [cell for cell, x in zip(cells, self._numbers, strict=True) if x == longest]
        tied = len(last) > 1 and len(set(last)) == 1 and 2 * len(last) > cells.count(last[0])
        return last[0] if tied and len(set(cells)) == 2 else None

    def _status_readings(self, name: str, marks: list[str], *, plain: bool) -> Iterator[Answer]:
        """A failure has any of the `marks` if they are `plain`, and else just one of them."""
        if not (self.wanted.clocked or self.wanted.constant_rate):
            for group in filter(None, [marks] if plain else [[mark] for mark in marks]):
                where = (*self.source.where, *(f"{name}={mark}" for mark in group))
                yield Answer(f"Only rows where {name} is {group[0]} are failures", {"where": where})
        elif plain:
            yield Answer(f"Each row is a unit, and {name} says if it failed", {"status": name})
        else:
            for mark in marks:
                label = f"Each row is a unit, which failed if {name} is {mark}"
                yield Answer(label, {"status": name, "bad": mark})

    def _counts(self, least: int) -> Iterator[tuple[DataColumn, list[float]]]:
        """The columns of whole numbers from `least` up that do not just number the rows."""
        for column in self.unused:
            counts = [y for _, y in self._pairs(column, float(least))]
            numbering = column.type is ColumnType.INDEX
            if numbering and (column.index < self.chosen.index or len(counts) > _SURE_RISES):
                continue
            if counts and all(y >= least and y.is_integer() for y in counts):
                yield column, counts

    def _quantity(self) -> Iterator[Doubt]:
        for column, counts in self._counts(1) if self.source.quantity is None else ():
            # Units fail one at a time, so a quantity is mostly 1, and a bench's number is not.
            mostly_one = 2 * counts.count(1) >= len(counts)
            named = hints.QUANTITY.fullmatch(column.key) is not None
            numbering = hints.names_rows(column.key) or (column.distinct and 1 not in counts)
            if max(counts) == 1 or (not named and (numbering or self.roles.status is None)):
                continue
            readings = (
                Answer("Each row is one unit", {"quantity": ""}),
                Answer(
                    f"A row stands for several units: {self._row(column, 'for each of {}')}",
                    {"quantity": column.name},
                ),
            )
            found = f"{quoted(column.name)} may say how many units each row stands for."
            sure = self.roles.status is not None and (
                named or (mostly_one and max(counts) > len(counts))
            )
            yield Doubt.of(found, readings, int(sure), weak=not (named or mostly_one))

    def _serials(self) -> Iterator[Doubt]:
        """Whether rows are of units that were repaired, and whose running times went on."""
        for column in self.unused:
            times: dict[str, list[float]] = defaultdict(list)
            for cell, x in zip(column.cells, self._numbers, strict=True):
                times[folded(cell)].append(x or 0.0)
            repaired = [each for each in times.values() if len(each) > 1]
            if "" in times or not repaired or min(min(steps(each)) for each in repaired) <= 0:
                continue
            named, ends = hints.SERIAL.fullmatch(column.key), [x[-1] for x in times.values()]
            # Units that run together to the end have the same total, and stretches have not.
            together = any(ends.count(each[-1]) > 1 for each in repaired)
            if named or (together and column.type is not ColumnType.DATE):
                readings = (
                    Answer("Each row's time is a run of its own, and all add up", {"serial": ""}),
                    Answer("A repaired unit's time goes on from its last", {"serial": column.name}),
                )
                found = f"{quoted(column.name)} may name units that were repaired and ran on."
                yield Doubt.of(found, readings, int(bool(named and together)), weak=not named)

    def _failures(self) -> Iterator[Doubt]:
        for column, counts in self._counts(0) if self.source.failures is None else ():
            named = set(counts) != {1} and hints.FAILURES.fullmatch(column.key) is not None
            # Counts scatter at least as Poisson's do, and a room's temperature does not.
            scatter = len(counts) * pvariance(counts) / (fmean(counts) or 1)
            even = len(counts) > 2 and chdtr(len(counts) - 1, scatter) < _RARE
            unlike = (even and min(counts) > _SMALL_COUNT) or median(counts) > _MOST_FAILURES
            if not named and (unlike or hints.names_rows(column.key)):
                continue
            readings = (
                Answer("Each row is one failure", {"failures": ""}),
                Answer(
                    f"Each row is a period: {self._row(column, 'with {} failures')}",
                    {"failures": column.name},
                ),
            )
            found = f"{quoted(column.name)} may count the failures in each row's time on test."
            if self.wanted.clocked:
                yield Doubt.of(found, readings, int(named), weak=not named)
            elif named or (0 in counts and max(counts) > 1):
                yield Doubt.of(f"{found} Only a life test can take such rows.", readings[:1])

    def _sizes(self) -> Iterator[Doubt]:
        size, counts = self.wanted.size, self.chosen
        if self.wanted.values == "counts":
            support = {each: self._support_as_exposure(each) for each in self.unused}
            possible = sorted(filter(support.get, support), key=lambda each: -support[each])
            same, too_many, weak = "All samples are of one size", False, False
            plain = max(support.values(), default=0) > 1
        else:
            items = size == 1 and max(counts.numbers, default=0) <= 1
            if (
                self.roles.subgroup is not None
                or (items and not self.wanted.decides)
                or any(candidates.is_sample_sizes(x, counts, self.wanted) for x in self.unused)
            ):
                return
            possible = [
                each
                for each in self.unused
                if candidates.could_be_sample_sizes(each, counts)
                and 2 * max(each.numbers) >= size
                and not hints.INDEX.fullmatch(each.key)
                and {x + y for x, y in self._pairs(each)} != {size}
            ]
            same, weak = f"Each sample has {size:,}", items
            too_many, plain = median(counts.numbers or [0]) > size, False
        if possible:
            names = [each.name for each in possible[:MOST_OFFERED]]
            readings = [Answer(f"The sizes are in {name}", {"sizes": name}) for name in names]
            doubt = Doubt.of(
                f"The samples' sizes may be in {listing(names)}.",
                (Answer(same, {"sizes": ""}), *readings),
                int(too_many),
                "How large is a sample?",
                weak=weak,
            )
            yield replace(doubt, suggested=int(plain))

    def _support_as_exposure(self, column: DataColumn) -> int:
        """2 if the counts follow the column or it is named so, 1 if it may be one, and else 0."""
        pairs = self._pairs(column)
        sizes = [size for _, size in pairs]
        if column.type is ColumnType.INDEX or len(set(sizes)) < 2 or min(sizes) <= 0:
            return 0
        evidence = candidates.exposure_evidence(pairs)
        if evidence > -math.log(_RARE) or candidates.is_named_as_exposure(column):
            return 2
        wide = max(sizes) >= _EXPOSURE_RATIO * min(sizes) and not hints.names_rows(column.key)
        return int(wide and (evidence > math.log(_RARE) or seconds_in(column.key) is not None))

    def _blanks(self) -> Iterator[Doubt]:
        empty = sum(not tidy(cell) for cell in self.chosen.cells)
        if empty and (least := np.nanmin(self.values)) > 0:
            likely = bool(least == 1 and empty >= _SMALL_COUNT)
            yield blank_doubt(self.chosen.name, likely, weak=bool(least > _SMALL_COUNT))

    def _totals(self) -> Iterator[Doubt]:
        name, units = quoted(self.chosen.name), self.wanted.units or 1
        label = f"The values are times on the clock of a bench with {units:,} units"
        bench = [Answer(label, {"clock": True})] if units > 1 else []
        timed = bool(bench and hints.CLOCK.search(self.chosen.key))
        if self.source.totalled and bench:
            total = Answer("The values are the total time of all units", {"clock": False})
            yield Doubt.of(f"{name} may be the bench's clock.", (total, *bench), int(timed))
        if self.source.totalled or self.source.cumulative is False:
            return
        known = self.values[~np.isnan(self.values)]
        rises, falls = np.count_nonzero(known[1:] > known[:-1]), (known[1:] < known[:-1]).any()
        dates = len(known) > 2 and _DAY_NUMBERS[0] < known.min() and known.max() < _DAY_NUMBERS[1]
        if dates and not (rises and falls):
            found = f"{name} may be a spreadsheet's dates, shown as numbers: if so, format them."
        elif rises and not falls and self.chosen.type not in WORDED:
            found = f"{name} never falls: it may be cumulative, or sorted with its order lost."
        else:
            return
        named = not dates and (timed or hints.TOTAL.search(self.chosen.key) is not None)
        if self.roles.status is not None and not named:  # Units are often listed by their ages.
            return
        weak = not (dates or named or rises >= _SURE_RISES)
        if not weak or (self.wanted.decides and self.wanted.values == "times"):
            totals = {"cumulative": True} | ({"clock": False} if bench else {})
            readings = (
                Answer("Each value stands by itself", {"cumulative": False}),
                Answer("The values are running totals", totals),
            )
            yield Doubt.of(
                found, (*readings, *bench), 2 if named and timed else int(named), weak=weak
            )

    def _finished(self) -> Iterator[Doubt]:
        size, figure = self.roles.run, self.wanted.summary
        for column in self.unused:
            if (
                set(column.numbers) == {size}
                or (hints.SIZE.fullmatch(column.key) and min(column.numbers, default=0) > 1)
                or (
                    hints.GROUP.fullmatch(column.key)
                    and len(self.values) % size
                    and column.distinct
                )
                or (figure == "mean" and candidates.could_be_spread(column, self.chosen, size))
            ):
                yield Doubt.of(
                    f"Beside {quoted(column.name)}, each value of {quoted(self.chosen.name)} may "
                    f"be a subgroup's {figure}.",
                    (
                        Answer(f"Each row is one item, and {size} make a subgroup", {"run": size}),
                        Answer(f"Each row is a subgroup's {figure}", {"summarised": True}),
                    ),
                )
                return

    def _lots(self, others: list[DataColumn]) -> Iterator[Doubt]:
        """Whether a test's counts are of several lots, which one of the `others` may name too."""
        if not (self.wanted.decides and self.wanted.values in ("counts", "defectives")):
            return
        for column in (*self.lots, *(x for x in others if not hints.LOT.match(x.key))):
            lots, named = column.fill_down(column.cells), column in self.lots
            lengths = run_lengths(lots)
            coded = column.whole and (
                named or (max(lengths) > 1 and min(steps(column.numbers), default=0) >= 0)
            )
            coded |= named and column.type is ColumnType.DATE
            in_blocks = named or len(lengths) == len(set(lots))
            if not ((column.type in WORDED or coded) and in_blocks and len(lengths) > 1):
                continue
            if max(lengths) == 1 and not named and self.wanted.size == 1:
                continue
            where, names = self.source.where, list(dict.fromkeys(map(tidy, column.filled)))
            conditions = (f"{column.name}={name}" for name in names[:MOST_OFFERED])
            pooled = {"where": (*where, f"{column.name}={EVERY}")}
            readings = [
                Answer("All rows are of one lot, and their counts add up", pooled),
                Answer(
                    f"Each {column.name} is tested apart", {"by": (*self.source.by, column.name)}
                ),
                *(Answer(f"Only {x}", {"where": (*where, x)}) for x in conditions),
            ]
            found = f"{quoted(column.name)} may name lots, each with a test of its own."
            yield Doubt.of(
                found, readings, int(named), "Which rows belong together?", weak=not named
            )
