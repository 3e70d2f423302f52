"""Running an SPRT: on a data file, and by hand from the operator's sheet."""

import math
from typing import NamedTuple

import numpy as np

from cusumgui.catalog.life_test.running import log_text
from cusumgui.catalog.sprt.solved import SolvedSprt
from cusumgui.content.blocks import Axis, Figure, ReferenceLine
from cusumgui.content.operator_sheet import Log, LogPlot, OperatorSheet, number_text
from cusumgui.content.wording import comparison_words, counted, format_number, percent_text
from cusumgui.formulas import Constant, call
from cusumgui.numerics.decimals import significant
from cusumgui.procedures import Sprt
from cusumgui.results.data_views import drawing
from cusumgui.results.data_views.drawing import BLUE, GREEN, RED
from cusumgui.results.data_views.sequential import SequentialView
from cusumgui.results.sheet.counted import AFRESH, counted_sheet, numbered, verdict
from cusumgui.results.sheet.floor import Floor
from cusumgui.results.sheet.rounding import Merit, Rounding, figures_table, roundest
from cusumgui.results.solved.base import Result


class SprtView(SequentialView[SolvedSprt]):
    def verdict(self) -> str:
        measures, unit = self.analysis.run.measures, self.analysis.design.unit
        adapter = measures.model.adapter
        if adapter.reads == "times":
            made = log_text(measures.samples, unit or "units of time")
        else:
            parts = [counted(int(measures.present.sum()), "sample"), adapter.extent(measures)]
            if measures.model.discrete:
                parts.append(f"a count of {np.nansum(measures.x):,.0f}")
            made = ", ".join(filter(None, parts))
        text = f"{super().verdict()} Made from {made}."
        idle = (measures.samples.total_time or 0.0) > np.nansum(measures.figure) * (1 + 1e-9)
        if idle and self.analysis.run.decision == "continue":
            text += " An SPRT decides only at failures. A life test also uses the time since."
        return text

    def bounds_figure(self) -> Figure:
        analysis, test = self.analysis, self.solved.procedure
        path = analysis.run.paths[0].values
        numbers = analysis.stages[0].numbers[: len(path)]
        rules = [
            ReferenceLine("y", test.b, f"Reject H0 at b = {format_number(test.b)}", RED),
            ReferenceLine("y", test.a, f"Accept H0 at a = {format_number(test.a)}", GREEN),
        ]
        if len(path) >= (test.max_n or math.inf):
            cut = test.cut
            rules.append(ReferenceLine("y", cut, f"Cut at the last sample, {format_number(cut)}"))
        return Figure(
            f"SPRT: {analysis.name}",
            drawing.sample_axis(analysis),
            Axis("Log-likelihood ratio"),
            tuple(drawing.curves("Log-likelihood ratio Z", [(numbers, path)], BLUE)),
            tuple(rules),
        )


_MOST_SAMPLES = 20_000


class _Lines(NamedTuple):
    """The test, the slope of its lines, and their intercepts: to accept, to reject, at `max_n`."""

    test: Sprt
    slope: float
    intercepts: tuple[float, float, float]


def sheet(solved: SolvedSprt) -> OperatorSheet:
    test, model = solved.procedure, solved.model
    if model.discrete:
        ample = max(math.ceil(10 * max(solved.result.asn0, solved.result.asn1)), Log.rows)
        return counted_sheet(
            solved, *test.decision_numbers(min(test.max_n or ample, _MOST_SAMPLES))
        )
    floor, designed, at = Floor(solved), solved.results(), np.array([model.at0, model.at1])

    def figures(lines: _Lines) -> list[float]:
        good, bad = lines.test.oc(at).tolist()
        return [1 - good, bad, *lines.test.asn(at).tolist()]

    def merit(values: list[float]) -> Merit:
        return Merit(values[:2], values[2:])

    lines = roundest(
        lambda grid: _rounded(test, floor, grid),
        lambda lines: merit(figures(lines)),
        merit([each.value for each in designed]),
    )
    own = [each._replace(value=x) for each, x in zip(designed, figures(lines), strict=True)]
    # α comes from a difference, and so has the absolute error of the OC.
    error = max(lines.test.evaluate().error, 1e-15 / max(own[0].value, 1e-15))
    steps, log = _log(lines, floor)
    table = figures_table(solved, own, error, designed)
    return OperatorSheet(lines.test, steps, _promise(solved, own, error), table, log)


def _promise(solved: SolvedSprt, results: list[Result], error: float) -> str:
    alpha, beta = (percent_text(each.value, error) for each in results[:2])
    good, bad = map(solved.at_text, (solved.model.at0, solved.model.at1))
    return (
        f"With these numbers good quality ({good}) is rejected with a chance of {alpha}, and bad "
        f"quality ({bad}) is accepted with a chance of {beta}."
    )


def _rounded(test: Sprt, floor: Floor, grid: Rounding) -> _Lines:
    factor, centre = floor.log_ratio(test.model)
    accept, reject, last = ((z - test.start) / factor for z in (test.a, test.b, test.cut))
    size, slope = abs(reject - accept) / 2, grid.near(centre, floor.change)
    accept = grid.limit(accept, size, rising=factor < 0)
    reject = grid.limit(reject, size, rising=factor > 0)
    last = grid.near(last, size) if test.max_n else 0.0
    a, b, cut = (significant(factor * each, 14) for each in (accept, reject, last))
    rounded = Sprt(floor.tilted(factor, slope), a, b, max_n=test.max_n, cut=cut)
    return _Lines(rounded, slope, (accept, reject, last))


def _log(lines: _Lines, floor: Floor) -> tuple[tuple[str, ...], Log]:
    rising, most = floor.model.rising, lines.test.max_n
    low, high = comparison_words(rising)
    number, slope = numbered(), floor.constant("Slope", lines.slope)
    total = floor.running("Total so far", floor.constant("Start", 0), lambda at: at + floor.figure)
    names = ("Accept intercept", "Reject intercept", "Last intercept")
    accept, reject, last = (
        number * slope + floor.constant(*each) for each in zip(names, lines.intercepts, strict=True)
    )
    texts = [
        f"n × {floor.bare(slope)}"
        + (f" {'−' if x < 0 else '+'} {number_text(abs(x))}" if x else "")
        for x in lines.intercepts
    ]
    steps = [
        floor.step,
        "Add it to the total so far, and work out both lines for n, the number of the sample.",
        f"Accept if the total is {low} {texts[0]}, and reject if it is {high} {texts[1]}. "
        "Otherwise take another sample.",
    ]
    if most:
        final = call(">=", number, Constant("Most samples", most))
        accept, reject = call("IF", final, last, accept), call("IF", final, last, reject)
        steps.append(f"At n = {most}, accept if the total is {low} {texts[2]}, and else reject.")
    bounds = (
        floor.column(f"Accept if {low} {texts[0]}", accept),
        floor.column(f"Reject if {high} {texts[1]}", reject),
    )
    decision = verdict(
        floor.reaches(total, bounds[0], rising=not rising),
        floor.reaches(total, bounds[1], rising=rising),
    )
    worked = (*floor.worked, number, total, *bounds, decision)
    plots = (LogPlot("Total so far", (total,), bounds),)
    return (*steps, AFRESH), Log(floor.entries, worked, floor.examples, plots, decides=True)
