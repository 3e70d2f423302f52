"""Wald's sequential probability ratio test."""

from cusumgui.catalog.sprt import decisions, fractions, savings, sheet
from cusumgui.catalog.sprt.data import SprtView
from cusumgui.catalog.sprt.form import SprtForm
from cusumgui.catalog.sprt.solved import SprtCase
from cusumgui.catalog.sprt.spec import SprtPlan
from cusumgui.results.register import Kind
from cusumgui.results.sections import defaults, run_length, summary
from cusumgui.results.sections.compare import decisions as compare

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
        *defaults.CLOSING,
    ),
    form=SprtForm,
    data=SprtView,
    sheet=sheet.sheet,
)
