"""A cell as a date or a duration."""

import datetime
import re
import unicodedata
from functools import lru_cache

from cusumgui.reading.cells.units import DAY, HOUR, MINUTE, seconds_in
from cusumgui.reading.source import DateOrder

_MONTHS = (
    "january januar janvier enero gennaio januari janeiro jänner styczeń stycznia январь января",
    "february februar février febrero febbraio februari fevereiro luty lutego февраль февраля",
    "march märz mrz mars marzo maart maret mrt março marts marzec marca март марта",
    "april avril abril aprile kwiecień kwietnia апрель апреля",
    "may mai mayo maggio mei maio maj maja май мая",
    "june juni juin junio giugno junho czerwiec czerwca июнь июня",
    "july juli juillet julio luglio julho lipiec lipca июль июля",
    "august août agosto augustus agustus augusti sierpień sierpnia август августа",
    "september septembre septiembre settembre setembro wrzesień września сентябрь сентября",
    "october oktober octobre octubre ottobre outubro październik października октябрь октября",
    "november novembre noviembre novembro listopad listopada ноябрь ноября",
    "december dezember décembre diciembre dicembre dezembro desember "
    "grudzień grudnia декабрь декабря",
)
_WORD = r"[^\W\d_]{3,12}"
_CLOCK = (
    r"(?:(?:T|,? |_| - )(?P<hour>\d{1,2})[:.h時时](?P<minute>\d\d)分?"
    r"(?:[:.](?P<second>\d\d(?:[.,]\d+)?))? ?(?:(?P<half>[ap])\.? ?m\.?|uhr)?"
    r" ?(?:z|utc|gmt)?(?:(?P<east>[-+])(?P<zone>\d\d):?(?P<zone_minute>\d\d)?)?)?"
)
_DATES = [
    re.compile(rf"(?:[^\W\d_]{{2,10}}\.?,? )??{date}{_CLOCK}", re.IGNORECASE)
    for date in (
        r"(?P<year>\d{4})[-/.年년] ?(?P<month>\d{1,2})[-/.月월] ?(?P<day>\d{1,2})[日일.]?",
        r"(?P<a>\d{1,2})(?P<mark>[-/.]) ?(?P<b>\d{1,2})(?P=mark) ?(?P<c>\d{4}|\d\d)",
        rf"(?P<day>\d{{1,2}})(?:st|nd|rd|th|er|\.)?[- /]?(?:de )?(?P<month>{_WORD})\.?,?[- /]?"
        r"(?:de )?(?P<year>\d{4}|\d\d)(?: ?г\.)?",
        rf"(?P<month>{_WORD})\.? (?P<day>\d{{1,2}})(?:st|nd|rd|th)?,? (?P<year>\d{{4}})",
    )
]
_COMPACT = re.compile(
    rf"(?P<year>(?:19|20)\d\d)(?P<month>0[1-9]|1[0-2])(?P<day>[0-2]\d|3[01]){_CLOCK}"
)
_PERIOD = re.compile(
    r"\d{4}[-/年 ]?[-/年WQM]\d{1,2}月?|\d{1,2}/\d{4}|\d{1,2}\.\d{1,2}\.|\d{1,2}月(\d{1,2}日)?"
    rf"|(?:\d{{1,4}}\.?[- ])?(?P<month>{_WORD})\.?(?:[- /']+\d{{1,4}})?"
)
_SPAN = re.compile(
    r"(?:(\d{1,9})(?: ?[^\W\d_]{1,6},? |[.:](?=\d\d:\d\d:)))?(\d{1,9}):(\d\d)(?::(\d\d))?([.,]\d+)?"
    r"( ?[ap]\.?m\.?| ?h| uhr)?",
    re.IGNORECASE,
)
_PART = r"(\d{1,9}(?:[.,]\d+)?) ?([^\W\d_]{1,8})\.?,? ?"
_PARTS = re.compile(rf"(?:{_PART}){{2,4}}")
_ISO_SPAN = re.compile(r"P(?=.*\d)(?:(\d+)D)?T(?:(\d+)H)?(?:(\d+)M)?(?:(\d+(?:\.\d+)?)S)?")
_EPOCH = datetime.datetime(1970, 1, 1)
_CENTURY_PIVOT = 69
"""Years of two digits from this one on are of the 1900s, as in POSIX."""


