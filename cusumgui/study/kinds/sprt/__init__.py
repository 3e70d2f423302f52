"""Wald's sequential probability ratio test."""

from cusumgui.study.base.kind import Kind
from cusumgui.study.kinds.sprt import decisions, fractions, savings, sheet
from cusumgui.study.kinds.sprt.case import SprtCase
from cusumgui.study.kinds.sprt.data import SprtView
from cusumgui.study.kinds.sprt.form import SprtForm
from cusumgui.study.kinds.sprt.plan import SprtPlan
from cusumgui.study.sections import run_length, summary, usual
from cusumgui.study.sections.compare import decisions as compare

__all__ = ["KIND", "SprtPlan"]

KIND = Kind(
    SprtPlan,
    SprtCase,
    (
        summary.CHAPTER,
        fractions.CHAPTER,
        savings.CHAPTER,
        decisions.CHAPTER,
        run_length.CHAPTER,
        compare.CHAPTER,
        *usual.CLOSING,
    ),
    form=SprtForm,
    data=SprtView,
    sheet=sheet.sheet,
)
