"""Charts and tests, in terms of a model and the numerics."""
