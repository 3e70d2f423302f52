"""A sampling plan: a lot or a process judged by a table of counts."""

from dataclasses import replace

from cusumgui.catalog.sampling_plan import running, solved
from cusumgui.catalog.sampling_plan.running import SamplingPlanView
from cusumgui.catalog.sampling_plan.solved import SolvedSamplingPlan
from cusumgui.catalog.sampling_plan.spec import SamplingPlanForm, SamplingPlanSpec
from cusumgui.form.procedure import register_form
from cusumgui.results.register import ProcedureEntry
from cusumgui.results.section import never
from cusumgui.results.sections import compare, defaults, run_length, summary

ENTRY = ProcedureEntry(
    SamplingPlanSpec,
    SolvedSamplingPlan,
    (
        summary.SECTION,
        solved.PLAN,
        solved.OPERATING,
        solved.SCREENING,
        replace(run_length.SECTION, by_default=never),
        compare.TESTS,
        *defaults.CLOSING,
    ),
    SamplingPlanView,
    sheet=running.sheet,
)
register_form(SamplingPlanSpec, SamplingPlanForm)
