"""The charts and tables, under the choices of baseline, units and restart."""

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QFrame,
    QHBoxLayout,
    QPushButton,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

from cusumgui.gui.data_tab.baseline_range import BaselineRange
from cusumgui.gui.data_tab.choices import Choice, Count, caption
from cusumgui.gui.data_tab.job import LONG, Charted
from cusumgui.gui.section_view import SectionView
from cusumgui.gui.widgets import set_tip
from cusumgui.models.base import Model
from cusumgui.reading.source import DataSource

_USUAL_BASELINE = 25
_TURN_MS = 10
_ESTIMATORS = {
    True: (("range", "R̄/d₂"), ("sd", "s̄/c₄"), ("pooled", "Pooled")),
    False: (("range", "MR/1.128"), ("sd", "s/c₄"), ("pooled", "s")),
}
"""By whether the samples are subgroups."""
_UNITS = (("standard", "Standard units"), ("process", "Process units"))


class ChartPanel(QWidget):
    """`edited` gives the source's changed fields, and `taken` a design and its undo step's name."""

    edited = Signal(object)
    taken = Signal(object, str)

    def __init__(self) -> None:
        super().__init__()
        self._charted: Charted | None = None
        self.ranges: list[BaselineRange] = []
        self.baseline = QCheckBox("Baseline")
        set_tip(
            self.baseline,
            "Estimate the in-control values from these samples. On a plot, drag the baseline's "
            "edges, or draw it anew with Shift held down.",
        )
        self.baseline.clicked.connect(self._switch_baseline)
        self.first = Count("First sample", "The baseline's first sample.", self._set_first)
        self.last = Count("Last sample", "The baseline's last sample.", self._set_last)
        self.estimator = Choice(
            "Sigma estimator",
            "How sigma is estimated: from ranges, from standard deviations, or pooled.",
            lambda name: self.edited.emit({"estimator": name}),
            6,
        )
        self.use_estimates = QPushButton("Use Estimates")
        set_tip(self.use_estimates, "Put the baseline's estimates into the design.")
        self.use_estimates.clicked.connect(self._take_estimates)
        self.use_limit = QPushButton()
        set_tip(
            self.use_limit,
            "Put the estimates into the design, with the limit that holds its ARL0 with 90% "
            "confidence although they are uncertain.",
        )
        self.use_limit.clicked.connect(self._take_limit)
        self.units = Choice(
            "Units",
            "The units of the statistic and its limit.",
            lambda units: self.edited.emit({"units": units}),
            10,
        )
        self.restart = QCheckBox("Restart")
        set_tip(self.restart, "Start afresh after each alarm or decision.")
        self.restart.clicked.connect(lambda on: self.edited.emit({"restart": on}))
        self.view = SectionView(wide_figures=True)
        self._to, self._sigma = caption("to", self.last), caption("Sigma", self.estimator)
        self._lay_out()

    def _lay_out(self) -> None:
        row = QHBoxLayout(bar := QWidget())
        row.setContentsMargins(12, 0, 12, 6)
        for widget in (self.baseline, self.first, self._to, self.last, self._sigma, self.estimator):
            row.addWidget(widget)
        row.addWidget(self.use_estimates)
        row.addWidget(self.use_limit)
        row.addStretch(1)
        row.addWidget(self.units)
        row.addWidget(self.restart)
        # A narrow window scrolls the row, and is not held wide by it.
        self._bar = scroll = QScrollArea()
        scroll.setWidget(bar)
        scroll.setWidgetResizable(True)
        scroll.setFrameShape(QFrame.Shape.NoFrame)
        scroll.setFocusProxy(self.baseline)
        scroll.horizontalScrollBar().rangeChanged.connect(self._fit_bar)
        self._fit_bar()
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(scroll)
        column.addWidget(self.view, 1)

    def _fit_bar(self) -> None:
        slider = self._bar.horizontalScrollBar()
        extra = slider.sizeHint().height() if slider.maximum() else 0
        self._bar.setFixedHeight(self.use_estimates.sizeHint().height() + 8 + extra)

    def show_charts(self, charted: Charted, source: DataSource, model: Model) -> None:
        """Show current results."""
        self._charted, span = charted, source.baseline
        estimable, spread = model.sampling.has_level, model.sampling.grouped
        if charted.samples > LONG:
            # Filling and painting each take a while, so the user's input gets a turn between them.
            self.view.setUpdatesEnabled(False)
            QTimer.singleShot(_TURN_MS, self, lambda: self.view.setUpdatesEnabled(True))
        self.view.show_section(charted.section)
        for figure in self.view.figures[len(self.ranges) :]:
            self.ranges.append(BaselineRange(figure.plot))
            self.ranges[-1].chosen.connect(self._set_span)
        for each in self.ranges:
            each.show_span(span, charted.samples if estimable else 0)
        self.baseline.setChecked(span is not None)
        self.baseline.setVisible(estimable or span is not None)
        first, last = span or (1, min(_USUAL_BASELINE, charted.samples))
        self.first.offer(first, 1, charted.samples)
        self.last.offer(last, 1, charted.samples)
        self.estimator.offer(_ESTIMATORS[charted.subgroups], source.estimator)
        for widget in (self.first, self._to, self.last, self.use_estimates):
            widget.setVisible(span is not None)
        self._sigma.setVisible(span is not None and spread)
        self.estimator.setVisible(span is not None and spread)
        self.use_estimates.setEnabled(charted.estimated is not None)
        self.use_limit.setVisible(span is not None and model.symmetric)
        self.use_limit.setEnabled(charted.guarded is not None)
        self.use_limit.setText(f"Use Guarded {charted.guarded_limit or 'Limit'}")
        self.units.offer(_UNITS, source.units)
        self.units.setVisible(charted.two_units)
        self.restart.setChecked(source.restart)

    def set_stale(self) -> None:
        """Mark the results as out of date. Their estimates can no longer be taken."""
        self._charted = None
        self.view.set_stale(True)

    def _switch_baseline(self, on: bool) -> None:
        self.edited.emit({"baseline": (self.first.value(), self.last.value()) if on else None})

    def _set_first(self, first: int) -> None:
        self._set_span(first, max(first, self.last.value()))

    def _set_last(self, last: int) -> None:
        self._set_span(min(self.first.value(), last), last)

    def _set_span(self, first: int, last: int) -> None:
        self.edited.emit({"baseline": (first, last)})

    def _take_estimates(self) -> None:
        if self._charted is not None and self._charted.estimated is not None:
            self.taken.emit(self._charted.estimated, "Use the baseline's estimates")

    def _take_limit(self) -> None:
        if self._charted is not None and self._charted.guarded is not None:
            self.taken.emit(self._charted.guarded, "Use the guarded limit")
