"""Rows that are no samples are known by the table's pattern, and are said to be left out."""

import math

import numpy as np
import pytest

from cusumgui.reading.reader import read
from cusumgui.reading.source import DataSource
from cusumgui.reading.wanted import Wanted

VALUES = [10.1, 9.8, 10.3, 9.9, 10.2, 10.0, 9.7, 10.4]
NUMBERS = "1 2 3 4 5 6 7 8"
DATES = " ".join(f"2026-03-{day:02}" for day in range(2, 10))
CODES = "P1 P2 P3 P4 P5 P6 P7 P8"
NAMES = "Anna Bob Max Dora Emil Fritz Gus Hans"


def table(keys=NUMBERS, above="", within="", below="", header="nr,w", line="{},{}"):
    lines = [line.format(*pair) + "\n" for pair in zip(keys.split(), VALUES, strict=True)]
    return f"{header}\n{above}{''.join(lines[:4])}{within}{''.join(lines[4:])}{below}"


def reading(text, size=1, **choices):
    return read(DataSource(text=text, **choices), Wanted(size=size, summary="mean"))


@pytest.mark.parametrize("keys", [NUMBERS, DATES, CODES])
@pytest.mark.parametrize(
    ("place", "rows"), [("above", "2–3"), ("within", "6–7"), ("below", "10–11")]
)
def test_limits_are_left_out_wherever_they_stand(keys, place, rows):
    found = reading(table(keys, **{place: "Yläraja,10.6\n下限,9.4\n"}))
    assert found.samples.values.tolist() == VALUES
    assert found.warnings == (
        f"Rows {rows} (“Yläraja”, “下限”) are summaries or limits, and were left out.",
    )


LEFT_OUT = {
    "a sum with no label": (table(below=",80.4\n"), "Row 10"),
    "a sum on top": (table(above=",80.4\n"), "Row 2"),
    "a sum under each column": (table(below="36,80.4\n"), "Row 10"),
    "a sum under one column": (table(header="w", line="{1}", below="\n80.4\n"), "Row 11"),
    "a mean and a deviation": (table(header="w", line="{1}", below="10.05\n0.245\n"), "Rows 10–11"),
    "subtotals": (table(within=",40.1\n", below=",40.3\n,80.4\n"), "Rows 6, 11–12"),
    "a subtotal named by its date": (table(DATES, below="2026-03-09 Ergebnis,80.4\n"), "Row 10"),
    "a mean for each day": (
        table("Mo Di Mi Do Mo Di Mi Do", within="Woche,10.025\n", below="Woche,10.075\n"),
        "Rows 6, 11",
    ),
    "a word among times of day": (
        table("6:00 14:00 22:00 6:00 14:00 22:00 6:00 14:00", below="Ziel,10\n"),
        "Row 10",
    ),
    "a target under months": (
        table("Jan Feb Mär Apr Mai Jun Jul Aug", below="Ziel,10.0\n"),
        "Row 10",
    ),
    "three sigmas": (table(below="3s,0.73\n+3 Sigma,10.8\n"), "Rows 10–11"),
    "labels to the right": (table(header="w,nr", line="{1},{0}", below="0.82,Cm\n"), "Row 10"),
    "labels in the margin": (table(header=",w", line=",{1}", below="Ziel,10.0\n"), "Row 10"),
    "a label in another column": (
        table(header="by,nr,w", line="A,{},{}", below="Ziel,,10\n"),
        "Row 10",
    ),
    "a sum under names": (table(NAMES, below="Razem,80.4\nŚrednia,10.05\n"), "Rows 10–11"),
    "a mean under months": (
        table("Jan Feb Mär Apr Mai Jun Jul Aug", below="Jahr,10.05\n"),
        "Row 10",
    ),
    "a remark in one column": (table(header="w", line="{1}", below="Cm: 0.82\n"), "Row 10"),
    "another table": (table(below="\nnr,length\n1,55.1\n2,54.8\n"), "Rows 11–13"),
    "a line cut short": (table(header="nr,w,by", line="{},{},B", below="9,1"), "Row 10"),
    "a line cut short within": (table(header="nr,w,by", line="{},{},B", within="4,9\n"), "Row 6"),
    "a last value cut short": (table(below="9,1"), "Row 10"),
}


@pytest.mark.parametrize("case", LEFT_OUT)
def test_what_is_left_out_is_said_with_its_rows(case):
    text, rows = LEFT_OUT[case]
    found = reading(text)
    assert found.samples.values.tolist() == VALUES
    assert [warning.split(" (")[0] for warning in found.warnings] == [rows]


