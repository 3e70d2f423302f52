"""The arguments that every procedure takes, and the shape of what it gives back."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Set

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cusumgui.errors import InputError
from cusumgui.models import Model
from cusumgui.numerics.arrays import Array
from cusumgui.numerics.refine import Accuracy
from cusumgui.numerics.solvers import solver_for
from cusumgui.numerics.walk import MAX_SPAN
from cusumgui.progress import staged

Numbers = Sequence[float] | Sequence[Sequence[float]] | NDArray[np.float64] | NDArray[np.int64]
"""Several values, for which a method gives an array of the same shape."""

METHODS = ("quadrature", "markov", "simulation")
TABLE_METHODS = ("recursion", "simulation")
"""The methods of a test that is stated as a table."""


def checked_model(model: object, field: str = "model") -> Model:
    if not isinstance(model, Model):
        raise InputError(
            f"{field} must be a model, such as NormalMean(0, 1), not {model!r}.", field
        )
    return model


def check_method(method: object, seed: object, methods: tuple[str, ...] = METHODS) -> None:
    if not isinstance(method, str) or method not in methods:
        allowed = ", ".join(map(repr, methods))
        raise InputError(f"method must be one of {allowed}, not {method!r}.", "method")
    if seed is not None and not (isinstance(seed, int | np.integer) and seed >= 0):
        raise InputError(f"seed must be None or a whole number from 0 on, not {seed!r}.", "seed")


def single_at(model: Model, at: float) -> float:
    values = model.checked_at(at)
    if values.ndim:
        raise InputError(f"at must be one number here, not an array of {values.size}.", "at")
    return float(values)


def widest(model: Model) -> float:
    """The widest interval that the solver takes, in the units of X."""
    return MAX_SPAN * (max(model.step_sd, 1.0) if model.discrete else model.step_sd)


def accuracy_for(model: Model) -> Accuracy:
    """The accuracy of the solver that serves this model."""
    return solver_for(model.distribution(model.at0)).accuracy


def moves_in_jumps(model: Model) -> bool:
    """Whether X has atoms, so that a procedure's figures jump as its limits move."""
    return model.discrete or model.has_atoms


def shaped(values: Array, shape: tuple[int, ...]) -> float | Array:
    """A float for a number, and an array for an array."""
    return values.reshape(shape) if shape else float(values.item())


def at_each(model: Model, at: ArrayLike, figure: Callable[[float], float]) -> float | Array:
    """A figure that is worked out for one true value at a time."""
    ats = model.checked_at(at)
    return shaped(np.array(staged(figure, ats.ravel().tolist())), ats.shape)


def with_errors(pairs: Sequence[tuple[float, float]]) -> tuple[Array, Array]:
    """The values and the errors of these pairs."""
    values, errors = np.reshape(pairs, (-1, 2)).T
    return values, errors


def broadcast(ats: Array, field: str, values: Array) -> tuple[Array, ...]:
    """`at` and a second argument in one shape."""
    try:
        return np.broadcast_arrays(ats, values)
    except ValueError:
        raise InputError(
            f"at has shape {ats.shape} and {field} {values.shape}, which do not match.", field
        ) from None


def table_columns(accept: object, reject: object, most: int) -> Iterator[tuple[object, ...]]:
    """The rows of a plan's two columns, which must be equally long."""
    columns = []
    for field, column in (("accept", accept), ("reject", reject)):
        cells = column.tolist() if isinstance(column, np.ndarray) else column
        if not isinstance(cells, Iterable) or isinstance(cells, str | bytes | Mapping | Set):
            raise InputError(f"{field} must be a list of numbers, not {column!r:.60}.", field)
        columns.append(list(cells))
        if not 0 < len(columns[-1]) <= most:
            raise InputError(
                f"{field} must have from 1 to {most:,} rows, not {len(columns[-1]):,}.", field
            )
    if len(columns[0]) != len(columns[1]):
        raise InputError(
            f"accept has {len(columns[0]):,} rows and reject {len(columns[1]):,}, but each row "
            "needs both.",
            "reject",
        )
    return zip(*columns, strict=True)
