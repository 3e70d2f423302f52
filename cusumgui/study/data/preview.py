"""What was understood of a source, as far as it could be read, for the user to correct."""

from dataclasses import dataclass, replace

from cusumgui.errors import InputError
from cusumgui.models.base import Model
from cusumgui.reading.cells import tidy
from cusumgui.reading.reader import lay_out, open_sheet
from cusumgui.reading.roles import Roles, find_roles
from cusumgui.reading.sheet import Row, Sheet
from cusumgui.reading.source import DataSource, Separator
from cusumgui.study.content import Cell, Column, Table

_MOST_COLUMNS = 60


@dataclass(frozen=True)
class Preview:
    """What could not be made out is None or empty. The table has the sheet's first rows."""

    sheets: tuple[str, ...] = ()
    sheet: str | None = None
    separator: Separator | None = None
    header_row: int | None = None
    names: tuple[str, ...] = ()
    roles: Roles | None = None
    table: Table = Table("", (), ())  # noqa: RUF009


def preview(source: DataSource, model: Model) -> Preview:
    """Never an `InputError`: reading the source in full gives that."""
    found = Preview()
    try:
        sheet = open_sheet(source)
        found = Preview(sheet.names, sheet.name, sheet.separator)
        found = replace(found, table=_table(sheet, found))
        layout = lay_out(source)
        found = replace(found, header_row=layout.header_row, names=layout.names)
        found = replace(found, table=_table(sheet, found))
        found = replace(
            found, roles=find_roles(layout, source, model.data_kind, model.sampling.size)
        )
        return replace(found, table=_table(sheet, found))
    except InputError:
        return found


def _table(sheet: Sheet, found: Preview) -> Table:
    width = min(max(map(len, sheet.head), default=0), _MOST_COLUMNS)
    titles = [*found.names, *(f"Column {i + 1}" for i in range(len(found.names), width))][:width]
    if (roles := found.roles) is not None:
        uses = {roles.label: "label", roles.sizes: "sizes", roles.subgroup: "subgroup"}
        uses |= dict.fromkeys(roles.values, "values")
        titles = [f"{title} → {uses[i]}" if i in uses else title for i, title in enumerate(titles)]

    def cells(row: Row) -> list[str]:
        return [tidy(cell)[:80] for cell in row[:width]] + [""] * (width - len(row))

    rows: tuple[tuple[Cell, ...], ...] = tuple(
        (str(at), *cells(row)) for at, row in enumerate(sheet.head, 1)
    )
    marked = (found.header_row - 1,) if found.header_row else ()
    return Table("The first rows", tuple(map(Column, ("Row", *titles))), rows, marked=marked)
