"""The solvers: arrays in, arrays out. Nothing here knows a chart.

"The paper" is A. S. Polunchenko, "A Note on Efficient Performance Evaluation of the Cumulative Sum
Chart and the Sequential Probability Ratio Test". `integral/concurrent.py` implements its result,
and docs/method.md maps its equations to the code.

A *walk* is one SPRT, and a CUSUM is a series of walks (`walk.py`). To *tilt* a density is to
multiply it by exp(tx) and normalise. An *e-fold* is a factor of e. A *level* numbers ever finer
grids from 0. "[i, j] → v" describes an array by its axes and its entries.
"""
