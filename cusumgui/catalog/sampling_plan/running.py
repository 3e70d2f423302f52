"""Running a sampling plan: on a data file, and by hand from the operator's sheet."""

from dataclasses import replace

import numpy as np

from cusumgui.catalog.sampling_plan.solved import SolvedSamplingPlan, acceptance_chart
from cusumgui.content.blocks import Figure
from cusumgui.content.operator_sheet import OperatorSheet
from cusumgui.content.wording import counted
from cusumgui.models.adapters.samples import Samples
from cusumgui.results.data_views import drawing
from cusumgui.results.data_views.sequential import SequentialView
from cusumgui.results.sheet.counted import counted_sheet


class SamplingPlanView(SequentialView[SolvedSamplingPlan]):
    subject, good_level = "the lot", "Good quality"

    def setting(self) -> str:
        return f"{self.solved.title}, {self.solved.settings_text()}"

    def verdict(self) -> str:
        solved, run = self.solved, self.analysis.run
        if run.restart:
            return super().verdict()
        path, plan = run.paths[0].values, solved.procedure
        taken, total = int(run.measures.present[: len(path)].sum()), int(path[-1])
        found = f"a total of {total:,} in {solved.amount(taken)}"
        if run.decided_at is not None:
            spare = self.analysis.count - run.decided_at
            rest = f" The plan did not need the other {counted(spare, 'sample')}." if spare else ""
            where = self.sample_text(run.decided_at)
            return f"{str(run.decision).capitalize()} at {where}, with {found}.{rest}"
        ahead = np.append(run.measures.x[run.measures.present], np.zeros(plan.max_n))
        ending = plan.run(Samples(ahead, np.arange(len(ahead))))
        return (
            f"Go on: {ending.decision} at {solved.amount(ending.decided_at or 0)} if no more are "
            f"found. So far there is {found}."
        )

    def bounds_figure(self) -> Figure:
        analysis, run = self.analysis, self.analysis.run
        path = run.paths[0].values
        numbers = analysis.stages[0].numbers[: len(path)]
        # The table's row at each sample: gaps do not count, and a decision starts it again.
        taken = np.cumsum(run.measures.present[: len(path)])
        ended = np.maximum.accumulate(np.append(0, (taken * (run.paths[0].outcomes != 0))[:-1]))
        rows = np.maximum(taken - ended, 1) - 1
        if not run.restart:
            rows = np.append(rows, np.arange(rows[-1] + 1, self.solved.procedure.max_n))
        x = replace(drawing.sample_axis(analysis), limits=(0.4, len(rows) + 0.6))
        x = x if run.restart else replace(x, shared=False)
        drawn = acceptance_chart(self.solved, rows, 1, x, path.max() + 1)
        return replace(
            drawn,
            title=f"{self.solved.title}: {analysis.name}",
            series=(*drawn.series, *drawing.curves("Total", [(numbers, path)], drawing.BLUE)),
        )


def sheet(solved: SolvedSamplingPlan) -> OperatorSheet:
    plan = solved.procedure
    made = counted_sheet(solved, plan.accept[: plan.max_n], plan.reject[: plan.max_n])
    lot = "the whole lot" if plan.lot_size is None else f"the lot of {plan.lot_size:,}"
    return replace(made, steps=(f"Draw each sample at random from {lot}.", *made.steps))
