"""The column, the sheet and the series that the user means, or a question."""

import pytest

from cusumgui.errors import InputError
from cusumgui.reading.asking import Question
from cusumgui.reading.interview import Interview
from cusumgui.reading.reader import read
from cusumgui.reading.source import DataSource
from cusumgui.reading.survey import survey
from cusumgui.reading.wanted import Wanted
from cusumgui.study.kinds import likely_kinds
from tests.reading.asking import question_of

VALUES = [10.1, 9.8, 10.3, 9.9, 10.2, 10.0, 9.7, 10.4]
MEAN, LOTS = Wanted(summary="mean"), Wanted("defectives", 50)
HOURS, COUNTS = Wanted("times", unit="h"), Wanted("counts")


def reading(text, wanted=MEAN, **choices):
    return read(DataSource(text=text, **choices), wanted)


def asked(text, wanted=MEAN, **choices):
    question = question_of(DataSource(text=text, **choices), wanted)
    return {answer.label: dict(answer.changes) for answer in question.answers}


@pytest.mark.parametrize(
    ("text", "wanted", "offered"),
    [
        ("w,room\nca. 10.1,21\nca. 9.8,23\nca. 10.3,22\n", MEAN, "room"),
        ("w,room\n#REF!,21\n#REF!,23\n#REF!,22\n", MEAN, "room"),
        ("gross,net\n12.1,=A2-2\n11.8,=A3-2\n", MEAN, "gross"),
        ("Teil,w\n1,gut\n2,gut\n3,mies\n4,gut\n5,gut\n", MEAN, "Teil"),
        ("at,cost\n2026-01-05,120\n2026-01-09,85\n2026-01-26,310\n", HOURS, "at cost"),
        ("run,bay\n212:30:00,2\n48:15:00,1\n130:00:00,3\n", HOURS, "run bay"),
        ("meter,cost\n1090,5\n1092,9\n1100,3\n1110,7\n1115,2\n1130,8\n", HOURS, "meter cost"),
        ("m,n,days\nJan,4,1000\nFeb,5,1100\nMar,9,2200\n", COUNTS, "n days"),
        ("r,rework\nOK,0\nNOK,0\nOK,1\n", Wanted("defectives"), "r rework"),
    ],
)
def test_no_column_is_fallen_back_on_in_silence(text, wanted, offered):
    assert sorted(asked(text, wanted)) == sorted(offered.split())


def test_an_empty_column_is_not_passed_over_in_silence():
    assert "nothing under “w”" in reading("w,room\n,21\n,23\n,22\n").warnings[0]


@pytest.mark.parametrize(
    "text",
    [
        "day,x\n2026-01-05,90\n2026-01-06,170\n2026-01-07,40\n",
        "at,x\n2026-01-09 00:00,90\n2026-01-16 02:00,170\n2026-01-17 18:00,40\n",
    ],
)
def test_dates_that_only_label_the_times_raise_no_question(text):
    assert reading(text, HOURS).samples.values.tolist() == [90, 170, 40]


def test_a_column_that_may_hold_the_sizes_is_asked_about():
    text = "Los,geprüft,Ausschuss\nA,50,2\nB,48,1\nC,150,7\n"
    answers = asked(text, LOTS, columns=("Ausschuss",))
    assert reading(text, LOTS, **answers["The sizes are in geprüft"]).samples.sizes.tolist() == [
        50,
        48,
        150,
    ]
    assert reading(text, LOTS, columns=("C",), sizes="").samples.sizes is None


def test_a_column_that_the_counts_grow_with_may_be_their_exposure():
    text = "Fälle,Tage,Raum\n4,1000,3\n5,1100,9\n9,2200,4\n10,2400,2\n9,2300,8\n"
    (caveat,) = reading(text, COUNTS, columns=("Fälle",)).caveats
    assert caveat.answers[1].changes == {"sizes": "Tage"}


