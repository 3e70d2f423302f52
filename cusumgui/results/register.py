"""The register of procedures, and what each must bring to it."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, TypeVar, cast

from cusumgui.content.operator_sheet import OperatorSheet
from cusumgui.design.design import Design
from cusumgui.design.spec import ProcedureSpec
from cusumgui.models.base import Model
from cusumgui.parts import missing_parts
from cusumgui.procedures.procedure import Procedure
from cusumgui.results.data_views.base import DataView
from cusumgui.results.data_views.chart import ChartView
from cusumgui.results.section import SectionSpec
from cusumgui.results.solved.base import SolvedDesign

if TYPE_CHECKING:  # It would load the readers of data files at launch.
    from cusumgui.results.data_views.analysis import Analysis

S = TypeVar("S", bound=SolvedDesign)


class ProcedureEntry:
    """All that the program needs to offer a procedure. mypy checks that the parts go together.

    Parameters
    ----------
    spec : type
        The procedure's keys in the design file and the form.
    solved : type
        Its figures and words once it is solved.
    sections : sequence of SectionSpec
        Its sections, in a report's order.
    data : type, optional
        Its words and plots on data. A chart can do with the default, `ChartView`; a test cannot.
    sheet : callable, optional
        Makes the operator's sheet, where the procedure can be run by hand.
    """

    def __init__(
        self,
        spec: type[ProcedureSpec],
        solved: type[S],
        sections: Sequence[SectionSpec[S]],
        data: Callable[["Analysis", S], DataView[SolvedDesign]] | None = None,
        sheet: Callable[[S], OperatorSheet] | None = None,
    ) -> None:
        missing = missing_parts(spec, solved, *([data] if isinstance(data, type) else []))
        if spec.decides and data is None:
            missing.append("a view of its data")
        if not missing:
            used = (key for mode in spec.modes.values() for key in mode.keys)
            missing += [f"the words of {key}" for key in used if key not in spec.keys]
        if missing:
            raise TypeError(f"The entry for {spec.__name__} lacks {', '.join(missing)}.")
        self.spec = spec
        self.solved: type[SolvedDesign] = solved
        # These are only ever given what `self.solved` has made, so callers need not know its class.
        self.sections = cast(tuple[SectionSpec[SolvedDesign], ...], tuple(sections))
        self.data = cast(
            Callable[["Analysis", SolvedDesign], DataView[SolvedDesign]], data or ChartView
        )
        self.sheet = cast(Callable[[SolvedDesign], OperatorSheet] | None, sheet)


CATALOG: dict[str, ProcedureEntry] = {}
"""The procedures by their `kind` in the design file, in the order of the form's menu."""


def register(*entries: ProcedureEntry) -> None:
    """Add procedures to the form, the design file, the commands and the reports."""
    CATALOG.update({entry.spec.kind: entry for entry in entries})


def procedures_for(model_type: type[Model]) -> list[ProcedureEntry]:
    """Return the procedures that are offered for a class of model."""
    suited = (entry for entry in CATALOG.values() if entry.spec.suits(model_type))
    offered = [entry for entry in suited if entry.spec.decides or model_type.charted]
    superseded = {name for entry in offered for name in entry.spec.supersedes}
    return [entry for entry in offered if entry.spec.kind not in superseded]


def solve_design(design: Design, procedure: Procedure | None = None) -> SolvedDesign:
    """Solve the design, unless `procedure` is given. Raise `InputError` if it cannot be met."""
    return CATALOG[design.spec.kind].solved(design, procedure)


def view_of(analysis: "Analysis") -> DataView[SolvedDesign]:
    """The words and figures that the design's procedure has for its run on data."""
    return CATALOG[analysis.design.spec.kind].data(analysis, analysis.solved)
