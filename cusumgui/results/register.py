"""What a kind of procedure brings to the study, and the register of the kinds."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from cusumgui.content.operator_sheet import Sheet
from cusumgui.design.design import Design
from cusumgui.design.spec import Plan
from cusumgui.form.procedure import PlanForm
from cusumgui.models.base import Model
from cusumgui.parts import missing_parts
from cusumgui.procedures.procedure import Procedure
from cusumgui.results.data_views.base import DataView
from cusumgui.results.data_views.chart.view import ChartView
from cusumgui.results.section import Chapter
from cusumgui.results.solved.base import Case


@dataclass(frozen=True)
class Kind:
    """Its keys, its words once it is solved, its sections in a report's order, and its form."""

    plan: type[Plan]
    case: type[Case]
    chapters: tuple[Chapter, ...]
    form: type[PlanForm] = PlanForm
    data: type[DataView] = ChartView
    """Its words and plots on data. Any chart can do with the default, but a test cannot."""
    sheet: Callable[[Any], Sheet] | None = None
    """Makes the operator's sheet from its `Case`, where it can be run by hand."""

    def __post_init__(self) -> None:
        plan = self.plan
        missing = missing_parts(plan, self.case, self.data)
        if plan.decides and issubclass(self.data, ChartView):
            missing.append("a view of its data")
        if not missing:
            used = (key for mode in plan.modes.values() for key in mode.keys)
            missing += [f"the words of {key}" for key in used if key not in plan.keys]
        if missing:
            raise TypeError(f"The kind of {plan.__name__} lacks {', '.join(missing)}.")


KINDS: dict[str, Kind] = {}
"""By their `kind` in the design file, in the order of the form's menu."""


def register(*kinds: Kind) -> None:
    """Add kinds to the form, the design file, the commands and the reports."""
    KINDS.update({kind.plan.kind: kind for kind in kinds})


def kinds_for(family: type[Model]) -> list[Kind]:
    """The kinds that are offered for such a model."""
    suited = (kind for kind in KINDS.values() if kind.plan.suits(family))
    offered = [kind for kind in suited if kind.plan.decides or family.charted]
    superseded = {name for kind in offered for name in kind.plan.supersedes}
    return [kind for kind in offered if kind.plan.kind not in superseded]


def case_of(design: Design, procedure: Procedure | None = None) -> Case:
    """The design, solved or with its `procedure`. Raises `InputError` where it cannot be met."""
    return KINDS[design.plan.kind].case(design, procedure)
