"""Wald's sequential probability ratio test, and the search for its bounds."""

from cusumgui.procedures.sprt.procedure import Sprt

__all__ = ["Sprt"]
