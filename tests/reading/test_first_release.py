"""Files that the first release read are read as they were then, with a warning where in doubt."""

import json

import pytest
from msgspec.structs import replace

from cusumgui.cli import main
from cusumgui.reading.asking import Question
from cusumgui.reading.interview import Interview
from cusumgui.reading.reader import read
from cusumgui.reading.source import DataSource
from cusumgui.reading.survey import survey
from cusumgui.reading.wanted import Wanted
from cusumgui.study.design_file import read_design, write_design

VALUES = [10.1, 9.8, 10.3, 9.9, 10.2, 10.0]
OTHERS = [20.5, 20.1, 21.3, 20.9, 20.2, 20.4]
COUNTS = [2, 1, 7, 0, 3, 2]
MEAN = 'kind = "normal-mean"\nmu0 = 10\nmu1 = 10.2\nsigma = 0.2'
LOTS = 'kind = "binomial"\np0 = 0.02\np1 = 0.06\nn = 50'


def under(name, values):
    return [[name], *([x] for x in values)]


def two_sheets(files):
    sheets = {"Trial": under("w", OTHERS[:2]), "A": under("w", VALUES), "B": under("w", OTHERS)}
    return files.xlsx(sheets), MEAN, "", VALUES, "sheet"


def filtered(files):
    def dress(book, page):
        page.autofilter("A1:A7")
        page.filter_column(0, "x != 9.8")
        page.set_row(2, options={"hidden": True})

    return files.xlsx(under("w", VALUES), dress), MEAN, "", VALUES, "hidden"


def from_column_b(files):
    rows = [[None, *pair] for pair in zip(OTHERS, VALUES, strict=True)]
    return files.xlsx(rows), MEAN, 'columns = ["Column 2"]', VALUES, "column"


def named_twice(files):
    rows = [[None, "w", "w"], *([None, *pair] for pair in zip(OTHERS, VALUES, strict=True))]
    return files.xlsx(rows), MEAN, 'columns = ["w (1)"]', OTHERS, None


def beside_whole_numbers(files):
    rows = [["bad", "order"], *zip(COUNTS, (411, 388, 502, 97, 640, 215), strict=True)]
    return files.xlsx(rows), LOTS, 'columns = ["bad"]', COUNTS, "sizes"


def two_series(files):
    rows = [row for x, y in zip(VALUES, OTHERS, strict=True) for row in (["a", x], ["b", y])]
    return files.xlsx([["what", "w"], *rows]), MEAN, "", [x for _, x in rows], "where"


def beside_a_tolerance(files):
    rows = [["w", "spec"], *([x, "10.0 ± 0.5"] for x in VALUES)]
    return files.xlsx(rows), MEAN, "", VALUES, "column"


@pytest.mark.parametrize(
    "case",
    [
        *(two_sheets, filtered, from_column_b, named_twice),
        *(beside_whole_numbers, two_series, beside_a_tolerance),
    ],
)
def test_a_design_of_format_1_runs_before_and_after_it_is_saved_again(files, capsys, case):
    source, model, choices, values, option = case(files)
    (path := files.path("toml")).write_text(
        f'format = 1\n[model]\n{model}\n[procedure]\nkind = "cusum"\nh = 5\n'
        f"[data]\npath = {json.dumps(source.path)}\n{choices}\n"
    )
    for _ in ("as it was", "saved again"):
        assert main(["monitor", str(path), source.path, "--format", "csv"]) == 0
        out, err = capsys.readouterr()
        names, *rows = (line.split(",") for line in out.splitlines())
        assert [float(row[names.index("value")]) for row in rows] == values
        assert f" --{option}" in err if option else "Until then" not in err
        assert main(["report", str(path), "-o", str(files.path("csv"))]) == 0
        err = capsys.readouterr().err
        assert "cannot be charted" not in err
        assert option is None or f"Set {option}" in err
        write_design(read_design(path), path)


@pytest.mark.parametrize("case", [two_sheets, filtered, from_column_b, two_series])
def test_each_answer_ends_the_doubt(files, case):
    source, _, choices, *_ = case(files)
    source = replace(source, columns=("Column 2",) if choices else ())
    (caveat,) = read(source, Wanted()).caveats
    assert len(caveat.answers) > 1
    for answer in caveat.answers:
        assert read(replace(source, **answer.changes), Wanted()).warnings == ()


@pytest.mark.parametrize("case", [two_sheets, filtered, two_series])
def test_no_design_is_proposed_on_a_presumed_answer(files, case):
    source, *_, option = case(files)
    survey(interview := Interview(source))
    assert len(interview.asked) == 1
    assert getattr(interview.source, "by" if case is two_series else option)


def test_single_spaces_part_a_number_from_a_name():
    text = "w part\n" + "".join(f"{x} P-{i}\n" for i, x in enumerate(VALUES))
    assert read(DataSource(text=text), Wanted()).samples.values.tolist() == VALUES


def test_the_columns_of_a_subgroup_are_counted_alike(files):
    source = files.xlsx([[None, x, x + 1] for x in VALUES], columns=("Column 1", "Column 2"))
    found = read(source, Wanted(size=2, summary="mean"))
    assert (found.samples.values[:2].tolist(), found.warnings) == ([10.1, 11.1], ())


@pytest.mark.parametrize(
    ("text", "wanted", "values"),
    [
        ("at,x\n13:00,46\n04:00,26\n18:00,32\nTotal,\n", Wanted("times", unit="h"), [46, 26, 32]),
        ("w,air\n10.1,21 °C\n9.8,23 °C\n10.3,20 °C\n", Wanted(unit="g"), [10.1, 9.8, 10.3]),
        ("n,flaws\n2,9\n3,14\n2,7\n", Wanted("counts"), [9, 14, 7]),
        ("bad,result\n0,OK\n1,NOK\n0,OK\n", Wanted("defectives"), [0, 1, 0]),
    ],
)
def test_the_only_column_of_bare_numbers_is_presumed(text, wanted, values):
    found = read(DataSource(text=text), wanted)
    assert found.samples.values.tolist() == values
    assert "columns" in found.caveats[0].answers[0].changes


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("run,bay\n212:30:00,2\n48:15:00,1\n130:00:00,3\n", Wanted("times", unit="h")),
        ("failed,cost\n2026-01-05,12\n2026-01-09,85\n2026-01-26,31\n", Wanted("times", unit="h")),
        ("w,room\n10.1 g,21\n9.8 g,23\n10.3 g,20\n", Wanted(unit="g")),
        ("n,days\n4,1000\n9,1100\n5,2200\n", Wanted("counts")),
        ("r,rework\nOK,0\nNOK,0\nOK,1\n", Wanted("defectives")),
    ],
)
def test_it_is_not_where_another_says_that_it_is_what_is_wanted(text, wanted):
    with pytest.raises(Question, match="Choose the column"):
        read(DataSource(text=text), wanted)
