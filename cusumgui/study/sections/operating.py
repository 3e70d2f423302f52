"""The OC and ASN of a test, against the true value."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from cusumgui.numerics.arrays import Array
from cusumgui.study.case import Case, values_of
from cusumgui.study.chapter import Chapter, Part
from cusumgui.study.content import Axis, Block, Column, Figure, Rule, Series, Table
from cusumgui.study.pins import overlays
from cusumgui.study.tables import column, rows_of

OC_TITLE, ASN_TITLE = "Operating characteristic (OC)", "Average sample number (ASN)"
OC_AXIS = Axis("Chance of accepting", limits=(0.0, 1.02))


@dataclass(frozen=True)
class Operating:
    """What the section shows of a case. `tests` have `oc` and `asn`, and are named by prefixes."""

    case: Case
    tests: Mapping[str, Any]
    points: Array
    shifts: Array
    approximation: tuple[str, Callable[[Array], tuple[Array, Array]]] | None = None
    """Its author, and its OC and ASN."""
    sizes: Sequence[tuple[str, float]] = field(default=())
    """Fixed numbers of samples to set beside the ASN, with their labels."""
    pins: bool = True
    note: str = ""

    def figures(self) -> Iterator[Block]:
        case, at, span = self.case, self.points, self.case.clock.span
        oc, asn = [], []
        for colour, (name, test) in enumerate(self.tests.items()):
            oc.append(Series(f"{name or 'Exact '}OC", at, values_of(test, "oc", at), colour))
            mean = span(values_of(test, "asn", at))
            asn.append(Series(f"{name or 'Exact '}ASN", at, mean, colour))
        if self.approximation is not None:
            name, (chance, mean) = self.approximation[0], self.approximation[1](at)
            oc.append(Series(f"{name} approximation", at, chance, 1, "dashed"))
            asn.append(Series(f"{name} approximation", at, span(mean), 1, "dashed"))
        if self.pins:
            oc += overlays(case, "oc", at)
            asn += overlays(case, "asn", at)
        rules = case.design_rules()
        sizes = tuple(Rule("y", float(span(size)), label) for label, size in self.sizes)
        top = 1.12 * max([*(float(np.nanmax(s.y)) for s in asn), *(rule.value for rule in sizes)])
        yield Figure(OC_TITLE, case.at_axis, OC_AXIS, tuple(oc), rules, note=self.note)
        y = Axis(case.clock.title("ASN"), limits=(0.0, top))
        yield Figure(ASN_TITLE, case.at_axis, y, tuple(asn), rules + sizes)

    def table(self) -> Iterator[Block]:
        case, at, error = self.case, self.shifts, self.case.result.error
        rows = np.searchsorted(self.points, at)
        columns, values = [case.at_column()], [at]
        for name, test in self.tests.items():
            columns += [column(f"{name}OC", error), column(f"{name}ASN (samples)", error)]
            values += [values_of(test, quantity, self.points)[rows] for quantity in ("oc", "asn")]
            if case.clock.unit and len(self.tests) == 1:
                columns.append(column(f"ASN ({case.clock.unit})", error))
                values.append(case.clock.mean_time(values[-1], at))
        note = "OC is the chance of accepting."
        if self.approximation is not None:
            name = self.approximation[0]
            columns += [Column(f"{name} OC"), Column(f"{name} ASN (samples)")]
            values += self.approximation[1](at)
            note += f" {name} figures are an approximation for this same test."
        yield Table(
            "OC and ASN by true value", tuple(columns), rows_of(*values), note, case.design_rows(at)
        )


def chapter(
    of: Callable[[Any], Operating] = lambda c: Operating(c, {"": c.procedure}, c.points, c.shifts),
    opening: Mapping[str, Part] | None = None,
) -> Chapter:
    """The section for a kind, which says what to show `of` its case."""
    parts: dict[str, Part] = {
        **(opening or {}),
        "The curves": lambda case: of(case).figures(),
        "The table": lambda case: of(case).table(),
    }
    return Chapter("oc", "OC and ASN", parts, entries=("shifts",))
