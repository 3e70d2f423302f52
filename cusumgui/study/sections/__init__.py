"""The sections of a study. Each module has `PARTS`: what makes its blocks, by name."""
