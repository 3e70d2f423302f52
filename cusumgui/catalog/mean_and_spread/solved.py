"""A solved pair of charts: its figures, its words, and the sections that it alone has."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property, lru_cache
from operator import itemgetter

import numpy as np

from cusumgui.catalog.cusum.solved import SolvedCusum, side_name, top_h
from cusumgui.catalog.cusum.spec import CusumSpec, settings_of
from cusumgui.catalog.mean_and_spread.spec import MeanAndSpreadSpec
from cusumgui.content.blocks import Axis, Block, Column, Figure, ReferenceLine, Series, Table, Text
from cusumgui.content.round_numbers import rounded_at
from cusumgui.content.tables import Row, column, rows_of
from cusumgui.design.design import Design
from cusumgui.errors import AccuracyError, InputError
from cusumgui.numerics.arrays import Array
from cusumgui.numerics.cross_checks.simulation import STANDARD_ERRORS
from cusumgui.numerics.decimals import significant
from cusumgui.procedures import Chart, MeanAndSpread, RunLength
from cusumgui.results.pins import ARL, overlays, shared_points
from cusumgui.results.section import SectionSpec
from cusumgui.results.sections import compare, method
from cusumgui.results.sections.compare import by_shift, entrants
from cusumgui.results.solved.base import Result
from cusumgui.results.solved.chart import AT_ONCE, SolvedChart

_SHARES = (0.2, 0.5, 1.5, 2.0)
"""The tables' sigmas, as shares of the way from the in-control one to the one to catch."""


@lru_cache(maxsize=16)
def _grid(
    pair: MeanAndSpread, at: tuple[float, ...], sigmas: tuple[float, ...]
) -> tuple[Array, float]:
    arls, errors = pair.arl_and_error(np.array(at)[:, None], sigmas)
    return arls, float(errors.max())