def test_a_name_comes_before_a_letter():
    assert reading("b,a\n1.5,7.5\n2.5,7.1\n", columns=("A",)).samples.values[0] == 7.5
    assert reading("u,v\n1.5,7.5\n2.5,7.1\n", columns=("A",)).samples.values[0] == 1.5


def test_features_that_take_turns_are_asked_about():
    text = "was,x\n" + "".join(f"Masse,{x}\nLänge,{x + 45}\n" for x in VALUES)
    answers = asked(text)
    assert reading(text, **answers["Masse"]).samples.values.tolist() == VALUES
    together = reading(text, **answers["All as one series"])
    assert (len(together.samples), together.warnings) == (16, ())


@pytest.mark.parametrize("key", ["{}", "2026-02-0{}"])
@pytest.mark.parametrize("under", ["{}", "", '"', "dto."])
def test_stacked_series_are_warned_of_and_can_be_chosen(key, under):
    sites = [name if i == 0 else under.format(name) for name in ("Nord", "Süd") for i in range(4)]
    text = "Werk,k,x\n" + "".join(
        f"{site},{key.format(i % 4 + 1)},{VALUES[i]}\n" for i, site in enumerate(sites)
    )
    assert "“Werk” sets 2 series apart" in reading(text).warnings[0]
    south = reading(text, where=("werk=SÜD",))
    assert (south.samples.values.tolist(), south.warnings) == (VALUES[4:], ())
    assert south.account().endswith("rows 6–9 with “werk=SÜD”")


def test_conditions_on_one_column_add_up_and_on_two_narrow_down():
    text = "a,b,x\n" + "".join(f"{i % 3},{'uv'[i // 4]},{x}\n" for i, x in enumerate(VALUES))
    found = reading(text, where=("a=0", "a=1.0", "b=v"))
    assert found.samples.values.tolist() == [10.2, 9.7, 10.4]
    assert list(asked(text, where=("b=w",))) == ["u", "v"]
    with pytest.raises(InputError, match="NAME=VALUE"):
        reading(text, where=("b",))


def test_a_series_is_found_far_below_the_first_rows():
    rows = (f"{site},{i},{10 + i % 5 / 10}\n" for site in "AB" for i in range(1, 6001))
    text = "site,nr,x\n" + "".join(rows)
    assert "“site” sets 2 series apart" in reading(text).warnings[0]
    assert reading(text, where=("site=B",)).rows[[0, -1]].tolist() == [6002, 12001]


@pytest.mark.parametrize("key", ["{}", "SN{}", "{} Mar 2026"])
def test_newest_first_is_warned_of_and_turned_by_a_click(key):
    text = "k,x\n" + "".join(f"{key.format(20 - i)},{x}\n" for i, x in enumerate(VALUES[::-1]))
    (caveat,) = reading(text).caveats
    assert "in “k” run backwards" in caveat.text
    found = reading(text, **caveat.answers[1].changes)
    assert (found.samples.values.tolist(), found.warnings) == (VALUES, ())


@pytest.mark.parametrize("top", ["", "Nr,1,2,3,4,5,6,7,8\n"])
def test_samples_across_the_page(top):
    text = top + "Masse," + ",".join(map(str, VALUES))
    assert reading(text, **asked(text)["The samples run across"]).samples.values.tolist() == VALUES


def test_a_code_page_is_offered_with_a_word_as_it_would_read(files):
    content = "Масса\n10,1\n9,8\n".encode("cp1251")
    answers = {x.label: x.changes for x in read(files.raw(content), MEAN).caveats[0].answers}
    found = read(files.raw(content, columns=("масса",), **answers["Cyrillic: Масса"]), MEAN)
    assert (found.samples.values.tolist(), found.warnings) == ([10.1, 9.8], ())
    with pytest.raises(Question, match="choose the file's encoding"):
        read(files.raw(content, columns=("масса",)), MEAN)
    for name in ("klingon", "rot13", "unicode_escape"):
        with pytest.raises(InputError, match="encoding must be a name such as"):
            read(files.raw(content, encoding=name), MEAN)


