"""Walks whose steps have atoms, followed on a lattice."""
