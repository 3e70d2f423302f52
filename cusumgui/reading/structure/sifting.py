"""The last word on the rows that the table's pattern let through, once their values are known."""

import numpy as np

from cusumgui.errors import InputError
from cusumgui.numerics.arrays import Array, Ints
from cusumgui.reading.asking import Answer, Caveat, listing, row_listing
from cusumgui.reading.cells.text import is_blank
from cusumgui.reading.source import DataSource
from cusumgui.reading.structure.body import Body, skipping
from cusumgui.reading.structure.ledger import Role, label_of
from cusumgui.reading.structure.naming import Doubt
from cusumgui.reading.structure.summaries import review


def sift(
    table: Array, rows: Ints, body: Body, source: DataSource, *, summed: bool
) -> tuple[list[int], list[Caveat]]:
    """The indices of the `rows` that are no samples and go into the ledger; and any doubts."""
    odd = dict(zip(np.searchsorted(rows, list(body.odd)).tolist(), body.odd.values(), strict=True))
    keyed = any(key.distinct for key in body.pattern.keys)
    found = review(table, odd, keyed=keyed, named=body.pattern.named, summed=summed)
    cells = dict(body.seen + body.tail) | {at: oddity.row for at, oddity in body.odd.items()}
    kept = set(source.keep_rows)
    dropped = sorted(index for index in found.dropped if rows[index] not in kept)
    if len(dropped) == len(rows):
        raise InputError("Every row is left out, so there is no sample.", "keep_rows")
    for index in dropped:
        at, role = int(rows[index]), Role.SUMMARY
        if np.isnan(table[index]).all():
            role = Role.REMARK
        elif index in odd and odd[index].doubt is Doubt.OPEN_END:
            role = Role.CUT
        if at not in cells or not is_blank(cells[at]):
            body.ledger.add(role, at, cells.get(at))
    if not (doubted := sorted({int(rows[index]) for index in found.doubted} - kept)):
        return dropped, []
    labels = listing((label_of(cells[at]) for at in doubted[:5] if at in cells), 4)
    text = f"Charted, but perhaps a summary or a limit: {row_listing(doubted)} ({labels})."
    keep = Answer("Keep charting", {"keep_rows": (*source.keep_rows, *doubted)})
    return dropped, [Caveat(text, (skipping(source, doubted), keep))]
