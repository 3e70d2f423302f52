"""The design on one page: the answer, the inputs, the numbers in both units and the rule."""

from collections.abc import Iterator, Mapping

from cusumgui.content.blocks import Axis, Block, Column, Figure, Row, Series, Table, Text, column
from cusumgui.content.wording import accuracy_text, setting_text
from cusumgui.models.base import Model
from cusumgui.results.section import Chapter
from cusumgui.results.solved.base import Case


def _answer(case: Case) -> Iterator[Block]:
    yield Text(case.sentence(), "lead")
    yield from (Text(warning, "warning") for warning in case.warnings())
    yield Text(f"The rule to run. {case.rule()} {case.size_rule()}".rstrip())
    if case.caveat:
        yield Text(case.caveat)


def _process_rows(case: Case) -> Iterator[Row]:
    values = case.model.form_values()
    yield "What is measured", case.model.words.measure
    for field in case.plan.model_fields(type(case.model)):
        if field.shown_if is not None and values[field.shown_if[0]] != field.shown_if[1]:
            continue
        value = values[field.name]
        if isinstance(value, Mapping):
            parts = (f"{key} = {setting_text(x)}" for key, x in value.items() if key != "name")
            value = f"{value['name']}({', '.join(parts)})"
        if value is not False:
            yield field.label, "yes" if value is True else value


def _inputs(case: Case) -> Iterator[Block]:
    """The table of all that the user gave."""
    design, plan = case.design, case.asked
    rows = [*_process_rows(case), *case.input_rows()]
    if design.data is not None:
        # The readers of data files are not needed on the way to the first plot.
        from cusumgui.dataset.stages import origin

        rows += (("Estimated from", text) for text in [origin(design)] if text)
    if design.unit:
        rows.append(("Unit", design.unit))
    if design.interval is not None and case.clock.steady:
        rows.append((case.clock.title("Sampling interval"), design.interval))
    rows.append(("Procedure", case.title))
    if not plan.mode.outright:
        rows.append(("Designed from", plan.mode.label))
        rows += ((plan.key_for(key, case.model).label, plan.given[key]) for key in plan.mode.needs)
    yield Table("Process and requirements", (Column("Input"), Column("Value", 10)), tuple(rows))


def _figures(case: Case) -> Iterator[Block]:
    """The table of the headline figures."""
    results, clock, error = case.results(), case.clock, case.error
    rows: list[Row] = [(label, value) for label, value, _, at in results if at is None]
    rows += (
        (f"{label} ({unit})", float(converted(value, at)))
        for unit, converted in clock.length_units()
        for label, value, _, at in results
        if at is not None
    )
    columns = (Column("Figure"), column("Value", error, 5))
    yield Table("Results", columns, tuple(rows), f"{accuracy_text(error)}.")


def densities(model: Model) -> Figure | None:
    """Both densities of a model that has them to show."""
    if (curves := model.densities()) is None:
        return None
    x, before, after = curves
    series = (Series("In control", x, before), Series("Shifted", x, after, 1))
    return Figure("The two distributions", Axis("Value"), Axis("Density"), series)


CHAPTER = Chapter(
    "summary",
    "Summary",
    {
        "The answer": _answer,
        "The inputs": _inputs,
        "The settings": lambda case: [case.settings_table()],
        "The results": _figures,
        "The densities": lambda case: filter(None, [densities(case.model)]),
    },
)
