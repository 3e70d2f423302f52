"""The routes by which walks are solved. Each law names its own."""

from cusumgui.numerics.solvers.base import Route

__all__ = ["Route"]
