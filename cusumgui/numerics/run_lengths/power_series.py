"""Products and quotients of power series, which is what renewal equations come to."""

import numpy as np
from scipy.linalg import lapack

from cusumgui.numerics.arrays import Array
from cusumgui.progress import checkpoint

DIRECT = 8192
"""Up to this length, sums are direct, and small terms keep their relative accuracy."""
_FIRST_BLOCK = 192
"""Up to this length, one triangular solve gives a reciprocal."""


def product(a: Array, b: Array, length: int) -> Array:
    """The first `length` coefficients of a · b, where `a` has that many."""
    a, b = a[:length], b[:length]
    if len(b) > 512:
        b = b[: len(b) - int(np.argmax(b[::-1] != 0))]
    if len(a) * len(b) <= (DIRECT + 1) ** 2:
        return np.asarray(np.convolve(a, b)[:length], dtype=float)
    checkpoint()
    size = 1 << (len(a) + len(b) - 2).bit_length()
    if 3 * size // 4 >= len(a) + len(b) - 1:
        size = 3 * size // 4
    spectrum = np.fft.rfft(a, size)
    checkpoint()
    spectrum *= np.fft.rfft(b, size)
    checkpoint()
    return np.fft.irfft(spectrum, size)[:length].copy()


def reciprocal(a: Array) -> Array:
    """The first len(a) coefficients of 1 / a, where a[0] is 1, by Newton's iteration.

    Each round doubles the length. If a is 1 less a positive series, it only adds positive terms.
    """
    known = len(a)
    while known > _FIRST_BLOCK + 1:
        known = (known + 1) // 2
    unit = np.zeros((known, 1))
    unit[0] = 1.0
    band = np.broadcast_to(a[:known, None], (known, known))
    result = np.asarray(lapack.dtbtrs(band, unit, uplo="L", diag="U")[0][:, 0])
    while (known := len(result)) < len(a):
        more = min(known, len(a) - known)
        residual = -product(a, result, known + more)[known:]
        result = np.concatenate([result, product(residual, result, more)])
    return result