class SolvedMeanAndSpread(SolvedChart):
    procedure: MeanAndSpread
    spec: MeanAndSpreadSpec

    @cached_property
    def mean(self) -> SolvedCusum:
        """The chart of the mean, as a design of its own."""
        return self.alone(self.procedure.mean, self.model.rising)

    @cached_property
    def spread(self) -> SolvedCusum:
        """The chart of the spread, as a design of its own."""
        return self.alone(self.procedure.spread, rising=True)

    def alone(self, chart: Chart, rising: bool) -> SolvedCusum:
        """Either chart as a design of its own."""
        half = SolvedCusum(Design(*CusumSpec().solved(chart, rising), unit=self.design.unit), chart)
        half.estimated = self.estimated
        return half

    @property
    def title(self) -> str:
        return f"{self.sides} mean CUSUM and spread CUSUM"

    @property
    def slow(self) -> bool:
        return not self.procedure.independent

    @property
    def costly(self) -> bool:
        return True

    @property
    def late_error(self) -> float:
        return 0.0

    @property
    def sigmas(self) -> Array:
        """The true sigmas that the tables list, in order."""
        sigma0, wider = self.spread.model.at0, self.spread.model.at1
        steps = [rounded_at(self.spread.model, sigma0 + (wider - sigma0) * x, 2) for x in _SHARES]
        return np.unique([sigma0, *steps, *self._sigmas_to_catch])

    @property
    def _sigmas_to_catch(self) -> list[float]:
        return [model.at1 for model in self.spread.models]

    def grid(self, at: Array, sigmas: Array) -> tuple[Array, float]:
        """[mean, sigma]: the ARLs, and their greatest error."""
        return _grid(self.procedure, tuple(at.tolist()), tuple(sigmas.tolist()))

    def arls_at_sigmas(self, at: float, sigmas: Array) -> tuple[Array, float]:
        arls, error = self.grid(np.array([at]), sigmas)
        return arls[0], error

    @cached_property
    def _spread_arls(self) -> list[tuple[str, float]]:
        """Each sigma to catch in words, and the ARL there with the mean on target."""
        sigmas = self._sigmas_to_catch
        arls = self.procedure.arl(self.model.at0, sigmas).tolist()
        return list(zip(map(self.spread.at_text, sigmas), arls, strict=True))

    def results(self) -> list[Result]:
        first, second = super().results()
        tip = "The average number of samples to an alarm of either chart, with the mean on target."
        return [
            first._replace(tip="The average number of samples to a false alarm of either chart."),
            second._replace(label=f"ARL1, mean {self.at_text(self.model.at1)}"),
            *(Result(f"ARL1, sigma {s}", arl, tip, self.model.at0) for s, arl in self._spread_arls),
        ]

    def sentence(self) -> str:
        caught = [
            f"a sigma of {sigma} in {self.length_text(arl, self.model.at0)}"
            for sigma, arl in self._spread_arls
        ]
        *before, last = [super().sentence().removesuffix("."), *caught]
        return f"{', '.join(before)}, and {last}."

    def warnings(self) -> Iterator[str]:
        if not self.procedure.independent:
            yield (
                "A single value gives both its mean and its spread, so the two charts tend to "
                "alarm together. The figures are therefore simulated."
            )
        yield from super().warnings()

    @property
    def one_sample_suffices(self) -> bool:
        return super().one_sample_suffices and all(arl < AT_ONCE for _, arl in self._spread_arls)

    def run_lengths(self) -> dict[str, RunLength]:
        return super().run_lengths() | {
            f"at a sigma of {self.spread.at_text(sigma)}": self.procedure.run_length(
                self.model.at0, sigma
            )
            for sigma in self._sigmas_to_catch
        }

    def ranges(self) -> dict[str, tuple[float, float]]:
        tops = {"h": top_h(self.mean.charts[0]), "spread_h": top_h(self.spread.charts[0])}
        return {key: (top / 50, top) for key, top in tops.items()}

    def input_rows(self) -> Iterator[Row]:
        return (("Sigma to catch", significant(sigma, 6)) for sigma in self._sigmas_to_catch)

    def settings_text(self, digits: int = 4) -> str:
        mean, spread = (half.settings_text(digits) for half in (self.mean, self.spread))
        return f"{mean} for the mean, {spread} for the spread"

    def settings_table(self) -> Table:
        rows: list[Row] = []
        for name, half in (("Mean", self.mean), ("Spread", self.spread)):
            scale, unit = half.model.process_scale or 1.0, half.model.plotted_unit(self.design.unit)
            for chart in half.distinct:
                which = name + (f", {side_name(chart)}" if len(half.distinct) > 1 else "")
                rows += (
                    (f"{which}: {key}", value, value * scale, unit)
                    for key, value in settings_of(chart).items()
                    if value or key == "k"
                )
        columns = (
            Column("Setting"),
            Column("Standard units", 5),
            Column("Process units", 5),
            Column("Unit"),
        )
        mean, spread = (half.model.words.unit for half in (self.mean, self.spread))
        note = f"The standard units are {mean} for the mean, and {spread} for the spread."
        return Table("Settings", columns, tuple(rows), note)

    def rule(self) -> str:
        return (
            f"For the mean: {self.mean.rule()} For the spread: {self.spread.rule()} "
            "An alarm of any sum is an alarm."
        )

    def method(self) -> str:
        if self.procedure.independent:
            return (
                f"Each chart's run lengths {method.SOLVED} In normal subgroups the mean and the "
                "variance are independent, so the chance that neither chart has alarmed yet is "
                "the product of their own chances. Its sum over all samples is the ARL."
            )
        return (
            "The spread of single values is their squared distance from the target, which is not "
            "independent of their mean. So whole runs of both charts are simulated, with a fixed "
            f"seed. The stated error is {STANDARD_ERRORS:.0f} standard errors."
        )


def _arl_axis(solved: SolvedMeanAndSpread) -> Axis:
    return Axis(solved.clock.title("ARL"), log=True)


def _by_mean(solved: SolvedMeanAndSpread) -> Iterator[Block]:
    at, spread, span = shared_points(solved), solved.spread, solved.clock.span
    wider = solved.grid(at, np.array([spread.model.at1]))[0][:, 0]
    series = (
        Series(f"Sigma {spread.at_text(spread.model.at0)}", at, span(ARL.values(solved, at))),
        Series(f"Sigma {spread.at_text(spread.model.at1)}", at, span(wider), 1, "dashed"),
        *overlays(solved, ARL, at),
    )
    note = "A shift either way is caught alike." if solved.mirrored else ""
    rules = solved.design_rules()[1:]
    yield Figure(
        "When the mean shifts",
        solved.at_axis,
        _arl_axis(solved),
        series,
        rules,
        note=note,
        small=True,
    )


