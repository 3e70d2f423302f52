"""How the numbers were found, how accurate they are, and what they assume."""

from collections.abc import Iterator

from cusumgui.procedures import TwoSided
from cusumgui.study.case import Case, Part
from cusumgui.study.content import Block, Text
from cusumgui.study.headline import accuracy_text

_SOLVED = (
    "solve integral equations, which are turned into linear systems. The same equations on a "
    "second, finer rule give the estimate of the error."
)
_IDENTITY = (
    " The density of a step after the shift is that in control times the likelihood ratio, so "
    "one matrix serves both hypotheses."
)
_COUNTED = (
    "come from following the distribution of the total count sample by sample, with no rounding "
    "of the settings to a grid. A statistic that lands exactly on a limit has reached it."
)


def _method(case: Case) -> str:
    kind = case.plan.kind
    if kind == "shewhart":
        return "Each sample is judged alone, so the run length is geometric and known exactly."
    subject = "The risks and average sample numbers" if kind == "sprt" else "The run lengths"
    if case.model.discrete and kind in ("cusum", "sprt"):
        text = f"{subject} {_COUNTED}"
    elif case.plan.max_n is not None:
        text = f"{subject} come from following the test's distribution to its last sample."
    else:
        text = f"{subject} {_SOLVED}{'' if kind == 'ewma' else _IDENTITY}"
    if kind == "cusum":
        text += " A CUSUM is a sequential test that starts again after each acceptance, and "
        text += "Page's relation turns that test's OC and ASN into the ARL."
    if isinstance(case.procedure, TwoSided):
        text += (
            " Here one sum is at zero whenever the other alarms, so the two sides combine exactly."
            if case.procedure.exact
            else " Here one sum can be above zero when the other alarms, so the usual formula for "
            "combining the sides is not exact. They are followed together instead."
        )
    return text


def _blocks(case: Case) -> Iterator[Block]:
    yield Text(_method(case))
    yield Text(
        f"{accuracy_text(case.result.error)}. No table shows more digits than its own error "
        "supports. Curves join computed points with straight lines."
    )
    yield Text(
        "The figures assume that samples are independent, that they follow the stated model, and "
        "that its in-control values are known. Autocorrelation, or values estimated from a short "
        "baseline, can change the rate of false alarms several times over."
    )


PARTS: dict[str, Part] = {"The method": _blocks}
