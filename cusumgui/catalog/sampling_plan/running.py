"""Running a sampling plan: on a data file, and by hand from the operator's sheet."""

from dataclasses import replace

import numpy as np

from cusumgui.catalog.sampling_plan.solved import SolvedSamplingPlan, acceptance_chart
from cusumgui.content.blocks import Figure
from cusumgui.content.operator_sheet import OperatorSheet
from cusumgui.content.wording import counted
from cusumgui.procedures.sampling_plan.inspection import LotTally, Tally
from cusumgui.results.data_views import drawing
from cusumgui.results.data_views.sequential import SequentialView
from cusumgui.results.sheet.counted import counted_sheet


class SamplingPlanView(SequentialView[SolvedSamplingPlan]):
    subject, good_level = "the lot", "Good quality"

    def setting(self) -> str:
        return f"{self.solved.title}, {self.solved.settings_text()}"

    @property
    def _tally(self) -> Tally:
        tally = self.analysis.run.paths[0].statistic.recursion
        assert isinstance(tally, Tally)
        return tally

    def verdict(self) -> str:
        run, measures = self.analysis.run, self.analysis.run.measures
        text = super().verdict() if run.restart else self._standing()
        rows = counted(int(measures.present.sum()), "sample")
        amount = self._amount(float(measures.sizes[measures.present].sum()))
        made = ", ".join(dict.fromkeys((rows, amount)))
        return f"{text} The data has {made}, and a total count of {np.nansum(measures.x):,.0f}."

    def _amount(self, size: float) -> str:
        """How much was inspected, where the samples' sizes add up to `size`."""
        if self.solved.model.subgroup_size is not None:
            return counted(round(size), self.solved.piece)
        return self.solved.amount(round(size / (self.analysis.run.measures.per or 1)))

    def _standing(self) -> str:
        run, lot = self.analysis.run, self._tally.lots[-1]
        found = f"a total of {lot.total:,.0f} in {self._amount(lot.size)}"
        if run.decided_at is None:
            return f"Go on: {self._prospect(lot)}. So far there is {found}."
        spare = self.analysis.count - run.decided_at
        rest = f" The plan did not need the other {counted(spare, 'sample')}." if spare else ""
        where = self.sample_text(run.decided_at)
        return f"{str(run.decision).capitalize()} at {where}, with {found}.{rest}"

    def _prospect(self, lot: LotTally) -> str:
        """How an open lot ends if nothing is added to its total."""
        plan, sign = self.solved.procedure, 1 if self.solved.model.rising else -1
        return next(
            f"{decision} at {self.solved.amount(row + 1)} if no more are found"
            for row in range(lot.samples, len(plan.accept))
            for decision, number, side in (
                ("accept", plan.accept[row], sign),
                ("reject", plan.reject[row], -sign),
            )
            if number is not None and side * lot.total <= side * number
        )

    def bounds_figure(self) -> Figure:
        analysis, run, plan = self.analysis, self.analysis.run, self.solved.procedure
        path = run.paths[0].values
        numbers = analysis.stages[0].numbers[: len(path)]
        rows = np.clip(self._tally.reached, 1, plan.max_n) - 1
        if not run.restart:
            ahead = np.arange(rows[-1] + 1, plan.max_n)
            if rows[-1] >= len(path):  # The data has a row for each stage, and so has the axis.
                ahead = ahead[[(plan.accept[i], plan.reject[i]) != (None, None) for i in ahead]]
            rows = np.append(rows, ahead)
        x = replace(drawing.sample_axis(analysis), limits=(0.4, len(rows) + 0.6))
        x = x if run.restart else replace(x, shared=False)
        drawn = acceptance_chart(self.solved, rows, 1, x, path.max() + 1)
        totals = drawing.curves("Total", [(numbers, path)], drawing.BLUE)
        return replace(
            drawn,
            title=f"{self.solved.title}: {analysis.name}",
            series=(*drawn.series, *totals),
        )


def sheet(solved: SolvedSamplingPlan) -> OperatorSheet:
    plan = solved.procedure
    made = counted_sheet(solved, plan.accept[: plan.max_n], plan.reject[: plan.max_n])
    lot = "the whole lot" if plan.lot_size is None else f"the lot of {plan.lot_size:,}"
    return replace(made, steps=(f"Draw each sample at random from {lot}.", *made.steps))
