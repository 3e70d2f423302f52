"""With a baseline, the design and every page are those of the one chart that runs."""

import json
from dataclasses import replace

import numpy as np
import pytest
from msgspec import structs

from cusumgui import Binomial, NormalMean, cli
from cusumgui.catalog.cusum import CusumSpec
from cusumgui.catalog.shewhart import ShewhartSpec
from cusumgui.content.blocks import Figure, Text
from cusumgui.dataset.stages import running_design
from cusumgui.design.design import Design
from cusumgui.form.state import Form
from cusumgui.models import MODELS
from cusumgui.reading.marks import Stage
from cusumgui.reading.source import DataSource
from cusumgui.results.data.running import analyse
from cusumgui.results.register import view_of
from cusumgui.study.design_file import write_design
from cusumgui.study.study import Study

RINGS = np.random.default_rng(1).normal(74, 0.01, (30, 5)).round(3)
RING_TEXT = "sample,diameter (mm)\n" + "".join(
    f"{number},{value}\n" for number, row in enumerate(RINGS, 1) for value in row
)
FILL = Design(NormalMean(500, 502, sigma=4, n=4), CusumSpec(two_sided=True, arl0=370), unit="g")
RINGED = replace(FILL, data=DataSource(text=RING_TEXT, baseline=(1, 25)))
CANS = "defective,size\n" + "".join(f"{count},50\n" for count in (12, 15, 8, 10, 13))


def words(report):
    return " ".join(b.text for s in report.sections for b in s.blocks if isinstance(b, Text))


def figures(design):
    return [block for block in Study(design).section("data").blocks if isinstance(block, Figure)]


def test_the_estimates_enter_rounded_with_the_datas_size_and_unit():
    design = running_design(RINGED)
    sigma = float(f"{np.ptp(RINGS[:25], axis=1).mean() / 2.326:.4g}")
    model = design.model
    assert (model.sigma, model.n, design.unit) == (sigma, 5, "mm")
    assert model.mu0 == round(RINGS[:25].mean(), 5 if sigma < 0.01 else 4)
    assert model.default_k == pytest.approx(0.5, rel=5e-4)
    assert analyse(design, lenient=False).model == model


def test_a_round_shift_does_not_creep_as_the_baseline_is_changed():
    design = RINGED
    for last in (*range(10, 30), 25):
        source = structs.replace(design.data, baseline=(1, last))
        design = running_design(replace(design, data=source))
    assert design.model == running_design(RINGED).model


def test_a_report_speaks_of_no_other_process():
    report, target = Study(RINGED).report(), running_design(RINGED).model.mu0
    assert "500" not in words(report).replace("0.500", "")
    assert " g" not in words(report).replace(" gi", "").replace(" ge", "").replace(" gr", "")
    (inputs,) = (b for b in report.sections[0].blocks if "Process" in getattr(b, "title", ""))
    assert dict(inputs.rows)["Target mean"] == target
    assert dict(inputs.rows)["Estimated from"] == "Pasted data, samples 1 to 25"


def test_another_processs_unit_is_dropped_but_the_same_ones_is_kept():
    bare = structs.replace(RINGED.data, text=RING_TEXT.replace(" (mm)", ""))
    assert running_design(replace(FILL, data=bare)).unit == ""
    near = replace(FILL, model=NormalMean(74.02, 74.03, 0.02), unit="mm", data=bare)
    assert running_design(near).unit == "mm"


@pytest.mark.parametrize(
    "model_class", [f for f in MODELS.values() if f.from_form(f.example).adapter.has_level]
)
def test_the_design_that_runs_is_left_as_it_is(model_class):
    model = model_class.from_form(model_class.example)
    values = np.random.default_rng(2).integers(2, 9, 60)
    source = DataSource(text="\n".join(map(str, values)), baseline=(1, 10))
    design = running_design(Design(model, CusumSpec(h=4), data=source))
    assert type(design.model) is model_class
    assert (design.model != model) == (model_class.kind != "normal-limit")
    assert running_design(design) == design == Form.of(design).edited("title", "").design


def test_counts_take_the_datas_sample_size():
    source = DataSource(text=CANS, sizes="size", baseline=(1, 5))
    design = running_design(Design(Binomial(0.02, 0.05, 100), CusumSpec(arl0=370), data=source))
    assert (design.model.p0, design.model.n) == (0.232, 50)
    assert Study(design).solved.result.arl0 >= 370
    assert figures(design)[1].series[1].y == pytest.approx(11.6)


