"""The answer in a few figures and a sentence, above the tabs."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QPalette
from PySide6.QtWidgets import QGridLayout, QHBoxLayout, QPushButton, QVBoxLayout, QWidget

from cusumgui.gui.answers import Answers
from cusumgui.gui.veil import Veil
from cusumgui.gui.widgets import PlainLabel, action_button, set_tip
from cusumgui.study.headline import Headline, KeyFigure


class _KeyFigures(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.labels: list[tuple[PlainLabel, PlainLabel]] = []
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setHorizontalSpacing(18)
        self._grid.setVerticalSpacing(0)

    def show_figures(self, figures: Sequence[KeyFigure]) -> None:
        while len(self.labels) < len(figures):
            pair = PlainLabel(tone="muted"), PlainLabel(tone="figure", wrap=False)
            pair[0].setAlignment(Qt.AlignmentFlag.AlignBottom)
            pair[1].setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
            pair[0].take_any_width()
            for row, label in enumerate(pair):
                self._grid.addWidget(label, row, len(self.labels))
            self.labels.append(pair)
        for column, (name, value) in enumerate(self.labels):
            figure = figures[column] if column < len(figures) else KeyFigure("", "", "")
            self._grid.setColumnStretch(column, int(column < len(figures)))
            for label, text in ((name, figure.label), (value, figure.text)):
                label.say(text)
                set_tip(label, figure.tip)


class HeadlineView(QWidget):
    """Where there is no answer, the sentence gives way to the reason."""

    def __init__(self, answers: Answers) -> None:
        super().__init__()
        self.setAutoFillBackground(True)
        self.setBackgroundRole(QPalette.ColorRole.Base)
        self.figures = _KeyFigures()
        self.sentence = PlainLabel(tone="lead")
        self.sentence.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.accuracy = PlainLabel(tone="muted")
        self.warnings = PlainLabel(tone="warning")
        self.problem = PlainLabel(tone="warning")
        self.resume = QPushButton("Compute Again")
        self._results = QWidget()
        self.veil = Veil(self._results, badge="")
        self._buttons = QHBoxLayout()
        self._lay_out()
        self._show_problem("")
        self.warnings.hide()
        self.resume.clicked.connect(answers.resume)
        self.resume.clicked.connect(lambda: self._show_problem(""))
        answers.outdated.connect(self.veil.fall)
        answers.headline_ready.connect(self._show_headline)
        answers.refused.connect(self._show_problem)
        answers.cancelled.connect(self._show_cancelled)

    def add_button(self, action: QAction) -> None:
        self._buttons.addWidget(action_button(action), 0, Qt.AlignmentFlag.AlignTop)

    def _lay_out(self) -> None:
        results = QVBoxLayout(self._results)
        results.setContentsMargins(0, 0, 0, 0)
        results.setSpacing(3)
        for widget in (self.figures, self.sentence, self.accuracy, self.warnings):
            results.addWidget(widget)
        grid = QGridLayout(self)
        grid.setContentsMargins(12, 10, 12, 2)
        grid.setColumnStretch(0, 1)
        grid.addWidget(self._results, 0, 0)
        grid.addLayout(self._buttons, 0, 1)
        # The reason lies over the old sentence, so that nothing jumps while a number is typed.
        over = QHBoxLayout()
        over.addWidget(self.problem, 1)
        over.addWidget(self.resume)
        grid.addLayout(over, 0, 0, 1, 2, Qt.AlignmentFlag.AlignBottom)

    def _show_headline(self, headline: Headline, current: bool) -> None:
        self.figures.show_figures(headline.figures)
        self.sentence.setText(headline.sentence)
        self.accuracy.setText(headline.accuracy)
        self.warnings.say("\n".join(headline.warnings))
        self._show_problem("")
        self.veil.renew(current)

    def _show_problem(self, reason: str) -> None:
        self.problem.say(reason and f"The results are out of date. {reason}")
        self.resume.hide()

    def _show_cancelled(self) -> None:
        self.problem.say("The work was cancelled, so some results are missing or out of date.")
        self.resume.show()
