"""A design's data: read from its file, marked, and estimated stage by stage."""
