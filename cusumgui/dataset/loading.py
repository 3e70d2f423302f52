"""Reading a design's data. A life test's log also has a clock, and may be empty."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from msgspec import structs

from cusumgui.dataset.mark_anchors import (
    finder_of,
    located_rows,
    located_samples,
    way_of_reading,
)
from cusumgui.dataset.stage_anchors import located_stages
from cusumgui.design.design import Design
from cusumgui.errors import InputError
from cusumgui.models.adapters.samples import Samples
from cusumgui.models.checks import number
from cusumgui.monitoring.logs import log_of_steps, log_of_units
from cusumgui.procedures import LifeTest
from cusumgui.procedures.procedure import Procedure
from cusumgui.reading.asking import Caveat, NoRows
from cusumgui.reading.marks import Aside
from cusumgui.reading.reader import Reading, examine, read
from cusumgui.reading.source import DataSource, DecimalMark
from cusumgui.reading.structure.columns import ColumnType
from cusumgui.reading.wanted import Wanted
from cusumgui.text import quoted

_LOG_KEYS = ("status", "quantity", "serial", "failures")
_OF_CLOCK_DATES = "The first date is taken as the start, and the units as running day and night."
_OF_DATES = (
    "The first date is taken as the test's start, and the times between dates as time on test. "
    "That holds for one unit that runs day and night; otherwise give running hours."
)


@dataclass(frozen=True, eq=False)
class NoFailures:
    """What stands for a `Reading` of a log that has no rows yet."""

    samples: Samples
    caveats: tuple[Caveat, ...] = ()
    warnings: tuple[str, ...] = ()
    decimal: DecimalMark = "."
    unit: str = ""
    label_name: str = "Failure"
    value_name: str = "Time"

    def account(self) -> str:
        return "no failure so far"


def read_log(source: DataSource, wanted: Wanted) -> Reading | NoFailures:
    """The source's samples. Those of a log of failures are the times between them."""
    _refuse_misplaced_keys(source, wanted)
    if not wanted.clocked:
        reading = read(source, wanted)
        if (expected := reading.beside.get("expected")) is not None:
            reading = replace(reading, samples=replace(reading.samples, expected=expected.values))
        if not len(log := _failures_in(reading, wanted)):
            raise InputError("Nothing has failed, and only a life test can judge that.", "status")
        return replace(reading, samples=log)
    now = None if source.total_time is None else number("total_time", source.total_time, least=0.0)
    try:
        found = read(source, wanted) if source.has_rows else None
    except NoRows as error:
        if now is None:
            hint = "If nothing has failed, give the total time on test so far."
            raise InputError(f"{error} {hint}", "total_time") from None
        found = None
    if found is None:
        return NoFailures(Samples(np.empty(0), np.arange(0), total_time=now))
    log = _failures_in(found, wanted)
    if now is not None:
        log = _until(now, log, found)
    return replace(found, samples=log, caveats=(*found.caveats, *_log_caveats(found, now)))


def _refuse_misplaced_keys(source: DataSource, wanted: Wanted) -> None:
    exponential = wanted.constant_rate, "exponential times"
    uses = dict.fromkeys(("status", "quantity", "serial", "clock"), exponential) | {
        "failures": (wanted.clocked, "a life test"),
        "expected": (wanted.takes_expected and not wanted.clocked, "a chart or an SPRT"),
    }
    for key, (applies, use) in uses.items():
        if getattr(source, key) and not applies:
            raise InputError(f"{key} applies only to {use}.", key)


