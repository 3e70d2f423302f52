"""Questions about several series, which are put about one of them and hold for all."""

from collections.abc import Callable, Sequence

from msgspec import structs

from cusumgui.reading.asking import Doubt
from cusumgui.reading.interview import Interview, Picks
from cusumgui.reading.reader import split_of
from cusumgui.reading.source import DataSource


def _apart_first(doubt: Doubt) -> Doubt:
    """The reader gives one series, so it leaves the likelier answer "each apart" to its caller."""
    return doubt.reordered() if "by" in doubt.answers[doubt.likelier].changes else doubt


class SeriesInterview(Interview):
    """Once an answer sets series apart, `source` reads the one of middle length."""

    def __init__(self, source: DataSource, picks: Picks | None = None) -> None:
        super().__init__(source, picks)
        self.count = 1
        """The number of series."""
        self._by: tuple[str, ...] = ()
        self._each: tuple[str, ...] | None = None
        self._narrowing: set[str] = set()
        self._where: list[str] = []

    def whole(self, source: DataSource) -> DataSource:
        """The source of all series, given that of the one."""
        where = (*self._where, *(x for x in source.where if x not in self._narrowing))
        columns, each = self._each, self._each is not None
        return structs.replace(
            source,
            by=self._by,
            each=each,
            where=where,
            columns=source.columns if columns is None else columns,
        )

    def settle(self, doubts_of: Callable[[DataSource], Sequence[Doubt]]) -> None:
        super().settle(lambda source: [_apart_first(doubt) for doubt in doubts_of(source)])

    def change(self, **changes: object) -> None:
        super().change(**changes)
        if not (source := self.source).several:
            return
        self._by += source.by
        self._each = source.columns if source.each else self._each
        self.source = structs.replace(source, by=(), each=False)
        parts = split_of(self.whole(self.source), self.wanted).parts.values()
        part = sorted(parts, key=lambda part: len(part.rows))[(len(parts) - 1) // 2]
        self._where += [x for x in source.where if x not in (*part.where, *self._narrowing)]
        self._narrowing |= set(part.where).difference(source.where)
        self.source = structs.replace(self.source, where=part.where, columns=part.columns)
        self.count = len(parts)
