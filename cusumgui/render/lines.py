"""Breaking plain text into lines that fit."""

from PySide6.QtGui import QTextLayout, QTextOption

from cusumgui.render.canvas import Lettering


def wrapped(text: str, lettering: Lettering, width: float) -> list[str]:
    """The lines of `text`, broken between words where that is possible."""
    lines = []
    for paragraph in text.expandtabs(4).splitlines() or [""]:
        if lettering.width(paragraph) <= width:
            lines.append(paragraph)
            continue
        option = QTextOption()
        option.setWrapMode(QTextOption.WrapMode.WrapAtWordBoundaryOrAnywhere)
        layout = QTextLayout(paragraph, lettering.font)
        layout.setTextOption(option)
        units = paragraph.encode("utf-16-le", "replace")  # Qt counts in UTF-16.
        layout.beginLayout()
        while (line := layout.createLine()).isValid():
            line.setLineWidth(width)
            start, end = 2 * line.textStart(), 2 * (line.textStart() + line.textLength())
            lines.append(units[start:end].decode("utf-16-le", "replace").rstrip())
        layout.endLayout()
    return lines
