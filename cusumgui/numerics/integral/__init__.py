"""The integral equation of a walk with continuous steps: its grids and its solves."""
