"""Whatever the window can make of a design is saved, and opens as the same."""

import random
from contextlib import suppress
from dataclasses import replace

import msgspec
import pytest
import tomli_w

from cusumgui import Binomial, Exponential, NormalMean
from cusumgui.catalog.cusum import CusumSpec
from cusumgui.catalog.life_test.spec import LifeTestSpec
from cusumgui.catalog.sampling_plan.spec import SamplingPlanSpec
from cusumgui.cli import main
from cusumgui.dataset.marks import Marks
from cusumgui.design.design import MOST_PINS, MOST_SHIFTS, Design, Pin, ReportSettings
from cusumgui.errors import AccuracyError, InputError
from cusumgui.form.state import Form
from cusumgui.models import MODELS
from cusumgui.reading.marks import Anchor, Note, Stage
from cusumgui.reading.source import DataSource
from cusumgui.results.data.running import analyse
from cusumgui.results.register import procedures_for
from cusumgui.study import design_file
from cusumgui.study.design_file import dumps, loads, read_design, write_design
from cusumgui.study.examples import new_design
from cusumgui.study.study import Study

PIECES = [
    *"\\\"'.#=,[]{} a1\t\n\r\0\x1b\x7f\x85\u2028\ufeffµ重م😀",
    *('"""', "'''", "\r\n", "\\\n", "\\u0041", " = [\n", ",\n]", ", a = ", "\n\n[[data.notes]]\n"),
    'path = "C:\\new"',
]
NUMBERS = ["", "0", "-0", "1", "2", "3", "0,25", "0.05", "5%", "0.5", "40", "370", "-1.5", "1e-9"]
NUMBERS += ["1e9", "1e15", "1e290", "0.30000000000000004", "5e-324"]
TABLES = ["0 - 500\n1 20 700\n2 300 700", "1 to 90 # 2\n91 to 199 0 2\n200 1 2", "5 1 4\n10 4 5"]
CHART = Design(NormalMean(0, 1), CusumSpec(h=4))


def words(chance):
    return "".join(chance.choices(PIECES, k=chance.choice([0, 1, 3, 12, 1500])))


def edited(form, chance):
    """After one of its entries is changed, if that leaves a design."""
    entries = [entry for group in form.groups for entry in group.entries]
    entries += [*form.tab_entries("arl-tables"), *form.tab_entries("run-length")]
    entries += [*form.tab_entries("robustness"), *(each.twin for each in entries if each.twin)]
    entry = chance.choice([each for each in entries if each.key not in ("measure", "kind", "mode")])
    values = {
        "choice": [value for value, _ in entry.choices],
        "flag": [True, False],
        "number": NUMBERS,
        "table": TABLES,
        "text": [words(chance), "0.5 " * MOST_SHIFTS],
    }
    after = form.edited(entry.key, chance.choice(values[entry.kind]))
    return after if after.design else form


def marked(chance, folder):
    paths = [folder / "a.csv", folder / "b" / 'c\\new "µ".csv', folder.parent / "d.xlsx"]
    place = chance.choice([{"text": words(chance)}, {"path": str(chance.choice(paths))}])
    source = DataSource(
        **place,
        sheet=chance.choice([None, words(chance)]),
        columns=tuple(words(chance) for _ in range(chance.choice([0, 1, 30]))),
        where=tuple(f"a{words(chance)}=b" for _ in range(chance.choice([0, 1, 12]))),
        skip_rows=tuple(range(1, chance.choice([1, 5, 2000]))),
        total_time=chance.choice([None, 1e22, 0.1 + 0.2]),
    )
    for _ in range(chance.choice([0, 3, 40])):
        marks, sample = Marks(source, 500), chance.randint(2, 500)
        edit = chance.choice([marks.exclude, marks.note_action, marks.begin_stage])
        source = edit(sample, words(chance)[:200])
    return source


def assert_reopens(design, folder):
    write_design(design, folder / "design.toml")
    assert read_design(folder / "design.toml") == design


@pytest.mark.parametrize("measure", MODELS)
def test_any_design_that_the_form_makes_opens_as_the_same(measure, tmp_path):
    chance, pins = random.Random(measure), []
    start = Form.of(new_design()).edited("measure", measure)
    for kind in procedures_for(MODELS[measure]):
        for mode in kind.spec.modes_for(start.design.model):
            form = start.edited("kind", kind.spec.kind).edited("mode", mode)
            if "accept" in kind.spec.modes[mode].needs:
                form = next(f for text in TABLES if (f := form.edited("accept", text)).design)
            for _ in range(12):
                form = edited(form, chance)
                assert form.design is None or loads(dumps(form.design)) == form.design
            if (design := form.design) is not None:
                pins = [*pins, Pin(words(chance), design.model, design.spec)][-MOST_PINS:]
                report = ReportSettings(author=words(chance), notes=words(chance))
                data = marked(chance, tmp_path)
                design = replace(design, pins=tuple(pins), report=report, data=data)
                assert_reopens(design, tmp_path)
    assert pins


@pytest.mark.parametrize("measure", MODELS)
def test_a_solved_design_that_is_pinned_opens_as_the_same(measure, tmp_path):
    start, pins = Form.of(new_design()).edited("measure", measure), []
    for kind in procedures_for(MODELS[measure]):
        with suppress(AccuracyError, InputError):
            solved = Study(start.edited("kind", kind.spec.kind).design).headline()
            pins.append(Pin(kind.spec.name, solved.model, solved.spec))
    assert pins
    assert_reopens(replace(start.design, pins=tuple(pins)), tmp_path)


