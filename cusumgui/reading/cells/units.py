"""The units that can be told apart and converted. Any other is kept as a name."""

import re
import unicodedata
from typing import NamedTuple

MINUTE, HOUR, DAY = 60, 3600, 86400
"""Their lengths in seconds."""
_LONGEST_SYMBOL = 3
"""Within a phrase, a word this short is no unit: "an" and "ans" are also other words."""


class Unit(NamedTuple):
    """A unit: the `quantity` that it measures, and its `size` in that quantity's base unit."""

    quantity: str
    size: float


_PREFIXES = {"n": 1e-9, "μ": 1e-6, "u": 1e-6, "m": 1e-3, "": 1.0, "k": 1e3, "M": 1e6, "G": 1e9}
_METRIC = ("g", "m", "s", "l", "L", "N", "Nm", "Pa", "V", "A", "W", "Hz", "Ω", "ohm", "J", "F")
_NAMED = {
    ("s", 1): "sec secs second seconds sek sekunde sekunden seconde secondes secondi segundos "
    "с сек 秒",
    ("s", 60): "min mins minute minutes minuten minuti minutos minuter minut мин минут минуты 分 "
    "分钟",
    ("s", 3600): "h hr hrs hour hours std stunde stunden heure heures hora horas ora ore uur uren "
    "timmar timer godz godzin godziny hod saat ч час часы часов 時間 小时 小時 시간",
    ("s", 86400): "d day days tag tage tagen j jour jours día días dia dias giorno giorni dag "
    "dagen dagar dage dni gün д дн дни дней сут 日 天",
    ("s", 604800): "wk week weeks woche wochen semaine semaines semana semanas settimane weken "
    "недели 週",
    ("s", 2629800): "mo month months monat monate mois mes meses mesi maanden мес",
    ("s", 31557600): "yr yrs year years jahr jahre an ans año años anos anni jaar лет 年",
    ("g", 1e-3): "мг",
    ("g", 1): "gr gram grams gramm gramme grammes gramos г 克",
    ("g", 1e3): "kgs kilogram kilograms кг 千克",
    ("g", 1e6): "t",
    ("g", 28.349523125): "oz",
    ("g", 453.59237): "lb lbs",
    ("m", 1e-6): "micron microns мкм",
    ("m", 1e-3): "мм",
    ("m", 1e-2): "cm см",
    ("m", 1): "м",
    ("m", 0.0254): 'in inch inches " ′′',
    ("m", 0.3048): "ft",
    ("l", 1e-3): "cc мл",
    ("l", 1e-2): "cl",
    ("l", 1): "л",
    ("Pa", 100): "mbar hpa",
    ("Pa", 1e5): "bar",
    ("Pa", 6894.757293168): "psi",
    ("%", 1): "% percent pct prozent",
    ("%", 0.1): "‰",
    ("%", 1e-4): "ppm",
    ("°C", 1): "°c",
    ("°F", 1): "°f",
}
_EXACT = {
    prefix + base: Unit({"L": "l", "ohm": "Ω"}.get(base, base), size)
    for base in _METRIC
    for prefix, size in _PREFIXES.items()
}
_ANY_CASE = {name: Unit(*unit) for unit, names in _NAMED.items() for name in names.split()} | {
    name.lower(): _EXACT[name] for name in ("g", "kg", "mg", "mm", "ml", "kN", "kPa", "MPa")
}
_IN_NAME = re.compile(r"(.*?)[ _]*(?:[(\[]\s*(?:in )?([^()\[\]]{1,12}?)\s*[)\]])")
_AFTER_NAME = re.compile(r"(.*?)(?: in | en |[ _,/]+)([^ _,/]{1,10})")


def unit_of(name: str) -> Unit | None:
    """The unit of that name, if it is a known one."""
    name = unicodedata.normalize("NFKC", name).strip().rstrip(".")
    return _EXACT.get(name) or _ANY_CASE.get(name.lower())


def factor(source: str, target: str) -> float | None:
    """What a value in the unit `source` is multiplied by to be in `target`, if that is known."""
    old, new = unit_of(source), unit_of(target)
    if old is None or new is None:
        return 1.0 if source.casefold().rstrip(".") == target.casefold().rstrip(".") else None
    return old.size / new.size if old.quantity == new.quantity else None


def seconds_in(name: str) -> float | None:
    """The length of a unit of time, such as "h" or "operating hours"; None for any other."""
    words = re.findall(r"[^\W\d_]+", name)
    if "/" in name or any(map(str.isdigit, name)) or "per" in words:
        return None
    return factor(name, "s") or next(
        filter(None, (factor(x, "s") for x in words if len(x) > _LONGEST_SYMBOL)), None
    )


def name_and_unit(header: str) -> tuple[str, str]:
    """The two parts of a name such as "Weight (g)", "weight_g" or "hours"."""
    if found := _IN_NAME.fullmatch(header):
        if not found[2].isdigit():
            return found[1], found[2]
    elif (found := _AFTER_NAME.fullmatch(header)) and unit_of(found[2]):
        # A lone capital, as in "Line A", is more often a name, and "X bar" is a mean.
        if not re.fullmatch(r".*[ _,/][A-ZА-Я]|(?i:(.* )?[xyrs][ _]bar)", header):
            return found[1], found[2]
    elif len(header) > 2 and unit_of(header):
        return header, header.lower()
    return header, ""
