"""Failures in continuous time, between a staircase that accepts and one that rejects."""
