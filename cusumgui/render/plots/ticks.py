"""Where an axis has its ticks, and what they say."""

import math
from collections.abc import Sequence
from typing import NamedTuple

_SUPERSCRIPT = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


class Tick(NamedTuple):
    """A position in view coordinates (log10 on a log axis). With no text, a minor grid line."""

    position: float
    text: str


def linear_ticks(low: float, high: float, most: int, *, whole: bool = False) -> list[Tick]:
    """Round values in the range, at most `most` steps across it. With `whole`, only integers."""
    factor, power = _round_step(max((high - low) / max(most, 1), 1.0 if whole else 1e-307))
    step = factor * 10.0**power
    counts = range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
    values = [float(f"{count * factor}e{power}") for count in counts]
    plain = 1e-4 <= max(abs(low), abs(high)) < 1e7
    return [
        Tick(value, _fixed(value, max(-power, 0)) if plain else _scientific(value))
        for value in values
    ]


def log_ticks(low: float, high: float, most: int) -> list[Tick]:
    """Ticks between 10**low and 10**high."""
    span = high - low
    plain = low >= -4.5 and high < 6.5
    if span < 0.9:
        if max(abs(low), abs(high)) > 300:
            return [Tick(power, _power(power)) for power in _between(low, high)]
        ticks = linear_ticks(10**low, 10**high, most)
        return [Tick(math.log10(value), text) for value, text in ticks if value > 0]
    if span > most:
        powers = linear_ticks(low, high, most, whole=True)
        return [Tick(p, f"{10**p:g}" if plain else _power(round(p))) for p, _ in powers]
    roomy = 3 * span <= most + 1 or len(_between(low, high)) < 2
    named = (1, 2, 5) if roomy else (1,)
    ticks = []
    for power in _between(low - 1, high):
        for factor in range(1, 10) if span <= 0.7 * most else named:
            if plain:
                text = _fixed(factor * 10.0**power, max(-power, 0))
            else:
                text = _power(power) if factor == 1 else f"{factor}×{_power(power)}"
            ticks.append(Tick(power + math.log10(factor), text if factor in named else ""))
    return [tick for tick in ticks if low - 1e-9 <= tick.position <= high + 1e-9]


def named_ticks(low: float, high: float, most: int, names: Sequence[str]) -> list[Tick]:
    """Ticks at whole positions, counted from 1, that bear those positions' names."""
    ticks = linear_ticks(low, high, most, whole=True)
    return [Tick(at, names[int(at) - 1]) for at, _ in ticks if 1 <= at <= len(names)]


def _round_step(least: float) -> tuple[int, int]:
    """The factor (1, 2 or 5) and power of ten of the smallest round step of at least `least`."""
    power = math.floor(math.log10(least))
    for factor in (1, 2, 5):
        if factor * 10.0**power >= least * (1 - 1e-9):
            return factor, power
    return 1, power + 1


def _between(low: float, high: float) -> range:
    return range(math.ceil(low - 1e-9), math.floor(high + 1e-9) + 1)


def _power(power: int) -> str:
    return "10" + str(power).translate(_SUPERSCRIPT) if power else "1"


def _fixed(value: float, decimals: int) -> str:
    return f"{value:.{decimals}f}".replace("-", "−") if value else "0"


def _scientific(value: float) -> str:
    if not value:
        return "0"
    mantissa, _, power = f"{value:.13e}".partition("e")
    return f"{mantissa.rstrip('0').rstrip('.').replace('-', '−')}×{_power(int(power))}"
