"""A figure with its title as a PNG or SVG file, or on the clipboard, in print colours."""

import os
from pathlib import Path

from PySide6.QtCore import QBuffer, QRectF, QSize
from PySide6.QtGui import QColor, QGuiApplication, QImage, QImageWriter, QPainter
from PySide6.QtSvg import QSvgGenerator

from cusumgui.content.blocks import Figure
from cusumgui.errors import InputError
from cusumgui.files import write_atomically
from cusumgui.render.application import ensure_application, report_font
from cusumgui.render.lettering import Lettering, wrapped
from cusumgui.render.plots.paper import paint_figure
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
