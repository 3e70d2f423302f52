"""Strips of a page, and how they flow from one page to the next."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace

from PySide6.QtGui import QPainter

from cusumgui.render.application import report_font
from cusumgui.render.lettering import Lettering, wrapped
from cusumgui.render.theme import PRINT

ACCENT = "#0b4f7c"
TINT = "#e9f1f7"
HAIRLINE = "#d3d8de"
LEADING = 1.22


@dataclass(frozen=True)
class Strip:
    """What is never split across pages. `paint` draws it, given its height, from the origin."""

    height: float
    paint: Callable[[QPainter, float], None]
    gap: float = 0.0
    """The space above it, unless it opens a page."""
    keep: bool = False
    """Whether it stays on one page with the next strip."""
    reprise: tuple["Strip", ...] = ()
    """What goes above it where it opens a page: a table's headings."""
    give: float = 0.0
    """How much of its height it gives up to fit at the foot of a page."""
    opens_page: bool = False

    def lowered(self, share: float) -> "Strip":
        """The strip after giving up this share of what it can."""
        loss = share * self.give
        return replace(self, height=self.height - loss, give=self.give - loss) if loss else self


@dataclass(frozen=True)
class Style:
    """The size of type in pixels, its weight and its colour."""

    pixels: int
    bold: bool = False
    colour: str = PRINT.text
    verbatim: bool = False
    """The text is the user's alone, and may run from right to left."""

    def lettering(self) -> Lettering:
        return Lettering(report_font(self.pixels, bold=self.bold), verbatim=self.verbatim)


BODY = Style(11)
SMALL = Style(10, colour=PRINT.muted)
CAPTION = Style(11, bold=True)


@dataclass
class Page:
    """Strips, each with its distance from the top of the text area."""

    strips: list[tuple[float, Strip]] = field(default_factory=list)
    used: float = 0.0

    def add(self, strip: Strip) -> None:
        if not self.strips:
            for heading in strip.reprise:
                self.add(heading)
        top = self.used + strip.gap if self.strips else 0.0
        self.strips.append((top, strip))
        self.used = top + strip.height


def paginate(strips: list[Strip], height: float) -> list[Page]:
    """The strips on pages, made a little lower throughout where that saves a page."""
    trials = (_fill_pages((s.lowered(share) for s in strips), height) for share in (0.0, 0.4, 0.8))
    return min(trials, key=len)


def _fill_pages(strips: Iterable[Strip], height: float) -> list[Page]:
    """Fill pages of the given height, breaking only after a strip that does not keep."""
    pages = [Page()]
    for group in _groups(strips):
        if group[0].opens_page and pages[-1].strips:
            pages.append(Page())
        need = sum(strip.gap + strip.height for strip in group)
        excess = pages[-1].used + need - height
        give = sum(strip.give for strip in group)
        if 0 < excess <= give:
            group = [strip.lowered((excess + 0.01) / give) for strip in group]
        elif excess > 0 and need <= height and pages[-1].strips:
            pages.append(Page())
        for strip in group:
            if pages[-1].strips and pages[-1].used + strip.gap + strip.height > height:
                pages.append(Page())
            pages[-1].add(strip)
    return pages


def _groups(strips: Iterable[Strip]) -> Iterator[list[Strip]]:
    group = []
    for strip in strips:
        group.append(strip)
        if not strip.keep:
            yield group
            group = []
    if group:
        yield group


def paragraph(
    text: str, style: Style, width: float, *, gap: float = 0.0, keep: bool = False
) -> list[Strip]:
    """A strip for each line, with no line left alone at the foot or the head of a page."""
    if not text:
        return []
    lettering = style.lettering()
    lines = wrapped(text, lettering, width)

    def strip(index: int) -> Strip:
        def paint(painter: QPainter, height: float) -> None:
            top = (height - lettering.height) / 2
            lettering.write(painter, 0, top, lines[index], style.colour)

        held = keep or (index in (0, len(lines) - 2) and index < len(lines) - 1)
        return Strip(lettering.height * LEADING, paint, 0.0 if index else gap, held)

    return [strip(index) for index in range(len(lines))]


def keep_with_next(strips: list[Strip], keep: bool = True) -> list[Strip]:
    """The strips, with the last one kept with the next, or let go."""
    return [*strips[:-1], *(replace(strip, keep=keep) for strip in strips[-1:])]
