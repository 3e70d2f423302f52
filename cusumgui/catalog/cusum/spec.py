"""A CUSUM's keys, and the chart that they ask for."""

import math
from collections.abc import Callable, Mapping
from typing import ClassVar, Self, TypedDict

import msgspec
from msgspec import structs

from cusumgui.catalog.cusum import other_terms
from cusumgui.catalog.cusum.other_terms import TERMS
from cusumgui.design.chart_spec import HEADSTART, TARGET_KEYS, ChartSpec
from cusumgui.design.spec import Key, Mode, needed
from cusumgui.errors import InputError
from cusumgui.models.base import Model
from cusumgui.models.checks import number
from cusumgui.numerics.decimals import significant
from cusumgui.procedures import Chart, Cusum, TwoSided, best_cusum, smallest_subgroup
from cusumgui.procedures.cusum.constants import moved_k, moved_shewhart
from cusumgui.procedures.procedure import Procedure

_ALWAYS = ("headstart_fraction", "shewhart")
_SHAPING = ("k", "round_k", "headstart", *_ALWAYS, "other.shift_to", "other.k", "other.shewhart")


class _Options(TypedDict, total=False):
    """The keywords that every way to design one side takes."""

    k: float | None
    headstart: float
    headstart_fraction: float
    shewhart: float | None


class _TwoSidedOptions(_Options):
    other: Model
    other_k: float | None
    other_shewhart: float | None


class OtherSide(msgspec.Struct, frozen=True, kw_only=True, omit_defaults=True):
    """What differs on the opposite side of a two-sided CUSUM. None follows the main side."""

    shift_to: float | None = None
    k: float | None = None
    h: float | None = None
    headstart: float | None = None
    shewhart: float | None = None


def sides_of(chart: Procedure, rising: bool = True) -> tuple[Cusum, ...]:
    """The one-sided charts of a CUSUM, with the upper one first if `rising`."""
    if isinstance(chart, TwoSided):
        return (chart.upper, chart.lower)[:: 1 if rising else -1]
    assert isinstance(chart, Cusum)
    return (chart,)


def settings_of(chart: Cusum) -> dict[str, float]:
    """The numbers of one side, by their keys."""
    values = {"k": chart.k, "h": chart.h, "headstart": chart.headstart, "shewhart": chart.shewhart}
    return {key: value for key, value in values.items() if value is not None}


