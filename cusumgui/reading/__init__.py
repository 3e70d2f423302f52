"""A file, to a table, to the values that the user means. Nothing here knows a chart."""
