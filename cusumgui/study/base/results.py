"""The main figures of a solved design, and their names."""

from typing import NamedTuple


class Result(NamedTuple):
    """A main figure: a mean number of samples at the true value `at`, or with no `at` a chance."""

    label: str
    value: float
    tip: str
    at: float | None = None


class MeanLength(NamedTuple):
    """How long a test takes: the procedure's method that gives it, its name, and that in full."""

    quantity: str
    name: str
    title: str

    @property
    def with_oc(self) -> str:
        return f"OC and {self.name if self.name.isupper() else self.name.lower()}"


class KeyFigure(NamedTuple):
    """A headline figure as it is shown, and one sentence on what it is."""

    label: str
    text: str
    tip: str
