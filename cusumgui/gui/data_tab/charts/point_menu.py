"""What can be done at a sample: exclude it, note an action, or begin a stage."""

from collections.abc import Callable

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QInputDialog, QMenu, QWidget

from cusumgui.dataset.marks import Marks
from cusumgui.errors import InputError
from cusumgui.gui.widgets import warn
from cusumgui.reading.source import DataSource


class PointMenu(QObject):
    """`marked` gives the new source, and its undo step's name."""

    marked = Signal(object, str)

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self._window = parent

    def fill(self, menu: QMenu, marks: Marks, sample: int, stages: bool) -> None:
        """Put the actions for `sample` at the top of the menu."""
        note, stage, first = (
            marks.note(sample),
            marks.stage_at(sample),
            next(iter(menu.actions()), None),
        )
        name = f"sample {sample:,}"

        def add(text: str, slot: Callable[[], object]) -> None:
            menu.insertAction(first, action := QAction(text, menu))  # type: ignore[arg-type]
            action.triggered.connect(slot)

        def asking(
            text: str, question: str, old: str, edit: Callable[[int, str], DataSource], step: str
        ) -> None:
            def ask() -> None:
                answer, given = QInputDialog.getText(self._window, step, question, text=old)
                try:
                    if given:
                        self.marked.emit(edit(sample, answer.strip()), step)
                except InputError as error:
                    warn(self._window, "Nothing was changed.", str(error))

            add(text, ask)

        def doing(text: str, edit: Callable[[int], DataSource], step: str) -> None:
            add(text, lambda: self.marked.emit(edit(sample), step))

        why = f"Why is {name} left out of the baseline and the statistic?"
        if marks.is_excluded(sample):
            doing(f"&Include {name.title()} Again", marks.include, f"Include {name}")
            asking("&Edit the Reason…", why, note.reason, marks.exclude, "Give a reason")
        else:
            asking(f"&Exclude {name.title()}…", why, "", marks.exclude, f"Exclude {name}")
        text = "Edit the &Note…" if note.action else "&Note an Action…"
        asking(text, f"What was done at {name}?", note.action, marks.note_action, "Note an action")
        if note.action:
            doing("Remove the N&ote", lambda at: marks.note_action(at, ""), "Remove a note")
        changed = f"What changed in the process from {name}?"
        if stage is not None and stage.sample == sample:
            asking("Rename This S&tage…", changed, stage.name, marks.begin_stage, "Rename a stage")
        elif stages and sample > 1:
            asking("Begin a S&tage Here…", changed, "", marks.begin_stage, "Begin a stage")
        if stage is not None:
            start = stage.sample
            doing(
                "&Join This Stage to the One Before",
                lambda _: marks.end_stage(start),
                "Remove a stage",
            )
        if first is not None:
            menu.insertSeparator(first)
