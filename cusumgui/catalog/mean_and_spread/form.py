"""The form of a pair of charts: each number with its unit, and a slider for each limit."""

from dataclasses import replace

from cusumgui.design.spec import Mode
from cusumgui.form.entries import Entry
from cusumgui.form.procedure import ProcedureForm, View
from cusumgui.models.normal.variance import NormalVariance
from cusumgui.results.headline import Headline

_OF_THE_SPREAD = ("spread_k", "spread_h", "spread_lower_h")


class MeanAndSpreadForm(ProcedureForm):
    def shown_keys(self) -> list[str]:
        return list(dict.fromkeys(["sigma_ratio", *super().shown_keys()]))

    def entry(self, key: str, view: View) -> Entry:
        units = {
            "sigma_ratio": "× sigma",
            **dict.fromkeys(("k", "h"), view.model.words.unit),
            **dict.fromkeys(_OF_THE_SPREAD, NormalVariance.words.unit),
        }
        slider = self.slider(key, view) if key in ("h", "spread_h") else None
        return replace(super().entry(key, view), unit=units.get(key, ""), slider=slider)

    def on_mode(self, new: Mode, solution: Headline | None) -> dict[str, float | str | None]:
        changes = super().on_mode(new, solution)
        if solution is not None:  # A narrower spread is asked for by a limit, or by a tick.
            lower = solution.numbers.get("spread_lower_h")
            changes |= {"spread_lower_h": lower, "spread_two_sided": "yes" if lower else None}
        return changes
