"""The choices that shape a report."""

from collections.abc import Mapping
from dataclasses import replace

from PySide6.QtCore import QLocale, Qt, Signal
from PySide6.QtWidgets import (
    QComboBox,
    QFormLayout,
    QListWidget,
    QListWidgetItem,
    QWidget,
)

from cusumgui.design.design import Design, ReportSettings
from cusumgui.gui.text_limits import MOST_IN_A_LINE, LimitedLine, LimitedText
from cusumgui.gui.widgets import set_tip
from cusumgui.render.export import PAPERS
from cusumgui.study.study import report_sections

FORMATS = {".pdf": "PDF document", ".xlsx": "Excel workbook", ".csv": "CSV text"}
_DOCUMENTS = {"report": "Report", "sheet": "Operator's sheet"}
_SEPARATORS = {",": "Comma", ";": "Semicolon", "\t": "Tab"}
_DECIMALS = {".": "Point (1.5)", ",": "Comma (1,5)"}
_MOST_LINES_OF_NOTES = 1_000
_KEY = Qt.ItemDataRole.UserRole


def _choice(choices: Mapping[str, str], chosen: str) -> QComboBox:
    box = QComboBox()
    for value, label in choices.items():
        box.addItem(label, value)
    box.setCurrentIndex(box.findData(chosen))
    return box


class ReportOptions(QWidget):
    changed = Signal()
    """Something that shows on the pages."""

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
            paper=self.paper.currentData(),
            separator=self.separator.currentData(),
            decimal=self.decimal.currentData(),
        )

    def _list_sections(self) -> None:
        """Until the user ticks any, a PDF has few and a spreadsheet all the usual ones."""
        if self.keys != self._keys_at_first:
            return
        chosen, brief = self._design.report.sections, self.format.currentData() == ".pdf"
        self.sections.clear()
        for key, title, usual in report_sections(self._design, brief=brief):
            item = QListWidgetItem(title)
            item.setData(_KEY, key)
            ticked = usual if chosen is None else key in chosen
            item.setCheckState(Qt.CheckState.Checked if ticked else Qt.CheckState.Unchecked)
            self.sections.addItem(item)
        if self.keys != self._keys_at_first:
            self._keys_at_first = self.keys
            self.changed.emit()

    def _show_document(self) -> None:
        for widget in (self.notes, self.sections):
            self._form.setRowVisible(widget, not self.for_operator)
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
        """A comma cannot be both the separator and the decimal mark."""
        if self.separator.currentData() == self.decimal.currentData():
            other.setCurrentIndex(other.findData(instead))
