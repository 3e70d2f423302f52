import re
import tomllib
from contextlib import suppress
from pathlib import Path

import msgspec
import pytest
from hypothesis import assume, given, reject
from hypothesis import strategies as st

from cusumgui import NormalMean
from cusumgui.catalog.cusum import CusumSpec, OtherSide
from cusumgui.catalog.shewhart import ShewhartSpec
from cusumgui.design.design import Design, Pin, ReportSettings
from cusumgui.errors import InputError
from cusumgui.form.state import Form
from cusumgui.models import MODELS
from cusumgui.reading.source import DataSource
from cusumgui.results.register import procedures_for
from cusumgui.study.design_file import FORMAT, dumps, loads, read_design, write_design
from cusumgui.study.examples import examples

SAMPLE = Path(__file__).with_name("format-1.toml")
TEXT = SAMPLE.read_text(encoding="utf-8")
MODEL = '[model]\nkind = "normal-mean"\nmu0 = 0\nmu1 = 1\n[procedure]\n'


def test_the_sample_of_format_1_means_what_it_says():
    model = NormalMean(500, 502, 4, 4)
    other = OtherSide(shift_to=497, k=0.75, h=3.5, headstart=0)
    assert read_design(SAMPLE) == Design(
        model,
        CusumSpec(two_sided=True, k=0.5, h=4, headstart=1, other=other),
        title="Fill weight, line 3",
        unit="g",
        interval=2,
        interval_unit="days",
        shifts=(497, 500, 502),
        within=50,
        pins=(Pin("Old chart", model, ShewhartSpec(limit=3, two_sided=True)),),
        report=ReportSettings(
            author="Quality department",
            process="Line 3",
            notes="Two\nlines",
            sections=("summary", "performance", "compare"),
            paper="Letter",
            separator=";",
            decimal=",",
        ),
        data=DataSource(path=str(SAMPLE.with_name("weights.csv")), columns=("weight",)),
    )


def test_the_sample_of_format_2_is_saved_again_as_it_stands():
    text = SAMPLE.with_name("format-2.toml").read_text(encoding="utf-8")
    design = loads(text)
    assert tomllib.loads(dumps(design)) == tomllib.loads(text) | {"format": FORMAT}
    assert design.spec.target(design.model) == 365
    assert (design.tuned_for.autocorrelation, design.data.stages[0].baseline) == (0.25, (41, 65))


def test_the_sample_of_format_3_is_saved_again_as_it_stands():
    text = SAMPLE.with_name("format-3.toml").read_text(encoding="utf-8")
    design = loads(text)
    assert tomllib.loads(dumps(design)) == tomllib.loads(text) | {"format": FORMAT}
    assert design.pins[0].spec.accept == ("-",) * 299 + (0,) * 200 + (1,)
    assert (design.data.estimated.gone, design.data.aside[0].exclude) == (True, "3")


def test_the_samples_of_series_and_of_a_log_are_saved_again_as_they_stand():
    texts = [SAMPLE.with_name(f"format-3-{x}.toml").read_text("utf-8") for x in ("series", "log")]
    series, log = designs = [loads(text) for text in texts]
    for text, design in zip(texts, designs, strict=True):
        assert tomllib.loads(dumps(design)) == tomllib.loads(text) | {"format": FORMAT}
    assert (series.data.by, series.data.expected) == (("Machine",), "Nominal")
    assert (series.spec.target(series.model), series.data.marks_of("M1").reset) == (1110, (41,))
    assert (log.data.each, log.data.start_reading, log.data.failures) == (True, 1200, "Failures")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_a_file_from_notepad_opens(tmp_path, encoding):
    path = tmp_path / "design.toml"
    path.write_bytes(TEXT.replace("Fill", "Füll").replace("\n", "\r\n").encode(encoding))
    design = read_design(path)
    assert (design.title, design.report.notes) == ("Füll weight, line 3", "Two\nlines")


def test_data_beside_the_design_moves_with_it(tmp_path):
    (old := tmp_path / "old").mkdir()
    data = DataSource(path=str(old / "a.csv"))
    write_design(Design(NormalMean(0, 1), CusumSpec(h=4), data=data), old / "d.toml")
    new = old.rename(tmp_path / "new")
    assert read_design(new / "d.toml").data.path == str(new / "a.csv")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("sigma", "sgima", "[model]: unknown key “sgima”. The nearest known one is “sigma”"),
        ("headstart = 1", "head_start = 1", "nearest known one is “headstart”"),
        ("shift_to", "shift", "nearest known one is “shift_to”"),
        ("[report]", "[reports]", "nearest known one is “report”"),
        ("columns", "colums", "nearest known one is “columns”"),
        ('"cusum"', '"CUSUM"', "unknown kind “CUSUM”. The nearest known one is “cusum”"),
        ("format = 1\n", "format = 99\nnovelty = 1\n", "newer format (99)"),
        ("h = 4.0", "h = 4,0", "decimal point"),
        ("h = 4.0", 'h = "4"', "h must be a number, not text"),
        ("h = 4.0", "h = nan", "h must be a finite number"),
        ("h = 4.0", "h = 4.0\narl0 = 370", "It has arl0, h."),
        ("h = 4.0", "", "It has none of them."),
        ("sigma = 4.0", "sigma = 0", "sigma must be above 0"),
        ("mu1 = 502.0", "", "mu1"),
        ('"Letter"', '"A5"', "paper"),
        ("interval = 2.0", "interval = -2.0", "interval must be"),
        ("[sampling]", "[sampling", "damaged"),
    ],
)
def test_a_fault_is_named(old, new, message):
    with pytest.raises(InputError, match=re.escape(message)):
        loads(TEXT.replace(old, new, 1))


