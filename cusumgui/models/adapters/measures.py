"""The former home of two names, until their users import them from where they are defined."""

from cusumgui.models.adapters.samples import LARGEST
from cusumgui.models.base import Measures

__all__ = ["LARGEST", "Measures"]
