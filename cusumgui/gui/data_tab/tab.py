"""The tab itself: it turns what the user does into a new design, and shows the worker's answers."""

import os
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property

from msgspec import structs
from PySide6.QtCore import Qt, Signal, SignalInstance
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QGuiApplication, QKeySequence, QShortcut
from PySide6.QtWidgets import (
    QApplication,
    QHBoxLayout,
    QLineEdit,
    QPushButton,
    QStackedWidget,
    QVBoxLayout,
    QWidget,
)

from cusumgui.content.blocks import Action
from cusumgui.content.wording import counted
from cusumgui.dataset.preview import Preview
from cusumgui.design.design import Design
from cusumgui.errors import InputError
from cusumgui.files import same_file
from cusumgui.gui.data_tab.chart_panel import ChartPanel
from cusumgui.gui.data_tab.inputs import TotalTime, ViewOptions
from cusumgui.gui.data_tab.job import Charted, work
from cusumgui.gui.data_tab.reading_panel import ReadingPanel
from cusumgui.gui.data_tab.row_screen import RowScreen
from cusumgui.gui.files import incoming
from cusumgui.gui.state.worker import Refusal, Worker, in_turn
from cusumgui.gui.widgets import PlainLabel, set_tip
from cusumgui.procedures.procedure import Procedure
from cusumgui.reading.asking import Doubt
from cusumgui.reading.interview import Picks
from cusumgui.reading.snapshot import Snapshot
from cusumgui.reading.source import DataSource
from cusumgui.study.questionnaire import Questionnaire, about_design

_INVITATION = (
    "Run this design on your own data.\n\nOpen or drop a CSV, text, Excel or ODS file, "
    "or copy cells from a spreadsheet and paste them here."
)
_NO_FAILURE = "\n\nIf nothing has failed yet, just type the total time above."
_RELOCATION = "Load the file from another place"
_UNSETTLED = "The likeliest answers are selected. The {} follows once you confirm."


def _work(
    design: Design, procedure: Procedure | None, picks: Picks
) -> Iterator[Preview | Charted | Questionnaire]:
    """Yield the preview, and then the open questions or, if there are none, the charts."""
    parts = work(design, procedure)
    yield next(parts)
    questions = None if procedure is None else about_design(design, procedure, picks)
    yield from parts if questions is None else (questions,)


