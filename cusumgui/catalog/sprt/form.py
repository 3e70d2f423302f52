"""An SPRT's part of the form."""

from cusumgui.design.spec import Mode
from cusumgui.form.procedure import ProcedureForm
from cusumgui.results.headline import Headline


class SprtForm(ProcedureForm):
    def on_mode(self, new: Mode, solution: Headline | None) -> dict[str, float | str | None]:
        """A cut that the design has moved goes with its bounds."""
        changes = super().on_mode(new, solution)
        if solution and "cut" in new.keys:
            changes["cut"] = solution.numbers.get("cut")
        return changes
