"""The tab itself: it turns what the user does into a new design, and shows the worker's answers."""

import os
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property, partial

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
from cusumgui.dataset.loading import wanted_by
from cusumgui.dataset.preview import Preview, preview
from cusumgui.dataset.series import SeriesSet, with_marks
from cusumgui.design.design import Design
from cusumgui.errors import InputError
from cusumgui.files import same_file
from cusumgui.gui.data_tab.chart_panel import ChartPanel
from cusumgui.gui.data_tab.inputs import TotalTime, ViewOptions
from cusumgui.gui.data_tab.job import Charted, work
from cusumgui.gui.data_tab.overview import OverviewPanel
from cusumgui.gui.data_tab.reading_form import ReadingForm
from cusumgui.gui.data_tab.reading_panel import ReadingPanel
from cusumgui.gui.data_tab.row_screen import RowScreen
from cusumgui.gui.data_tab.series_bar import SeriesBar
from cusumgui.gui.data_tab.series_job import Listed, Notes, series_work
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
_Answer = Preview | Questionnaire | Charted | SeriesSet | Listed | Notes


def _work(design: Design, procedure: Procedure | None, picks: Picks) -> Iterator[_Answer]:
    """Yield the preview, and then the open questions or, if there are none, the charts."""
    parts = work(design, procedure)
    yield next(parts)
    questions = None if procedure is None else about_design(design, procedure, picks)
    yield from parts if questions is None else (questions,)


def _work_on_series(
    design: Design,
    procedure: Procedure | None,
    picks: Picks,
    opened: str | None,
    previewing: bool,
) -> Iterator[_Answer]:
    """As `_work`, but the preview reads all rows once more, so it is made only for `previewing`."""
    assert design.data is not None
    if previewing:
        yield preview(design.data, wanted_by(design, procedure))
    if procedure is not None:
        questions = about_design(design, procedure, picks) if opened is None else None
        yield from series_work(design, opened) if questions is None else (questions,)


