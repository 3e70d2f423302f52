"""A life test's table as it is typed, or pasted from a handbook."""

from cusumgui.catalog.life_test.spec import LifeTestSpec
from cusumgui.content.wording import counted
from cusumgui.design.spec import Mode
from cusumgui.errors import InputError
from cusumgui.form.table import TableCells, TableForm, lined_up
from cusumgui.form.typed import text_of
from cusumgui.numerics.decimals import significant
from cusumgui.procedures.life_test import tables
from cusumgui.results.headline import Headline
from cusumgui.text import parse_number, quoted


class LifeTestForm(TableForm):
    """A row is its failures, which may be left out, and its two times in either order."""

    @classmethod
    def table_text(cls, spec: LifeTestSpec) -> str:
        rows = [
            (str(failures), text_of(reject or None), text_of(accept))
            for failures, (accept, reject) in enumerate(
                zip(spec.accept or (), spec.reject or (), strict=False)
            )
        ]
        return lined_up(("failures", "reject", "accept"), rows)

    def columns(self, cells: TableCells) -> tuple[list[float], list[float]]:
        width = max(map(len, cells.rows))
        if width not in (2, 3):
            raise InputError("Each row needs its failures, its reject time and its accept time.")
        counts = [row[0].removesuffix(".0") for row in cells.rows]
        # A plan that only its last failure rejects may have nothing but failures and accept times.
        numbered = width == 3 or counts == [str(n) for n in range(max(len(counts), 2))]
        # With no failure nothing can reject, so the first row shows which column is which.
        accept_first = len(cells.rows[0]) == width and _time(cells.rows[0][-1], 0) == 0
        accept_first |= 0 <= cells.heading.find("acc") < cells.heading.find("rej")
        accepts: list[float] = []
        rejects: list[float] = []
        for failures, row in enumerate(cells.rows):
            if numbered and counts[failures] != str(failures):
                raise InputError(
                    f"The {_row(failures)} is missing: the next one is for "
                    f"{quoted(row[0])}. The rows must count 0, 1, 2, …"
                )
            times = [_time(cell, failures) for cell in row[numbered:]]
            if len(times) == 2:
                accept, reject = times if accept_first else times[::-1]
            else:  # Spaces leave no trace of a blank cell.
                accept, reject = sum(times), 0.0
                if accepts and rejects[-1] and failures == len(cells.rows) - 1:
                    accept, reject = reject, accept
            closes = accepts and not accept and reject >= accepts[-1]
            if closes and failures == len(cells.rows) - 1:
                break
            if not accept:
                raise InputError(
                    f"The {_row(failures)} has no accept time, so the test might never end."
                )
            accepts.append(accept)
            rejects.append(reject)
        tables.checked(accepts, rejects)
        return accepts, rejects

    def on_mode(self, new: Mode, solution: Headline | None) -> dict[str, float | str | None]:
        carried = super().on_mode(new, solution)
        if "accept" in carried:
            carried["multiples"] = None
        if solution is not None and "alpha" in carried and not new.flags:
            carried["max_time"] = significant(solution.numbers["max_time"], 10)
        return carried


def _row(failures: int) -> str:
    return f"row for {counted(failures, 'failure')}"


def _time(cell: str, failures: int) -> float:
    """0 for a blank cell."""
    try:
        return parse_number(cell, "a time", large=True) if cell else 0.0
    except InputError as error:
        raise InputError(f"In the {_row(failures)}, {error}") from None