class CusumSpec(ChartSpec, frozen=True, kw_only=True):
    kind: ClassVar[str] = "cusum"
    name: ClassVar[str] = "CUSUM"
    label: ClassVar[str] = "CUSUM chart"
    chart: ClassVar = Cusum
    limit_key: ClassVar[str] = "h"
    keys: ClassVar[Mapping[str, Key]] = TARGET_KEYS | {
        "arl1": Key(
            "Largest ARL1",
            "The most samples that it may take, on average, to catch the shift.",
            start="5",
        ),
        "false_alarm": Key(
            "False-alarm chance",
            "The largest bearable chance of a false alarm in the stretch below, such as 5%.",
            "chance",
            start="5%",
        ),
        "within": Key(
            "Within samples",
            "The number of in-control samples to which that chance applies.",
            "whole",
            start="200",
        ),
        "k": Key(
            "Allowance k",
            "What each sample is set against, which for a mean is a distance from the target; "
            "leave it empty to tune it to the shift.",
            symbol="k",
        ),
        "round_k": Key(
            "Round the automatic k",
            "A k of few digits makes a simpler rule, and catches the shift almost as soon.",
            "flag",
        ),
        "h": Key(
            "Limit h",
            "The chart alarms when its sum reaches h; a larger h alarms less often.",
            start="5",
            symbol="h",
        ),
        "headstart": HEADSTART._replace(tip=f"{HEADSTART.tip[:-1]}; 50% means half of h."),
        "headstart_fraction": HEADSTART._replace(symbol="", reads="chance"),
        "shewhart": Key(
            "Shewhart limit",
            "Also alarm when a single sample reaches this, which catches a large jump at once.",
            empty="none",
            symbol="Shewhart limit",
            folded=True,
        ),
        "other.shift_to": Key("Shift to", "The value to catch on the opposite side of the target."),
        "other.k": Key("Allowance k", "The opposite side's own k."),
        "other.h": Key("Limit h", "The opposite side's own limit."),
        "other.headstart": Key("Headstart", "The opposite side's own headstart.", empty="0"),
        "other.shewhart": Key("Shewhart limit", "The opposite side's own limit.", empty="none"),
        **other_terms.KEYS,
    }
    modes: ClassVar[Mapping[str, Mode]] = {
        "arl0": Mode("Target ARL0", ("arl0",), (*_SHAPING, "series")),
        "rate": Mode(
            "False alarms per period", ("false_alarms", "per", "period"), (*_SHAPING, "series")
        ),
        "limit": Mode(
            "A limit that I give", ("h",), (*_SHAPING, "other.h", "other.headstart"), outright=True
        ),
        "false-alarm": Mode("Chance of a false alarm", ("false_alarm", "within"), _SHAPING),
        "best": Mode(
            "Target ARL0, with the best k", ("arl0",), (*_ALWAYS, "series"), flags=("best_k",)
        ),
        "subgroup": Mode("ARL0 and ARL1: find the size", ("arl0", "arl1"), _ALWAYS, sizes=True),
        **{name: terms.mode for name, terms in TERMS.items()},
    }

    k: float | None = None
    h: float | None = None
    arl1: float | None = None
    best_k: bool = False
    round_k: bool = False
    false_alarm: float | None = None
    within: int | None = None
    headstart: float = 0.0
    headstart_fraction: float = 0.0
    shewhart: float | None = None
    other: OtherSide | None = None
    h_process: float | None = None
    k_process: float | None = None
    h_log: float | None = None
    lead_distance: float | None = None
    angle: float | None = None
    mask_scale: float | None = None
    mask_alpha: float | None = None
    mask_delta: float | None = None
    mask_beta: float | None = None

    @classmethod
    def modes_for(cls, model: Model) -> list[str]:
        names = super().modes_for(model)
        return [name for name in names if name not in TERMS or TERMS[name].suits(model)]

    @classmethod
    def can_be_two_sided(cls, model_type: type[Model]) -> bool:
        return model_type.has_axis

    def check(self, model: Model) -> None:
        if self.headstart and "headstart" not in self.mode.keys:
            raise InputError(
                "headstart must be a share of h here: 50% in the window, "
                "or headstart_fraction = 0.5 in a file.",
                "headstart",
            )
        if (terms := TERMS.get(self.mode_name)) and not terms.suits(model):
            key = terms.mode.needs[0]
            raise InputError(f"{key} does not apply to the model {model.kind}. Give h.", key)
        super().check(model)
        number("headstart_fraction", self.headstart_fraction, least=0, below=1)
        if self.headstart and self.headstart_fraction:
            raise InputError("Give headstart or headstart_fraction, not both.", "headstart")
        if self.other is not None and not self.two_sided:
            raise InputError("The other side needs two_sided = true.", "two_sided")

    def build(self, model: Model) -> Cusum | TwoSided:
        if terms := TERMS.get(self.mode_name):
            k, h = terms.standard(self.given, model, 1 + self.two_sided)
            try:
                return structs.replace(self, k=k)._given(model, h)
            except InputError as error:
                raise other_terms.restate_error(error, terms.mode) from None
        if self.h is not None:
            return self._given(model, self.h)
        arl0, share = self.target(model), self.headstart_fraction
        if arl0 is not None and self.best_k:
            return best_cusum(model, arl0, self.two_sided, share, shewhart=self.shewhart)
        if arl0 is not None and self.arl1 is not None:
            return smallest_subgroup(
                model, arl0, self.arl1, self.two_sided, share, shewhart=self.shewhart
            )
        if arl0 is not None:
            if self.two_sided:
                return TwoSided.design(model, arl0, **self._two_sided_options(model))
            return Cusum.design(model, arl0, **self._options(model))
        goal = needed(self.false_alarm), needed(self.within)
        if self.two_sided:
            return TwoSided.design_false_alarm(model, *goal, **self._two_sided_options(model))
        return Cusum.design_false_alarm(model, *goal, **self._options(model))

    def neighbours(self, model: Model) -> tuple[Chart | None, Chart]:
        """On counts, the chart just short of the target (or None), and the one at or past it."""
        arl0 = needed(self.target(model))
        if self.two_sided:
            return TwoSided.design_neighbours(model, arl0, **self._two_sided_options(model))
        return Cusum.design_neighbours(model, arl0, **self._options(model))

    def solved(self, procedure: Procedure, rising: bool) -> tuple[Model, Self]:
        main, *opposite = sides_of(procedure, rising)
        settings, other = settings_of(main), None
        for last in opposite:
            own = settings_of(last) != settings
            if own or not main.model.standard_normal or last.model != main.model.mirrored():
                other = OtherSide(shift_to=last.model.at1, **settings_of(last))
        return main.model, type(self)(
            two_sided=bool(opposite),
            k=main.k,
            h=main.h,
            headstart=main.headstart,
            shewhart=main.shewhart,
            other=other,
        )

    def rebased(self, old: Model, new: Model, move: Callable[[float], float]) -> Self:
        """K and H are in the process's units and move too, as do k and shewhart for counts."""
        other = self.other
        if other is not None and other.shift_to is not None:
            other = structs.replace(other, shift_to=move(other.shift_to))
        if old.discrete and other is not None:
            pair = self.other_model(old), structs.replace(self, other=other).other_model(new)
            other = structs.replace(other, **_rebased_levels(other, *pair))
        factor = (new.process_scale or 1.0) / (old.process_scale or 1.0)
        sized = {"h_process", "k_process"} & self.given.keys() if factor != 1 else ()
        scaled = {key: significant(self.given[key] * factor, 4) for key in sized}
        return structs.replace(self, other=other, **_rebased_levels(self, old, new), **scaled)

    def with_limit(self, limit: float, fraction: float = 0.0) -> Self:
        """The other side's limit moves in proportion."""
        spec, other = super().with_limit(limit, fraction), self.other
        if other is None or other.h is None or self.h is None:
            return spec
        h = other.h * (limit / self.h)
        own = math.isclose(fraction, self.headstart / self.h)
        share = (other.headstart or 0.0) / other.h if own else fraction
        return structs.replace(spec, other=structs.replace(other, h=h, headstart=share * h))

    def other_model(self, model: Model) -> Model:
        """The model of the side opposite to `model`'s."""
        if self.other is None or self.other.shift_to is None:
            return model.mirrored()
        try:
            other = model.with_at1(self.other.shift_to)
        except InputError as error:
            message = str(error).replace(model.changed, "shift_to", 1)
            raise InputError(message, "other.shift_to") from None
        if other.rising == model.rising:
            side = "below" if model.rising else "above"
            raise InputError(
                f"shift_to must be {side} {model.at0:.10g}, not {other.at1:.10g}.", "other.shift_to"
            )
        return other

    def _k(self, model: Model, given: float | None) -> float | None:
        """One side's k. A round one is within a twentieth of the shift of the automatic one."""
        if given is not None or not (self.round_k and model.discrete):
            return given
        means = [float(model.distribution(at).mean) for at in (model.at0, model.at1)]
        return round(model.default_k, -math.floor(math.log10(abs(means[1] - means[0]) / 10)))

    def _other_k(self, model: Model) -> float | None:
        other = self.other or OtherSide()
        mirrors = model.standard_normal and other.shift_to is None
        return self.k if other.k is None and mirrors else self._k(self.other_model(model), other.k)

    def _other_shewhart(self, model: Model) -> float | None:
        own = (self.other or OtherSide()).shewhart
        return self.shewhart if own is None and model.standard_normal else own

    def _given(self, model: Model, h: float) -> Cusum | TwoSided:
        start = self.headstart or self.headstart_fraction * h
        main = Cusum(model, h, self._k(model, self.k), start, self.shewhart)
        if not self.two_sided:
            return main
        side, opposite = self.other or OtherSide(), self.other_model(model)
        h = h if side.h is None else side.h
        shared = self.headstart or self.headstart_fraction * h
        start = shared if side.headstart is None else side.headstart
        try:
            other = Cusum(opposite, h, self._other_k(model), start, self._other_shewhart(model))
        except InputError as error:
            raise InputError(str(error), f"other.{error.field}") from None
        return TwoSided(main, other) if model.rising else TwoSided(other, main)

    def _options(self, model: Model) -> _Options:
        return {
            "k": self._k(model, self.k),
            "headstart": self.headstart,
            "headstart_fraction": self.headstart_fraction,
            "shewhart": self.shewhart,
        }

    def _two_sided_options(self, model: Model) -> _TwoSidedOptions:
        return {
            **self._options(model),
            "other": self.other_model(model),
            "other_k": self._other_k(model),
            "other_shewhart": self._other_shewhart(model),
        }


def _rebased_levels(side: OtherSide | CusumSpec, old: Model, new: Model) -> dict[str, float]:
    moves = ("k", side.k, moved_k), ("shewhart", side.shewhart, moved_shewhart)
    return {key: move(value, old, new) for key, value, move in moves if value is not None}
