"""Arrays in, arrays out: the solvers. Nothing here knows a chart."""
