"""A design run on its data: the Data section, and what `cusumgui monitor` prints."""
