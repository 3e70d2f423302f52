"""The exponentially weighted moving average chart."""

import math
from dataclasses import dataclass
from decimal import localcontext
from functools import partial

from scipy import special

from cusumgui.errors import InputError
from cusumgui.models import Model
from cusumgui.models.checks import flag, number, store
from cusumgui.numerics.decimals import as_decimal
from cusumgui.numerics.roots import minimise
from cusumgui.procedures.arguments import checked_model
from cusumgui.procedures.chain_chart import StepChart
from cusumgui.procedures.goals import Goal
from cusumgui.procedures.recursions import EXACT
from cusumgui.procedures.steps import LinearStep

_LEAST_WEIGHT = 1e-4
"""The nodes of the grid grow without bound as the weight falls."""
_WIDEST = 35.0
"""The widest limit. A little further out the ARL0 is past the range of a float."""


@dataclass(frozen=True)
class Ewma(StepChart):
    """The exponentially weighted moving average Z = (1 − weight) Z + weight · X, from 0.

    Parameters
    ----------
    model : Model
        A model whose X is a standardised normal mean: `NormalMean` or `Lognormal`.
    weight : float
        The share of the newest sample, up to 1.
    limit : float
        It alarms when |Z| reaches this many asymptotic standard deviations of Z.
    two_sided : bool, optional
        If not, it has the side of the model's change, and Z is held at 0 on the other.

    Examples
    --------
    >>> from cusumgui import Ewma, NormalMean
    >>> round(Ewma(NormalMean(0, 1), weight=0.1, limit=2.814).arl(1), 1)
    10.3
    """

    model: Model
    weight: float
    limit: float
    two_sided: bool = True

    def __post_init__(self) -> None:
        if not checked_model(self.model).standard_normal:
            raise InputError(
                "An EWMA chart is only for the normal mean and the lognormal.", "model"
            )
        store(
            self,
            weight=number("weight", self.weight, least=_LEAST_WEIGHT, most=1.0),
            limit=number("limit", self.limit, above=0.0, most=_WIDEST),
            two_sided=flag("two_sided", self.two_sided),
        )

    @classmethod
    def design(
        cls, model: Model, arl0: float, weight: float | None = None, two_sided: bool = True
    ) -> "Ewma":
        """Find the chart with a given in-control ARL.

        Parameters
        ----------
        model : Model
            The process in control, and the change to detect.
        arl0 : float
            The mean number of samples to a false alarm.
        weight : float, optional
            By default it is the one with the least ARL1, to two digits.
        two_sided : bool, optional
            Whether to detect the opposite change as well.

        Returns
        -------
        Ewma
            The chart.
        """
        goal = Goal.of_arl(arl0)
        guess = -float(special.ndtri(0.5 / goal.arl))

        def tuned(weight: float, tolerance: float | None = None) -> Ewma:
            nonlocal guess
            chart_at = partial(cls, model, weight, two_sided=two_sided)
            chart = goal.solve(chart_at, guess, guess, (1e-6, _WIDEST), tolerance)
            guess = chart.limit
            return chart

        if weight is not None:
            return tuned(weight)
        best = minimise(
            lambda log: tuned(math.exp(log), 1e-6).arl(model.at1), math.log(0.005), 0.0, 0.01
        )
        return tuned(float(f"{math.exp(best):.2g}"))

    @property
    def step(self) -> LinearStep:
        with localcontext(EXACT):
            share = as_decimal(self.weight)
            limit = as_decimal(self.limit) * (share / (2 - share)).sqrt()
        return LinearStep(
            self.model, self.two_sided, limit, weight=self.weight, decay=self.weight, signed=True
        )

    def _magnified(self, ratio: float) -> "Ewma":
        return self.widened(ratio)
