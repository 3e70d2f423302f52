"""The dialog that previews and saves a report or an operator's sheet."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QLocale, QSize, Qt, QTimer, Signal
from PySide6.QtGui import QImage, QPalette, QPixmap, QResizeEvent
from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QGridLayout,
    QHBoxLayout,
    QLabel,
    QListWidget,
    QListWidgetItem,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

from cusumgui.content.wording import counted
from cusumgui.design.design import Design, ReportSettings
from cusumgui.gui.activity import Activity
from cusumgui.gui.files import file_dialogs
from cusumgui.gui.state.editor import Editor
from cusumgui.gui.state.worker import Refusal, Worker
from cusumgui.gui.text_limits import MOST_IN_A_LINE, LimitedLine, LimitedText
from cusumgui.gui.views.veil import Veil
from cusumgui.gui.widgets import PlainLabel, set_tip, warn
from cusumgui.render.export import PAPERS, ExportOptions, export, export_sheet
from cusumgui.render.pdf.document import Pages, font_warning
from cusumgui.render.pdf.sheet_page import sheet_pages
from cusumgui.study.design_file import files_of
from cusumgui.study.study import Study, report_sections

FORMATS = {".pdf": "PDF document", ".xlsx": "Excel workbook", ".csv": "CSV text"}
_DOCUMENTS = {"report": "Report", "sheet": "Operator's sheet"}
_SERIES_PAGES = {"alarms": "The series in alarm", "all": "Every series", "none": "No series"}
_SEPARATORS = {",": "Comma", ";": "Semicolon", "\t": "Tab"}
_DECIMALS = {".": "Point (1.5)", ",": "Comma (1,5)"}
_MOST_LINES_OF_NOTES = 1_000
_KEY = Qt.ItemDataRole.UserRole
MOST_PAGES = 30
_WIDEST = 900
_TYPING_PAUSE_MS = 250


def _choice(choices: Mapping[str, str], chosen: str) -> QComboBox:
    box = QComboBox()
    for value, label in choices.items():
        box.addItem(label, value)
    box.setCurrentIndex(box.findData(chosen))
    return box


class ReportOptions(QWidget):
    changed = Signal()
    """A choice has changed that shows on the pages."""

    def __init__(self, design: Design, document: str = "report") -> None:
        super().__init__()
        self._design = design
        given = design.report
        self.document = _choice(_DOCUMENTS, document)
        self.title = LimitedLine(design.title)
        self.title.setCursorPosition(0)
        self.author = LimitedLine(given.author)
        self.process = LimitedLine(given.process)
        self.notes = LimitedText(MOST_IN_A_LINE, _MOST_LINES_OF_NOTES)
        self.notes.setPlainText(given.notes)
        self.notes.setMaximumHeight(self.fontMetrics().height() * 5)
        self.sections = QListWidget()
        self.sections.setSpacing(1)
        self._keys_at_first: tuple[str, ...] = ()
        self.series_pages = _choice(_SERIES_PAGES, given.series_pages)
        self.format = _choice(FORMATS, ".pdf")
        self.paper = _choice({paper: paper for paper in PAPERS}, given.paper)
        separator, decimal = given.separator, given.decimal
        if given == ReportSettings() and QLocale().decimalPoint() == ",":
            separator, decimal = ";", ","
        self.separator = _choice(_SEPARATORS, separator)
        self.decimal = _choice(_DECIMALS, decimal)
        self._form = QFormLayout(self)
        self._form.setContentsMargins(0, 0, 0, 0)
        for label, widget, tip in (
            (
                "Doc&ument",
                self.document,
                "The report is to sign, and the sheet to run the rule on.",
            ),
            ("&Title", self.title, "The heading of the first page."),
            ("&Author", self.author, "Who answers for this design."),
            ("P&rocess", self.process, "The line, machine or product that it is for."),
            ("&Notes", self.notes, "Anything else that a reader should know."),
            ("&Sections", self.sections, "Tick what the report is to hold."),
            ("Pa&ges for", self.series_pages, "The series whose charts follow the overview."),
            (
                "&Format",
                self.format,
                "PDF is to print; a workbook has every digit, or live formulas.",
            ),
            ("&Paper", self.paper, "The size of the pages."),
            ("Separat&or", self.separator, "What parts one cell from the next."),
            ("&Decimal mark", self.decimal, "Choose the one that your spreadsheet uses."),
        ):
            self._form.addRow(label, widget)
            set_tip(widget, tip)
        for text in (self.title, self.author, self.process, self.notes):
            text.textChanged.connect(self.changed)
        self.sections.itemChanged.connect(self.changed)
        self.series_pages.currentIndexChanged.connect(self.changed)
        self.paper.currentIndexChanged.connect(self.changed)
        self.document.currentIndexChanged.connect(self._show_document)
        self.document.currentIndexChanged.connect(self.changed)
        self.format.currentIndexChanged.connect(self._show_format)
        self.separator.currentIndexChanged.connect(lambda: self._yield_comma(self.decimal, "."))
        self.decimal.currentIndexChanged.connect(lambda: self._yield_comma(self.separator, ";"))
        self._show_document()
        self._at_first = self._settings()

    @property
    def for_operator(self) -> bool:
        return bool(self.document.currentData() == "sheet")

    @property
    def keys(self) -> tuple[str, ...]:
        """The sections that are ticked."""
        items = map(self.sections.item, range(self.sections.count()))
        return tuple(i.data(_KEY) for i in items if i.checkState() == Qt.CheckState.Checked)

    @property
    def design(self) -> Design:
        """The design with these choices in it."""
        report = self._settings()
        # Only looking at the dialog must not modify the design.
        if report == self._at_first and self.format.currentData() != ".csv":
            report = self._design.report
        return replace(self._design, title=self.title.text(), report=report)

    def _settings(self) -> ReportSettings:
        untouched = self.keys == self._keys_at_first
        return ReportSettings(
            author=self.author.text(),
            process=self.process.text(),
            notes=self.notes.toPlainText(),
            sections=self._design.report.sections if untouched else self.keys,
            series_pages=self.series_pages.currentData(),
            paper=self.paper.currentData(),
            separator=self.separator.currentData(),
            decimal=self.decimal.currentData(),
        )

    def _list_sections(self) -> None:
        """List the sections. Until the user ticks any, a PDF has fewer than a spreadsheet."""
        if self.keys != self._keys_at_first:
            return
        chosen, brief = self._design.report.sections, self.format.currentData() == ".pdf"
        self.sections.clear()
        for key, title, by_default in report_sections(self._design, brief=brief):
            item = QListWidgetItem(title)
            item.setData(_KEY, key)
            ticked = by_default if chosen is None else key in chosen
            item.setCheckState(Qt.CheckState.Checked if ticked else Qt.CheckState.Unchecked)
            self.sections.addItem(item)
        if self.keys != self._keys_at_first:
            self._keys_at_first = self.keys
            self.changed.emit()

    def _show_document(self) -> None:
        for widget in (self.notes, self.sections):
            self._form.setRowVisible(widget, not self.for_operator)
        self._form.setRowVisible(self.series_pages, self._design.several and not self.for_operator)
        if (csv := self.format.findData(".csv")) >= 0 and self.for_operator:
            self.format.removeItem(csv)
        elif csv < 0 and not self.for_operator:
            self.format.addItem(FORMATS[".csv"], ".csv")
        self._show_format()

    def _show_format(self) -> None:
        self._list_sections()
        for widget, suffix in (
            (self.paper, ".pdf"),
            (self.separator, ".csv"),
            (self.decimal, ".csv"),
        ):
            self._form.setRowVisible(widget, suffix == self.format.currentData())

    def _yield_comma(self, other: QComboBox, instead: str) -> None:
        """Change the `other` choice if a comma would be both the separator and the decimal mark."""
        if self.separator.currentData() == self.decimal.currentData():
            other.setCurrentIndex(other.findData(instead))


class PageImage(NamedTuple):
    number: int
    total: int
    image: QImage
    warning: str


def page_images(pages: Pages, width: int, pixel_ratio: float) -> Iterator[PageImage]:
    warning = font_warning(pages.report)
    for index in range(min(len(pages), MOST_PAGES)):
        image = pages.image(index, pixel_ratio * width / pages.size.width())
        image.setDevicePixelRatio(pixel_ratio)
        yield PageImage(index + 1, len(pages), image, warning)


class ReportPreview(QScrollArea):
    """Pictures of the pages. New ones replace the old in place, so that the scrolling is kept."""

    width_changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.pages: list[QLabel] = []
        stack = QWidget()
        stack.setBackgroundRole(QPalette.ColorRole.Mid)
        self._column = QVBoxLayout(stack)
        self._column.setSpacing(12)
        self._column.addStretch()
        self.setWidget(stack)
        self.setWidgetResizable(True)
        self.setMinimumWidth(300)
        self.setAccessibleName("Preview")
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.veil = Veil(self, badge="")

    @property
    def page_width(self) -> int:
        return min(self.viewport().width() - 30, _WIDEST)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if event.size().width() != event.oldSize().width():
            self.width_changed.emit()

    def show_page(self, page: PageImage) -> None:
        while len(self.pages) > page.total:
            self.pages.pop().deleteLater()
        if len(self.pages) < page.number:
            label = QLabel(alignment=Qt.AlignmentFlag.AlignHCenter)
            self._column.insertWidget(len(self.pages), label)
            self.pages.append(label)
        self.pages[page.number - 1].setPixmap(QPixmap.fromImage(page.image))
        self.veil.renew()


class ReportDialog(QDialog):
    """The Export dialog. What is entered goes into the design when it closes, exported or not.

    Of several series, the operator's sheet is for the one whose design is `opened`.
    """

    exported = Signal(str)

    def __init__(
        self,
        parent: QWidget,
        editor: Editor,
        study: Study,
        document: str,
        design_file: Path | None,
        opened: Design | None = None,
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("Export")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._editor = editor
        self._study = study
        self._design_file = design_file
        self._opened = Study(opened, study.snapshot) if opened else None
        self.worker = Worker(self)
        self.options = ReportOptions(editor.design, document)
        self.preview = ReportPreview()
        self.status = PlainLabel(tone="muted")
        self.warning = PlainLabel(tone="warning")
        self.warning.hide()
        self._activity = Activity()
        self._activity.add_worker(self.worker)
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
        """The study under the typed title.

        It caches its sections, so only a new title replaces it.
        """
        design = self.options.design
        if self._opened is not None and self.options.for_operator:
            return self._opened
        if design.title != self._study.design.title:
            self._study = Study(design, self._study.snapshot)
        return self._study

    def _outdate(self) -> None:
        self.preview.veil.outdate()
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
        self.preview.veil.outdate()
        self.export_button.setEnabled(False)
        self.status.say(f"There is nothing to export. {error}", "error")

    def _show_page(self, page: PageImage) -> None:
        self.preview.show_page(page)
        self.warning.say(page.warning)
        count = counted(page.total, "page")
        part = f", of which the first {MOST_PAGES} are shown" if page.total > MOST_PAGES else ""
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