def test_windows_own_code_page_is_tried_first(files, monkeypatch):
    source = files.raw("重量\n10.1\n9.8\n".encode("cp932"))
    monkeypatch.setattr("cusumgui.text.sys.platform", "win32")
    monkeypatch.setattr("locale.getencoding", lambda: "cp932")
    assert read(source, MEAN).layout.names == ("重量",)


@pytest.mark.parametrize(
    ("text", "wanted", "name"),
    [
        (
            "nr,Weight (g)\n1,10.1\n2,9.8\n3,10.3\n",
            Wanted("measurements", 1, "mean", "g"),
            "Weight",
        ),
        ("jar 1,jar 2\n10.1,9.8\n10.3,9.9\n", Wanted("measurements", 2, "mean"), "jar"),
        (
            "k,x\nA,1.1 mm\nA,1.3 mm\nB,1.2 mm\nB,1.1 mm\nC,1.4 mm\nC,1.2 mm\n",
            Wanted("measurements", 2, "mean", "mm"),
            "x",
        ),
        ("w\n501\n498\n503\n500\n", Wanted("measurements", 1, "mean"), "w"),
        ("flaws\n3\n0\n5\n2\n", COUNTS, "flaws"),
        ("bad,inspected\n2,50\n1,48\n7,50\n", LOTS, "bad"),
        ("nr,result\n1,OK\n2,NOK\n3,OK\n", Wanted("defectives"), "result"),
        ("life [h]\n120\n15\n480\n", HOURS, "life"),
        ("at\n2026-01-05\n2026-01-09\n2026-01-26\n", Wanted("times", unit="days"), "at"),
        ("up\n212:30:00\n48:15:00\n", Wanted("times", unit="hours"), "up"),
    ],
)
def test_a_survey_finds_what_the_data_is(text, wanted, name):
    found = survey(interview := Interview(DataSource(text=text)))
    likeliest = likely_kinds(found)[0].example.adapter.reads
    assert (found.wanted(interview, likeliest), found.name) == (wanted, name)


def test_a_survey_asks_where_two_columns_could_be_meant():
    survey(interview := Interview(DataSource(text="weight,length\n1.5,7.1\n1.7,7.3\n1.6,7.2\n")))
    assert [asked.labels[-2:] for asked in interview.asked] == [("weight", "length")]


@pytest.mark.parametrize(
    ("text", "wanted", "values"),
    [
        ("cavity,r\nleft,OK\nright,NOK\nleft,OK\nleft,OK\n", Wanted("defectives"), [0, 1, 0, 0]),
        ("cavity,r\nleft,0\nright,1\nleft,0\nright,0\n", Wanted("defectives"), [0, 1, 0, 0]),
        ("failed on,x\n2026-01-09,90\n2026-01-16,170\n2026-01-18,40\n", HOURS, [90, 170, 40]),
        ("w,,\n10.1,,4.5\n9.8,,\n10.3,,\n9.9,,\n", MEAN, [10.1, 9.8, 10.3, 9.9]),
    ],
)
def test_a_column_that_only_goes_with_the_values_does_not_hold_them_up(text, wanted, values):
    assert reading(text, wanted).samples.values.tolist() == values


def test_labels_stay_with_their_rows_down_a_long_file():
    names = [f"P{i}" if i % 5 else f"P{i}x" for i in range(5000)]
    text = "part,w\n" + "".join(f"{name},{VALUES[i % 8]}\n" for i, name in enumerate(names))
    assert list(reading(text, newest_first=True).samples.labels) == names[::-1]


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_labels_are_tidy_whatever_the_line_ends(tmp_path, end, encoding):
    lines = ["sep=;", "Los;w", "Ä1 ;10.1", "Ä2\u200b;9.8", f"Ä{'3' * 300};10.3", ""]
    (path := tmp_path / "w.csv").write_bytes(end.join(lines).encode(encoding))
    samples = read(DataSource(path=str(path)), MEAN).samples
    assert list(samples.labels) == ["Ä1", "Ä2", "Ä" + "3" * 79]
    assert samples.values.tolist() == [10.1, 9.8, 10.3]
