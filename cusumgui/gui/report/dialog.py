"""Choosing a report or an operator's sheet, looking at it, and saving it."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QSize, Qt, QTimer, Signal
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QGridLayout, QHBoxLayout, QWidget

from cusumgui.content.wording import counted
from cusumgui.gui.activity import Activity
from cusumgui.gui.files import file_dialogs
from cusumgui.gui.report.options import FORMATS, ReportOptions
from cusumgui.gui.report.preview import MOST_PAGES, PageImage, ReportPreview, page_images
from cusumgui.gui.state.editor import Editor
from cusumgui.gui.state.worker import Refusal, Worker
from cusumgui.gui.widgets import PlainLabel, warn
from cusumgui.render.export import ExportOptions, export, export_sheet
from cusumgui.render.pdf.document import Pages
from cusumgui.render.sheet.page import sheet_pages
from cusumgui.study.design_file import files_of
from cusumgui.study.study import Study

_TYPING_PAUSE_MS = 250


class ReportDialog(QDialog):
    """What is entered here goes into the design when the dialog closes, exported or not."""

    exported = Signal(str)

    def __init__(
        self, parent: QWidget, editor: Editor, study: Study, document: str, design_file: Path | None
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("Export")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._editor = editor
        self._study = study
        self._design_file = design_file
        self.worker = Worker(self)
        self.options = ReportOptions(editor.design, document)
        self.preview = ReportPreview()
        self.status = PlainLabel(tone="muted")
        self.warning = PlainLabel(tone="warning")
        self.warning.hide()
        self._activity = Activity()
        self._activity.watch(self.worker)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        self.export_button = buttons.addButton("&Export…", QDialogButtonBox.ButtonRole.AcceptRole)
        self.export_button.setDefault(True)
        self._lay_out(buttons)
        self._pause = QTimer(self, singleShot=True, interval=_TYPING_PAUSE_MS)
        self._pause.timeout.connect(self._draw)
        self.options.changed.connect(self._outdate)
        self.worker.cancelled.connect(partial(self.status.say, "Cancelled.", "muted"))
        buttons.accepted.connect(self._export)
        buttons.rejected.connect(self.reject)
        self.preview.width_changed.connect(self._pause.start)
        self.worker.busy_changed.connect(self._unlock_when_idle)

    def done(self, result: int) -> None:
        self._pause.stop()
        self.worker.close()
        self._editor.apply(self.options.design, "change of the report")
        super().done(result)

    def _lay_out(self, buttons: QDialogButtonBox) -> None:
        self.options.setFixedWidth(self.fontMetrics().horizontalAdvance("0") * 42)
        foot = QHBoxLayout()
        foot.addWidget(self.status, 1)
        foot.addWidget(self._activity)
        foot.addWidget(buttons)
        grid = QGridLayout(self)
        grid.setSpacing(12)
        grid.addWidget(self.options, 0, 0)
        grid.addWidget(self.preview, 0, 1)
        grid.addWidget(self.warning, 1, 0, 1, 2)
        grid.addLayout(foot, 2, 0, 1, 2)
        self.resize(
            QSize(self.options.width() + 790, 860).boundedTo(self.screen().availableSize() * 0.87)
        )

    def _titled_study(self) -> Study:
        """A study keeps its sections, so it is replaced only for a new title."""
        design = self.options.design
        if design.title != self._study.design.title:
            self._study = Study(design, self._study.snapshot)
        return self._study

    def _outdate(self) -> None:
        self.preview.veil.fall()
        self._pause.start()

    def _draw(self) -> None:
        if not self.options.isEnabled():  # The file is being written.
            return
        given, keys, sheet = (
            self.options.design.report,
            self.options.keys,
            self.options.for_operator,
        )
        scale = self.preview.page_width, self.devicePixelRatio()
        self.export_button.setEnabled(sheet or bool(keys))
        if not (sheet or keys):
            self.worker.drop()
            self.status.say("Tick at least one section.", "error")
            return
        study = self._titled_study()

        def pages() -> Pages:
            if sheet:
                return sheet_pages(study.sheet(given), given.paper)
            return Pages(study.report(keys, given), given.paper)

        self.worker.stream(
            lambda: page_images(pages(), *scale), self._show_page, self._refuse, label="Laying out"
        )

    def _refuse(self, error: Refusal) -> None:
        self.preview.veil.fall()
        self.export_button.setEnabled(False)
        self.status.say(f"There is nothing to export. {error}", "error")

    def _show_page(self, page: PageImage) -> None:
        self.preview.show_page(page)
        self.warning.say(page.warning)
        count = counted(page.total, "page")
        part = f", of which the first {MOST_PAGES} are shown" * (page.total > MOST_PAGES)
        self.status.say(f"{count} as a PDF{part}.", "muted")

    def _export(self) -> None:
        design, keys, study = self.options.design, self.options.keys, self._titled_study()
        suffix, given = self.options.format.currentData(), design.report
        sheet, name = self.options.for_operator, self.options.document.currentText()
        stem = f"{design.title} – {name}" if sheet and design.title else design.title or name
        in_use = files_of(design, self._design_file)
        path = file_dialogs.ask_save(self, f"Export {name}", stem, suffix, FORMATS[suffix], in_use)
        if not path:
            return

        def write() -> Path:
            marks = (given.separator, given.decimal) if suffix == ".csv" else ()
            if sheet:
                export_sheet(study.sheet(given), path, given.paper)
            else:
                export(study.report(keys, given), path, ExportOptions(given.paper, *marks))
            return path

        self.worker.submit(write, self._finish, self._fail, label="Writing the file")
        self._lock(True)

    def _lock(self, locked: bool) -> None:
        self.options.setEnabled(not locked)
        self.export_button.setEnabled(not locked)

    def _unlock_when_idle(self) -> None:
        if not self.worker.busy and not self.options.isEnabled():
            self._lock(False)

    def _finish(self, path: Path) -> None:
        self.exported.emit(f"Exported {path}")
        self.accept()

    def _fail(self, error: Refusal) -> None:
        warn(self, "The file was not written.", str(error))
        self._draw()
