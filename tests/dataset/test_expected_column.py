"""A design on data with an Expected column, from the file to the words and the plots."""

from dataclasses import replace

import numpy as np
import pytest
from msgspec import structs

import cusumgui as cg
from cusumgui.content.blocks import Figure, Text
from cusumgui.dataset.stages import running_design
from cusumgui.errors import InputError
from cusumgui.reading.marks import Stage
from cusumgui.reading.source import DataSource
from cusumgui.results.data.command import monitor_json
from cusumgui.results.data.look_back import look_back_section
from cusumgui.results.data.overview import Overview
from cusumgui.results.data.running import analyse
from cusumgui.results.data.section import data_section
from cusumgui.results.pins import pinned
from cusumgui.study.design_file import checked_dumps, dumps, loads
from cusumgui.study.study import Study

SEASON = np.round(12 + 8 * np.sin(np.arange(60) / 4), 1)
COUNTS = np.random.default_rng(3).poisson(SEASON * np.repeat([1.5, 3], 30))
RISKS = np.repeat([0.1, 0.3], 20)
POISSON = 'kind = "poisson"\nmean0 = 5\nmean1 = 10'
CASES = 'kind = "risk-adjusted"\nodds_ratio = {}'


def design(model, values, expected, procedure='kind = "cusum"\nh = 9', **keys):
    rows = "\n".join(f"{x},{e}" for x, e in zip(values, expected, strict=True))
    source = DataSource(text=f"Seen,Usual\n{rows}", columns=("Seen",), expected="Usual", **keys)
    return replace(loads(f"format = 3\n[model]\n{model}\n[procedure]\n{procedure}"), data=source)


def words(section):
    return " ".join(block.text for block in section.blocks if isinstance(block, Text))


def data_plot(section):
    figure = [block for block in section.blocks if isinstance(block, Figure)][-1]
    return {each.label: each.y for each in figure.series}


def test_each_stage_is_set_against_its_own_ratio():
    staged = design(POISSON, COUNTS, SEASON, stages=(Stage(sample=31, baseline=(31, 60)),))
    ratio = COUNTS[30:].sum() / SEASON[30:].sum()
    for each in (staged, running_design(staged)):
        line = data_plot(data_section(each))["Expected, as the baseline adjusts it"]
        assert line[::2] == pytest.approx(SEASON * np.repeat([1, ratio], 30))


def test_the_ratio_outlives_its_baseline():
    saved = running_design(design(POISSON, COUNTS, SEASON, baseline=(1, 20)))
    text = design(POISSON, COUNTS[30:], SEASON[30:]).data.text
    later = loads(dumps(replace(saved, data=structs.replace(saved.data, text=text))))
    line = data_plot(data_section(later))["Expected, as the baseline adjusts it"]
    assert line[::2] == pytest.approx(SEASON[30:] * COUNTS[:20].sum() / SEASON[:20].sum())


def test_the_verdict_and_the_look_back_speak_of_the_ratio():
    seasonal = design(POISSON, COUNTS, SEASON, baseline=(1, 30))
    assert "ratio of observed to expected rose to about 3" in words(data_section(seasonal))
    found = words(look_back_section(analyse(seasonal, lenient=False)))
    assert "ratio of observed to expected rose from 1.5" in found
    with pytest.raises(InputError, match="expected value"):
        Study(seasonal).sheet()


def test_an_empty_expected_cell_is_refused_by_its_row():
    assert "Row 3: an expected count" in words(data_section(design(POISSON, [1, 2, 3], [4, "", 4])))


@pytest.mark.parametrize(("baseline", "mix"), [(None, RISKS), ((1, 20), RISKS[:20])])
def test_the_case_mix_follows_the_data_and_is_not_saved(baseline, mix):
    procedure = 'kind = "cusum"\narl0 = 300'
    cases = design(CASES.format(2), [0, 0, 0, 1] * 10, RISKS, procedure, baseline=baseline)
    study = Study(running_design(cases))
    assert study.procedure.h == cg.Cusum.design(cg.RiskAdjusted(mix), 300).h
    assert study.design.model == cases.model
    assert "risks" not in checked_dumps(study.solved.design)
    (pin,) = loads(checked_dumps(pinned(study.design, study.solved))).pins
    assert pin.model.risks == tuple(mix)


def test_each_series_has_its_own_case_mix():
    cases = design(CASES.format(2), [], [], 'kind = "cusum"\narl0 = 300', by=("Who",))
    rows = (f"{'AB'[i // 20]},{int(i % 4 == 0)},{risk}" for i, risk in enumerate(RISKS))
    text = "\n".join(["Who,Seen,Usual", *rows])
    cases = replace(cases, data=structs.replace(cases.data, text=text))
    charts = [row.analysis.solved.procedure for row in Overview.of(cases).rows]
    assert [set(chart.model.risks) for chart in charts] == [{0.1}, {0.3}]
    assert Study(cases).procedure.model.risks == tuple(RISKS)


def test_no_alarm_in_a_few_cases_is_not_read_as_all_being_well():
    cases = design(CASES.format(2), [0, 0, 0, 0, 1] * 8, RISKS, 'kind = "cusum"\nh = 4')
    section, found = data_section(cases), monitor_json(analyse(cases, lenient=False))
    assert f"{100 * found['detection_chance']:.2g}% if the odds ratio was 2" in words(section)
    assert "does not show that all is well" in words(section)
    assert data_plot(section)["Expected less observed"][[3, 4, -1]] == pytest.approx([0.4, -0.5, 0])


def test_a_fall_of_the_odds_is_called_an_improvement():
    cases = design(CASES.format(0.5), [0] * 40, RISKS, 'kind = "cusum"\nh = 2')
    assert "the odds ratio fell" in words(data_section(cases))
    test = design(CASES.format(0.5), [0] * 40, RISKS, 'kind = "sprt"\nalpha = 0.1\nbeta = 0.1')
    assert "the odds ratio is 0.5 rather than 1" in words(data_section(test))
    assert "is taken for improved" in Study(test).headline().sentence
