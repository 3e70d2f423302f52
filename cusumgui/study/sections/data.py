"""The design run on its data. The window has a tab of its own for this."""

from collections.abc import Iterator

from cusumgui.study.base.case import Case
from cusumgui.study.base.chapter import Chapter
from cusumgui.study.content.blocks import Block, Figure


def _stages(case: Case, keep: Figure | None) -> Iterator[tuple[Block, ...]]:
    # The readers of data files are not needed on the way to the first plot.
    from cusumgui.study.data.section import data_section

    yield data_section(case.design).blocks


CHAPTER = Chapter(
    "data",
    "Data",
    refining=_stages,
    applies=lambda design: design.data is not None and design.data.present,
    concludes=True,
    tab=None,
)
