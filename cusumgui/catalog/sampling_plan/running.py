"""Running a sampling plan: on a data file, and by hand from the operator's sheet."""

from dataclasses import replace

import numpy as np

from cusumgui.catalog.sampling_plan.solved import SolvedSamplingPlan, acceptance_chart
from cusumgui.content.blocks import Figure
from cusumgui.content.operator_sheet import OperatorSheet
from cusumgui.content.wording import counted
from cusumgui.procedures import SamplingPlan
from cusumgui.procedures.sampling_plan.inspection import samples_in
from cusumgui.results.data_views import drawing
from cusumgui.results.data_views.sequential import SequentialView
from cusumgui.results.sheet.counted import counted_sheet


class SamplingPlanView(SequentialView[SolvedSamplingPlan]):
    subject, good_level = "the lot", "Good quality"

    def setting(self) -> str:
        return f"{self.solved.title}, {self.solved.settings_text()}"

    def verdict(self) -> str:
        run = self.analysis.run
        text = super().verdict() if run.restart else self._standing()
        measures = run.measures
        rows = counted(int(measures.present.sum()), "row")
        count = int(np.nansum(measures.x))
        return f"{text} Made from {rows}: a count of {count:,} in {self._amount(len(measures.x))}."

    def _amount(self, rows: int) -> str:
        """How much the first rows of data inspected."""
        solved, measures = self.solved, self.analysis.run.measures
        if solved.model.subgroup_size is None:
            return solved.amount(int(samples_in(measures)[:rows].sum()))
        return counted(int(measures.sizes[:rows][measures.present[:rows]].sum()), solved.piece)

    def _standing(self) -> str:
        solved, run = self.solved, self.analysis.run
        path, plan = run.paths[0].values, solved.procedure
        found = f"a total of {int(path[-1]):,} in {self._amount(len(path))}"
        if run.decided_at is not None:
            spare = self.analysis.count - run.decided_at
            rest = f" The plan did not need the other {counted(spare, 'sample')}." if spare else ""
            where = self.sample_text(run.decided_at)
            return f"{str(run.decision).capitalize()} at {where}, with {found}.{rest}"
        taken = int(samples_in(run.measures).sum())
        ending, samples = _ending(plan, taken, int(path[-1]))
        return (
            f"Go on: {ending} at {solved.amount(samples)} if no more are found. So far there is "
            f"{found}."
        )

    def bounds_figure(self) -> Figure:
        analysis, run, plan = self.analysis, self.analysis.run, self.solved.procedure
        path = run.paths[0].values
        numbers = analysis.stages[0].numbers[: len(path)]
        # The table's row at each sample: gaps do not count, and a decision starts it again.
        held = samples_in(run.measures)[: len(path)]
        taken = np.cumsum(held)
        ended = np.maximum.accumulate(np.append(0, (taken * (run.paths[0].outcomes != 0))[:-1]))
        rows = np.clip(taken - ended, 1, plan.max_n) - 1
        if not run.restart:
            ahead = np.arange(rows[-1] + 1, plan.max_n)
            if held.max() > 1:
                ahead = ahead[[(plan.accept[i], plan.reject[i]) != (None, None) for i in ahead]]
            rows = np.append(rows, ahead)
        x = replace(drawing.sample_axis(analysis), limits=(0.4, len(rows) + 0.6))
        x = x if run.restart else replace(x, shared=False)
        drawn = acceptance_chart(self.solved, rows, 1, x, path.max() + 1)
        return replace(
            drawn,
            title=f"{self.solved.title}: {analysis.name}",
            series=(*drawn.series, *drawing.curves("Total", [(numbers, path)], drawing.BLUE)),
        )


def _ending(plan: SamplingPlan, taken: int, total: int) -> tuple[str, int]:
    """The decision, and its sample, if nothing is added to the `total` of those `taken`."""
    sign = 1 if plan.model.rising else -1
    return next(
        (decision, row + 1)
        for row in range(taken, len(plan.accept))
        for decision, number, side in (
            ("accept", plan.accept[row], sign),
            ("reject", plan.reject[row], -sign),
        )
        if number is not None and side * total <= side * number
    )


def sheet(solved: SolvedSamplingPlan) -> OperatorSheet:
    plan = solved.procedure
    made = counted_sheet(solved, plan.accept[: plan.max_n], plan.reject[: plan.max_n])
    lot = "the whole lot" if plan.lot_size is None else f"the lot of {plan.lot_size:,}"
    return replace(made, steps=(f"Draw each sample at random from {lot}.", *made.steps))