def test_an_empty_or_missing_file_is_named(tmp_path):
    path = tmp_path / "design.toml"
    with pytest.raises(InputError, match=r"design\.toml: there is no such file"):
        read_design(path)
    path.touch()
    with pytest.raises(InputError, match=r"design\.toml: The file is damaged"):
        read_design(path)


def test_sides_follow_the_class_unless_stated():
    assert loads(MODEL + 'kind = "ewma"\narl0 = 370').spec.two_sided
    assert not loads(MODEL + 'kind = "ewma"\narl0 = 370\ntwo_sided = false').spec.two_sided
    assert not loads(MODEL + 'kind = "cusum"\narl0 = 370').spec.two_sided


def test_every_model_has_an_example():
    assert {read_design(path).model.kind for _, path in examples()} == set(MODELS)


positive = st.floats(1e-6, 1e6)
DRAWN = {
    "number": positive,
    "large": positive,
    "whole": st.integers(1, 10**6),
    "chance": st.integers(1, 99).map(lambda percent: percent / 100),
}
words = st.text(st.characters(codec="utf-8", exclude_characters="\r"))


@st.composite
def models_and_plans(draw):
    family = draw(st.sampled_from(list(MODELS.values())))
    model = family.from_form(family.example)
    if model.has_axis:
        model = model.with_at1(model.at_share(draw(st.floats(0.1, 2))))
    plan = draw(st.sampled_from(procedures_for(family))).spec
    mode = plan.modes[draw(st.sampled_from(plan.modes_for(model)))]
    both = plan.can_be_two_sided(family) and draw(st.booleans())
    table = dict.fromkeys(mode.flags + ("two_sided",) * both, True)
    for key in mode.keys:
        words, (outer, _, inner) = plan.keys[key], key.rpartition(".")
        if words.reads not in DRAWN and not words.choices:
            assume(key not in mode.needs)
        elif key in mode.needs or (draw(st.booleans()) and (both or not outer)):
            choices = [choice for choice, _ in words.choices]
            value = draw(st.sampled_from(choices) if choices else DRAWN[words.reads])
            (table.setdefault(outer, {}) if outer else table)[inner] = value
    try:
        (drawn := msgspec.convert(table, plan)).check(model)
    except InputError:
        reject()
    return model, drawn


@st.composite
def designs(draw):
    model, plan = draw(models_and_plans())
    return Design(
        model,
        plan,
        title=draw(words),
        unit=draw(words).strip(),
        interval=draw(st.none() | positive),
        shifts=tuple(map(model.at_share, draw(st.lists(st.floats(0, 1), max_size=3)))),
        within=draw(st.none() | st.integers(1, 10**9)),
        pins=tuple(
            Pin(draw(words), *each) for each in draw(st.lists(models_and_plans(), max_size=2))
        ),
        report=ReportSettings(
            notes=draw(words), sections=draw(st.sampled_from([None, (), ("oc",)]))
        ),
        data=draw(st.none() | st.builds(DataSource, text=st.none() | words)),
    )


@given(designs())
def test_any_design_survives_saving_and_opening(design):
    assert loads(dumps(design)) == design


@given(designs())
def test_any_design_survives_the_form(design):
    assert Form.of(design).edited("title", design.title).design == design


VALUES = ["0", "-1", "1e308", "inf", "nan", "9" * 400, '""', '"x"', "true", "[]", "[[1]]", "{}"]


@pytest.mark.parametrize(
    "path",
    [SAMPLE, SAMPLE.with_name("format-3.toml"), *(path for _, path in examples())],
    ids=lambda p: p.stem,
)
def test_any_value_at_any_key_gives_a_design_or_an_input_error(path):
    lines = path.read_text(encoding="utf-8").splitlines()
    for index, line in enumerate(lines):
        for value in (*VALUES, "1979-05-27", "{ name = 1 }"):
            changed = [*lines[:index], f"{line.partition('=')[0]}= {value}", *lines[index + 1 :]]
            with suppress(InputError):
                design = loads("\n".join(changed))
                assert loads(dumps(design)) == design


@given(st.integers(0, len(TEXT)), st.integers(0, 200), st.text())
def test_any_damage_gives_a_design_or_an_input_error(start, length, text):
    with suppress(InputError):
        assert isinstance(loads(TEXT[:start] + text + TEXT[start + length :]), Design)
