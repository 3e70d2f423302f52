"""The base class of the models: a family of distributions, its data adapter and its form."""

import dataclasses
from abc import abstractmethod
from collections.abc import Mapping
from typing import Any, ClassVar, Literal, Self, TypeAlias

from cusumgui.errors import InputError
from cusumgui.models.adapters.base import DataAdapter, MeasuresOf
from cusumgui.models.family import ExponentialFamily
from cusumgui.models.fields import Field

ShiftUnit = Literal["process", "sigmas", "percent"]
Measures: TypeAlias = MeasuresOf["Model"]


@dataclasses.dataclass(frozen=True)
class Model(ExponentialFamily):
    """What one sample X is, in and out of control, and how data, a form and a file give it."""

    fields: ClassVar[tuple[Field, ...]]
    example: ClassVar[Mapping[str, object]]
    """The values with which the form starts."""
    stands_in_for: ClassVar[tuple[str, ...]] = ()
    """The `kind` of each model in whose place this one is offered, if it fits a baseline better."""
    charted: ClassVar[bool] = True
    """Whether the form offers charts for this model, and not only tests."""
    shift_units: ClassVar[tuple[ShiftUnit, ...]] = ()
    """The units in which the form can state the change, default first. Sigmas need a `sigma`."""

    @property
    @abstractmethod
    def adapter(self) -> DataAdapter[Self]:
        """How data becomes this model's samples, its estimates and its tests of fit."""

    @classmethod
    def like(cls, baseline: Measures) -> Self:
        """A model of this class with the same change as the baseline's, one of `stands_in_for`.

        The parameters that a baseline estimates may be left at any value.
        """
        raise NotImplementedError(f"{cls.__name__} names models to stand in for, but lacks `like`.")

    # The design file and the form

    @classmethod
    def argument_names(cls) -> tuple[str, ...]:
        return tuple(field.name for field in dataclasses.fields(cls) if field.init)

    def arguments(self) -> dict[str, Any]:
        """The arguments as plain values, without those that are None."""
        values = {name: getattr(self, name) for name in self.argument_names()}
        return {name: value for name, value in values.items() if value is not None}

    @classmethod
    def from_arguments(cls, arguments: Mapping[str, Any]) -> Self:
        for field in dataclasses.fields(cls):
            if field.default is dataclasses.MISSING and field.name not in arguments:
                raise InputError(f"The model {cls.kind} needs {field.name}.", field.name)
        return cls(**arguments)

    def form_values(self) -> dict[str, Any]:
        """The value of each of `fields`."""
        return self.arguments()

    @classmethod
    def from_form(cls, values: Mapping[str, Any]) -> Self:
        return cls.from_arguments({field.name: values[field.name] for field in cls.fields})
