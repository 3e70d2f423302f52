"""pyqtgraph's legend, in rows above the curves, where it hides none of them."""

import html
import math
from collections.abc import Sequence

import pyqtgraph as pg
from PySide6.QtGui import QFontInfo

from cusumgui.render.plots.look import Look
from cusumgui.text import left_to_right

_ROW = 20
_BESIDE_TEXT = 38
"""The width of an entry's sample and margins."""


class Legend(pg.LegendItem):  # type: ignore[misc]
    """A legend in which a click on an entry hides its curve, or shows it again."""

    def __init__(self) -> None:
        super().__init__(size=(0, 0), horSpacing=2, frame=False)
        self.layout.setContentsMargins(0, 0, 0, 0)
        self.setFlag(self.GraphicsItemFlag.ItemIgnoresTransformations, False)
        self._asked: object = None
        self._built: object = None

    def arrange(self, entries: Sequence[tuple[object, str]], room: float, look: Look) -> None:
        """Name the items, in as many columns as fit the room."""
        if (asked := (entries, room, look)) == self._asked:
            return
        self._asked, lettering = asked, look.lettering
        texts = [lettering.fitted(text, room - _BESIDE_TEXT) for _, text in entries]
        widths = [math.ceil(lettering.width(text)) + _BESIDE_TEXT for text in texts]
        spans = ([max(widths[i::n]) for i in range(n)] for n in range(len(texts), 0, -1))
        columns = next((span for span in spans if sum(span) <= room), [room])
        if (built := ([item for item, _ in entries], len(columns), look)) != self._built:
            self._built = built
            self.clear()
            self.setColumnCount(len(columns))
            self.setLabelTextColor(look.theme.text)
            self.setLabelTextSize(f"{QFontInfo(lettering.font).pixelSize()}px")
            for item, _ in entries:
                self.addItem(item, "")
                words = self.items[-1][1].item
                words.setFont(lettering.font)
                words.document().setDocumentMargin(max((_ROW - lettering.height) / 2, 1))
        shown = [html.escape(left_to_right(text)) for text in texts]
        for (_, label), text in zip(self.items, shown, strict=True):
            if label.text != text:
                label.setText(text)
        rows = math.ceil(len(texts) / len(columns))
        self.resize(sum(columns), rows * max(_ROW, lettering.height + 2))
        self.layout.activate()

    def mouseDragEvent(self, event: object) -> None:
        """Ignore a drag, so that the legend stays in its place."""
