"""An SPRT's bounds from its risks."""

import math
from collections.abc import Callable, Iterator
from functools import cache, partial

from cusumgui.errors import InputError
from cusumgui.models import Model
from cusumgui.models.checks import number
from cusumgui.numerics.fixed_size import out_of_reach
from cusumgui.numerics.roots import find_root, least_integer
from cusumgui.numerics.walk import Walk
from cusumgui.procedures.arguments import accuracy_for, moves_in_jumps, widest
from cusumgui.procedures.walker import OVERSHOOT

Risks = Callable[[float, float], tuple[float, float]]
"""(a, b) → (alpha, beta)."""
CutRisks = Callable[[float, float, float], tuple[float, float]]
"""(a, b, cut) → (alpha, beta)."""

_LEAST_B = 1e-9
_MET = 1 + 1e-12
"""A risk within this factor of the one asked for is that risk, but for rounding."""
_GRID = 1000
"""A cut, and the bounds for counts, are multiples of one in this."""


def wald_bounds(alpha: float, beta: float) -> tuple[float, float]:
    alpha = number("alpha", alpha, least=1e-250, below=1.0)
    beta = number("beta", beta, least=1e-250, below=1.0)
    if alpha + beta >= 1:
        raise InputError(
            f"alpha + beta must be below 1, not {alpha + beta:.10g}: a coin toss does as well.",
            "beta",
        )
    return math.log(beta) - math.log1p(-alpha), math.log1p(-beta) - math.log(alpha)


def exact_bounds(
    model: Model, risks: CutRisks, alpha: float, beta: float, max_n: int | None
) -> tuple[float, float, float]:
    """(a, b, cut) with these true risks, or else the narrowest bounds with at most these."""
    a, b = wald_bounds(alpha, beta)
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
    overshoot = OVERSHOOT * min(1.0, abs(model.slope) * model.step_sd)
    guess = max(-a - overshoot, 0.0), max(b - overshoot, 0.1 * b)
    tolerance = min(accuracy_for(model).aim / 10, 1e-7)
    asked, most = (float(alpha), float(beta)), (depth, height)

    def cuts() -> Iterator[float]:
        yield 0.0
        if max_n is not None:
            yield from _moved_cuts(partial(risks, -depth, height), asked, most)

    for cut in cuts():

        def at_cut(a: float, b: float, cut: float = cut) -> tuple[float, float]:
            return risks(a, b, cut)

        if moves_in_jumps(model):
            a, b = _for_counts(at_cut, asked, guess, most, 2 * overshoot)
        else:
            a, b = _continuous(at_cut, asked, guess, most, tolerance)
        if min(map(_gap, asked, at_cut(a, b))) >= -100 * tolerance:
            return a, b, cut
    raise _refusal(model, asked, risks(a, b, cut), max_n)


def _refusal(
    model: Model, asked: tuple[float, float], nearest: tuple[float, float], max_n: int | None
) -> InputError:
    """The error for risks that were not met. It calls them out of reach only if that is proved."""
    wanted, found = ("alpha = {:.6g} and beta = {:.6g}".format(*pair) for pair in (asked, nearest))
    limit = "the widest bounds that the solver takes" if max_n is None else f"max_n = {max_n}"
    verdict, advice = f"No SPRT was found with {wanted} within {limit}", "Allow larger risks."
    if max_n is not None:
        advice = "Allow more samples, or larger risks."
        null, other = (
            Walk(model.distribution(at), model.sign, 0.0) for at in (model.at0, model.at1)
        )
        if out_of_reach(null, other, *asked, max_n):
            verdict = f"{wanted} cannot both be reached with {limit}, by any test"
        elif model.discrete:
            advice += " A sampling plan, whose bounds need not be straight, may also have them."
    return InputError(
        f"{verdict}: the search ended at {found}. {advice}", "alpha" if max_n is None else "max_n"
    )


def _moved_cuts(
    risks: Callable[[float], tuple[float, float]],
    asked: tuple[float, float],
    most: tuple[float, float],
) -> list[float]:
    """The cuts worth trying, given the risks of the widest bounds: those of a fixed-size test.

    A round cut amid those that meet both risks leaves each bound room to come in. If none does,
    an early decision may still make up for the coarse steps of counts.
    """
    lowest, highest = -math.floor(most[0] * _GRID), math.floor(most[1] * _GRID)

    def first(holds: Callable[[tuple[float, float]], bool]) -> int:
        found = least_integer(lambda i: holds(risks(i / _GRID)), 0, lowest, highest, _GRID)
        return highest if found is None else found

    low = first(lambda true: true[0] <= asked[0] * _MET)
    high = first(lambda true: true[1] > asked[1] * _MET) - 1
    if low > high:
        return [low / _GRID, high / _GRID]
    return [round((low + high) // 2, 1 - len(str((high - low) // 2))) / _GRID]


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
        heights[depth], _ = find_root(
            lambda b: _gap(asked[0], risks(-depth, b)[0]), start, 1.0, _LEAST_B, most[1], tolerance
        )
        return _gap(asked[1], risks(-depth, heights[depth])[1])

    depth, _ = find_root(beta_gap, guess[0], 1.0, 0.0, most[0], 2 * tolerance)
    if heights[depth] == _LEAST_B:  # Any b will do, so take one that can be written down.
        b = 1 / _GRID
        depth, _ = find_root(
            lambda depth: _gap(asked[1], risks(-depth, b)[1]), depth, 1.0, 0.0, most[0], tolerance
        )
        return 0.0 - depth, b
    return 0.0 - depth, heights[depth]


def _for_counts(
    risks: Risks,
    asked: tuple[float, float],
    guess: tuple[float, float],
    most: tuple[float, float],
    spare: float,
) -> tuple[float, float]:
    """Widen each bound in turn, just enough for its own risk.

    Widening one bound only raises the other's risk, so this ends at the narrowest pair that will
    do, if any will.
    """
    steps = [0, 1]

    def bounds(depth: int, height: int) -> tuple[float, float]:
        return 0.0 - depth / _GRID, height / _GRID

    def gap(side: int, step: int) -> float:
        trial = [step, steps[1]] if side == 0 else [steps[0], step]
        return _gap(asked[1 - side] * _MET, risks(*bounds(*trial))[1 - side])

    def widen(side: int, start: int) -> bool:
        highest = math.floor(most[side] * _GRID)
        start = min(max(start, steps[side]), highest)
        if (missing := -gap(side, start)) <= 0 and start == steps[side]:
            return False
        jump = round(_GRID * min(max(missing, -1.0), 1.0))  # A risk falls about as exp(−bound).
        before, stride = steps[side], 1 + abs(jump) // 16
        found = least_integer(lambda i: gap(side, i) >= 0, start + jump, before, highest, stride)
        steps[side] = highest if found is None else found
        return steps[side] != before

    # Bounds that fail both risks are too narrow on both sides, so the search can start from them.
    short = [max(round((guess[side] - spare) * _GRID), side) for side in (0, 1)]
    if all(true > limit * _MET for true, limit in zip(risks(*bounds(*short)), asked, strict=True)):
        steps[:] = short
    for side in (1, 0):
        widen(side, round(guess[side] * _GRID))
    while any([widen(side, steps[side]) for side in (1, 0)]):  # noqa: C419
        pass
    return bounds(*steps)
