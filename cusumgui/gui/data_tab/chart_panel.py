"""The charts and tables of the data, and the menu that opens at a sample."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QObject, QPoint, QPointF, Qt, QTimer, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QHBoxLayout, QMenu, QPushButton, QVBoxLayout, QWidget

from cusumgui.errors import InputError
from cusumgui.gui.data_tab.chart_bar import ChartBar
from cusumgui.gui.data_tab.handles import BaselineRange, MaskHandle
from cusumgui.gui.data_tab.job import LONG, Charted
from cusumgui.gui.data_tab.look_back import LookBackView
from cusumgui.gui.state.worker import Worker
from cusumgui.gui.text_limits import ask_line
from cusumgui.gui.views.figure import FigureView
from cusumgui.gui.views.section import SectionView
from cusumgui.gui.widgets import set_tip, warn
from cusumgui.reading.source import DataSource
from cusumgui.render.plots.plot import nearest

_TURN_MS = 10
_LATEST = 50
"""The samples that one click zooms to."""


class PointMenu(QObject):
    """The actions at a sample. `marked` gives the new source, and its undo step's name."""

    marked = Signal(object, str)

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self._window = parent

    def fill(self, menu: QMenu, charted: Charted, sample: int) -> None:
        """Put the actions for `sample` at the top of the menu."""
        marks = charted.marks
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
                answer = ask_line(self._window, step, question, old)
                try:
                    if answer is not None:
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
        for at in (n for n in marks.source.reset if min(n, marks.samples) == sample):
            where = "Before" if at == sample else "After"
            add(
                f"&Remove the Reset {where} {name.title()}",
                partial(self.marked.emit, marks.remove_reset(at), "Remove a reset"),
            )
        if charted.state is not None and sample > 1 and sample not in marks.source.reset:
            doing(f"&Fixed: Reset Here, Before {name.title()}", marks.reset, "Reset the chart")
        changed = f"What changed in the process from {name}?"
        if stage is not None and stage.sample == sample:
            asking("Rename This S&tage…", changed, stage.name, marks.begin_stage, "Rename a stage")
        elif charted.stageable and sample > 1:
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


