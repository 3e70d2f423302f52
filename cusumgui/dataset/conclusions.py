"""Whether another way to read the data would change what the procedure concludes."""

from dataclasses import replace

from msgspec import structs

from cusumgui.dataset.loading import NoFailures, read_and_locate_marks, read_log
from cusumgui.errors import AccuracyError, InputError
from cusumgui.procedures.procedure import Procedure
from cusumgui.procedures.run import Decision
from cusumgui.reading.asking import Caveat, Doubt, doubts_among
from cusumgui.reading.reader import Reading, examine
from cusumgui.reading.source import DataSource
from cusumgui.reading.wanted import Wanted

_MOST_ROWS = 10_000
"""A longer file is not read again for each answer: its doubts all stand."""


def read_with_doubts(
    given: DataSource, procedure: Procedure, wanted: Wanted
) -> tuple[DataSource, Reading | NoFailures]:
    """As `read_and_locate_marks`, but with only those doubts that matter to the procedure."""
    try:
        source, reading = read_and_locate_marks(given, wanted)
    except InputError:
        found = examine(given, wanted).reading if given.has_rows else None
        if found is None or not doubts_among(found.caveats):
            raise
        # What was only presumed is no ground to refuse the data.
        wanted = replace(wanted, presumes=False)
        source, reading = read_and_locate_marks(given, wanted)
    return source, _without_idle_doubts(reading, procedure, wanted)


def _without_idle_doubts(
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
        sources = (each for each in sources if each.by == source.by)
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