class DataTab(QWidget):
    """The Data tab. Each edit leaves it as `design_changed`, and returns through `set_design`."""

    design_changed = Signal(object, str)
    reload_wanted = Signal()
    relocated = Signal(object, str)
    """Sent in place of `design_changed` when the data's file has been found in a new place."""
    acted = Signal(Action)
    _outdated = Signal()

    def __init__(self, snapshot: Snapshot) -> None:
        super().__init__()
        self._snapshot = snapshot
        self._design: Design | None = None
        self._procedure: Procedure | None = None
        self._stale = True
        self._pending: tuple[DataSource | None, str] | None = None
        self._source: DataSource | None = None
        self._charted = False
        self._choices = 0
        self._asking = False
        self._picks: Picks = {}
        self.worker, self._look_back_worker = Worker(self), Worker(self)
        self.worker.cancelled.connect(self._show_cancelled)
        self.open_button = self._button("Open Data…", "Open a file of data.", self.choose_file)
        self.paste_button = self._button(
            "Paste", "Chart the cells that you have copied.", self.paste
        )
        self.reload_button = self._button(
            "Reload", "Read the file again, with any new rows.", self.reload_wanted
        )
        self.remove_button = self._button(
            "Remove", "Take the data out of the design.", self._remove
        )
        self.preview_button = self._button(
            "Preview and Columns", "See how the data was read, and correct it.", self._turn_page
        )
        self.preview_button.setCheckable(True)
        self.name = PlainLabel(tone="muted", wrap=False)
        self.name.take_any_width()
        self.notice = PlainLabel(_INVITATION, "muted")
        self.notice.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.options = ViewOptions()
        self.options.edited.connect(self._edit)
        self.total_time = TotalTime()
        self.total_time.edited.connect(self._edit)
        self.pages = QStackedWidget()
        self.pages.addWidget(self.notice)
        row = QHBoxLayout()
        row.setContentsMargins(12, 8, 12, 6)
        row.setSpacing(6)
        for button in (self.open_button, self.paste_button, self.reload_button, self.remove_button):
            row.addWidget(button)
        row.addWidget(self.name, 1)
        row.addWidget(self.total_time)
        row.addWidget(self.options)
        row.addWidget(self.preview_button)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addLayout(row)
        column.addWidget(self.pages, 1)
        # A field that takes text keeps the keys for itself, so this serves the rest of the window.
        QShortcut(QKeySequence(QKeySequence.StandardKey.Paste), self).activated.connect(self.paste)
        self.setAcceptDrops(True)
        in_turn(self, lambda: self.reading)
        in_turn(self, lambda: self.charts)
        self._refresh()

    @cached_property
    def charts(self) -> ChartPanel:
        panel = ChartPanel(self.worker, self._look_back_worker)
        panel.edited.connect(self._edit)
        panel.taken.connect(self.design_changed)
        self._outdated.connect(panel.set_stale)
        panel.view.acted.connect(self.acted)
        self.pages.addWidget(panel)
        return panel

    @cached_property
    def reading(self) -> ReadingPanel:
        panel = ReadingPanel(self.pages)
        panel.edited.connect(self._edit)
        self.pages.addWidget(panel)
        return panel

    @cached_property
    def questions(self) -> RowScreen:
        screen = RowScreen()
        screen.picked.connect(self._pick)
        screen.edited.connect(self._edit)
        screen.confirmed.connect(lambda found: self._use(found.source, "Confirm the reading"))
        self._outdated.connect(screen.set_stale)
        self.pages.addWidget(screen)
        return screen

    def _button(
        self, text: str, tip: str, slot: Callable[[], object] | SignalInstance
    ) -> QPushButton:
        button = QPushButton(text)
        set_tip(button, tip)
        button.clicked.connect(slot)
        return button

    def set_design(self, design: Design, procedure: Procedure | None) -> None:
        """Show `design`, solved as `procedure`; None where it cannot be solved."""
        self._design, self._procedure, self._stale = design, procedure, False
        if self._pending is not None:
            source, step = self._pending
            if source is not None and design.data is not None and source.stages:
                source = structs.replace(source, known=source.known or design.data.known)
            self._use(source, step)
        else:
            self._refresh()

    def set_stale(self) -> None:
        """The inputs have changed, and the results are out of date until `set_design`."""
        self._stale = True
        self.worker.drop()
        self._outdated.emit()

    def choose_file(self) -> None:
        """Ask for a file, and open it."""
        self.load(incoming.chosen(self))

    def paste(self) -> None:
        """Make the clipboard's text, or the file that was copied, the design's data."""
        self.load(incoming.received(self, QGuiApplication.clipboard().mimeData()))

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        # A design file is left to the window.
        path = incoming.file_in(event.mimeData())
        if event.mimeData().hasText() if path is None else path.suffix.lower() != ".toml":
            event.setDropAction(Qt.DropAction.CopyAction)
            event.accept()

    def dropEvent(self, event: QDropEvent) -> None:
        event.setDropAction(Qt.DropAction.CopyAction)
        event.accept()
        self.load(incoming.received(self, event.mimeData()))

    def load(self, new: DataSource | None) -> None:
        """Make this the design's data."""
        old = self._latest()
        if new is None:
            return
        if old.path and new.path and same_file(old.path, new.path):
            self.reload_wanted.emit()
            return
        self._snapshot.forget(new.path)
        self.preview_button.setChecked(False)
        if old.path and new.path and old.name.casefold() == new.name.casefold():
            # A file that has moved is found again with all its choices. A namesake may be
            # another log, so it has only those that its rows can bear out.
            time = None if os.path.exists(old.path) else old.total_time
            self._use(structs.replace(old, path=new.path, total_time=time), _RELOCATION)
            return
        new = structs.replace(
            new,
            estimator=old.estimator,
            restart=old.restart,
            units=old.units,
            v_mask=old.v_mask,
            total_time=None if old.has_rows else old.total_time,
        )
        self._use(new, "Load data")

    def _latest(self) -> DataSource:
        held = self._design.data if self._design else None
        return (self._pending[0] if self._pending else held) or DataSource()

    def _edit(self, changes: dict[str, object], step: str = "Change the data's settings") -> None:
        self._use(structs.replace(self._latest(), **changes), step)

    def _pick(self, picks: Picks) -> None:
        self._picks = picks
        self._refresh()

    def _remove(self) -> None:
        self._use(None, "Remove data")

    def _use(self, source: DataSource | None, step: str) -> None:
        """Put the source into the design once that is current; sooner would undo an edit."""
        self._pending = source, step
        if self._design is None or self._stale:
            return
        self._pending = None
        if source == self._design.data:
            self._refresh()
        elif step == _RELOCATION:
            self.relocated.emit(replace(self._design, data=source), step)
        else:
            self.design_changed.emit(replace(self._design, data=source), step)

    def _refresh(self) -> None:
        design, old = self._design, self._source
        source = design.data if design and design.data and design.data.present else None
        if source is None or old is None or (old.path, old.text) != (source.path, source.text):
            self._charted = self._asking = False
            self._picks = {}
            self.name.say("" if source is None else source.name)
            self.name.show()
            if old is not None:
                self.reading.say("")
        self._source = source
        clocked = self._procedure is not None and self._procedure.clocked
        self.total_time.setVisible(clocked)
        self.total_time.field.show_time(source.total_time if source else None)
        self.reload_button.setVisible(source is not None and source.has_rows)
        self.remove_button.setVisible(source is not None)
        self.preview_button.setVisible(source is not None and source.has_rows)
        self._outdated.emit()
        if design is None or source is None:
            self.worker.drop()
            self.notice.setText(_INVITATION + _NO_FAILURE if clocked else _INVITATION)
        elif not self._stale:
            self._asking &= self._procedure is not None
            self.notice.setText(
                "Reading the data…"
                if self._procedure is not None
                else "The data will be charted once the design can be solved."
            )
            job = self._snapshot.serving(_work(design, self._procedure, self._picks))
            self.worker.stream(lambda: job, self._show, self._refuse, label="Charting the data")
        self._turn_page()

    def _turn_page(self) -> None:
        previewing = not self.preview_button.isHidden() and self.preview_button.isChecked()
        choices = f" ({self._choices} to check)" if self._choices else ""
        back = "Show the Questions" if self._asking else "Show the Chart"
        self.preview_button.setText(back if previewing else f"Preview and Columns{choices}")
        self.options.setVisible(self._charted and not previewing)
        shown = self.charts if self._charted else self.questions if self._asking else self.notice
        self.pages.setCurrentWidget(self.reading if previewing else shown)

    def _show(self, answer: Preview | Charted | Questionnaire) -> None:
        assert self._source is not None
        if isinstance(answer, Preview):
            self.reading.show_preview(answer, self._source)
            self._choices = sum(bool(x.answers) for x in answer.caveats if not isinstance(x, Doubt))
            return
        if isinstance(answer, Questionnaire):
            self._ask(answer)
            return
        self._charted, self._asking, self._picks = True, False, {}
        samples = counted(
            answer.marks.samples, "sample" if self.total_time.isHidden() else "failure"
        )
        self.name.say(f"{self._source.name}: {samples}")
        set_tip(self.name, f"{self._source.path or self._source.name}: {answer.account}.")
        self.reading.say(f"Read {samples} with {answer.account}.")
        self.reading.form.show_decimal(self._source.decimal, answer.decimal)
        self.options.show_options(self._source, answer.offer)
        self.charts.show_charts(answer)
        self._turn_page()

    def _ask(self, found: Questionnaire) -> None:
        assert self._procedure is not None
        begun, self._asking, self._charted = not self._asking, True, False
        self.name.say(found.source.name)
        self.reading.say("")
        if begun:
            self.preview_button.setChecked(False)
        self._turn_page()
        if begun and not isinstance(QApplication.focusWidget(), QLineEdit):
            self.questions.setFocus()  # So that Enter confirms, unless the user is typing.
        note = _UNSETTLED.format("verdict" if self._procedure.decides else "chart")
        self.questions.show_questions(found, note)

    def _refuse(self, error: Refusal) -> None:
        assert self._source is not None
        self._charted = self._asking = False
        self.name.say(self._source.name)
        self.notice.setText(str(error))
        self.reading.say(str(error), "warning")
        of_total_time = isinstance(error, InputError) and error.field == "total_time"
        self.preview_button.setChecked(not of_total_time)
        self._turn_page()

    def _show_cancelled(self) -> None:
        self.notice.setText("Cancelled. Reload to chart the data.")
        self._asking = False
        self._turn_page()
