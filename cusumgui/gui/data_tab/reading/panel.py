"""The first rows of the data, beside what was understood of them, which the user can correct."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QFrame,
    QHBoxLayout,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

from cusumgui.dataset.preview import Preview
from cusumgui.gui.data_tab.reading.form import ReadingForm
from cusumgui.gui.data_tab.reading.grid import PreviewGrid
from cusumgui.gui.data_tab.reading.questions import AnswerButtons, Caveats
from cusumgui.gui.widgets import PlainLabel
from cusumgui.reading.asking import Question
from cusumgui.reading.source import (
    DataSource,
)

_HINT = (
    "Click a heading to chart that column, or a row's box to leave it out. Right-click for more."
)


class ReadingPanel(QWidget):
    """`edited` gives the fields of the source that the user has changed."""

    edited = Signal(object)

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)  # A later move into it would restyle every part.
        self.form = ReadingForm()
        self.form.edited.connect(self.edited)
        self.message = PlainLabel(tone="warning")
        self.message.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.message.hide()
        self.answers, self.caveats, self.grid = AnswerButtons(), Caveats(), PreviewGrid()
        for part in (self.answers, self.caveats, self.grid):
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
        for top in (self.message, self.answers, self.caveats):
            column.addWidget(top)
        column.addLayout(row, 1)

    def say(self, account: str) -> None:
        """Show what was read, or nothing."""
        self.message.say(account, "plain")
        self.answers.offer(())

    def refuse(self, error: Exception) -> None:
        """Show why nothing is charted: as a choice to click, where it is one."""
        answers = error.answers if isinstance(error, Question) else ()
        self.message.say(str(error), "question" if answers else "warning")
        self.answers.offer(answers)

    def show_preview(self, found: Preview, source: DataSource) -> None:
        self.form.show_preview(found, source)
        self.caveats.show_caveats(found.caveats)
        self.grid.show_sheet(found.columns, found.rows)
