"""What stands above the tabs: the key figures, a sentence, and any notice about the data."""

from collections.abc import Sequence
from itertools import zip_longest

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QPalette, QResizeEvent
from PySide6.QtWidgets import QGridLayout, QHBoxLayout, QPushButton, QSizePolicy, QWidget

from cusumgui.gui.state.editor import Editor
from cusumgui.gui.state.live_results import LiveResults
from cusumgui.gui.views.veil import Veil
from cusumgui.gui.widgets import PlainLabel, action_button, set_state, set_tip
from cusumgui.results.headline import Headline
from cusumgui.results.solved.base import KeyFigure

_MARGINS_AND_GAP = 40


class _Tile(QWidget):
    """A key figure in large type. What it says in brackets stands beside it in small."""

    def __init__(self) -> None:
        super().__init__()
        self.name = PlainLabel(tone="muted", wrap=False)
        self.value = PlainLabel(tone="figure", wrap=False)
        self.value.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.aside = PlainLabel(wrap=False)
        self.aside.setContentsMargins(6, 0, 0, 3)
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(0)
        grid.setColumnStretch(1, 1)
        grid.addWidget(self.name, 0, 0, 1, 2)
        grid.addWidget(self.value, 1, 0)
        grid.addWidget(self.aside, 1, 1, Qt.AlignmentFlag.AlignBottom)

    def show_figure(self, figure: KeyFigure) -> None:
        value, bracket, aside = figure.text.partition(" (")
        self.name.setText(figure.label)
        self.value.setText(value)
        self.aside.say(bracket.strip() + aside)
        set_tip(self, figure.tip)


def _merged(figures: Sequence[KeyFigure]) -> list[KeyFigure]:
    """The figures, with one tile for neighbours that have the same word in place of a number."""
    merged: list[KeyFigure] = []
    for figure in figures:
        if merged and figure.text.isalpha() and figure.text == merged[-1].text:
            merged[-1] = merged[-1]._replace(label=f"{merged[-1].label}; {figure.label}")
        else:
            merged.append(figure)
    return merged


