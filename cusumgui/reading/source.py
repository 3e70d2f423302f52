"""What a design remembers of its data: the design file's [data] table."""

import os
from pathlib import Path
from typing import Literal, Self

import msgspec
from msgspec.structs import force_setattr, replace

from cusumgui.errors import InputError
from cusumgui.models.adapters.samples import LARGEST, Estimator
from cusumgui.reading.marks import (
    Anchor,
    Aside,
    Estimated,
    Known,
    Note,
    SeriesMarks,
    Stage,
    parse_spans,
    spans_text,
)
from cusumgui.text import quoted

Units = Literal["standard", "process"]
Separator = Literal[",", ";", "\t", "|", " ", ""]
"""A space stands for any run of blanks, and the empty text for a single column."""
DecimalMark = Literal[".", ","]
DateOrder = Literal["dmy", "mdy", "ymd"]

SEPARATOR_NAMES: dict[Separator, str] = {
    "\t": "tab",
    ";": "semicolon",
    "|": "bar",
    ",": "comma",
    " ": "space",
    "": "none",
}
"""In the order of preference: the earlier ones are less likely to be part of a cell."""
MARK_NAMES: dict[DecimalMark, str] = {".": "point", ",": "comma"}
ORDER_NAMES: dict[DateOrder, str] = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
EVERY = "*"
"""As the value of a `where`, it takes all rows as one series."""

# The keys of a `DataSource` by what they belong to. A new key is entered here, and nowhere else.
_SAMPLE_MARKS = ("exclude", "notes", "stages", "reset")
_SAMPLE_RECORDS = ("mask_at", "anchors", "estimated", "aside", "read_as")
MARKS = ("baseline", *_SAMPLE_MARKS, *_SAMPLE_RECORDS, "skip_rows", "keep_rows", "row_anchors")
"""The keys that number samples or rows, and those that keep them there. They change together."""
SAMPLE_ENTRY_KEYS = (*_SAMPLE_MARKS, "total_time")
"""What the user entered for certain samples. It is dropped, with a notice, for other samples."""
SAMPLE_RECORD_KEYS = (*_SAMPLE_RECORDS, "known")
"""What else holds only for certain samples. It is dropped with no notice."""
SERIES_KEYS = (*MARKS, "known", "total_time")
"""What each of several series has of its own, in its `SeriesMarks`."""
FILE_KEYS = frozenset(
    ("text", "sheet", "encoding", "header_row", "separator", "decimal", "date_order", "label")
).union(("hidden", "start_reading", "series"), SERIES_KEYS)
"""What holds for the design's own file, and not for another."""
NUMBER_LIST_KEYS = ("skip_rows", "keep_rows", "reset")
"""Each lists rows or samples by their numbers, and may be typed as "3,7-9"."""
BESIDE_KEYS = ("sizes", "status", "quantity", "serial", "failures", "expected")
"""Each names a column that is read beside the values, row by row."""
TABLE_KEYS = (
    *("header_row", "decimal", "date_order", "columns", "bad", "cumulative", "where", "by"),
    *("hidden", "skip_rows", "keep_rows", "newest_first"),
    *("subgroup", "run", "summarised", "label", "start_reading", "clock", "blank", "below"),
    *BESIDE_KEYS,
)
"""What changes the samples that are read from a sheet's cells."""
_LONGEST_RUN = 10**9
"""Far past any file's rows, and still within NumPy's integers."""


