"""Exclusions, notes and stages: edited, saved, listed, and kept with their samples."""

import json
from dataclasses import replace

import numpy as np
import pytest
from msgspec import structs

from cusumgui import InputError, NormalMean, cli
from cusumgui.catalog.cusum import CusumSpec
from cusumgui.content.blocks import Figure, Table
from cusumgui.dataset.marks import Marks
from cusumgui.dataset.stages import running_design
from cusumgui.design.design import Design
from cusumgui.reading.marks import Note, Stage
from cusumgui.reading.source import DataSource
from cusumgui.results.data.running import analyse
from cusumgui.study.design_file import read_design, write_design
from cusumgui.study.study import Study

VALUES = np.random.default_rng(1).normal(10, 1, 60).round(2).tolist()
MARKED = {
    "baseline": (1, 20),
    "exclude": "3,7-9",
    "notes": (Note(3, reason="Scale not tared"), Note(25, action="<b>Cleaned")),
    "stages": (Stage(31, "New nozzle", (31, 50)),),
}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "line.csv"


def write(path, values):
    path.write_text("weight\n" + "\n".join(map(str, values)))


@pytest.fixture
def design(path):
    write(path, VALUES)
    source = DataSource(path=str(path), **MARKED)
    return running_design(Design(NormalMean(10, 11), CusumSpec(h=4), data=source))


def test_marks_are_saved_drawn_and_listed(design, tmp_path):
    write_design(design, tmp_path / "d.toml")
    assert read_design(tmp_path / "d.toml") == design
    blocks = Study(design).section("data").blocks
    tables = {block.title: block for block in blocks if isinstance(block, Table)}
    rows = tables["Exclusions and notes"].rows
    assert [row[0] for row in rows] == [3, 7, 8, 9, 25]
    assert (rows[0], rows[-1][3]) == ((3, VALUES[2], "Scale not tared", None), "<b>Cleaned")
    kept = np.delete(VALUES[:20], [2, 6, 7, 8])
    assert tables["Stages"].rows[0][:4] == ("1", "1 to 30", "1 to 20", round(kept.mean(), 3))
    data = [block for block in blocks if isinstance(block, Figure)][1]
    (hollow,) = (series for series in data.series if series.label == "Excluded")
    assert (hollow.x.tolist(), hollow.y[0], hollow.remarks[0]) == (
        [3, 7, 8, 9],
        VALUES[2],
        "Scale not tared",
    )


def test_marks_stay_with_their_samples_when_rows_are_added(design, path):
    write(path, [1, 2, *VALUES[:27], 4, 5, *VALUES[27:], 6])
    source = running_design(design).data
    assert (source.baseline, source.exclude) == ((3, 22), "5,9-11")
    assert [note.sample for note in source.notes] == [5, 27]
    assert [(stage.sample, stage.baseline) for stage in source.stages] == [(35, (35, 54))]
    assert running_design(design).model == design.model


def test_a_mark_whose_sample_has_gone_is_named_and_kept_but_not_applied(design, path):
    write(path, VALUES[:2] + VALUES[3:])
    analysis = analyse(running_design(design), lenient=True)
    assert analysis.excluded.tolist() == [6, 7, 8]
    assert "sample 3 “Scale not tared”" in analysis.warnings[0]
    write(path, VALUES)
    assert analyse(analysis.design, lenient=True).excluded.tolist() == [3, 7, 8, 9]


def test_including_a_sample_takes_it_out_of_its_span_with_its_reason():
    marks = Marks(DataSource(**MARKED), 60)
    assert marks.include(8).exclude == "3,7,9"
    assert marks.include(3).notes == (Note(25, action="<b>Cleaned"),)
    assert marks.exclude(6, "").exclude == "3,6-9"


def test_a_new_stage_gets_a_baseline_and_cuts_the_one_before():
    source = Marks(DataSource(**MARKED), 60).begin_stage(15, "")
    assert (source.baseline, source.stages[0]) == ((1, 14), Stage(15, "", (15, 30)))


@pytest.mark.parametrize("given", ["9, 3;7 – 8", (3, "7-8", 9), (9, 8, 7, 3, 3)])
def test_exclusions_are_a_text_or_a_list(given):
    assert DataSource(exclude=given).exclude == "3,7-9"


@pytest.mark.parametrize("given", ["0", "9-7", "3-", "a", "1.5", "1-2-3", "9" * 5000, (-3,)])
def test_what_names_no_samples_is_refused(given):
    with pytest.raises(InputError, match="such as 3,7-9"):
        DataSource(exclude=given)


def test_marks_past_the_data_are_warned_of(design):
    source = structs.replace(design.data, exclude="59-999999999", stages=(Stage(70),), anchors=())
    analysis = analyse(replace(design, data=source), lenient=True)
    assert (analysis.excluded.tolist(), len(analysis.stages)) == ([59, 60], 1)
    assert "cannot be excluded" in analysis.warnings[0]
    assert "stage is left out" in analysis.warnings[1]


def test_the_command_excludes_samples_but_prints_their_values(path, tmp_path, capsys):
    write(path, [1, 50, 1, 60, 70])
    write_design(Design(NormalMean(0, 1), CusumSpec(h=4)), tmp_path / "d.toml")

    def run(*options):
        code = cli.main(["monitor", str(tmp_path / "d.toml"), str(path), "--exclude", *options])
        return code, *capsys.readouterr()

    found = json.loads(run("2,4-5", "--format", "json")[1])
    assert (found["upper"], found["alarms"]) == ([0.5, 0.5, 1, 1, 1], [])
    assert (found["excluded"], found["gaps"]) == ([2, 4, 5], [])
    head, _, second, *_ = (line.split(",") for line in run("2", "--format", "csv")[1].splitlines())
    row = dict(zip(head, second, strict=True))
    assert (float(row["value"]), float(row["size"]), row["excluded"]) == (50, 1, "1")
    assert run("6")[0] == 2
