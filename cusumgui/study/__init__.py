"""The design file, and the tables and figures that answer it, as plain values."""
