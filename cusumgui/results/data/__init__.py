"""A design run on its data: the Data section, and the output of `cusumgui monitor`."""