def test_without_a_baseline_each_count_is_drawn_against_its_own_size():
    design = Design(Binomial(0.232, 0.4, 100), ShewhartSpec(limit=3))
    chart, data = figures(replace(design, data=DataSource(text=CANS, sizes="size")))
    assert data.series[1].y == pytest.approx(11.6)
    assert chart.series[0].y[0] == pytest.approx((12 - 11.6) / (11.6 * 0.768) ** 0.5)
    _, data = figures(replace(design, data=DataSource(text=CANS + "20,100\n", sizes="size")))
    assert data.series[1].y[-4:] == pytest.approx([11.6, 11.6, 23.2, 23.2])


@pytest.mark.parametrize(
    "source",
    [
        DataSource(path="/no/such.csv", baseline=(1, 9)),
        DataSource(text="1\n" * 40, baseline=(1, 9)),
    ],
)
def test_a_baseline_that_gives_nothing_leaves_the_numbers(source):
    assert running_design(replace(FILL, data=source)).model == FILL.model


def test_the_command_runs_on_the_forms_numbers_once_the_design_has_them(tmp_path, capsys):
    (data := tmp_path / "rings.csv").write_text(RING_TEXT)
    design = replace(FILL, data=DataSource(path=str(data), baseline=(1, 25)))

    def lower(design):
        write_design(design, tmp_path / "d.toml")
        assert cli.main(["monitor", str(tmp_path / "d.toml"), str(data), "--format", "json"]) == 0
        return json.loads(capsys.readouterr().out)["lower"]

    def by_hand(mean, sigma, k):
        sums = [0.0]
        for x in (RINGS.mean(axis=1) - mean) / sigma * 5**0.5:
            sums.append(max(sums[-1] - x - k, 0))
        return pytest.approx(sums[1:], abs=1e-5)

    assert lower(design) == by_hand(
        RINGS[:25].mean(), np.ptp(RINGS[:25], axis=1).mean() / 2.326, 0.5
    )
    model = (running := running_design(design)).model
    assert lower(running) == by_hand(model.mu0, model.sigma, model.default_k)


def test_evaluate_warns_that_a_baseline_gives_other_numbers(tmp_path, capsys):
    for design, warned in ((RINGED, True), (running_design(RINGED), False)):
        write_design(design, tmp_path / "d.toml")
        cli.main(["evaluate", str(tmp_path / "d.toml"), "--format", "json"])
        assert ("baseline gives others" in capsys.readouterr().err) == warned


def test_typing_over_an_estimate_ends_the_baseline_and_says_so():
    form = Form.of(running_design(RINGED))
    assert form.edited("arl0", "500").design.data.baseline == (1, 25)
    typed = form.edited("model.mu0", "74")
    assert running_design(typed.design).model.mu0 == 74
    assert "baseline is now off" in typed.notes["model.mu0"]


STEPPED = "\n".join(map(str, [9, 11] * 10 + [19, 23] * 10))
STAGED = Design(
    NormalMean(10, 11),
    CusumSpec(two_sided=True, h=4),
    data=DataSource(text=STEPPED, stages=(Stage(21, "New die", (21, 40)),)),
)


def test_the_design_is_the_last_stages_and_the_first_keeps_its_known_values():
    design = running_design(STAGED)
    assert (design.model.mu0, design.model.sigma) == (21, round(4 / 1.128, 3))
    first, second = analyse(design, lenient=False).stages
    assert first.solved.model == STAGED.model
    assert second.run.statistics["lower"][0] == pytest.approx(2 / 3.546 - 0.5)
    assert running_design(design) == design
    joined = running_design(replace(design, data=structs.replace(design.data, stages=())))
    assert (joined.model, joined.data.known) == (STAGED.model, None)


def test_alarms_of_all_stages_are_numbered_from_the_datas_start():
    source = structs.replace(STAGED.data, text=f"{STEPPED}\n90", exclude="3")
    analysis = analyse(replace(STAGED, data=source), lenient=False)
    assert (analysis.alarms.tolist(), analysis.gaps.tolist()) == ([41], [])
    assert "In alarm now, since sample 41" in view_of(analysis).verdict()
