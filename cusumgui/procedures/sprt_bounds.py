"""An SPRT's bounds from its risks."""

import math
from collections.abc import Callable
from functools import cache

from cusumgui.errors import InputError
from cusumgui.models import Model
from cusumgui.models.fields import number
from cusumgui.numerics.roots import crossing, least_integer
from cusumgui.procedures.common.arguments import widest

Risks = Callable[[float, float], tuple[float, float]]
"""(a, b) → (alpha, beta)."""

_LEAST_B = 1e-9
_COUNT_GRID = 1000
"""For counts, the bounds are multiples of one in this."""


def wald(alpha: float, beta: float) -> tuple[float, float]:
    alpha = number("alpha", alpha, least=1e-250, below=1.0)
    beta = number("beta", beta, least=1e-250, below=1.0)
    if alpha + beta >= 1:
        raise InputError(
            f"alpha + beta must be below 1, not {alpha + beta:.10g}: a coin toss does as well.",
            "beta",
        )
    return math.log(beta) - math.log1p(-alpha), math.log1p(-beta) - math.log(alpha)


def exact(
    model: Model, risks: Risks, alpha: float, beta: float, max_n: int | None
) -> tuple[float, float]:
    """The bounds with these true risks, or for counts the narrowest with at most these."""
    a, b = wald(alpha, beta)
    risks = cache(risks)
    # Untruncated, exp(−b) bounds alpha and exp(a) beta. Truncated, bounds past these do nothing.
    spare = 0.01 if max_n is None else 14.0
    depth, height = spare - math.log(beta), spare - math.log(alpha)
    if (room := widest(model) * abs(model.slope) * (1 - 1e-9)) < b - a:
        raise InputError(
            f"alpha = {alpha:.6g} and beta = {beta:.6g} need bounds about {b - a:.3g} apart, and "
            f"for so small a change the solver takes {room:.3g}. Ask for larger risks or a larger "
            "change.",
            "alpha",
        )
    if (excess := depth + height - room) > 0:
        share = 1 - excess / (depth + height - (b - a))
        depth, height = share * (depth + a) - a, share * (height - b) + b
    overshoot = 0.583 * min(1.0, abs(model.slope) * model.step_sd)
    guess = max(-a - overshoot, 0.0), max(b - overshoot, 0.1 * b)
    tolerance = model.law(model.at0).route.accuracy.aim / 10
    if model.discrete:
        a, b = _for_counts(risks, (alpha, beta), guess, (depth, height))
    else:
        a, b = _continuous(risks, (alpha, beta), guess, (depth, height), tolerance)
    gaps = [_gap(asked, true) for asked, true in zip((alpha, beta), risks(a, b), strict=True)]
    if min(gaps) < -100 * tolerance or (max(gaps) > 100 * tolerance and not model.discrete):
        raise _refusal((alpha, beta), risks(a, b), gaps, max_n)
    return a, b


def _gap(asked: float, true: float) -> float:
    return math.log(asked / true) if true > 0 else math.inf


def _continuous(
    risks: Risks,
    asked: tuple[float, float],
    guess: tuple[float, float],
    most: tuple[float, float],
    tolerance: float,
) -> tuple[float, float]:
    """For each a, the b that gives alpha; among those, the a that gives beta."""
    heights: dict[float, float] = {}

    def beta_gap(depth: float) -> float:
        start = next(reversed(heights.values()), guess[1])
        heights[depth], _ = crossing(
            lambda b: _gap(asked[0], risks(-depth, b)[0]), start, 1.0, _LEAST_B, most[1], tolerance
        )
        return _gap(asked[1], risks(-depth, heights[depth])[1])

    depth, _ = crossing(beta_gap, guess[0], 1.0, 0.0, most[0], 2 * tolerance)
    return 0.0 - depth, heights[depth]


def _for_counts(
    risks: Risks,
    asked: tuple[float, float],
    guess: tuple[float, float],
    most: tuple[float, float],
) -> tuple[float, float]:
    """Widen each bound in turn, just enough for its own risk.

    Widening one bound only raises the other's risk, so this ends at the narrowest pair that will
    do, if any will.
    """
    steps = [0, 1]

    def bounds(depth: int, height: int) -> tuple[float, float]:
        return 0.0 - depth / _COUNT_GRID, height / _COUNT_GRID

    def widen(side: int, start: int, stride: int) -> bool:
        def holds(step: int) -> bool:
            trial = [step, steps[1]] if side == 0 else [steps[0], step]
            return risks(*bounds(*trial))[1 - side] <= asked[1 - side]

        highest = math.floor(most[side] * _COUNT_GRID)
        before, found = steps[side], least_integer(holds, start, steps[side], highest, stride)
        steps[side] = highest if found is None else found
        return steps[side] != before

    for side in (1, 0):
        widen(side, round(guess[side] * _COUNT_GRID), 128)
    while any([widen(side, steps[side], 8) for side in (1, 0)]):  # noqa: C419
        pass
    return bounds(*steps)


def _refusal(
    asked: tuple[float, float], true: tuple[float, float], gaps: list[float], max_n: int | None
) -> InputError:
    wanted = f"alpha = {asked[0]:.6g} and beta = {asked[1]:.6g}"
    if min(gaps) < -1e-4:
        limit = "the widest bounds that the solver takes" if max_n is None else f"max_n = {max_n}"
        return InputError(
            f"{wanted} cannot both be reached with {limit}: the nearest test has alpha = "
            f"{true[0]:.6g} and beta = {true[1]:.6g}. Allow more samples, or larger risks.",
            "alpha" if max_n is None else "max_n",
        )
    side = int(gaps[1] > gaps[0])
    field = ("alpha", "beta")[side]
    return InputError(
        f"{wanted} cannot be reached: the change is so plain that even the narrowest bounds do "
        f"better. {field} must be below {true[side]:.6g}.",
        field,
    )
