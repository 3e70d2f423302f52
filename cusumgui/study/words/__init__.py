"""Numbers, times and rules as they are written for the engineer."""
