"""The plain cumulative sum, and the V-mask that judges it as a tabular CUSUM does.

With C the sum of X less its in-control mean, the upper statistic after sample t is the greatest
C(t) − C(j) − (t − j)·slope over all earlier j. So it reaches h exactly when some C(j) lies on or
under an arm that starts h below C(t) and falls by that slope with each sample back.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cusumgui.numerics.arrays import Array, Ints
from cusumgui.procedures import Cusum
from cusumgui.procedures.recursions import slack_for
from cusumgui.procedures.run import Run


@dataclass(frozen=True, eq=False)
class VMask:
    """The mask of the one-sided `charts` of this `run`, with an arm for each.

    Samples count from 1, and the sum before the first is at 0.
    """

    charts: Sequence[Cusum]
    run: Run

    @cached_property
    def _mean(self) -> float:
        model = self.charts[0].model
        return float(model.distribution(model.at0).mean)

    @cached_property
    def sums(self) -> Array:
        """The cumulative sum C after each sample. A gap leaves it as it is."""
        measures = self.run.measures
        return np.nancumsum(np.append(0.0, measures.x - self._mean * measures.shares))

    @cached_property
    def _elapsed(self) -> Array:
        """The samples so far, in units of the design's size. An arm does not open over a gap."""
        measures = self.run.measures
        return np.cumsum(np.append(0.0, measures.shares * measures.present))

    def slope(self, chart: Cusum) -> float:
        """The slope of the chart's arm, per sample."""
        return chart.model.centre(chart.k) - self._mean

    def origin(self, sample: int) -> int:
        """The earliest sample that the mask at `sample` covers: the last fresh start, or 0."""
        restarts = self.run.alarms[self.run.alarms < sample][-1:] if self.run.restart else ()
        resets = (index for index in self.run.measures.samples.resets if index < sample)
        return int(max([0, *restarts, *resets]))

    def arm(self, chart: Cusum, sample: int) -> Array:
        """The height of the chart's arm at each sample from the origin to `sample`.

        A headstart brings the arm that much nearer to the sum at the origin.
        """
        back = self._elapsed[sample] - self._elapsed[self.origin(sample) : sample + 1]
        heights = self.sums[sample] - chart.model.sign * chart.h - self.slope(chart) * back
        heights[0] += chart.model.sign * chart.headstart
        return np.asarray(heights)

    def outside(self, sample: int) -> Ints:
        """The samples whose sums lie on or beyond an arm. The chart alarms if there are any."""
        origin = self.origin(sample)
        sums = self.sums[origin : sample + 1]
        beyond = [
            chart.model.sign * (self.arm(chart, sample) - sums)
            >= -slack_for(self.run.measures, chart.h)
            for chart in self.charts
        ]
        return np.flatnonzero(np.any(beyond, axis=0)) + origin
