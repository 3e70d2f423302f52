"""The design in hand and its answers, and the worker that computes them."""
