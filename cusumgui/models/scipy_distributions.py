"""Continuous `scipy.stats` distributions, to and from a name with parameters.

`scipy.stats` is slow to import, so each function here imports it when called.
"""

import difflib
from collections.abc import Mapping
from functools import cache, lru_cache
from typing import Any

import numpy as np

from cusumgui.errors import InputError
from cusumgui.models.checks import number

_TOO_SLOW = {"levy_stable", "studentized_range", "kstwo", "ksone"}
"""Their densities take seconds or minutes for the points that a chart needs."""


@cache
def _families() -> dict[str, Any]:
    from scipy import stats

    return {
        name: family
        for name, family in sorted(vars(stats).items())
        if isinstance(family, stats.rv_continuous) and name not in _TOO_SLOW
    }


def names() -> tuple[str, ...]:
    """The distributions that can be picked."""
    return tuple(_families())


def _shapes(family: Any) -> list[str]:
    return [name.strip() for name in (family.shapes or "").split(",") if name]


def parameters(name: str) -> dict[str, float]:
    """The parameters of the named distribution, with values to start from."""
    shapes = _shapes(_families()[name])
    return {shape: 2.0 + i for i, shape in enumerate(shapes)} | {"loc": 0.0, "scale": 1.0}


def frozen(field: str, description: object) -> Any:
    """The distribution that a mapping of "name" and parameters describes."""
    if not isinstance(description, Mapping) or not isinstance(description.get("name"), str):
        raise InputError(
            f'{field} must name a distribution, as in {{ name = "norm", loc = 0, scale = 1 }}, '
            f"not {description!r}.",
            field,
        )
    values = dict(description)
    name = values.pop("name")
    if name not in _families():
        nearest = difflib.get_close_matches(name, names(), 1, 0)[0]
        raise InputError(
            f"{field} names {name!r}, which is not among the continuous scipy.stats "
            f"distributions on offer. The nearest is {nearest!r}.",
            field,
        )
    family, known = _families()[name], parameters(name)
    wrong = [f"has no parameter {key!r}" for key in values if key not in known]
    wrong += [f"needs the parameter {key!r}" for key in _shapes(family) if key not in values]
    if wrong:
        raise InputError(f"{field}: {name} {wrong[0]}. It takes {', '.join(known)}.", field)
    return _frozen(family, **_numbers(field, values))


@lru_cache(maxsize=32)
def _frozen(family: Any, **values: float) -> Any:
    """Kept: SciPy takes milliseconds over each, and the form asks again at every key."""
    return family(**values)


def _numbers(field: str, values: Mapping[str, object]) -> dict[str, float]:
    try:
        return {key: number(key, value) for key, value in values.items()}
    except InputError as error:
        raise InputError(f"{field}: {error}", field) from None


def described(field: str, distribution: Any) -> dict[str, Any]:
    """The name and parameters of a frozen continuous distribution, which must be a valid one."""
    from scipy import stats

    family = getattr(distribution, "dist", None)
    if not isinstance(family, stats.rv_continuous):
        raise InputError(
            f"{field} must be a frozen continuous scipy.stats distribution, such as "
            f"stats.norm(0, 1), not {getattr(family, 'name', distribution)!r}.",
            field,
        )
    order = [*_shapes(family), "loc", "scale"]
    given = {"loc": 0.0, "scale": 1.0, **dict(zip(order, distribution.args, strict=False))}
    values = _numbers(field, {key: (given | distribution.kwds)[key] for key in order})
    with np.errstate(all="ignore"):
        valid = not np.isnan(distribution.support()).any()
    if not valid:
        listed = ", ".join(f"{key} = {value:.10g}" for key, value in values.items())
        raise InputError(
            f"{field}: {family.name} is not defined for {listed}. The scale must be above 0, and "
            "each shape within its range.",
            field,
        )
    return {"name": family.name, **values}


def identity(distribution: Any) -> object:
    """What tells its family from others. A family of the user's own is like no other."""
    name, kind = distribution.dist.name, type(distribution.dist)
    return name if isinstance(_families().get(name), kind) else distribution


def moved(distribution: Any, distance: float) -> Any:
    """A frozen distribution, this far along the line."""
    if not distance:
        return distribution
    values = described("distribution", distribution)
    del values["name"]
    return distribution.dist(**{**values, "loc": values["loc"] + distance})
