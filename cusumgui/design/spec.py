"""What is asked of a procedure: its numbers, or the requirements that fix them."""

from abc import abstractmethod
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import cache, lru_cache
from typing import Any, ClassVar, Literal, NamedTuple, Self, TypeVar

import msgspec

from cusumgui.design.conditions import Conditions
from cusumgui.errors import InputError
from cusumgui.models.base import Model
from cusumgui.models.checks import number
from cusumgui.models.fields import Field
from cusumgui.procedures.procedure import Procedure

T = TypeVar("T")

Reads = Literal["number", "large", "whole", "count", "chance", "text", "choice", "flag"]
"""A large number may have thousands, a count may be 0, and a chance may be typed in percent."""


class Key(NamedTuple):
    """How a key of the design file stands in the form. `tip` is one sentence."""

    label: str
    tip: str
    reads: Reads = "number"
    start: str = ""
    """The entry's text when a mode first needs it."""
    empty: str = ""
    """What an empty entry means, such as "no limit"."""
    symbol: str = ""
    """Its name in "k = 0.5". The keys that have one are the solved procedure's settings."""
    folded: bool = False
    """Whether the entry is seldom used, and so folded away at first."""
    choices: tuple[tuple[str, str], ...] = ()


class Mode(NamedTuple):
    """One way to state a procedure: the keys that it needs, and those that it may have."""

    label: str
    needs: tuple[str, ...]
    options: tuple[str, ...] = ()
    flags: tuple[str, ...] = ()
    """Keys that are true in the file, to tell this mode from another with the same needs."""
    outright: bool = False
    """Whether it gives the procedure's own numbers, and leaves nothing to search for."""
    sizes: bool = False
    """Whether it chooses the model's subgroup size."""

    @property
    def keys(self) -> tuple[str, ...]:
        return self.needs + self.options


