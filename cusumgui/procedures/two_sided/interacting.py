"""A two-sided CUSUM one of whose sides can alarm while the other is above 0."""

import math
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cusumgui.errors import AccuracyError
from cusumgui.numerics.arrays import Array
from cusumgui.numerics.decimals import as_fraction
from cusumgui.numerics.refine import disagreement, refine
from cusumgui.numerics.run_lengths.renewal import page_arl
from cusumgui.numerics.solvers import solver_for
from cusumgui.numerics.two_sided import high_start
from cusumgui.numerics.two_sided.halves import interference
from cusumgui.numerics.walk import NO_SHEWHART
from cusumgui.procedures.cusum.renewal import Renewal, joined
from cusumgui.procedures.run_length import RunLength
from cusumgui.procedures.two_sided.joint import JointChart
from cusumgui.procedures.two_sided.walkers import Rivalled
from cusumgui.procedures.walker import Walker
from cusumgui.progress import stage

_ROUNDING = 1e-12
_SMALL = 3e-6
"""An interference below which the formulas are better than the joint grid."""


def at_zero_when_rival_alarms(own: Walker, rival: Walker, headstarts: bool = True) -> bool:
    """Whether this side is sure to be at 0 when its rival alarms.

    While both are above 0 their sum falls at each sample, and the rival may need several.
    """
    fall, limit = (
        own.sign * (as_fraction(own.centre) - as_fraction(rival.centre)),
        as_fraction(rival.bounds.high),
    )
    end = rival.model.distribution(rival.model.at0).support[rival.sign > 0]
    stride = abs(as_fraction(end) - as_fraction(rival.centre)) if math.isfinite(end) else limit
    ways = [(as_fraction(own.bounds.high), limit)]
    if headstarts:
        ways.append(
            (as_fraction(own.start) + as_fraction(rival.start), limit - as_fraction(rival.start))
        )
    return fall >= 0 and all(total - math.ceil(way / stride) * fall <= limit for total, way in ways)


@dataclass(frozen=True)
class Interacting:
    """Takes for each result the best method: the formulas, an exact chain, or the joint grid."""

    apart: Renewal
    """The sides as if they did not interact."""

    @property
    def _pairs(self) -> list[tuple[Walker, Walker]]:
        upper, lower = self.apart.walkers
        return [(upper, lower), (lower, upper)]

    @property
    def _joint(self) -> JointChart:
        return JointChart(self.apart.walkers)

    @property
    def _only_headstarts(self) -> bool:
        return all(at_zero_when_rival_alarms(*pair, headstarts=False) for pair in self._pairs)

    @cached_property
    def _chained(self) -> Renewal | None:
        """The exact results for counts, if their chains are small enough."""
        upper, lower = self.apart.walkers
        if not upper.model.discrete or upper.centre < lower.centre:
            return None
        sides = [
            own if at_zero_when_rival_alarms(own, rival) else Rivalled.beside(own, rival)
            for own, rival in self._pairs
        ]
        return Renewal([side for side in sides if side]) if all(sides) else None

    def _formula(self, ats: list[float]) -> tuple[Array, Array, Array, Array]:
        """The formula's ARLs, their errors, a bound on what it omits, and its ARLs from 0."""
        exits = self.apart.exits(ats)
        zeros = [side.values[:, 0] for side in exits]
        (values, errors), plain = joined(exits), page_arl(zeros, zeros)
        bounds = np.zeros(len(ats))
        for i in np.flatnonzero(np.isfinite(plain)):
            upper, lower = self._joint.halves(ats[i])
            chance = interference(upper, lower, plain[i]) + interference(lower, upper, plain[i])
            bounds[i] = chance * plain[i] / values[i] if values[i] > 0 else np.inf
        return values, errors, bounds, plain

    @property
    def coarse(self) -> bool:
        """Whether the joint grid is needed near the design's own values."""
        ats = [at for w in self.apart.walkers for at in map(w.model.at_share, (0.0, 0.5, 1.0))]
        return bool(self._formula(ats)[2].max() > 10 * _SMALL and not self._chained)

    def arls(
        self, ats: list[float], method: str = "quadrature", seed: int | None = None
    ) -> tuple[Array, Array]:
        if method == "simulation":
            return self.apart.simulated(ats, seed)
        formula, own_errors, bounds, plain = self._formula(ats)
        values, errors = formula.copy(), own_errors + bounds
        model = self.apart.walkers[0].model
        no_shewhart = all(walker.shewhart_limits == NO_SHEWHART for walker in self.apart.walkers)
        single_walk = model.standard_normal and no_shewhart and self._only_headstarts
        touched = np.flatnonzero(bounds > _ROUNDING)
        if touched.size and self._chained:
            values[touched], errors[touched] = self._chained.arls([ats[i] for i in touched])
        else:
            for number, i in enumerate(touched):
                with stage(number, len(touched)):
                    if single_walk:
                        accuracy = solver_for(model.distribution(ats[i])).accuracy
                        solved = refine(
                            high_start.arl_at_level(self._joint.halves(ats[i])), accuracy
                        )
                        values[i], errors[i] = solved.values[0], solved.error[0] + accuracy.aim
                    elif bounds[i] > _SMALL:
                        values[i], error = self._joint.arl(ats[i], formula[i], float(plain[i]))
                        errors[i] = own_errors[i] + error
        if method == "markov":
            checked, check_errors = self.apart.arls(ats, method)
            moved = np.subtract(values, formula, where=np.isfinite(values), out=np.zeros(len(ats)))
            return checked + moved, errors + check_errors * np.maximum(
                checked / (checked + moved), 1
            )
        return values, errors

    def _renewal(self, ats: list[float]) -> tuple[Renewal, float] | None:
        """The method for distributions and delays, and its doubt, unless the grid is better."""
        formula, _, bounds, _ = self._formula(ats)
        if (bound := float(bounds.max())) > _ROUNDING and self._chained:
            return self._chained, 0.0
        if bound <= 10 * _SMALL:
            return self.apart, 10 * bound
        means, errors = self.arls(ats)
        doubt = self._joint.formula_error(ats[0], disagreement(formula, means) + errors)
        return None if doubt is None else (self.apart, doubt)

    def run_lengths(self, ats: list[float]) -> list[RunLength]:
        if self._formula(ats)[2].max() <= _ROUNDING:
            return self.apart.run_lengths(ats)
        if len(ats) > 2:
            return [self.run_lengths([at])[0] for at in ats]
        solver, (means, errors) = self._renewal(ats), (x.tolist() for x in self.arls(ats))
        if solver is None:
            return list(map(self._joint.run_length, ats, means, errors))
        return list(map(RunLength.with_mean, solver[0].run_lengths(ats, solver[1]), means))

    def delays(self, ats: list[float], runs: Array | None) -> Array:
        # The steady state has forgotten the headstarts.
        if runs is None and self._only_headstarts:
            return self.apart.delays(ats, runs)
        at0 = self.apart.walkers[0].model.at0

        def by_grid() -> Array:
            return self._joint.delay_shares(at0, ats, runs) * self.arls(ats)[0]

        if (solver := self._renewal([at0, *ats])) is None:
            return by_grid()
        try:
            return solver[0].delays(ats, runs)
        except AccuracyError:
            # One side's walks may outlast the chart's runs, which the grid does not mind.
            with suppress(AccuracyError):
                if runs is None:
                    return by_grid()
            raise
