"""A report's title, sections and signature lines as strips of a page."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count, takewhile

from PySide6.QtCore import QRectF, QSizeF
from PySide6.QtGui import QColor, QPainter

from cusumgui.content.blocks import Block, Figure, Report, Section, Table, Text
from cusumgui.progress import checkpoint
from cusumgui.render.grids import report_details
from cusumgui.render.pdf.flow import (
    ACCENT,
    BODY,
    CAPTION,
    SMALL,
    TINT,
    Page,
    Strip,
    Style,
    keep_with_next,
    paragraph,
)
from cusumgui.render.pdf.table import table_strips
from cusumgui.render.plots.pictures import paint_figure
from cusumgui.render.theme import PRINT

_FIGURE_HEIGHT = 270.0
_LEAST_FIGURE_HEIGHT = 205.0
_GUTTER = 16.0
_PANELS = {"lead": (Style(12), TINT, ACCENT), "warning": (BODY, "#fdf1e3", "#d55e00")}


def report_strips(report: Report, room: QSizeF) -> list[Strip]:
    """The whole report, from its title to the lines to sign on."""
    # A signature alone on a page would vouch for nothing.
    return [*keep_with_next(list(_contents(report, room.width()))), _signatures(room.width())]


def _sections(report: Report) -> list[Section]:
    """The sections with the front figure moved into the first, whose texts are not repeated."""
    sections = list(report.sections)
    if report.front is not None:
        first, *later = sections
        opening = [*takewhile(lambda b: isinstance(b, Text) and b.tone != "plain", first.blocks)]
        said = {block.text for block in first.blocks if isinstance(block, Text)}

        def is_new(block: Block) -> bool:
            return block.text not in said if isinstance(block, Text) else block is not report.front

        sections = [
            replace(first, blocks=(*opening, report.front, *first.blocks[len(opening) :])),
            *(replace(each, blocks=tuple(filter(is_new, each.blocks))) for each in later),
        ]
    return [each for each in sections if each.blocks]


def _contents(report: Report, width: float) -> Iterator[Strip]:
    yield from title_strips(report, width, 22 if len(report.title) <= 90 else 16)
    tables, figures, after_page = count(1), count(1), False
    for number, section in enumerate(_sections(report), 1):
        heading = f"{number}  {section.title}"
        first_line, *lines = paragraph(heading, Style(15, True, ACCENT), width, gap=24, keep=True)
        yield from (replace(first_line, opens_page=section.new_page or after_page), *lines)
        after_page = section.new_page
        opening = True
        shared = [b for b in section.blocks if isinstance(b, Figure) and b.x.shared]
        for block, beside in _abreast(section.blocks):
            checkpoint()
            opening = opening and isinstance(block, Text)
            if isinstance(block, Table):
                yield from table_strips(block, width, f"Table {next(tables)}")
            elif isinstance(block, Figure):
                half = width if beside is None else (width - _GUTTER) / 2
                first, *second = (
                    _figure(each, half, f"Figure {next(figures)}", shared)
                    for each in filter(None, (block, beside))
                )
                yield from [_pair(first, second[0], half + _GUTTER)] if second else first
            else:
                # An introduction stays with what it introduces.
                leads = opening and block is not section.blocks[-1]
                yield from keep_with_next(text_strips(block, width), leads)


def _abreast(blocks: Sequence[Block]) -> Iterator[tuple[Block, Figure | None]]:
    """Each block, with the next one if both are figures that need only half the width."""
    rest = list(blocks)
    while rest:
        block = rest.pop(0)
        match block, rest:
            case Figure(small=True), [Figure(small=True) as beside, *rest]:
                yield block, beside
            case _:
                yield block, None


def _pair(left: list[Strip], right: list[Strip], indent: float) -> Strip:
    """Two columns of strips as one strip, whose plots give up height alike."""
    full = max(sum(s.gap + s.height for s in column) - column[0].gap for column in (left, right))
    give = _FIGURE_HEIGHT - _LEAST_FIGURE_HEIGHT

    def paint(painter: QPainter, height: float) -> None:
        for x, column in ((0.0, left), (indent, right)):
            page = Page()
            for strip in column:
                page.add(strip.lowered((full - height) / give))
            for top, strip in page.strips:
                painter.save()
                painter.translate(x, top)
                strip.paint(painter, strip.height)
                painter.restore()

    return Strip(full, paint, left[0].gap, give=give)


def title_strips(report: Report, width: float, type_size: int) -> Iterator[Strip]:
    """The title over the details."""
    yield from paragraph(report.title, Style(type_size, True, ACCENT, verbatim=True), width)
    yield Strip(1.5, lambda p, h: p.fillRect(QRectF(0, 0, width, h), QColor(ACCENT)), gap=6)
    details = report_details(report)
    names = replace(BODY, colour=PRINT.muted)
    lettering = names.lettering()
    indent = min(max(lettering.width(name) for name, _ in details) + 18, width / 3)
    for row, (name, value) in enumerate(details):
        (label,) = paragraph(lettering.fitted(name, indent - 6) or " ", names, width)
        lines = paragraph(value, replace(BODY, verbatim=True), width - indent, gap=1 if row else 8)
        yield indented(lines[0], indent, label)
        yield from (indented(line, indent, None) for line in lines[1:])


def indented(strip: Strip, indent: float, beside: Strip | None) -> Strip:
    """The strip moved right, after painting another at the margin."""

    def paint(painter: QPainter, height: float) -> None:
        if beside is not None:
            beside.paint(painter, height)
        painter.translate(indent, 0)
        strip.paint(painter, height)

    return replace(strip, paint=paint)


def text_strips(text: Text, width: float) -> list[Strip]:
    if text.tone == "plain":
        return paragraph(text.text, BODY, width, gap=9)
    style, fill, bar = _PANELS[text.tone]

    def paint(painter: QPainter, height: float) -> None:
        # The overlap hides the seams that viewers leave between abutting fills.
        painter.fillRect(QRectF(0, -0.8, width, height + 0.8), QColor(fill))
        painter.fillRect(QRectF(0, -0.8, 3, height + 0.8), QColor(bar))

    edge = Strip(6, paint)
    lines = paragraph(text.text, style, width - 24, keep=True)
    return [replace(edge, gap=10, keep=True), *(indented(s, 13, edge) for s in lines), edge]


def _figure(figure: Figure, width: float, name: str, shared: list[Figure]) -> list[Strip]:
    aligned = shared if figure in shared else []

    def paint(painter: QPainter, height: float) -> None:
        paint_figure(painter, figure, QRectF(0, 0, width, height), 10, aligned)

    title = f"{name}. {figure.title}" if figure.title else name
    strips = paragraph(title, CAPTION, width, gap=14, keep=True)
    strips.append(Strip(_FIGURE_HEIGHT, paint, 3, give=_FIGURE_HEIGHT - _LEAST_FIGURE_HEIGHT))
    return keep_with_next(strips, bool(figure.note)) + paragraph(figure.note, SMALL, width, gap=2)


def _signatures(width: float) -> Strip:
    """Lines for the names, signatures and dates of the author and of who approves."""
    role, small = CAPTION.lettering(), SMALL.lettering()
    fields = (("Name", 0.16, 0.45), ("Signature", 0.48, 0.80), ("Date", 0.83, 1.0))

    def paint(painter: QPainter, height: float) -> None:
        for row, who in enumerate(("Prepared by", "Approved by")):
            line = 26 + row * 50
            role.write(painter, 0, line - role.height, who, PRINT.text)
            for name, start, end in fields:
                rule = QRectF(start * width, line, (end - start) * width, 0.7)
                painter.fillRect(rule, QColor(PRINT.text))
                small.write(painter, rule.left(), line + 3, name, PRINT.muted)

    return Strip(92, paint, gap=26)
