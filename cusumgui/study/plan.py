"""What is asked of a procedure: its numbers, or the requirements that fix them."""

from typing import Any, Literal, NamedTuple

import msgspec
from msgspec.structs import asdict

from cusumgui.errors import InputError
from cusumgui.models.base import Model
from cusumgui.models.fields import number

Mode = Literal["limit", "arl0", "false-alarm", "best", "subgroup", "bounds", "risks", "wald"]


class Kind(NamedTuple):
    """A kind of procedure: its name, the key of its limit, and its modes with the usual first."""

    name: str
    limit: str
    modes: dict[Mode, tuple[str, ...]]
    """The keys that each mode needs."""
    options: tuple[str, ...]
    """The keys that any of its modes may have."""


KINDS = {
    "cusum": Kind(
        "CUSUM",
        "h",
        {
            "arl0": ("arl0",),
            "limit": ("h",),
            "false-alarm": ("false_alarm", "within"),
            "best": ("arl0", "best_k"),
            "subgroup": ("arl0", "arl1"),
        },
        ("two_sided", "k", "headstart", "headstart_fraction", "other"),
    ),
    "sprt": Kind(
        "SPRT",
        "b",
        {"risks": ("alpha", "beta"), "wald": ("alpha", "beta", "wald"), "bounds": ("a", "b")},
        ("start", "max_n"),
    ),
    "shiryaev-roberts": Kind(
        "Shiryaev–Roberts",
        "threshold",
        {"arl0": ("arl0",), "limit": ("threshold",)},
        ("two_sided", "headstart"),
    ),
    "ewma": Kind(
        "EWMA", "limit", {"arl0": ("arl0",), "limit": ("limit", "weight")}, ("two_sided", "weight")
    ),
    "shewhart": Kind("Shewhart", "limit", {"arl0": ("arl0",), "limit": ("limit",)}, ("two_sided",)),
}
CHOOSES_K: tuple[Mode, ...] = ("best", "subgroup")
"""The modes that choose k themselves, and take the headstart only as a share of h."""


class Side(msgspec.Struct, frozen=True, kw_only=True, omit_defaults=True):
    """What differs on the opposite side of a two-sided CUSUM. None follows the main side."""

    shift_to: float | None = None
    k: float | None = None
    h: float | None = None
    headstart: float | None = None


class Plan(msgspec.Struct, frozen=True, kw_only=True, omit_defaults=True):
    """The design file's [procedure] table. `KINDS` says which keys go together."""

    kind: str
    two_sided: bool = False
    k: float | None = None
    h: float | None = None
    threshold: float | None = None
    weight: float | None = None
    limit: float | None = None
    arl0: float | None = None
    arl1: float | None = None
    best_k: bool = False
    false_alarm: float | None = None
    within: int | None = None
    headstart: float = 0.0
    headstart_fraction: float = 0.0
    a: float | None = None
    b: float | None = None
    start: float = 0.0
    alpha: float | None = None
    beta: float | None = None
    wald: bool = False
    max_n: int | None = None
    other: Side | None = None

    @property
    def given(self) -> set[str]:
        """The keys that are not at their defaults."""
        return {key for key, value in asdict(self).items() if value != _DEFAULTS[key]} - {"kind"}

    def table(self) -> dict[str, Any]:
        """As plain values: the keys that are given, and for a chart always its sides."""
        sides = {} if self.kind == "sprt" else {"two_sided": self.two_sided}
        given = {key: x for key, x in msgspec.to_builtins(self).items() if key in self.given}
        return {"kind": self.kind, **sides, **given}

    @property
    def mode(self) -> Mode:
        """How the limit or the bounds are found."""
        kind, given = KINDS[self.kind], self.given
        for mode, keys in kind.modes.items():
            if set(keys) <= given <= {*keys, *kind.options}:
                return mode
        choices = "; or ".join(" and ".join(keys) for keys in kind.modes.values())
        has = ", ".join(sorted(given - set(kind.options))) or "none of them"
        raise InputError(f"The {kind.name} needs {choices}. It has {has}.", kind.limit)

    def check(self, model: Model) -> None:
        """Refuse keys that do not go together or with `model`. Solving checks their values."""
        if self.kind not in kinds_for(model):
            raise InputError(
                f"kind must be one of {', '.join(kinds_for(model))} for this model, "
                f"not {self.kind!r}.",
                "kind",
            )
        mode = self.mode
        for struct in (self, self.other or Side()):
            for key, value in asdict(struct).items():
                if isinstance(value, float):
                    number(key, value)
        number("headstart_fraction", self.headstart_fraction, least=0, below=1)
        if mode not in modes_for(model, self.kind):
            raise InputError("arl1 needs a model whose subgroup size can be chosen.", "arl1")
        if self.two_sided and self.kind != "cusum" and not model.symmetric:
            raise InputError("two_sided must be false for this chart and model.", "two_sided")
        if self.headstart and self.headstart_fraction:
            raise InputError("Give headstart or headstart_fraction, not both.", "headstart")
        if self.start and mode != "bounds":
            raise InputError("start needs the bounds a and b in place of the risks.", "start")
        if mode in CHOOSES_K:
            if self.k is not None or self.other is not None:
                raise InputError("k and the other side are chosen by this requirement.", "k")
            if self.headstart:
                raise InputError(
                    "headstart must be a share of h here: 50% in the window, "
                    "or headstart_fraction = 0.5 in a file.",
                    "headstart",
                )
        if self.other is not None:
            if not self.two_sided:
                raise InputError("The other side needs two_sided = true.", "two_sided")
            if mode != "limit" and (self.other.h, self.other.headstart) != (None, None):
                raise InputError("The other side's h and headstart need h to be given.", "h")


_DEFAULTS = asdict(Plan(kind=""))


def keys_of(kind: str) -> set[str]:
    """Every key that a [procedure] table of this kind may have."""
    needed = (key for keys in KINDS[kind].modes.values() for key in keys)
    return {"kind", *needed, *KINDS[kind].options}


def kinds_for(model: Model | type[Model]) -> list[str]:
    """The kinds of procedure that can run on a model."""
    return [kind for kind in KINDS if kind != "ewma" or model.symmetric]


def modes_for(model: Model | None, kind: str) -> list[Mode]:
    """The modes of a kind that apply to a model; all of them where it is not known."""
    sized = model is None or model.subgroup_size is not None
    return [mode for mode in KINDS[kind].modes if mode != "subgroup" or sized]
