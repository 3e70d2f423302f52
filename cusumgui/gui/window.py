"""The main window: it puts the parts together, and leaves their work to them."""

from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QSize, Qt, QTimer, Signal
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QMainWindow, QPushButton, QStackedWidget, QWidget

from cusumgui.gui import menus
from cusumgui.gui.activity import Activity
from cusumgui.gui.files import incoming, settings
from cusumgui.gui.files.document import Document
from cusumgui.gui.form.panel import FormPanel
from cusumgui.gui.manual import Manual
from cusumgui.gui.menus import Commands
from cusumgui.gui.pages import DataPage
from cusumgui.gui.start_page import StartPage
from cusumgui.gui.state.editor import Editor
from cusumgui.gui.state.live_results import LiveResults
from cusumgui.gui.state.pinning import Pinning
from cusumgui.gui.state.proposing import Proposing
from cusumgui.gui.state.worker import Collector, Worker
from cusumgui.gui.tabs import ResultTabs
from cusumgui.gui.theme import WindowTheme
from cusumgui.gui.views.headline import HeadlineView, NoticeBar
from cusumgui.gui.widgets import new_action, warn
from cusumgui.gui.workspace import Workspace
from cusumgui.reading.source import DataSource
from cusumgui.study.examples import new_design

if TYPE_CHECKING:  # The data's readers are loaded after the launch.
    from cusumgui.gui.data_tab.row_screen import RowScreen
    from cusumgui.study.questionnaire import Questionnaire

_SIZE = QSize(1366, 768)
_MESSAGE_MS = 8000


