"""From a baseline that breaks the assumptions, through the offered mend, to fresh data."""

import json
import math

import numpy as np
import pytest
from scipy import signal

from cusumgui import monitor
from cusumgui.cli import main
from cusumgui.content.blocks import Text
from cusumgui.study.design_file import dumps, loads
from cusumgui.study.study import Study

BASELINE, RUNS, TARGET = 40_000, 1500, 100
MEAN = 'kind = "normal-mean"\nmu0 = 0\nmu1 = 1\n'


def memory(rng, count, r):
    shocks = rng.standard_normal(count)
    shocks[1:] *= math.sqrt(1 - r * r)
    return signal.lfilter([1], [1, -r], shocks)


def batches(rng, count):
    return 20 + 0.6 * rng.standard_normal((count, 1)) + rng.standard_normal((count, 3))


SERIES = {
    "autocorrelated": (MEAN, lambda rng, n: 50 + 2 * memory(rng, n, 0.5), "robustness"),
    "alternating": (MEAN, lambda rng, n: 50 + 2 * memory(rng, n, -0.3), "robustness"),
    "batches that differ": (MEAN + "n = 3", batches, "robustness"),
    "skewed": (MEAN, lambda rng, n: rng.gamma(1.5, 2, n) - 4, "robustness"),
    "skewed with memory": (MEAN, lambda rng, n: np.exp(memory(rng, n, 0.4) / 2) - 2, "robustness"),
    "lognormal": (MEAN, lambda rng, n: rng.lognormal(1, 0.7, n), "data"),
    "overdispersed": (
        'kind = "poisson"\nmean0 = 3\nmean1 = 6',
        lambda rng, n: rng.negative_binomial(2, 1 / 3, n),
        "data",
    ),
    "wearing out": (
        'kind = "exponential"\nmean0 = 30\nmean1 = 60',
        lambda rng, n: 40 * rng.weibull(1.6, n),
        "data",
    ),
}


def design_on(name, folder, count=BASELINE):
    model, draw, _ = SERIES[name]
    values = draw(np.random.default_rng(1), count).reshape(count, -1)
    names = [f"x{i}" for i in range(values.shape[1])]
    np.savetxt(folder / "data.csv", values, "%.8g", ",", header=",".join(names), comments="")
    return loads(
        f'[model]\n{model}\n[procedure]\nkind = "cusum"\narl0 = {TARGET}\n[data]\n'
        f"path = {json.dumps(str(folder / 'data.csv'))}\ncolumns = {json.dumps(names)}\n"
        f"baseline = [1, {count}]\n"
    )


def offered(study, key):
    """The first offer of another design, as soon as the section has one."""
    blocks = (block for section in study.stages(key) for block in section.blocks)
    return next(b for b in blocks if isinstance(b, Text) and b.action and b.action.design)


def alarms(study, values):
    return len(monitor(study.procedure, values, restart=True).alarms)


def first_false_alarm(study, draw):
    """Its mean, over runs that each have a series of their own."""
    rng, firsts = np.random.default_rng(3), []
    for _ in range(RUNS):
        values = draw(rng, 15 * TARGET)
        found = monitor(study.procedure, values[: 2 * TARGET]).alarms
        firsts.append((found or monitor(study.procedure, values).alarms)[0])
    return np.mean(firsts)


@pytest.mark.parametrize("name", SERIES)
def test_the_adjusted_limit_brings_the_false_alarms_on_fresh_data_to_the_target(name, tmp_path):
    _, draw, key = SERIES[name]
    before = Study(design_on(name, tmp_path)).running()
    offer = offered(before, key)
    after = Study(loads(dumps(offer.action.design))).running()
    old = len(fresh := draw(np.random.default_rng(2), 100_000)) / alarms(before, fresh)
    assert not 0.8 < old / TARGET < 1.25
    # Counting has a standard error of 2.6%, and the baseline's estimates one of about 4%.
    assert first_false_alarm(after, draw) == pytest.approx(TARGET, rel=0.12)


@pytest.mark.parametrize(
    ("name", "words", "key", "kind"),
    [
        ("overdispersed", "negative binomial", "better_model", "negative-binomial"),
        ("wearing out", "Weibull", "better_model", "weibull"),
        ("autocorrelated", "Tuning the design", "mend", None),
    ],
)
def test_the_command_gives_the_advice(name, words, key, kind, tmp_path, capsys):
    (path := tmp_path / "design.toml").write_text(dumps(design_on(name, tmp_path, 2000)), "utf-8")
    command = ["monitor", str(path), str(tmp_path / "data.csv")]
    assert main(command) == 0
    assert words in " ".join(capsys.readouterr().out.split())
    assert main([*command, "--format", "json"]) == 0
    assert json.loads(capsys.readouterr().out)[key].get("kind") == kind
