"""CUSUMs of the mean and of the spread, on the same subgroups."""

from cusumgui.catalog.mean_and_spread import running, solved
from cusumgui.catalog.mean_and_spread.running import MeanAndSpreadView
from cusumgui.catalog.mean_and_spread.solved import SolvedMeanAndSpread
from cusumgui.catalog.mean_and_spread.spec import MeanAndSpreadForm, MeanAndSpreadSpec
from cusumgui.form.procedure import register_form
from cusumgui.results.register import ProcedureEntry
from cusumgui.results.sections import defaults, run_length, summary

ENTRY = ProcedureEntry(
    MeanAndSpreadSpec,
    SolvedMeanAndSpread,
    (
        summary.SECTION,
        solved.PERFORMANCE,
        run_length.SECTION,
        solved.COMPARE,
        *defaults.CLOSING,
    ),
    MeanAndSpreadView,
    running.sheet,
)
register_form(MeanAndSpreadSpec, MeanAndSpreadForm)
