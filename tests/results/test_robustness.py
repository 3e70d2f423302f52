"""The Robustness section, and designs that are tuned for another process."""

import json
import math
import re
import subprocess
import sys
from dataclasses import replace
from unittest import mock

import numpy as np
import pytest
from scipy import signal

from cusumgui import InputError
from cusumgui.cli import main
from cusumgui.content.blocks import Figure, Table, Text
from cusumgui.content.wording import format_cell
from cusumgui.dataset.stages import prepare
from cusumgui.design.conditions import Conditions
from cusumgui.form.state import Form
from cusumgui.results.diagnosis.assessment import Assessment
from cusumgui.results.diagnosis.better_model import better_model
from cusumgui.results.diagnosis.offers import remedies
from cusumgui.results.register import solve_design
from cusumgui.results.robustness import section as robustness
from cusumgui.study.design_file import dumps, loads
from cusumgui.study.study import Study, report_sections, tabs

MEAN = '[model]\nkind = "normal-mean"\nmu0 = 0\nmu1 = 1\n'
UPPER = MEAN + '[procedure]\nkind = "cusum"\n'
TUNED = "[tuned_for]\nautocorrelation = 0.3\n"


def on(text, values):
    lines = "\\n".join(f"{x:.6g}" for x in values)
    return loads(f'{text}[data]\ntext = "value\\n{lines}"\nbaseline = [1, {len(values)}]\n')


def series(r, count=2000):
    noise = np.random.default_rng(8).standard_normal(count)
    return 10 + signal.lfilter([math.sqrt(1 - r * r)], [1, -r], noise)


def blocks(section, kind):
    return [block for block in section.blocks if isinstance(block, kind)]


def test_the_curves_and_the_table_pass_through_known_values():
    section = Study(loads(UPPER + "h = 4")).section("robustness")
    figures = {figure.title: figure for figure in blocks(section, Figure)}

    def read(title, x, index=0):
        curve = figures[title].series[index]
        return curve.y[np.isclose(curve.x, x)].item()

    assert read("A wrong sigma", 1.2) == pytest.approx(108.1312, rel=1e-3)
    assert read("A wrong sigma", 1.2, 1) == pytest.approx(8.01954, rel=1e-3)
    assert read("Heavy tails", 6) == pytest.approx(255.135, rel=1e-3)
    assert read("A slow drift", 0.01) == pytest.approx(47.8308, rel=1e-3)
    (table,) = blocks(section, Table)
    rows = {row[0]: row[1:] for row in table.rows}
    assert rows["Autocorrelation 0.5"][:2] == pytest.approx((69.496, 9.2361), rel=1e-3)
    assert rows["Independent and normal"][2] == pytest.approx(4, rel=1e-3)


def test_a_target_holds_on_the_tuned_process_and_each_page_says_which_it_shows():
    study = Study(loads(UPPER + "arl0 = 500\n" + TUNED))
    assert study.procedure.h == pytest.approx(6.647108145, rel=1e-5)
    headline = study.headline()
    assert headline.figures[0].text == "500.0"
    assert headline.sentence.startswith("With an autocorrelation of 0.3,")
    ideal = f"independent normal samples its ARL0 is {study.procedure.arl(0):.0f}"
    for key in ("summary", "method"):
        assert any(ideal in text.text for text in blocks(study.section(key), Text))
    assert "independent normal samples" in study.section("performance").blocks[0].text
    assert ("robustness", True) in [(each[0], each[2]) for each in report_sections(study.design)]


def test_a_typed_headstart_stays_as_typed():
    chart = Study(loads(UPPER + "arl0 = 500\nheadstart = 2\n" + TUNED)).procedure
    assert chart.headstart == 2
    assert chart.stressed(autocorrelation=0.3).arl(0) == pytest.approx(500, rel=1e-4)


