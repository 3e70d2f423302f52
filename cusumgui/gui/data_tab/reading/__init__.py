"""How the data was read, and the controls that correct it."""
