"""A solved design, and the sections that answer it."""
