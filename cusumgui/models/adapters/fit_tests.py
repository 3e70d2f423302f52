"""The end of a warning about a baseline."""

CAVEAT = "so the computed run lengths do not hold"
