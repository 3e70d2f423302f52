"""A report on pages."""
