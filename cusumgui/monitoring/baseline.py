"""The in-control parameters, estimated from a stretch of the samples."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cusumgui.errors import InputError
from cusumgui.models.adapters.base import Estimate
from cusumgui.models.adapters.samples import Estimator, Samples
from cusumgui.models.base import Measures, Model
from cusumgui.monitoring.findings import Finding, find


@dataclass(frozen=True)
class Baseline:
    """The in-control parameters that `monitor` estimated from a stretch of the samples.

    Attributes
    ----------
    first, last : int
        The first and the last sample of the stretch, counted from 1.
    model : model
        The design's model at the estimates, with the same shift in standard units.
    level : float
        The estimate of the model's parameter, such as the mean. With `expected`, it is the mean
        difference from those values, or for counts the ratio of observed to expected.
    estimator : str
        The method's name, such as "R̄/d₂". For measurements it is the one that gave `sigma`.
    sigma : float or None
        The estimated standard deviation of one measurement, or of one negative binomial count.
    overall_sd : float or None
        The plain standard deviation of all the single measurements, where the data has them.
    warnings : tuple of str
        The sentence of each of `Monitoring.findings`.
    """

    first: int
    last: int
    model: Model
    level: float
    estimator: str
    sigma: float | None
    overall_sd: float | None
    warnings: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Fit:
    """The `estimate` from the samples in `span`, and their `measures` under the fitted model."""

    span: tuple[int, int]
    estimate: Estimate
    measures: Measures

    @property
    def samples(self) -> int:
        """The number of samples in the baseline, without gaps and exclusions."""
        return int(self.measures.present.sum())

    @property
    def size(self) -> float:
        """The sample size that the design takes from this baseline."""
        return self.measures.model.adapter.baseline_size(self.measures)

    @cached_property
    def findings(self) -> tuple[Finding, ...]:
        """What is wrong with the baseline, the likeliest cause first."""
        with np.errstate(over="ignore", invalid="ignore"):
            return find(self.measures, self.span[0])

    @property
    def baseline(self) -> Baseline:
        """The estimates and warnings, as the library returns them."""
        (first, last), found = self.span, self.estimate
        level = found.level if found.calibration is None else found.calibration
        figures = level, found.estimator, found.sigma, found.overall_sd
        return Baseline(
            first, last, self.measures.model, *figures, tuple(each.text for each in self.findings)
        )

    def move(self, model: Model) -> Model:
        """`model` around the estimates, with the same shift in standard units."""
        return model.adapter.rebased(self.estimate)


def baseline_part(samples: Samples, span: tuple[int, int]) -> Samples:
    """The samples in `span`, or an `InputError` if they are not there."""
    first, last = span
    if last > len(samples):
        raise InputError(
            f"The baseline ends at sample {last:,}, but the data has only {len(samples):,}.",
            "baseline",
        )
    part = samples.part(first, last)
    if np.isnan(part.values).all():
        raise InputError("The baseline holds nothing but gaps and excluded samples.", "baseline")
    return part


def fit_baseline(
    model: Model, samples: Samples, span: tuple[int, int], estimator: Estimator
) -> Fit:
    """Estimate the model from the samples in `span`, and keep its shift in standard units."""
    part = baseline_part(samples, span)
    found = model.adapter.estimate(model.adapter.measure(part), estimator)
    try:
        fitted = model.adapter.rebased(found)
    except InputError as error:
        raise InputError(
            f"The design's shift cannot be kept at the baseline's {model.words.parameter} of "
            f"{found.level:.6g}: {error}",
            "baseline",
        ) from None
    return Fit(span, found, fitted.adapter.measure(part.calibrated(found.calibration)))


def end_before_step(model: Model, samples: Samples, span: tuple[int, int]) -> int:
    """The last sample of the baseline `span` before its first step, or else its own last."""
    first, last = span
    while True:
        try:
            findings = fit_baseline(model, samples, (first, last), "range").findings
        except InputError:
            return last
        steps = [each.sample for each in findings if each.kind == "step" and each.sample]
        if not steps:
            return last
        last = min(steps) - 1
