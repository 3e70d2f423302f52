"""Keeps the results in step with the design: the headline, then the tab that is in view."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial

from PySide6.QtCore import QObject, QTimer, Signal

from cusumgui.errors import InputError
from cusumgui.gui.state.editor import Editor
from cusumgui.gui.state.worker import Refusal, Worker
from cusumgui.study.content.blocks import Figure, Section
from cusumgui.study.designs.design import Design
from cusumgui.study.headline import Headline
from cusumgui.study.study import Study

Stages = Callable[[Study], Iterable[Section]]
_Part = Design | Figure | None | Headline | Section
"""The design as its data has moved it, the model's picture or none, the headline, or a tab."""

_DRAG_GRACE_SECONDS = 2.0
_BRIEF_SECONDS = 0.15
"""Of a tab whose draft would only flicker, and hold up the whole."""


def _parts(study: Study, stages: Stages | None, settled: bool, pictured: bool) -> Iterator[_Part]:
    if not settled and (running := study.running()) is not study:
        yield running.design
        return
    if (picture := study.preview()) is not None or pictured:
        yield picture
    yield study.headline()
    if stages is not None:
        yield from stages(study)


class Answers(QObject):
    """`study` is that of the present inputs, and `headline` its answer once there is one.

    During a drag, results also arrive that are a moment behind the inputs. The last argument
    of their signals, which says whether a result is current, is then false.
    """

    outdated = Signal()
    preview_ready = Signal(object)
    headline_ready = Signal(object, bool)
    section_ready = Signal(object, bool)
    refused = Signal(str)
    """There will be no answer to these inputs, for this reason."""
    cancelled = Signal()

    def __init__(self, editor: Editor, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.editor = editor
        self.study: Study | None = None
        self.headline: Headline | None = None
        self.worker = Worker(self)
        self._stages: Callable[[], Stages | None] = lambda: None
        self._plots_moved = False
        self._settled: Design | None = None
        self._pictured = False
        self._was_brief = True
        self._draft: tuple[Study, Section] | None = None
        self._patience = QTimer(self, singleShot=True)
        self._patience.timeout.connect(self._show_draft)
        self.worker.cancelled.connect(self.cancelled)
        editor.changed.connect(self.restart)
        editor.drag_ended.connect(self._catch_up)

    def focus_on(self, stages: Callable[[], Stages | None]) -> None:
        """Have the tab in view computed. `stages` gives its job, or None where it needs none."""
        self._stages = stages
        self.resume()

    def restart(self) -> None:
        design = self.editor.form.design
        self.study = None if design is None else Study(design)
        self.headline = None
        self.outdated.emit()
        if design is None:
            self._draft = None
            self.worker.drop()
            self.refused.emit(next(iter(self.editor.form.errors.values())))
        self.resume()

    def reload(self) -> None:
        """Start again, since the data may have changed."""
        self._settled = None
        self.restart()

    def resume(self) -> None:
        """Compute whatever is still missing."""
        if self.study is None:
            return
        # In a drag the last job may go on until it has moved the plots, but not to refine them.
        patient = self.editor.dragging and not self._plots_moved
        self._plots_moved = False
        if not patient:
            self._draft = None
        settled = self.study.design == self._settled
        self.worker.stream(
            partial(_parts, self.study, self._stages(), settled, self._pictured),
            partial(self._take, self.study),
            self._refuse,
            grace=_DRAG_GRACE_SECONDS if patient else 0.0,
        )

    def _catch_up(self) -> None:
        if self.headline is None:
            self.resume()

    def _take(self, study: Study, part: _Part) -> None:
        current = study is self.study
        if isinstance(part, Design):
            if current:
                self._settled = part
                self.editor.amend(part)
        elif isinstance(part, Section):
            self._take_section(study, part)
        elif isinstance(part, Headline):
            if current:
                self.headline = part
            self.editor.annotate(self.editor.form.solved(part))
            self.headline_ready.emit(part, current)
        else:
            self._pictured = part is not None
            self.preview_ready.emit(part)

    def _take_section(self, study: Study, section: Section) -> None:
        """Where the last tab was brief, a draft waits to see whether this one is too."""
        left = _BRIEF_SECONDS - self.worker.progress[2]
        self._draft = None
        if not section.draft:
            self._was_brief = left > 0
        if section.draft and self._was_brief and left > 0:
            self._draft = study, section
            self._patience.start(round(1000 * left))
        else:
            self._show_section(study, section)

    def _show_draft(self) -> None:
        draft, self._draft = self._draft, None
        if draft is not None:
            self._was_brief = False
            self._show_section(*draft)

    def _show_section(self, study: Study, section: Section) -> None:
        self._plots_moved = True
        self.section_ready.emit(section, study is self.study)
        if study is not self.study:
            self.resume()

    def _refuse(self, error: Refusal) -> None:
        message = str(error)
        if isinstance(error, InputError):
            message = self.editor.form.message(error)
            self.editor.annotate(self.editor.form.failed(error))
        self.refused.emit(message)
