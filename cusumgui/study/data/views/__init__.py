"""How a run on data is put in words and drawn. Each kind of procedure names its own view."""
