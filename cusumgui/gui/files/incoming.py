"""Data as it reaches the window: a chosen file, a dropped one, or copied cells."""

import os
from pathlib import Path

from PySide6.QtCore import QMimeData
from PySide6.QtWidgets import QWidget

from cusumgui.gui.files import file_dialogs
from cusumgui.gui.widgets import warn
from cusumgui.reading.source import DataSource

MOST_PASTED = 2_000_000
"""The most characters of pasted data, all of which is saved in the design file."""

SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".xlsx", ".xlsm", ".xls", ".ods")
_FILTERS = f"Data (*{' *'.join(SUFFIXES)});;All files (*)"


def of_file(path: Path) -> DataSource:
    return DataSource(path=os.path.abspath(path))


def chosen(parent: QWidget) -> DataSource | None:
    """Ask for a file of data. None where the user cancels."""
    path = file_dialogs.ask_open(parent, "Open Data", _FILTERS)
    return None if path is None else of_file(path)


def file_in(content: QMimeData) -> Path | None:
    return next((Path(url.toLocalFile()) for url in content.urls() if url.isLocalFile()), None)


def received(parent: QWidget, content: QMimeData | None) -> DataSource | None:
    """The file or the text that was dropped or pasted, or None after saying why not."""
    text = "" if content is None else content.text()
    if content is not None and (path := file_in(content)) is not None:
        return of_file(path)
    if not text.strip():
        warn(parent, "There is nothing to paste.", "Copy the cells with your data first.")
    elif len(text) > MOST_PASTED:
        detail = f"The limit is {MOST_PASTED:,} characters. Save it as a file, and open that."
        warn(parent, "This is too much to paste.", detail)
    else:
        return DataSource(text=text.replace("\r\n", "\n").replace("\r", "\n"))
    return None
