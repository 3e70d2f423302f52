"""A sampling plan: a lot or a process judged by a table of counts."""

from dataclasses import replace

from cusumgui.catalog.sampling_plan import acceptance, savings, screening, sheet
from cusumgui.catalog.sampling_plan.data import SamplingPlanView
from cusumgui.catalog.sampling_plan.form import SamplingPlanForm
from cusumgui.catalog.sampling_plan.solved import SolvedSamplingPlan
from cusumgui.catalog.sampling_plan.spec import SamplingPlanSpec
from cusumgui.form.procedure import register_form
from cusumgui.results.register import ProcedureEntry
from cusumgui.results.section import never
from cusumgui.results.sections import defaults, run_length, summary
from cusumgui.results.sections.compare import decisions as compare

ENTRY = ProcedureEntry(
    SamplingPlanSpec,
    SolvedSamplingPlan,
    (
        summary.SECTION,
        acceptance.SECTION,
        savings.SECTION,
        screening.SECTION,
        replace(run_length.SECTION, usual=never),
        compare.SECTION,
        *defaults.CLOSING,
    ),
    SamplingPlanView,
    sheet=sheet.sheet,
)
register_form(SamplingPlanSpec, SamplingPlanForm)