class ProcedureSpec(msgspec.Struct, frozen=True, kw_only=True, omit_defaults=True):
    """The design file's [procedure] table. Each procedure has a subclass with its own keys.

    A key of a table within it is written "table.key".
    """

    kind: ClassVar[str]
    name: ClassVar[str]
    """The procedure's short name, such as "CUSUM"."""
    label: ClassVar[str]
    """Its name in the form's menu."""
    decides: ClassVar[bool] = False
    """Whether it ends in a decision, as a test does."""
    takes_baseline: ClassVar[bool] = True
    takes_stages: ClassVar[bool] = False
    takes_expected: ClassVar[bool] = True
    """Whether each sample may have an in-control value of its own."""
    turns: ClassVar[bool] = True
    """Whether it can look for a change either way."""
    rivals: ClassVar[bool] = False
    """Whether it is among the charts that are tuned to another's ARL0, to compare with."""
    supersedes: ClassVar[tuple[str, ...]] = ()
    """The `kind` of each procedure that the form's menu leaves out where it has this one."""
    keys: ClassVar[Mapping[str, Key]]
    modes: ClassVar[Mapping[str, Mode]]
    """The ways to state the procedure, the default first."""

    @abstractmethod
    def build(self, model: Model) -> Procedure:
        """Return the procedure that this spec asks for, searching for its numbers if need be."""

    def tunable(self, model: Model) -> bool:
        """Whether its procedure can be run on, and tuned for, other processes than the model's."""
        return False

    def tuned(self, procedure: Procedure, conditions: Conditions) -> Procedure:
        """Return the built procedure with the limit that meets the target under `conditions`."""
        raise NotImplementedError

    def solved(self, procedure: Procedure, rising: bool) -> tuple[Model, Self]:
        """Return the model and the spec that give `procedure` outright.

        By default each key is read from the procedure's attribute of the same name. `rising` is
        the direction of the design's own model, which a two-sided chart forgets.
        """
        given = (*self.outright().keys, *self._free_keys())
        return procedure.model, type(self)(**{key: getattr(procedure, key) for key in given})

    def rebased(self, old: Model, new: Model, move: Callable[[float], float]) -> Self:
        """Return the spec for a rebased model. `move` maps the old true values to the new."""
        return self

    def pace(self) -> tuple[float, str] | None:
        """The length of a period in which the spec counts time, and the period's plural name."""
        return None

    # What it applies to

    @classmethod
    def suits(cls, model_type: type[Model]) -> bool:
        """Whether it can run on such a model."""
        return True

    @classmethod
    def can_be_two_sided(cls, model_type: type[Model]) -> bool:
        """Whether it has a form for a rise and a fall together: the key `two_sided`."""
        return False

    @classmethod
    def can_be_one_sided(cls) -> bool:
        """Whether it has a form for one direction alone."""
        return True

    @property
    def is_two_sided(self) -> bool:
        return False

    @classmethod
    def model_fields(cls, model_type: type[Model]) -> tuple[Field, ...]:
        """The model's fields, in the words that go with this procedure."""
        return model_type.fields

    @classmethod
    def key_for(cls, key: str, model: Model) -> Key:
        """One of `keys`, in the words that go with this model."""
        return cls.keys[key]

    @classmethod
    def modes_for(cls, model: Model) -> list[str]:
        sized = model.subgroup_size is not None
        return [name for name, mode in cls.modes.items() if sized or not mode.sizes]

    @classmethod
    def outright(cls) -> Mode:
        """The first mode that gives the procedure's own numbers."""
        return next(mode for mode in cls.modes.values() if mode.outright)

    # Its keys

    @classmethod
    def defaults(cls, model: Model) -> dict[str, object]:
        """What a file that leaves a key out means on this model, where that is not the default."""
        return {}

    def table(self) -> dict[str, Any]:
        """Return the keys that are given, as the design file has them."""
        given = {key.partition(".")[0] for key in self.given}
        values = msgspec.to_builtins(self).items()
        return {"kind": self.kind, **{key: value for key, value in values if key in given}}

    @property
    def given(self) -> dict[str, Any]:
        """The values that are not at their defaults, by key."""
        return dict(_flat(self))

    @property
    def settings(self) -> dict[str, float]:
        """Those given values that are the procedure's own numbers, such as k and h."""
        given = self.given
        return {key: given[key] for key, each in self.keys.items() if each.symbol and key in given}

    @classmethod
    @cache
    def _free_keys(cls) -> list[str]:
        """The keys that go with every mode, and have no entry of their own in the form."""
        flags = [flag for mode in cls.modes.values() for flag in mode.flags]
        named = {key.partition(".")[0] for key in (*cls.keys, *flags)}
        return [key for key in cls.__struct_encode_fields__ if key not in named]

    @property
    def mode_name(self) -> str:
        """How the procedure's numbers are found."""
        return self._mode_of(frozenset(self.given))

    @classmethod
    @cache
    def _mode_of(cls, keys: frozenset[str]) -> str:
        given = keys.difference(cls._free_keys())
        options = {key for mode in cls.modes.values() for key in mode.options}
        for name, mode in cls.modes.items():
            if (needed := {*mode.needs, *mode.flags}) <= given <= needed | options:
                return name
        choices = "; or ".join(" and ".join(m.needs + m.flags) for m in cls.modes.values())
        has = ", ".join(sorted(given - options)) or "none of them"
        raise InputError(f"The {cls.name} needs {choices}. It has {has}.", cls.outright().needs[0])

    @property
    def mode(self) -> Mode:
        return self.modes[self.mode_name]

    def check(self, model: Model) -> None:
        """Refuse keys that do not go together or with `model`. Building checks their values."""
        if not self.suits(type(model)):
            raise InputError(f"kind cannot be {self.kind!r} for the model {model.kind}.", "kind")
        mode, free = self.mode, self._free_keys()
        for key, value in self.given.items():
            if isinstance(value, float):
                number(key, value)
            if key not in (*mode.keys, *mode.flags, *free):
                needs = next(each.needs for each in self.modes.values() if key in each.keys)
                raise InputError(
                    f"{key} goes with {' and '.join(needs)}, and not with "
                    f"{' and '.join(mode.needs + mode.flags)}.",
                    key,
                )
        if self.mode_name not in self.modes_for(model):
            key = mode.needs[-1]
            raise InputError(f"{key} needs a model whose subgroup size can be chosen.", key)
        if self.is_two_sided and not self.can_be_two_sided(type(model)):
            raise InputError("two_sided must be false for this chart and model.", "two_sided")


def _flat(struct: msgspec.Struct) -> Iterator[tuple[str, object]]:
    for key, name, default in _defaults(type(struct)):
        value = getattr(struct, name)
        if isinstance(value, msgspec.Struct):
            yield from ((f"{key}.{inner}", part) for inner, part in _flat(value))
        elif value != default:
            yield key, value


@lru_cache
def _defaults(struct: type[msgspec.Struct]) -> list[tuple[str, str, object]]:
    return [
        (field.encode_name, field.name, field.default) for field in msgspec.structs.fields(struct)
    ]


def needed(value: T | None) -> T:
    """Return the value of a key that the spec's mode needs, which `check` has seen to be given."""
    assert value is not None
    return value


def relabelled(fields: tuple[Field, ...], **words: tuple[str, str]) -> tuple[Field, ...]:
    """Return the fields, with another label and tip for each one that is named."""
    return tuple(
        replace(field, label=words[field.name][0], tip=words[field.name][1])
        if field.name in words
        else field
        for field in fields
    )
