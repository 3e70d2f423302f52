"""Both CUSUMs for the shop floor, on one set of measurements."""

from dataclasses import replace

import numpy as np

from cusumgui.catalog.cusum import sheet as cusum
from cusumgui.catalog.mean_and_spread.solved import SolvedMeanAndSpread
from cusumgui.content.operator_sheet import OperatorSheet
from cusumgui.procedures import Chart, MeanAndSpread
from cusumgui.results.sheet.charts import ChartRule, Judged, rounded_sheet
from cusumgui.results.sheet.floor import Floor
from cusumgui.results.sheet.rounding import Rounding
from cusumgui.results.solved.base import Result


def sheet(solved: SolvedMeanAndSpread) -> OperatorSheet:
    model, floor = solved.model, Floor(solved)
    means = [model.at1, *[model.at_share(-1.0)] * solved.mirrored]
    usual, sigmas = solved.spread.model.at0, [each.at1 for each in solved.spread.models]
    states = [(model.at0, usual), *((x, usual) for x in means), *((model.at0, s) for s in sigmas)]
    changes = [f"mean of {solved.at_text(x)}" for x in means]
    changes += (f"sigma of {solved.spread.at_text(s)}" for s in sigmas)

    def judged(pair: Chart) -> Judged:
        assert isinstance(pair, MeanAndSpread)
        arls, errors = pair.arl_and_error(*np.transpose(states))
        labels = ["ARL0, in control", *(f"ARL1, {change}" for change in changes)]
        found = zip(labels, arls.tolist(), states, strict=True)
        return [Result(label, arl, "", at) for label, arl, (at, _) in found], float(errors.max())

    def rule(grid: Rounding) -> ChartRule:
        first = cusum.rule(solved.mean, floor, grid, "mean")
        spread, target = solved.procedure.spread, first.chart.model.at0
        if solved.procedure.spread_model.mean is not None:  # It follows the rounded target.
            spread = spread.rebased(
                lambda old: old.from_arguments(old.arguments() | {"mean": target})
            )
        half = solved.alone(spread, rising=True)
        own = Floor(half, floor.entries)
        second = cusum.rule(half, own, grid, "spread")
        return ChartRule(
            replace(solved.procedure, mean=first.chart, spread=second.chart),
            (*first.steps, f"For the same items, {own.working}", *second.steps),
            (*first.worked, *own.worked, *second.worked),
            first.alarms + second.alarms,
            first.plots + second.plots,
        )

    return rounded_sheet(solved, floor, rule, judged, [f"a {change}" for change in changes])
