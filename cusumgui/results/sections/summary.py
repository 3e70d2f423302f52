"""The design on one page: the answer, the inputs, the numbers in both units and the rule."""

from collections.abc import Iterator, Mapping

from cusumgui.content.blocks import Axis, Block, Column, Figure, Series, Table, Text
from cusumgui.content.tables import Row, column
from cusumgui.content.wording import accuracy_text, setting_text
from cusumgui.models.base import Model
from cusumgui.results.section import SectionSpec
from cusumgui.results.solved.base import SolvedDesign


def _answer(solved: SolvedDesign) -> Iterator[Block]:
    yield Text(solved.sentence(), "lead")
    for warning in solved.warnings():
        # Beside a baseline's doubts, those about the nominal figures are mere remarks.
        slight = solved.estimated and warning not in solved.cautions
        yield Text(warning, "plain" if slight else "warning")
    if (data := solved.design.data) and data.several and (data.baseline or data.series):
        yield Text(
            "This is for one chart with the design's own numbers. Each series has the same rule "
            "around its own in-control values, which these figures take as exact.",
            "warning",
        )
    yield Text(f"The rule to run. {solved.rule()} {solved.size_rule()}".rstrip())
    if solved.caveat:
        yield Text(solved.caveat)


def _spread_text(values: tuple[float, ...]) -> str:
    mean, least, most = (f"{x:.4g}" for x in (sum(values) / len(values), min(values), max(values)))
    return f"{len(values):,} values from {least} to {most}, mean {mean}" if values[1:] else least


def _process_rows(solved: SolvedDesign) -> Iterator[Row]:
    values = solved.model.form_values()
    yield "What is measured", solved.model.words.measure
    for field in solved.spec.model_fields(type(solved.model)):
        if field.shown_if is not None and values[field.shown_if[0]] != field.shown_if[1]:
            continue
        value = values[field.name]
        if solved.model.takes_case_mix and field.name == solved.model.baseline:
            value = f"From the data: {_spread_text(getattr(solved.model, field.name))}"
        elif isinstance(value, Mapping):
            parts = (f"{key} = {setting_text(x)}" for key, x in value.items() if key != "name")
            value = f"{value['name']}({', '.join(parts)})"
        elif solved.estimated and field.name == solved.model.changed:
            value = solved.shown_at(value)
        elif isinstance(value, tuple):
            value = _spread_text(value)
        if value is not False:
            yield field.label, "yes" if value is True else value


def _inputs(solved: SolvedDesign) -> Iterator[Block]:
    """The table of all that the user gave."""
    design, spec = solved.design, solved.asked
    rows = [*_process_rows(solved), *solved.input_rows()]
    if design.data is not None:
        # The readers of data files are not needed on the way to the first plot.
        from cusumgui.dataset.stages import origin_of_estimates

        rows += (("Estimated from", text) for text in [origin_of_estimates(design)] if text)
    if design.unit:
        rows.append(("Unit", design.unit))
    if design.interval is not None and solved.clock.steady:
        rows.append((solved.clock.title("Sampling interval"), design.interval))
    rows.append(("Procedure", solved.title))
    if not spec.mode.outright:
        rows.append(("Designed from", spec.mode.label))
        keys = (key for key in (*spec.mode.needs, "series") if key in spec.given)
        rows += ((spec.key_for(key, solved.model).label, spec.given[key]) for key in keys)
    yield Table("Process and requirements", (Column("Input"), Column("Value", 10)), tuple(rows))


def _figures(solved: SolvedDesign) -> Iterator[Block]:
    """The table of the headline figures."""
    results, clock, error = solved.results(), solved.clock, solved.shown_error
    rows: list[Row] = [(label, value) for label, value, _, at in results if at is None]
    rows += (
        (f"{label} ({unit})", float(converted(value, at)))
        for unit, converted in clock.length_units()
        for label, value, _, at in results
        if at is not None
    )
    title, digits, note = "Results", 5, f"{accuracy_text(error)}."
    if solved.estimated:
        title, digits = "Nominal results", 3
        note = "They take the baseline's estimates as exact, and the model as right."
    yield Table(title, (Column("Figure"), column("Value", error, digits)), tuple(rows), note)


def densities(model: Model) -> Figure | None:
    """Both densities of a model that has them to show."""
    if (curves := model.densities()) is None:
        return None
    x, before, after = curves
    series = (Series("In control", x, before), Series("Shifted", x, after, 1))
    return Figure("The two distributions", Axis("Value"), Axis("Density"), series)


SECTION = SectionSpec[SolvedDesign](
    "summary",
    "Summary",
    {
        "The answer": _answer,
        "The inputs": _inputs,
        "The settings": lambda solved: [solved.settings_table()],
        "The results": _figures,
        "The densities": lambda solved: filter(None, [densities(solved.model)]),
    },
)
