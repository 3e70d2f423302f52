"""A control chart on data."""
