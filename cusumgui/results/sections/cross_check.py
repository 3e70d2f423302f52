"""The main solve beside a Markov chain and a simulation."""

from collections.abc import Iterator

from cusumgui.content.blocks import Block, Cell, Column, Table, Text
from cusumgui.content.tables import column
from cusumgui.content.wording import capitalised, listed
from cusumgui.errors import AccuracyError, InputError
from cusumgui.progress import stage
from cusumgui.results.section import SectionSpec, never
from cusumgui.results.solved.base import MainFigures, SolvedDesign

SEED = 1


def _difference(main: MainFigures, other: MainFigures) -> float:
    """The largest relative difference between two sets of figures."""
    pairs = zip(main.values, other.values, strict=True)
    return float(max(0.0 if a == b else 1 - min(a, b) / max(a, b) for a, b in pairs))


def _values(solved: SolvedDesign, others: dict[str, MainFigures]) -> Table:
    main = solved.figures_by(None)
    columns = [Column("Figure"), column("Main solve", main.error, 7)]
    for name, result in others.items():
        # With its error beside it, a value goes on to the digits in which that error lies.
        columns += [column(capitalised(name), result.error / 100, 7), Column("±", 1)]
    rows = []
    for index, title in enumerate(solved.figure_titles):
        row: list[Cell] = [title, main.values[index]]
        for result in others.values():
            value = result.values[index]
            row += [value, value * result.error if result.error else 0.0]
        rows.append(tuple(row))
    note = f"The simulation has the seed {SEED}, so it can be repeated."
    if len(solved.models) > 1:
        note += f" The shift is that to {solved.at_text(solved.procedure.model.at1)}."
    return Table("Results by method", tuple(columns), tuple(rows), note)


def _blocks(solved: SolvedDesign) -> Iterator[Block]:
    main = solved.figures_by(None)
    others, problems = {}, []
    for index, (method, name) in enumerate(solved.checks.items()):
        with stage(index, len(solved.checks)):
            try:
                others[name] = solved.figures_by(method, SEED)
            except (AccuracyError, InputError) as problem:
                problems.append(Text(f"The {name} gives no check here. {problem}", "warning"))
    rows, differing = [], []
    for name, result in others.items():
        difference, allowed = _difference(main, result), main.error + result.error
        agrees = difference <= allowed + 1e-14
        rows.append((capitalised(name), difference, allowed, "yes" if agrees else "NO"))
        differing += [] if agrees else [f"the {name}"]
    if differing:
        yield Text(
            f"The main solve and {listed(differing)} differ by more than their stated errors. "
            "Trust only the digits that they share.",
            "warning",
        )
    elif others:
        names = listed([f"the {name}" for name in others])
        yield Text(f"The main solve agrees with {names}, within their stated errors.", "lead")
    if others:
        yield _values(solved, others)
        columns = ("Method", "Largest difference", "Stated errors", "Agrees")
        yield Table(
            "Agreement with the main solve",
            tuple(Column(title, 1) for title in columns),
            tuple(rows),
            "Differences and errors are relative.",
        )
    yield from problems


SECTION = SectionSpec(
    "cross-check", "Cross-check", {"The cross-check": _blocks}, by_default=never, tab=None
)
