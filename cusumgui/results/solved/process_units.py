"""The numbers of a rule, in the process's own units."""

from cusumgui.content.wording import digits_beside, format_number, setting_text
from cusumgui.numerics.decimals import significant
from cusumgui.results.solved.base import SolvedDesign

_COUNT_DIGITS = 10
"""On counts the ARL jumps, so a rounded number could make another chart."""


class ProcessUnits:
    """Writes values of the statistic X in the process's units, to at least `digits` digits."""

    def __init__(self, solved: SolvedDesign, digits: int | None = None) -> None:
        model = self.model = solved.model
        scale = model.process_scale
        self.scale = scale or 1.0
        self._least_digits = digits or (_COUNT_DIGITS if model.discrete else 4)
        # What follows from an estimate was not typed, however short its decimals are.
        self._format = format_number if solved.estimated else setting_text
        self.origin = float(model.reference_value(0.0)) if scale else 0.0
        self.unit = model.plotted_unit(solved.design.unit) if scale and solved.design.unit else ""
        direct = bool(scale) or model.discrete
        self.name = model.plotted if direct else "X"
        self.figure = f"the {self.name}" if direct else self.name
        self.opening = "" if direct else f"For each sample, work out X = {model.words.statistic}. "

    def _text(self, value: float) -> str:
        digits = digits_beside(value, self.scale * self.model.step_sd)
        text = self._format(significant(value, 14), max(digits, self._least_digits))
        return f"{text} {self.unit}".rstrip()

    def amount(self, x: float) -> str:
        """Write a difference of two values of X."""
        return self._text(x * self.scale)

    def level(self, x: float) -> str:
        """Write a value of X."""
        return self._text(self.origin + x * self.scale)

    def excess(self, x: float) -> str:
        """Write the plotted figure less a value of X, such as "mean − 501 g"."""
        level = self.level(x)
        return f"{self.name} + {level[1:]}" if level[0] in "-−" else f"{self.name} − {level}"

    def line(self, slope: float, intercept: float) -> str:
        """Write a line in n for the total of n samples."""
        sign = "−" if intercept < 0 else "+"
        return f"n × {self.level(slope)} {sign} {self.amount(abs(intercept))}"

    def outside(self, centre: float, reach: float, both: bool) -> str:
        """Describe the values past `reach` from `centre`, in the model's direction or in `both`."""
        above = f"at or above {self.level(centre + reach)}"
        below = f"at or below {self.level(centre - reach)}"
        return f"{above}, or {below}" if both else above if self.model.rising else below
