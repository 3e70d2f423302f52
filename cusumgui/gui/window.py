"""The main window: it puts the parts together, and leaves their work to them."""

from pathlib import Path

from PySide6.QtCore import QSize, Qt, QTimer, Signal
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QDialog, QMainWindow, QSplitter, QVBoxLayout, QWidget

from cusumgui.gui import menus, settings
from cusumgui.gui.activity import Activity
from cusumgui.gui.answers import Answers
from cusumgui.gui.document import Document
from cusumgui.gui.editor import Editor
from cusumgui.gui.form_panel import FormPanel
from cusumgui.gui.headline_view import HeadlineView
from cusumgui.gui.pages.cross_check import CrossCheckPage
from cusumgui.gui.pinning import Pinning
from cusumgui.gui.tabs import ResultTabs
from cusumgui.gui.theme import Theme
from cusumgui.gui.widgets import new_action
from cusumgui.gui.worker import Worker
from cusumgui.study.examples import new_design

_SIZE = QSize(1366, 768)
_FORM_WIDTH = 350
_MESSAGE_MS = 8000


class MainWindow(QMainWindow):
    closed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.editor = Editor(new_design(), self)
        self.document = Document(self.editor, self)
        self.answers = Answers(self.editor, self)
        self.pinning = Pinning(self.answers, self)
        self.activity = Activity()
        self.form = FormPanel(self.editor)
        self.headline = HeadlineView(self.answers)
        self.tabs = ResultTabs(self.answers, self.pinning)
        self.manual: QDialog | None = None
        self.export = new_action(
            self,
            "&Export Report…",
            self._export,
            "Ctrl+E",
            "Preview the report, and save it as PDF, XLSX or CSV.",
        )
        self.cross_check = new_action(
            self,
            "&Cross-check",
            self._cross_check,
            "Ctrl+K",
            "Solve the design by two other methods, and see whether they agree.",
        )
        self._lay_out()
        # After the layout: under a style sheet, each move into a parent restyles the widget.
        self.theme = Theme(settings.text("theme"), self)
        self._connect()
        self._add_menus()
        self.setAcceptDrops(True)
        self.editor.changed.emit()

    def say(self, message: str) -> None:
        self.statusBar().showMessage(message, _MESSAGE_MS)

    def open_data(self, path: Path | None = None) -> None:
        from cusumgui.gui.pages.data import DataPage

        page = self.tabs.show_tab("data")
        assert isinstance(page, DataPage)
        if path is None:
            page.tab.choose_file()
        else:
            page.tab.open_file(path)

    def show_manual(self) -> None:
        from cusumgui.gui.manual import Manual

        self.manual = self.manual or Manual(self)
        self.manual.show()
        self.manual.raise_()
        self.manual.activateWindow()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        urls = event.mimeData().urls()
        path = Path(next(url for url in urls if url.isLocalFile()).toLocalFile())
        opening = self.document.open if path.suffix.lower() == ".toml" else self.open_data
        # Later, or a question about unsaved changes would hold up the program that it came from.
        QTimer.singleShot(0, self, lambda: opening(path))

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self.document.may_discard():
            event.ignore()
            return
        settings.remember("geometry", self.saveGeometry())
        settings.remember("splitter", self._splitter.saveState())
        self.activity.close_workers()
        self.document.recovery.close()
        self.closed.emit()
        if self.manual is not None:
            self.manual.close()

    def _lay_out(self) -> None:
        results = QWidget()
        column = QVBoxLayout(results)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(self.headline)
        column.addWidget(self.tabs, 1)
        for action in (self.pinning.pin, self.cross_check, self.export):
            self.setTabOrder(self.headline.add_button(action), self.tabs.bar)
        self._splitter = QSplitter(childrenCollapsible=False, handleWidth=1)
        self._splitter.addWidget(self.form)
        self._splitter.addWidget(results)
        self._splitter.setStretchFactor(1, 1)
        self._splitter.setSizes([_FORM_WIDTH, _SIZE.width() - _FORM_WIDTH])
        self._splitter.restoreState(settings.state("splitter"))
        self.setCentralWidget(self._splitter)
        self.statusBar().addPermanentWidget(self.activity)
        if not self.restoreGeometry(settings.state("geometry")):
            room = self.screen().availableSize()
            self.resize(_SIZE.boundedTo(room))
            if room.width() <= _SIZE.width() or room.height() <= _SIZE.height():
                self.setWindowState(Qt.WindowState.WindowMaximized)

    def _add_menus(self) -> None:
        add = self.menuBar().addMenu
        on_design = (self.pinning.pin, self.pinning.add_rivals, self.cross_check)
        menus.file_menu(add("&File"), self.document, self.open_data, [self.export])
        menus.edit_menu(add("&Edit"), self.editor.history)
        menus.design_menu(add("&Design"), on_design, self.activity.cancel)
        menus.view_menu(add("&View"), self.form, self.tabs, self.theme)
        menus.help_menu(add("&Help"), self.show_manual)

    def _connect(self) -> None:
        self.activity.watch(self.answers.worker)
        self.activity.watch(self.pinning.worker)
        self.tabs.page_built.connect(self._watch_workers)
        self.document.changed.connect(self._show_state)
        self.document.saved.connect(self.say)
        self.document.recovery.failed.connect(self.say)
        self.answers.preview_ready.connect(self.form.show_preview)
        self.editor.changed.connect(self._announce)
        self.pinning.pinned.connect(self.say)
        self.pinning.rivals_asked.connect(lambda: self.tabs.show_tab("compare"))

    def _announce(self) -> None:
        if note := self.editor.form.notes.get("mode"):
            self.say(note)

    def _watch_workers(self, page: QWidget) -> None:
        for worker in page.findChildren(Worker):
            self.activity.watch(worker)

    def _show_state(self) -> None:
        self.setWindowTitle(f"{self.document.name}[*] – cusumgui")
        self.setWindowModified(self.document.modified)
        self.export.setEnabled(self.editor.valid)
        self.cross_check.setEnabled(self.editor.valid)

    def _cross_check(self) -> None:
        page = self.tabs.show_tab("cross-check")
        assert isinstance(page, CrossCheckPage)
        page.run()

    def _export(self) -> None:
        from cusumgui.gui.report_dialog import ReportDialog

        if self.answers.study is not None:
            dialog = ReportDialog(self, self.editor, self.answers.study)
            dialog.exported.connect(self.say)
            dialog.open()
