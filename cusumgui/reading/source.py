"""What a design remembers of its data: the design file's [data] table."""

import os
from pathlib import Path
from typing import Literal, Self

import msgspec
from msgspec.structs import replace

from cusumgui.errors import InputError

Estimator = Literal["range", "sd", "pooled"]
"""Of sigma: R̄/d₂ (for single values the mean moving range/1.128), s̄/c₄, or pooled."""
Units = Literal["standard", "process"]
Separator = Literal[",", ";", "\t", "|", " ", ""]
"""A space stands for any run of blanks, and the empty text for a single column."""
DecimalMark = Literal[".", ","]


class DataSource(
    msgspec.Struct, frozen=True, kw_only=True, omit_defaults=True, forbid_unknown_fields=True
):
    """Where the data is, how to read it and how to chart it. What is None is detected."""

    path: str | None = None
    sheet: str | None = None
    header_row: int | None = None
    """The row with the columns' names, counted from 1; 0 where there is none."""
    separator: Separator | None = None
    decimal: DecimalMark | None = None
    columns: tuple[str, ...] = ()
    """The column of values, or several that hold one subgroup to a row."""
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
    baseline: tuple[int, int] | None = None
    """The first and last sample of the baseline, counted from 1."""
    estimator: Estimator = "range"
    restart: bool = False
    units: Units = "standard"
    text: str | None = None
    """Pasted data, which has no file of its own."""

    def __post_init__(self) -> None:
        if self.path is not None and self.text is not None:
            raise InputError("The data must have either a path or a text, not both.", "path")
        if self.header_row is not None and self.header_row < 0:
            raise InputError(f"header_row must be at least 0, not {self.header_row}.", "header_row")
        if self.run is not None and not 1 <= self.run <= 10**9:
            raise InputError(f"run must be from 1 to 1000000000, not {self.run}.", "run")
        if self.baseline is not None and not 1 <= self.baseline[0] <= self.baseline[1]:
            first, last = self.baseline
            raise InputError(
                "baseline must run from one sample to a later one, counted from 1, "
                f"not from {first} to {last}.",
                "baseline",
            )

    @property
    def present(self) -> bool:
        """Whether it names any data."""
        return self.path is not None or self.text is not None

    def anchored(self, folder: Path) -> Self:
        """With a full path, where its own is relative to the design file's `folder`."""
        if self.path is None:
            return self
        return replace(self, path=os.path.abspath(folder / self.path))

    def portable(self, folder: Path) -> Self:
        """With a relative path if the data lies under `folder`, so that both can move together."""
        if self.path is None or not Path(self.path).is_relative_to(base := os.path.abspath(folder)):
            return self
        return replace(self, path=Path(self.path).relative_to(base).as_posix())
