"""A test of measurements against a specification limit, by the fraction nonconforming."""

from collections.abc import Iterator
from typing import Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike

from cusumgui.catalog.sprt.solved import SolvedSprt
from cusumgui.content.blocks import Axis, Block, Column, Figure, ReferenceLine, Series, Table
from cusumgui.content.tables import column, rows_of
from cusumgui.numerics.arrays import Array
from cusumgui.results.section import SectionSpec
from cusumgui.results.sections.operating import OC_AXIS
from cusumgui.results.solved.curves import values_of

_TITLE = "Fraction nonconforming (%)"
_ROUND_SHARES = np.outer(10.0 ** np.arange(-12, 0), [1, 1.5, 2, 3, 5, 7]).ravel().round(14)


@runtime_checkable
class AgainstLimit(Protocol):
    """What a model must have to get this section. `NormalLimit` has it."""

    p0: float
    p1: float
    n: int

    def share_past(self, at: ArrayLike) -> Array: ...

    def mean_at(self, share: ArrayLike) -> Array: ...


def _blocks(solved: SolvedSprt) -> Iterator[Block]:
    model, error = solved.design.model, solved.result.error
    assert isinstance(model, AgainstLimit)
    order = np.argsort(shares := model.share_past(solved.points))
    percent = 100 * shares[order]
    x = Axis(_TITLE, limits=(0.0, min(float(percent[-1]), 200 * max(model.p0, model.p1))))
    rules = (ReferenceLine("x", 100 * model.p0, "Good"), ReferenceLine("x", 100 * model.p1, "Bad"))
    oc, asn = (values_of(curve, solved.points)[order] for curve in solved.curves)
    yield Figure(
        "OC against the fraction", x, OC_AXIS, (Series("OC", percent, oc),), rules, small=True
    )
    y = Axis("ASN (measurements)", limits=(0.0, 1.12 * model.n * float(np.nanmax(asn))))
    yield Figure(
        "ASN against the fraction",
        x,
        y,
        (Series("ASN", percent, model.n * asn),),
        rules,
        small=True,
    )
    within = [share for share in _ROUND_SHARES if shares.min() <= share <= shares.max()]
    at = model.mean_at(listed := np.unique([*within, model.p0, model.p1]))
    yield Table(
        "OC and ASN by fraction nonconforming",
        (Column(_TITLE), solved.at_column(), column("OC", error), column(y.title, error)),
        rows_of(
            100 * listed,
            at,
            values_of(solved.procedure.oc, at),
            model.n * values_of(solved.procedure.asn, at),
        ),
        "The fraction is that of single measurements past the limit, if they are normal with the "
        "stated sigma.",
        solved.design_rows(at),
    )


SECTION = SectionSpec(
    "fractions",
    "OC by fraction",
    {"The OC by fraction": _blocks},
    applies=lambda design: isinstance(design.model, AgainstLimit),
)
