"""ARL0 and ARL1 over a range of limits and of headstarts."""

from collections.abc import Iterator

import numpy as np

from cusumgui.content.blocks import Axis, Block, Cell, Column, Figure, Series, Table
from cusumgui.content.tables import NO_VALUE, column, missing_cell_warnings
from cusumgui.content.wording import format_number
from cusumgui.errors import AccuracyError, InputError
from cusumgui.progress import stage
from cusumgui.results.section import SectionSpec, never
from cusumgui.results.solved.chart import SolvedChart


def _blocks(solved: SolvedChart) -> Iterator[Block]:
    own, fractions, clock = solved.limit, solved.table_headstarts(), solved.clock
    near = (each for each in solved.table_limits() if each > 0 and abs(each / own - 1) > 1e-4)
    limits = sorted({own, *near})
    rows: dict[float, list[tuple[list[float], float]]] = {}
    problems, impossible = [], set()
    for index, limit in enumerate(limits):
        with stage(index, len(limits)):
            try:
                rows[limit] = solved.table_row(limit, fractions)
            except InputError:
                impossible.add(limit)
            except AccuracyError as problem:
                problems.append(str(problem))
    limits = [limit for limit in limits if limit == own or limit not in impossible]
    error = max((error for row in rows.values() for _, error in row), default=0.0)
    names = [f"Headstart {format_number(100 * f, 3)}%" if f else "No headstart" for f in fractions]
    if fractions == [0.0]:
        names = [clock.title("ARL")]
    note = "The headstart is a share of the limit." if len(fractions) > 1 else ""
    if len(solved.models) > 1:
        note += " The other side's limit moves in proportion."
    for which, result in enumerate(solved.results()):
        arls = {
            limit: [float(clock.span(each[which])) for each, _ in row]
            for limit, row in rows.items()
        }
        curves = np.array(list(arls.values())).reshape(len(arls), len(names)).T
        series = [
            Series(name, np.array(list(arls)), y, colour, "line")
            for colour, (name, y) in enumerate(zip(names, curves, strict=True))
        ]
        present = np.array([clock.span(solved.ideal_arls[which])])
        series.append(Series("This design", np.array([own]), present, 3, "points"))
        y = Axis(clock.title("ARL1" if which else "ARL0"), log=not which)
        yield Figure(result.label, solved.limit_axis, y, tuple(series))
        absent: list[Cell] = [NO_VALUE] * len(names)
        yield Table(
            clock.title(result.label),
            (
                Column(solved.spec.keys[solved.spec.limit_key].label, solved.limit_digits),
                *(column(name, error, 4 if which else 5) for name in names),
            ),
            tuple((limit, *arls.get(limit, absent)) for limit in limits),
            note.strip(),
            marked=(limits.index(own),),
        )
    yield from missing_cell_warnings(problems)


SECTION = SectionSpec("arl-tables", "ARL tables", {"The tables": _blocks}, brief=never)
