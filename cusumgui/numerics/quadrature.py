"""Gauss–Legendre quadrature on [0, 1], and interpolation at its nodes."""

import math
from functools import cache

import numpy as np
from numpy.polynomial import chebyshev, legendre

from cusumgui.numerics.arrays import Array


@cache
def gauss_legendre(count: int) -> tuple[Array, Array]:
    """The Gauss–Legendre nodes and weights on [0, 1], with the weights good to the last bit."""
    nodes = legendre.leggauss(count)[0]
    before, value = np.ones(count), nodes
    for n in range(2, count + 1):
        before, value = value, ((2 * n - 1) * nodes * value - (n - 1) * before) / n
    weights = (1 - nodes) * (1 + nodes) / (before - nodes * value) ** 2
    return (nodes + 1) / 2, weights / math.fsum(weights)


@cache
def chebyshev_to_lagrange(count: int) -> Array:
    """The matrix from Chebyshev polynomials on [0, 1] to the nodes' Lagrange polynomials."""
    return np.asarray(
        np.linalg.inv(chebyshev.chebvander(2 * gauss_legendre(count)[0] - 1, count - 1))
    )
