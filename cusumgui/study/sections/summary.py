"""The design on one page: the answer, the inputs, the numbers in both units and the rule."""

from collections.abc import Iterator, Mapping

from cusumgui.models.base import Model
from cusumgui.study.case import Case, Part, column
from cusumgui.study.content import Axis, Block, Cell, Column, Figure, Series, Table, Text
from cusumgui.study.form.entries import MODE_LABELS, entry
from cusumgui.study.headline import has_neighbours, headline
from cusumgui.study.plan import KINDS
from cusumgui.study.sections.shop_floor import rule
from cusumgui.study.solve import neighbours, sides
from cusumgui.study.wording import (
    capitalised,
    procedure_name,
    process_unit,
    setting_text,
    settings,
)

Row = tuple[Cell, ...]


def _answer(case: Case) -> Iterator[Block]:
    answer = headline(case)
    yield Text(answer.sentence, "lead")
    yield from (Text(warning, "warning") for warning in answer.warnings)
    yield Text(f"The rule to run. {rule(case)}")


def _process_rows(model: Model) -> Iterator[Row]:
    values = model.form_values()
    yield "What is measured", model.words.measure
    for field in model.fields:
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
    design, plan = case.design, case.design.plan
    rows = list(_process_rows(case.model))
    if len(case.sides) == 2:
        rows.append(("Shift on the other side", case.sides[1].model.at1))
    if design.unit:
        rows.append(("Unit", design.unit))
    if design.interval is not None:
        rows.append((case.span_title("Sampling interval"), design.interval))
    rows.append(("Procedure", procedure_name(case.model, case.plan)))
    if plan.mode not in ("limit", "bounds"):
        rows.append(("Designed from", MODE_LABELS[plan.mode]))
        keys = (key for key in KINDS[plan.kind].modes[plan.mode] if key not in ("best_k", "wald"))
        rows += ((entry(key).label, getattr(plan, key)) for key in keys)
    yield Table("Process and requirements", (Column("Input"), Column("Value", 10)), tuple(rows))


def _cusum_numbers(case: Case) -> Table:
    model, scale = case.model, case.model.process_scale
    rows: list[Row] = []
    for chart in case.sides:
        side = (
            ""
            if case.mirrored or not case.plan.two_sided
            else ", upper"
            if chart.model.rising
            else ", lower"
        )
        if not (case.mirrored and rows):
            for key in ("k", "h", "headstart"):
                value = getattr(chart, key)
                rows.append((entry(key).label + side, value, *([value * scale] if scale else [])))
    digits = 10 if model.discrete else 5
    columns = [Column("Setting"), Column(capitalised(model.words.unit), digits)]
    if scale:
        unit = process_unit(model, case.design.unit)
        title = f"Process units ({unit})" if case.design.unit else capitalised(unit)
        columns.append(Column(title, digits))
    return Table("Settings", tuple(columns), tuple(rows), f"X = {model.words.statistic}.")


def _numbers(case: Case) -> Iterator[Block]:
    """The table of the procedure's own numbers."""
    if case.sides:
        yield _cusum_numbers(case)
        return
    rows = tuple((entry(key).label, value) for key, value in settings(case.plan).items())
    note = (
        "The bounds are in units of the log-likelihood ratio." if case.plan.kind == "sprt" else ""
    )
    columns = (Column("Setting"), Column("Value", 10 if case.model.discrete else 5))
    yield Table("Settings", columns, rows, note)


def _figures(case: Case) -> Iterator[Block]:
    """The table of the headline figures."""
    result, error = case.result, case.result.error
    good, bad = case.when(case.model.at0), case.when(case.procedure.model.at1)
    if case.plan.kind == "sprt":
        lengths = {f"ASN0, {good}": result.asn0, f"ASN1, {bad}": result.asn1}
        rows: list[Row] = [("True risk α", result.alpha), ("True risk β", result.beta)]
    else:
        lengths, rows = {"ARL0, in control": result.arl0, f"ARL1, {bad}": result.arl1}, []
        if len(case.models) == 2:
            lower = min(model.at1 for model in case.models)
            lengths[f"ARL1, {case.when(lower)}"] = float(case.chart.arl(lower))
    rows += ((f"{name} (samples)", value) for name, value in lengths.items())
    if case.design.interval is not None:
        rows += ((case.span_title(name), case.span(value)) for name, value in lengths.items())
    columns = (Column("Figure"), column("Value", error, 5))
    yield Table("Results", columns, tuple(rows), f"{headline(case).accuracy}.")


def _nearest(case: Case) -> Iterator[Block]:
    if not has_neighbours(case):
        return
    rows: list[Row] = []
    error = 0.0
    charts = neighbours(case.design.model, case.design.plan)
    for name, chart in zip(("Just short of the target", "This design"), charts, strict=True):
        if chart is not None:
            result = chart.evaluate()
            error = max(error, result.error)
            rows.append((name, *(side.h for side in sides(chart)), result.arl0, result.arl1))
    limits = ("Upper h", "Lower h") if case.plan.two_sided else ("Limit h",)
    yield Table(
        "Nearest designs",
        (
            Column("Design"),
            *(Column(t, 10) for t in limits),
            column("ARL0", error),
            column("ARL1", error),
        ),
        tuple(rows),
        "On counts no limit gives an ARL0 between these.",
        marked=(len(rows) - 1,),
    )


def densities(model: Model) -> Figure | None:
    """Both densities of a model that has them to show."""
    if (curves := model.densities()) is None:
        return None
    x, before, after = curves
    series = (Series("In control", x, before), Series("Shifted", x, after, 1))
    return Figure("The two distributions", Axis("Value"), Axis("Density"), series)


def _preview(case: Case) -> Iterator[Block]:
    if (figure := densities(case.model)) is not None:
        yield figure


PARTS: dict[str, Part] = {
    "The answer": _answer,
    "The inputs": _inputs,
    "The settings": _numbers,
    "The results": _figures,
    "The nearest designs": _nearest,
    "The densities": _preview,
}
