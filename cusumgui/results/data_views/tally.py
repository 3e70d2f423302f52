"""The running total of expected less observed failures, which is the data plot of single cases."""

from typing import TYPE_CHECKING

import numpy as np

from cusumgui.content.blocks import Axis, Figure, ReferenceLine
from cusumgui.numerics.arrays import Ints
from cusumgui.results.data_views import drawing

if TYPE_CHECKING:  # It would load the readers of data files at launch.
    from cusumgui.results.data_views.analysis import Analysis


def tally_figure(analysis: "Analysis", label: str, marked: Ints) -> Figure:
    """Plot the total through all stages, with the `marked` samples under that `label`."""
    measures = analysis.measures
    total = np.nancumsum(measures.model.adapter.figures_at(measures, 1.0) - measures.figure)
    curve = drawing.curves(
        "Expected less observed", [(np.arange(1.0, len(total) + 1), total)], drawing.BLUE
    )
    figure = Figure(
        f"Expected less observed failures: {analysis.value_name}",
        drawing.sample_axis(analysis),
        Axis("Running total"),
        (*curve, *drawing.points(label, [(marked, total)], drawing.RED)),
        (ReferenceLine("y", 0.0),),
        note=f"In all, {measures.model.adapter.extent(measures)}. The line falls where more cases "
        "fail than their risks lead one to expect.",
    )
    return drawing.marked(analysis, figure, total)
