"""Eight sequential plans for an MTBF, in multiples of the lower MTBF.

The figures are second-hand. They are from the tables of the public project magiczero/J2CMS-SSH,
which does not name them, and were matched to plans I-D to VIII-D of MIL-HDBK-781A by their ratios
and risks. Four cells that lay off their line were put back on it: the reject times of I-D for 21,
28 and 38 failures, and the accept time of II-D for 12.
"""

from typing import NamedTuple


class HandbookPlan(NamedTuple):
    ratio: float
    """The acceptable MTBF over the lower one."""
    risk: float
    """The nominal value of both risks."""
    accept: str
    reject: str


PLANS = {
    "I-D": HandbookPlan(
        1.5,
        0.1,
        accept="6.95 8.17 9.38 10.60 11.80 13.03 14.25 15.46 16.69 17.90 19.11 20.33 21.54 22.76 "
        "23.98 25.19 26.41 27.62 28.84 30.06 31.27 32.49 33.70 34.92 36.13 37.35 38.57 "
        "39.78 41.00 42.22 43.43 44.65 45.86 47.08 48.30 49.50 49.50 49.50 49.50 49.50 "
        "49.50",
        reject="0 0 0 0 0 0 0.34 1.56 2.78 3.99 5.20 6.42 7.64 8.86 10.07 11.29 12.50 13.72 "
        "14.94 16.15 17.37 18.58 19.80 21.02 22.23 23.45 24.66 25.88 27.10 28.31 29.53 "
        "30.74 31.96 33.18 34.39 35.61 36.82 38.04 39.26 40.47 41.69",
    ),
    "II-D": HandbookPlan(
        1.5,
        0.2,
        accept="4.19 5.40 6.62 7.83 9.05 10.26 11.49 12.71 13.92 15.14 16.35 17.57 18.78 19.99 "
        "21.21 21.90 21.90 21.90 21.90",
        reject="0 0 0 0.24 1.46 2.67 3.90 5.12 6.33 7.55 8.76 9.98 11.19 12.41 13.62 14.84 16.05 "
        "17.28 18.50",
    ),
    "III-D": HandbookPlan(
        2.0,
        0.1,
        accept="4.40 5.79 7.18 8.56 9.94 11.34 12.72 14.10 15.49 16.88 18.26 19.65 20.60 20.60 "
        "20.60 20.60",
        reject="0 0 0 0.70 2.08 3.48 4.86 6.24 7.63 9.02 10.40 11.79 13.18 14.56 15.94 17.34",
    ),
    "IV-D": HandbookPlan(
        2.0,
        0.2,
        accept="2.80 4.18 5.58 6.96 8.34 9.74 9.74 9.74",
        reject="0 0 0.70 2.08 3.46 4.86 6.24 7.62",
    ),
    "V-D": HandbookPlan(
        3.0,
        0.1,
        accept="3.75 5.40 7.05 8.70 10.35 10.35 10.35",
        reject="0 0 0.57 2.22 3.87 5.52 7.17",
    ),
    "VI-D": HandbookPlan(
        3.0,
        0.2,
        accept="2.67 4.32 4.50",
        reject="0 0 0.36",
    ),
    "VII-D": HandbookPlan(
        1.5,
        0.3,
        accept="3.15 4.37 5.58 6.80 6.80 6.80",
        reject="0 0 0 1.22 2.43 3.65",
    ),
    "VIII-D": HandbookPlan(
        2.0,
        0.3,
        accept="1.72 3.10 4.50",
        reject="0 0 0",
    ),
}