def _unaccented(word: str) -> str:
    return "".join(filter(str.isalpha, unicodedata.normalize("NFKD", word.lower())))


_MONTH_NAMES = [
    (_unaccented(name), at) for at, names in enumerate(_MONTHS, 1) for name in names.split()
]


@lru_cache(maxsize=256)
def _month(word: str) -> int | None:
    if word.isdecimal():
        return int(word)
    start = _unaccented(word)
    found = {at for name, at in _MONTH_NAMES if name.startswith(start)}
    return found.pop() if len(found) == 1 else None


def _date_match(text: str) -> re.Match[str] | None:
    return next(filter(None, (pattern.fullmatch(text) for pattern in _DATES)), None)


def is_date(text: str) -> bool:
    """Whether the text has the form of a date, or of a week or month of some year."""
    if _date_match(text):
        return True
    found = _PERIOD.fullmatch(text)
    return found is not None and not text.isalpha() and _month(found["month"] or "1") is not None


def is_month(text: str) -> bool:
    """Whether the text is the name of a month, or the start of one."""
    return re.fullmatch(rf"{_WORD}\.?", text) is not None and _month(text) is not None


def date_orders(text: str) -> tuple[DateOrder, ...]:
    """The orders in which a date of this form may have its day, month and year."""
    found = _DATES[1].fullmatch(text)
    if found is None or (found["mark"] == "." and len(found["c"]) == 4):
        return ("dmy",)
    if len(found["c"]) == 4:
        return ("dmy", "mdy")
    return ("dmy", "ymd") if found["mark"] == "." else ("dmy", "mdy", "ymd")


@lru_cache(maxsize=1 << 12)
def parse_date(text: str, order: DateOrder) -> float | None:
    """A date in seconds from 1970. The `order` matters only where its form leaves that open."""
    if (found := _date_match(text) or _COMPACT.fullmatch(text)) is None:
        return None
    part = found.groupdict("")
    if "mark" in part:
        year, month, day = (part["abc"[order.index(which)]] for which in "ymd")
    else:
        year, month, day = part["year"], part["month"], part["day"]
    hour = int(part["hour"] or 0)
    if part["half"]:
        hour = hour % 12 + 12 * (part["half"].lower() == "p")
    century = 0 if len(year) == 4 else 2000 if int(year) < _CENTURY_PIVOT else 1900
    try:
        at = datetime.datetime(
            century + int(year), _month(month) or 0, int(day), hour, int(part["minute"] or 0)
        )
    except ValueError:
        return None
    zone = HOUR * int(part["zone"] or 0) + MINUTE * int(part["zone_minute"] or 0)
    second = float(part["second"].replace(",", ".") or 0)
    return (at - _EPOCH).total_seconds() + second + (zone if part["east"] == "-" else -zone)


def duration(text: str, *, short_in_minutes: bool = False) -> float | None:
    """The seconds of "212:30:00", "2 days 4:30:00", "3 h 20 min" or "PT3H20M".

    "7:45" is hours and minutes, or if `short_in_minutes` minutes and seconds.
    """
    if found := _SPAN.fullmatch(text):
        days, first, second, third, fraction, after = found.groups("")
        if int(second) > 59 or int(third or 0) > 59:
            return None
        rest = float("0" + fraction.replace(",", "."))
        if not third and (fraction or (short_in_minutes and not days and not after)):
            return MINUTE * int(first) + int(second) + rest
        half = after.strip().lower()[:1]
        hours = int(first) % 12 + 12 * (half == "p") if half in ("a", "p") else int(first)
        return DAY * int(days or 0) + HOUR * hours + MINUTE * int(second) + int(third or 0) + rest
    if found := _ISO_SPAN.fullmatch(text):
        sizes = (DAY, HOUR, MINUTE, 1)
        return sum(float(x) * size for x, size in zip(found.groups("0"), sizes, strict=True))
    if _PARTS.fullmatch(text):
        total = 0.0
        for count, unit in re.findall(_PART, text):
            if (size := MINUTE if unit == "m" else seconds_in(unit)) is None:
                return None
            total += float(count.replace(",", ".")) * size
        return total
    return None
