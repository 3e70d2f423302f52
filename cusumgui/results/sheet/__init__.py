"""The operator's sheet: a solved design's rule, rounded so that it can be run by hand."""
