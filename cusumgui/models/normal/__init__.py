"""Normal measurements: their mean, their spread, and their share past a limit."""
