"""How a section is made from a solved design."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Generic, TypeVar

from cusumgui.content.blocks import Block, Figure, Section, Text
from cusumgui.content.tables import gap_warnings, noting_gaps, without_nan
from cusumgui.design.design import Design
from cusumgui.errors import AccuracyError, InputError
from cusumgui.progress import stage
from cusumgui.results.solved.base import SolvedDesign

S = TypeVar("S", bound=SolvedDesign)
S_contra = TypeVar("S_contra", bound=SolvedDesign, contravariant=True)

Part = Callable[[S], Iterable[Block]]
"""Makes one or a few of a section's blocks from the solved design."""
Stages = Callable[[S, Figure | None], Iterator[tuple[Block, ...]]]

_IDEAL = (
    "These figures are for independent normal samples, and not for the process that the design is "
    "tuned for. Robustness has those."
)


class Draft(tuple[Block, ...]):
    """The blocks of an early stage, in which some figures are still to come."""


def _always(design: Design) -> bool:
    return True


def never(design: Design) -> bool:
    return False


@dataclass(frozen=True)
class SectionSpec(Generic[S_contra]):
    """A tab of the window, and a section of the report, for solved designs of one class."""

    key: str
    title: str
    parts: Mapping[str, Part[S_contra]] = field(default_factory=dict)
    """What makes its blocks, each by the name that stands in "… cannot be shown"."""
    refining: Stages[S_contra] | None = None
    """In place of `parts`: all the blocks, ever finer, on the axes of a figure if one is given."""
    applies: Callable[[Design], bool] = _always
    reported: Callable[[Design], bool] = _always
    """Whether a report can have it, where it applies."""
    by_default: Callable[[Design], bool] = _always
    """Whether a report has it unless told otherwise."""
    brief: Callable[[Design], bool] = _always
    """Whether a short report has it too, where a full one has it by default."""
    concludes: bool = False
    """Whether its opening words are a finding, with which the report then opens."""
    ideal: bool = False
    """Whether its figures are for the model's own process, even if the design is tuned."""
    tab: str | None = ""
    """Its tab's title where that differs, and None where it has no standing tab."""
    entries: tuple[str, ...] = ()
    """The keys of the form's entries that stand above its tab."""

    def plus(self, parts: Mapping[str, Part[S_contra]]) -> "SectionSpec[S_contra]":
        """Return the section with more parts at its end. A part replaces one of the same name."""
        return replace(self, parts={**self.parts, **parts})

    def stages(self, solved: S_contra, keep: Figure | None = None) -> Iterator[Section]:
        """Yield the section one or more times, each more complete than the last."""
        notice = (Text(_IDEAL, "warning"),) if self.ideal and solved.design.tuned_for else ()
        for blocks in (
            self.refining(solved, keep) if self.refining else [assemble(solved, self.parts)]
        ):
            yield Section(self.key, self.title, (*notice, *blocks), isinstance(blocks, Draft))


def _limited(block: Block, digits: int) -> Block:
    """Return the block with no curve read out to more than `digits`."""
    if not isinstance(block, Figure):
        return block
    return replace(
        block,
        series=tuple(replace(s, digits=min(s.digits or digits, digits)) for s in block.series),
    )


def assemble(solved: S, parts: Mapping[str, Part[S]]) -> tuple[Block, ...]:
    """The blocks of the named parts. One that cannot be had gives a warning in its place."""
    blocks: list[Block] = []
    with noting_gaps() as gaps:
        for index, (name, part) in enumerate(parts.items()):
            with stage(index, len(parts)):
                try:
                    for block in part(solved):
                        blocks.append(_limited(block, solved.curve_digits))
                except (AccuracyError, InputError) as error:
                    blocks.append(Text(f"{name} cannot be shown. {error}", "warning"))
    return (*gap_warnings(gaps), *map(without_nan, blocks)) if gaps else tuple(blocks)
