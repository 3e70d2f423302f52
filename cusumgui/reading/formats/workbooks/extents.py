"""How far each sheet's cells reach, found before the workbook library lays them out."""

import re
import zipfile

from cusumgui.reading.cells.text import letter_index
from cusumgui.reading.formats.workbooks.parts import blocks, is_ods, ods_cells, ods_rows, xlsx_parts

_FILLED_CELL = re.compile(rb'<(?:\w+:)?c r="([A-Z]{1,3})(\d{1,9})"[^<>/]{0,200}>')


def extents(archive: zipfile.ZipFile) -> dict[str, tuple[int, int]]:
    """The rows and columns from A1 to the furthest cells that hold anything."""
    if not is_ods(archive):
        return {name: _xlsx_extent(archive, part) for name, part in xlsx_parts(archive).items()}
    found: dict[str, tuple[int, int]] = {}
    for name, rows, _, xml in ods_rows(archive):
        height, width = found.get(name, (0, 0))
        filled = [columns.stop for columns, tag in ods_cells(xml) if b"value-type" in tag]
        found[name] = (rows[-1], max(width, filled[-1])) if filled else (height, width)
    return found


def _xlsx_extent(archive: zipfile.ZipFile, part: str) -> tuple[int, int]:
    height = width = 0
    for block in blocks(archive, part):
        if cells := _FILLED_CELL.findall(block):
            columns = {letters for letters, _ in cells}
            width = max(width, *(letter_index(letters.decode()) + 1 for letters in columns))
            height = max(height, int(cells[-1][1]))
    return height, width
