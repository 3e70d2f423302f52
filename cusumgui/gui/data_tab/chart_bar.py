"""The choices above the charts: the baseline, the exclusions, and what they suggest."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QFrame,
    QHBoxLayout,
    QPushButton,
    QScrollArea,
    QWidget,
)

from cusumgui.content.blocks import Figure, Text
from cusumgui.content.wording import counted
from cusumgui.dataset.marks import Marks
from cusumgui.errors import InputError
from cusumgui.gui.data_tab.inputs import Choice, Count, caption
from cusumgui.gui.data_tab.job import Charted
from cusumgui.gui.text_limits import LimitedLine
from cusumgui.gui.widgets import set_tip, warn
from cusumgui.reading.marks import Span
from cusumgui.reading.source import MARKS, DataSource

_ESTIMATORS = {
    True: (("range", "R̄/d₂"), ("sd", "s̄/c₄"), ("pooled", "Pooled")),
    False: (("range", "MR/1.128"), ("sd", "s/c₄"), ("pooled", "s")),
}
"""The estimators of sigma and their labels, for subgroups (True) and single values (False)."""
_MOST_EXCLUDING = 1_000_000
"""The most characters in the list of exclusions."""


class ChartBar(QScrollArea):
    """The row of choices above the charts. It scrolls, so that it never holds the window wide."""

    edited = Signal(object, str)
    taken = Signal(object, str)
    stage_chosen = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._charted: Charted | None = None
        self._marks = Marks(DataSource(), 1)
        self._chosen: int | None = None
        self.stage = Choice("Stage", "The stage whose baseline is set here.", self._choose, 5)
        self.baseline = QCheckBox("Baseline")
        set_tip(
            self.baseline,
            "Estimate the design's in-control values from these samples. On a plot, drag the "
            "baseline's edges, or draw it anew with Shift held down.",
        )
        self.baseline.clicked.connect(self._switch_baseline)
        self.first = Count("First sample", "The baseline's first sample.", self._set_first)
        self.last = Count("Last sample", "The baseline's last sample.", self._set_last)
        self.estimator = Choice(
            "Sigma estimator",
            "How sigma is estimated: from ranges, from standard deviations, or pooled.",
            lambda name: self.edited.emit({"estimator": name}, "Change the estimator"),
            6,
        )
        self.exclude = LimitedLine(most=_MOST_EXCLUDING)
        self.exclude.setAccessibleName("Excluded samples")
        self.exclude.setFixedWidth(self.fontMetrics().averageCharWidth() * 18)
        set_tip(
            self.exclude,
            "Samples with a known cause, such as 3,7-9: drawn, but kept out of the baseline and "
            "the statistic. Click a point of a control chart for a reason, a note or a stage.",
        )
        self.exclude.editingFinished.connect(self._set_excluded)
        self.use_size, self.details = QPushButton(), QPushButton()
        set_tip(self.use_size, "Give the design the size that the data's samples have.")
        self.use_size.clicked.connect(self._take_size)
        set_tip(self.details, "Go to what stands under the charts: notes, estimates and alarms.")
        self._to, self._sigma = caption("to", self.last), caption("Sigma", self.estimator)
        self._lay_out()

    def _lay_out(self) -> None:
        row = QHBoxLayout(bar := QWidget())
        row.setContentsMargins(12, 0, 12, 6)
        for group in (
            (self.stage, self.baseline, self.first, self._to, self.last),
            (self._sigma, self.estimator),
            (caption("Exclude", self.exclude), self.exclude),
            (self.use_size, self.details),
        ):
            for widget in group:
                row.addWidget(widget)
            row.addSpacing(8)
        row.addStretch(1)
        self.setWidget(bar)
        self.setWidgetResizable(True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusProxy(self.baseline)
        # Later, since a change of height within a resize would leave the row at its old one.
        self.horizontalScrollBar().rangeChanged.connect(
            self._fit, Qt.ConnectionType.QueuedConnection
        )
        self._fit()

    def _fit(self) -> None:
        slider = self.horizontalScrollBar()
        extra = slider.sizeHint().height() if slider.maximum() else 0
        self.setFixedHeight(self.details.sizeHint().height() + 8 + extra)

    @property
    def _sample(self) -> int:
        """A sample of the stage whose baseline is shown: the last, unless the user chose one."""
        return max(1, min(self._chosen or self._marks.samples, self._marks.samples))

    @property
    def span(self) -> Span | None:
        """The baseline that is shown."""
        return self._marks.baseline_at(self._sample)

    def show_charted(self, charted: Charted) -> None:
        """Show the choices that gave these results."""
        if len(charted.marks.source.stages) != len(self._marks.source.stages):
            self._chosen = None
        self._charted, self._marks, source = charted, charted.marks, charted.marks.source
        self._show_baseline(charted)
        clickable = any(
            isinstance(block, Figure) and block.x.title == charted.axis
            for block in charted.section.blocks
        )
        self.exclude.setPlaceholderText("Click a point" if clickable else "such as 3,7-9")
        if not self.exclude.isModified():
            self.exclude.setText(str(source.exclude))
        self.use_size.setText(f"Use {charted.data_size.name}" if charted.data_size else "")
        self.use_size.setVisible(charted.data_size is not None)
        tones = [block.tone for block in charted.section.blocks if isinstance(block, Text)]
        more = tones.count("warning") - 1
        self.details.setText(counted(more, "more warning").title() if more > 0 else "Details")

    def _show_baseline(self, charted: Charted) -> None:
        marks, span, extent = self._marks, self.span, self._marks.extent(self._sample)
        starts = [1, *(stage.sample for stage in marks.source.stages)]
        # A stage whose samples are gone begins where the next one does, or past the end.
        names = {at: f"Stage {n}" for n, at in enumerate(starts, 1) if at <= max(marks.samples, 1)}
        self.stage.offer(names.items(), extent[0])
        self.stage.setVisible(len(starts) > 1)
        self.baseline.setChecked(span is not None)
        self.baseline.setVisible(charted.estimable or span is not None)
        first, last = span or marks.default_baseline(self._sample)
        self.first.offer(first, *extent)
        self.last.offer(last, *extent)
        self.estimator.offer(_ESTIMATORS[charted.subgroups], marks.source.estimator)
        for widget in (self.first, self._to, self.last):
            widget.setVisible(span is not None)
        self._sigma.setVisible(span is not None and charted.has_sigma)
        self.estimator.setVisible(span is not None and charted.has_sigma)

    def set_stale(self) -> None:
        """Withdraw the designs that the results suggest, since the inputs have changed."""
        self._charted = None

    def mark(self, source: DataSource, step: str) -> None:
        """Take the marks of this source. The next edit builds on them, whatever has been shown."""
        self._marks = Marks(source, self._marks.samples)
        self.edited.emit({key: getattr(source, key) for key in MARKS}, step)

    def set_baseline(self, first: int, last: int) -> None:
        """Make these samples the baseline of the stage that holds their middle."""
        middle = min((first + last) // 2, self._marks.samples)
        self._chosen = middle if self._marks.extent(middle)[1] < self._marks.samples else None
        self.mark(self._marks.with_baseline(middle, (first, last)), "Change the baseline")

    def _choose(self, sample: int) -> None:
        self._chosen = sample
        if self._charted is not None:
            self._show_baseline(self._charted)
            self.stage_chosen.emit()

    def _switch_baseline(self, on: bool) -> None:
        span = (self.first.value(), self.last.value()) if on else None
        self.mark(self._marks.with_baseline(self._sample, span), "Change the baseline")

    def _set_first(self, first: int) -> None:
        self.set_baseline(first, max(first, self.last.value()))

    def _set_last(self, last: int) -> None:
        self.set_baseline(min(self.first.value(), last), last)

    def _set_excluded(self) -> None:
        if not self.exclude.isModified():
            return
        # The warning takes the focus, which would finish the editing once more.
        self.exclude.setModified(False)
        try:
            self.mark(self._marks.excluding(self.exclude.text()), "Exclude samples")
        except InputError as error:
            warn(
                self,
                "The exclusions were not changed.",
                str(error).replace("exclude", "Exclude", 1),
            )

    def _take_size(self) -> None:
        if self._charted and (offer := self._charted.data_size):
            self.taken.emit(offer.design, "Use the data's size")
