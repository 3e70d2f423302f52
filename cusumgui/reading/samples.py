"""The samples, under the name that the reader knows."""

from cusumgui.models.sampling.samples import Flags, Floats, Ints, Samples

__all__ = ["Flags", "Floats", "Ints", "Samples"]
