"""The design being edited, and the history of its changes."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from cusumgui.design.design import Design
from cusumgui.form.state import Form, Notice

if TYPE_CHECKING:  # The data's readers are loaded after the launch.
    from cusumgui.dataset.revision import Revision

_MOST_STEPS = 300
_CHANGED = "The data's baseline has changed the design: {}."
_DROPPED = "These are other samples, so what belonged to the earlier ones is cleared: {}."
_RESTORED = Notice(
    "The numbers are back as they were. The baseline is now off, so that the chart runs with them."
)


class Editor(QObject):
    """The design being edited, through which every change goes.

    `design` is the last design that was valid; `form` may hold entries that are not. Changes of
    the same name are one step of the history until `end_step`.
    """

    changed = Signal()
    """The inputs are different, so all results are out of date."""
    form_changed = Signal()
    step_ended = Signal()
    drag_ended = Signal()
    amended = Signal(object, object)
    """A design, and the one that takes its place with the same numbers."""
    loaded = Signal()
    """Another design is about to be shown, with no history."""

    def __init__(self, design: Design, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.design = design
        self.form = Form.of(design)
        self.dragging = False
        self.history = QUndoStack(self)
        self.history.setUndoLimit(_MOST_STEPS)
        self._step: _Step | None = None
        self._revisiting = False

    @property
    def valid(self) -> bool:
        return self.form.design is not None

    @property
    def in_step(self) -> bool:
        """Whether the user is still typing or dragging."""
        return self._step is not None

    def load(self, design: Design) -> None:
        """Start afresh, with no history."""
        self._step = None
        self.history.clear()
        self.loaded.emit()
        self._show(Form.of(design), design)

    def edit(self, key: str, value: str | bool | float, name: str) -> None:
        """Change one entry of the form."""
        form = self.form.edited(key, value)
        self._record(form, form.design or self.design, name)

    def replace(self, design: Design, name: str) -> None:
        """Put another design in place of this one, as part of a step that may go on."""
        if design != self.design:
            self._record(self.form.rebased(design), design, name)

    def apply(self, design: Design, name: str) -> None:
        """Put another design in place of this one, as a step of its own."""
        self.end_step()
        self.replace(design, name)
        self.end_step()

    def propose(self, design: Design, reasons: Mapping[str, str]) -> None:
        """Put a proposed design in place as a step of its own, with each reason at its entry."""
        self.end_step()
        self._record(self.form.rebased(design).explained(reasons), design, "proposal")
        self.end_step()

    def revise(self, revision: "Revision") -> None:
        """Put what the data makes of this design in its place.

        That belongs to the step that led here, unless a new reading has changed the numbers.
        """
        design, present = revision.design, replace(self.form, subject=revision.subject)
        if design == self.design and not revision.dropped:
            self.form = present
            return
        form, numbers_changed = present.estimated(design), design.numbers != self.design.numbers
        if text := self._notice_text(revision):
            undoable = revision.restored is not None or not self._revisiting
            form = form.with_notice(Notice(text, undoable))
        if (restored := revision.restored) is not None:
            self.end_step()
            self.form, self.design = present.rebased(restored).with_notice(_RESTORED), restored
            self._record(form, design, "change of the estimates")
            self.end_step()
            return
        if isinstance(step := self.history.command(self.history.index() - 1), _Step):
            step.after = (form, design)
        if not numbers_changed:
            self.amended.emit(self.design, design)
        self._show(form, design)

    def annotate(self, form: Form) -> None:
        """Show the same inputs with what solving them gave."""
        self.form = form
        self.form_changed.emit()

    def dismiss_notice(self) -> None:
        self.annotate(self.form.with_notice(None))

    def begin_drag(self) -> None:
        self.end_step()
        self.dragging = True

    def end_step(self) -> None:
        self._step = None
        self.step_ended.emit()
        if self.dragging:
            self.dragging = False
            self.drag_ended.emit()

    def restore(self, form: Form, design: Design) -> None:
        """Go to another point of the history."""
        self._step, self._revisiting = None, True
        self._show(form, design)

    def _notice_text(self, revision: "Revision") -> str:
        """Describe the changes that the user's own edit does not lead one to expect."""
        sentences = [_DROPPED.format(", ".join(revision.dropped))] if revision.dropped else []
        unasked = revision.restored is not None or revision.other_file or self._revisiting
        if unasked and revision.design.numbers != self.design.numbers:
            sentences.insert(0, _CHANGED.format(self.form.changes_to(revision.design)))
        return " ".join(sentences)

    def _record(self, form: Form, design: Design, name: str) -> None:
        step = self._step
        if step is None or step.text() != name:
            step = _Step(self, name)
            self.history.push(step)
        step.after = (form, design)
        self._step, self._revisiting = step, False
        self._show(form, design)

    def _show(self, form: Form, design: Design) -> None:
        self.form, self.design = form, design
        self.changed.emit()  # First, so that the solve has begun while the form is redrawn.
        self.form_changed.emit()


class _Step(QUndoCommand):
    def __init__(self, editor: Editor, name: str) -> None:
        super().__init__(name)
        self._editor = editor
        self._before = (editor.form, editor.design)
        self.after: tuple[Form, Design] | None = None

    def undo(self) -> None:
        self._editor.restore(*self._before)

    def redo(self) -> None:
        if self.after is not None:  # The stack also calls this as it takes a new step.
            self._editor.restore(*self.after)
