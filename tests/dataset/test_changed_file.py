"""A signed chart stays that chart, whatever becomes of its file."""

import json
from contextlib import suppress
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pytest
from msgspec import structs

from cusumgui import Binomial, InputError, NormalMean, Poisson, cli
from cusumgui.catalog.cusum import CusumSpec
from cusumgui.content.blocks import Figure, Text
from cusumgui.dataset.marks import MOST_STAGES, Marks
from cusumgui.dataset.stages import running_design
from cusumgui.design.design import Design
from cusumgui.reading.marks import Note, Stage
from cusumgui.reading.source import DataSource
from cusumgui.render.grids import grids
from cusumgui.results.data.running import analyse
from cusumgui.study.design_file import dumps, loads, read_design, write_design
from cusumgui.study.study import Study

PLAN = CusumSpec(h=4.0)
KINDS = {
    "weight": (NormalMean(10, 11), 150, lambda rng: round(rng.normal(10, 1), 2)),
    "defects": (Poisson(4, 7), 150, lambda rng: rng.poisson(4)),
    "failed": (Binomial(0.1, 0.2, 1), 600, lambda rng: int(rng.random() < 0.1)),
}
RISING = (np.random.default_rng(1).normal(10, 1, 120) + 2 * (np.arange(120) >= 80)).round(2)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "line.csv"


def write(path, lines, header="weight", end="\n"):
    """As a new file, so that no clock is too coarse to show the change."""
    (new := path.with_suffix(".new")).write_text("\n".join([header, *map(str, lines)]) + end)
    new.replace(path)


def signed(path, model=None, **marks):
    design = Design(model or NormalMean(10, 11), PLAN, data=DataSource(path=str(path), **marks))
    return loads(dumps(running_design(design)))


def monitored(design, path, capsys, *options):
    write_design(design, saved := path.with_suffix(".toml"))
    assert cli.main(["monitor", str(saved), str(path), "--format", "json", *options]) == 0
    return json.loads(capsys.readouterr().out)


