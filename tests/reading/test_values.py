"""Values in the forms in which people record them."""

import math

import numpy as np
import pytest

from cusumgui.errors import InputError
from cusumgui.reading.reader import read
from cusumgui.reading.source import DataSource
from cusumgui.reading.wanted import Wanted
from tests.reading.asking import question_of

GRAMS, HOURS = Wanted(unit="g"), Wanted("times", unit="hours")
ITEMS, LIFE_TEST = Wanted("defectives"), Wanted("times", unit="h", clocked=True)


def reading(text, wanted, **choices):
    return read(DataSource(text=text, **choices), wanted)


def values(text, wanted, **choices):
    return reading(text, wanted, **choices).samples.values.tolist()


def asked(text, wanted, **choices):
    question = question_of(DataSource(text=text, **choices), wanted)
    return {answer.label: dict(answer.changes) for answer in question.answers}


@pytest.mark.parametrize(
    "text",
    [
        "N     +    0.120 g\nN     -    0.150 g\nN     +    0.031 g\n",
        "G          0,120 g\nG     -    0,150 g\nG          0,031 g\n",
        "08:00:00  N  +  0.120 g\n08:01:00  N  -  0.150 g\n08:02:00  N  +  0.031 g\n",
        "Nr  Abw\n1     0.120\n2  -  0.150\n3     0.031\n",
        "N;+;0.120;g\nN;-;0.150;g\nN;+;0.031;g\n",
        "ST,+00000.120  g\nST,-00000.150  g\nST,+00000.031  g\n",
        "x\n0.12\n(0.15)\n0.031\n",
        "n;x\n1;0,12\n2;0,15-\n3;0,031\n",
        "x\n0.12\n–0.15\n0.031\n",
        "x\n120 mg\n-0.15 g\n0.000031 kg\n",
        "x,unit\n120,mg\n-0.15,g\n0.031,g\n",
        "масса\n0,12 г\n-0,15 г\n31 мг\n",
    ],
)
def test_signs_and_units_are_kept(text):
    assert values(text, GRAMS) == [0.12, -0.15, 0.031]


def test_a_percentage_is_read_as_it_is_written():
    assert values("n,x\n1,10.1%\n2,9.8 %\n", Wanted(unit="%")) == [10.1, 9.8]


def test_units_that_do_not_convert_are_refused():
    with pytest.raises(InputError, match=r"Row 4.*“mm”.*“g”"):
        reading("x\n10.1 g\n9.8 g\n55 mm\n", GRAMS)
    with pytest.raises(InputError, match=r"Row 3.*“9.8 kg”"):
        reading("x\n10.1\n9.8 kg\n10.3\n", GRAMS)


def test_another_unit_in_the_header_is_warned_of():
    found = reading("life (days)\n9\n17\n4\n", HOURS)
    assert (found.samples.values[0], found.unit) == (9, "days")
    assert "not converted" in found.warnings[0]


@pytest.mark.parametrize(
    "dates",
    [
        "2026-01-05 06:00|2026-01-09 00:00|2026-01-16 02:00",
        "2026-01-05T07:00+01:00|2026-01-09T00:00Z|2026-01-15T21:00:00-05:00",
        "05.01.2026 06:00|09.01.2026 00:00|16.01.2026 02:00",
        "1/5/2026 6:00 AM|1/9/2026 12:00 AM|1/16/2026 2:00 AM",
        "5 janv. 2026 06:00|9 janv. 2026 00:00|16 janv. 2026 02:00",
        "2026年1月5日 6:00|2026年1月9日 0:00|2026年1月16日 2:00",
        "2026-01-16 02:00|2026-01-09 00:00|2026-01-05 06:00",
    ],
)
def test_dates_give_the_times_between_them(dates):
    text = "at\n" + dates.replace("|", "\n")
    assert values(text, HOURS) == [90, 170]
    assert values(text, Wanted("times", unit="Tage")) == pytest.approx([90 / 24, 170 / 24])


def test_a_date_and_its_time_may_stand_in_two_columns():
    rows = "2026-01-05,06:00\n2026-01-09,00:00\n2026-01-16,02:00\n"
    assert values("Datum,Uhrzeit\n" + rows, HOURS) == [90, 170]
    days = reading("pvm,klo\n" + rows, HOURS, columns=("pvm",))
    assert days.samples.values.tolist() == [96, 168]
    assert values("pvm,klo\n" + rows, HOURS, **days.caveats[0].answers[0].changes) == [90, 170]


