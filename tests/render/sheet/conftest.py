import shutil
import subprocess
from dataclasses import replace

import openpyxl
import pytest
from python_calamine import CalamineWorkbook

from cusumgui.render.export import export_sheet

FIRST_ROW, FIRST_COLUMN = 5, 3


@pytest.fixture(scope="session")
def recalculated(tmp_path_factory):
    """Types rows into the logs of workbooks, and reads what LibreOffice makes of them.

    It takes {name: (sheet, rows, numbers of the rows to mark)}, and gives each log's columns.
    """
    if (office := shutil.which("soffice")) is None:
        pytest.skip("LibreOffice is missing: the test task installs it only as root on Linux.")

    def recalculate(cases):
        folder = tmp_path_factory.mktemp("workbooks")
        paths = {name: folder / f"{index}.xlsx" for index, name in enumerate(cases)}
        for name, (sheet, rows, marked) in cases.items():
            export_sheet(replace(sheet, log=replace(sheet.log, rows=len(rows) + 2)), paths[name])
            book = openpyxl.load_workbook(paths[name])
            for number, row in enumerate(rows, 1):
                cells = [*row, *[None] * len(sheet.log.worked), "x" if number in marked else None]
                for column, cell in enumerate(cells, FIRST_COLUMN):
                    book["Log"].cell(FIRST_ROW + number - 1, column, cell)
            book.save(paths[name])  # With no values of the formulas.
        profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
        command = [
            office,
            profile,
            "--headless",
            "--convert-to",
            "xlsx",
            "--outdir",
            folder / "out",
        ]
        subprocess.run([*command, *paths.values()], check=True, capture_output=True, timeout=600)
        return {name: _columns(folder / "out" / path.name) for name, path in paths.items()}

    return recalculate


def _columns(path):
    rows = CalamineWorkbook.from_path(path).get_sheet_by_name("Log").to_python()
    return {title: cells[:-2] for title, _, *cells in zip(*rows[FIRST_ROW - 3 :], strict=True)}
