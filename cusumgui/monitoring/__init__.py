"""Baseline estimates, and a procedure run on samples."""
