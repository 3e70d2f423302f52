"""Reading a design's data. A life test's log also has a clock, and may be empty."""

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
from cusumgui.monitoring.logs import log_of_units
from cusumgui.procedures.procedure import Procedure
from cusumgui.reading.asking import Caveat, NoRows
from cusumgui.reading.marks import Aside
from cusumgui.reading.reader import Reading, examine, read
from cusumgui.reading.source import DataSource, DecimalMark
from cusumgui.reading.structure.columns import ColumnType
from cusumgui.reading.wanted import Wanted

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
    """The source's samples. For a life test they are the times between failures."""
    if not wanted.clocked:
        if source.status:
            raise InputError("status applies only to a life test.", "status")
        return read(source, wanted)
    now = None if source.total_time is None else number("total_time", source.total_time, least=0.0)
    try:
        reading = read(source, wanted) if source.has_rows else None
    except NoRows as error:
        if now is None:
            hint = "If nothing has failed, give the total time on test so far."
            raise InputError(f"{error} {hint}", "total_time") from None
        reading = None
    if reading is None:
        return NoFailures(Samples(np.empty(0), np.arange(0), total_time=now))
    if reading.failed is None:
        dated = reading.table.columns[reading.roles.values[0]].type is ColumnType.DATE
        caveats = (*reading.caveats, Caveat(_OF_DATES)) if dated else reading.caveats
        return replace(reading, samples=replace(reading.samples, total_time=now), caveats=caveats)
    log = log_of_units(reading.samples, np.ones(len(reading.failed)), reading.failed)
    if now is not None and not np.isclose(now, log.total_time or 0.0, rtol=1e-9, atol=0):
        raise InputError(
            f"total_time is {now:.10g}, but the units' times add up to {log.total_time:.10g}. With "
            "a status, leave it out.",
            "total_time",
        )
    return replace(reading, samples=log)


def wanted_by(design: Design, procedure: Procedure | None) -> Wanted:
    """What the design asks of its data. It has no `procedure` where it cannot be solved."""
    adapter = (design if procedure is None else procedure).model.adapter
    clocked = procedure is not None and procedure.clocked
    return Wanted(adapter.reads, adapter.size, adapter.summary, design.unit, clocked)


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
