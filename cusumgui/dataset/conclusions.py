"""Whether another way to read the data would change what the procedure concludes."""

from dataclasses import replace

from msgspec import structs

from cusumgui.dataset.loading import NoFailures, read_log
from cusumgui.errors import AccuracyError, InputError
from cusumgui.procedures.procedure import Procedure
from cusumgui.procedures.run import Decision
from cusumgui.reading.asking import Caveat, Doubt
from cusumgui.reading.reader import Reading
from cusumgui.reading.source import DataSource
from cusumgui.reading.wanted import Wanted

_MOST_ROWS = 10_000
"""A longer file is not read again for each answer: its doubts all stand."""


def without_idle_doubts(
    reading: Reading | NoFailures, procedure: Procedure, wanted: Wanted
) -> Reading | NoFailures:
    """The reading without those weak doubts whose answers all lead to one conclusion."""
    if not isinstance(reading, Reading) or len(reading.rows) > _MOST_ROWS:
        return reading
    source = reading.source

    def matters(caveat: Caveat) -> bool:
        if not (isinstance(caveat, Doubt) and caveat.weak):
            return True
        sources = (structs.replace(source, **answer.changes) for answer in caveat.answers)
        return len({_conclusion(each, procedure, wanted) for each in sources} - {None}) > 1

    return replace(reading, caveats=tuple(filter(matters, reading.caveats)))


def _conclusion(
    source: DataSource, procedure: Procedure, wanted: Wanted
) -> tuple[Decision | None, bool] | None:
    """A test's decision, and whether there is an alarm; None if the data cannot be read so."""
    try:
        run = procedure.run(read_log(source, wanted).samples, source.restart)
    except (InputError, AccuracyError):
        return None
    return run.decision, len(run.alarms) > 0
