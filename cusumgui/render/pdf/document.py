"""A report laid out on pages, for a PDF file or a preview."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from PySide6.QtCore import QBuffer, QMarginsF, QRectF, QSizeF
from PySide6.QtGui import QColor, QFontMetrics, QImage, QPageSize, QPainter, QPdfWriter

from cusumgui.content.blocks import Figure, Report, Table
from cusumgui.progress import checkpoint
from cusumgui.render.application import ensure_application, report_font
from cusumgui.render.grids import report_details
from cusumgui.render.pdf.blocks import report_strips
from cusumgui.render.pdf.flow import HAIRLINE, SMALL, Strip, paginate
from cusumgui.render.theme import PRINT
from cusumgui.version import __version__

_DPI = 96
_MARGINS = QMarginsF(76, 62, 62, 74)
"""The margins in pixels. The left leaves room for a binder's holes, the bottom for the footer."""

LayOut = Callable[[Report, QSizeF], list[Strip]]
"""Makes the strips, given the size of a page within its margins."""
_FIRST_DOUBTFUL = "\u0250"
"""The shipped font has every letter before this one."""
_MOST_ROWS = 1000
_MOST_NAMED = 8


class Pages:
    """The pages of a report on "A4" or "Letter" paper. `size` is in pixels of 1/96 inch.

    Make and paint it in one thread, since Qt's fonts belong to the thread that measured them.
    """

    def __init__(self, report: Report, paper: str = "A4", lay_out: LayOut = report_strips) -> None:
        ensure_application()
        self.report = report
        self._title = " ".join(report.title.split())
        self._details = dict(report_details(report))
        self._paper = QPageSize(QPageSize.PageSizeId[paper])
        self.size: QSizeF = self._paper.size(QPageSize.Unit.Point) * (_DPI / 72)
        self._body = QRectF(0, 0, self.size.width(), self.size.height()).marginsRemoved(_MARGINS)
        self._pages = paginate(lay_out(report, self._body.size()), self._body.height())

    def __len__(self) -> int:
        return len(self._pages)

    def paint(self, painter: QPainter, index: int) -> None:
        """Paint a page from the painter's origin."""
        for top, strip in self._pages[index].strips:
            painter.save()
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.translate(self._body.left(), self._body.top() + top)
            strip.paint(painter, strip.height)
            painter.restore()
        self._paint_footer(painter, index)

    def image(self, index: int, scale: float = 1.0) -> QImage:
        """A page as an image of `size` times `scale`."""
        image = QImage((self.size * scale).toSize(), QImage.Format.Format_RGB32)
        image.fill(QColor(PRINT.background))
        with QPainter(image) as painter:
            painter.scale(scale, scale)
            self.paint(painter, index)
        return image

    def pdf_bytes(self) -> bytes:
        """The content of the PDF file, with its fonts embedded and its plots as vectors."""
        buffer = QBuffer()
        buffer.open(QBuffer.OpenModeFlag.WriteOnly)
        writer = QPdfWriter(buffer)
        writer.setResolution(_DPI)
        writer.setPageSize(self._paper)
        writer.setPageMargins(QMarginsF(0, 0, 0, 0))
        writer.setTitle(self._title)
        writer.setAuthor(self._details.get("Author", ""))
        writer.setCreator(f"cusumgui {__version__}")
        with QPainter(writer) as painter:
            for index in range(len(self)):
                checkpoint(index / len(self))
                if index:
                    writer.newPage()
                self.paint(painter, index)
        return bytes(buffer.data().data())

    def _paint_footer(self, painter: QPainter, index: int) -> None:
        body, lettering = self._body, replace(SMALL, verbatim=True).lettering()
        top = body.bottom() + 16
        painter.fillRect(QRectF(body.left(), top, body.width(), 0.7), QColor(HAIRLINE))
        stamp = f"cusumgui {__version__}  ·  {self._details['Date']}  ·  "
        stamp += f"Page {index + 1} of {len(self)}"
        room = body.width() - lettering.width(stamp)
        lettering.write(painter, body.left() + room, top + 5, stamp, SMALL.colour)
        title = lettering.fitted(self._title, room - 24)
        lettering.write(painter, body.left(), top + 5, title, SMALL.colour)


def _texts(report: Report) -> Iterator[str]:
    yield report.title
    yield from (value for _, value in report.details)
    for block in (block for section in report.sections for block in section.blocks):
        if isinstance(block, Table):
            yield from (block.title, block.note, *(column.title for column in block.columns))
            for row in block.rows[:_MOST_ROWS]:
                yield from (cell for cell in row if isinstance(cell, str))
        elif isinstance(block, Figure):
            yield from (block.title, block.note, block.x.title, block.y.title)
            yield from (series.label for series in block.series)
            yield from (block.x.labels[i] for i in range(min(len(block.x.labels), _MOST_ROWS)))
        else:
            yield block.text


def font_warning(report: Report) -> str:
    """A sentence on the characters that a PDF would show as boxes; empty where there is none."""
    used = dict.fromkeys("".join(_texts(report)))
    # This asks the system's fonts too, on which Qt falls back.
    prints = QFontMetrics(report_font()).inFontUcs4
    lacking = [c for c in used if c >= _FIRST_DOUBTFUL and c.isprintable() and not prints(ord(c))]
    if not lacking:
        return ""
    named = " ".join(lacking[:_MOST_NAMED]) + (" …" if len(lacking) > _MOST_NAMED else "")
    return (
        f"This computer has no font for {named} (from U+{ord(lacking[0]):04X}), so the PDF shows "
        "boxes in their place. Install a font for that script, or change the text."
    )
