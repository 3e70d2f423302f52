"""How the numbers were found, how accurate they are, and what they assume."""

from collections.abc import Iterator

from cusumgui.content.blocks import Block, Text
from cusumgui.content.wording import accuracy_text
from cusumgui.models.base import Model
from cusumgui.results.section import SectionSpec
from cusumgui.results.solved.base import SolvedDesign

SOLVED = (
    "solve integral equations, which are turned into linear systems. The same equations on a "
    "second, finer rule give the estimate of the error."
)
IDENTITY = (
    "The density of a step after the shift is that in control times the likelihood ratio, so "
    "one matrix serves both hypotheses."
)
COUNTED = (
    "come from following the distribution of the total count sample by sample, with no rounding "
    "of the settings to a grid. A statistic that lands exactly on a limit has reached it."
)
ON_A_LATTICE = (
    "come from a Markov chain, since a step has values with a chance of their own. The likeliest "
    "values of the sum are followed exactly, and the rest on a fine lattice, on which one solve "
    "serves both hypotheses. Coarser lattices give the estimate of the error."
)


def how(model: Model) -> str:
    """How a walk's figures are found, to follow "The run lengths"."""
    if model.discrete:
        return COUNTED
    return ON_A_LATTICE if model.has_atoms else f"{SOLVED} {IDENTITY}"


def _blocks(solved: SolvedDesign) -> Iterator[Block]:
    yield Text(solved.method())
    alone = (
        ", for the solver alone and not for the baseline's estimates" if solved.estimated else ""
    )
    yield Text(
        f"{accuracy_text(solved.result.error)}{alone}. No table shows more digits than its "
        "own error supports, except that a limit has those it needs to be used. Curves join "
        "computed points with straight lines."
    )


SECTION = SectionSpec[SolvedDesign](
    "method",
    "Method and accuracy",
    {"The method": _blocks, "The assumptions": lambda solved: [Text(solved.assumptions())]},
    tab="Method",
)