class MainWindow(QMainWindow):
    """The main window, on the design that is saved at `path` or else on a new one."""

    closed = Signal()

    def __init__(self, path: Path | None = None) -> None:
        super().__init__()
        collector = Collector(self)
        collector.take_over()
        self.closed.connect(collector.hand_back)
        self.editor = Editor(new_design(), self)
        self.document = Document(self.editor, self)
        self.results = LiveResults(self.editor, self)
        self.pinning = Pinning(self.results, self)
        self.proposing = Proposing(self.results.snapshot, self)
        self.activity = Activity()
        self.form = FormPanel(self.editor)
        self.headline = HeadlineView(self.results)
        self.notice = NoticeBar(self.editor)
        self.tabs = ResultTabs(self.results, self.pinning)
        self.start: StartPage | None = None
        self.row_screen: RowScreen | None = None
        self.manual: Manual | None = None
        self.redesign = new_action(
            self,
            "Propose a Chart from the &Data",
            self._redesign,
            tip="Put a first chart for this data in the place of the design.",
        )
        self.commands = Commands(self, self.results, self.tabs)
        self.workspace = Workspace(
            self.editor, self.form, self.notice, self.headline, self.tabs, _SIZE.width()
        )
        self._asked_from: QWidget = self.workspace
        self._lay_out()
        # After the layout: under a style sheet, each move into a parent restyles the widget.
        self.theme = WindowTheme(settings.text("theme"), self)
        self._connect()
        self._add_menus()
        self.setAcceptDrops(True)
        if path is not None:
            self.document.open(path)
        if self.document.path is None:
            self.editor.changed.emit()

    def say(self, message: str) -> None:
        self.statusBar().showMessage(message, _MESSAGE_MS)

    def show_start(self) -> None:
        if self.start is None:
            self.start = StartPage(self.document, self.proposing)
            self.start.known_values.connect(self._show_design)
            self.start.inspected.connect(self._attach)
            self._pages.addWidget(self.start)
        self._pages.setCurrentWidget(self.start)
        self._show_state()

    def open_data(self, path: Path | None = None) -> None:
        """Run the user's design on a data file, or propose a design where there is none yet."""
        source = incoming.chosen(self) if path is None else incoming.of_file(path)
        if self.document.path is None and self.editor.form.design == new_design():
            self.proposing.open(source)
        elif source is not None:
            self._attach(source)

    def show_manual(self) -> None:
        self.manual = self.manual or Manual(self)
        self.manual.show()
        self.manual.raise_()
        self.manual.activateWindow()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if incoming.file_in(event.mimeData()) is not None:
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        if (path := incoming.file_in(event.mimeData())) is None:
            return
        opening = self.document.open if path.suffix.lower() == ".toml" else self.open_data
        # Later, or a question about unsaved changes would hold up the program that it came from.
        QTimer.singleShot(0, self, lambda: opening(path))

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self.document.may_discard():
            event.ignore()
            return
        settings.remember("geometry", self.saveGeometry())
        self.workspace.remember()
        self.activity.close_workers()
        self.results.following.close()
        self.document.recovery.close()
        self.closed.emit()
        if self.manual is not None:
            self.manual.close()

    def _lay_out(self) -> None:
        for action in (self.pinning.pin, self.commands.cross_check, self.commands.export):
            button = self.headline.add_button(action, always=action is self.commands.export)
            self.setTabOrder(button, self.tabs.bar)
        self._pages = QStackedWidget()
        self._pages.addWidget(self.workspace)
        self.setCentralWidget(self._pages)
        self.statusBar().addPermanentWidget(self.activity)
        if not self.restoreGeometry(settings.state("geometry")):
            room = self.screen().availableSize()
            self.resize(_SIZE.boundedTo(room))
            if room.width() <= _SIZE.width() or room.height() <= _SIZE.height():
                self.setWindowState(Qt.WindowState.WindowMaximized)

    def _add_menus(self) -> None:
        add, pinning, commands = self.menuBar().addMenu, self.pinning, self.commands
        on_design = (self.redesign, pinning.pin, pinning.add_rivals, commands.cross_check)
        exports = (commands.export, commands.export_sheet)
        menus.file_menu(add("&File"), self.document, self.open_data, exports)
        menus.edit_menu(add("&Edit"), self.editor.history)
        menus.design_menu(add("&Design"), on_design, self.activity.cancel)
        menus.view_menu(add("&View"), self.workspace, self.tabs, self.theme)
        menus.help_menu(add("&Help"), self.show_manual)

    def _connect(self) -> None:
        self.activity.add_worker(self.results.worker)
        self.activity.add_worker(self.pinning.worker)
        self.activity.add_worker(self.proposing.worker)
        self.activity.add_worker(self.commands.worker)
        self.proposing.started.connect(self.results.hold)
        self.proposing.asked.connect(self._ask)
        self.proposing.worker.cancelled.connect(self._leave_questions)
        self.proposing.refused.connect(self._refuse_proposal)
        self.editor.changed.connect(self.proposing.worker.drop)
        self.editor.changed.connect(self._show_design)
        self.document.opened.connect(lambda: self.tabs.bar.setCurrentIndex(0))
        self.document.opened.connect(self.workspace.watch)
        self.document.begun.connect(self.show_start)
        self.tabs.page_built.connect(self._add_workers)
        self.document.changed.connect(self._show_state)
        self.document.saved.connect(self.say)
        self.document.saved.connect(self.editor.dismiss_notice)
        self.document.recovery.failed.connect(self.say)
        for signal in (self.results.outdated, self.results.headline_ready, self.results.refused):
            signal.connect(self._show_state)
        self.results.preview_ready.connect(self.form.show_preview)
        self.editor.changed.connect(self._announce)
        self.commands.exported.connect(self.say)
        self.commands.withheld.connect(self.say)
        self.pinning.pinned.connect(self.say)
        self.pinning.rivals_asked.connect(self.tabs.show_rivals)

    @property
    def _designing(self) -> bool:
        return self._pages.currentWidget() is self.workspace

    def _show_design(self) -> None:
        if not self._designing:
            self._pages.setCurrentWidget(self.workspace)
            self.form.focus_first()
            self._show_state()

    def _attach(self, source: DataSource) -> None:
        self._show_design()
        page = self.tabs.show_tab("data")
        assert isinstance(page, DataPage)
        page.tab.load(source)
        self.workspace.watch()

    def _redesign(self) -> None:
        self.proposing.propose(self.editor.design.data)

    def _build_row_screen(self) -> "RowScreen":
        from cusumgui.gui.data_tab.row_screen import RowScreen  # It would slow the launch.

        back, inspect = QPushButton("&Back"), QPushButton("Show How It Was &Read")
        screen = RowScreen(back, inspect)
        screen.picked.connect(self.proposing.pick)
        screen.edited.connect(self.proposing.edit)
        screen.confirmed.connect(self._take_proposal)
        back.clicked.connect(self._leave_questions)
        inspect.clicked.connect(self._inspect)
        screen.usable.connect(inspect.setHidden)
        self._pages.addWidget(screen)
        return screen

    def _ask(self, found: "Questionnaire") -> None:
        screen = self.row_screen = self.row_screen or self._build_row_screen()
        if (page := self._pages.currentWidget()) is not screen:
            self._asked_from = page or self.workspace
            self._pages.setCurrentWidget(screen)
            screen.setFocus()
            self._show_state()
        screen.show_questions(found, f"{found.source.name}. The likeliest answers are selected.")

    def _leave_questions(self) -> None:
        if self._pages.currentWidget() is self.row_screen:
            self.proposing.worker.drop()
            self._pages.setCurrentWidget(self._asked_from)
            self._show_state()

    def _inspect(self) -> None:
        assert self.row_screen is not None
        assert self.row_screen.shown is not None
        self._attach(self.row_screen.shown.source)

    def _take_proposal(self, found: "Questionnaire") -> None:
        assert found.proposal is not None
        self.editor.propose(found.proposal.onto(self.editor.design), found.proposal.reasons)
        self.tabs.show_tab("data")
        if self.editor.design.spec.decides:  # A test's numbers are stand-ins, to be typed over.
            self.workspace.go_to_form()
        else:
            self.workspace.watch()

    def _refuse_proposal(self, source: DataSource, reason: str) -> None:
        if source == self.editor.design.data:
            warn(self, "No chart can be proposed for this data.", reason)
        else:
            self.show_start()
            assert self.start is not None
            self.start.show_refusal(source, reason)

    def _announce(self) -> None:
        if note := self.editor.form.notes.get("mode"):
            self.say(note)

    def _add_workers(self, page: QWidget) -> None:
        for worker in page.findChildren(Worker):
            self.activity.add_worker(worker)

    def _show_state(self) -> None:
        self.setWindowTitle(f"{self.document.name}[*] – cusumgui")
        self.setWindowModified(self.document.modified)
        self.commands.enable(self.editor.valid and self._designing and not self.results.reading)
        data = self.editor.design.data
        self.redesign.setEnabled(data is not None and data.present)
