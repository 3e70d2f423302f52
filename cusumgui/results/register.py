"""What a kind of procedure brings to the study, and the register of the kinds."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from cusumgui.content.operator_sheet import OperatorSheet
from cusumgui.design.design import Design
from cusumgui.design.spec import ProcedureSpec
from cusumgui.models.base import Model
from cusumgui.parts import missing_parts
from cusumgui.procedures.procedure import Procedure
from cusumgui.results.data_views.base import DataView
from cusumgui.results.data_views.chart.view import ChartView
from cusumgui.results.section import SectionSpec
from cusumgui.results.solved.base import SolvedDesign

if TYPE_CHECKING:
    from cusumgui.results.data_views.analysis import Analysis


@dataclass(frozen=True)
class ProcedureEntry:
    """Its keys, its words once it is solved, and its sections in a report's order."""

    spec: type[ProcedureSpec]
    solved: type[SolvedDesign]
    sections: tuple[SectionSpec, ...]
    data: type[DataView] = ChartView
    """Its words and plots on data. Any chart can do with the default, but a test cannot."""
    sheet: Callable[[Any], OperatorSheet] | None = None
    """Makes the operator's sheet from its `SolvedDesign`, where it can be run by hand."""

    def __post_init__(self) -> None:
        spec = self.spec
        missing = missing_parts(spec, self.solved, self.data)
        if spec.decides and issubclass(self.data, ChartView):
            missing.append("a view of its data")
        if not missing:
            used = (key for mode in spec.modes.values() for key in mode.keys)
            missing += [f"the words of {key}" for key in used if key not in spec.keys]
        if missing:
            raise TypeError(f"The kind of {spec.__name__} lacks {', '.join(missing)}.")


CATALOG: dict[str, ProcedureEntry] = {}
"""By their `kind` in the design file, in the order of the form's menu."""


def register(*kinds: ProcedureEntry) -> None:
    """Add kinds to the form, the design file, the commands and the reports."""
    CATALOG.update({kind.spec.kind: kind for kind in kinds})


def procedures_for(family: type[Model]) -> list[ProcedureEntry]:
    """The kinds that are offered for such a model."""
    suited = (kind for kind in CATALOG.values() if kind.spec.suits(family))
    offered = [kind for kind in suited if kind.spec.decides or family.charted]
    superseded = {name for kind in offered for name in kind.spec.supersedes}
    return [kind for kind in offered if kind.spec.kind not in superseded]


def solve_design(design: Design, procedure: Procedure | None = None) -> SolvedDesign:
    """The design, solved or with its `procedure`. Raises `InputError` where it cannot be met."""
    return CATALOG[design.spec.kind].solved(design, procedure)


def view_of(analysis: "Analysis") -> DataView:
    """The words and figures that the design's procedure has for its run on data."""
    return CATALOG[analysis.design.spec.kind].data(analysis)