@pytest.mark.parametrize(
    "text",
    [
        table(NAMES),
        table("A17 A18 Max B2 retest B3 Total-X C1"),
        table("Mean A18 C1 B2 retest B3 Summe Max"),
        table("1 2 3 4 4a 5 6 7"),
        table(header="nr,w,hi,lo", line="{},{},10.6,9.4"),
        table(header="nr,w,,,", line="{},{},,,").replace("9.8,,,", "9.8,,Ober,10.6"),
        table(header=",0", keys="0 1 2 3 4 5 6 7"),
        table(DATES, header=",0"),
        table(header="0", line="{1}"),
        table(header="Nr,2025"),
        "Ober,10.6\nUnter,9.4\n" + table(),
        "Kanal,1,2\nBereich,0,20\n2026-01-05,08:00\n\n" + table(),
        "Logger 3000\nRate 0.5\n4-WIRE\nOffset 0.0\n\nw\n-----\n"
        + table(header="", line="{1}")[1:],
        table("0 2.01 3.99 6.02 8.0 10.01 12.03 13.99", header="aika,w"),
    ],
)
def test_samples_stay_and_nothing_is_said(text):
    found = reading(text)
    assert (found.samples.values.tolist(), found.warnings) == (VALUES, ())


@pytest.mark.parametrize("header", [",1,2,3", "Probe,1,2,3", ",0,1,2", "Probe,1,2,3,Schnitt"])
def test_a_header_of_numbers_is_no_subgroup(header):
    extra = ",9.9" * header.endswith("Schnitt")
    found = reading(f"{header}\n1,10.1,9.8,10.3{extra}\n2,9.9,10.2,10.0{extra}\n", 3)
    assert found.samples.values.tolist() == VALUES[:6]


@pytest.mark.parametrize("header", ["2021,2022,2023", "100,250,400"])
def test_a_first_row_of_far_whole_numbers_is_a_header_and_said_to_be(header):
    text = f"{header}\n10.1,9.8,10.3\n9.9,10.2,10.0\n"
    found = reading(text, 3)
    assert found.samples.values.tolist() == VALUES[:6]
    assert len(reading(text, 3, **found.caveats[0].answers[1].changes).samples) == 3


def test_a_far_value_under_free_names_is_charted_but_doubted():
    found = reading(table(NAMES, below="Zdolność,0.82\n"))
    assert found.samples.values[-1] == 0.82
    (caveat,) = found.caveats
    assert "row 10 (“Zdolność”)" in caveat.text
    again = reading(table(NAMES, below="Zdolność,0.82\n"), **caveat.answers[0].changes)
    assert (again.samples.values.tolist(), again.warnings) == (VALUES, ())
    assert again.account().endswith("rows 2–9; row 10 left out by choice")


def test_a_row_that_was_left_out_can_be_taken_back():
    text = table(within="Uusinta,10.5\n")
    assert reading(text).account().endswith("8 of rows 2–10")
    found = reading(text, **reading(text).caveats[0].answers[0].changes)
    assert (found.samples.values[4], found.warnings) == (10.5, ())


def test_a_count_that_equals_the_sum_by_chance_stays():
    found = read(DataSource(text="day,d\n1,1\n2,1\n3,0\n4,1\n5,1\n6,4\n"), Wanted("counts"))
    assert (found.samples.values[-1], found.warnings) == (4, ())


def test_the_pattern_holds_far_below_the_first_rows():
    rows = [f"{i},{10 + i % 7 / 10}\n" for i in range(1, 9001)]
    rows.insert(5000, "Välisumma,51500\n")
    found = reading("nr,w\n" + "".join(rows))
    assert (len(found.samples), found.samples.values.max()) == (9000, 10.6)
    assert found.warnings[0].startswith("Row 5002")


@pytest.mark.parametrize(
    "text",
    [
        "part   weight   room\n   1     10.1     21\n   2              22\n   3     10.3     23\n",
        "Teil Nr   weight   Raum (°C)\n"
        "1         10.1     21\n2                  22\n3         10.3     23\n",
        "n  weight  r\n1  10.1    21\n2  -       22\n3  10.3    23\n",
        '# from R\n"weight" "room"\n"1" 10.1 21\n"2" NA 22\n"3" 10.3 23\n',
        "weight\troom\n1\t10.1\t21\n2\t\t22\n3\t10.3\t23\n",
        "weight by\n1 10.1 A\n2 NA B\n3 10.3 C\n",
    ],
)
def test_cells_stay_under_their_names(text):
    found = reading(text, columns=("weight",)).samples.values
    np.testing.assert_array_equal(found, [10.1, math.nan, 10.3])


def test_a_missing_cell_that_the_spaces_do_not_place_is_asked_about():
    found = reading("n w r\n1 10.1 21\n2 9.9\n3 10.3 23\n", columns=("w",))
    assert found.samples.values.tolist() == [10.1, 9.9, 10.3]
    assert found.warnings[0].startswith("Row 3 has 2 cells")


def test_a_last_label_with_no_value_is_a_remark():
    found = read(DataSource(text="lot,x\n164,0\n212,1\n691,0\nTotal,\n"), Wanted("defectives"))
    assert found.samples.values.tolist() == [0, 1, 0]
