"""What its data makes of the design that is being edited."""

from dataclasses import dataclass, replace

from msgspec import structs

from cusumgui.dataset.stages import running_design
from cusumgui.dataset.subject import Subject, adapt_to_subject, subject_of
from cusumgui.design.design import Design


@dataclass(frozen=True, eq=False)
class Revision:
    """The `design` that runs on the data, and the `subject` of the last data that could be read."""

    design: Design
    subject: Subject
    dropped: list[str]
    """The names of the marks that belonged to other samples."""
    other_file: bool
    restored: Design | None
    """Where a new reading has changed the numbers: a design that runs with the old ones."""


def revised(design: Design, earlier: Subject | None, *, read_anew: bool) -> Revision:
    """`earlier` is the subject of the revision before this one."""
    subject, dropped = subject_of(design), list[str]()
    if earlier is not None and subject.columns is not None:
        design, dropped = adapt_to_subject(design, earlier, subject)
    elif earlier is not None and not read_anew:
        subject = earlier
    running = running_design(design)
    if subject is not earlier and running.data is not None:
        subject = replace(subject, source=running.data)
    changed = read_anew and running.numbers != design.numbers
    other_file = earlier is not None and earlier.file != subject.file
    restored = _restored(design, running) if changed else None
    return Revision(running, subject, dropped, other_file, restored)


def _restored(old: Design, new: Design) -> Design:
    """The old numbers with the marks where they are now, and no baseline that would move them."""
    assert new.data is not None
    restored = replace(old, data=new.data.unestimated())
    if running_design(restored).numbers == old.numbers:
        return restored
    # The last stage has lost its samples, so an earlier stage's values would take over.
    stages = tuple(structs.replace(x, baseline=None, estimated=None) for x in new.data.stages)
    data = structs.replace(new.data, baseline=None, estimated=None, stages=stages, known=None)
    return replace(old, data=data)
