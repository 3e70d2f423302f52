"""Published ARL tables, as the help pages of R's spc 0.7.2 quote them."""

from typing import NamedTuple

from cusumgui import Cusum, NormalMean, NormalVariance, Poisson, TwoSided


class Published(NamedTuple):
    source: str
    title: str
    chart: object
    values: dict


def _table(source, title, chart, ats, printed):
    return Published(source, title, chart, dict(zip(ats, printed.split(), strict=True)))


_UNIT = NormalMean(0, 1)
_SHIFTS = (0, 0.25, 0.5, 1, 2, 3)

TABLES = [
    _table(
        "Lucas & Crosier 1982, table 1",
        "Two-sided, k = 0.5, h = 4",
        TwoSided.symmetric(Cusum(_UNIT, 4)),
        _SHIFTS,
        "168 74.2 26.6 8.38 3.34 2.19",
    ),
    _table(
        "Lucas & Crosier 1982, table 1",
        "The same, headstart 2",
        TwoSided.symmetric(Cusum(_UNIT, 4, headstart=2)),
        _SHIFTS,
        "149 62.7 20.1 5.29 2.01 1.32",
    ),
    _table(
        "Vance 1986, table 1",
        "Upper, k = 0, h = 10",
        Cusum(_UNIT, 10, 0),
        (-0.125, 0, 0.25, 1),
        "400.28 124.66 36.71 10.75",
    ),
    _table(
        "Knoth 2006, table 1",
        "Variance, df = 1, k = 1.46, h = 10",
        Cusum(NormalVariance(1, 1.5), 10, 1.46),
        (1, 1.5, 2),
        "260.7369 13.6268 5.9904",
    ),
    _table(
        "Lucas 1985, table 2",
        "Poisson, upper, k = 0.25, h = 10",
        Cusum(Poisson(0.25, 0.5), 10, 0.25),
        (0.25,),
        "438",
    ),
    _table(
        "Lucas 1985, table 4",
        "Poisson, lower, k = 0.25, h = 10",
        Cusum(Poisson(0.25, 0.1), 10, 0.25),
        (0.25,),
        "437",
    ),
]

CORRECTED = {"The same, headstart 2": {3: "1.33"}}
"""The true value is 1.3254, which the table prints as 1.32."""
