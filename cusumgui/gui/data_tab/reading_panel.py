"""The first rows of the data, beside what was understood of them, which the user can correct."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QFrame,
    QHBoxLayout,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

from cusumgui.dataset.preview import Preview
from cusumgui.design.design import Design
from cusumgui.gui.data_tab.preview_grid import PreviewGrid
from cusumgui.gui.data_tab.reading_form import ReadingForm
from cusumgui.gui.widgets import AnswerButtons, PlainLabel
from cusumgui.reading.asking import Caveat, Doubt

_MOST_CAVEATS = 3
_HINT = (
    "Click a heading to chart that column, or a row's box to leave it out. Right-click for more."
)


class Caveats(QWidget):
    """The first few of a reading's caveats, each beside its answers. The chart has them all."""

    chosen = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.lines = [(PlainLabel(tone="warning"), AnswerButtons(3)) for _ in range(_MOST_CAVEATS)]
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(4)
        for label, answers in self.lines:
            column.addLayout(line := QHBoxLayout())
            line.addWidget(label, 1)
            line.addWidget(answers)
            answers.chosen.connect(self.chosen)
        self.show_caveats(())

    def show_caveats(self, caveats: Sequence[Caveat]) -> None:
        """Show the first few caveats, beginning with those that can be answered."""
        shown = sorted(caveats, key=lambda caveat: not caveat.answers)
        shown += [Caveat("")] * _MOST_CAVEATS
        for (label, answers), caveat in zip(self.lines, shown, strict=False):
            label.say(caveat.text)
            answers.offer(caveat.answers)
        self.setVisible(bool(caveats))


class ReadingPanel(QWidget):
    """Choices of how data is read. `edited` gives the source's fields that the user has changed."""

    edited = Signal(object)

    def __init__(self, parent: QWidget, form: ReadingForm) -> None:
        super().__init__(parent)  # A later move into it would restyle every part.
        self.form = form
        self.form.edited.connect(self.edited)
        self.message = PlainLabel(tone="warning")
        self.message.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.message.hide()
        self.caveats, self.grid = Caveats(), PreviewGrid()
        for part in (self.caveats, self.grid):
            part.chosen.connect(self.edited)
        scroll = QScrollArea()
        scroll.setWidget(self.form)
        scroll.setWidgetResizable(True)
        scroll.setFrameShape(QFrame.Shape.NoFrame)
        scroll.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        scroll.setFixedWidth(self.fontMetrics().averageCharWidth() * 56)
        beside = QVBoxLayout()
        beside.addWidget(self.grid, 1)
        beside.addWidget(PlainLabel(_HINT, "muted"))
        row = QHBoxLayout()
        row.addWidget(scroll)
        row.addLayout(beside, 1)
        column = QVBoxLayout(self)
        column.setContentsMargins(12, 4, 12, 12)
        for top in (self.message, self.caveats):
            column.addWidget(top)
        column.addLayout(row, 1)

    def say(self, text: str, tone: str = "plain") -> None:
        """Show what was read or why nothing was, or with no text take no room."""
        self.message.say(text, tone)

    def show_preview(self, found: Preview, design: Design) -> None:
        self.form.show_preview(found, design)
        self.caveats.show_caveats([x for x in found.caveats if not isinstance(x, Doubt)])
        self.grid.show_sheet(found.columns, found.rows)
