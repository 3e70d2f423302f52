"""An SPRT on data."""

import math

from cusumgui.content.blocks import Axis, Figure, ReferenceLine
from cusumgui.content.digits import format_number
from cusumgui.results.data_views import drawing
from cusumgui.results.data_views.drawing import BLUE, GREEN, RED
from cusumgui.results.data_views.sequential import SequentialView


class SprtView(SequentialView):
    def bounds_figure(self) -> Figure:
        analysis, bounds = self.analysis, self.analysis.solved.spec.given
        path = analysis.run.paths[0].values
        numbers = analysis.stages[0].numbers[: len(path)]
        rules = [
            ReferenceLine("y", bounds["b"], f"Reject H0 at b = {format_number(bounds['b'])}", RED),
            ReferenceLine(
                "y", bounds["a"], f"Accept H0 at a = {format_number(bounds['a'])}", GREEN
            ),
        ]
        if len(path) >= bounds.get("max_n", math.inf):
            cut = bounds.get("cut", 0.0)
            rules.append(ReferenceLine("y", cut, f"Cut at the last sample, {format_number(cut)}"))
        return Figure(
            f"SPRT: {analysis.name}",
            drawing.sample_axis(analysis),
            Axis("Log-likelihood ratio"),
            tuple(drawing.curves("Log-likelihood ratio Z", [(numbers, path)], BLUE)),
            tuple(rules),
        )
