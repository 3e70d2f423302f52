"""The kinds of data for which a design can be proposed, and how likely each is for some values."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln

from cusumgui.models import MODELS, Model
from cusumgui.numerics.arrays import Array
from cusumgui.reading.survey import FEWEST_SAMPLES, Survey, is_timed


class DataKind(NamedTuple):
    """A kind of data: its `label`, the `kind` of its model, and the reason to give for it."""

    label: str
    model_kind: str
    reason: str
    tested: bool = False
    """It goes to a life test, and not to a chart."""

    @property
    def example(self) -> Model:
        model_class = MODELS[self.model_kind]
        return model_class.from_form(model_class.example)


MEASURED = DataKind("Measurements", "normal-mean", "{} is taken as measured, and not counted.")
SKEWED = DataKind("Skewed measurements", "lognormal", "{} is taken to have a long upper tail.")
COUNTS = DataKind("Counts of defects or events", "poisson", "{} is taken to count events.")
DEFECTIVES = DataKind(
    "Defective items",
    "binomial",
    "{} is taken to count failed items. If one item can count twice, choose defects.",
)
INTERVALS = DataKind("Times between events", "exponential", "{} gives the time to each event.")
LIFETIMES = DataKind("Lifetimes (Weibull)", "weibull", "{} is taken as the lives of units.")
LIFE_TEST = DataKind(
    "The log of a life test: accept or reject an MTBF",
    "exponential",
    "{} is taken as time on test.",
    tested=True,
)
_KINDS = MEASURED, SKEWED, COUNTS, DEFECTIVES, INTERVALS, LIFETIMES, LIFE_TEST

_LEAST_VARIATION = 0.15
"""With a smaller coefficient of variation, the skewed models are as good as normal."""
_WIDE_VARIATION = 1 / 3
"""With a larger one, a normal model gives some negative values, and is no longer the usual one."""
_LARGEST_USUAL_COUNT = 50
_ODDS = 3.0
"""The log-likelihood that a name, a unit or a simpler model is worth: odds of 20 to 1."""
_SHAPES = np.geomspace(0.2, 20, 60)[:, None]
_DISPERSIONS = np.geomspace(0.3, 1e4, 30)[:, None]


def likely_kinds(found: Survey) -> list[DataKind]:
    """The kinds that the values allow, the likeliest first."""
    x, allowed = np.array(found.numbers), found.allowed
    kinds = [each for each in _KINDS if each.example.adapter.reads in allowed]
    if SKEWED in kinds and min(found.numbers, default=0) <= 0:
        kinds.remove(SKEWED)
    if MEASURED in kinds and len(set(x)) > 2 and x.min() >= 0:
        scores = _scores(found, x)
    else:
        scores = {each: -allowed.index(each.example.adapter.reads) for each in kinds}
    kinds.sort(key=lambda each: -scores.get(each, -math.inf))
    lives = found.timed or (kinds[0] in (INTERVALS, LIFETIMES, SKEWED) and x.max(initial=0) > 1)
    is_log = found.status is not None or (found.timed and 0 < len(x) < FEWEST_SAMPLES)
    if "counts" in allowed and (sizes := found.sizes) is not None and not (lives and is_log):
        first = COUNTS if sizes.unit or is_timed(sizes) or DEFECTIVES not in kinds else DEFECTIVES
    elif lives and is_log:
        first = LIFE_TEST
    else:  # Times that only ever rise are a meter's, whose steps the reader offers.
        rising = bool(found.timed and len(x) > 0 and (np.diff(x) > 0).all())
        # So may values of any name be that grow widely, unless they were sorted: it is asked.
        rising |= bool(
            INTERVALS in scores and len(set(x)) > FEWEST_SAMPLES and (np.diff(x) >= 0).all()
        )
        first = INTERVALS if rising else kinds[0]
    return sorted(kinds, key=lambda each: each is not first)


def _scores(found: Survey, x: Array) -> dict[DataKind, float]:
    """Each kind's greatest log-likelihood, plus the logarithm of its odds beforehand."""
    n, mean = len(x), x.mean()
    # A 0 stands for anything below the least value that was recorded.
    logs = np.log(np.maximum(x, x[x > 0].min() / 2) / mean)

    def normal(variance: float) -> float:
        return -n / 2 * (math.log(2 * math.pi * variance) + 1)

    variation = x.std() / mean
    odds = _ODDS * (1.5 if variation < _WIDE_VARIATION else 0.5)
    scores = {MEASURED: normal(variation**2) + odds}
    if variation > _LEAST_VARIATION:
        unit = found.unit and not found.timed
        times = 2 * _ODDS if found.timed else -_ODDS if unit else 0.0
        zeros = np.count_nonzero(x == 0) * math.log(2)  # A 0 has half the width of other values.
        times -= zeros
        powers = np.exp(_SHAPES * (logs - logs.max())).mean(axis=1, keepdims=True)
        weibull = np.log(_SHAPES / powers) - _SHAPES * logs.max() + (_SHAPES - 1) * logs.mean() - 1
        scores[SKEWED] = normal(logs.var()) - logs.sum() - zeros
        scores[LIFETIMES] = n * weibull.max() + times - _ODDS / 3
        scores[INTERVALS] = -n + times + _ODDS * 2 / 3
    if "counts" in found.allowed:
        # The negative binomial, which the largest of these sizes makes Poisson.
        size, share = _DISPERSIONS, mean / (mean + _DISPERSIONS)
        chances = gammaln(x + size) - gammaln(size) - gammaln(x + 1)
        chances += size * np.log1p(-share) + x * np.log(share)
        odds = 3 * _ODDS if mean < _LARGEST_USUAL_COUNT and not found.timed else -_ODDS
        scores[COUNTS] = chances.sum(axis=1).max() + n * math.log(mean) + odds
    return scores
