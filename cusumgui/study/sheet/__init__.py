"""The operator's sheet: a design's rule with round constants, and a log to run it in."""