def _failures_in(reading: Reading, wanted: Wanted) -> Samples:
    """The times between failures, from rows that are units, periods or readings of a clock."""
    rows, source = reading.samples, reading.source
    columns = {key: column.values for key, column in reading.beside.items() if key in _LOG_KEYS}
    if not (columns or source.clock):
        return rows
    if source.clock and wanted.units is None:
        raise InputError(
            "Times on a bench's clock need the units on test. Give them in a life test's design.",
            "clock",
        )
    units = wanted.units if source.clock else None
    if "failures" in columns:
        if len(columns) > 1:
            raise InputError(
                "With failures, each row is a period. It has no status, quantity or serial.",
                "failures",
            )
        return log_of_steps(rows, columns["failures"], units, periods=True)
    quantity = columns.get("quantity", np.ones(len(rows.values)))
    failed = columns.get("status", np.ones(len(rows.values))) == 1
    in_turn = source.totalled or _is_dated(reading)
    if "serial" in columns:
        if in_turn or "quantity" in columns:
            raise InputError(
                "With serial, each row has one unit's own running time. It is no date and no "
                "total of all units, and has no quantity.",
                "serial",
            )
        return log_of_units(rows, quantity, failed, columns["serial"])
    if in_turn or not (wanted.decides or "quantity" in columns):
        return log_of_steps(rows, np.where(failed, quantity, 0), units, periods=False)
    return log_of_units(rows, quantity, failed)


def _until(now: float, log: Samples, reading: Reading) -> Samples:
    """The log with the total time so far, which the times of single units leave no room for."""
    logged = log.total_time
    if logged is not None and not np.isclose(now, logged, rtol=1e-9, atol=0):
        if not (reading.source.totalled or _is_dated(reading) or "failures" in reading.beside):
            raise InputError(
                f"total_time is {now:.10g}, but the units' times add up to {logged:.10g}. With "
                "a status or a quantity, leave it out.",
                "total_time",
            )
        if now < logged:
            raise InputError(
                f"total_time must be at least the log's {logged:.10g}, not {now:.10g}. It is the "
                "time on test of all units together.",
                "total_time",
            )
    return replace(log, total_time=now)


def _is_dated(reading: Reading) -> bool:
    return reading.table.columns[reading.roles.values[0]].type is ColumnType.DATE


def _log_caveats(reading: Reading, now: float | None) -> Iterator[Caveat]:
    source = reading.source
    if _is_dated(reading):
        yield Caveat(_OF_CLOCK_DATES if source.clock else _OF_DATES)
    if (failures := reading.beside.get("failures")) is not None:
        moves = np.diff(failures.values)
        if (moves >= 0).all() and moves.any() and (source.totalled or (moves > 0).sum() > 1):
            yield Caveat(
                f"{quoted(failures.name)} never falls, but was read as each period's own failures. "
                "If it is their running total, give its steps in a column of their own."
            )
    if now is not None and (source.clock or source.start_reading):
        yield Caveat(
            f"The total time, {now:,.10g}, was taken as the time on test of all units since the "
            f"start, and not as a reading of the {'clock' if source.clock else 'meter'}."
        )


def wanted_by(design: Design, procedure: Procedure | None) -> Wanted:
    """What the design asks of its data. It has no `procedure` where it cannot be solved."""
    model, spec = (design if procedure is None else procedure).model, design.spec
    adapter = model.adapter
    return Wanted(
        adapter.reads,
        adapter.size,
        adapter.summary,
        design.unit,
        clocked=procedure is not None and procedure.clocked,
        decides=spec.decides,
        units=spec.given.get("units"),
        constant_rate=LifeTest.suits(type(model)),
        takes_expected=spec.takes_expected,
    )


def read_and_locate_marks(
    source: DataSource, wanted: Wanted
) -> tuple[DataSource, Reading | NoFailures]:
    """The source with each mark where its row or sample is now, and the reading that it gives."""
    holders: tuple[DataSource | Aside, ...] = source, *source.aside
    if source.has_rows and any(each.skip_rows or each.keep_rows for each in holders):
        source = located_rows(source, examine(source, wanted))
    else:
        source = structs.replace(source, row_anchors=())
    reading = read_log(source, wanted)
    if not source.marked:
        return source, reading
    way = way_of_reading(source, reading) if isinstance(reading, Reading) else source.read_as
    finder = finder_of(reading.samples)
    source = located_stages(source, finder, reread=source.read_as not in ("", way))
    way = way if source.estimated or source.stages else ""
    return structs.replace(located_samples(source, finder), read_as=way), reading
