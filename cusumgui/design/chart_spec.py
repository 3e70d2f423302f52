"""What is asked of any control chart: a limit, or a target for its false alarms."""

from abc import abstractmethod
from typing import Any, ClassVar, Literal, Self

from msgspec import structs

from cusumgui.design.conditions import Conditions
from cusumgui.design.spec import Key, Mode, ProcedureSpec
from cusumgui.errors import InputError
from cusumgui.models.base import Model
from cusumgui.models.checks import number, whole
from cusumgui.procedures import Chart
from cusumgui.procedures.procedure import Procedure

_PERIODS = ("shift", "day", "week", "month", "year")

TARGET_KEYS = {
    "arl0": Key(
        "Target ARL0",
        "The average number of samples to a false alarm, when in control.",
        "large",
        start="370",
    ),
    "false_alarms": Key(
        "False alarms", "How many false alarms you can bear in one period, on average.", start="1"
    ),
    "per": Key(
        "Per",
        "The period in which false alarms are counted.",
        "choice",
        start="year",
        choices=tuple((period, period.replace("shift", "work shift")) for period in _PERIODS),
    ),
    "period": Key("Samples in that time", "How many samples you take in one such period.", "large"),
    "series": Key(
        "Series that share it",
        "The target holds for so many charts together, such as one for each machine.",
        "whole",
        empty="1",
        folded=True,
    ),
}
HEADSTART = Key(
    "Headstart",
    "Where the statistic starts, so that a process that is off from the outset is caught sooner.",
    empty="0",
    symbol="headstart",
    folded=True,
)


def chart_modes(*limit: str, options: tuple[str, ...] = ()) -> dict[str, Mode]:
    """Return a chart's modes: a target ARL0, a rate of false alarms, or the keys in `limit`."""
    rest = tuple(key for key in options if key not in limit)
    return {
        "arl0": Mode("Target ARL0", ("arl0",), (*options, "series")),
        "rate": Mode(
            "False alarms per period", ("false_alarms", "per", "period"), (*options, "series")
        ),
        "limit": Mode("A limit that I give", limit, rest, outright=True),
    }


class ChartSpec(ProcedureSpec, frozen=True, kw_only=True):
    """The keys that every chart has. `chart` is its class, and `limit_key` its limit's key."""

    chart: ClassVar[type[Chart]]
    limit_key: ClassVar[str]
    rivals: ClassVar[bool] = True
    takes_stages: ClassVar[bool] = True

    two_sided: bool = False
    arl0: float | None = None
    false_alarms: float | None = None
    per: Literal["shift", "day", "week", "month", "year"] | None = None
    period: float | None = None
    series: int | None = None

    @abstractmethod
    def build(self, model: Model) -> Chart:
        """Return the chart that meets `target`, or without one the chart of the given numbers."""

    def target(self, model: Model) -> float | None:
        """The ARL0 that is asked of each chart, if one is. The `series` share the false alarms."""
        sharing = self.series or 1
        if self.false_alarms is None or self.period is None:
            return None if self.arl0 is None else sharing * self.arl0
        samples = sharing * self.period / (model.mean_time(model.at0) if model.timed else 1)
        return float(samples / number("false_alarms", self.false_alarms, above=0, below=samples))

    def tunable(self, model: Model) -> bool:
        return model.standard_normal

    def holds_target(self, model: Model) -> bool:
        """Whether all that it asks of the limit is an ARL0, which tuning can then meet."""
        return self.target(model) is not None and not self.mode.sizes

    def tuned(self, procedure: Procedure, conditions: Conditions) -> Chart:
        assert isinstance(procedure, Chart)
        chart = procedure
        if not self.holds_target(chart.model):
            return chart

        def widened(factor: float) -> Chart:
            """Scale the limit, but not a headstart that was given as a number."""
            if (start := self.given.get("headstart")) is None:
                return chart.widened(factor)
            model, spec = self.solved(chart.widened(factor), chart.model.rising)
            return structs.replace(spec, headstart=start).build(model)

        return conditions.stress(chart).meeting(self.target(chart.model), widened)

    def pace(self) -> tuple[float, str] | None:
        return None if self.period is None else (self.period, f"{self.per}s")

    def with_limit(self, limit: float, fraction: float = 0.0) -> Self:
        """Return this outright spec with another limit, and `fraction` of it as the headstart."""
        start = {"headstart": fraction * limit} if "headstart" in self.keys else {}
        return structs.replace(self, **{self.limit_key: limit}, **start)

    @classmethod
    def key_for(cls, key: str, model: Model) -> Key:
        if key == "period" and model.timed:
            tip = "The running time in one such period, in the unit of the times: 8760 for hours."
            return cls.keys[key]._replace(label="Running time in it", tip=tip)
        return cls.keys[key]

    @classmethod
    def can_be_two_sided(cls, model_type: type[Model]) -> bool:
        return "both" in cls.chart.directions and model_type.standard_normal

    @classmethod
    def can_be_one_sided(cls) -> bool:
        return cls.chart.directions != ("both",)

    @classmethod
    def defaults(cls, model: Model) -> dict[str, object]:
        return {} if cls.can_be_one_sided() else {"two_sided": True}

    @property
    def is_two_sided(self) -> bool:
        return self.two_sided

    def table(self) -> dict[str, Any]:
        """`two_sided` is always written, since its default may depend on the model."""
        return {"kind": self.kind, "two_sided": self.two_sided, **super().table()}

    def check(self, model: Model) -> None:
        super().check(model)
        if not (self.two_sided or self.can_be_one_sided()):
            raise InputError("two_sided must be true for this chart.", "two_sided")
        if self.series is not None:
            whole("series", self.series)
        if self.period is not None:
            number("period", self.period, least=1e-12, most=1e15)
