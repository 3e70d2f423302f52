"""ARL0 and ARL1 over a range of limits and of headstarts."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from msgspec.structs import replace

from cusumgui.errors import AccuracyError, InputError
from cusumgui.progress import stage
from cusumgui.study.case import NO_VALUE, Case, Part, column, missing
from cusumgui.study.content import Axis, Block, Cell, Column, Figure, Series, Table
from cusumgui.study.digits import format_number
from cusumgui.study.form.entries import entry
from cusumgui.study.plan import KINDS, Plan
from cusumgui.study.solve import build, sides


def _limits(case: Case, limit: float) -> list[float]:
    """Round limits on both sides of the design's own."""
    if case.plan.kind == "shiryaev-roberts":
        usual = [float(f"{limit * 2.0**power:.1g}") for power in range(-3, 4)]
    else:
        rough = limit / (4 if case.slow else 8 if case.sides else 12)
        power = 10.0 ** math.floor(math.log10(rough))
        step = power * min((1, 2, 2.5, 5, 10), key=lambda x: abs(math.log(x * power / rough)))
        middle, reach = round(limit / step), 2 if case.slow else 4
        usual = [float(f"{step * n:.12g}") for n in range(middle - reach, middle + reach + 1)]
    return sorted({limit, *(each for each in usual if each > 0 and abs(each / limit - 1) > 1e-4)})


def _fractions(case: Case) -> list[float]:
    """The headstarts, as shares of the limit."""
    if case.plan.kind not in ("cusum", "shiryaev-roberts"):
        return [0.0]
    own = case.plan.headstart / getattr(case.plan, KINDS[case.plan.kind].limit)
    usual = (0.0, 0.25, 0.5) if case.sides and not case.slow else (0.0,)
    return sorted({own, *(each for each in usual if abs(each - own) > 1e-9)})


def _plan(case: Case, limit: float, fraction: float) -> Plan:
    key, other = KINDS[case.plan.kind].limit, case.plan.other
    if other is not None and other.h is not None:
        h = other.h * (limit / getattr(case.plan, key))
        own = math.isclose(fraction, case.plan.headstart / getattr(case.plan, key))
        share = (other.headstart or 0.0) / other.h if own else fraction
        other = replace(other, h=h, headstart=share * h)
    return replace(case.plan, **{key: limit}, headstart=fraction * limit, other=other)


def _results(case: Case, limit: float, fractions: list[float]) -> list[Any]:
    if case.sides and not case.plan.two_sided:
        (chart,) = sides(build(case.model, _plan(case, limit, 0.0)))
        return list(chart.evaluate_headstarts([fraction * limit for fraction in fractions]))
    return [build(case.model, _plan(case, limit, each)).evaluate() for each in fractions]


def _blocks(case: Case) -> Iterator[Block]:
    key = KINDS[case.plan.kind].limit
    own = getattr(case.plan, key)
    limits, fractions = _limits(case, own), _fractions(case)
    results: dict[float, list[Any]] = {}
    problems, impossible = [], set()
    for index, limit in enumerate(limits):
        with stage(index, len(limits)):
            try:
                results[limit] = _results(case, limit, fractions)
            except InputError:
                impossible.add(limit)
            except AccuracyError as problem:
                problems.append(str(problem))
    limits = [limit for limit in limits if limit == own or limit not in impossible]
    error = max((result.error for row in results.values() for result in row), default=0.0)
    names = [f"Headstart {format_number(100 * f, 3)}%" if f else "No headstart" for f in fractions]
    label = entry(key).label
    x = Axis(f"{label} ({case.model.words.unit})" if case.sides else label, log=key == "threshold")
    shift = case.when(case.procedure.model.at1)
    note = "The headstart is a share of the limit." if len(fractions) > 1 else ""
    if case.plan.other is not None:
        note += " The other side's limit moves in proportion."
    for field, title in (("arl0", "ARL0, in control"), ("arl1", f"ARL1, {shift}")):
        arls = {
            limit: [float(case.span(getattr(result, field))) for result in row]
            for limit, row in results.items()
        }
        curves = np.array(list(arls.values())).reshape(len(arls), len(names)).T
        series = [
            Series(name, np.array(list(arls)), y, colour, "line")
            for colour, (name, y) in enumerate(zip(names, curves, strict=True))
        ]
        present = np.array([case.span(getattr(case.result, field))])
        series.append(Series("This design", np.array([own]), present, 3, "points"))
        y = Axis(case.span_title(field.upper()), log=field == "arl0")
        yield Figure(title, x, y, tuple(series))
        absent: list[Cell] = [NO_VALUE] * len(names)
        yield Table(
            case.span_title(title),
            (Column(label), *(column(name, error, 5 if field == "arl0" else 4) for name in names)),
            tuple((limit, *arls.get(limit, absent)) for limit in limits),
            note.strip(),
            marked=(limits.index(own),),
        )
    yield from missing(problems)


PARTS: dict[str, Part] = {"The tables": _blocks}
