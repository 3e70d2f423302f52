"""The solvers of walks, and which of them serves each distribution."""

from functools import singledispatch

from cusumgui.numerics.distributions import Distribution
from cusumgui.numerics.distributions.atoms import AtomDistribution
from cusumgui.numerics.distributions.continuous import NormalDistribution
from cusumgui.numerics.distributions.counts import CountDistribution
from cusumgui.numerics.distributions.ratio import RatioDistribution
from cusumgui.numerics.solvers.atoms import ATOMS
from cusumgui.numerics.solvers.base import Solver
from cusumgui.numerics.solvers.counts import COUNTS
from cusumgui.numerics.solvers.integral import EDGED, TABULATED
from cusumgui.numerics.solvers.normal import NORMAL
from cusumgui.numerics.walk import NO_SHEWHART, Walk

__all__ = ["Solver", "solver_for", "walk_solver"]


@singledispatch
def solver_for(distribution: Distribution) -> Solver:
    """Collocation serves any density in closed form. Other sorts of distribution register here."""
    return EDGED


solver_for.register(NormalDistribution, lambda _: NORMAL)
solver_for.register(CountDistribution, lambda _: COUNTS)
solver_for.register(AtomDistribution, lambda _: ATOMS)
solver_for.register(RatioDistribution, lambda _: TABULATED)


def walk_solver(walk: Walk) -> Solver:
    """The solver for a walk's distribution, or its variant for a walk with a Shewhart limit."""
    solver = solver_for(walk.distribution)
    return solver if walk.shewhart_limits == NO_SHEWHART else solver.with_shewhart
