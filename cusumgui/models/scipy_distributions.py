"""The `scipy.stats` distributions, to and from a name with parameters.

`scipy.stats` is slow to import, so each function here imports it when called.
"""

import difflib
from collections.abc import Mapping
from functools import cache, lru_cache
from typing import Any, TypeAlias

import numpy as np

from cusumgui.errors import InputError
from cusumgui.models.checks import number

Frozen: TypeAlias = Any
"""A frozen distribution, for which SciPy publishes no type."""

_TOO_SLOW = {"levy_stable", "studentized_range", "kstwo", "ksone"}
"""Their densities take seconds or minutes for the points that a chart needs."""


_NO_NUMBERS = {"poisson_binom"}
"""Its parameter is a list."""


@cache
def _generators() -> dict[str, Any]:
    from scipy import stats

    return {
        # SciPy 1.15 still has the old name, which warns at every call.
        name: stats.trapezoid if name == "trapz" else generator
        for name, generator in sorted(vars(stats).items())
        if isinstance(generator, stats.rv_continuous | stats.rv_discrete)
        and name not in _TOO_SLOW | _NO_NUMBERS
    }


def names(discrete: bool = False) -> tuple[str, ...]:
    """The continuous distributions that can be picked, and if asked the `discrete` ones too."""
    return tuple(name for name, each in _generators().items() if discrete or not is_discrete(each))


def is_discrete(generator: object) -> bool:
    return hasattr(generator, "pmf")


def _placing(generator: object) -> dict[str, float]:
    return {"loc": 0.0} if is_discrete(generator) else {"loc": 0.0, "scale": 1.0}


def _shapes(generator: Any) -> list[str]:
    return [name.strip() for name in (generator.shapes or "").split(",") if name]


def parameters(name: str) -> dict[str, float]:
    """The parameters of the named distribution, with values to start from."""
    generator = _generators()[name]
    shapes = {shape: 2.0 + i for i, shape in enumerate(_shapes(generator))}
    if is_discrete(generator) and "p" in shapes:
        shapes["p"] = 0.5
    return shapes | _placing(generator)


def frozen(field: str, description: object, discrete: bool = False) -> Any:
    """The distribution that a mapping of "name" and parameters describes. See `names`."""
    if not isinstance(description, Mapping) or not isinstance(description.get("name"), str):
        raise InputError(
            f'{field} must name a distribution, as in {{ name = "norm", loc = 0, scale = 1 }}, '
            f"not {description!r}.",
            field,
        )
    values = dict(description)
    name = values.pop("name")
    if name not in names(discrete):
        nearest = difflib.get_close_matches(name, names(discrete), 1, 0)[0]
        sort = "" if discrete else "continuous "
        raise InputError(
            f"{field} names {name!r}, which is not among the {sort}scipy.stats "
            f"distributions on offer. The nearest is {nearest!r}.",
            field,
        )
    generator, known = _generators()[name], parameters(name)
    wrong = [f"has no parameter {key!r}" for key in values if key not in known]
    wrong += [f"needs the parameter {key!r}" for key in _shapes(generator) if key not in values]
    if wrong:
        raise InputError(f"{field}: {name} {wrong[0]}. It takes {', '.join(known)}.", field)
    return _frozen(generator, **_numbers(field, values))


@lru_cache(maxsize=32)
def _frozen(generator: Any, **values: float) -> Any:
    """Freeze a distribution. SciPy takes milliseconds, and the form asks at every keystroke."""
    return generator(**values)


def _numbers(field: str, values: Mapping[str, object]) -> dict[str, float]:
    try:
        return {key: number(key, value) for key, value in values.items()}
    except InputError as error:
        raise InputError(f"{field}: {error}", field) from None


def name_and_parameters(field: str, distribution: Any, discrete: bool = False) -> dict[str, Any]:
    """The name and parameters of a valid frozen distribution, `discrete` only if allowed."""
    from scipy import stats

    generator = getattr(distribution, "dist", None)
    sorts = (stats.rv_continuous, stats.rv_discrete) if discrete else stats.rv_continuous
    if generator is None or not isinstance(generator, sorts):
        sort = "" if discrete else "continuous "
        raise InputError(
            f"{field} must be a frozen {sort}scipy.stats distribution, such as "
            f"stats.norm(0, 1), not {getattr(generator, 'name', distribution)!r}.",
            field,
        )
    order = [*_shapes(generator), *_placing(generator)]
    given = _placing(generator) | dict(zip(order, distribution.args, strict=False))
    values = _numbers(field, {key: (given | distribution.kwds)[key] for key in order})
    with np.errstate(all="ignore"):
        valid = not np.isnan(distribution.support()).any()
    if not valid:
        listed = ", ".join(f"{key} = {value:.10g}" for key, value in values.items())
        raise InputError(
            f"{field}: {generator.name} is not defined for {listed}. The scale must be above 0, "
            "and each shape within its range.",
            field,
        )
    return {"name": generator.name, **values}


def identity(distribution: Any) -> object:
    """The distribution's name in `scipy.stats`, or the distribution itself if it is the user's."""
    name, own_type = distribution.dist.name, type(distribution.dist)
    return name if isinstance(_generators().get(name), own_type) else distribution


def shifted(distribution: Any, distance: float) -> Any:
    """The frozen distribution with `distance` added to its location."""
    if not distance:
        return distribution
    values = name_and_parameters("distribution", distribution)
    del values["name"]
    return distribution.dist(**{**values, "loc": values["loc"] + distance})
