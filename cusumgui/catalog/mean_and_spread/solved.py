"""A solved pair of charts in words."""

from collections.abc import Iterator
from functools import cached_property, lru_cache

import numpy as np

from cusumgui.catalog.cusum.solved import SolvedCusum, side_name, top_h
from cusumgui.catalog.cusum.spec import CusumSpec, settings_of
from cusumgui.catalog.mean_and_spread.spec import MeanAndSpreadSpec
from cusumgui.content.blocks import Column, Table
from cusumgui.content.round_numbers import rounded_at
from cusumgui.content.tables import Row
from cusumgui.design.design import Design
from cusumgui.numerics.arrays import Array
from cusumgui.numerics.cross_checks.simulation import STANDARD_ERRORS
from cusumgui.numerics.decimals import significant
from cusumgui.procedures import Chart, MeanAndSpread, RunLength
from cusumgui.results.sections import method
from cusumgui.results.solved.base import Result
from cusumgui.results.solved.chart import SolvedChart

_SHARES = (0.2, 0.5, 1.5, 2.0)
"""Of the way from the usual sigma to the one to catch."""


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
        """The chart of the spread, likewise."""
        return self.alone(self.procedure.spread, rising=True)

    def alone(self, chart: Chart, rising: bool) -> SolvedCusum:
        """Either chart as a design of its own."""
        return SolvedCusum(Design(*CusumSpec().solved(chart, rising), unit=self.design.unit), chart)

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
        usual, wider = self.spread.model.at0, self.spread.model.at1
        steps = [rounded_at(self.spread.model, usual + (wider - usual) * x, 2) for x in _SHARES]
        return np.unique([usual, *steps, *self._sigmas_to_catch])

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
        return super().one_sample_suffices and all(arl < 1.05 for _, arl in self._spread_arls)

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
                which = name + f", {side_name(chart)}" * (len(half.distinct) > 1)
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
