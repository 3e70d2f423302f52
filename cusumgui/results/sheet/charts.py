"""The operator's sheet of a control chart, from the rule that its entry gives."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache, partial, reduce
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple, TypeVar

import numpy as np

from cusumgui.content.operator_sheet import FormulaColumn, Log, LogEntry, LogPlot, OperatorSheet
from cusumgui.content.wording import every_text, listed
from cusumgui.formulas import Constant, Term, call
from cusumgui.procedures import Chart
from cusumgui.results.sheet.floor import Floor
from cusumgui.results.sheet.rounding import Merit, Rounding, figures_table, roundest
from cusumgui.results.solved.base import Result
from cusumgui.results.solved.chart import SolvedChart


class ChartRule(NamedTuple):
    """A chart with round constants. `alarms` are its tests, each with the word for its alarm."""

    chart: Chart
    steps: tuple[str, ...]
    worked: tuple[FormulaColumn, ...]
    alarms: tuple[tuple[Term, str], ...]
    plots: tuple[LogPlot, ...]


ChartArls = tuple[list[Result], float]
"""A chart's ARL in control and at each change to catch, and their error."""

C = TypeVar("C", bound=SolvedChart)


def side_word(rising: bool) -> str:
    return "high" if rising else "low"


def limit_rule(
    chart: Chart,
    floor: Floor,
    steps: tuple[str, ...],
    plotted: FormulaColumn | LogEntry,
    limits: Mapping[bool, Constant],
) -> ChartRule:
    """The rule that compares one column with `Floor.limits`. `steps` say how it is worked out."""
    ways = (f"{floor.text(x)} or {'more' if up else 'less'}" for up, x in limits.items())
    worked = (
        (plotted,) if isinstance(plotted, FormulaColumn) and plotted is not floor.figure else ()
    )
    alarm = f"Alarm if {'it' if worked else f'the {floor.name}'} is {', or '.join(ways)}."
    alarms = ((floor.reaches(plotted, x, rising=up), side_word(up)) for up, x in limits.items())
    plot = LogPlot(plotted.title, (plotted,), tuple(limits.values()))
    return ChartRule(chart, (" ".join((*steps, alarm)),), worked, tuple(alarms), (plot,))


def chart_sheet(rule_of: Callable[[C, Floor, Rounding], ChartRule], solved: C) -> OperatorSheet:
    """The sheet of a chart that watches one parameter.

    `rule_of` gives the rule for the solved chart, with each constant rounded on the grid.
    """
    floor, model = Floor(solved), solved.model
    shifts = [each.at1 for each in solved.models] + (
        [model.at_share(-1.0)] if solved.mirrored else []
    )
    at = np.array([model.at0, *shifts])

    def arls_of(chart: Chart) -> ChartArls:
        labels = ["ARL0, in control", *(f"ARL1, {solved.when(each)}" for each in shifts)]
        running = tuned.stress(chart) if (tuned := solved.design.tuned_for) else chart
        found = zip(labels, running.arl(at).tolist(), at.tolist(), strict=True)
        return [Result(label, arl, "", x) for label, arl, x in found], running.arl_error(at).max()

    changes = [f"{'' if i else 'a shift to '}{solved.at_text(x)}" for i, x in enumerate(shifts)]
    return rounded_sheet(solved, floor, partial(rule_of, solved, floor), arls_of, changes)


def rounded_sheet(
    solved: SolvedChart,
    floor: Floor,
    rule_on: Callable[[Rounding], ChartRule],
    arls_of: Callable[[Chart], ChartArls],
    changes: Sequence[str],
) -> OperatorSheet:
    """The sheet whose false alarms are no more frequent than the design's."""

    def merit(rule: ChartRule) -> Merit:
        arl0, *arls = (each.value for each in arls_of(rule.chart)[0])
        return Merit([1 / arl0], arls)

    (designed, doubt), arls_of = arls_of(solved.procedure), cache(arls_of)
    least = min(designed[0].value, solved.target or np.inf)
    wanted = Merit([1 / least], [(1 + doubt) * each.value for each in designed[1:]])
    rule = roundest(rule_on, merit, wanted)
    own, error = arls_of(rule.chart)
    every, *delays = (solved.clock.length_text(arl, at or 0.0, error) for _, arl, _, at in own)
    caught = [
        f"{' or '.join(change for _, change in alike)} in {delay}"
        for delay, alike in groupby(zip(delays, changes, strict=True), itemgetter(0))
    ]
    process = f" and {tuned.words}" if (tuned := solved.design.tuned_for) else ""
    promise = (
        f"With these numbers{process}, on average, a false alarm comes {every_text(every)}, and "
        f"the chart catches {listed(caught)}."
    )
    words = (call("IF", test, f"{word} ", "") for test, word in rule.alarms)
    verdict = FormulaColumn("Alarm", call("TRIM", reduce(partial(call, "&"), words)))
    afresh = " Once it is fixed, mark the row, and reset: the next one starts afresh."
    closing = "At an alarm, find the cause." + (
        afresh if any(each.start for each in rule.worked) else ""
    )
    log = Log(floor.entries, (*floor.worked, *rule.worked, verdict), floor.examples, rule.plots)
    figures = figures_table(solved, own, error, designed)
    return OperatorSheet(rule.chart, (floor.step, *rule.steps, closing), promise, figures, log)