class _KeyFigures(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.tiles: list[_Tile] = []
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self._row = QHBoxLayout(self)
        self._row.setContentsMargins(0, 0, 0, 0)
        self._row.setSpacing(26)
        self._row.addStretch(1)

    def needed_width(self) -> int:
        widths = [tile.sizeHint().width() for tile in self.tiles if not tile.isHidden()]
        return sum(widths) + self._row.spacing() * (len(widths) - 1)

    def show_figures(self, figures: Sequence[KeyFigure]) -> None:
        figures = _merged(figures)
        while len(self.tiles) < len(figures):
            self.tiles.append(_Tile())
            self._row.insertWidget(len(self.tiles) - 1, self.tiles[-1])
        for tile, figure in zip_longest(self.tiles, figures):
            tile.setVisible(figure is not None)
            if figure is not None:
                tile.show_figure(figure)


class HeadlineView(QWidget):
    """The key figures and their sentence. A refusal covers the sentence, so that nothing jumps."""

    def __init__(self, results: LiveResults) -> None:
        super().__init__()
        self._editor = results.editor
        self.setAutoFillBackground(True)
        self.setBackgroundRole(QPalette.ColorRole.Base)
        self.figures = _KeyFigures()
        self.sentence = PlainLabel(tone="lead")
        self.sentence.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.accuracy = PlainLabel(tone="unit", wrap=False)
        self.warnings = PlainLabel(tone="warning")
        self.problem = PlainLabel(tone="warning")
        self.resume = QPushButton("Compute Again")
        self._buttons = QWidget()
        self._button_row = QHBoxLayout(self._buttons)
        self._optional: list[QPushButton] = []
        self._brief, self._sentence = False, ""
        self._grid = QGridLayout(self)
        self._over = QHBoxLayout()
        self.veil = Veil(self, badge="", spared=(self._buttons, self.problem, self.resume))
        self._lay_out()
        self._show_problem("")
        self.warnings.hide()
        self.resume.clicked.connect(results.resume)
        self.resume.clicked.connect(lambda: self._show_problem(""))
        results.outdated.connect(self.veil.outdate)
        results.headline_ready.connect(self._show_headline)
        results.assessed.connect(self._show_headline)
        results.editor.step_ended.connect(self._keep_room)
        results.refused.connect(self._show_problem)
        results.cancelled.connect(self._show_cancelled)

    def add_button(self, action: QAction, *, always: bool) -> QPushButton:
        """Add a button. Unless it is `always` shown, it is for designing, and yields its room."""
        button = action_button(action)
        self._button_row.insertWidget(self._button_row.count() - 1, button)
        if not always:
            self._optional.append(button)
        return button

    def add_switch(self, button: QPushButton) -> None:
        """Add the last button, which stays in its place whether or not the headline is brief."""
        self._button_row.addWidget(button)

    def set_brief(self, brief: bool) -> None:
        """Show only the sentence, in small type beside the buttons."""
        if brief != self._brief:
            self._brief = brief
            self.figures.setHidden(brief)
            set_state(self.sentence, "tone", "muted" if brief else "lead")
            self._place_sentence()
            self._show_sentence()
        self._make_room()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._make_room()

    def _make_room(self) -> None:
        """Hide the optional buttons and the accuracy where the figures need their room."""
        spare = self.width() - self.figures.needed_width() - _MARGINS_AND_GAP
        buttons = self._buttons.findChildren(QPushButton)
        needed = sum(each.sizeHint().width() + self._button_row.spacing() for each in buttons)
        for button in self._optional:
            button.setVisible(not self._brief and spare >= needed)
        self.accuracy.setVisible(not self._brief and spare >= self.accuracy.sizeHint().width())

    def _lay_out(self) -> None:
        self._button_row.setContentsMargins(0, 0, 0, 0)
        self.sentence.setMinimumHeight(self.fontMetrics().height() + 12)
        self._over.addWidget(self.problem, 1)
        self._over.addWidget(self.resume)
        self._over.addStretch()  # Or, with both hidden, the layout would hold its column shut.
        grid, corner = self._grid, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignTop
        grid.setContentsMargins(12, 8, 12, 0)
        grid.setVerticalSpacing(3)
        grid.setColumnStretch(0, 1)
        grid.addWidget(self.figures, 0, 0, 2, 1)
        grid.addWidget(self._buttons, 0, 1, corner)
        grid.addWidget(self.accuracy, 1, 1, Qt.AlignmentFlag.AlignRight)
        grid.addWidget(self.warnings, 3, 0, 1, 2)
        self._place_sentence()

    def _place_sentence(self) -> None:
        self._grid.removeWidget(self.sentence)
        self._grid.removeItem(self._over)
        row, columns = (0, 1) if self._brief else (2, 2)
        self._grid.addWidget(self.sentence, row, 0, 1, columns)
        self._grid.addLayout(self._over, row, 0, 1, columns)

    def _show_headline(self, headline: Headline, current: bool) -> None:
        self.figures.show_figures(headline.figures)
        self._sentence = headline.sentence
        self._show_sentence()
        self.accuracy.setText(headline.accuracy)
        self._make_room()
        self._keep_room()
        self.warnings.say("\n".join(headline.warnings))
        self._show_problem("")
        self.veil.renew(current)

    def _show_sentence(self) -> None:
        """Each of several series has figures of its own, which are stated with its chart."""
        design, text = self._editor.design, self._sentence
        if design.several and self._brief:
            text = design.title or "One design for all series"
        elif design.several and text:
            text = f"For one series with the form's values: {text[0].lower()}{text[1:]}"
        self.sentence.setText(text)

    def _keep_room(self) -> None:
        """Keep a vanished warning's room during typing or a drag, so that the tab stays still."""
        policy = self.warnings.sizePolicy()
        has_room = policy.retainSizeWhenHidden() or not self.warnings.isHidden()
        policy.setRetainSizeWhenHidden(has_room and self._editor.in_step)
        self.warnings.setSizePolicy(policy)

    def _show_problem(self, reason: str) -> None:
        self.problem.say(reason and f"The results are out of date. {reason}")
        self.resume.hide()

    def _show_cancelled(self) -> None:
        self.problem.say("The work was cancelled, so some results are missing or out of date.")
        self.resume.show()


class NoticeBar(QWidget):
    def __init__(self, editor: Editor) -> None:
        super().__init__()
        self._editor = editor
        self.label = PlainLabel(tone="warning")
        self.label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.undo, self.dismiss = QPushButton("Undo"), QPushButton("Dismiss")
        self.undo.clicked.connect(editor.history.undo)
        self.dismiss.clicked.connect(editor.dismiss_notice)
        row = QHBoxLayout(self)
        row.setContentsMargins(12, 6, 12, 6)
        row.addWidget(self.label, 1)
        row.addWidget(self.undo)
        row.addWidget(self.dismiss)
        editor.form_changed.connect(self._show_notice)
        editor.drag_ended.connect(self._show_notice)
        self.hide()

    def _show_notice(self) -> None:
        if self._editor.dragging:  # A plot must not move from under the mouse.
            return
        if (notice := self._editor.form.notice) is not None:
            self.label.setText(notice.text)
            self.undo.setVisible(notice.undoable)
        self.setVisible(notice is not None)
