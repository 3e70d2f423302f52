"""Laws of one sample, one file each. A law names the route by which its walks are solved."""

from cusumgui.numerics.distributions.base import NEGLIGIBLE, Edge, Law, SummableLaw

__all__ = ["NEGLIGIBLE", "Edge", "Law", "SummableLaw"]