@pytest.mark.parametrize("kept", [slice(80, None), slice(20_000)], ids=str)
def test_marks_that_are_anchored_or_set_aside_open_as_the_same(kept, tmp_path):
    chance, path = random.Random(1), tmp_path / "weights.csv"
    rows = [f"{chance.gauss(0, 1):.4f}\n" for _ in range(30_000)]
    path.write_text("weight\n" + "".join(rows))
    source = DataSource(
        path=str(path),
        skip_rows=tuple(range(50, 600, 20)),
        baseline=(1, 40),
        exclude=tuple(range(3, 28_803, 2)),
        notes=tuple(Note(n, words(chance)) for n in range(3, 99, 2)),
        stages=tuple(Stage(n, words(chance), (n, n + 50)) for n in range(2000, 28_000, 2000)),
    )
    for _ in range(2):
        analysis = analyse(replace(CHART, data=source), lenient=True)
        assert_reopens(replace(analysis.design, data=(source := analysis.source)), tmp_path)
        path.write_text("weight\n" + "".join(rows[kept]))


def sampling_plan(rows):
    accept = ("-",) * (rows // 4) + tuple(n // 5000 for n in range(rows - rows // 4))
    reject = tuple(3 + n // 6500 for n in range(rows))
    return Design(Binomial(0.0001, 0.0003), SamplingPlanSpec(accept=accept, reject=reject))


def life_test(rows):
    reject = tuple(n * 138.62943611198907 for n in range(rows))
    plan = LifeTestSpec(accept=tuple(time + 439.4 for time in reject), reject=reject)
    return Design(Exponential(200, 100), plan)


def excluded(count):
    samples = range(1, 2 * count, 2)
    anchors = tuple(Anchor(n, f"{n:08x}--{'ab' * 16}-{'cd' * 16}") for n in samples)
    notes = tuple(Note(n, 'Said "no", gauge = off. ' * 4) for n in samples)
    data = DataSource(text="1\n", exclude=tuple(samples), anchors=anchors, notes=notes)
    return replace(CHART, data=msgspec.structs.replace(data, stages=(Stage(9, "New", (9, 30)),)))


def pasted(characters):
    return replace(CHART, data=DataSource(text='\x01"\\\n' * (characters // 4)))


@pytest.mark.parametrize(
    ("make", "size"),
    [(sampling_plan, 1_000_000), (life_test, 100_000), (excluded, 20_000), (pasted, 2_000_000)],
)
def test_a_design_at_a_limit_opens_as_saved_now_and_in_format_2(make, size, tmp_path):
    design = make(size)
    assert_reopens(design, tmp_path)
    table = {
        "format": 2,
        "model": {"kind": design.model.kind, **design.model.arguments()},
        "procedure": design.spec.table(),
    } | ({"data": msgspec.to_builtins(design.data)} if design.data else {})
    assert loads(tomli_w.dumps(table, multiline_strings=True).replace("\n", "\r\n")) == design


def test_equal_rows_of_a_table_are_saved_once():
    assert len(dumps(sampling_plan(1_000_000))) < 15_000


@pytest.mark.parametrize("rows", [0, 999_999, 10**18])
def test_runs_cannot_pass_the_longest_table(rows):
    text = dumps(sampling_plan(400)).replace("rows = 300", f"rows = {rows}")
    with pytest.raises(InputError, match="accept must have from 1 to 1,000,000 rows"):
        loads(text)


@pytest.mark.parametrize("text", ["1 2 3\n" * 1_000_000, "1 " * 1000], ids=["rows", "line"])
def test_the_form_refuses_a_table_that_is_too_long(text):
    assert "too long" in Form.of(life_test(3)).edited("accept", text).errors["accept"]


def test_a_table_too_long_to_type_outlasts_other_edits():
    numbers = tuple(range(1, 100_200))
    design = Design(
        Binomial(0.1, 0.2, 10), SamplingPlanSpec(accept=(0, *numbers), reject=(9, *numbers))
    )
    assert Form.of(design).edited("title", "Lots").design == replace(design, title="Lots")


@pytest.mark.parametrize("spoil", [lambda text: text + "[", lambda text: text.replace("4", "5")])
def test_a_design_that_would_not_reopen_leaves_the_old_file(spoil, tmp_path, monkeypatch):
    (path := tmp_path / "design.toml").write_text("signed")
    monkeypatch.setattr(design_file, "dumps", lambda design: spoil(dumps(design)))
    with pytest.raises(InputError, match="would not open again"):
        write_design(CHART, path)
    assert path.read_text() == "signed"


def test_a_design_is_not_saved_over_its_data(tmp_path):
    (path := tmp_path / "weights.toml").write_text("1\n2\n")
    with pytest.raises(InputError, match="holds this design's data"):
        write_design(replace(CHART, data=DataSource(path=str(path))), path)


@pytest.mark.parametrize("command", ["report", "sheet"])
@pytest.mark.parametrize("name", ["data.csv", "design.toml"])
def test_a_command_writes_over_neither_the_data_nor_the_design(command, name, tmp_path):
    (data := tmp_path / "data.csv").write_text("1\n2\n")
    write_design(replace(CHART, data=DataSource(path=str(data))), tmp_path / "design.toml")
    (link := tmp_path / "link.xlsx").hardlink_to(tmp_path / name)
    assert main([command, str(tmp_path / "design.toml"), "-o", str(link)]) != 0
    assert link.samefile(tmp_path / name)
