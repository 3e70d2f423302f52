"""Walks on counts, followed exactly."""