def test_day_or_month_first_is_asked_where_both_fit():
    text = "at\n01/02/2026\n02/03/2026\n03/05/2026\n"
    answers, days = asked(text, HOURS), Wanted("times", unit="d")
    assert values(text, days, **answers["Day first"]) == [29, 62]
    assert values(text, days, **answers["Month first"]) == [32, 30]


def test_dates_need_a_unit_of_time():
    with pytest.raises(InputError, match="the design's unit is “km”"):
        reading("at\n2026-01-05\n2026-01-09\n", Wanted("times", unit="km"))


def test_durations():
    cells = ["212:30:00", "48:15", "8 days 20:30:00", "1d 2h", "PT7H45M", "90 min", "NA"]
    found = values("t\n" + "\n".join(cells), HOURS)
    np.testing.assert_array_equal(found, [212.5, 48.25, 212.5, 26, 7.75, 1.5, math.nan])


def test_running_totals():
    text = "h\n90.1\n260.3\n300.3\n330.4\n345.4\n"
    assert "cumulative" in reading(text, HOURS).warnings[0]
    assert reading(text, HOURS, cumulative=False).warnings == ()
    assert values(text, HOURS, cumulative=True) == [90.1, 170.2, 40, 30.1, 15]
    with pytest.raises(InputError, match="Row 7: a running total cannot fall"):
        reading(text + "12\n", HOURS, cumulative=True)


def test_a_meter_beside_irregular_dates():
    rows = zip((2, 3, 9, 20, 22), (90, 260, 300, 330, 345), strict=True)
    text = "Tag,Stand\n" + "".join(f"2026-01-{day:02},{total}\n" for day, total in rows)
    assert asked(text, HOURS, columns=("Stand",))["The values are running totals"]["cumulative"]
    assert values(text, Wanted("times", unit="running hours"), cumulative=True) == [
        90,
        170,
        40,
        30,
        15,
    ]


def test_dates_that_lost_their_format_are_warned_of():
    assert "a spreadsheet's dates" in reading("at\n46027.25\n46031\n46038.08\n", HOURS).warnings[0]


def test_a_meter_that_did_not_start_at_zero():
    found = reading("h\n12000\n12090\n12260\n12300\n", HOURS, cumulative=True)
    assert found.samples.values.tolist() == [90, 170, 40]
    assert "12000 in row 2 is the start" in found.warnings[0]


def verdicts(good, bad):
    return "nr,r\n" + "".join(f"{i},{bad if i == 3 else good}\n" for i in range(1, 6))


@pytest.mark.parametrize(
    "pair",
    ["OK/NOK", "pass/FAIL", "conforme/non conforme", "合格/不合格", "not defective/defective"],
)
def test_plain_verdicts_need_no_question(pair):
    assert values(verdicts(*pair.split("/")), ITEMS) == [0, 0, 1, 0, 0]


@pytest.mark.parametrize(
    ("good", "bad"), [("FALSE", "TRUE"), ("Y", "N"), ("hyvä", "huono"), ("", "x")]
)
def test_other_words_are_asked_about(good, bad):
    text = verdicts(good, bad)
    assert values(text, ITEMS, **asked(text, ITEMS)[bad]) == [0, 0, 1, 0, 0]


def test_a_third_word_or_an_absent_one_is_named():
    with pytest.raises(InputError, match=r"Row 7.*“OKK” is neither"):
        reading(verdicts("OK", "NOK") + "6,OKK\n", ITEMS)
    with pytest.raises(InputError, match="and no “NIO”"):
        reading(verdicts("OK", "NOK"), ITEMS, bad="NIO")


def test_the_one_defective_may_come_first_in_a_table_of_words():
    assert values("tulos\nhuono\nhyvä\nhyvä\n", ITEMS, bad="huono") == [1, 0, 0]


def test_a_status_beside_the_hours_of_a_life_test():
    text = "hours,state\n120,failed\n500,running\n310,Failed\n500,removed\n"
    found = reading(text, LIFE_TEST)
    assert found.failed.tolist() == [True, False, True, False]
    assert "1" in asked("hours,censored\n120,0\n500,1\n", LIFE_TEST, status="censored")
