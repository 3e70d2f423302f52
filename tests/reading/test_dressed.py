"""A known series, dressed at random, comes back as it is or is asked about: never other numbers.

Most of the words are in none of the reader's lists, so that only the structure can tell.
"""

import datetime
import random
import statistics
from typing import NamedTuple

import numpy as np
import pytest
from msgspec import structs

from cusumgui.reading.reader import read
from cusumgui.reading.wanted import Wanted
from tests.reading.asking import question_of


class Language(NamedTuple):
    key: str
    value: str
    other: str
    group: str
    title: str
    total: str
    mean: str
    spread: str
    limits: str
    places: str
    verdicts: str
    date: str


LANGUAGES = [
    Language(*words.split("|"))
    for words in (
        "piece|weight|humidity|plant|Fill weights|Altogether|Overall|Scatter|Upper/Lower/Aim"
        "|North/South|fine/faulty|%Y-%m-%d %H:%M",
        "Teil|Gewicht|Feuchte|Werk|Prüfbericht Abfüllung|Insgesamt|Durchschnitt|Streuung"
        "|Obergrenze/Untergrenze/Sollwert|Nord/Süd|heil/kaputt|%d.%m.%Y %H:%M",
        "kappale|paino|kosteus|tehdas|Tarkastus raportti|Yhteensä|Keskiarvo|Hajonta"
        "|Yläraja/Alaraja/Tavoite|Oulu/Turku|hyvä/huono|%d.%m.%Y %H:%M",
        "деталь|масса|влажность|цех|Протокол контроля|Итого|Среднее|Разброс"
        "|Верхний/Нижний/Номинал|Север/Юг|да/нет|%d.%m.%Y %H:%M:%S",
        "番号|重量|湿度|工場|検査記録|合計|平均|標準偏差"
        "|上限/下限/基準|東京/大阪|可/否|%Y/%m/%d %H:%M",
        "parça|ağırlık|nem|tesis|Kontrol raporu|Toplam|Ortalama|Sapma|Üst/Alt/Hedef"
        "|Bursa/İzmir|sağlam/kusurlu|%d %b %Y %H:%M",
    )
]
START = datetime.datetime(2026, 3, 13, 6)


def keys(rng, words, count):
    """Running numbers, serial numbers, dates or codes."""
    first = rng.choice([1, 1, 501, 73120])
    return rng.choice(
        [
            [first + i for i in range(count)],
            [(START + datetime.timedelta(hours=4 * i)).strftime(words.date) for i in range(count)],
            [f"K-{first + i:03}" for i in range(count)],
        ]
    )


def summaries(rng, words, values):
    figures = [
        (words.total, round(sum(values), 6)),
        (words.mean, round(statistics.mean(values), 4)),
        (words.spread, round(statistics.stdev(values), 4)),
    ]
    return rng.sample(figures, rng.randint(1, 3))


def measurements(rng, words):
    level, count = rng.choice([0, 10, 74, 500]), rng.randint(8, 30)
    values = [round(rng.gauss(level, 0.3), 2) for _ in range(count)]
    unit = rng.choice(["", "", "", " g", "g", "%"])
    rows = [[key, x] for key, x in zip(keys(rng, words, count), values, strict=True)]
    limits = list(
        zip(words.limits.split("/"), [level + 1.0, level - 1.0, level + 0.0], strict=True)
    )
    if rng.random() < 0.3:
        at = rng.randint(4, count - 3)
        rows.insert(at, [words.total, round(sum(values[:at]), 6)])
    below = rng.choice([[], summaries(rng, words, values), limits, [(None, round(sum(values), 6))]])
    rows = [*map(list, limits * (rng.random() < 0.3)), *rows, *map(list, below)]
    if unit:
        rows = [[key, Dressed(x, unit)] for key, x in rows]
    return rows, values, Wanted(summary="mean", unit=unit.strip() or "g"), {}


def lifetimes(rng, words):
    values = [rng.randint(4, 1600) / 4 for _ in range(rng.randint(8, 20))]
    totals, form = np.cumsum(values).tolist(), rng.randrange(3)
    if form == 0:
        cells = [f"{int(x)}:{int(x % 1 * 60):02}:00" for x in values]
    elif form == 1:
        cells = [(START + datetime.timedelta(hours=x)).strftime(words.date) for x in [0, *totals]]
    else:
        cells = totals
    rows = [[number, cell] for number, cell in enumerate(cells, 1)]
    return rows, values, Wanted("times", unit="h"), {"cumulative": True} if form == 2 else {}


def verdicts(rng, words):
    values = [0, 0, 1, *(rng.random() < 0.2 for _ in range(rng.randint(8, 30)))]
    pair = rng.choice([words.verdicts, "OK/NOK", "Pass/FAIL", "i.O./n.i.O."]).split("/")
    rows = [[key, pair[x]] for key, x in zip(keys(rng, words, len(values)), values, strict=True)]
    return rows, values, Wanted("defectives"), {"bad?": pair[1]}


class Dressed(NamedTuple):
    number: float
    unit: str


def dressed(rng, files, workbooks):
    """A source, what is wanted of it, its series, and what its owner would answer."""
    words = rng.choice(LANGUAGES)
    rows, values, wanted, known = rng.choice([measurements] * 3 + [lifetimes, verdicts])(rng, words)
    mark = rng.choice(".,")
    answers = {"columns": (words.value,), "bad": known.pop("bad?", None), "sheet": "Data"}
    for row in rows:
        if isinstance(row[1], Dressed):
            row[1] = repr(row[1].number).replace(".", mark) + row[1].unit
    header = [words.key, words.value]
    if rng.random() < 0.3:
        header.append(words.other)
        for row in rows:
            row.append(round(rng.uniform(30, 60), 1))
    if rng.random() < 0.2 and not known:
        here, there = words.places.split("/")
        header.append(words.group)
        rows = [[*row, place] for place in (there, here) for row in rows]
        known["where"] = (f"{words.group}={here}",)
    form = rng.choice(["xlsx", "ods"] if workbooks else [",", ";", "\t", "|", "aligned"])
    top = rng.choice([[], [[words.title], []], [[words.title, 3], [words.group, 12.5], []]])
    table = [*top, header, *rows, *rng.choice([[], [[], [words.title + " 2026, A"]]])]
    if form == "aligned":
        source = files.aligned(table, mark, **known)
    elif not workbooks:
        source = files.delimited(table, form, mark, **known)
    else:
        table = [[None] * margin + row for margin in [rng.randint(0, 2)] for row in table]
        cover = {"Cover": [[words.title], [words.group, 3], [words.key, 2026]]}
        source = getattr(files, form)({**rng.choice([{}, cover]), "Data": table}, **known)
    return source, wanted, values, answers


def answered(source, wanted, answers):
    """The values, once each question has been answered with one of its own choices."""
    for _ in answers:
        if (question := question_of(source, wanted)) is None:
            break
        change = {question.field: answers.get(question.field)}
        assert change in [answer.changes for answer in question.answers], question
        source = structs.replace(source, **change)
    return read(source, wanted).samples.values


@pytest.mark.parametrize(("workbooks", "count"), [(False, 400), (True, 25)])
def test_the_series_comes_back(files, workbooks, count):
    for seed in range(count):
        source, wanted, values, answers = dressed(random.Random(seed), files, workbooks)
        found = answered(source, wanted, answers)
        np.testing.assert_allclose(found, values, atol=1e-9, err_msg=f"seed {seed}: {source}")
