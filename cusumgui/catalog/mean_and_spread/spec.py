"""How a pair of charts is asked for: its keys in the design file, and its form."""

from collections.abc import Mapping
from dataclasses import replace
from typing import ClassVar, Self

from cusumgui.catalog.cusum.spec import CusumSpec, sides_of
from cusumgui.design.chart_spec import HEADSTART, TARGET_KEYS, ChartSpec
from cusumgui.design.spec import Key, Mode, needed
from cusumgui.errors import InputError
from cusumgui.form.entries import Entry
from cusumgui.form.procedure import FormContext, ProcedureForm
from cusumgui.models.base import Model
from cusumgui.models.checks import number
from cusumgui.models.normal import NormalMean, NormalVariance
from cusumgui.procedures import Cusum, MeanAndSpread, TwoSided
from cusumgui.procedures.procedure import Procedure
from cusumgui.results.headline import Headline

_SHAPING = ("k", "headstart_fraction", "sigma_ratio", "spread_k")
_DESIGNING = (*_SHAPING, "spread_two_sided", "spread_share")


class MeanAndSpreadSpec(ChartSpec, frozen=True, kw_only=True):
    """The model is the mean's. The spread's follows from it, and so moves with a baseline."""

    kind: ClassVar[str] = "mean-and-spread"
    name: ClassVar[str] = "Mean and spread"
    label: ClassVar[str] = "Mean and spread"
    chart: ClassVar = MeanAndSpread
    limit_key: ClassVar[str] = "h"
    rivals: ClassVar[bool] = False
    keys: ClassVar[Mapping[str, Key]] = TARGET_KEYS | {
        "arl0": TARGET_KEYS["arl0"]._replace(
            tip="The average number of samples to a false alarm of either chart."
        ),
        "k": CusumSpec.keys["k"]._replace(label="Mean's k", folded=True),
        "h": CusumSpec.keys["h"]._replace(label="Mean's limit h"),
        "sigma_ratio": Key(
            "Sigma to catch",
            "The wider spread that must be caught quickly, as a multiple of the usual sigma.",
            empty="1.5",
        ),
        "spread_k": Key(
            "Spread's k",
            "What each variance is set against; leave it empty to tune it to the sigma to catch.",
            symbol="spread's k",
            folded=True,
        ),
        "spread_h": Key(
            "Spread's limit h",
            "The chart of the spread alarms when its sum reaches this.",
            start="5",
            symbol="spread's h",
        ),
        "spread_two_sided": Key(
            "Catch a narrower spread too",
            "Also alarm when sigma falls by the same factor.",
            "flag",
            folded=True,
        ),
        "spread_lower_h": Key(
            "Spread's lower h",
            "The limit of a sum that catches a fall of sigma by the same factor.",
            empty="none",
            symbol="spread's lower h",
            folded=True,
        ),
        "spread_share": Key(
            "Spread's share",
            "The share of the false alarms that the chart of the spread may have.",
            "chance",
            empty="50%",
            folded=True,
        ),
        "headstart_fraction": HEADSTART._replace(
            tip=f"{HEADSTART.tip[:-1]}; 50% means half of each limit.",
            reads="chance",
            symbol="headstart/h",
        ),
    }
    modes: ClassVar[Mapping[str, Mode]] = {
        "arl0": Mode("Target ARL0", ("arl0",), (*_DESIGNING, "series")),
        "rate": Mode(
            "False alarms per period", ("false_alarms", "per", "period"), (*_DESIGNING, "series")
        ),
        "limit": Mode(
            "Limits that I give", ("h", "spread_h"), (*_SHAPING, "spread_lower_h"), outright=True
        ),
    }

    k: float | None = None
    h: float | None = None
    sigma_ratio: float = 1.5
    spread_k: float | None = None
    spread_h: float | None = None
    spread_two_sided: bool = False
    spread_lower_h: float | None = None
    spread_share: float = 0.5
    headstart_fraction: float = 0.0

    @classmethod
    def suits(cls, model_type: type[Model]) -> bool:
        return model_type is NormalMean

    @classmethod
    def defaults(cls, model: Model) -> dict[str, object]:
        return {"two_sided": True}

    def check(self, model: Model) -> None:
        super().check(model)
        number("sigma_ratio", self.sigma_ratio, least=1.01, most=10)
        number("headstart_fraction", self.headstart_fraction, least=0, below=1)

    def tunable(self, model: Model) -> bool:
        return False

    def build(self, model: Model) -> MeanAndSpread:
        assert isinstance(model, NormalMean)
        mean = model
        spread = NormalVariance(mean.sigma, mean.sigma * self.sigma_ratio, max(mean.n - 1, 1))
        if (arl0 := self.target(model)) is not None:
            return MeanAndSpread.design(
                mean,
                spread,
                arl0,
                self.k,
                self.spread_k,
                self.headstart_fraction,
                two_sided=self.two_sided,
                spread_two_sided=self.spread_two_sided,
                spread_share=self.spread_share,
            )
        first = self._given(mean, needed(self.h), self.k, "")
        second = self._given(spread, needed(self.spread_h), self.spread_k, "spread_")
        return MeanAndSpread(
            TwoSided.symmetric(first) if self.two_sided else first,
            second
            if self.spread_lower_h is None
            else TwoSided(
                second, self._given(spread.mirrored(), self.spread_lower_h, None, "spread_lower_")
            ),
        )

    def _given(self, model: Model, h: float, k: float | None, prefix: str) -> Cusum:
        """Return one sum. A refusal names its key, which is `prefix` and then k or h."""
        try:
            return Cusum(model, h, k, self.headstart_fraction * h)
        except InputError as error:
            key = prefix + ("k" if error.field == "k" else "h")
            raise InputError(key + str(error).removeprefix(error.field or ""), key) from None

    def solved(self, procedure: Procedure, rising: bool) -> tuple[Model, Self]:
        assert isinstance(procedure, MeanAndSpread)
        mean, *opposite = sides_of(procedure.mean, rising)
        spread, *lower = sides_of(procedure.spread)
        return mean.model, type(self)(
            two_sided=bool(opposite),
            k=mean.k,
            h=mean.h,
            sigma_ratio=self.sigma_ratio,
            spread_k=spread.k,
            spread_h=spread.h,
            spread_lower_h=lower[0].h if lower else None,
            headstart_fraction=self.headstart_fraction,
        )


_OF_THE_SPREAD = ("spread_k", "spread_h", "spread_lower_h")


class MeanAndSpreadForm(ProcedureForm):
    def shown_keys(self) -> list[str]:
        return list(dict.fromkeys(["sigma_ratio", *super().shown_keys()]))

    def entry(self, key: str, view: FormContext) -> Entry:
        units = {
            "sigma_ratio": "× sigma",
            **dict.fromkeys(("k", "h"), view.model.words.unit),
            **dict.fromkeys(_OF_THE_SPREAD, NormalVariance.words.unit),
        }
        slider = self.slider(key, view) if key in ("h", "spread_h") else None
        return replace(super().entry(key, view), unit=units.get(key, ""), slider=slider)

    def changes_for_mode(
        self, new: Mode, solution: Headline | None
    ) -> dict[str, float | str | None]:
        changes = super().changes_for_mode(new, solution)
        if solution is not None:  # A narrower spread is asked for by a limit, or by a tick.
            lower = solution.numbers.get("spread_lower_h")
            changes |= {"spread_lower_h": lower, "spread_two_sided": "yes" if lower else None}
        return changes
