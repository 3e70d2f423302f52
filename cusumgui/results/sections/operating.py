"""The OC and ASN of a test, against the true value."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from cusumgui.content.blocks import Axis, Block, Column, Figure, ReferenceLine, Series, Table
from cusumgui.content.tables import column, rows_of
from cusumgui.content.wording import whole_digits
from cusumgui.numerics.arrays import Array
from cusumgui.results.pins import MEAN_LENGTH, OC, overlays
from cusumgui.results.section import Part, S, SectionSpec
from cusumgui.results.solved.base import SolvedDesign
from cusumgui.results.solved.curves import values_of
from cusumgui.results.solved.decision import ASN, LengthName, OperatingCurves, SolvedTest

OC_TITLE = "Operating characteristic (OC)"
OC_AXIS = Axis("Chance of accepting", limits=(0.0, 1.02))


@dataclass(frozen=True)
class Operating:
    """What the OC section shows. The keys of `tests` are the prefixes of their curves' names."""

    solved: SolvedDesign
    tests: Mapping[str, OperatingCurves]
    points: Array
    shifts: Array
    approximation: tuple[str, Callable[[Array], tuple[Array, Array]]] | None = None
    """The author of an approximation, and a function that gives its OC and ASN."""
    sizes: Sequence[tuple[str, float]] = field(default=())
    """Fixed numbers of samples to set beside the ASN, with their labels."""
    length: LengthName = ASN
    note: str = ""

    def figures(self) -> Iterator[Block]:
        solved, at, span = self.solved, self.points, self.solved.clock.span
        oc, asn, length = [], [], self.length
        exact = "Exact " if self.approximation is not None else ""
        for colour, (name, test) in enumerate(self.tests.items()):
            oc.append(Series(f"{name or exact}OC", at, values_of(test.oc, at), colour))
            mean = span(values_of(test.length, at))
            asn.append(Series(f"{name or exact}{length.name}", at, mean, colour))
        if self.approximation is not None:
            name, (chance, mean) = self.approximation[0], self.approximation[1](at)
            oc.append(Series(f"{name} approximation", at, chance, 1, "dashed"))
            asn.append(Series(f"{name} approximation", at, span(mean), 1, "dashed"))
        if isinstance(solved, SolvedTest):
            oc += overlays(solved, OC, at)
            asn += overlays(solved, MEAN_LENGTH, at)
        rules = solved.design_rules()
        sizes = tuple(ReferenceLine("y", float(span(size)), label) for label, size in self.sizes)
        top = 1.12 * max([*(float(np.nanmax(s.y)) for s in asn), *(rule.value for rule in sizes)])
        yield Figure(
            OC_TITLE, solved.at_axis, OC_AXIS, tuple(oc), rules, note=self.note, small=True
        )
        y = Axis(solved.clock.title(length.name), limits=(0.0, top))
        yield Figure(length.title, solved.at_axis, y, tuple(asn), rules + sizes, small=True)

    def table(self) -> Iterator[Block]:
        solved, at, error = self.solved, self.shifts, self.solved.result.error
        rows, length = np.searchsorted(self.points, at), self.length
        units = list(solved.clock.length_units())
        columns, values = [solved.at_column()], [at]
        for name, test in self.tests.items():
            oc, mean = (values_of(curve, self.points)[rows] for curve in test)
            columns.append(column(f"{name}OC", error))
            values.append(oc)
            for unit, converted in units if len(self.tests) == 1 else units[:1]:
                values.append(converted(mean, at))
                digits = whole_digits(np.nanmax(values[-1]))
                columns.append(column(f"{name}{length.name} ({unit})", error, digits))
        note = "OC is the chance of accepting."
        if self.approximation is not None:
            name = self.approximation[0]
            columns += [Column(f"{name} OC"), Column(f"{name} ASN (samples)")]
            values += self.approximation[1](at)
            note += f" {name} figures are an approximation for this same test."
        yield Table(
            f"{length.with_oc} by true value",
            tuple(columns),
            rows_of(*values),
            note,
            solved.design_rows(at),
        )


def section_spec(
    of: Callable[[S], Operating],
    opening: Mapping[str, Part[S]] | None = None,
    title: str = "OC and ASN",
) -> SectionSpec[S]:
    """Return the OC section. `of` says what to show of a solved design."""
    parts: dict[str, Part[S]] = {
        **(opening or {}),
        "The curves": lambda solved: of(solved).figures(),
        "The table": lambda solved: of(solved).table(),
    }
    return SectionSpec("oc", title, parts, ideal=True, entries=("shifts",))