def test_the_tuning_is_saved_and_given_to_scripts(tmp_path, capsys):
    design = loads(UPPER + 'h = 4\n[tuned_for]\nshape = { name = "t", df = 5 }\n')
    assert loads(dumps(design)) == design
    (path := tmp_path / "design.toml").write_text(dumps(design), "utf-8")
    assert main(["evaluate", str(path), "--format", "json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert (found["arl0"], found["tuned_arl0"]) == pytest.approx((335.3676, 255.13508), rel=1e-6)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (UPPER + "h = 4\n[tuned_for]\nautocorrelation = 1", "autocorrelation must be"),
        (UPPER + "h = 4\n[tuned_for]\nsigma_ratio = 0", "sigma_ratio must be"),
        (UPPER + "h = 4\n[tuned_for]\nskew = 1", "unknown key"),
        (UPPER + 'h = 4\n[tuned_for]\nshape = { name = "cauchy" }', "finite variance"),
        (MEAN + '[procedure]\nkind = "sprt"\na = -2\nb = 2\n' + TUNED, "only a chart"),
    ],
)
def test_a_tuning_that_cannot_be_is_refused(text, words):
    with pytest.raises(InputError, match=words):
        Study(loads(text)).headline()


def test_the_tuning_follows_another_chart_and_lapses_with_another_model():
    form = Form.of(design := loads(UPPER + "arl0 = 500\n" + TUNED))
    assert form.edited("kind", "ewma").design.tuned_for == design.tuned_for
    counts = form.edited("measure", "poisson").design
    assert counts.tuned_for is None
    assert "robustness" not in dict(tabs(counts))
    assert "autocorrelation" in form.edited("autocorrelation", "1").errors


def test_tuning_moves_the_limit_alone_and_sampling_less_often_the_interval():
    assessment = Assessment.of(replace(on(UPPER + "h = 4\n", series(0.6)), interval=0.5))
    before, (remedy,) = assessment.solved.design, remedies(assessment)
    assert before.model.sigma == pytest.approx(math.sqrt(1 - 0.6), rel=0.05)
    adjusted = Study(remedy.solved.design)
    assert adjusted.running() is adjusted
    assert (adjusted.design.model, adjusted.design.data) == (before.model, before.data)
    assert adjusted.design.tuned_for.autocorrelation == pytest.approx(0.6, abs=0.04)
    assert adjusted.solved.promise == pytest.approx(335.37, rel=2e-3)
    assert not remedies(adjusted.assessment)
    *_, sparse = assessment.diagnosis.details()
    assert (sparse.action.label, sparse.action.design.interval) == ("Sample 1 in 5", 2.5)
    assert Study(sparse.action.design).solved.promise == pytest.approx(335.37 / 5, rel=2e-3)


def test_the_figure_stands_where_no_limit_can_restore_the_chart():
    skewed = np.random.default_rng(8).exponential(size=500) - 0.5
    assessment = Assessment.of(on(UPPER + "arl0 = 370\nshewhart = 3.5\n", skewed))
    # The Shewhart limit alone is passed by one exponential value in exp(4.5) = 90.
    assert assessment.diagnosed.promise < 100
    assert not remedies(assessment)


def test_figures_for_a_series_that_is_not_first_order_are_only_a_guide():
    values = series(0.3) + np.sin(np.arange(2000) / 2)
    assert "wanders or cycles" in Assessment.of(on(UPPER + "h = 4\n", values)).sentence()


def test_a_sound_baseline_is_marked_and_left_alone():
    section = Study(on(UPPER + "h = 4\n", series(0.0, 200))).section("robustness")
    assert "no clear sign" in section.blocks[1].text
    assert not any(text.action for text in blocks(section, Text))
    for figure, truth in zip(blocks(section, Figure), (0, 1, 0, 0), strict=False):
        low, high = figure.series[-1].x_bounds
        assert low - 0.05 < truth < high + 0.05


@pytest.mark.parametrize("count", [5, 25])
def test_a_baseline_too_short_to_tell_says_so(count):
    values = np.random.default_rng(1).standard_normal(count)
    stages = Study(on(UPPER + "h = 4\n", values)).stages("robustness")
    assert any("too short to tell" in text.text for each in stages for text in blocks(each, Text))


