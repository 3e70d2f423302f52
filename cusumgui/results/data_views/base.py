"""What every procedure says and draws of its run on data."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, Generic, NamedTuple, TypeVar

from cusumgui.content.blocks import Block, Cell, Column, Figure, Table, Text
from cusumgui.content.wording import digits_beside, format_number, whole_digits, with_unit
from cusumgui.models.base import Measures
from cusumgui.numerics.arrays import Array, joined
from cusumgui.results.solved.base import SolvedDesign

if TYPE_CHECKING:  # It would load the readers of data files at launch.
    from cusumgui.results.data_views.analysis import Analysis, StageRun

S_co = TypeVar("S_co", bound=SolvedDesign, covariant=True)

MOST_LISTED = 10_000
"""The most rows in a table of alarms. The plots and the JSON output hold every alarm."""


class Offer(NamedTuple):
    """Which of the Data tab's controls apply."""

    units: bool = False
    restart: bool = True
    v_mask: bool = False


class Masked(NamedTuple):
    """The first figure, with a V-mask that stands on its curve at `sample` and `height`."""

    figure: Figure
    sample: int
    height: float


class DataView(ABC, Generic[S_co]):
    """The Data tab, the report's Data section and `cusumgui monitor` show what this gives."""

    def __init__(self, analysis: "Analysis", solved: S_co) -> None:
        self.analysis = analysis
        self.solved = solved

    def solved_in(self, stage: "StageRun") -> S_co:
        """The solved design of any stage; `solved` is that of the last."""
        assert isinstance(stage.solved, type(self.solved))
        return stage.solved

    @abstractmethod
    def verdict(self) -> str:
        """What the data says, to be read first."""

    @abstractmethod
    def figures(self) -> Iterator[Figure]:
        """The plots of the run, the procedure's own first."""

    @abstractmethod
    def outcomes(self) -> Iterator[Block]:
        """The alarms or decisions, one by one."""

    def remarks(self, *, draft: bool) -> list[Text]:
        """What the verdict is worth. A `draft` only holds the place of what takes time."""
        return []

    def offer(self) -> Offer:
        return Offer()

    def setting(self) -> str:
        """Name the procedure that ran, with its settings."""
        solved, estimated = self.solved, self.analysis.fit is not None
        settings = f" with {settings}" if (settings := solved.settings_text()) else ""
        return solved.title + settings + (", around the baseline's estimates" if estimated else "")

    def mask(self) -> Callable[[int | None], Masked] | None:
        """While a V-mask is shown, a function that places it at a sample (None: the default)."""
        return None

    def statistics(self) -> dict[str, Array]:
        """The paths in the units of X, for the JSON output."""
        parts = [stage.run.statistics for stage in self.analysis.stages]
        return {key: joined([part[key] for part in parts]) for key in parts[0]}

    def columns(self) -> dict[str, Array]:
        """The paths as they are drawn, for the CSV output."""
        return self.statistics()

    def summary(self) -> dict[str, object]:
        """The JSON output's other keys."""
        return {}

    def level_digits(self, measures: Measures, level: float) -> int:
        """The digits worth showing of an estimate of the level of such samples."""
        change = measures.level_at(measures.model.at1) - measures.level_at(measures.model.at0)
        least = 2 if measures.expectation else whole_digits(abs(level), 3)
        return max(digits_beside(level, change, 2), least)

    def level_unit(self, measures: Measures) -> str:
        relative = measures.expectation is not None and not measures.expectation.has_unit
        return "" if relative else self.solved.at_unit

    def level_text(self, measures: Measures, level: float) -> str:
        """Write an estimate of the level, with its unit."""
        text = format_number(level, self.level_digits(measures, level))
        text = f"{text} {self.level_unit(measures) or measures.model.aside(level)}"
        return text.rstrip() + measures.per_text

    def level_column(self, title: str) -> Column:
        """Return a column for estimates of the level."""
        measures, model = self.analysis.measures, self.analysis.model
        name = with_unit(f"{title} {measures.parameter}", self.level_unit(measures))
        levels = map(measures.level_at, (model.at0, model.at1))
        return Column(name, max(self.level_digits(measures, x) for x in levels))

    def sample_text(self, sample: int) -> str:
        """Name a sample, such as "sample 37 (4 March)"."""
        label = self.analysis.label(sample)
        named = label and label != str(sample)
        return f"sample {sample:,}{f' ({label[:40]})' if named else ''}"

    def listing(
        self,
        title: str,
        columns: Sequence[Column | None],
        rows: Sequence[tuple[Cell, ...]],
        note: str = "",
        total: int = 0,
    ) -> Table:
        """Rows that begin with a sample, whose label is put beside it.

        A column that is None is left out. The rows may be the first of a larger `total`.
        """
        analysis, kept = self.analysis, [i for i, column in enumerate(columns) if column]
        first, *others = (column for column in columns if column)
        samples = [int(str(row[0])) for row in rows]
        labels = [analysis.label(sample) for sample in samples]
        named = any(label not in ("", str(n)) for n, label in zip(samples, labels, strict=True))
        by_column = [[row[i] for row in rows] for i in kept]
        cells = tuple(zip(by_column[0], *([labels] if named else []), *by_column[1:], strict=True))
        if total > len(rows):
            note = f"{note} These are the first {len(rows):,} of {total:,}.".strip()
        return Table(
            title, (first, *([Column(analysis.label_name)] if named else []), *others), cells, note
        )
