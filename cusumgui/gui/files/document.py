"""The design as a file: New, Open and Save, so that no work is lost and none is overwritten."""

from pathlib import Path

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QMessageBox, QWidget

from cusumgui.design.design import Design
from cusumgui.errors import InputError
from cusumgui.gui.files import file_dialogs, settings
from cusumgui.gui.files.recovery import Orphan, Recovery, orphans
from cusumgui.gui.state.editor import Editor
from cusumgui.gui.widgets import message_box, warn
from cusumgui.study.design_file import files_of, read_design, write_design
from cusumgui.study.examples import new_design

_Button = QMessageBox.StandardButton


def _modified_at(path: Path | None) -> float:
    try:
        return path.stat().st_mtime if path else 0.0
    except OSError:
        return 0.0


class Document(QObject):
    changed = Signal()
    """The document's name has changed, or whether it is modified."""
    saved = Signal(str)
    begun = Signal()
    """A new, empty design has been begun."""
    opened = Signal()

    def __init__(self, editor: Editor, window: QWidget) -> None:
        super().__init__(window)
        self.path: Path | None = None
        self.recovery = Recovery(self)
        self._editor = editor
        self._window = window
        self._on_disk: Design | None = editor.design
        self._known_at = 0.0
        editor.changed.connect(self._note_change)
        editor.amended.connect(self._note_amendment)

    @property
    def name(self) -> str:
        return self.path.name if self.path else "Untitled"

    @property
    def modified(self) -> bool:
        return self._editor.design != self._on_disk

    @property
    def files_in_use(self) -> dict[str, Path]:
        """The files that no export may replace, by what each holds."""
        return files_of(self._editor.design, self.path)

    def new(self) -> None:
        if self.may_discard():
            self._take(new_design(), None)
            self.begun.emit()

    def choose(self) -> None:
        path = file_dialogs.ask_open(self._window, "Open Design", "Designs (*.toml);;All files (*)")
        if path is not None:
            self.open(path)

    def open(self, path: Path, *, as_copy: bool = False) -> None:
        """Open a design. A file that cannot be read changes nothing, and is never saved over."""
        if not self.may_discard():
            return
        try:
            design = read_design(path)
        except InputError as error:
            warn(self._window, f"{path.name} was not opened, and is left as it is.", str(error))
        else:
            self._take(design, None if as_copy else path.absolute())

    def save(self) -> bool:
        if self.path is None:
            return self.save_as()
        return self._is_complete() and self._may_overwrite(self.path) and self._write(self.path)

    def save_as(self) -> bool:
        if not self._is_complete():
            return False
        stem = self.path.stem if self.path else self._editor.design.title
        path = file_dialogs.ask_save(self._window, "Save Design", stem, ".toml", "Design")
        return path is not None and self._write(path)

    def may_discard(self) -> bool:
        """Whether the design may give way, after asking to save it where it is modified."""
        if not self.modified:
            return True
        box = message_box(self._window, f"Do you want to save the changes to {self.name}?")
        box.setStandardButtons(_Button.Save | _Button.Discard | _Button.Cancel)
        box.setDefaultButton(_Button.Save)
        answer = box.exec()
        return self.save() if answer == _Button.Save else answer == _Button.Discard

    def offer_recovery(self) -> None:
        """Offer back what a window that was never closed has left unsaved."""
        for orphan in orphans():
            name = orphan.design.title or (orphan.path.name if orphan.path else "Untitled")
            box = message_box(
                self._window,
                "cusumgui was stopped before a design was saved.",
                f"Do you want to restore “{name}” as it was on {orphan.written:%Y-%m-%d at %H:%M}?",
            )
            restore = box.addButton("&Restore", QMessageBox.ButtonRole.AcceptRole)
            box.addButton(_Button.Discard)
            box.setEscapeButton(box.addButton("Ask &Next Time", QMessageBox.ButtonRole.RejectRole))
            box.setDefaultButton(restore)
            box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose, False)
            answer = box.exec()
            box.deleteLater()
            if box.clickedButton() is restore:
                self._restore(orphan)
                return
            if answer == _Button.Discard:
                orphan.discard()

    def _restore(self, orphan: Orphan) -> None:
        self.recovery.adopt(orphan)
        self._take(orphan.design, orphan.path)
        self._on_disk = None
        self._known_at = min(self._known_at, orphan.written.timestamp())
        self._note_change()

    def _take(self, design: Design, path: Path | None) -> None:
        self._belong_to(design, path)
        self._editor.load(design)
        self.opened.emit()

    def _belong_to(self, design: Design, path: Path | None) -> None:
        self.path, self._on_disk, self._known_at = path, design, _modified_at(path)
        if path is not None:
            settings.remember_file(path)

    def _is_complete(self) -> bool:
        if not self._editor.valid:
            reason = next(iter(self._editor.form.errors.values()))
            warn(self._window, "The design cannot be saved until its entries are valid.", reason)
        return self._editor.valid

    def _may_overwrite(self, path: Path) -> bool:
        if _modified_at(path) in (0.0, self._known_at):
            return True
        reason = f"Another program has changed {path.name} since it was opened."
        try:
            read_design(path)
        except InputError as error:
            reason += f"\n\n{error}"
        return file_dialogs.may_replace(self._window, reason)

    def _write(self, path: Path) -> bool:
        try:
            write_design(self._editor.design, path)
        except InputError as error:
            warn(self._window, "The design was not saved.", str(error))
            return False
        self._belong_to(self._editor.design, path)
        self._note_change()
        self.saved.emit(f"Saved {path}")
        return True

    def _note_amendment(self, old: Design, new: Design) -> None:
        """Count an amended design as saved if the old one was, since its file opens as the same."""
        if old == self._on_disk:
            self._on_disk = new

    def _note_change(self) -> None:
        self.recovery.keep(self._editor.design if self.modified else None, self.path)
        self.changed.emit()
