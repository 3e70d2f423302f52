"""One sample as the operator has it: what is written down, and the figure that is worked out."""

import math
from collections.abc import Callable, Sequence
from decimal import Decimal

import numpy as np

from cusumgui.content.operator_sheet import FormulaColumn, LogEntry, number_text
from cusumgui.content.wording import capitalised, with_unit
from cusumgui.errors import InputError
from cusumgui.formulas import Constant, Term, call
from cusumgui.models.adapters.base import MOST_ENTRIES
from cusumgui.models.base import Model
from cusumgui.numerics.decimals import significant
from cusumgui.results.sheet.rounding import Rounding
from cusumgui.results.solved.base import SolvedDesign
from cusumgui.results.solved.process_units import ProcessUnits

_EXAMPLES = ((0.0, -0.3), (1.0, 0.2), (1.0, 0.9))
"""Shares of the change, and standard deviations towards it, at which the worked rows lie."""


class Floor:
    """The columns of one sample on a sheet. The plotted `figure` is `origin` + `scale` · X.

    A second chart on the same samples takes the first one's `entries`.
    """

    def __init__(self, solved: SolvedDesign, entries: Sequence[LogEntry] = ()) -> None:
        self.model = model = solved.model
        words, self._recipe = ProcessUnits(solved), model.adapter.recipe()
        if entries and (self._recipe.figure is None or self._recipe.size != len(entries)):
            raise InputError(f"A sheet of two charts takes subgroups of up to {MOST_ENTRIES}.", "n")
        self.origin, self.scale, self.unit = words.origin, words.scale, words.unit
        self.name = words.name
        self.spread = self.scale * model.step_sd
        means = [float(model.distribution(at).mean) for at in (model.at0, model.at1)]
        self.change = self.scale * abs(means[1] - means[0])
        self.decimals = 0 if model.discrete else max(2 - _power(self.spread), 0)
        name, size, limits = self._recipe.entry, self._recipe.size, self._recipe.limits
        unit = "" if model.discrete else solved.design.unit
        titles = [f"{name} {i + 1}" for i in range(size)] if size > 1 else [with_unit(name, unit)]
        self.entries = tuple(entries or (LogEntry(t, *limits, model.discrete) for t in titles))
        self.worked: tuple[FormulaColumn, ...] = ()
        if self._recipe.figure is not None:
            title = with_unit(capitalised(self.name), self.unit)
            self.worked = (FormulaColumn(title, self._recipe.figure(self.entries), self.decimals),)
        self.figure: FormulaColumn | LogEntry = (self.worked or self.entries)[0]
        self.working = self._recipe.working
        self.step = f"{self._recipe.taking} {capitalised(self.working)}".rstrip()
        if solved.clock.steady and solved.asked.pace() is None:
            self.step = f"Take a sample every {solved.clock.interval_text}. {self.step}"

    @property
    def examples(self) -> tuple[tuple[float, ...], ...]:
        """The entries of a few samples, from an ordinary one to one after the change."""
        model, rows = self.model, []
        for share, off in _EXAMPLES:
            distribution = model.distribution(model.at_share(share))
            x = distribution.mean + off * distribution.sd * (1 if model.rising else -1)
            x = math.ceil(x) if model.discrete and off > 0.5 and model.rising else x
            rows.append(
                self._recipe.example(
                    self.level(max(x, distribution.support[0] + 0.3 * distribution.mean))
                )
            )
        return tuple(rows)

    def level(self, x: float) -> float:
        return self.origin + self.scale * x

    def standard(self, amount: float) -> float:
        """Convert an amount of the figure to the units of X."""
        return significant(amount / self.scale, 15)

    def constant(self, label: str, value: float) -> Constant:
        return Constant(capitalised(label.strip()), value, self.unit)

    def limits(self, centre: float, reach: float, *, both: bool) -> dict[bool, Constant]:
        """Return the limit at `reach` from `centre`, or `both`, keyed by whether it is upper."""
        levels = {up: significant(centre + (reach if up else -reach), 14) for up in (True, False)}
        return {
            up: self.constant("Upper limit" if up else "Lower limit", level)
            for up, level in levels.items()
            if both or up == self.model.rising
        }

    def text(self, constant: Constant) -> str:
        """Write a constant with its unit."""
        return f"{self.bare(constant)} {constant.unit}".rstrip()

    def bare(self, constant: Constant) -> str:
        return number_text(constant.value({}))

    def excess(self, reference: Constant) -> str:
        """The figure less a constant, in words."""
        return f"{self.name} − {self.bare(reference)}".replace("− −", "+ ")

    def column(self, title: str, formula: Term) -> FormulaColumn:
        return FormulaColumn(title, formula, self._decimals(formula))

    def running(self, title: str, start: Constant, step: Callable[[Term], Term]) -> FormulaColumn:
        return FormulaColumn.running(title, start, step, self._decimals(step(start)))

    def reaches(self, value: Term, limit: Term, *, rising: bool = True) -> Term:
        """Whether the value is at or past the limit, whatever noise the floats have added."""
        decimals = min(9 - _power(self.spread), 12 - _power(abs(self.origin) + self.spread))
        return call(">=" if rising else "<=", call("ROUND", value - limit, decimals), 0)

    def centred(self, model: Model, grid: Rounding) -> tuple[Model, float]:
        """The model around a round origin, if it has one to move, and that origin."""
        if not model.standard_normal:
            return model, self.origin
        origin = grid.near(self.origin, min(self.change, self.spread))
        moved = model.level((origin - self.origin) / self.scale)
        return model if origin == self.origin else model.rebased(significant(moved, 15)), origin

    def log_ratio(self, model: Model) -> tuple[float, float]:
        """The c and K with which that model's log-likelihood ratio is c · (figure − K)."""
        own = self.model
        raw = np.array([own.adapter.figure_at(at) for at in (own.at0, own.at1)])
        (x0, x1), (z0, z1) = own.statistic(raw), model.log_ratio(model.statistic(raw))
        slope = float((z1 - z0) / (x1 - x0))
        return slope / self.scale, self.level(float(x0 - z0 / slope))

    def tilted(self, factor: float, centre: float) -> Model:
        """The model whose `log_ratio` has these constants."""
        from scipy import optimize  # It would slow the launch.

        own = self.model

        def at(shares: Sequence[float]) -> Model:
            return own.rebased(own.at_share(shares[0] - 1)).with_at1(own.at_share(shares[1]))

        def misses(model: Model) -> tuple[float, float]:
            c, k = self.log_ratio(model)
            return c / factor - 1, (k - centre) / self.change

        if max(map(abs, misses(own))) < 1e-12:
            return own
        found = at(optimize.root(lambda shares: misses(at(shares)), (1.0, 1.0), tol=1e-13).x)
        if max(map(abs, misses(found))) > 1e-7:
            raise InputError("No model has a log-likelihood ratio with these constants.")
        return found

    def _decimals(self, formula: Term) -> int:
        """Enough for the figure, and for the constants and columns that the formula uses."""
        terms = list(formula.terms())
        given = (Decimal(f"{t.given:.15g}") for t in terms if isinstance(t, Constant))
        used = (term.decimals for term in terms if isinstance(term, FormulaColumn))
        return max([self.decimals, *used, *(-int(each.as_tuple().exponent) for each in given)])


def _power(value: float) -> int:
    return math.floor(math.log10(value))
