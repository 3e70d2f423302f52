"""Wald's sequential probability ratio test."""

from cusumgui.catalog.sprt import decisions, fractions, savings, sheet
from cusumgui.catalog.sprt.data import SprtView
from cusumgui.catalog.sprt.form import SprtForm
from cusumgui.catalog.sprt.solved import SolvedSprt
from cusumgui.catalog.sprt.spec import SprtSpec
from cusumgui.form.procedure import register_form
from cusumgui.results.register import ProcedureEntry
from cusumgui.results.sections import defaults, run_length, summary
from cusumgui.results.sections.compare import decisions as compare

__all__ = ["ENTRY", "SprtSpec"]

ENTRY = ProcedureEntry(
    SprtSpec,
    SolvedSprt,
    (
        summary.SECTION,
        fractions.SECTION,
        savings.SECTION,
        decisions.SECTION,
        run_length.SECTION,
        compare.SECTION,
        *defaults.CLOSING,
    ),
    data=SprtView,
    sheet=sheet.sheet,
)
register_form(SprtSpec, SprtForm)
