"""A sampling plan: a lot or a process judged by a table of counts."""

from dataclasses import replace

from cusumgui.catalog.sampling_plan import acceptance, savings, screening, sheet
from cusumgui.catalog.sampling_plan.data import SamplingView
from cusumgui.catalog.sampling_plan.form import SamplingForm
from cusumgui.catalog.sampling_plan.solved import SamplingCase
from cusumgui.catalog.sampling_plan.spec import SamplingKeys
from cusumgui.results.register import Kind
from cusumgui.results.section import never
from cusumgui.results.sections import defaults, run_length, summary
from cusumgui.results.sections.compare import decisions as compare

__all__ = ["KIND", "SamplingKeys"]

KIND = Kind(
    SamplingKeys,
    SamplingCase,
    (
        summary.CHAPTER,
        acceptance.CHAPTER,
        savings.CHAPTER,
        screening.CHAPTER,
        replace(run_length.CHAPTER, usual=never),
        compare.CHAPTER,
        *defaults.CLOSING,
    ),
    SamplingForm,
    SamplingView,
    sheet=sheet.sheet,
)
