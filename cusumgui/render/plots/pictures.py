"""A figure in print colours: on a page, in a PNG or SVG file, or on the clipboard."""

import os
from collections.abc import Sequence
from functools import cache, partial
from pathlib import Path

import pyqtgraph as pg
from PySide6.QtCore import QBuffer, QRectF, QSize
from PySide6.QtGui import QColor, QGuiApplication, QImage, QImageWriter, QPainter, QPicture
from PySide6.QtSvg import QSvgGenerator

from cusumgui.content.blocks import Figure
from cusumgui.errors import InputError
from cusumgui.files import write_atomically
from cusumgui.render.application import ensure_application, in_gui_thread, report_font
from cusumgui.render.lettering import Lettering, wrapped
from cusumgui.render.plots.item import FigureItem
from cusumgui.render.plots.look import Look
from cusumgui.render.theme import PRINT

_SIZE = QSize(720, 440)
_MARGIN = 12.0
_SHARPNESS = 2.5
"""Image pixels to a pixel of the drawing: 240 to the inch."""


def save_picture(figure: Figure, path: str | os.PathLike[str]) -> None:
    """Write the figure as PNG or SVG, by the suffix of `path`."""
    writers = {".png": _png, ".svg": _svg}
    if (suffix := Path(path).suffix.lower()) not in writers:
        raise InputError(f"A picture's name must end in .png or .svg, unlike {Path(path).name}.")
    write_atomically(path, writers[suffix](figure))


def copy_picture(figure: Figure) -> None:
    """Put the figure on the clipboard as an image."""
    QGuiApplication.clipboard().setImage(_image(figure))


def _paint(figure: Figure, painter: QPainter) -> None:
    area = QRectF(0, 0, _SIZE.width(), _SIZE.height())
    painter.fillRect(area, QColor(PRINT.background))
    area.adjust(_MARGIN, _MARGIN, -_MARGIN, -_MARGIN / 2)
    heading = Lettering(report_font(14, bold=True))
    for line in wrapped(figure.title, heading, area.width())[:3]:
        heading.write(painter, area.left(), area.top(), line, PRINT.text)
        area.setTop(area.top() + heading.height + 4)
    paint_figure(painter, figure, area, 12)


def _image(figure: Figure) -> QImage:
    ensure_application()
    image = QImage(_SIZE * _SHARPNESS, QImage.Format.Format_RGB32)
    with QPainter(image) as painter:
        painter.scale(_SHARPNESS, _SHARPNESS)
        _paint(figure, painter)
    image.setDotsPerMeterX(round(96 * _SHARPNESS / 0.0254))
    image.setDotsPerMeterY(image.dotsPerMeterX())
    return image


def _png(figure: Figure) -> bytes:
    buffer = QBuffer()
    QImageWriter(buffer, b"png").write(_image(figure))
    return bytes(buffer.data().data())


def _svg(figure: Figure) -> bytes:
    family = report_font().family()
    buffer = QBuffer()
    generator = QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)
    generator.setOutputDevice(buffer)
    generator.setResolution(96)
    generator.setSize(_SIZE)
    generator.setViewBox(QRectF(0, 0, _SIZE.width(), _SIZE.height()))
    generator.setTitle(figure.title)
    with QPainter(generator) as painter:
        _paint(figure, painter)
    text = bytes(buffer.data().data()).decode()
    # The font is not embedded, so name others of the same widths for a reader who lacks it.
    text = text.replace(f'font-family="{family}"', f'font-family="{family}, Verdana, sans-serif"')
    return "".join(c for c in text if c >= " " or c == "\n").encode()


def paint_figure(
    painter: QPainter, figure: Figure, area: QRectF, type_size: int, aligned: Sequence[Figure] = ()
) -> None:
    """Paint the figure in `area`, with a left margin that would suit the `aligned` ones too."""
    size = QRectF(0, 0, round(area.width()), round(area.height()))
    in_gui_thread(partial(_easel, type_size))
    margins = [in_gui_thread(partial(_margin, other, size, type_size)) for other in aligned]
    picture = in_gui_thread(partial(_record, figure, size, type_size, max(margins, default=0)))
    painter.save()
    painter.translate(area.topLeft())
    device = painter.device()  # Playing scales by the resolutions, but these pixels are the same.
    painter.scale(
        picture.logicalDpiX() / device.logicalDpiX(), picture.logicalDpiY() / device.logicalDpiY()
    )
    picture.play(painter)
    painter.restore()


@cache
def _easel(type_size: int) -> pg.GraphicsView:
    """A plot that is never shown."""
    view = pg.GraphicsView(background=None)
    look = Look(PRINT, Lettering(report_font(type_size)), 2.0, paper=True)
    view.item = FigureItem(look, in_sight=lambda: False)
    view.addItem(view.item)
    return view


def _drawn(figure: Figure, size: QRectF, type_size: int, margin: int = 0) -> FigureItem:
    item: FigureItem = _easel(type_size).item
    item.least_margin = margin
    item.setGeometry(size)
    item.show_figure(figure)
    item.catch_up()
    return item


def _margin(figure: Figure, size: QRectF, type_size: int) -> int:
    return _drawn(figure, size, type_size).left.room


def _record(figure: Figure, size: QRectF, type_size: int, margin: int) -> QPicture:
    item, picture = _drawn(figure, size, type_size, margin), QPicture()
    for scatter in (curve.scatter for curve in item.listDataItems()):
        scatter.setExportMode(True)
    with QPainter(picture) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        item.scene().render(painter, size, size)
    return picture
