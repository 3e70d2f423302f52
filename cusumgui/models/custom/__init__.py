"""Any two continuous distributions, and the table of their likelihood ratio."""

from cusumgui.models.custom.model import Custom

__all__ = ["Custom"]
