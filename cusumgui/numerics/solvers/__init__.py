"""The routes by which walks are solved. Each distribution names its own."""

from cusumgui.numerics.solvers.base import Solver

__all__ = ["Solver"]