def _by_sigma(solved: SolvedMeanAndSpread) -> Iterator[Block]:
    sigmas, at = solved.sigmas, np.array([solved.model.at0, solved.model.at1])
    if not (solved.slow or solved.spread.slow):
        # The table's means cost little more than two, and only the top of the curve is steep.
        solved.grid(solved.shifts, sigmas)
        sigmas = np.union1d(sigmas, np.linspace(sigmas[0], sigmas[-1], 7)[:3])
    on_target, shifted = solved.clock.span(solved.grid(at, sigmas)[0])
    series = (
        Series(f"Mean {solved.at_text(at[0])}", sigmas, on_target),
        Series(f"Mean {solved.at_text(at[1])}", sigmas, shifted, 1, "dashed"),
    )
    rules = tuple(ReferenceLine("x", model.at1, "To catch") for model in solved.spread.models)
    yield Figure(
        "When sigma changes", solved.spread.at_axis, _arl_axis(solved), series, rules, small=True
    )


def _both(solved: SolvedMeanAndSpread) -> Iterator[Block]:
    at, sigmas = solved.shifts, solved.sigmas
    arls, error = solved.grid(at, sigmas)
    columns = (column(f"Sigma {solved.spread.at_text(sigma)}", error) for sigma in sigmas.tolist())
    yield Table(
        solved.clock.title("ARL over both changes"),
        (solved.at_column(), *columns),
        rows_of(at, *solved.clock.span(arls).T),
        "To the first alarm of either chart, for changes that are there from the start.",
        solved.design_rows(at),
    )


def _alone(solved: SolvedMeanAndSpread) -> Iterator[Block]:
    mean, spread, model = solved.mean, solved.spread, solved.model
    (wider,), error = mean.arls_at_sigmas(model.at0, np.array([spread.model.at1]))
    # A single value's distance from the target grows with the mean too.
    unmoved = spread.result.arl0 if solved.procedure.independent else None
    cells = (
        [*mean.own_figures(), wider],
        [spread.result.arl0, unmoved, spread.own_figures()[1]],
        [result.value for result in solved.results()[:3]],
    )
    errors = max(mean.result.error, error), spread.result.error, solved.result.error
    titles = "Mean's chart alone", "Spread's chart alone", "Both"
    states = (
        "In control",
        f"Mean {solved.at_text(model.at1)}",
        f"Sigma {spread.at_text(spread.model.at1)}",
    )
    yield Table(
        solved.clock.title("Each chart's ARL"),
        (Column("Process"), *map(column, titles, errors)),
        rows_of(states, *([x and float(solved.clock.span(x)) for x in each] for each in cells)),
        "A wider spread also sets off the chart of the mean, so look at the spread first.",
    )


def _compared_by_mean(solved: SolvedMeanAndSpread) -> Iterator[Block]:
    points = shared_points(solved)
    return by_shift(solved, "ARL when the mean shifts", ARL, points, ranked_in_control=False)


def _compared_by_sigma(solved: SolvedMeanAndSpread) -> Iterator[Block]:
    field, sigmas, model = entrants(solved), solved.sigmas, solved.model
    if len(field) < 2:
        return
    columns, cells, problems = [], [], []
    for other in field:
        try:
            arls, error = other.solved.arls_at_sigmas(model.at0, sigmas)
        except (AccuracyError, InputError) as problem:
            problems.append(Text(f"{other.name} is left out for sigma. {problem}", "warning"))
        else:
            columns.append(column(other.name, error))
            cells.append(arls)
    wider = solved.spread.design_rows(sigmas)[-1]
    if len(cells) > 1:
        name, least = min(
            zip(columns[1:], (x[wider] for x in cells[1:]), strict=True), key=itemgetter(1)
        )
        aside = ", the fastest of the others," if len(cells) > 2 else ""
        own, best = (solved.length_text(arl, model.at0) for arl in (cells[0][wider], least))
        yield Text(
            f"At a sigma of {solved.spread.at_text(sigmas[wider])} this design alarms in {own}, "
            f"and {name.title}{aside} in {best}. "
            "The curves below are for a shift of the mean.",
            "lead",
        )
    yield Table(
        solved.clock.title("ARL when sigma changes"),
        (solved.spread.at_column(), *columns),
        rows_of(sigmas, *map(solved.clock.span, cells)),
        "With the mean on target.",
        solved.spread.design_rows(sigmas),
    )
    yield from problems


PERFORMANCE = SectionSpec(
    "performance",
    "Performance",
    {
        "The ARL against the mean": _by_mean,
        "The ARL against sigma": _by_sigma,
        "The table": _both,
        "Each chart alone": _alone,
    },
    entries=("shifts",),
)
_COMPARE: SectionSpec[SolvedMeanAndSpread] = compare.CHARTS
COMPARE = replace(
    _COMPARE,
    parts={
        "The table for sigma": _compared_by_sigma,
        **compare.CHARTS.parts,
        "The tables": _compared_by_mean,
    },
)
