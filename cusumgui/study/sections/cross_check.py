"""The main solve beside a Markov chain and a simulation."""

from collections.abc import Iterator
from typing import Any

from cusumgui.errors import AccuracyError, InputError
from cusumgui.progress import stage
from cusumgui.study.case import Case, Part
from cusumgui.study.content import Block, Cell, Column, Table, Text
from cusumgui.study.wording import listed, supported

SEED = 1
_METHODS = {"markov": "Markov chain", "simulation": "Simulation"}
_CHART_FIELDS = {"arl0": "ARL0", "arl1": "ARL1"}
_TEST_FIELDS = {"alpha": "α", "beta": "β", "asn0": "ASN0", "asn1": "ASN1"}


def _difference(main: Any, other: Any, fields: dict[str, str]) -> float:
    """The largest relative difference between two results."""
    pairs = [(getattr(main, field), getattr(other, field)) for field in fields]
    return float(max(0.0 if a == b else 1 - min(a, b) / max(a, b) for a, b in pairs))


def _blocks(case: Case) -> Iterator[Block]:
    main = case.result
    fields = _TEST_FIELDS if case.plan.kind == "sprt" else _CHART_FIELDS

    def cells(result: Any) -> list[Cell]:
        """Each row has its own error, so it is rounded here and not by its column."""
        digits = supported(result.error, 7)
        return [float(f"{getattr(result, field):.{digits}g}") for field in fields]

    rows: list[tuple[Cell, ...]] = [("Main solve", *cells(main), main.error, None, None)]
    agrees: dict[str, bool] = {}
    problems = []
    for index, (method, name) in enumerate(_METHODS.items()):
        with stage(index, len(_METHODS)):
            try:
                result = case.procedure.evaluate(method, SEED)
            except (AccuracyError, InputError) as problem:
                problems.append(Text(f"{name}: {problem}", "warning"))
                continue
        if result.method == main.method:
            problems.append(Text(f"{name} is the main solve's own method here, and so no check."))
            continue
        difference = _difference(main, result, fields)
        agrees[name] = difference <= main.error + result.error + 1e-14
        rows.append(
            (name, *cells(result), result.error, difference, "yes" if agrees[name] else "NO")
        )
    if differing := [name for name, agreed in agrees.items() if not agreed]:
        yield Text(
            f"The main solve and the {listed(differing)} differ by more than their stated errors. "
            "Trust only the digits that they share.",
            "warning",
        )
    elif agrees:
        others = listed([f"the {name.replace('Sim', 'sim')}" for name in agrees])
        yield Text(f"The main solve agrees with {others}, within their stated errors.", "lead")
    columns = (
        Column("Method"),
        *(Column(title, 7) for title in fields.values()),
        Column("Stated error", 1),
        Column("Largest difference", 1),
        Column("Agrees"),
    )
    note = (
        "Each value is rounded to the digits that its method supports. Errors and differences "
        f"are relative. The simulation has the seed {SEED}, so it can be repeated."
    )
    yield Table("Results by method", columns, tuple(rows), note, marked=(0,))
    yield from problems


PARTS: dict[str, Part] = {"The cross-check": _blocks}
