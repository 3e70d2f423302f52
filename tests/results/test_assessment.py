"""Every page says the same of a baseline, and every offer keeps its promise."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest
from msgspec import structs
from scipy import signal

from cusumgui.content.blocks import Text
from cusumgui.results.data.command import monitor_json
from cusumgui.results.data.running import analyse
from cusumgui.study.design_file import dumps, loads
from cusumgui.study.study import Study

MEAN = 'kind = "normal-mean"\nmu0 = 0\nmu1 = 1'
COUNTS = 'kind = "poisson"\nmean0 = 4\nmean1 = 8'
TIMES = 'kind = "exponential"\nmean0 = 30\nmean1 = 60'
AT = np.arange(1, 61)
SERIES = {
    "sound": (MEAN, lambda rng: rng.normal(20, 1, 60)),
    "late step": (MEAN, lambda rng: rng.normal(20, 1, 60) + 6 * (AT >= 41)),
    "early step": (MEAN, lambda rng: rng.normal(20, 1, 60) + 6 * (AT >= 7)),
    "outlier": (MEAN, lambda rng: rng.normal(20, 1, 60) + 9 * (AT == 12)),
    "memory": (MEAN, lambda rng: signal.lfilter([1], [1, -0.4], rng.standard_normal(400))),
    "ramp": (MEAN, lambda rng: np.arange(25) / 4),
    "skewed": (MEAN, lambda rng: rng.lognormal(1, 0.7, 300)),
    "clustered": (COUNTS, lambda rng: rng.negative_binomial(2, 1 / 3, 200)),
    "wearing out": (TIMES, lambda rng: 40 * rng.weibull(2, 200)),
}


def study_of(name):
    model, draw = SERIES[name]
    values = draw(np.random.default_rng(1))
    lines = "\\n".join(f"{x:.5g}" for x in values)
    text = f'[model]\n{model}\n[procedure]\nkind = "cusum"\narl0 = 200\n[data]\n'
    return Study(loads(f'{text}text = "value\\n{lines}"\nbaseline = [1, {len(values)}]')).running()


def texts(section):
    return [block for block in section.blocks if isinstance(block, Text)]


def numbers(text):
    return re.findall(r"\d[\d,]*\.?\d*(?<![.,])", text)


@pytest.mark.parametrize(
    ("name", "first"),
    [
        ("sound", "Allow for the Short Baseline"),
        ("late step", "End Baseline at 40"),
        ("early step", "Begin Baseline at 7"),
        ("outlier", "Exclude Sample 12"),
        ("memory", "Use Limit"),
        ("skewed", "Use Lognormal"),
        ("clustered", "Use Negative Binomial"),
        ("wearing out", "Use Weibull"),
    ],
)
def test_every_offer_gives_the_figures_that_it_promised(name, first):
    before = study_of(name)
    offers = [text for text in texts(before.section("data")) if text.action]
    assert offers[0].action.label.startswith(first)
    for offer in offers:
        after = Study(loads(dumps(offer.action.design))).running()
        promised, shown = numbers(offer.text), [each.text for each in after.headline().figures]
        if name == "sound":
            assert round(after.assessment.arl0_range.low) >= 200
            shown = shown[-1:]
        assert "Unknown" not in shown
        assert set(numbers(" ".join(each.partition(" (")[0] for each in shown))) <= set(promised)
        old, new = (s.solved.model.form_values() | s.solved.spec.settings for s in (before, after))
        said = [float(each.replace(",", "")) for each in promised]
        for key, value in new.items():
            if isinstance(value, float) and value != pytest.approx(old.get(key, 0), rel=1e-3):
                assert pytest.approx(abs(value), rel=2e-3) in said, key
        assert "warning" not in {text.tone for text in texts(after.section("data"))}


@pytest.mark.parametrize("name", ["sound", "outlier", "memory", "clustered"])
def test_all_pages_say_the_same_and_none_guarantees_what_a_finding_voids(name):
    study = study_of(name)
    sentence, sound = study.headline().sentence, name == "sound"
    report = study.report(["summary", "performance", "data"])
    for section in (report.sections[0], report.sections[2]):
        assert sentence in [text.text for text in texts(section)]
        assert sum(text.tone == "warning" for text in texts(section)) == (not sound)
    assert report.front.title.startswith("CUSUM chart: value")
    assert ("not for this process" in repr(report.sections[1].blocks[0])) != sound
    assert ("90% confidence" in repr(texts(report.sections[2]))) == sound
    assert study.sheet().promise.split()[0] == sentence.split()[0]
    found = json.loads(json.dumps(monitor_json(analyse(study.design, lenient=False))))
    assert bool(found["findings"]) != sound
    for key in ("arl0_low", "arl0_high", "guarded_limit"):
        assert (found["baseline"][key] is not None) == sound


def test_an_alarm_before_a_dip_is_named():
    # With k = 0.5 the sums are 0, 2.5, 5, 3.5 and 6.
    text = f'[model]\n{MEAN}\n[procedure]\nkind = "cusum"\nh = 4\n[data]\n'
    design = loads(text + 'text = "x\\n0\\n3\\n3\\n-1\\n3"')
    verdict = texts(Study(design).section("data"))[0].text
    assert verdict.startswith("In alarm now, since sample 5")
    assert verdict.endswith("This one first alarmed at sample 3.")


@pytest.mark.parametrize("name", ["sound", "outlier"])
def test_the_oc_of_a_test_warns_of_its_baseline(name):
    chart = study_of(name).design
    test = loads(f'[model]\n{MEAN}\n[procedure]\nkind = "sprt"\nalpha = 0.05\nbeta = 0.1')
    section = Study(replace(test, data=chart.data)).running().section("oc")
    assert ("not for this process" in repr(texts(section))) == (name == "outlier")


@pytest.mark.parametrize(
    ("name", "shown"),
    [("sound", ["200", "…"]), ("memory", ["…"] * 2), ("outlier", ["Unknown"] * 2)],
)
def test_a_draft_headline_claims_nothing_that_is_still_to_be_solved(name, shown):
    assert [each.text for each in study_of(name).headline(draft=True).figures][:2] == shown


def test_the_verdict_leads_with_the_present():
    # With k = 0.5 and h = 4 the upper sum is 4.5 at sample 2, and the lower 5 at sample 7.
    values = "\\n".join(map(str, [0, 5, -1, 0, 0, -3, -3, -3, -6]))
    chart = '[procedure]\nkind = "cusum"\nh = 4\ntwo_sided = true'
    design = loads(f'[model]\n{MEAN}\n{chart}\n[data]\ntext = "x\\n{values}"')
    assert Study(design).section("data").blocks[0].text == (
        "In alarm now, since sample 7: the mean fell to about -3.75, most likely from sample 6. "
        "There was 1 earlier episode in 9 samples."
    )
    state = {"side": "lower", "since": 7, "change_at": 6, "level": -3.75, "earlier": 1}
    assert monitor_json(analyse(design, lenient=False))["state"] == {"alarm": True} | state


@pytest.mark.parametrize(("name", "doubted"), [("ramp", True), ("late step", False)])
def test_an_alarm_is_in_doubt_where_the_model_does_not_fit(name, doubted):
    verdict = study_of(name).section("data").blocks[0].text
    assert ("unless that is a false alarm, the mean rose" in verdict) == doubted
    assert "the mean rose" in verdict


@pytest.mark.parametrize(("two_sided", "levels"), [("true", "1 or -1"), ("false", "1")])
def test_the_chance_of_detection_names_each_shift_that_it_holds_for(two_sided, levels):
    chart = f'[procedure]\nkind = "cusum"\nh = 4\ntwo_sided = {two_sided}'
    design = loads(f'[model]\n{MEAN}\n{chart}\n[data]\ntext = "x\\n0.5\\n-1\\n0.2"')
    assert f"if the mean was {levels} throughout" in texts(Study(design).section("data"))[1].text


def test_no_limit_is_offered_for_a_series_with_no_steady_mean():
    section = study_of("ramp").section("data")
    assert not any(text.action and "Limit" in text.action.label for text in texts(section))


@pytest.mark.parametrize(("half_range", "said"), [(2, "2.8 times sigma"), (0.7, None)])
def test_an_alarm_of_the_mean_names_a_spread_that_has_widened(half_range, said):
    # Two values that lie d from their mean have a standard deviation of d√2.
    rows = "\\n".join([f"{3 - half_range},{3 + half_range}"] * 6)
    chart = '[procedure]\nkind = "cusum"\nh = 4\n[data]\ncolumns = ["a", "b"]'
    design = loads(f'[model]\n{MEAN}\nn = 2\n{chart}\ntext = "a,b\\n{rows}"')
    verdict = Study(design).section("data").blocks[0].text
    assert verdict.startswith("In alarm now")
    assert said in verdict if said else "spread" not in verdict


def test_the_offer_for_a_short_baseline_is_not_made_again():
    (offer,) = (each for each in texts(study_of("sound").section("data")) if each.action)
    assert not any(each.action for each in texts(Study(offer.action.design).section("data")))


def test_another_model_keeps_the_direction_of_a_two_sided_charts_change():
    design = study_of("wearing out").design
    falling = replace(
        design, model=design.model.mirrored(), spec=structs.replace(design.spec, two_sided=True)
    )
    offer = next(each for each in texts(Study(falling).section("data")) if each.action)
    model = offer.action.design.model
    assert (model.kind, model.at1 / model.at0) == ("weibull", pytest.approx(0.5, rel=1e-3))
