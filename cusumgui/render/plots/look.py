"""The colours, type and pens of a plot, on a screen or on paper."""

from dataclasses import dataclass

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPen

from cusumgui.render.lettering import Lettering
from cusumgui.render.theme import Theme

_DASHES = {"dashed": [4.0, 2.5], "dotted": [1.0, 1.8]}


@dataclass(frozen=True)
class Look:
    """How a plot is drawn. `density` is the device's pixels to one of the drawing."""

    theme: Theme
    lettering: Lettering
    density: float
    paper: bool = False

    def pen(self, colour: QColor | str, width: float = 1.0, style: str = "line") -> QPen:
        """Return a pen.

        On paper it is finer and grows with the page; a hairline is whole pixels.
        """
        scale = 0.8 if self.paper else max(int(self.density), 1) if width == 1 else self.density
        pen = QPen(QColor(colour), width * scale)
        pen.setCosmetic(not self.paper)
        pen.setCapStyle(Qt.PenCapStyle.FlatCap)
        if style in _DASHES:
            pen.setDashPattern([length * max(1.0, 1.8 / width) for length in _DASHES[style]])
        return pen


def tinted(colour: QColor | str, alpha: int) -> QColor:
    tint = QColor(colour)
    tint.setAlpha(alpha)
    return tint
