"""Keeps the results in step with the design: the headline, then the tab that is in view."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING, NamedTuple

from PySide6.QtCore import QObject, QTimer, Signal

from cusumgui.content.blocks import Figure, Section
from cusumgui.design.design import Design
from cusumgui.errors import InputError
from cusumgui.gui.state.editor import Editor
from cusumgui.gui.state.following import Following
from cusumgui.gui.state.worker import Refusal, Worker
from cusumgui.reading.snapshot import Snapshot
from cusumgui.reading.source import DataSource
from cusumgui.results.headline import Headline
from cusumgui.study.study import Study

if TYPE_CHECKING:  # The data's readers are loaded after the launch.
    from cusumgui.dataset.revision import Revision, Subject

SectionJob = Callable[[Study], Iterable[Section]]


class _Assessed(NamedTuple):
    """The finished headline of a design with a baseline, which follows the tab's first picture."""

    headline: Headline


_Part = Figure | None | Headline | _Assessed | Section
"""The model's picture or none, the headline, or a tab."""

_MOST_FILES = 3
"""Data files kept in memory: the latest, and two for Undo to return to as they were read."""
_DRAG_GRACE_SECONDS = 2.0
"""How long a job may go on during a drag, so that the plots move though edits outrun it."""
_BRIEF_SECONDS = 0.15
"""A tab that is finished within this time shows no draft, which would only flicker."""


def _revision(study: Study, earlier: "Subject | None", read_anew: bool) -> "Revision":
    from cusumgui.dataset.revision import revise_for_data  # It would add 0.1 s to the launch.

    with study.snapshot.in_use():
        return revise_for_data(study.design, earlier, read_anew=read_anew)


def _parts(
    study: Study,
    section_job: SectionJob | None,
    revise: Callable[[], "Revision"] | None,
    had_picture: bool,
) -> Iterator["_Part | Revision"]:
    if revise is not None:
        yield (revision := revise())
        if revision.design != study.design:
            return
    if (picture := study.preview()) is not None or had_picture:
        yield picture
    yield (draft := study.headline(draft=True))
    sections = iter(section_job(study) if section_job else ())
    yield from islice(sections, 1)
    if (headline := study.headline()) is not draft:
        yield _Assessed(headline)
    yield from sections


class LiveResults(QObject):
    """The results of the design in the editor, computed anew after each change.

    `study` is that of the present inputs, and `headline` its answer once there is one. During a
    drag, results also arrive that are a moment behind the inputs; the last argument of their
    signals is then false. All results take their data from the `snapshot`.
    """

    outdated = Signal()
    preview_ready = Signal(object)
    headline_ready = Signal(object, bool)
    assessed = Signal(object, bool)
    """The headline once more, with what its baseline shows."""
    section_ready = Signal(object, bool)
    refused = Signal(str)
    """There will be no answer to these inputs, for this reason."""
    cancelled = Signal()
    news = Signal(str, str)
    """What has become of the data's file, or "", and the tone to show that in."""

    def __init__(self, editor: Editor, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.editor = editor
        self.study: Study | None = None
        self.headline: Headline | None = None
        self.snapshot = Snapshot()
        self._files: list[str] = []
        self.worker = Worker(self)
        self._section_job: Callable[[], SectionJob | None] = lambda: None
        self._plots_moved = False
        self._settled: Design | None = None
        self._read_anew = False
        self._had_picture = False
        self._was_brief = True
        self._draft: tuple[Study, Section] | None = None
        self._draft_timer = QTimer(self, singleShot=True)
        self._draft_timer.timeout.connect(self._show_draft)
        self.worker.cancelled.connect(self.cancelled)
        self.following = Following(editor, self.snapshot, lambda: self.worker.busy, self)
        self.following.news.connect(self.news)
        self.following.updated.connect(self._take_reading)
        editor.loaded.connect(self.snapshot.clear)
        editor.loaded.connect(self._expect_reading)
        editor.changed.connect(self.restart)
        editor.drag_ended.connect(self._catch_up)

    @property
    def reading(self) -> bool:
        """Whether a file is being read anew, which may yet change the design."""
        return self._read_anew

    def focus_on(self, section_job: Callable[[], SectionJob | None]) -> None:
        """Have the tab in view computed.

        The callable gives its job, or None where it needs none.
        """
        self._section_job = section_job
        self.resume()

    def hold(self, source: DataSource | None) -> None:
        """Note that a source is being read, and let the snapshot forget the least recent files."""
        if source is not None and source.path is not None:
            self._files = [source.path, *(path for path in self._files if path != source.path)]
            while len(self._files) > _MOST_FILES:
                self.snapshot.forget(self._files.pop())

    def restart(self) -> None:
        self.hold(self.editor.design.data)
        design = self.editor.form.design
        snapshot = self.snapshot.of(design.data.path if design and design.data else None)
        self.study = None if design is None else Study(design, snapshot)
        self.headline = None
        self.outdated.emit()
        if design is None:
            self._draft = None
            self.worker.drop()
            self.refused.emit(next(iter(self.editor.form.errors.values())))
        self.resume()

    def reload(self) -> None:
        """Read the data's file anew."""
        data = self.editor.design.data
        self.snapshot.forget(data.path if data else None)
        self.editor.dismiss_notice()
        self.following.begin()
        self._take_reading()

    def _take_reading(self) -> None:
        self._expect_reading()
        self.restart()

    def relocate(self, design: Design, step: str) -> None:
        """Take this design, whose data's file has been found in another place."""
        self._expect_reading()
        self.editor.apply(design, step)

    def _expect_reading(self) -> None:
        self._settled, self._read_anew = None, True

    def resume(self) -> None:
        """Compute whatever is still missing."""
        if self.study is None:
            return
        # In a drag the last job may go on until it has moved the plots, but not to refine them.
        patient = self.editor.dragging and not self._plots_moved
        self._plots_moved = False
        if not patient:
            self._draft = None
        revise = None
        if self.study.design.data is None:
            self._read_anew = False
        elif self.study.design != self._settled:
            revise = partial(_revision, self.study, self.editor.form.subject, self._read_anew)
        self.worker.stream(
            partial(_parts, self.study, self._section_job(), revise, self._had_picture),
            partial(self._take, self.study),
            self._refuse,
            grace=_DRAG_GRACE_SECONDS if patient else 0.0,
        )

    def _catch_up(self) -> None:
        if self.headline is None:
            self.resume()

    def _take(self, study: Study, part: "_Part | Revision") -> None:
        current = study is self.study
        if isinstance(part, Section):
            self._take_section(study, part)
        elif isinstance(part, _Assessed):
            self.assessed.emit(part.headline, current)
        elif isinstance(part, Headline):
            if current:
                self.headline = part
            self.editor.annotate(self.editor.form.solved(part))
            self.headline_ready.emit(part, current)
        elif part is None or isinstance(part, Figure):
            self._had_picture = part is not None
            self.preview_ready.emit(part)
        elif current:
            self._settled, self._read_anew = part.design, False
            self.editor.revise(part)

    def _take_section(self, study: Study, section: Section) -> None:
        """Show a section. After a quick tab, a draft waits to see whether this one is quick too."""
        left = _BRIEF_SECONDS - self.worker.progress[2]
        self._draft = None
        if not section.draft:
            self._was_brief = left > 0
        if section.draft and self._was_brief and left > 0:
            self._draft = study, section
            self._draft_timer.start(round(1000 * left))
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