def changed(rows, rng, draw):
    """The rows, each an identity and a value, after one accident; and the last line's end."""
    at, some = int(rng.integers(5, len(rows) - 5)), int(rng.integers(1, 5))
    new = [(len(rows) + i, draw(rng)) for i in range(some)]
    return [
        (rows[at:], "\n"),
        (rows[:at], "\n"),
        (rows[at // 2 : at + 5], "\n"),
        (rows[::-1], "\n"),
        (sorted(rows, key=lambda row: row[1]), "\n"),
        (rows[at:] + rows[:at], "\n"),
        (rows[:at] + rows[at + some :], "\n"),
        (rows[:at] + new + rows[at:], "\n"),
        ([*rows[:at], (rows[at][0], int(not rows[at][1])), *rows[at + 1 :]], "\n"),
        ([*rows[:at], (rows[at][0], str(rows[at][1])[:-1] or rows[at][1])], ""),
        (rows + new, "\n"),
    ][rng.integers(11)]


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("dated", [False, True])
@pytest.mark.parametrize("name", KINDS)
def test_a_file_changed_at_random_gives_the_same_chart_or_says_what_is_gone(
    name, dated, seed, path
):
    (model, count, draw), rng = KINDS[name], np.random.default_rng([seed, dated, len(name)])
    rows = [(i, draw(rng)) for i in range(count)]

    def put(rows, end="\n"):
        lines = (f"{date(2020, 1, 1) + timedelta(i)},{x}" if dated else x for i, x in rows)
        write(path, lines, f"date,{name}" if dated else name, end)

    put(rows)
    third, (skipped, noted, masked, *excluded) = count // 3, rng.permutation(count - 1)[:6] + 1
    ids = [i for i, _ in rows if i != skipped]
    design = signed(
        path,
        model,
        columns=(name,),
        skip_rows=(int(skipped) + 2,),
        baseline=(1, third - 10),
        stages=tuple(Stage(n * third, "", (n * third + 2, (n + 1) * third - 9)) for n in (1, 2)),
        exclude=tuple(map(int, excluded)),
        notes=(Note(int(noted), action="Cleaned"),),
        mask_at=int(masked),
    )
    before = analyse(design, lenient=True)
    now_rows, end = changed(rows, rng, draw)
    put(now_rows, end)
    after = analyse(design, lenient=True)
    source, said = after.source, " ".join(after.warnings)
    now = [now_rows[row - 2][0] for row in after.reading.samples.rows]
    values = dict(rows) | dict(now_rows)

    def same(sample, was):
        """In a run of equal values with no dates, nothing tells one sample from another."""
        first, last = sorted((now[sample - 1], ids[was - 1]))
        alike = not dated and len({values[i] for i in range(first, min(last, count - 1) + 1)}) <= 1
        return first == last or alike

    assert after.design.model == design.model
    assert all(any(same(n, was) for was in excluded) for n in after.excluded)
    assert len(after.excluded) == len(excluded) or "the exclusion of sample" in said
    assert same(source.notes[0].sample, noted) if source.notes else "Cleaned" in said
    assert same(source.mask_at, masked) if source.mask_at else "V-mask" in said
    for row in source.skip_rows:
        assert now_rows[row - 2][0] == skipped or (
            not dated and now_rows[row - 2][1] == values[skipped]
        )
    assert source.skip_rows or "leave out row" in said
    for stage, was in zip(source.stages, design.data.stages, strict=True):
        assert "stage" in said if stage.gone else same(stage.sample, was.sample)
    for stage in after.stages:
        setting, was = stage.setting, before.stages[stage.setting.number - 1].setting
        if setting.baseline is None:
            assert "keeps the saved estimates" in said
        else:
            assert all(map(same, setting.baseline, was.baseline))
        if setting.baseline is None or "the exclusion of sample" not in said:
            assert setting.design.model.at0 == was.design.model.at0

    assert running_design(after.design) == after.design
    saved = Marks(after.design.data, after.count).note_action(after.count // 2, "Meanwhile")
    saved = loads(dumps(running_design(replace(after.design, data=saved))))
    put(rows)
    back = analyse(saved, lenient=True)
    assert back.alarms.tolist() == before.alarms.tolist()
    for key in ("baseline", "exclude", "stages", "mask_at", "skip_rows"):
        assert getattr(back.source, key) == getattr(design.data, key)
    assert noted in [note.sample for note in back.source.notes]


def test_an_archived_baseline_keeps_its_estimates_and_its_alarms_everywhere(path, capsys):
    write(path, RISING)
    design = signed(path, baseline=(1, 40))
    write(path, RISING[80:])
    mean, sigma, total, alarms = design.model.mu0, design.model.sigma, 0, []
    for number, x in enumerate(RISING[80:], 1):
        total = max(0, total + (x - mean) / sigma - 0.5)
        alarms += [number] * int(total >= 4)
    found = monitored(design, path, capsys)
    assert found["alarms"] == alarms
    assert len(alarms) > 30
    (warning,) = found["warnings"]
    assert "once samples 1 to 40" in warning
    assert f"mean {mean:g}" in warning
    blocks = [block for section in Study(design).report().sections for block in section.blocks]
    assert warning in [block.text for block in blocks if isinstance(block, Text)]
    anew = Marks(running_design(design).data, 40).with_baseline(1, (1, 40))
    assert running_design(replace(design, data=anew)).model.mu0 == round(RISING[80:].mean(), 3)


def test_the_samples_that_are_left_keep_their_own_stage(path):
    write(path, RISING)
    design = signed(
        path, baseline=(1, 20), stages=(Stage(31, "", (31, 50)), Stage(81, "", (81, 99)))
    )
    for part, numbers, means in (
        (RISING[60:], [2, 3], [RISING[30:50], RISING[80:99]]),
        (RISING[:25], [1], [RISING[:20]]),
    ):
        write(path, part)
        analysis = analyse(design, lenient=True)
        assert [stage.setting.number for stage in analysis.stages] == numbers
        targets = [stage.solved.model.mu0 for stage in analysis.stages]
        assert targets == pytest.approx([each.mean() for each in means], abs=1e-3)
        assert analysis.design.model == design.model


def test_format_2_keeps_its_estimates_too(path):
    design = read_design(Path(__file__).with_name("anchored-format-2.toml"))
    design = replace(design, data=structs.replace(design.data, path=str(path)))
    edited = np.where(np.arange(120) == 19, 99, RISING)
    for values in (RISING[80:], RISING[::-1], RISING[:30], edited):
        write(path, values)
        analysis = analyse(design, lenient=True)
        assert analysis.design.model == design.model
        assert "keeps the saved estimates" in " ".join(analysis.warnings)
        assert {values[n - 1] for n in analysis.excluded} <= {RISING[2], RISING[89]}
        write(path, [7, *RISING])
        source = running_design(analysis.design).data
        assert (source.baseline, source.exclude) == ((2, 41), "4,91")


def test_another_way_of_reading_is_estimated_anew(path):
    write(path, (f"{x},{x + 5:.2f}" for x in RISING), "bore,od")
    design = signed(path, columns=("bore",), baseline=(1, 40))
    for change, kept in (
        ({"columns": ("od",)}, RISING[:40] + 5),
        ({"skip_rows": (6,)}, np.delete(RISING[:40], 4)),
    ):
        other = running_design(replace(design, data=structs.replace(design.data, **change)))
        assert other.model.mu0 == pytest.approx(kept.mean(), abs=1e-3)


def test_an_option_does_not_move_a_baseline_that_is_gone(path, capsys):
    write(path, RISING)
    design = signed(path, baseline=(1, 40))
    write(path, RISING[70:])
    assert "saved estimates" in monitored(design, path, capsys, "--skip-rows", "5")["warnings"][0]


def test_a_link_is_the_same_file_and_a_copy_is_said_not_to_be(path, capsys):
    write(path, RISING)
    design = signed(path, baseline=(1, 40), exclude="3")
    write(copy := path.with_name("copy.csv"), RISING)
    found = monitored(design, copy, capsys)
    assert found["excluded"] == []
    assert "left aside: the baseline of samples 1 to 40, 1 exclusion" in found["warnings"][0]
    warning = monitored(design, copy, capsys, "--baseline", "120")["warnings"][-1]
    assert f"mean {RISING.mean():.3f} " in warning
    assert f"mean {design.model.mu0:g}" in warning
    link = path.with_name("link.csv")
    with suppress(OSError):
        link.symlink_to(path)
    if not link.exists():  # Wine reports success, and makes none.
        pytest.skip("This user may not make links.")
    assert monitored(design, link, capsys) == monitored(design, path, capsys)


def test_many_exclusions_save_small_and_are_followed(path):
    values = np.random.default_rng(2).normal(10, 1, 30_000).round(2)
    write(path, values)
    design = signed(path, exclude=tuple(range(2, 28_801, 2)))
    assert len(dumps(design)) < 250_000
    write(path, [1, *values])
    assert analyse(design, lenient=True).excluded.tolist() == list(range(3, 28_802, 2))


def test_all_stages_of_a_curve_share_one_sheet(path):
    write(path, RISING)
    stages = tuple(Stage(n, "", (n, n + 9)) for n in range(11, 120, 10))
    blocks = Study(signed(path, baseline=(1, 10), stages=stages)).section("data").blocks
    values, levels, *_ = sheets = list(grids([b for b in blocks if isinstance(b, Figure)][-1]))
    assert len(sheets) <= 3
    assert list(values.rows) == list(enumerate(RISING, 1))
    means = RISING.reshape(12, 10).mean(axis=1).repeat(2)
    # A target is rounded to the third digit of a sigma that may pass 1.
    assert [level for _, level in levels.rows] == pytest.approx(means, abs=0.0051)


def test_no_stage_is_begun_past_the_limit_but_a_file_with_more_runs(path, capsys):
    write(path, RISING)
    design = signed(path, stages=tuple(Stage(2 * n + 2) for n in range(MOST_STAGES)))
    assert len(monitored(design, path, capsys)["stages"]) == MOST_STAGES + 1
    assert Marks(design.data, 120).begin_stage(2, "Renamed").stages[0].name == "Renamed"
    with pytest.raises(InputError, match="50 stages at most"):
        Marks(design.data, 120).begin_stage(119, "")


def test_a_reset_stays_with_its_sample_and_waits_for_one_that_is_gone(path):
    write(path, RISING)
    design = signed(path, reset=(100, 121))
    assert not analyse(design, lenient=False).state.alarm
    write(path, [*RISING[7:], 10.5, 9.5])
    design = running_design(design)
    assert design.data.reset == (93, 114)
    write(path, RISING[:90])
    gone = analyse(design, lenient=True)
    assert gone.source.reset == ()
    assert "the reset at sample 93, 114" in gone.warnings[0]
    write(path, [*RISING, 10.5, 9.5])
    assert running_design(gone.design).data.reset == (100, 121)
