"""The manual inside the application, from the same pages as `docs/`."""

import re
from pathlib import Path

from PySide6.QtCore import QSize, Qt, QUrl
from PySide6.QtGui import (
    QColor,
    QDesktopServices,
    QImage,
    QKeySequence,
    QShortcut,
    QTextBlock,
    QTextBlockFormat,
    QTextCursor,
    QTextFormat,
    QTextFrameFormat,
    QTextTable,
)
from PySide6.QtWidgets import (
    QDialog,
    QHBoxLayout,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QTextBrowser,
    QVBoxLayout,
    QWidget,
)

from cusumgui.gui.theme import colours
from cusumgui.resources import shipped

_PICTURE_WIDTH = 660
_NAME = Qt.ItemDataRole.UserRole


def _pages(folder: Path) -> dict[str, str]:
    """Each page's Markdown by its file's name: the index, then in the order of its links."""
    pages = {path.name: path.read_text("utf-8") for path in sorted(folder.glob("*.md"))}
    linked = re.findall(r"\]\(([\w-]+\.md)", pages.get("index.md", ""))
    return {name: pages[name] for name in ["index.md", *linked, *pages] if name in pages}


def _anchor(heading: str) -> str:
    return re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")


class _MarkdownBrowser(QTextBrowser):
    """Qt's Markdown, with the spacing and ruled tables that it lacks."""

    def __init__(self, folder: Path) -> None:
        super().__init__()
        self._folder = folder
        self.setOpenLinks(False)
        self.setAccessibleName("Page")
        self.document().setDocumentMargin(20)
        self.zoomIn(1)

    def show_page(self, markdown: str) -> None:
        self.setMarkdown(markdown)
        editing = QTextCursor(self.document())
        editing.beginEditBlock()
        for block in self._blocks():
            self._style_block(block)
        for frame in self.document().rootFrame().childFrames():
            if isinstance(frame, QTextTable):
                _style_table(frame)
        editing.endEditBlock()

    def loadResource(self, resource_type: int, name: QUrl | str) -> QImage:
        """A picture, scaled here since the browser's own scaling is jagged."""
        picture = QImage(str(self._folder / QUrl(name).fileName()))
        width = round(_PICTURE_WIDTH * self.devicePixelRatio())
        if not picture.isNull():
            picture = picture.scaledToWidth(width, Qt.TransformationMode.SmoothTransformation)
            picture.setDevicePixelRatio(self.devicePixelRatio())
        return picture

    def go_to(self, anchor: str) -> None:
        for block in self._blocks():
            if block.blockFormat().headingLevel() and _anchor(block.text()) == anchor:
                top = self.document().documentLayout().blockBoundingRect(block).top()
                self.verticalScrollBar().setValue(round(top))

    def _blocks(self) -> list[QTextBlock]:
        document = self.document()
        return [document.findBlockByNumber(i) for i in range(document.blockCount())]

    def _style_block(self, block: QTextBlock) -> None:
        cursor, style = QTextCursor(block), block.blockFormat()
        if style.headingLevel():
            style.setTopMargin(18 if block.blockNumber() else 0)
            style.setBottomMargin(6)
        elif style.hasProperty(QTextFormat.Property.BlockCodeLanguage):
            style.setBackground(QColor(colours().window))
            style.setNonBreakableLines(False)
            style.setTextIndent(8)
        elif cursor.currentTable() is None and block.text().strip("\ufffc"):  # Not a picture.
            style.setLineHeight(125, QTextBlockFormat.LineHeightTypes.ProportionalHeight.value)
        cursor.setBlockFormat(style)


def _style_table(table: QTextTable) -> None:
    style = table.format()
    style.setBorderCollapse(True)
    style.setBorder(1)
    style.setBorderStyle(QTextFrameFormat.BorderStyle.BorderStyle_Solid)
    style.setBorderBrush(QColor(colours().line))
    style.setCellPadding(5)
    style.setTopMargin(6)
    style.setBottomMargin(10)
    table.setFormat(style)
    for column in range(table.columns()):
        cell = table.cellAt(0, column)
        heading = cell.format()
        heading.setBackground(QColor(colours().window))
        cell.setFormat(heading)


class Manual(QDialog):
    """The list of pages, a search through them, and the page that is open."""

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.setWindowTitle("Manual")
        self._pages = _pages(shipped("docs"))
        self.search = QLineEdit(placeholderText="Search", clearButtonEnabled=True)
        self.search.setAccessibleName("Search the manual")
        self.contents = QListWidget()
        self.contents.setSpacing(2)
        self.contents.setWordWrap(True)
        self.contents.setAccessibleName("Contents")
        self.page = _MarkdownBrowser(shipped("docs"))
        for name, markdown in self._pages.items():
            item = QListWidgetItem(markdown.partition("\n")[0].strip("# "), self.contents)
            item.setData(_NAME, name)
        side = QVBoxLayout()
        for widget in (self.search, self.contents):
            widget.setFixedWidth(self.fontMetrics().averageCharWidth() * 32)
            side.addWidget(widget)
        layout = QHBoxLayout(self)
        layout.addLayout(side)
        layout.addWidget(self.page, 1)
        self.contents.currentItemChanged.connect(self._show_item)
        self.page.anchorClicked.connect(self._open_link)
        self.search.textChanged.connect(self._filter)
        self.search.returnPressed.connect(self._find_next)
        QShortcut(QKeySequence.StandardKey.Find, self).activated.connect(self.search.setFocus)
        self.resize(QSize(1000, 700).boundedTo(self.screen().availableSize() * 0.85))
        self.open_page("index.md")

    def open_page(self, name: str) -> None:
        if name in self._pages:
            self.search.clear()
            self.contents.setCurrentRow(list(self._pages).index(name))

    def _show_item(self, item: QListWidgetItem | None) -> None:
        if item is not None:
            self.page.show_page(self._pages[item.data(_NAME)])
            self._find_next()

    def _open_link(self, url: QUrl) -> None:
        if url.scheme() in ("http", "https"):
            QDesktopServices.openUrl(url)
            return
        self.open_page(url.fileName())
        self.page.go_to(url.fragment())

    def _filter(self, words: str) -> None:
        found = [words.casefold() in markdown.casefold() for markdown in self._pages.values()]
        for row, holds_words in enumerate(found):
            self.contents.setRowHidden(row, not holds_words)
        if any(found) and not found[self.contents.currentRow()]:
            self.contents.setCurrentRow(found.index(True))
        self.page.moveCursor(QTextCursor.MoveOperation.Start)
        self._find_next()

    def _find_next(self) -> None:
        if (words := self.search.text()) and not self.page.find(words):
            self.page.moveCursor(QTextCursor.MoveOperation.Start)
            self.page.find(words)
