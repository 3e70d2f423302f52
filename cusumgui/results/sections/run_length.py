"""The distribution of the run length, or of a test's sample size, in and out of control."""

import math
from collections.abc import Iterator
from typing import Literal

import numpy as np

from cusumgui.content.blocks import Axis, Block, Column, Figure, ReferenceLine, Series, Table
from cusumgui.content.round_numbers import round_up
from cusumgui.content.tables import column, rows_of
from cusumgui.content.wording import capitalised, uncapitalised
from cusumgui.numerics.arrays import Array
from cusumgui.procedures import RunLength
from cusumgui.results.section import SectionSpec, never
from cusumgui.results.solved.chart import SolvedChart
from cusumgui.results.solved.decision import SolvedAsnTest

_LEVELS = np.array([0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99])
_LONGEST = 1e300
_STRETCHES = 250
"""The stretches of a long pmf on counts, of which each gives its least and greatest value."""
_MOST_SEARCHED = 300_000
"""The longest pmf that is searched for those, since it is computed at every sample."""


def _whole_numbers(last: float) -> Array:
    """Sample numbers from 1 to `last`, close at the start where a distribution changes fast."""
    last = min(max(last, 5), _LONGEST)
    if last <= 500:
        return np.arange(1.0, last + 1)
    return np.unique(np.round([*np.geomspace(1, last, 100), *np.linspace(1, last, 100)]))


def _peaks(distribution: RunLength, last: float) -> Array:
    """Where a pmf is least and greatest in each stretch. On counts, even steps miss its spikes."""
    width = math.ceil(last / _STRETCHES)
    n = np.arange(1.0, width * _STRETCHES + 1).reshape(_STRETCHES, width)
    pmf, rows = distribution.pmf(n), np.arange(_STRETCHES)
    return np.unique([n[rows, pmf.argmin(axis=1)], n[rows, pmf.argmax(axis=1)]])


class _Distributions:
    """A design's run-length distributions, and the blocks that show them."""

    def __init__(self, solved: SolvedChart | SolvedAsnTest) -> None:
        self.solved = solved
        self.clock = solved.clock
        distributions = solved.run_lengths()
        self.names, self.distributions = (
            list(map(capitalised, distributions)),
            list(distributions.values()),
        )
        self.error = max(distribution.error for distribution in self.distributions)
        self.quantiles = [distribution.ppf(_LEVELS) for distribution in self.distributions]
        self.stop, self.length = solved.ending, solved.length_name
        median = min(float(self.quantiles[0][4]), 1e8)
        default = math.ceil(round_up(median / 3 if solved.long_runs else median))
        self.within: int = solved.design.within or solved.asked.given.get("within", default)

    def columns(self) -> Iterator[Column]:
        return (column(name, self.error) for name in self.names)

    def cumulative(self) -> Figure:
        last = max(float(quantiles[-1]) for quantiles in self.quantiles)
        n = _whole_numbers(last)
        # Between thinned points, a stair would show steps that the distribution does not have.
        style: Literal["steps", "line"] = "steps" if len(n) >= last else "line"
        series = (
            Series(name, self.clock.span(n), distribution.cdf(n), colour, style)
            for colour, (name, distribution) in enumerate(
                zip(self.names, self.distributions, strict=True)
            )
        )
        marked = ReferenceLine("x", float(self.clock.span(self.within)), f"{self.within} samples")
        return Figure(
            f"Chance of {self.stop} so far (cdf)",
            Axis(self.clock.title(self.length), log=self.solved.long_runs),
            Axis("Cumulative probability", limits=(0.0, 1.02)),
            tuple(series),
            (marked,) if self.within <= last else (),
        )

    def chances(self) -> Table:
        last = max(float(quantiles[-1]) for quantiles in self.quantiles)
        default = [1, 5, 10, 20, 50, 100, 200, 500, 1000]
        if last > 10 * default[-1]:
            default = [10**power for power in range(9)]
        n = sorted({self.within, *(each for each in default if each <= last)})
        columns, values = [Column("n (samples)")], [np.array(n)]
        if self.clock.steady or (self.clock.alone and self.clock.scale != 1):
            columns.append(Column(self.clock.title(self.length if self.clock.alone else "Time"), 6))
            values.append(self.clock.span(values[0]))
        return Table(
            f"Chance of {self.stop} within n samples",
            (*columns, *self.columns()),
            rows_of(*values, *(distribution.cdf(n) for distribution in self.distributions)),
            marked=(n.index(self.within),),
        )

    def mass(self, which: int) -> Figure:
        last = float(self.quantiles[which][-1])
        n = _whole_numbers(last)
        if self.solved.model.discrete and len(n) < last <= _MOST_SEARCHED:
            n = _peaks(self.distributions[which], last)
        name, pmf = self.names[which], self.distributions[which].pmf(n)
        style: Literal["line", "line-points", "points"] = "line" if len(n) > 60 else "line-points"
        if self.solved.model.discrete and not self.solved.long_runs:
            style = "points"
        return Figure(
            f"{self.length} {uncapitalised(name)} (pmf)",
            Axis(self.clock.title(self.length)),
            Axis("Probability"),
            (Series(name, self.clock.span(n), pmf, which, style),),
        )

    def quantile_table(self) -> Table:
        cells = ([self.clock.quantile(n, self.error) for n in each] for each in self.quantiles)
        return Table(
            self.clock.title("Quantiles"),
            (Column("Share of runs"), *(column(x, self.error, 6, whole=True) for x in self.names)),
            rows_of([f"{level:.0%}" for level in _LEVELS], *cells),
            "That share of all runs has ended by then.",
            marked=(4,),
        )

    def moments(self) -> Table:
        def of(distribution: RunLength) -> list[float]:
            values = [
                float(self.clock.span(distribution.mean())),
                float(self.clock.span(distribution.std())),
            ]
            return values + [float(distribution.moment(order)) for order in (2, 3, 4)]

        names = [self.clock.title("Mean"), self.clock.title("SD")]
        return Table(
            "Moments",
            (Column("Moment"), *self.columns()),
            rows_of([*names, "E[N²]", "E[N³]", "E[N⁴]"], *map(of, self.distributions)),
            f"N is the {self.length.lower()} in samples.",
        )


def _blocks(solved: SolvedChart | SolvedAsnTest) -> Iterator[Block]:
    distributions = _Distributions(solved)
    yield distributions.cumulative()
    yield distributions.chances()
    yield from map(distributions.mass, range(len(distributions.names)))
    yield distributions.quantile_table()
    yield distributions.moments()


SECTION = SectionSpec(
    "run-length",
    "Run length",
    {"The distribution": _blocks},
    brief=never,
    entries=("alarm_within",),
)