class DataSource(
    msgspec.Struct, frozen=True, kw_only=True, omit_defaults=True, forbid_unknown_fields=True
):
    """Where the data is, how to read it and how to chart it. What is None is detected."""

    path: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    transposed: bool = False
    """The samples run across, and the names down the first column."""
    header_row: int | None = None
    """The row with the columns' names, counted from 1; 0 where there is none."""
    separator: Separator | None = None
    decimal: DecimalMark | None = None
    date_order: DateOrder | None = None
    columns: tuple[str, ...] = ()
    """The column of values, or several that hold one subgroup to a row."""
    bad: str | None = None
    """The word that marks a defective in a column of two words."""
    cumulative: bool | None = None
    """The values are running totals, whose steps are the samples."""
    start_reading: float | None = None
    """With running totals, the meter's reading before the first row."""
    clock: bool | None = None
    """The values are times on the clock of a bench whose units are replaced as they fail."""
    blank: Literal["zero", "gap"] | None = None
    """What an empty count means."""
    below: Literal["limit", "half", "gap"] | None = None
    """What stands in for a value such as "<5"."""
    where: tuple[str, ...] = ()
    """Each is NAME=VALUE. A row must have one of the values that are given for each name."""
    by: tuple[str, ...] = ()
    """Each value of these columns, or each combination of their values, is a series of its own."""
    each: bool = False
    """Each column of values is a series of its own. `columns` may narrow them."""
    hidden: Literal["keep", "skip"] | None = None
    """What becomes of the rows that a workbook hides."""
    skip_rows: tuple[int, ...] = ()
    keep_rows: tuple[int, ...] = ()
    """Rows that are samples, although they break the table's pattern."""
    newest_first: bool | None = None
    """The last row is the first sample."""
    subgroup: str | None = None
    """A column whose value changes from one subgroup to the next."""
    run: int | None = None
    """So many consecutive rows make a subgroup."""
    summarised: bool = False
    """Each row holds a whole subgroup's mean or variance."""
    sizes: str | None = None
    """A column with the number of items behind each count, mean or variance; "" for none."""
    label: str | None = None
    """A column that names the samples; "" for none."""
    status: str | None = None
    """For units that began a life test together, the column that says which have failed."""
    quantity: str | None = None
    """For a life test, the column that says how many units a row stands for; "" for none."""
    serial: str | None = None
    """For units that are repaired and go on, the column that names each row's unit; "" for none."""
    failures: str | None = None
    """Each row is a period of a life test, and this column its failures; "" for none."""
    expected: str | None = None
    """A column with each sample's own in-control value; "" for none."""
    total_time: float | None = None
    """For a life test, the total time on test so far."""
    baseline: tuple[int, int] | None = None
    """The first and last sample of the baseline, counted from 1."""
    estimator: Estimator = "range"
    restart: bool = False
    units: Units = "standard"
    exclude: str | tuple[int | str, ...] = ""
    """Samples with a known cause, as "3,7-9". A list is turned into such a text."""
    notes: tuple[Note, ...] = ()
    stages: tuple[Stage, ...] = ()
    reset: tuple[int, ...] = ()
    """The statistics return to their start before these samples."""
    known: Known | None = None
    anchors: tuple[Anchor, ...] = ()
    row_anchors: tuple[Anchor, ...] = ()
    estimated: Estimated | None = None
    aside: tuple[Aside, ...] = ()
    read_as: str = ""
    """A hash of the choices with which the marked samples were read."""
    series: tuple[SeriesMarks, ...] = ()
    """With several series, those that have marks of their own, whether in the file or not."""
    v_mask: bool = False
    mask_at: int | None = None
    """The sample at which the V-mask stands; None for the first alarm, or else the last sample."""
    text: str | None = None
    """Pasted data, which has no file of its own."""

    def __post_init__(self) -> None:
        force_setattr(self, "exclude", spans_text(parse_spans(self.exclude)))
        force_setattr(self, "stages", tuple(sorted(self.stages, key=lambda stage: stage.sample)))
        force_setattr(self, "reset", tuple(sorted(set(self.reset))))
        if self.path is not None and self.text is not None:
            raise InputError("The data must have either a path or a text, not both.", "path")
        if self.header_row is not None and self.header_row < 0:
            raise InputError(f"header_row must be at least 0, not {self.header_row}.", "header_row")
        for condition in self.where:
            if not condition.partition("=")[0].strip() or "=" not in condition:
                raise InputError(f"where must be NAME=VALUE, not {quoted(condition)}.", "where")
        for key in NUMBER_LIST_KEYS:
            if (least := min(getattr(self, key), default=1)) < 1:
                raise InputError(f"{key} are counted from 1, so {least} is none.", key)
        if self.run is not None and not 1 <= self.run <= _LONGEST_RUN:
            raise InputError(f"run must be from 1 to {_LONGEST_RUN}, not {self.run}.", "run")
        if self.start_reading is not None and not abs(self.start_reading) < LARGEST:
            raise InputError(
                f"start_reading must be a finite number, not {self.start_reading}.", "start_reading"
            )
        if self.baseline is not None and not 1 <= self.baseline[0] <= self.baseline[1]:
            first, last = self.baseline
            raise InputError(
                "baseline must run from one sample to a later one, counted from 1, "
                f"not from {first} to {last}.",
                "baseline",
            )

    @property
    def present(self) -> bool:
        """Whether it names any data. A life test's clock alone is data: nothing has failed."""
        return self.has_rows or self.total_time is not None

    @property
    def has_rows(self) -> bool:
        """Whether it names a file or holds a text."""
        return self.path is not None or self.text is not None

    @property
    def several(self) -> bool:
        """Whether it stands for several series."""
        return self.has_rows and (bool(self.by) or self.each)

    def marks_of(self, name: str) -> SeriesMarks | None:
        """What the series of that name has of its own, if anything."""
        return next((each for each in self.series if each.name == name), None)

    @property
    def marked(self) -> bool:
        """Whether it says anything of single samples or rows."""
        return self.known is not None or any(getattr(self, key) for key in MARKS)

    @property
    def totalled(self) -> bool:
        """Whether the samples are the steps between the values."""
        implied = self.cumulative is None and self.start_reading is not None
        return bool(self.cumulative or self.clock or implied)

    def unestimated(self) -> Self:
        """This source without the last stage's baseline, from which the design's values come."""
        if not self.stages:
            return replace(self, baseline=None, estimated=None)
        last = replace(self.stages[-1], baseline=None, estimated=None)
        return replace(self, stages=(*self.stages[:-1], last))

    @property
    def name(self) -> str:
        """What the data is called in a title."""
        if self.path is None:
            return "Pasted data" if self.has_rows else "The log"
        return Path(self.path).name

    def anchored(self, folder: Path) -> Self:
        """This source with a full path, if its own is relative to the design file's `folder`."""
        if self.path is None:
            return self
        return replace(self, path=os.path.abspath(folder / self.path))

    def portable(self, folder: Path) -> Self:
        """This source with a relative path if the data lies under `folder`, so both can move."""
        if self.path is None or not Path(self.path).is_relative_to(base := os.path.abspath(folder)):
            return self
        return replace(self, path=Path(self.path).relative_to(base).as_posix())
