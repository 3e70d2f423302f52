"""Wald's sequential probability ratio test."""

from dataclasses import replace

from cusumgui.catalog.sprt import running, solved
from cusumgui.catalog.sprt.running import SprtView
from cusumgui.catalog.sprt.solved import SolvedSprt
from cusumgui.catalog.sprt.spec import SprtForm, SprtSpec
from cusumgui.form.procedure import register_form
from cusumgui.results.register import ProcedureEntry
from cusumgui.results.sections import compare, defaults, run_length, summary

__all__ = ["ENTRY", "SprtSpec"]

ENTRY = ProcedureEntry(
    SprtSpec,
    SolvedSprt,
    (
        summary.SECTION,
        replace(solved.FRACTIONS, ideal=True),
        solved.OPERATING,
        *(
            replace(each, ideal=True)
            for each in (solved.DECISIONS, run_length.SECTION, compare.TESTS)
        ),
        *defaults.CLOSING,
    ),
    data=SprtView,
    sheet=running.sheet,
)
register_form(SprtSpec, SprtForm)
