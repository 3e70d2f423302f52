"""How the rule on a sheet performs, beside the design that it was rounded from."""

from collections.abc import Sequence

from cusumgui.content.blocks import Column, Table
from cusumgui.content.wording import percent_text, result_text
from cusumgui.results.solved.base import Result, SolvedDesign


def figures_table(
    solved: SolvedDesign, own: Sequence[Result], error: float, designed: Sequence[Result]
) -> Table:
    """A column for each figure. The design has a row where it differs."""

    unit, length = (solved.clock.unit, solved.clock.scale) if solved.clock.alone else ("samples", 1)

    def texts(results: Sequence[Result], error: float) -> tuple[str, ...]:
        return tuple(
            percent_text(value, error) if at is None else result_text(length * value, error)
            for _, value, _, at in results
        )

    ours, theirs = texts(own, error), texts(designed, max(error, solved.result.error))
    rows = [("This sheet", *ours), *[("Before rounding", *theirs)] * (ours != theirs)]
    titles = (label + f" ({unit})" * (at is not None) for label, _, _, at in own)
    return Table("", (Column(""), *map(Column, titles)), tuple(rows), marked=(0,))
