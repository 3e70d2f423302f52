"""An SPRT on data."""

import math

from cusumgui.catalog.sprt.solved import SolvedSprt
from cusumgui.content.blocks import Axis, Figure, ReferenceLine
from cusumgui.content.digits import format_number
from cusumgui.results.data_views import drawing
from cusumgui.results.data_views.drawing import BLUE, GREEN, RED
from cusumgui.results.data_views.sequential import SequentialView


class SprtView(SequentialView[SolvedSprt]):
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
