"""The design run on its data. The window has a tab of its own for this."""

from collections.abc import Iterator

from cusumgui.content.blocks import Block, Figure
from cusumgui.results.section import SectionSpec
from cusumgui.results.solved.base import SolvedDesign


def _stages(solved: SolvedDesign, keep: Figure | None) -> Iterator[tuple[Block, ...]]:
    # The readers of data files are not needed on the way to the first plot.
    from cusumgui.results.data.section import data_section

    yield data_section(solved.design).blocks


SECTION = SectionSpec(
    "data",
    "Data",
    refining=_stages,
    applies=lambda design: design.data is not None and design.data.present,
    concludes=True,
    tab=None,
)
