"""English lines run from left to right, whatever the script of the user's words in them."""

import pytest
from PySide6.QtGui import QImage, QPainter, QTextLayout

from cusumgui.render.application import report_font
from cusumgui.render.lettering import Lettering
from cusumgui.text import left_to_right

UNITS = ["ملغ", "מ״מ"]


def places(text, parts):
    """Where Qt puts the middle of each of the `parts`, which follow each other in the text."""
    layout = QTextLayout(text, report_font())
    layout.beginLayout()
    line = layout.createLine()
    layout.endLayout()
    found, start = [], 0
    for part in parts:
        start = text.index(part, start)
        found.append(line.cursorToX(start + 1)[0])
        start += len(part)
    return found


@pytest.mark.parametrize("unit", UNITS)
@pytest.mark.parametrize(
    "parts",
    [
        ["{}", " is caught in ", "17.0", " samples."],
        ["500.68", " ", "{}", " or ", "496.76", " ", "{}"],
        ["From ", "10", " ", "{}", ", ", "20", " ", "{}", " (", "0.5", " sigma)"],
        ["Add (", "497.7", " ", "{}", " − ", "12.5", ")"],
    ],
)
def test_the_parts_of_a_line_keep_their_order(unit, parts):
    parts = [part.format(unit) for part in parts]
    seen = [part for part in parts if any(map(str.isalnum, part))]
    found = places(left_to_right("".join(parts)), seen)
    assert found == sorted(found)


@pytest.mark.parametrize(
    "words", [["خط", " التعبئة", " AB", " رقم", " 31", " (الوزن)"], ["קו", " 31,", " משמרת"]]
)
def test_a_name_stays_whole_and_runs_from_right_to_left(words):
    text = left_to_right(f"Sheet: {''.join(words)}, page 2")
    before, *name, after = places(text, ["Sheet", *(x.strip(" (,)") for x in words), "page"])
    assert [before, *name[::-1], after] == sorted([before, *name, after])


def drawn(lettering, text):
    image = QImage(400, 30, QImage.Format.Format_RGB32)
    image.fill(0xFFFFFF)
    with QPainter(image) as painter:
        lettering.write(painter, 5, 5, text, "black")
    return image


@pytest.mark.parametrize("unit", UNITS)
def test_a_line_that_opens_with_the_unit_has_it_on_the_left(unit):
    plain, verbatim = Lettering(report_font()), Lettering(report_font(), verbatim=True)
    line, box = f"{unit} or more.", (0, 0, 4 + int(plain.width(unit)), 30)
    assert drawn(plain, line).copy(*box) == drawn(plain, unit).copy(*box)
    assert drawn(verbatim, line).copy(*box) != drawn(plain, unit).copy(*box)
