"""Both CUSUMs for the shop floor, on one set of measurements."""

from dataclasses import replace

import numpy as np

from cusumgui.catalog.cusum import sheet as cusum
from cusumgui.catalog.mean_and_spread.solved import MeanAndSpreadCase
from cusumgui.content.operator_sheet import Sheet
from cusumgui.procedures import MeanAndSpread
from cusumgui.results.sheet.charts import ChartRule, Judged, rounded_sheet
from cusumgui.results.sheet.floor import Floor
from cusumgui.results.sheet.rounding import Grid
from cusumgui.results.solved.base import Result


def sheet(case: MeanAndSpreadCase) -> Sheet:
    model, floor = case.model, Floor(case)
    means = [model.at1, *[model.at_share(-1.0)] * case.mirrored]
    usual, sigmas = case.spread.model.at0, [each.at1 for each in case.spread.models]
    states = [(model.at0, usual), *((x, usual) for x in means), *((model.at0, s) for s in sigmas)]
    changes = [f"mean of {case.at_text(x)}" for x in means]
    changes += (f"sigma of {case.spread.at_text(s)}" for s in sigmas)

    def judged(pair: MeanAndSpread) -> Judged:
        arls, errors = pair.arl_and_error(*np.transpose(states))
        labels = ["ARL0, in control", *(f"ARL1, {change}" for change in changes)]
        found = zip(labels, arls.tolist(), states, strict=True)
        return [Result(label, arl, "", at) for label, arl, (at, _) in found], float(errors.max())

    def rule(grid: Grid) -> ChartRule:
        first = cusum.rule(case.mean, floor, grid, "mean")
        spread, target = case.procedure.spread, first.chart.model.at0
        if case.procedure.spread_model.mean is not None:  # It follows the rounded target.
            spread = spread.rebased(
                lambda old: old.from_arguments(old.arguments() | {"mean": target})
            )
        half = case.alone(spread, rising=True)
        own = Floor(half, floor.entries)
        second = cusum.rule(half, own, grid, "spread")
        return ChartRule(
            replace(case.procedure, mean=first.chart, spread=second.chart),
            (*first.steps, f"For the same items, {own.working}", *second.steps),
            (*first.worked, *own.worked, *second.worked),
            first.alarms + second.alarms,
            first.plots + second.plots,
        )

    return rounded_sheet(case, floor, rule, judged, [f"a {change}" for change in changes])