def test_the_launch_does_without_scipy_stats():
    code = (
        "import sys, cusumgui.study.study, cusumgui.results.data.section;"
        "sys.exit('scipy.stats' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


COUNTS = '[model]\nkind = "poisson"\nmean0 = 4\nmean1 = 8\n[procedure]\n'


def offer(design):
    prepared = prepare(design, lenient=False)
    return better_model(solve_design(prepared.design), prepared.stages[-1].fit)


def test_a_limit_on_counts_is_found_again_under_the_better_model():
    counts = np.random.default_rng(9).negative_binomial(2, 1 / 3, 500)
    design = on(COUNTS + 'kind = "cusum"\nh = 8\nk = 6\n', counts)
    better = offer(design).solved
    assert better.model.size == pytest.approx(2, rel=0.25)
    assert better.promise == pytest.approx(Study(design).running().solved.promise, rel=0.05)


def test_no_model_is_offered_that_does_not_fit_better():
    rng = np.random.default_rng(9)
    assert offer(on(COUNTS + 'kind = "cusum"\narl0 = 370\n', rng.binomial(6, 0.6, 500))) is None
    assert offer(on(UPPER + "h = 4\n", rng.exponential(size=500) - 0.5)) is None
    assert offer(on(UPPER + "h = 4\n", 9 + rng.standard_t(3, 500) / 3)) is None


def test_a_simulated_arl0_is_as_rough_in_hours_and_on_the_sheet_as_in_samples():
    chart = f"{UPPER}h = 6\nheadstart = 5\ntwo_sided = true\n"
    study = Study(loads(f"{chart}{TUNED}[sampling]\ninterval = 20\n"))
    assert study.solved.error > 1e-3
    for sentence in (study.headline().sentence, study.sheet().promise):
        assert re.search(r"comes about every \d\d samples \(about \d\d00 hours\)", sentence)


def printed_limit(text, process):
    sheet = robustness._Page(solve_design(loads(text)))
    with mock.patch.object(robustness, "_LISTED", {"The process": lambda: Conditions(**process)}):
        list(sheet._tabulate())
    (table,) = sheet._table()
    return float(format_cell(table.rows[0][3], table.columns[3])), table.note


def test_a_simulated_limit_keeps_its_promise_as_printed():
    keys = "two_sided = true\narl0 = 370\nheadstart_fraction = 0.9"
    h, note = printed_limit(UPPER + keys, {"autocorrelation": 0.5})
    assert "to within 6%" in note
    assert "Change the headstart by the same factor" in note
    rng, runs, samples = np.random.default_rng(3), 20_000, 0
    x, sums = rng.standard_normal(runs), np.full((2, runs), 0.9 * h)
    while len(x):
        samples += len(x)
        sums = np.maximum(sums + np.array([x, -x]) - 0.5, 0)
        going = sums.max(axis=0) < h
        x, sums = 0.5 * x[going] + 0.75**0.5 * rng.standard_normal(going.sum()), sums[:, going]
    assert samples / runs == pytest.approx(370, rel=0.06)


def test_a_limit_on_which_the_arl_turns_steeply_gets_more_digits():
    text = MEAN + '[procedure]\nkind = "shewhart"\narl0 = 370'
    limit, _ = printed_limit(text, {"shape": {"name": "beta", "a": 1.0, "b": 1.0}})
    assert 1 / (1 - limit / math.sqrt(3)) == pytest.approx(370, rel=0.006)


@pytest.mark.parametrize("kind", ["ewma", "shewhart"])
def test_a_chart_with_no_headstart_never_names_one(kind):
    study = Study(loads(f'{MEAN}[procedure]\nkind = "{kind}"\narl0 = 370'))
    report = study.report(["summary", "performance", "arl-tables", "method"])
    assert "headstart" not in repr(report).lower()