class ChartPanel(QWidget):
    """The charts and tables under their bar of choices.

    `edited` gives the source's changed fields and `taken` a design, each with its undo step's name.
    """

    edited = Signal(object, str)
    taken = Signal(object, str)

    def __init__(self, worker: Worker, look_back_worker: Worker) -> None:
        super().__init__()
        self._worker = worker
        self._charted: Charted | None = None
        self._samples = 0
        self.ranges: list[BaselineRange] = []
        self.v_mask: MaskHandle | None = None
        self.bar, self.view = ChartBar(), SectionView(wide_figures=True)
        self.bar.edited.connect(self.edited)
        self.bar.taken.connect(self.taken)
        self.bar.stage_chosen.connect(self._show_ranges)
        self.bar.details.clicked.connect(self.view.scroll_past_figures)
        self.view.shown.connect(self._show_handles)
        self._menu = PointMenu(self)
        self._menu.marked.connect(self.bar.mark)
        self.look_back = LookBackView(look_back_worker, self.view)
        self.fixed = QPushButton("Fixed: Reset Here")
        set_tip(
            self.fixed,
            "The cause has been put right: the statistics start afresh with the next sample. "
            "For an earlier repair, click the first sample after it.",
        )
        self.fixed.clicked.connect(self._reset_now)
        self.last_samples = QPushButton(f"Last {_LATEST}")
        self.last_samples.setCheckable(True)
        set_tip(self.last_samples, "Show only the latest samples, also as new ones arrive.")
        self.last_samples.clicked.connect(self._zoom_to_latest)
        row = QHBoxLayout()
        row.setSpacing(6)
        row.setContentsMargins(0, 0, 12, 0)
        row.addWidget(self.bar, 1)
        for button in (self.fixed, self.last_samples, self.look_back.button):
            row.addWidget(button, 0, Qt.AlignmentFlag.AlignTop)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addLayout(row)
        column.addWidget(self.view, 1)
        column.addWidget(self.look_back, 1)

    def show_charts(self, charted: Charted) -> None:
        self._charted, self._samples = charted, charted.marks.samples
        if charted.marks.samples > LONG:
            # Filling and painting each take a while, so the user's input gets a turn between them.
            self.view.setUpdatesEnabled(False)
            QTimer.singleShot(_TURN_MS, self, lambda: self.view.setUpdatesEnabled(True))
        self.bar.show_charted(charted)
        self.fixed.setVisible(charted.state is not None and charted.state.alarm)
        self.view.show_section(charted.section)
        self.look_back.offer(charted.look_back)

    def set_stale(self) -> None:
        """Mark the results as out of date. Nothing can be taken from them, or marked on them."""
        self._charted = None
        self.bar.set_stale()
        self.view.set_stale(True)
        self.look_back.withdraw()

    def _show_handles(self) -> None:
        for figure in self.view.figures[len(self.ranges) :]:
            self._equip(figure)
        self._show_ranges()
        long = self._samples > _LATEST
        self.last_samples.setVisible(long and bool(self._timed()))
        if self.last_samples.isChecked():
            self._zoom_to_latest(long)
        if self.v_mask is not None and self._charted is not None:
            self.v_mask.show_mask(self._charted.mask, self._charted.masked)

    def _reset_now(self) -> None:
        if (charted := self._charted) is not None:
            self.bar.mark(charted.marks.reset(charted.marks.samples + 1), "Reset the chart")

    def _timed(self) -> list[FigureView]:
        """The plots that are zoomed together along the samples."""
        return [each for each in self.view.figures if each.figure.x.shared]

    def _zoom_to_latest(self, on: bool) -> None:
        count = self._samples
        span = count - _LATEST + 0.5, count + 1.0
        for item in (figure.plot.item for figure in self._timed()):
            item.set_zoom((span, item.home[1]) if on else None)

    def _equip(self, figure: FigureView) -> None:
        self.ranges.append(BaselineRange(figure.plot))
        self.ranges[-1].chosen.connect(self.bar.set_baseline)
        figure.plot.item.zoomed.connect(partial(self.last_samples.setChecked, False))
        figure.plot.clicked.connect(partial(self._click, figure))
        figure.menu_opening.connect(partial(self._offer, figure))
        if self.v_mask is None:
            self.v_mask = MaskHandle(figure, self._worker)
            self.v_mask.moved.connect(
                lambda at: self.edited.emit({"mask_at": at}, "Move the V-mask")
            )

    def _show_ranges(self) -> None:
        if (charted := self._charted) is not None:
            for each, figure in zip(self.ranges, self.view.figures, strict=False):
                drawable = charted.estimable and self._is_by_sample(figure)
                each.show_span(self.bar.span, charted.marks.samples if drawable else 0)

    def _is_by_sample(self, figure: FigureView) -> bool:
        return self._charted is not None and figure.figure.x.title == self._charted.axis

    def _click(self, figure: FigureView, _x: float, _y: float, position: QPoint) -> None:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._offer(figure, menu, position)
        if menu.isEmpty():
            menu.deleteLater()
        else:
            menu.popup(position)

    def _offer(self, figure: FigureView, menu: QMenu, position: QPoint) -> None:
        """Add the actions for the point at a place on the screen, if there is one."""
        plot, charted = figure.plot, self._charted
        point = nearest(plot.item, QPointF(plot.mapToScene(plot.mapFromGlobal(position))))
        if charted is not None and point is not None and self._is_by_sample(figure):
            sample = min(
                max(round(float(point.trace.series.x[point.at])), 1), charted.marks.samples
            )
            self._menu.fill(menu, charted, sample)
