"""A CUSUM for the shop floor: the tabular form."""

import math
from dataclasses import replace

from cusumgui.catalog.cusum.solved import SolvedCusum, side_name
from cusumgui.content.operator_sheet import Plot
from cusumgui.content.wording import capitalised
from cusumgui.formulas import call
from cusumgui.numerics.decimals import significant
from cusumgui.procedures import Cusum, TwoSided
from cusumgui.results.sheet.charts import ChartRule, side_word
from cusumgui.results.sheet.floor import Floor
from cusumgui.results.sheet.rounding import Rounding


def rule(solved: SolvedCusum, floor: Floor, grid: Rounding, subject: str = "") -> ChartRule:
    """`subject` tells its sums and alarms from those of another chart on the same sheet."""
    both = len(solved.charts) > 1
    sides = [_side(c, floor, grid, subject, side_name(c) * both) for c in solved.charts]
    if len(sides) == 1:
        return sides[0]
    upper, lower = sides if solved.model.rising else sides[::-1]
    (up,), (down,) = upper.plots, lower.plots
    assert isinstance(upper.chart, Cusum)
    assert isinstance(lower.chart, Cusum)
    return ChartRule(
        TwoSided(upper.chart, lower.chart),
        upper.steps + lower.steps,
        upper.worked + lower.worked,
        upper.alarms + lower.alarms,
        (Plot(f"Sums of the {floor.name}", up.curves + down.curves, up.limits + down.limits),),
    )


def _side(chart: Cusum, floor: Floor, grid: Rounding, subject: str, side: str) -> ChartRule:
    (model, origin), rising = floor.centred(chart.model, grid), chart.model.rising
    side = "".join(f"{word} " for word in (side, subject) if word)
    size = min(floor.change, abs(chart.k) * floor.scale or floor.change)
    allowance, h = grid.near(chart.k * floor.scale, size), grid.limit(chart.h * floor.scale)
    headstart = grid.near(chart.headstart / chart.h * h, h / 10)
    level = significant(origin + model.centre(allowance), 15)
    reference, limit = floor.constant(f"{side}reference", level), floor.constant(f"{side}limit", h)
    start = floor.constant(f"{side}start", headstart)
    excess = floor.excess(reference) if rising else f"{floor.bare(reference)} − {floor.name}"
    difference = floor.figure - reference if rising else reference - floor.figure
    step = floor.column(capitalised(excess), difference)
    name = capitalised(f"{side}sum")
    total = floor.running(
        f"{name}: alarm at {floor.bare(limit)}", start, lambda last: call("MAX", 0, last + step)
    )
    words = (
        f"{name}, which starts at {floor.bare(start)}: add ({excess}) to it, and write 0 "
        f"if the result is below 0. Alarm if it is {floor.text(limit)} or more."
    )
    k, h, headstart = map(floor.standard, (allowance, h, headstart))
    rounded = replace(chart, model=model, k=k, h=h, headstart=headstart)
    alarm = floor.reaches(total, limit)
    if chart.shewhart is not None:
        reach = chart.shewhart * floor.scale
        whole = math.ceil if rising else math.floor
        reach = whole(reach) if model.discrete else grid.near(reach, reach)
        end = floor.constant(f"{side}single limit", significant(origin + model.centre(reach), 15))
        beyond = "more" if rising else "less"
        words += f" Alarm also if one {floor.name} is {floor.text(end)} or {beyond}."
        rounded = replace(rounded, shewhart=floor.standard(reach))
        alarm = call("OR", alarm, floor.reaches(floor.figure, end, rising=rising))
    alarms = ((alarm, f"{subject} {side_word(rising)}".lstrip()),)
    plot = Plot(f"Sum of the {floor.name}", (total,), (limit,))
    return ChartRule(rounded, (words,), (step, total), alarms, (plot,))
