"""What stands above the chart of one of several series, and makes edits hold for it alone."""

from dataclasses import replace

from msgspec import structs
from PySide6.QtCore import Signal
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QHBoxLayout, QPushButton, QWidget

from cusumgui.content.wording import digits_beside
from cusumgui.dataset.series import SeriesSet, with_series, with_shared
from cusumgui.design.design import Design
from cusumgui.errors import InputError
from cusumgui.form.entries import text_of
from cusumgui.form.state import Form
from cusumgui.gui.data_tab.inputs import NumberField, caption
from cusumgui.gui.widgets import PlainLabel, set_tip, warn
from cusumgui.numerics.decimals import significant
from cusumgui.reading.source import SERIES_KEYS, DataSource

_TITLE_LETTERS = 40


class SeriesBar(QWidget):
    """The way back to the overview, and the change to catch of the series that is `opened`.

    `taken` gives the design of all series, and its undo step's name.
    """

    taken = Signal(object, str)

    def __init__(self) -> None:
        super().__init__()
        self.opened: str | None = None
        self.series: SeriesSet | None = None
        self.running: Design | None = None
        """The design that runs on the opened series, while its chart is up to date."""
        self.back = QPushButton("‹ All Series")
        self.back.setShortcut(QKeySequence(QKeySequence.StandardKey.Back))
        set_tip(self.back, "Go back to the overview.")
        self.title = PlainLabel(tone="lead", wrap=False)
        self.title.setContentsMargins(6, 0, 12, 0)
        self.title.setMaximumWidth(self.fontMetrics().averageCharWidth() * _TITLE_LETTERS)
        tip = "For this series alone. Leave it empty to have the design's change."
        self.change = NumberField("Change to catch", tip, "", self._set_change, least=None)
        self.change.setFixedWidth(self.fontMetrics().averageCharWidth() * 13)
        self._caption = caption("", self.change)
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 6, 0)
        for widget in (self.back, self.title, self._caption, self.change):
            row.addWidget(widget)
        self.show_running(None)

    def show_running(self, running: Design | None) -> None:
        """Show the design that runs on the opened series, or None where it is not charted."""
        self.running, field = running, None
        self.title.setText(self.opened or "")
        if running and running.model.adapter.has_level and running.spec.takes_baseline:
            model = running.model
            field = next((x for x in model.fields if x.name == model.changed), None)
            source = self.series.design.data if self.series else None
            own = source.marks_of(self.opened or "") if source else None
            self._caption.setText(field.label if field else "")
            at1 = significant(model.at1, digits_beside(model.at1, model.at1 - model.at0, 3))
            self.change.setPlaceholderText(text_of(at1))
            self.change.show_number(at1 if own and own.change else None)
        for widget in (self._caption, self.change):
            widget.setVisible(field is not None)

    def set_stale(self) -> None:
        self.running = None

    def titled(self) -> Design | None:
        """The design that runs on the opened series, with the series' name in its title."""
        if self.running is None:
            return None
        return replace(
            self.running, title=", ".join(filter(None, (self.running.title, self.opened)))
        )

    def with_changes(self, design: Design, changes: dict[str, object], *, own: bool) -> DataSource:
        """The design's source, so changed. Marks are the opened series' `own`, or else for all."""
        source = design.data or DataSource()
        if not source.several or changes.keys().isdisjoint(SERIES_KEYS):
            return structs.replace(source, **changes)
        if own and self.series is not None and self.opened is not None:
            alone = replace(self.series, design=design).design_of(self.opened)
            data = structs.replace(alone.data or source, **changes)
            last = data.stages[-1] if data.stages else data
            if last.baseline is None and not (last.estimated and last.estimated.gone):
                data = data.unestimated()  # The series then keeps the values that it has now.
            edited = replace(self.running or alone, data=data)
            return with_series(design, self.opened, edited).data or source
        return with_shared(design, **changes).data or source

    def widened(self, edited: Design) -> Design:
        """The design of all series, if `edited` is that of the opened one."""
        if self.series is None or self.opened is None:
            return edited
        return with_series(self.series.design, self.opened, edited)

    def _set_change(self, at1: float | None) -> None:
        if (running := self.running) is None or self.series is None:
            return
        design, name = self.series.design, self.opened
        try:
            if at1 is not None:
                design = self.widened(replace(running, model=running.model.with_at1(at1)))
            elif (source := design.data) is not None:
                records = (
                    structs.replace(x, change=None) if x.name == name else x for x in source.series
                )
                design = replace(design, data=structs.replace(source, series=tuple(records)))
        except InputError as error:
            warn(self, "The change to catch stays as it was.", Form.of(running).message(error))
        else:
            self.taken.emit(design, f"Change what {name} is to catch")
