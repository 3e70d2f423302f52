"""pyqtgraph's axis, with whole samples, their names, and log ticks that an engineer expects."""

import html
import math

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF

from cusumgui.content.blocks import Axis
from cusumgui.render.lettering import wrapped
from cusumgui.render.plots.look import Look
from cusumgui.render.plots.scales import AxisScale, value_at
from cusumgui.text import left_to_right

_SUPERSCRIPT = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_WIDEST_NAME = 150.0
_Levels = list[tuple[float, list[float]]]


class FigureAxis(pg.AxisItem):  # type: ignore[misc]
    """An axis whose range is in places (see `scales`). `room` is the width an upright one needs."""

    _scale = AxisScale(Axis(""), 0.0, 1.0, 1.0)

    def __init__(self, orientation: str, look: Look) -> None:
        super().__init__(orientation)
        self.enableAutoSIPrefix(False)
        self.setStyle(maxTextLevel=0, autoExpandTextSpace=False, tickTextOffset=5)
        self.setGrid(255)
        self.room = 0
        self._whole, self._pitch = False, 1.0
        self._levels: _Levels = []
        self.set_look(look)

    def set_look(self, look: Look) -> None:
        self._look = look
        self._shown: object = None
        self.label.setFont(look.lettering.font)
        self.label.setDefaultTextColor(look.theme.text)
        self.setTickFont(look.lettering.font)
        self.setPen(look.pen(look.theme.muted))
        self.setTickPen(look.pen(look.theme.grid))
        self.setTextPen(look.theme.text)

    def set_scale(self, scale: AxisScale, *, whole: bool = False) -> None:
        """Take the title and the range. With `whole`, ticks stand only at integers."""
        if (scale, whole) == self._shown:
            return
        self._shown, self._scale, self._whole = (scale, whole), scale, whole
        self.logMode = scale.axis.log
        super().setRange(scale.low, scale.high)
        lettering, length = self._look.lettering, scale.length + 20
        upright, title = self.orientation == "left", " ".join(scale.axis.title.split())
        first, *rest = wrapped(title, lettering, length) if upright else [title]
        lines = [lettering.fitted(line, length + 1) for line in (first, " ".join(rest)) if line]
        if (title := "<br>".join(html.escape(left_to_right(x)) for x in lines)) != self.labelText:
            self.label.setTextWidth(-1)
            self.setLabel(title)
            self.label.setTextWidth(self.label.boundingRect().width() + 1)  # To centre the lines.
            self.resizeEvent()
        widest = max(self._choose_ticks(upright), lettering.width("0000"))
        self.room = math.ceil(widest + len(lines) * lettering.height + 11)

    def _choose_ticks(self, upright: bool) -> float:
        """Choose as many ticks as leave room between their texts, and return the widest's width."""
        lettering, (_, low, high, length, *_) = self._look.lettering, self._scale
        self._pitch = min(max(2 * lettering.height if upright else 50, length / 11), length / 3)
        while True:
            self._levels = super().tickValues(low, high, length)
            step, values = self._levels[0]
            widest = max(map(lettering.width, self.tickStrings(values, 1.0, step)), default=0.0)
            if upright or (np.diff(values) * length > (widest + 14) * (high - low)).all():
                return widest
            self._pitch = max(1.2 * self._pitch, widest + 14)

    def tickValues(self, low: float, high: float, size: float) -> _Levels:
        return self._levels

    def labelString(self) -> str:
        return f"<center>{self.labelText}</center>"

    def linkedViewChanged(self, view: object, newRange: object = None) -> None:
        """Ignore the view's range, whose coordinates need not be places: `set_scale` gives it."""
        if newRange is None:  # The view has a new size, which the grid must span.
            self.picture = None

    def boundingRect(self) -> QRectF:
        """Return the whole plot's rectangle, so that only a text that its edge cuts is left out."""
        return QRectF(self.mapRectFromParent((self.parentItem() or self).rect()))

    def tickSpacing(self, low: float, high: float, size: float) -> list[tuple[float, float]]:
        whole = self.logMode or self._scale.axis.labels or (self._whole and high - low >= 2)
        step = _round_step((high - low) * self._pitch / size)
        return [(max(step, 1.0) if whole else step, 0.0)]

    def logTickValues(self, low: float, high: float, size: float, powers: _Levels) -> _Levels:
        decade = size / (high - low) / self._pitch
        if high - low < 0.9 and max(-low, high) < 300:
            step = _round_step(10**high * math.log(10) / decade)
            counts = np.arange(math.ceil(10**low / step), 10**high / step)
            return [(step, np.log10(counts * step).tolist())]
        if decade < 1:
            return powers
        named = (1, 2, 5) if decade > 2.8 or len(powers[0][1]) < 2 else (1,)
        unnamed = [factor for factor in range(1, 10) if factor not in named and decade > 1.4]
        starts = np.arange(math.floor(low), high)[:, None]
        levels = ((starts + np.log10(factors)).ravel() for factors in (named, unnamed))
        return [(1.0, at[(low <= at) & (at <= high)].tolist()) for at in levels]

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        axis, low, high = self._scale[:3]
        if axis.labels:
            return [self._name(round(value)) for value in values]
        if axis.log:
            plain = low >= -4.5 and high < 6.5
            return [_number(value_at(v, axis), ".11g" if plain else "") for v in values]
        plain = 1e-4 <= max(-low, high) < 1e7
        form = f".{max(math.ceil(-math.log10(spacing) - 1e-9), 0)}f" if plain else ""
        return [_number(round(value / spacing) * spacing, form) for value in values]

    def _name(self, number: int) -> str:
        names = self._scale.axis.labels
        name = names[number - 1] if 1 <= number <= len(names) else ""
        return self._look.lettering.fitted(name, _WIDEST_NAME)


def _round_step(least: float) -> float:
    """The smallest 1, 2 or 5 times a power of ten that is at least `least`."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least * 0.999999)


def _number(value: float, form: str) -> str:
    """The value in that format, or with none as 2×10⁵."""
    if form or not value:
        return format(value, form).replace("-", "−") if value else "0"
    digits, _, power = f"{value:.11e}".partition("e")
    digits = digits.rstrip("0").rstrip(".").replace("-", "−")
    if not int(power):
        return digits
    return f"{digits}×10{str(int(power)).translate(_SUPERSCRIPT)}".removeprefix("1×")
