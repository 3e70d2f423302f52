"""A design's data as it is read. A life test's log also has a clock, and may be empty."""

from dataclasses import dataclass, replace

import numpy as np

from cusumgui.errors import InputError
from cusumgui.models.adapters.samples import Samples
from cusumgui.models.checks import number
from cusumgui.monitoring.logs import of_units
from cusumgui.reading.asking import Caveat, NoRows
from cusumgui.reading.reader import Reading, read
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
    """Where it is `wanted` on the clock, the samples are the times between failures."""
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
        caveats = (*reading.caveats, *[Caveat(_OF_DATES)] * dated)
        return replace(reading, samples=replace(reading.samples, total_time=now), caveats=caveats)
    log = of_units(reading.samples, reading.failed)
    if now is not None and not np.isclose(now, log.total_time or 0.0, rtol=1e-9, atol=0):
        raise InputError(
            f"total_time is {now:.10g}, but the units' times add up to {log.total_time:.10g}. With "
            "a status, leave it out.",
            "total_time",
        )
    return replace(reading, samples=log)