class DataTab(QWidget):
    """The Data tab. Each edit leaves it as `design_changed`, and returns through `set_design`."""

    design_changed = Signal(object, str)
    reload_wanted = Signal()
    relocated = Signal(object, str)
    """Sent in place of `design_changed` when the data's file has been found in a new place."""
    anchored = Signal(object)
    """The same design, with its series' marks tied to their samples. That is no edit."""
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
        self._answered: QWidget | None = None
        """The page of the last answer: the charts, the overview or the questions."""
        self._choices = 0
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
            "Preview and Columns",
            "See how the data was read, and correct it.",
            self._toggle_preview,
        )
        self.preview_button.setCheckable(True)
        self.name = PlainLabel(tone="muted", wrap=False)
        self.name.take_any_width()
        self.news = PlainLabel(tone="muted")
        self.news.hide()
        self.notice = PlainLabel(_INVITATION, "muted")
        self.notice.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.series_bar = SeriesBar()
        self.series_bar.back.clicked.connect(lambda: self._open_series(None))
        self.series_bar.taken.connect(self.design_changed)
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
        row.addWidget(self.series_bar)
        row.addWidget(self.name, 1)
        row.addWidget(self.total_time)
        row.addWidget(self.options)
        row.addWidget(self.preview_button)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addLayout(row)
        column.addLayout(under := QHBoxLayout())
        under.setContentsMargins(12, 0, 12, 6)
        under.addWidget(self.news)
        column.addWidget(self.pages, 1)
        # A field that takes text keeps the keys for itself, so this serves the rest of the window.
        QShortcut(QKeySequence(QKeySequence.StandardKey.Paste), self).activated.connect(self.paste)
        self.setAcceptDrops(True)
        self._outdated.connect(self.series_bar.set_stale)
        in_turn(self, lambda: self._reading_form)
        in_turn(self, lambda: self.reading)
        in_turn(self, lambda: self.charts)
        self._refresh()

    @cached_property
    def charts(self) -> ChartPanel:
        panel = ChartPanel(self.worker, self._look_back_worker)
        panel.edited.connect(self._edit)
        panel.taken.connect(self._take)
        self._outdated.connect(panel.set_stale)
        panel.view.acted.connect(self._act)
        self.pages.addWidget(panel)
        return panel

    @cached_property
    def overview(self) -> OverviewPanel:
        panel = OverviewPanel()
        panel.edited.connect(self._edit)
        panel.acted.connect(self.acted)
        panel.table.chosen.connect(self._open_series)
        self._outdated.connect(panel.set_stale)
        self.pages.addWidget(panel)
        return panel

    @cached_property
    def _reading_form(self) -> ReadingForm:
        return ReadingForm()

    @cached_property
    def reading(self) -> ReadingPanel:
        panel = ReadingPanel(self.pages, self._reading_form)
        panel.edited.connect(partial(self._edit, own=False))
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

    def _edit(
        self, changes: dict[str, object], step: str = "Change the data's settings", own: bool = True
    ) -> None:
        if self._design is not None:
            latest = replace(self._design, data=self._latest())
            self._use(self.series_bar.with_changes(latest, changes, own=own), step)

    def _take(self, design: Design, step: str) -> None:
        self.design_changed.emit(self.series_bar.widened(design), step)

    def _act(self, action: Action) -> None:
        if isinstance(action.design, Design):
            action = replace(action, design=self.series_bar.widened(action.design))
        self.acted.emit(action)

    def _open_series(self, name: str | None) -> None:
        """Show the chart of that series, or with None the overview."""
        if name == self.series_bar.opened:
            return
        self.series_bar.opened = name
        self.series_bar.show_running(None)
        self.name.setText("")
        self.preview_button.setChecked(False)
        # Until it is drawn anew, the chart is another series'.
        self._answered = self.overview if name is None else None
        for figure in self.charts.view.figures:
            figure.plot.item.reset_view()
        self._refresh()
        (self.overview if name is None else self.series_bar.back).setFocus()

    def _toggle_preview(self) -> None:
        if self._source is not None and self._source.several and self.preview_button.isChecked():
            self._refresh()
        else:
            self._turn_page()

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
            self._answered = self.series_bar.opened = None
            self._picks = {}
            self.name.say("" if source is None else source.name)
            self.name.show()
            if old is not None:
                self.reading.say("")
        if source is None or not source.several:
            self.series_bar.opened = self.series_bar.series = None
        self._source = source
        clocked = self._procedure is not None and self._procedure.clocked
        several, opened = source is not None and source.several, self.series_bar.opened
        self.total_time.setVisible(clocked and (opened is not None or not several))
        holder = source and ((opened is not None and source.marks_of(opened)) or source)
        self.total_time.field.show_number(holder.total_time if holder else None)
        self.preview_button.setVisible(source is not None and source.has_rows)
        self._outdated.emit()
        if design is None or source is None:
            self.worker.drop()
            self.notice.setText(_INVITATION + _NO_FAILURE if clocked else _INVITATION)
        elif not self._stale:
            if self._procedure is None and self._asking:
                self._answered = None
            self.notice.setText(
                "Reading the data…"
                if self._procedure is not None
                else "The data will be charted once the design can be solved."
            )
            given, previewing = (
                (design, self._procedure, self._picks),
                self.preview_button.isChecked(),
            )
            job = self._snapshot.serving(
                _work_on_series(*given, opened, previewing) if several else _work(*given)
            )
            self.worker.stream(lambda: job, self._show, self._refuse, label="Charting the data")
        self._turn_page()

    @property
    def _asking(self) -> bool:
        return isinstance(self._answered, RowScreen)

    def _turn_page(self) -> None:
        previewing = not self.preview_button.isHidden() and self.preview_button.isChecked()
        choices = f" ({self._choices} to check)" if self._choices else ""
        listing = isinstance(self._answered, OverviewPanel)
        back = f"Show the {'Questions' if self._asking else 'Overview' if listing else 'Chart'}"
        self.preview_button.setText(back if previewing else f"Preview and Columns{choices}")
        self.options.setVisible(isinstance(self._answered, ChartPanel) and not previewing)
        source, whole = self._source, self.series_bar.opened is None
        self.series_bar.setHidden(whole)
        self.open_button.setVisible(whole)
        self.paste_button.setVisible(whole)
        self.reload_button.setVisible(whole and source is not None and source.has_rows)
        self.remove_button.setVisible(whole and source is not None)
        self.pages.setCurrentWidget(self.reading if previewing else self._answered or self.notice)

    def _show(self, answer: _Answer) -> None:
        assert self._design is not None
        match answer:
            case Preview():
                self.reading.show_preview(answer, self._design)
                plain = (x for x in answer.caveats if not isinstance(x, Doubt))
                self._choices = sum(bool(x.answers) for x in plain)
            case Questionnaire():
                self._ask(answer)
            case SeriesSet():
                self.series_bar.series = answer
            case Listed():
                self._list(answer)
            case Notes():
                self.overview.show_notes(answer.texts)
            case Charted():
                self._chart(answer)

    def _anchor(self, design: Design) -> None:
        if design != self._design and self.isVisible():
            self.anchored.emit(design)

    def _list(self, listed: Listed) -> None:
        assert self._source is not None
        begun = self._answered is not self.overview
        self._answered, self._picks, self.series_bar.opened = self.overview, {}, None
        self.name.say(f"{self._source.name}: {len(listed.rows):,} series")
        set_tip(self.name, self._source.path or self._source.name)
        self.reading.say(f"Read {len(listed.rows):,} series.")
        self.overview.show_listed(listed)
        self._turn_page()
        if begun and not isinstance(QApplication.focusWidget(), QLineEdit):
            self.overview.setFocus()
        self._anchor(listed.anchored)

    def _chart(self, answer: Charted) -> None:
        assert self._source is not None
        assert self._design is not None
        self._answered, self._picks, opened = self.charts, {}, self.series_bar.opened
        samples = counted(
            answer.marks.samples, "sample" if self.total_time.isHidden() else "failure"
        )
        self.name.say(f"{self._source.name}: {samples}" if opened is None else samples)
        set_tip(self.name, f"{self._source.path or self._source.name}: {answer.account}.")
        self.reading.say(f"Read {samples} with {answer.account}.")
        self.reading.form.show_decimal(self._source.decimal, answer.decimal)
        self.options.show_options(self._source, answer.offer)
        self.charts.show_charts(answer)
        self._turn_page()
        if opened is not None:
            self.series_bar.show_running(answer.design)
            self._anchor(with_marks(self._design, {opened: answer.design}))

    def _ask(self, found: Questionnaire) -> None:
        assert self._procedure is not None
        begun, self._answered = not self._asking, self.questions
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
        self._answered = None
        self.name.say(self._source.name)
        self.notice.setText(str(error))
        self.reading.say(str(error), "warning")
        of_total_time = isinstance(error, InputError) and error.field == "total_time"
        unseen = self._source.several and not (of_total_time or self.preview_button.isChecked())
        self.preview_button.setChecked(not of_total_time)
        if unseen:  # Several series have no preview until it is looked at.
            self._refresh()
        self._turn_page()

    def _show_cancelled(self) -> None:
        self.notice.setText("Cancelled. Reload to chart the data.")
        if not isinstance(self._answered, ChartPanel):
            self._answered = None
        self._turn_page()
