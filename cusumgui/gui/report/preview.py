"""The pages of a report as pictures, which are made in the worker."""

from collections.abc import Iterator
from typing import NamedTuple

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QImage, QPalette, QPixmap, QResizeEvent
from PySide6.QtWidgets import QLabel, QScrollArea, QVBoxLayout, QWidget

from cusumgui.gui.views.veil import Veil
from cusumgui.render.pdf.document import Pages
from cusumgui.render.pdf.glyphs import font_warning

MOST_PAGES = 30
_WIDEST = 900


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
    """New pages take the places of old ones, so that the view stays where it was scrolled to."""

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
