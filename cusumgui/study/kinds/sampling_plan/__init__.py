"""A sampling plan: a lot or a process judged by a table of counts."""

from dataclasses import replace

from cusumgui.study.base.chapter import never
from cusumgui.study.base.kind import Kind
from cusumgui.study.kinds.sampling_plan import acceptance, savings, screening, sheet
from cusumgui.study.kinds.sampling_plan.case import SamplingCase
from cusumgui.study.kinds.sampling_plan.data import SamplingView
from cusumgui.study.kinds.sampling_plan.form import SamplingForm
from cusumgui.study.kinds.sampling_plan.plan import SamplingKeys
from cusumgui.study.sections import run_length, summary, usual
from cusumgui.study.sections.compare import decisions as compare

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
        *usual.CLOSING,
    ),
    SamplingForm,
    SamplingView,
    sheet=sheet.sheet,
)
